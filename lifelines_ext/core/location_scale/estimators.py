"""Maximum likelihood for any log-location-scale family."""

from __future__ import annotations

from typing import Any

import numpy as np

from lifelines_ext._types import Array
from lifelines_ext.core.estimate import Estimate, Status, flag, screen_failures
from lifelines_ext.core.likelihood import climb
from lifelines_ext.core.location_scale.likelihood import Law, LocationScaleLikelihood
from lifelines_ext.core.quiet import quiet
from lifelines_ext.core.samples.batch import Batch, row_dot
from lifelines_ext.core.samples.condensed import condense
from lifelines_ext.core.solvers.newton import maximise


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


def _start_with_late_entry(
    likelihood: LocationScaleLikelihood, stand_in: Batch, shape: float | None
) -> tuple[Array, Array]:
    """The peak for a large sample's stand-in, whose negative weights would mislead `_start`."""
    rough_shape, rough_level = _start(likelihood, shape)
    start = np.column_stack([np.log(rough_shape), rough_level])
    quick = LocationScaleLikelihood(likelihood.law, stand_in, shape is not None)
    peak = climb(quick, quick.locate(likelihood.curves(start))[None], steps=50)
    if not peak.converged[0]:
        return rough_shape, rough_level
    log_shape, level = likelihood.locate(quick.curves(peak.point)).T
    return np.exp(log_shape), level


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
    if small is batch or status[0]:
        shape, level = _start(likelihood, fixed_shape)
    elif batch.entry is not None:
        shape, level = _start_with_late_entry(likelihood, small, fixed_shape)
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
