"""The methods with which a fitter of a smooth curve plans maintenance."""

from __future__ import annotations

from typing import Any

import numpy as np
import pandas as pd

from lifelines_ext._types import Column
from lifelines_ext.core.samples import columns, settings
from lifelines_ext.lifetimes.smooth.decision_plots import draw_cost, draw_forecast
from lifelines_ext.lifetimes.smooth.prediction import forecast_rows, survivors
from lifelines_ext.lifetimes.smooth.renewal import renewal_rows
from lifelines_ext.lifetimes.smooth.replacement import (
    Policy,
    ReplacementCost,
    replacement_cost,
    saving_limits,
)

# In any unit, only a curve that the data leave all but free has a best age outside these.
_LEAST_AGE, _MOST_AGE = 1e-40, 1e40


def forecast(
    self: Any,
    horizon: Column,
    ages: Column = None,
    weights: Column = None,
    *,
    warranty: float | None = None,
    renew: bool = False,
) -> pd.DataFrame:
    """How many of the units still running will fail, each counted from its own age.

    Parameters
    ----------
    horizon : float or array-like
        The further operating time of each unit.
    ages, weights : array-like, optional
        The units' ages now, and how many there are of each. By default, the survivors in the data. Give
        them to leave out units that were withdrawn, or to add new ones, of age 0.
    warranty : float, optional
        Count only the failures up to this age. By default, that which `warranty_lifetimes` was given.
    renew : bool, default False
        Each failed part is replaced at once by a new one, which can fail too. Under a `warranty`, it has
        what is left of the first part's cover.

    Returns
    -------
    pandas.DataFrame
        By horizon: ``expected``, from the fitted curve; and ``lower`` and ``upper``, prediction limits at
        the fitter's `alpha` that allow both for chance and for the error of the estimate. With `renew`,
        also ``stock``: the fewest spares that suffice with a one-sided confidence of 1 - `alpha`.

    Examples
    --------
    >>> from lifelines_ext import WeibullMLEFitter
    >>> fitter = WeibullMLEFitter().fit([310, 480, 620, 790, 1000], [1, 1, 1, 1, 0], weights=[1, 1, 1, 1, 60])
    >>> fitter.forecast(500)["expected"].round().item()
    3.0
    >>> list(fitter.forecast(500, renew=True))
    ['expected', 'lower', 'upper', 'stock']
    """
    horizons = columns.finite_points("horizon", horizon)
    if ages is None and weights is not None:
        raise ValueError("`weights` counts the units at each of `ages`. Give those too.")
    columns.check_aligned(ages=ages, weights=weights)
    now, counts = survivors(self._fit) if ages is None else (columns.finite_points("ages", ages), None)
    if counts is None:
        given = [weights] * len(now) if np.isscalar(weights) else weights
        counts = np.ones(len(now)) if weights is None else columns.nonnegative("weights", given, len(now))
    cover = self._fit.sample.warranty if warranty is None else warranty
    cover = np.inf if cover in (None, np.inf) else settings.positive("warranty", cover)
    index, names = pd.Index(horizons, name="horizon"), ["expected", "lower", "upper"]
    if not settings.flag("renew", renew):
        rows = forecast_rows(self._fit, horizons, now, counts, self.alpha / 2, cover)
        return pd.DataFrame(rows.T, index, names)
    if ages is None and not len(now):
        raise ValueError(
            "No unit in the data is still running, so there is no part to renew. Give the `ages` of the "
            "parts in use: for 30 new ones, ages=[0], weights=[30]."
        )
    rows = renewal_rows(self._fit, horizons, now, counts, self.alpha, cover)
    return pd.DataFrame(rows.T, index, [*names, "stock"])


def plot_forecast(
    self: Any,
    horizon: float,
    ages: Column = None,
    weights: Column = None,
    ax: Any = None,
    *,
    renew: bool = False,
    **kwargs: Any,
) -> Any:
    """Plot `forecast` from now up to `horizon`. `kwargs` go to matplotlib. Returns the axes.

    Examples
    --------
    >>> from lifelines_ext import WeibullMLEFitter
    >>> ax = WeibullMLEFitter().fit([310, 480, 620, 790]).plot_forecast(500, ages=[100], weights=[50])
    """
    horizons = np.linspace(0, settings.positive("horizon", horizon), 31)
    rows = self.forecast(horizons, ages, weights, renew=renew).to_numpy().T
    return draw_forecast(horizons, rows, ax, kwargs.pop("label", self.label), **kwargs)


def _cost(fitter: Any, planned: float, failure: float) -> ReplacementCost:
    costs = settings.positive("planned_cost", planned), settings.positive("failure_cost", failure)
    if not fitter._fit.batch.n_failures[0]:
        raise ValueError("Nothing has failed, so there is no estimate of the life to plan replacement by.")
    return replacement_cost(fitter._fit, *costs)


def _percent(share: float) -> str:
    return f"{share:.0%}" if share >= 0.01 else "under 1%"


def _advice(policy: Policy, lower: float, upper: float) -> str:
    if policy.age == np.inf:
        return "Replacing early does not pay: run the units to failure."
    age = np.format_float_positional(policy.age, 3, fractional=False, trim="-")
    if lower > 0:
        return (
            f"Replace at age {age}, which costs {_percent(policy.saving)} less than running to failure "
            f"(between {_percent(lower)} and {_percent(upper)})."
        )
    if not _LEAST_AGE < policy.age < _MOST_AGE:
        return "The data do not show that replacing early pays, and say too little to give a best age."
    loss = "far" if lower < -10 else _percent(-lower)
    return (
        f"The data do not show that replacing early pays. At the best age, {age}, it may cost "
        f"{_percent(max(upper, policy.saving))} less than running to failure, or {loss} more."
    )


def replacement_age(
    self: Any, planned_cost: float, failure_cost: float, *, limits: bool = False
) -> pd.Series:
    """The age at which to replace a working unit, for the least cost in the long run.

    A fitter with parameters takes its curve as true. The predictive and averaged fitters minimise the mean
    cost over the curves that the data allow.

    Parameters
    ----------
    planned_cost, failure_cost : float
        The whole cost of replacing a unit before it fails, and after.
    limits : bool, default False
        Add ``saving_lower`` and ``saving_upper``: confidence limits of the saving at that age. A negative
        saving is a loss.

    Returns
    -------
    pandas.Series
        ``age``, infinite if replacing early does not pay; ``cost_rate``, per unit of time; and ``saving``, as
        a share of the cost of running to failure. The Series' name gives the advice in words. It advises
        replacing early only if the saving's lower limit is above 0.

    Examples
    --------
    >>> from lifelines_ext import WeibullMLEFitter
    >>> WeibullMLEFitter().fit([310, 480, 620, 790]).replacement_age(1, 10).name
    'The data do not show that replacing early pays. At the best age, 254, it may cost 76% less than running
    to failure, or 89% more.'
    """
    cost = _cost(self, planned_cost, failure_cost)
    policy = cost.best()
    lower, upper = saving_limits(self._fit, policy.age, cost.planned, cost.failure, self.alpha / 2)
    values = policy._asdict()
    if settings.flag("limits", limits):
        values |= {"saving_lower": lower, "saving_upper": upper}
    return pd.Series(values, name=_advice(policy, lower, upper))


def plot_replacement_cost(
    self: Any, planned_cost: float, failure_cost: float, ax: Any = None, **kwargs: Any
) -> Any:
    """Plot the long-run cost by the age of replacement. `kwargs` go to matplotlib. Returns the axes.

    Examples
    --------
    >>> from lifelines_ext import WeibullMLEFitter
    >>> ax = WeibullMLEFitter().fit([310, 480, 620, 790]).plot_replacement_cost(1, 10)
    """
    cost = _cost(self, planned_cost, failure_cost)
    best, usual = cost.best(), min(self.percentile(0.1), 3 * self.timeline[-1])
    ages = np.linspace(0, usual if best.age == np.inf else max(usual, 2 * best.age), 121)[1:]
    rates = np.array([cost.rate(age) for age in ages])
    return draw_cost(ages, rates, best, cost.run_to_failure, ax, kwargs.pop("label", self.label), **kwargs)
