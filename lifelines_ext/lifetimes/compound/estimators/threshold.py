"""The three-parameter Weibull.

With exact failure times its likelihood grows without bound as the threshold nears the first of them, so the
estimate is the highest local maximum from 0 up. Where there is none, the product of spacings is maximised
(Cheng and Amin 1983). A threshold is placed by its depth, -log(1 - threshold / first failure).
"""

from __future__ import annotations

from typing import Any

import numpy as np

from lifelines_ext._types import Array
from lifelines_ext.core.estimate import Estimate, Status, flag, screen_failures
from lifelines_ext.core.likelihood import QuickValues, log_likelihood
from lifelines_ext.core.quiet import quiet
from lifelines_ext.core.samples.batch import Batch, chunks, row_dot
from lifelines_ext.core.samples.condensed import condense
from lifelines_ext.core.samples.lifetimes import Lifetimes
from lifelines_ext.core.solvers.differences import by_differences
from lifelines_ext.core.solvers.newton import Derivatives
from lifelines_ext.lifetimes.compound.curves import ThresholdCurves
from lifelines_ext.lifetimes.weibull.estimators.mle import weibull_mle

_GRID, _ZOOM = np.linspace(0, 1, 28) ** 1.5, np.linspace(-1, 1, 13)


def first_found(batch: Batch) -> Array:
    """The age by which a unit is first known to have failed."""
    ends = batch.time if batch.upper is None else batch.upper
    return np.where(batch.failures > 0, ends, np.inf).min(axis=1)


def shifted(batch: Batch, threshold: Array) -> Batch:
    """The ages beyond each row's threshold. A survivor that did not reach it says nothing."""
    time, entry, upper = (
        a if a is None else np.maximum(a - threshold[:, None], 0.0)
        for a in (batch.time, batch.entry, batch.upper)
    )
    assert time is not None
    survivors = batch.survivors * (time > 0)
    absent = batch.failures + survivors == 0
    time, upper = (
        np.where(absent, time[:, -1:], time),
        upper if upper is None else np.where(absent, time[:, -1:], upper),
    )
    return Batch(time, np.broadcast_to(batch.failures, time.shape), survivors, entry, upper)


def spacings(sample: Batch) -> Batch:
    """The sample whose likelihood is one sample's product of spacings.

    Each exact failure time becomes the interval since the one before. Ties keep their density, but for the
    first. If no survivor outlasts the last failure, the spacing beyond it counts as one.
    """
    rows = Lifetimes.from_batch(sample, 0)
    (lower, upper), weight, exact = rows.bounds(), rows.case_weights, np.flatnonzero(rows.observed)
    if not len(exact):
        return sample
    times, slot = np.unique(lower[exact], return_inverse=True)
    spaced = weight[exact] * np.where(
        slot == 0, 1.0, np.minimum(1 / np.bincount(slot, weight[exact]), 1.0)[slot]
    )
    rest = weight.copy()
    rest[exact] -= spaced
    beyond = float(not (lower[upper == np.inf] >= times[-1]).any())
    lower = np.concatenate([lower, np.append(0.0, times)[slot], times[-1:]])
    upper, weight = np.concatenate([upper, times[slot], [np.inf]]), np.concatenate([rest, spaced, [beyond]])
    entry = None if rows.entry is None else np.concatenate([rows.entry, rows.entry[exact], [0.0]])
    return Lifetimes(lower, lower == upper, weight, entry, upper, "interval").take(weight > 1e-12).to_batch()


def _profile(batch: Batch, depth: Array) -> tuple[Array, ThresholdCurves]:
    """The best Weibull, and its log-likelihood, at each of the depths (samples, trials)."""
    threshold = (first_found(batch)[:, None] * -np.expm1(-depth)).ravel()
    sample, parts = np.repeat(np.arange(len(batch)), depth.shape[1]), []
    for block in chunks(len(sample), batch.time.shape[1]):
        ages = shifted(batch.take(sample[block]), threshold[block])
        fit = weibull_mle(ages)
        parts.append(
            [
                np.where(fit.ok, log_likelihood(fit.curves, ages), -np.inf),
                fit.curves.log_scale,
                fit.curves.shape,
            ]
        )
    value, log_scale, shape = np.hstack(parts)
    value = np.where(np.isnan(value), -np.inf, value).reshape(depth.shape)
    return value, ThresholdCurves(log_scale, shape, threshold)


def deepest(batch: Batch) -> Array:
    """Nearer the first failure than this, a threshold is as good as on it."""
    first = first_found(batch)
    return np.minimum(
        np.log1p(first / np.maximum(batch.time[:, -1] - first, 1e-9 * first))
        + np.log(1e4 + 1e3 * batch.n_failures),
        30,
    )


def _search(batch: Batch) -> tuple[ThresholdCurves, Array]:
    """The highest local maximum of the profile in the depth, and whether each sample has one.

    A coarse grid finds a peak, or else the flattest place. Four finer grids close in on it, and a parabola
    through the last three values gives the depth.
    """
    depth, row = deepest(batch)[:, None] * _GRID, np.arange(len(batch))
    depth[:, 1] *= 1e-3  # to see the slope at 0
    value = _profile(batch, depth)[0]
    padded = np.pad(value, ((0, 0), (1, 1)), constant_values=(-np.inf, np.inf))
    peaks = np.where(
        (value >= padded[:, :-2]) & (value > padded[:, 2:]) & (padded[:, 2:] > -np.inf), value, -np.inf
    )
    # A shallow peak can hide where the profile is flattest, between two points that both rise.
    found = peaks.max(axis=1) > -np.inf
    rises = np.nan_to_num(np.diff(value) / np.diff(depth), nan=np.inf)[:, 1:]
    at = np.where(found, peaks.argmax(axis=1), 1 + rises.argmin(axis=1))
    low, high = depth[row, np.maximum(at - 1, 0)], depth[row, np.minimum(at + 2 - found, len(_GRID) - 1)]
    for _ in range(4):
        depth = (low + high)[:, None] / 2 + (high - low)[:, None] / 2 * _ZOOM
        value = _profile(batch, np.maximum(depth, 0.0))[0]
        falls = np.pad(np.diff(value) < 0, ((0, 0), (0, 1)))
        at = np.where(found, value.argmax(axis=1), falls.argmax(axis=1))
        found |= falls.any(axis=1) & np.isfinite(value).all(axis=1)
        around = np.clip(at, 1, len(_ZOOM) - 2)[:, None] + [-1, 0, 1]
        low, best, high = depth[row[:, None], around].T
        if not found.any():
            break
    before, middle, after = value[row[:, None], around].T
    vertex = best + (high - best) * (after - before) / (2 * (2 * middle - before - after))
    best = np.where((vertex > low) & (vertex < high) & (2 * middle > before + after), vertex, depth[row, at])
    value, curves = _profile(batch, np.maximum(best, 0.0)[:, None])
    return curves, found & np.isfinite(value[:, 0])


@quiet()
def threshold_by_spacings(batch: Batch) -> Estimate[ThresholdCurves]:
    """The maximum product of spacings. With intervals only, that is the likelihood's maximum."""
    samples = Batch.stacked([spacings(batch.take([row])) for row in range(len(batch))])
    curves, found = _search(samples)
    return Estimate(curves, np.where(found, 0, int(Status.NO_OPTIMUM)))


@quiet()
def weibull_threshold(batch: Batch, threshold: float | None = None) -> Estimate[ThresholdCurves]:
    """`details["by_spacings"]` marks the samples whose likelihood has no maximum."""
    status = screen_failures(batch, np.zeros(len(batch), dtype=int), threshold is None)
    by_spacings = np.zeros(len(batch))
    if threshold is not None:
        ages = np.full(len(batch), threshold)
        fit = weibull_mle(shifted(batch, ages))
        status = flag(status, first_found(batch) <= threshold, Status.BEFORE_THRESHOLD)
        status = np.where(status == 0, fit.status, status)
        return Estimate(
            ThresholdCurves(fit.curves.log_scale, fit.curves.shape, ages),
            status,
            {"by_spacings": by_spacings},
        )
    batch = batch if batch.entry is not None else condense(batch)
    curves, found = _search(batch)
    if len(rows := np.flatnonzero(~found & (status == 0))):
        fallback = threshold_by_spacings(batch.take(rows))
        status[rows], by_spacings[rows] = fallback.status, 1.0
        for name, values in vars(fallback.curves).items():
            getattr(curves, name)[rows] = values
    return Estimate(curves, status, {"by_spacings": by_spacings})


class ThresholdLikelihood(QuickValues):
    """Of one sample. Coordinates: the depth, then log shape and level of the time beyond the threshold."""

    @quiet()
    def __init__(self, batch: Batch, fixed_threshold: bool = False) -> None:
        self.batch = batch
        self.first = first_found(batch)[0]
        self.fixed = np.array([fixed_threshold, False, False])
        self.centre = max(
            row_dot(
                batch.failures, batch.time if batch.upper is None else 2 * batch.typical_time - batch.time
            )[0]
            / batch.n_failures[0],
            self.first,
        )
        self.lower = np.array([0.0, -16, -np.inf])
        self.upper = np.array([np.inf if fixed_threshold else deepest(batch)[0], 30, np.inf])

    @quiet()
    def curves(self, points: Array) -> ThresholdCurves:
        threshold, shape = self.first * -np.expm1(-points[:, 0]), np.exp(points[:, 1])
        return ThresholdCurves(np.log(self.centre - threshold) - points[:, 2] / shape, shape, threshold)

    def locate(self, curves: ThresholdCurves) -> Array:
        level = curves.shape * (np.log(self.centre - curves.threshold) - curves.log_scale)
        return np.column_stack([-np.log1p(-curves.threshold / self.first), np.log(curves.shape), level])

    def values(self, points: Array) -> Array:
        curves = self.curves(points)
        return np.concatenate(
            [
                log_likelihood(curves.take(part), self.batch)
                for part in chunks(len(points), self.batch.time.size)
            ]
        )

    def evaluate(self, points: Array, rows: Any = None) -> Derivatives:
        return by_differences(lambda near: self.values(near.reshape(-1, 3)).reshape(len(near), -1), points)
