"""The likelihood of every log-location-scale family.

With x the log time, measured from the central failure, a unit's standard value is z = level + shape x. In
the textbook's terms the shape is 1 / sigma, and the level is (centre - mu) / sigma. A failure adds
log shape + log f(z), a survivor log R(z), an interval log(R(start) - R(end)), and a late entry -log R(z).
Without late entry the sum is concave in (level, shape), under any censoring and weights.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np

from lifelines_ext._types import Array
from lifelines_ext.core.likelihood import QuickValues
from lifelines_ext.core.location_scale.curves import LocationScaleCurves
from lifelines_ext.core.quiet import quiet
from lifelines_ext.core.samples.batch import Batch, chunks, row_dot, take_rows
from lifelines_ext.core.solvers.newton import Derivatives, symmetric

Law = type[LocationScaleCurves]
# Beyond this z, the Weibull's hazard would overflow.
FAR = 300.0


def density_terms(law: Law, z: Array) -> Derivatives:
    return law.log_density(z), *law.density_slopes(z)


def survival_terms(law: Law, z: Array) -> Derivatives:
    return law.log_survival_with_slopes(z)


class _Cells(NamedTuple):
    """Log times that enter the likelihood alike: as failures, or as ages survived."""

    terms: Callable[[Law, Array], Derivatives]
    x: Array
    weight: Array


def _sums(x: Array, weight: Array, terms: Sequence[Array]) -> Array:
    """Add up terms g(z) that are given with g' and g''. As z = level + shape x, each shape brings a factor x.

    The result is (6, points): the total, then its derivatives in shape, level, shape twice, both, and level
    twice.
    """
    value, first, second = terms
    second_by_x = second * x
    parts = value, first * x, first, second_by_x * x, second_by_x, second
    if second_by_x.size <= 256:  # one call is quicker for small arrays
        return np.vecdot(np.array(parts), weight)
    return np.array([row_dot(part, weight) for part in parts])


class LocationScaleLikelihood(QuickValues):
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
            (density_terms, batch.time, exact),
            (survival_terms, batch.time, batch.survivors * (batch.time > 0)),
        ]
        if batch.entry is not None:
            kinds.append((survival_terms, batch.entry, -batch.weight * (batch.entry > 0)))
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
            total += _sums(x, take_rows(weight, rows), terms(self.law, np.minimum(levels + shapes * x, FAR)))
        if self.intervals is not None:
            total += self._interval_sums(shapes, levels, *(take_rows(part, rows) for part in self.intervals))
        return total

    def _interval_sums(
        self, shape: Array, level: Array, start: Array, end: Array, started: Array, weight: Array
    ) -> Array:
        """The intervals' part of `sums`. `started` is False where an interval begins at time 0.

        With D = log R(start) - log R(end), an interval adds log R(start) + log(1 - exp(-D)). The second term
        has the derivative o = 1 / (exp(D) - 1) in D, and the second derivative -o (1 + o).
        """
        at_start = np.array(survival_terms(self.law, np.minimum(level + shape * start, FAR))) * started
        at_end = np.array(survival_terms(self.law, np.minimum(level + shape * end, FAR)))
        drop = np.where(weight > 0, at_start[0] - at_end[0], 1.0)
        odds = 1 / np.expm1(drop)
        total = _sums(start, weight, [at_start[0] + np.log(-np.expm1(-drop)), *at_start[1:] * (1 + odds)])
        total += _sums(end, weight, [np.zeros_like(drop), *at_end[1:] * -odds])
        by_shape = at_start[1] * start - at_end[1] * end
        by_level = at_start[1] - at_end[1]
        curvature = weight * odds * (1 + odds)
        total[3:] -= [
            row_dot(curvature * one, other)
            for one, other in ((by_shape, by_shape), (by_shape, by_level), (by_level, by_level))
        ]
        return total

    @quiet()
    def evaluate(self, points: Array, rows: Any = slice(None)) -> Derivatives:
        shape = np.exp(points[:, 0])
        value, by_shape, by_level, shape_twice, both, level_twice = self.sums(shape, points[:, 1], rows)
        hessian = symmetric(shape * (by_shape + shape * shape_twice), shape * both, level_twice)
        return value, np.column_stack([shape * by_shape, by_level]), hessian

    @quiet()
    def values(self, points: Array) -> Array:
        return self.on_grid(np.exp(points[None, :, 0]), points[None, :, 1])[0]

    def on_grid(self, shape: Array, level: Array) -> Array:
        """The log-likelihood alone, at points laid out as (samples, points)."""

        def standard(x: Array, block: slice) -> Array:
            return np.minimum(level[:, block, None] + shape[:, block, None] * x[:, None], FAR)

        total = self.exact[:, None] * np.log(shape)
        for terms, x, weight in self.cells:
            function = self.law.log_density if terms is density_terms else self.law.log_survival
            for block in chunks(shape.shape[1], x.size):
                total[:, block] += row_dot(function(standard(x, block)), weight[:, None])
        if self.intervals is not None:
            start, end, started, weight = self.intervals
            for block in chunks(shape.shape[1], start.size):
                at_start = self.law.log_survival(standard(start, block)) * started[:, None]
                fall = np.where(
                    weight[:, None] > 0, at_start - self.law.log_survival(standard(end, block)), 1.0
                )
                total[:, block] += row_dot(at_start + np.log(-np.expm1(-fall)), weight[:, None])
        return total
