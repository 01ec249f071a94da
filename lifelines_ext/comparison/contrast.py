"""Which of two designs lasts longer, and by how much."""

from __future__ import annotations

from typing import Any

import numpy as np
import pandas as pd
from lifelines import KaplanMeierFitter

from lifelines_ext._types import Column
from lifelines_ext.core.fitters.access import fit_of, is_ours
from lifelines_ext.core.fitters.answers import checked_percents, limits_table
from lifelines_ext.core.samples import columns, settings
from lifelines_ext.counts.models import CountModel
from lifelines_ext.exceptions import warn
from lifelines_ext.lifetimes.kaplan_meier.fitters.from_lifelines import refitted
from lifelines_ext.lifetimes.two_fits import (
    life_ratios,
    outlasts,
    reliability_differences,
    restricted_mean_difference,
)
from lifelines_ext.regression.life.conditions import are_of_one_regression
from lifelines_ext.report.fields import life_name, reliability_name

_NOTICEABLE = 0.01


def _refuse_other_units(*given: Any) -> None:
    units = [getattr(getattr(each, "result", each), "time_unit", None) for each in given]
    if None not in units and units[0] != units[1]:
        raise ValueError(
            f"`first` is in {units[0]} and `second` in {units[1]}. Convert one's ages, and fit it again."
        )


def _lifetime_fitter(name: str, given: Any) -> Any:
    if type(given) is KaplanMeierFitter:
        return refitted(name, given)
    result = getattr(given, "result", given)
    fitter = getattr(result, "answer", result)
    if not is_ours(fitter) or isinstance(fit_of(fitter).model, CountModel):
        raise ValueError(
            f"`{name}` must be a fit of lifetimes by one of this package's fitters, such as "
            f"WeibullMLEFitter, or by lifelines' KaplanMeierFitter, or the result of `compare`; "
            f"got {type(given).__name__}."
        )
    return fitter


def contrast(
    first: Any,
    second: Any,
    percent: Column = (10, 50),
    times: Column = None,
    *,
    alpha: float | None = None,
    horizon: Column = None,
) -> pd.DataFrame:
    """Set the second of two independent fits against the first, with confidence limits.

    Each keeps its own model and shape.

    Parameters
    ----------
    first, second : fitter, Comparison or Analysis
        Fitted to the lifetimes of different units, in the same unit of time. lifelines' own
        `KaplanMeierFitter` will do, on right-censored data: they are fitted again by `ProductLimitFitter`.
    percent : float or array-like, default (10, 50)
        The B-lives to compare.
    times : float or array-like, optional
        The ages at which to compare reliability.
    alpha : float, optional
        Limits have confidence 1 - alpha. By default, that of the two fits.
    horizon : float or array-like, optional
        The ages up to which to compare the `restricted_mean`.

    Returns
    -------
    pandas.DataFrame
        The columns ``estimate``, ``lower`` and ``upper``. A row such as ``"B10 ratio"`` is the second's over
        the first's; ``"R(500) difference"`` and ``"RMST(52) difference"`` are the second's less the first's.
        ``"outlasts"`` is the chance that a unit of the second outlives one of the first; with a load as the
        first and a strength as the second, it is the stress-strength reliability. A ratio is NaN if neither
        curve comes down that far.

    Examples
    --------
    >>> from lifelines_ext import WeibullMLEFitter, contrast
    >>> old = WeibullMLEFitter().fit([310, 480, 620, 790, 950])
    >>> new = WeibullMLEFitter().fit([620, 960, 1240, 1580, 1900])
    >>> contrast(old, new, times=500)["estimate"].round(2).to_dict()
    {'B10 ratio': 2.0, 'B50 ratio': 2.0, 'R(500) difference': 0.25, 'outlasts': 0.9}
    """
    fitters = _lifetime_fitter("first", first), _lifetime_fitter("second", second)
    _refuse_other_units(first, second)
    if alpha is None and fitters[0].alpha != fitters[1].alpha:
        raise ValueError(
            f"The fits have `alpha` {fitters[0].alpha:g} and {fitters[1].alpha:g}. Give one `alpha`."
        )
    tail = settings.fraction("alpha", fitters[0].alpha if alpha is None else alpha) / 2
    percents = np.empty(0) if percent is None else checked_percents(percent)
    ages = np.empty(0) if times is None else columns.finite_points("times", times)
    horizons = np.empty(0) if horizon is None else columns.finite_points("horizon", horizon)
    if are_of_one_regression(*fitters):
        warn(
            "Both fits come from one regression, but these limits take them as independent. For the ratio of "
            "their lives, use its `acceleration_factor`."
        )
    one, other = map(fit_of, fitters)
    chance, undecided = outlasts(one, other, tail)
    if undecided > _NOTICEABLE and horizon is None:  # who gives a horizon knows that the curves stop
        warn(
            f'In {undecided:.0%} of the pairs, the curves do not say which unit fails first. For "outlasts", '
            "go by the limits."
        )
    rows = [life_ratios(one, other, percents, tail), reliability_differences(one, other, ages, tail)]
    rows += [restricted_mean_difference(one, other, horizons, tail), chance]
    names = [f"{life_name(each)} ratio" for each in percents]
    names += [f"{reliability_name(age)} difference" for age in ages]
    names += [f"RMST({end:.12g}) difference" for end in horizons]
    return limits_table(np.hstack(rows), pd.Index([*names, "outlasts"], name="figure"), None, np.inf)
