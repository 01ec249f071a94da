"""Maximum likelihood for two competing Weibull causes whose failures are not labelled.

The likelihood has no bound: one cause can close in on the last failure. So the estimate is the highest local
maximum at which neither cause is such a spike. Where there is none, it is one Weibull.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from lifelines_ext._types import Array
from lifelines_ext.core.estimate import Estimate
from lifelines_ext.core.likelihood import QuickValues, climb, highest, log_likelihood
from lifelines_ext.core.quiet import quiet
from lifelines_ext.core.samples.batch import Batch, chunks, row_dot, take_rows
from lifelines_ext.core.samples.condensed import condense
from lifelines_ext.core.solvers.newton import Derivatives, symmetric
from lifelines_ext.lifetimes.compound.curves import CompetingCurves
from lifelines_ext.lifetimes.compound.populations import Terms, is_spike
from lifelines_ext.lifetimes.weibull.estimators.mle import weibull_mle

# Each start gives the second cause this share of the failures, the latest ones.
_LATE_SHARES = (0.1, 0.25, 0.5, 0.75, 0.9)
# A log cumulative hazard beyond which a cause's square would overflow.
_FAR = 100.0


def _cumulative_hazard(x: Array, shape: Array, level: Array) -> Terms:
    """H = exp(level + shape x), with its derivatives in log shape and level."""
    shape_x = shape * x
    value = np.exp(np.minimum(level + shape_x, _FAR))
    return Terms(value, value * shape_x, value, value * shape_x * (1 + shape_x), value * shape_x, value)


def _hazard(x: Array, shape: Array, level: Array) -> Terms:
    """The hazard in log time, shape H."""
    shape_x = shape * x
    value = shape * np.exp(np.minimum(level + shape_x, _FAR))
    by_shape = value * (1 + shape_x)
    return Terms(value, by_shape, value, by_shape * (1 + shape_x) + value * shape_x, by_shape, value)


def _hazard_within(start: Array, end: Array, shape: Array, level: Array) -> Terms:
    """H(end) - H(start). A start of age 0 subtracts nothing."""
    at_start = np.nan_to_num(_cumulative_hazard(start, shape, level))
    return Terms(*np.subtract(_cumulative_hazard(end, shape, level), at_start))


def _survived(q: Array) -> tuple[Array, Array, Array]:
    return -q, np.full(q.shape, -1.0), np.zeros(q.shape)


def _failed_exactly(q: Array) -> tuple[Array, Array, Array]:
    return np.log(q), 1 / q, -1 / q**2


def _failed_within(q: Array) -> tuple[Array, Array, Array]:
    odds = 1 / np.expm1(q)
    return -np.log1p(odds), odds, -odds * (1 + odds)


class _Observations(NamedTuple):
    """Columns that each add weight x g(q1 + q2) to the log-likelihood.

    `part` gives a cause's q from the log `times`, and `outer` gives g with its two derivatives.
    """

    part: Callable[..., Terms]
    outer: Callable[[Array], tuple[Array, Array, Array]]
    weight: Array
    times: list[Array]


class CompetingLikelihood(QuickValues):
    """Coordinates: each cause's log shape, and its log cumulative hazard at the last age seen."""

    lower, upper = np.array([-6.0, -200, -6, -200]), np.array([16.0, 200, 16, 200])
    fixed = np.zeros(4, dtype=bool)

    @quiet()
    def __init__(self, batch: Batch, fixed_shape: bool = False) -> None:
        self.batch, self.origin = batch, np.log(batch.typical_time.max(axis=1))
        upper = batch.time if batch.upper is None else batch.upper
        inside = batch.failures * (upper > batch.time)
        self.failures = self._observations(_hazard, _failed_exactly, batch.failures - inside, batch.time)
        self.failures += self._observations(_hazard_within, _failed_within, inside, batch.time, upper)
        self.survivals = self._observations(
            _cumulative_hazard, _survived, batch.weight * (batch.time > 0), batch.time
        )
        if batch.entry is not None:
            self.survivals += self._observations(
                _cumulative_hazard, _survived, -batch.weight * (batch.entry > 0), batch.entry
            )

    def _observations(self, part: Any, outer: Any, weight: Array, *times: Array) -> list[_Observations]:
        used = np.flatnonzero(weight.any(axis=0))
        # A cell of no weight gets harmless log times: 0, or the interval from 0 to 1.
        logs = [
            np.where(weight != 0, np.log(time) - self.origin[:, None], at) for at, time in enumerate(times)
        ]
        blocks = (used[block] for block in chunks(len(used), 16))
        return [_Observations(part, outer, weight[:, block], [x[:, block] for x in logs]) for block in blocks]

    @quiet()
    def curves(self, points: Array) -> CompetingCurves:
        shapes = np.exp(points[:, ::2])
        log_scales = self.origin[:, None] - points[:, 1::2] / shapes
        return CompetingCurves(log_scales[:, 0], shapes[:, 0], log_scales[:, 1], shapes[:, 1])

    def locate(self, curves: CompetingCurves) -> Array:
        level_1 = curves.shape_1 * (self.origin - curves.log_scale_1)
        level_2 = curves.shape_2 * (self.origin - curves.log_scale_2)
        return np.column_stack([np.log(curves.shape_1), level_1, np.log(curves.shape_2), level_2])

    def _parts(self, kind: _Observations, points: Array, rows: Any) -> list[Terms]:
        times = [take_rows(x, rows) for x in kind.times]
        return [kind.part(*times, np.exp(cause[:, :1]), cause[:, 1:]) for cause in np.hsplit(points, 2)]

    def values(self, points: Array) -> Array:
        parts = chunks(len(points), self.batch.time.size)
        in_time = np.concatenate([log_likelihood(self.curves(points[part]), self.batch) for part in parts])
        # `evaluate` takes the density of log time.
        exact = [kind for kind in self.failures if kind.outer is _failed_exactly]
        return in_time + sum(row_dot(kind.weight, kind.times[0] + self.origin[:, None]) for kind in exact)

    @quiet()
    def evaluate(self, points: Array, rows: Any = slice(None)) -> Derivatives:
        """The gradient is the sum of g' dq, and the Hessian that of g' d2q + g'' dq dq^T."""
        rows = np.arange(len(points)) % len(self.batch) if isinstance(rows, slice) else rows
        value, gradient, hessian = (
            np.zeros(len(points)),
            np.zeros(points.shape),
            np.zeros((len(points), 4, 4)),
        )
        for kind in self.failures + self.survivals:
            for some in chunks(len(points), 4 * kind.weight.shape[1]):
                parts, weight = (
                    self._parts(kind, points[some], rows[some]),
                    take_rows(kind.weight, rows[some]),
                )
                g, g_slope, g_curvature = kind.outer(parts[0].value + parts[1].value)
                dq = np.stack([each for part in parts for each in (part.by_shape, part.by_level)], axis=1)
                value[some] += row_dot(weight, g)
                gradient[some] += row_dot(dq, (weight * g_slope)[:, None])
                hessian[some] += (dq * (weight * g_curvature)[:, None]) @ dq.transpose(0, 2, 1)
                for part, place in zip(parts, (slice(0, 2), slice(2, 4)), strict=True):
                    d2q = (part.shape_twice, part.both, part.level_twice)
                    hessian[some, place, place] += symmetric(
                        *(row_dot(each, weight * g_slope) for each in d2q)
                    )
        return value, gradient, hessian

    @quiet()
    def failures_by_cause(self, points: Array, rows: Array) -> Array:
        """The expected number of the failures that are due to each cause, as (points, 2)."""
        of_first = np.zeros(len(points))
        for kind in self.failures:
            first, second = (part.value for part in self._parts(kind, points, rows))
            of_first += row_dot(first / (first + second), take_rows(kind.weight, rows))
        return np.column_stack([of_first, self.batch.n_failures[rows] - of_first])


def _start_of_cause(likelihood: CompetingLikelihood, failures: Array) -> Array:
    """A Weibull for some of the failures, the others counting as survivors."""
    batch = likelihood.batch
    survivors = np.maximum(batch.survivors, 0) + np.maximum(batch.failures - failures, 0)
    time = batch.typical_time
    fit = weibull_mle(Batch.from_columns(time, failures, survivors))
    shape = np.where(fit.ok, fit.curves.shape, 1.0)
    exposure = row_dot(batch.weight, (time / np.exp(likelihood.origin)[:, None]) ** shape[:, None])
    return np.column_stack([np.log(shape), np.log(failures.sum(axis=1) / exposure)])


def _starts(likelihood: CompetingLikelihood) -> Array:
    batch, starts = likelihood.batch, []
    failures = np.broadcast_to(batch.failures, batch.time.shape)
    so_far = failures.cumsum(axis=1)
    for share in _LATE_SHARES:
        late = np.clip(so_far - (1 - share) * so_far[:, -1:], 0, failures)
        starts.append(
            np.hstack([_start_of_cause(likelihood, failures - late), _start_of_cause(likelihood, late)])
        )
    return np.array(starts)


@quiet()
def weibull_competing(batch: Batch) -> Estimate[CompetingCurves]:
    """The first cause has the smaller shape. One Weibull is given as two equal halves."""
    single, likelihood = weibull_mle(batch), CompetingLikelihood(condense(batch, 64))
    peaks = climb(likelihood, np.where(single.ok[:, None], _starts(likelihood), np.nan), steps=50)
    rows = np.arange(len(peaks.point)) % len(batch)
    failures = likelihood.failures_by_cause(peaks.point, rows)
    has_spike = is_spike(failures, np.exp(peaks.point[:, ::2]), single.curves.shape[rows, None]).any(axis=1)
    is_flat = np.any([peaks.is_flat(at, [0, 1, 2, 3], 100.0) for at in (0, 2)], axis=0)
    is_admissible = peaks.converged & ~has_spike & ~is_flat
    best = highest(peaks._replace(value=np.where(is_admissible, peaks.value, -np.inf)), len(batch))
    if likelihood.batch is not batch and best.value[0] > -np.inf:
        rough, likelihood = likelihood.curves(best.point), CompetingLikelihood(batch)
        best = climb(likelihood, likelihood.locate(rough)[None], 1e-7)

    is_ordered = best.point[:, :1] <= best.point[:, 2:3]
    curves = likelihood.curves(np.where(is_ordered, best.point, best.point[:, [2, 3, 0, 1]]))
    gain = log_likelihood(curves, batch) - log_likelihood(single.curves, batch)
    half = single.curves.log_scale + np.log(2) / single.curves.shape, single.curves.shape
    fields = np.where((best.value > -np.inf) & (gain > 1e-6), list(vars(curves).values()), half * 2)
    return Estimate(CompetingCurves(*fields), single.status)
