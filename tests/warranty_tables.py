"""Warranty tables from a known truth, and their lifetimes by the obvious route."""

import collections
import warnings

import numpy as np
import pandas as pd
from scipy import stats

from lifelines_ext import warranty_lifetimes

LABELS = {
    "period": lambda month: month,
    "iso text": str,
    "first day": lambda month: month.start_time,
    "last day": lambda month: month.end_time.date(),
    "mid-month text": lambda month: f"{month}-15",
    "american": lambda month: month.strftime("%m/01/%Y"),
    "european": lambda month: month.strftime("01.%m.%Y"),
    "name and year": lambda month: month.strftime("%b-%y"),
    "long name": lambda month: month.strftime("%B %Y"),
    "name": lambda month: month.strftime("%b"),
    "digits": lambda month: 100 * month.year + month.month,
}
WEAR = stats.weibull_min(1.5, scale=40).cdf


def expected_returns(shipments, warranty=np.inf, cdf=WEAR, start="2023-01", rounded=True):
    """Of 1,000 units a month, which serve from the month after their own."""
    months = pd.period_range(start, periods=shipments + 1, freq="M")
    ages = np.arange(1, shipments + 1) - np.arange(shipments)[:, None]
    counts = np.round(1000 * (cdf(ages) - cdf(ages - 1)), 0 if rounded else 9)
    return pd.DataFrame(np.where((ages > 0) & (ages <= warranty), counts, np.nan), months[:-1], months[1:])


def by_hand(table, shipped, warranty=np.inf, own_period=False):
    """The rows of lower, upper and weight, for a table labelled with Periods."""
    shipped, units = pd.Series(shipped, table.index), collections.Counter()
    for sold, row in table.fillna(0).iterrows():
        for month, count in row.items():
            units[(month - sold).n + own_period, 1] += count
        units[min((max(table.columns) - sold).n + own_period, warranty), 0] += shipped[sold] - row.sum()
    failed = [[age - 1, age, count] for (age, did), count in sorted(units.items()) if did and count]
    return failed + [[age, np.inf, count] for (age, did), count in sorted(units.items()) if count and not did]


def random_table(rng, shape=None, lot_spread=0.0):
    """The units shipped, and each period's returns: 3 to 24 periods, and from 3 to 3,000 returns expected."""
    periods = int(rng.integers(3, 25))
    shape = shape or np.exp(rng.uniform(np.log(0.5), np.log(4)))
    units = np.ceil(np.exp(rng.uniform(np.log(200), np.log(20_000))) * rng.uniform(0.5, 1.5, periods))
    ages = np.maximum(np.arange(periods + 1) - np.arange(periods)[:, None], 0)
    hazard = ages**shape * rng.lognormal(0, lot_spread, (periods, 1))
    returned = min(np.exp(rng.uniform(np.log(3), np.log(3000))), 0.2 * units.sum())
    chances = np.diff(-np.exp(-hazard * returned / (units @ hazard[:, -1])), axis=1)
    draws = rng.multinomial(units.astype(int), np.c_[chances, 1 - chances.sum(axis=1)])
    return units, draws[:, :-1]


def is_queried(units, returns):
    """Whether reading the table brings a word about running totals."""
    with warnings.catch_warnings(record=True, action="always") as caught:
        try:
            warranty_lifetimes(units, returns, warranty=np.inf)
        except ValueError as error:
            return "running totals" in str(error)
    return any("running totals" in str(each.message) for each in caught)
