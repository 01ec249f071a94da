"""Reliability and B-lives, which every fitter adds to lifelines' methods, and the frames of such answers."""

from __future__ import annotations

from typing import Any

import numpy as np
import pandas as pd

from lifelines_ext._types import Array, Column
from lifelines_ext.core.limits.base import Pair
from lifelines_ext.core.samples import columns, settings


def tail_of(alpha: float, bound: str | None) -> float:
    if settings.choice("bound", bound, (None, "lower", "upper")) is None:
        return alpha / 2
    if alpha >= 0.5:
        raise ValueError(f"A one-sided `bound` needs `alpha` below 0.5; got {alpha}. For 95%, use 0.05.")
    return alpha


def limits_table(rows: Array, index: pd.Index, bound: str | None, top: Array | float) -> pd.DataFrame:
    if bound == "lower":
        rows[2] = top
    elif bound == "upper":
        rows[1] = 0.0
    return pd.DataFrame(rows.T, index=index, columns=["estimate", "lower", "upper"])


def mean_table(estimate: float, limits: Pair, given: float, bound: str | None) -> pd.DataFrame:
    """What every kind of fitter's `mean_life` returns."""
    rows = np.array([[estimate], *limits])
    return limits_table(rows, pd.Index([given], name="given"), bound, np.inf)


def checked_percents(percent: Column) -> Array:
    percents = columns.query_points("percent", percent)
    outside = (percents <= 0) | (percents >= 100)
    columns.refuse_where(
        outside, "percent", None, percents, "is {}", "It must lie between 0 and 100; 10 is B10."
    )
    return percents


def reliability(self: Any, times: Column, given: float = 0, bound: str | None = None) -> pd.DataFrame:
    """The probability of lasting beyond each time, with confidence limits.

    Parameters
    ----------
    times : float or array-like
    given : float, default 0
        An age already reached. `times` then counts from that age, like lifelines'
        ``conditional_after``: the result is R(given + t) / R(given). For an average or a predictive
        fit, it is the mean of that ratio over the curves that the data allow.
    bound : {None, "lower", "upper"}
        None gives two-sided limits at the fitter's `alpha`. Otherwise the named limit takes all
        of `alpha`, and the other is 1 or 0.

    Returns
    -------
    pandas.DataFrame
        The columns ``estimate``, ``lower`` and ``upper``, indexed by time.

    Examples
    --------
    >>> from lifelines_ext import WeibullMLEFitter
    >>> fitter = WeibullMLEFitter(interval="wald").fit([3, 5, 8, 13], [1, 1, 0, 1])
    >>> fitter.reliability(2)["estimate"].round(3).item()
    0.947
    """
    points, age = columns.query_points("times", times), settings.positive("given", given, allow_zero=True)
    return limits_table(
        self._fit.reliability(points, tail_of(self.alpha, bound), age),
        pd.Index(points, name="time"),
        bound,
        1.0,
    )


def restricted_mean(self: Any, times: Column, bound: str | None = None) -> pd.DataFrame:
    """The mean time lived up to each horizon (RMST): the area under R, with confidence limits.

    A step curve warns of a horizon beyond its data, unless it has come down to 0. Its estimate then takes it
    that no more units fail, and its lower limit that all fail at once. Turnbull's curve drops at the end of
    each span in which units failed, so its estimate leans high; its limits allow for that.

    Parameters
    ----------
    times : float or array-like
        The horizons.
    bound : {None, "lower", "upper"}
        As for `reliability`. The open side is the horizon or 0.

    Returns
    -------
    pandas.DataFrame
        The columns ``estimate``, ``lower`` and ``upper``, indexed by time.

    Examples
    --------
    >>> from lifelines_ext import ProductLimitFitter
    >>> fitter = ProductLimitFitter().fit([3, 5, 8, 13], [1, 1, 0, 1])
    >>> fitter.restricted_mean(10)["estimate"].round(3).item()
    7.0
    """
    horizons = columns.finite_points("times", times)
    rows = self._fit.restricted_means(horizons, tail_of(self.alpha, bound))
    return limits_table(rows, pd.Index(horizons, name="time"), bound, horizons)


def b_life(self: Any, percent: Column, bound: str | None = None, *, given: float = 0) -> pd.DataFrame:
    """The age by which a given percentage of units has failed, with confidence limits.

    Parameters
    ----------
    percent : float or array-like
        Between 0 and 100; 10 gives the B10 life.
    bound : {None, "lower", "upper"}
        As for `reliability`. The open side is infinity or 0.
    given : float, default 0
        An age already reached. The result is then the life that remains: the further time within which
        that percentage of the survivors fail.

    Returns
    -------
    pandas.DataFrame
        The columns ``estimate``, ``lower`` and ``upper``, indexed by percentage. A value is
        infinite where a step curve, or its band, never comes down that far.

    Examples
    --------
    >>> from lifelines_ext import WeibullMLEFitter
    >>> fitter = WeibullMLEFitter().fit([3, 5, 8, 13], [1, 1, 0, 1])
    >>> fitter.b_life(10)["estimate"].round(2).item()
    2.83
    """
    percents, age = checked_percents(percent), settings.positive("given", given, allow_zero=True)
    lives = self._fit.lives((100 - percents) / 100, tail_of(self.alpha, bound), age)
    return limits_table(lives, pd.Index(percents, name="percent"), bound, np.inf)
