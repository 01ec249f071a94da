"""Distances between a fitted lifetime curve and Kaplan-Meier's, over the observed range.

On complete data they are the classical statistics. Each is scaled so that its null distribution settles
as n grows, which lets a thinned bootstrap stand in for a large sample's.

Where few of the surviving units are still watched, Kaplan-Meier is mostly noise, which would rule the
statistic and cost the test both its size and its power. So a squared gap is weighed by the share watched.
"""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from lifelines_ext._types import Array
from lifelines_ext.core.curves import Curves
from lifelines_ext.core.quiet import quiet
from lifelines_ext.core.samples.batch import Batch, row_dot
from lifelines_ext.lifetimes.kaplan_meier.estimators.product_limit import kaplan_meier


class _Gaps:
    """The fitted F at each observed time, and Kaplan-Meier's just before and just after it."""

    def __init__(self, curves: Curves, batch: Batch, cells: int) -> None:
        self.curves, self.steps, self.n, self.cells = curves, kaplan_meier(batch), batch.n_units, cells
        # Kaplan-Meier starts from the first entry, so the fit is made conditional on that age.
        self.start = curves.cumulative_hazard(batch.first_entry[:, None])
        time = batch.time
        if not time[:, 0].all():  # a failure recorded as 0 was rounded down from some small time
            time = np.maximum(time, np.where(time > 0, time, np.inf).min(axis=1, keepdims=True) / 4)
        self.hazard = np.maximum(curves.cumulative_hazard(time) - self.start, 1e-300)
        self.fitted, self.after = -np.expm1(-self.hazard), 1 - self.steps.level
        self.before = _shifted(self.after)
        self.all_failed = self.steps.level[:, -1] == 0
        self.watched = _share_watched(batch, 1 - self.before)


def _share_watched(batch: Batch, surviving: Array) -> Array:
    """The share of the survivors under observation just before each column."""
    if batch.entry is None and not ((batch.survivors > 0) & (batch.time < batch.time[:, -1:])).any():
        return np.ones((1, 1))
    # Of tied columns, the first ends a span and the last takes the step; both need the whole risk set.
    at_risk = np.maximum(batch.at_risk(), batch.risk_table().at_risk)
    return np.fmin(at_risk / (batch.n_units[:, None] * surviving), 1.0)


def _shifted(values: Array) -> Array:
    return np.hstack([np.zeros((len(values), 1)), values[:, :-1]])


def _kolmogorov_smirnov(gaps: _Gaps) -> Array:
    """The root of n times the largest gap, on either side of a step."""
    widest = np.maximum(gaps.after - gaps.fitted, gaps.fitted - gaps.before)
    return np.sqrt(gaps.n) * (np.sqrt(gaps.watched) * widest).max(axis=1)


def _integral(gaps: _Gaps, spans: Array, tail: Array) -> Array:
    """Add up the spans between observed times, and the tail beyond them if Kaplan-Meier reaches 0."""
    beyond = np.where(gaps.all_failed, gaps.watched[:, -1] * tail, 0.0)
    return gaps.n * ((gaps.watched * spans).sum(axis=1) + beyond)


def _cramer_von_mises(gaps: _Gaps) -> Array:
    """n times the integral of (Kaplan-Meier - F)^2 dF, which is a difference of cubes over each span."""
    ends, starts = gaps.fitted - gaps.before, _shifted(gaps.fitted) - gaps.before
    spans = ends * ends * ends - starts * starts * starts
    return _integral(gaps, spans, (1 - gaps.fitted[:, -1]) ** 3) / 3


def _anderson_darling(gaps: _Gaps) -> Array:
    """n times the integral of (K - F)^2 / (F (1 - F)) dF, with K the Kaplan-Meier estimate of F.

    Over a span in which K is constant, that is the change in K^2 log F + (1 - K)^2 H - F.
    """
    log_fitted = np.log(gaps.fitted)
    early = gaps.before**2 * (log_fitted - _shifted(log_fitted))
    late = (1 - gaps.before) ** 2 * (gaps.hazard - _shifted(gaps.hazard))
    spans = early + late - (gaps.fitted - _shifted(gaps.fitted))
    return _integral(gaps, spans, gaps.fitted[:, -1] - log_fitted[:, -1] - 1)


def _chi_square(gaps: _Gaps) -> Array:
    """Pearson's statistic on cells of equal fitted probability, and one for the survivors."""
    seen = np.where(gaps.all_failed, 1.0, gaps.fitted[:, -1])[:, None]
    edges = gaps.curves.life(gaps.start - np.log1p(-seen * np.arange(1, gaps.cells) / gaps.cells))
    failed = np.hstack([gaps.steps.cumulative_density(edges), gaps.after[:, -1:]])
    inside = ((failed - _shifted(failed) - seen / gaps.cells) ** 2).sum(axis=1) * gaps.cells / seen[:, 0]
    beyond = (gaps.after[:, -1] - seen[:, 0]) ** 2 * np.exp(gaps.hazard[:, -1])
    return gaps.n * (inside + np.where(gaps.all_failed, 0.0, beyond))


_STATISTICS: dict[str, Callable[[_Gaps], Array]] = {
    "anderson_darling": _anderson_darling,
    "kolmogorov_smirnov": _kolmogorov_smirnov,
    "cramer_von_mises": _cramer_von_mises,
    "chi_square": _chi_square,
}


def _for_inspections(name: str, curves: Curves, batch: Batch, cells: int) -> Array:
    """Spread each unit evenly over the fitted F of its interval. If the fit is right, the total is even too.

    The statistics measure the gap between that total and the even one, at some levels of F. The method is
    ours.
    """
    assert batch.upper is not None
    start, end = curves.cumulative_density(batch.time), curves.cumulative_density(batch.upper)
    end = np.where(batch.failures > 0, end, 1.0)
    seen = np.where(batch.weight > 0, np.where(end < 1, end, start), 0.0).max(axis=1, keepdims=True)
    count = cells if name == "chi_square" else 24
    levels, n = seen * np.arange(1, count + 1) / (count + 0.5), batch.n_units[:, None]

    def share_below(low: Array, high: Array | float) -> Array:
        slope = 1 / np.maximum(high - low, 1e-300)
        return (
            np.column_stack(
                [row_dot(np.clip((level[:, None] - low) * slope, 0, 1), batch.weight) for level in levels.T]
            )
            / n
        )

    expected = levels if batch.entry is None else share_below(curves.cumulative_density(batch.entry), 1.0)
    gap = share_below(start, end) - expected
    if name == "kolmogorov_smirnov":
        return np.sqrt(n[:, 0]) * np.abs(gap).max(axis=1)
    if name == "chi_square":
        return (n * np.diff(gap, prepend=0.0) ** 2 * count / seen).sum(axis=1)
    weight = 1 / (levels * (1 - levels)) if name == "anderson_darling" else 1.0
    return (n * seen * weight * gap * gap).mean(axis=1)


@quiet()
def fit_statistic(name: str, curves: Curves, batch: Batch, cells: int) -> Array:
    """The named statistic for each sample and its own curve."""
    if batch.upper is not None:
        return _for_inspections(name, curves, batch, cells)
    return _STATISTICS[name](_Gaps(curves, batch, cells))
