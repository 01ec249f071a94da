"""The two methods that every fitter adds to lifelines': reliability and B-lives, with their limits."""

from __future__ import annotations

from typing import Any

import numpy as np
import pandas as pd

from lifelines_ext._types import Array, Column
from lifelines_ext.core.samples import columns, settings


def _tail(alpha: float, bound: str | None) -> float:
    if settings.choice("bound", bound, (None, "lower", "upper")) is None:
        return alpha / 2
    if alpha >= 0.5:
        raise ValueError(f"A one-sided `bound` needs `alpha` below 0.5; got {alpha}. For 95%, use 0.05.")
    return alpha


def _table(rows: Array, index: pd.Index, bound: str | None, top: float) -> pd.DataFrame:
    if bound == "lower":
        rows[2] = top
    elif bound == "upper":
        rows[1] = 0.0
    return pd.DataFrame(rows.T, index=index, columns=["estimate", "lower", "upper"])


def reliability(self: Any, times: Column, given: float = 0, bound: str | None = None) -> pd.DataFrame:
    """The probability of lasting beyond each time, with confidence limits.

    Parameters
    ----------
    times : float or array-like
    given : float, default 0
        An age already reached. `times` then counts from that age, like lifelines'
        ``conditional_after``: the result is R(given + t) / R(given).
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
    return _table(
        self._fit.reliability(points, _tail(self.alpha, bound), age),
        pd.Index(points, name="time"),
        bound,
        1.0,
    )


def b_life(self: Any, percent: Column, bound: str | None = None) -> pd.DataFrame:
    """The age by which a given percentage of units has failed, with confidence limits.

    Parameters
    ----------
    percent : float or array-like
        Between 0 and 100; 10 gives the B10 life.
    bound : {None, "lower", "upper"}
        As for `reliability`. The open side is infinity or 0.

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
    percents = columns.query_points("percent", percent)
    outside = (percents <= 0) | (percents >= 100)
    columns.refuse_where(
        outside, "percent", None, percents, "is {}", "It must lie between 0 and 100; 10 is B10."
    )
    lives = self._fit.lives((100 - percents) / 100, _tail(self.alpha, bound))
    return _table(lives, pd.Index(percents, name="percent"), bound, np.inf)
