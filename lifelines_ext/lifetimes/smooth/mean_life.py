"""The mean life of a smooth curve, or the mean of the life that remains at an age."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from lifelines_ext.core.fit import Fit
from lifelines_ext.core.fitters.answers import mean_table, tail_of
from lifelines_ext.core.limits.base import Draws, Pair, weighted_quantiles
from lifelines_ext.core.quiet import quiet
from lifelines_ext.core.samples import settings
from lifelines_ext.core.solvers.special import legendre_rule
from lifelines_ext.exceptions import warn

# If the curves with a finite mean hold less of the weight than this, there is no estimate but infinity.
_LEAST_FINITE_SHARE = 0.1


def _means(parts: Sequence[Draws], given: float) -> Pair:
    """Each draw's mean, and its weight."""
    means = np.concatenate([part.curves.mean_remaining_life(given) for part in parts])
    return means, np.concatenate([part.weight for part in parts])


@quiet()
def _by_draws(fit: Fit, given: float, tail: float) -> tuple[float, Pair]:
    """For a predictive curve, which has no mean of its own, since some of the curves in it have none.

    The estimate is the median of its draws' finite means, and the limits are quantiles of all their means.
    Both use the same weights at every age: asking about an age is no evidence that a unit has reached it.
    """
    shorter, parts = fit.limits.sides
    means, weight = _means(parts, given)
    lower = weighted_quantiles(
        *((means, weight) if shorter is parts else _means(shorter, given)), np.array([tail])
    )
    upper = weighted_quantiles(means, weight, np.array([1 - tail]))
    finite_share = weight[np.isfinite(means)].sum() / weight.sum()
    if not finite_share >= _LEAST_FINITE_SHARE:
        return np.inf, (lower, upper)
    return float(weighted_quantiles(means, weight, np.array(finite_share / 2))), (lower, upper)


def _with_limits(fit: Fit, given: float, tail: float) -> tuple[float, Pair]:
    if fit.curves.is_predictive:
        return _by_draws(fit, given, tail)
    return float(fit.curves.mean_remaining_life(given)[0]), fit.limits.mean_remaining_life(given, tail)


def estimated_mean(fit: Fit) -> float:
    return _by_draws(fit, 0.0, 0.5)[0] if fit.curves.is_predictive else float(fit.curves.mean()[0])


@quiet()
def _is_mostly_beyond(fit: Fit, given: float, span: float, mean: float) -> bool:
    """Whether most units outlast `span`, or most of the area under the curve lies beyond it."""
    nodes, weights = legendre_rule(32)[:2]
    survival = np.exp(-fit.curves.mission_hazard(np.append(span * (nodes + 1) / 2, span), given)[0])
    return bool(survival[-1] > 0.5 or survival[:-1] @ weights * span / 2 < mean / 2)


def _remark(fit: Fit, given: float, mean: float) -> str | None:
    batch = fit.batch
    last = float((batch.time if batch.upper is None else np.maximum(batch.time, batch.upper)).max())
    if not fit.has_failures:
        return "Nothing has failed, so the mean life has only a lower limit."
    if mean == np.inf:
        return (
            "By this fit some units last so long that there is no finite mean life. Quote a B-life instead."
        )
    if given >= last or _is_mostly_beyond(fit, given, last - given, mean):
        return f"The mean life rests mostly on ages beyond {last:g}, where the data end."
    return None


def mean_life(self: Any, given: float = 0, bound: str | None = None) -> pd.DataFrame:
    """The mean time to failure (MTTF), with confidence limits.

    It warns if the mean is not finite, as in a defective population, or if over half of it, or of the
    failures, lies beyond the data. For an average or a predictive fit, the estimate is the median of the
    finite means of the curves that the data allow.

    Parameters
    ----------
    given : float, default 0
        An age already reached. The result is then the mean of the life that remains.
    bound : {None, "lower", "upper"}
        As for `b_life`.

    Returns
    -------
    pandas.DataFrame
        One row, with the columns ``estimate``, ``lower`` and ``upper``.

    Examples
    --------
    >>> from lifelines_ext import WeibullMLEFitter
    >>> fitter = WeibullMLEFitter().fit([310, 480, 620, 790, 950, 1000])
    >>> fitter.mean_life()["estimate"].round().item()
    695.0
    """
    age, tail = settings.positive("given", given, allow_zero=True), tail_of(self.alpha, bound)
    fit = self._fit.reaching(age)
    mean, limits = _with_limits(fit, age, tail)
    if remark := _remark(fit, age, mean):
        warn(remark)
    return mean_table(mean, fit.around(np.array([[mean]]), limits), age, bound)
