"""The likelihood of every log-location-scale family, and its maximum.

With x the log time, measured from the central failure, a unit's standard value is z = level + shape x.
Without late entry the log-likelihood is concave in (level, shape), under any censoring and weights.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np

from lifelines_ext._types import Array
from lifelines_ext.distributions.curves import quiet
from lifelines_ext.distributions.location_scale import LocationScaleCurves
from lifelines_ext.estimators.result import Estimate, Status, flag, screen_failures
from lifelines_ext.estimators.solvers import Derivatives, maximise, symmetric
from lifelines_ext.samples.batch import Batch, chunks, row_dot, take_rows
from lifelines_ext.samples.condensed import condense

Law = type[LocationScaleCurves]
# Beyond this z, the Weibull's hazard would overflow.
_FAR = 300.0


def _density_terms(law: Law, z: Array) -> Derivatives:
    return law.log_density(z), *law.density_slopes(z)


def _survival_terms(law: Law, z: Array) -> Derivatives:
    hazard = law.standard_hazard(z)
    return law.log_survival(z), -hazard, -hazard * (hazard + law.density_slopes(z)[0])


class _Cells(NamedTuple):
    """Log times that enter the likelihood alike: as failures, or as ages survived."""

    terms: Callable[[Law, Array], Derivatives]
    x: Array
    weight: Array


def _sums(x: Array, weight: Array, terms: Sequence[Array]) -> Array:
    """The total, then its derivatives in shape, level, shape twice, both, and level twice."""
    value, first, second = terms
    bend = second * x
    parts = value, first * x, first, bend * x, bend, second
    return (
        np.vecdot(np.array(parts), weight)
        if bend.size <= 256
        else np.array([row_dot(p, weight) for p in parts])
    )


class LocationScaleLikelihood:
    """Coordinates: log shape, and the level. Values leave out a constant that depends on the unit."""

    lower, upper = np.array([-16.0, -np.inf]), np.array([30.0, np.inf])

    @quiet()
    def __init__(self, law: Law, batch: Batch, fixed_shape: bool = False) -> None:
        self.law, self.batch, self.fixed = law, batch, np.array([fixed_shape, False])
        self.centre = batch.mean_log_failure
        exact, self.intervals = batch.failures, None
        if batch.upper is not None:
            inside = np.where(batch.upper > batch.time, batch.failures, 0.0)
            exact, used = exact - inside, inside.any(axis=0)
            self.intervals = (
                self._x(batch.time[:, used]),
                self._x(batch.upper[:, used]),
                batch.time[:, used] > 0,
                inside[:, used],
            )
        self.exact = exact.sum(axis=1)
        kinds = [
            (_density_terms, batch.time, exact),
            (_survival_terms, batch.time, batch.survivors * (batch.time > 0)),
        ]
        if batch.entry is not None:
            kinds.append((_survival_terms, batch.entry, -batch.weight * (batch.entry > 0)))
        self.cells = []
        for terms, time, weight in kinds:
            used = weight.any(axis=0)
            x, weight = self._x(time.compress(used, axis=1)), weight.compress(used, axis=1)
            # Long rows go block by block, to stay in cache.
            self.cells += [_Cells(terms, x[:, block], weight[:, block]) for block in chunks(x.shape[1], 4)]

    def _x(self, time: Array) -> Array:
        return np.where(time > 0, np.log(time) - self.centre[:, None], 0.0)

    def curves(self, points: Array) -> LocationScaleCurves:
        shape = np.exp(points[:, 0])
        return self.law(self.centre - points[:, 1] / shape, shape)

    def locate(self, curves: LocationScaleCurves) -> Array:
        return np.column_stack([np.log(curves.shape), curves.shape * (self.centre - curves.log_scale)])

    def sums(self, shape: Array, level: Array, rows: Any = slice(None)) -> Array:
        """The log-likelihood and its derivatives in (shape, level), in the order of `_sums`."""
        exact, shapes, levels = take_rows(self.exact, rows), shape[:, None], level[:, None]
        total = np.zeros((6, len(shape)))
        total[0], total[1] = exact * np.log(shape), exact / shape
        total[3] = total[1] / -shape
        for terms, x, weight in self.cells:
            x = take_rows(x, rows)
            total += _sums(x, take_rows(weight, rows), terms(self.law, np.minimum(levels + shapes * x, _FAR)))
        if self.intervals is not None:
            total += self._interval_sums(shapes, levels, *(take_rows(part, rows) for part in self.intervals))
        return total

    def _interval_sums(
        self, shape: Array, level: Array, start: Array, end: Array, started: Array, weight: Array
    ) -> Array:
        """log(R(start) - R(end)) is log R(start) + log(1 - exp(-drop)), `drop` being the fall of log R."""
        before = np.array(_survival_terms(self.law, np.minimum(level + shape * start, _FAR))) * started
        behind = np.array(_survival_terms(self.law, np.minimum(level + shape * end, _FAR)))
        drop = np.where(weight > 0, before[0] - behind[0], 1.0)
        odds = 1 / np.expm1(drop)
        total = _sums(start, weight, [before[0] + np.log(-np.expm1(-drop)), *before[1:] * (1 + odds)])
        total += _sums(end, weight, [np.zeros_like(drop), *behind[1:] * -odds])
        by_shape = before[1] * start - behind[1] * end
        by_level = before[1] - behind[1]
        bend = weight * odds * (1 + odds)
        total[3:] -= [
            row_dot(bend * one, other)
            for one, other in ((by_shape, by_shape), (by_shape, by_level), (by_level, by_level))
        ]
        return total

    @quiet()
    def evaluate(self, points: Array, rows: Any = slice(None)) -> Derivatives:
        shape = np.exp(points[:, 0])
        value, by_shape, by_level, shape_twice, both, level_twice = self.sums(shape, points[:, 1], rows)
        hessian = symmetric(shape * (by_shape + shape * shape_twice), shape * both, level_twice)
        return value, np.column_stack([shape * by_shape, by_level]), hessian

    def heights(self, points: Array) -> Array:
        if self.intervals is None:
            return self.values(np.exp(points[None, :, 0]), points[None, :, 1])[0]
        parts = chunks(len(points), self.batch.time.size)
        return np.concatenate([self.sums(np.exp(points[part, 0]), points[part, 1])[0] for part in parts])

    def values(self, shape: Array, level: Array) -> Array:
        """The log-likelihood alone, of right-censored samples, at points laid out as (samples, points)."""
        total = self.exact[:, None] * np.log(shape)
        for terms, x, weight in self.cells:
            function = self.law.log_density if terms is _density_terms else self.law.log_survival
            for block in chunks(shape.shape[1], x.size):
                z = level[:, block, None] + shape[:, block, None] * x[:, None]
                total[:, block] += row_dot(function(np.minimum(z, _FAR)), weight[:, None])
        return total


def _start(likelihood: LocationScaleLikelihood, shape: float | None) -> tuple[Array, Array]:
    """The shape and level that match a rough Weibull fit at the central failure."""
    batch, law, failures = likelihood.batch, likelihood.law, likelihood.batch.n_failures
    time, weight = batch.typical_time, batch.weight
    largest = time.max(axis=1, keepdims=True)
    depth = np.log(largest[:, 0]) - likelihood.centre
    rough = (1 + failures / weight.sum(axis=1)) / depth
    if batch.upper is not None or batch.entry is not None:
        # Any shape below the truth is a safe start: it gives every interval some probability.
        rough = 1 / np.clip(np.log(largest[:, 0] / np.where(weight > 0, time, np.inf).min(axis=1)), 1e-9, 10)
    rough = rough if shape is None else np.full(len(batch), shape)
    hazard = failures * np.exp(-rough * depth) / row_dot(weight, (time / largest) ** rough[:, None])
    level = law.standard_life(hazard)
    return rough * hazard / law.standard_hazard(level) if shape is None else rough, level


def _newton(
    likelihood: LocationScaleLikelihood, shape: Array, level: Array, steps: int = 9
) -> tuple[Array, Array]:
    """Plain Newton steps, which settle nearly every concave case. The shape is NaN where they do not."""
    # A lone sample drops its axis: NumPy's scalars cost a tenth of its arrays of one.
    rows = 0 if len(shape) == 1 else slice(None)
    for _ in range(steps):
        _, by_shape, by_level, shape_twice, both, level_twice = likelihood.sums(shape, level)[:, rows]
        determinant = shape_twice * level_twice - both * both
        shape_step = (both * by_level - level_twice * by_shape) / determinant
        level_step = -(by_level + both * shape_step) / level_twice
        moving = abs(shape_step / shape[rows]) + abs(level_step) > 1e-4
        shape, level = shape + shape_step, level + level_step
        if not np.count_nonzero(moving):
            break
    return np.where(moving | (shape <= 0), np.nan, shape), level


@quiet()
def location_scale_mle(batch: Batch, law: Law, fixed_shape: float | None = None) -> Estimate[Any]:
    """Maximise the likelihood of any family, under any censoring."""
    status = np.zeros(len(batch), dtype=int)
    status = screen_failures(batch, status) if fixed_shape is None else status
    likelihood = LocationScaleLikelihood(law, batch, fixed_shape is not None)
    small = condense(batch)
    if small is batch or batch.entry is not None or status[0]:
        shape, level = _start(likelihood, fixed_shape)
    else:
        log_shape, level = likelihood.locate(location_scale_mle(small, law, fixed_shape).curves).T
        shape = np.exp(log_shape)
    if fixed_shape is None and batch.entry is None and batch.upper is None:
        peak_shape, peak_level = _newton(likelihood, shape, level)
        settled = np.isfinite(peak_shape + peak_level)
        if (settled | (status > 0)).all():
            return Estimate(law(likelihood.centre - peak_level / peak_shape, peak_shape), status)
        shape, level = np.where(settled, [peak_shape, peak_level], [shape, level])
    start = np.where(status[:, None] == 0, np.column_stack([np.log(shape), level]), np.nan)
    scale = np.minimum(batch.n_failures, 1.0)
    best = maximise(
        likelihood.evaluate, start, likelihood.lower, likelihood.upper, likelihood.fixed, 1e-11 * scale
    )
    free = [0, 1] if fixed_shape is None else [1]
    runaway = best.is_flat(free[0], free, scale) | (best.point[:, 0] <= likelihood.lower[0])
    if fixed_shape is None:
        runaway |= best.is_flat(1, free, scale)
    status = flag(flag(status, runaway, Status.NO_OPTIMUM), ~best.converged, Status.NOT_CONVERGED)
    curves = likelihood.curves(best.point)
    if fixed_shape is not None:
        curves.shape[:] = fixed_shape  # exp(log(shape)) can be off in the last digit
    return Estimate(curves, status)
