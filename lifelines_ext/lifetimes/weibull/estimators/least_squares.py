"""Weibull fits to plotting positions: a line on the Weibull plot, or least squares on the CDF."""

from __future__ import annotations

import numpy as np

from lifelines_ext._types import Array
from lifelines_ext.core.estimate import Estimate, Status, flag, screen_failures, screen_input
from lifelines_ext.core.quiet import quiet
from lifelines_ext.core.samples.batch import Batch, chunks, row_dot, take_rows
from lifelines_ext.core.solvers.newton import Derivatives, maximise, symmetric
from lifelines_ext.lifetimes.kaplan_meier.estimators.ranks import rank_failures
from lifelines_ext.lifetimes.weibull.curves import WeibullCurves

WEIGHTINGS = (None, "binomial", "bergman")


def _line(x: Array, y: Array, weight: Array, regress: str) -> tuple[Array, Array, Array]:
    """Fit y = slope (x - crossing) by weighted least squares; return crossing, slope and r^2."""
    total = weight.sum(axis=1)
    x_mean, y_mean = row_dot(weight, x) / total, row_dot(weight, y) / total
    x, y = x - x_mean[:, None], y - y_mean[:, None]
    xx, xy, yy = row_dot(weight * x, x), row_dot(weight * y, x), row_dot(weight * y, y)
    slope = xy / xx if regress == "y" else yy / xy
    return x_mean - y_mean / slope, slope, xy * xy / (xx * yy)


def _screen(batch: Batch) -> Array:
    return screen_failures(batch, screen_input(batch, ranks=True), two_times=True)


@quiet()
def weibull_rank_regression(
    batch: Batch, regress: str = "y", positions: str = "benard", weighting: str | None = None
) -> Estimate[WeibullCurves]:
    """Regress y = log(-log(1 - F)) on x = log t, or x on y."""
    ranked = rank_failures(batch)
    share = ranked.positions(positions)
    hazard = -np.log1p(-share)
    weight = ranked.present
    if weighting == "binomial":
        weight = weight / np.sqrt(share * (1 - share))
    elif weighting == "bergman":
        weight = weight * ((1 - share) * hazard) ** 2
    largest = batch.time[:, -1:]
    crossing, shape, r_squared = _line(np.log(ranked.time / largest), np.log(hazard), weight, regress)
    status = flag(_screen(batch), ~np.isfinite(crossing + shape), Status.NOT_CONVERGED)
    return Estimate(WeibullCurves(crossing + np.log(largest[:, 0]), shape), status, {"r_squared": r_squared})


@quiet()
def weibull_least_squares(batch: Batch, positions: str = "mean") -> Estimate[WeibullCurves]:
    """Minimise the sum over failures of (F(t) - position)^2."""
    status, ranked = _screen(batch), rank_failures(batch)
    target, present = ranked.positions(positions), ranked.present
    x = np.log(ranked.time / batch.time[:, -1:])
    centre = row_dot(present, x) / present.sum(axis=1)
    x -= centre[:, None]
    # Relative to the positions' size, so that one tolerance serves 10 units and a billion.
    weight = present / row_dot(present * target, target)[:, None]

    def sums(points: Array, x: Array, target: Array, weight: Array) -> list[Array]:
        shape_x = np.exp(points[:, :1]) * x
        hazard = np.exp(np.minimum(shape_x + points[:, 1:], 6.5))
        residual, cdf_slope = target + np.expm1(-hazard), hazard * np.exp(-hazard)
        first = residual * cdf_slope
        second = first * (1 - hazard) - cdf_slope * cdf_slope
        terms = (
            residual * residual,
            first * shape_x,
            first,
            second * shape_x * shape_x,
            second * shape_x,
            second,
        )
        return [row_dot(weight, each) for each in terms]

    def objective(points: Array, rows: Array) -> Derivatives:
        cells = [take_rows(each, rows % len(batch)) for each in (x, target, weight)]
        blocks = [sums(points, *(each[:, part] for each in cells)) for part in chunks(x.shape[1], 4)]
        squares, by_shape, by_level, shape_twice, both, level_twice = np.sum(blocks, axis=0)
        hessian = symmetric(shape_twice + by_shape, both, level_twice)
        return -squares / 2, np.array([by_shape, by_level]).T, hessian

    # An outlying early failure makes a second minimum, so one start follows it and one discounts it.
    share = ranked.positions("benard")
    hazard = -np.log1p(-share)
    lines = [
        _line(x, np.log(hazard), present, "y"),
        _line(x, np.log(hazard), present * ((1 - share) * hazard) ** 4, "x"),
    ]
    start = np.vstack([np.column_stack([np.log(slope), -slope * crossing]) for crossing, slope, _ in lines])
    start[np.tile(status, 2) > 0] = np.nan
    best = maximise(objective, start, tolerance=1e-15)
    winner = best.value.reshape(2, -1).argmax(axis=0) * len(batch) + np.arange(len(batch))
    status = flag(status, best.is_flat(0, [0, 1], 1e-3)[winner], Status.NO_OPTIMUM)
    status = flag(status, ~best.converged[winner], Status.NOT_CONVERGED)
    shape = np.exp(best.point[winner, 0])
    return Estimate(
        WeibullCurves(np.log(batch.time[:, -1]) + centre - best.point[winner, 1] / shape, shape), status
    )
