"""Weibull maximum likelihood.

With S(shape) the sum of w (t^shape - entry^shape), the scale is (S / failures)^(1 / shape) and the shape
solves S'/S - 1/shape = the mean log failure time. Log times are measured from the largest, so that
nothing overflows or depends on the unit.
"""

from __future__ import annotations

import numpy as np

from lifelines_ext._types import Array
from lifelines_ext.core.estimate import Estimate, Status, flag, screen_failures
from lifelines_ext.core.location_scale.estimators import location_scale_mle
from lifelines_ext.core.quiet import quiet
from lifelines_ext.core.samples.batch import CHUNK_CELLS, Batch, row_dot, take_rows
from lifelines_ext.core.solvers.roots import find_root
from lifelines_ext.lifetimes.weibull.curves import WeibullCurves

_BLOCK = CHUNK_CELLS // 4


@quiet()
def weibull_mle(batch: Batch) -> Estimate[WeibullCurves]:
    """Estimate scale and shape."""
    if batch.upper is not None:
        return location_scale_mle(batch, WeibullCurves)
    # A lone sample drops its first axis: NumPy's scalars cost a tenth of its arrays of one.
    rows = 0 if len(batch.time) == 1 else slice(None)
    time, failed, weight = batch.time[rows], batch.failures[rows], batch.weight[rows]
    log_time, failures = np.log(time / time[..., -1:]), np.add.reduce(failed, axis=-1)
    depth = row_dot(failed, log_time) / -failures
    if batch.entry is None:
        shape, total = _quick_solve(
            log_time, weight, depth, (1 + failures / np.add.reduce(weight, axis=-1)) / depth
        )
    else:
        shape = total = depth * np.nan
    status, unsolved = np.zeros(len(batch.time), dtype=int), ~np.isfinite(shape + total)
    shape = np.array(shape, ndmin=1)
    if np.count_nonzero(unsolved):
        total, unsolved = np.array(total, ndmin=1), np.atleast_1d(unsolved)
        shape[unsolved], total[unsolved], status[unsolved] = _safeguarded_solve(batch.take(unsolved))
    return Estimate(
        WeibullCurves(np.log(batch.time[:, -1]) + np.log(total / failures) / shape, shape), status
    )


def power_sums(log_time: Array, weight: Array, shape: Array) -> tuple[Array, Array, Array]:
    """S and its first two derivatives. Long rows go block by block, to stay in cache."""
    if log_time.shape[-1] > _BLOCK:
        blocks = (slice(at, at + _BLOCK) for at in range(0, log_time.shape[-1], _BLOCK))
        total, first, second = np.sum(
            [power_sums(log_time[..., b], weight[..., b], shape) for b in blocks], axis=0
        )
        return total, first, second
    powers = log_time * shape[..., None]
    np.exp(powers, out=powers)
    total = row_dot(powers, weight)
    powers *= log_time
    first = row_dot(powers, weight)
    powers *= log_time
    return total, first, row_dot(powers, weight)


def _quick_solve(
    log_time: Array, weight: Array, depth: Array, shape: Array, steps: int = 8
) -> tuple[Array, Array]:
    """Newton's method with 1/shape kept exact, which settles nearly every sample in three or four steps.

    The equation is S'/S + depth = 1/shape, `depth` being minus the mean log failure time. With S'/S made
    linear in the shape it is a quadratic, whose root is the next shape. Returns the shape and S, or NaN where
    it has not settled.
    """
    for left in reversed(range(steps)):
        total, first, second = power_sums(log_time, weight, shape)
        mean = first / total
        variance = second / total - mean * mean
        offset = mean + depth - variance * shape
        step = 2 / (offset + (offset * offset + 4 * variance) ** 0.5) - shape
        shape, total = shape + step, total + step * (first + step * second / 2)
        moving = abs(step) > 1e-7 * shape
        still_moving = np.count_nonzero(moving)
        if not still_moving:
            return shape, total
        if 2 * still_moving <= shape.size and left:  # the settled rows are dropped
            rest = log_time[moving], take_rows(weight, moving), depth[moving], shape[moving]
            shape[moving], total[moving] = _quick_solve(*rest, left)
            return shape, total
    return np.where(moving, np.nan, shape), total


def _safeguarded_solve(batch: Batch) -> tuple[Array, Array, Array]:
    """Bracketed Newton in log shape, for late entry and for samples that are hard or have no solution.

    The score is the mean log age under the weights (units at risk) x age^shape, less the mean log failure
    time. A unit watched over a span of log ages has a truncated exponential weight there, whose mean and
    variance are closed forms. This gives the shape, S and the status of each sample.
    """
    status = screen_failures(batch, np.zeros(len(batch), dtype=int))
    log_time, weight = np.log(batch.time / batch.time[:, -1:]), batch.weight
    depth = row_dot(batch.failures, log_time) / -batch.n_failures
    watched = np.full(log_time.shape, np.inf) if batch.entry is None else np.log(batch.time / batch.entry)
    watched = np.where(weight > 0, watched, 1.0)
    # S/shape is the Laplace transform of the risk set in log time, so the score is monotone. If its
    # limit at shape 0 has the wrong sign, the likelihood rises all the way there.
    limit = row_dot(weight, watched * (log_time - watched / 2)) / row_dot(weight, watched)
    status = flag(status, limit + depth >= 0, Status.NO_OPTIMUM)

    def masses(shape: Array, rows: Array | slice) -> Array:
        return take_rows(weight, rows) * np.exp(shape * log_time[rows]) * -np.expm1(-shape * watched[rows])

    def score(log_shape: Array, rows: Array) -> tuple[Array, Array]:
        shape = np.exp(log_shape)[:, None]
        mass, span = masses(shape, rows), np.minimum(shape * watched[rows], 700.0)
        mass /= mass.sum(axis=1, keepdims=True)
        cut = span / np.expm1(span)
        centres = log_time[rows] + (cut - 1) / shape
        mean = row_dot(mass, centres)
        variance = row_dot(mass, (centres - mean[:, None]) ** 2 + (1 - cut * (cut + span)) / shape**2)
        return mean + depth[rows], variance * shape[:, 0]

    shape = np.exp(find_root(score, np.where(status == 0, -np.log(depth), np.nan)))
    total = masses(shape[:, None], slice(None)).sum(axis=1)
    return shape, total, flag(status, ~np.isfinite(shape + total), Status.NOT_CONVERGED)


@quiet()
def log_time_on_test(batch: Batch, shape: float) -> Array:
    """log S(shape): for shape 1, the log of the total time on test."""
    largest = batch.time[:, -1:]
    powers = (batch.time / largest) ** shape
    if batch.entry is not None:
        powers -= (batch.entry / largest) ** shape
    return np.log(row_dot(batch.weight, powers)) + shape * np.log(largest[:, 0])


@quiet()
def weibull_scale_mle(batch: Batch, shape: float) -> Estimate[WeibullCurves]:
    """Estimate the scale for a known shape. It is infinite where nothing failed."""
    if batch.upper is not None:
        return location_scale_mle(batch, WeibullCurves, shape)
    log_total = log_time_on_test(batch, shape)
    status = flag(
        np.zeros(len(batch), dtype=int), (batch.first_failure == 0) & (shape != 1), Status.ZERO_TIME
    )
    status = flag(status, ~np.isfinite(log_total), Status.NO_TIME_ON_TEST)
    curves = WeibullCurves((log_total - np.log(batch.n_failures)) / shape, np.full(len(batch), shape))
    return Estimate(curves, status)
