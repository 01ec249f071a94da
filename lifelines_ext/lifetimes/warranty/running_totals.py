"""Are the cells the returns of each period, or each shipment's total so far?

A rising failure rate also makes every row rise. But a running total carries its chance errors along the row,
while the returns of each period have errors of their own, so the two are told apart by their scatter.
"""

from __future__ import annotations

import numpy as np
from scipy import special, stats

from lifelines_ext._types import Array

# Running totals must explain the cells this many times better, and so smooth a table must have less than
# this chance as the returns of each period. Set by simulation, to query under 2% of ordinary tables.
_CLEARLY, _SMOOTH = 2.0, 0.1
# A table that is too smooth by either reading, as one of expected counts is, has only its growth to go by.
# The totals of a constant rate grow as the first power of age.
_NO_SCATTER, _LEAST_POWER = 0.001, 0.75
_SWEEPS = 50


def falls(totals: Array) -> Array:
    """Mark the cells below an earlier one of their row. Empty cells at a row's end are no figures."""
    has_more = totals[:, ::-1].cumsum(axis=1)[:, ::-1] > 0
    return has_more & (totals < np.maximum.accumulate(totals, axis=1))


def increments(totals: Array) -> Array:
    return np.diff(np.maximum.accumulate(totals, axis=1), axis=1, prepend=0)


def _log_chance_of_split(counts: Array, units: Array, age: Array) -> float:
    """Given the total at each age, the shipments share it as a multinomial, whatever the law of life."""
    share = units / np.bincount(age, units)[age]
    ways = special.gammaln(np.bincount(age, counts) + 1).sum() - special.gammaln(counts + 1).sum()
    return float(ways + special.xlogy(counts, share).sum())


def _chance_of_so_smooth(counts: Array, row: Array, age: Array) -> float:
    """The lower tail of Pearson's statistic, with a factor for each age and one for each shipment.

    The shipments' factors keep a bad lot, which is high all along its row, from passing for a running total.
    """
    kept = (np.bincount(row, counts)[row] > 0) & (np.bincount(age, counts)[age] > 0)
    row, age = (np.unique(each[kept], return_inverse=True)[1] for each in (row, age))
    counts, fitted = counts[kept], np.ones(kept.sum())
    if (freedom := len(counts) - (row.max() + 1) - (age.max() + 1) + 1) < 1:
        return 0.0  # there is no scatter to measure
    for factor in (row, age) * _SWEEPS:  # iterative proportional fitting
        fitted *= (np.bincount(factor, counts) / np.bincount(factor, fitted))[factor]
    return float(stats.chi2.cdf(((counts - fitted) ** 2 / fitted).sum(), freedom))


def look_like_running_totals(units: Array, returns: Array, ages: Array) -> bool:
    """`returns` and `ages` are (shipments, periods), in the order of time. An age of 0 is not watched."""
    watched = (ages > 0) & (units[:, None] > 0)
    if not returns[watched].any() or (returns < np.maximum.accumulate(returns, axis=1))[watched].any():
        return False
    row, age = np.nonzero(watched)[0], ages[watched]
    given, gained = returns[watched], increments(returns)[watched]
    evidence = _log_chance_of_split(gained, units[row], age) - _log_chance_of_split(given, units[row], age)
    if evidence < np.log(_CLEARLY) or _chance_of_so_smooth(given, row, age) >= _SMOOTH:
        return False
    if _chance_of_so_smooth(gained, row, age) >= _NO_SCATTER:
        return True
    youngest = age == age.min()
    first_rate = given[youngest].sum() / units[row][youngest].sum()
    return bool(given.sum() >= first_rate * units[row] @ (age / age.min()) ** _LEAST_POWER)
