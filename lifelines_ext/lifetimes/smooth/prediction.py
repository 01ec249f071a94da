"""Failures still to come, with the error of the estimate counted (Escobar and Meeker 1999)."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from scipy import special

from lifelines_ext._types import Array
from lifelines_ext.core.curves import CompoundCurves, Curves
from lifelines_ext.core.fit import Fit
from lifelines_ext.core.limits.base import Draws
from lifelines_ext.core.quiet import quiet
from lifelines_ext.core.samples.batch import chunks
from lifelines_ext.core.samples.condensed import condensed_ages
from lifelines_ext.core.solvers.roots import least_count


@quiet()
def _moments(curves: Curves, ages: Array, counts: Array, horizons: Array, cover: float) -> Array:
    """The sums of the units' chances to fail, and of their squares, as (2, horizons, curves)."""
    sums = np.zeros((2, len(horizons), len(curves)))
    for block in chunks(len(ages), len(curves)):
        accrued = curves.cumulative_hazard(ages[block])
        for at, horizon in enumerate(horizons):
            until = np.minimum(ages[block] + horizon, cover)
            ahead = np.maximum(curves.cumulative_hazard(until) - accrued, 0.0)
            # By a curve that has already reached 0, the unit fails at once.
            chance = np.where(accrued == np.inf, float(horizon > 0), -np.expm1(-ahead))
            sums[:, at] += chance @ counts[block], chance**2 @ counts[block]
    return sums


def expected_counts(curves: Curves, ages: Array, counts: Array, horizons: Array, cover: float) -> Array:
    """The failures that each curve expects, as (horizons, curves)."""
    return _moments(curves, ages, counts, horizons, cover)[0]


def expected_count(
    curve: Curves, ages: Array, counts: Array, horizons: Array, cover: float = np.inf
) -> Array:
    """A survivor of age x fails within h with chance 1 - R(x + h) / R(x), where x + h stops at `cover`."""
    is_slow = isinstance(curve, CompoundCurves) or curve.is_predictive
    units = condensed_ages(ages, counts, 64) if is_slow else (ages, counts)
    return expected_counts(curve, *units, horizons, cover)[:, 0]


@quiet()
def prediction_limits(
    parts: Sequence[Draws], ages: Array, counts: Array, horizons: Array, tail: float, cover: float = np.inf
) -> Array:
    """The limits of the count, as (2, horizons), from its distribution averaged over the draws.

    For one draw the count is a sum of binomials, which is taken as one binomial of that mean and variance.
    """
    units = condensed_ages(ages, counts, 16)
    means, squares = np.concatenate(
        [_moments(part.curves, *units, horizons, cover) for part in parts], axis=2
    )
    weight = np.concatenate([part.weight for part in parts])
    chances = np.minimum(squares / means, 1.0)
    # Rounding must not add a unit to those that there are.
    sizes = np.minimum(np.nan_to_num(means / chances) * (1 - 1e-12), counts.sum())

    def limits(size: Array, chance: Array) -> list[int]:
        def chance_of_more(count: int) -> float:
            able = size > count
            return (
                weight[able] @ special.betainc(count + 1.0, size[able] - count, chance[able]) / weight.sum()
            )

        return [least_count(chance_of_more, risk) for risk in (1 - tail, tail)]

    return np.array(list(map(limits, sizes, chances)), dtype=float).reshape(-1, 2).T


def survivors(fit: Fit) -> tuple[Array, Array]:
    """The ages of the units still running, and their number at each."""
    running = fit.batch.survivors[0] > 0
    return fit.batch.time[0, running], fit.batch.survivors[0, running]


def forecast_rows(fit: Fit, horizons: Array, ages: Array, counts: Array, tail: float, cover: float) -> Array:
    """The expected number of failures, and its prediction limits, as three rows."""
    ages, counts = ages[ages < cover], counts[ages < cover]
    limits = prediction_limits(fit.limits.parts, ages, counts, horizons, tail, cover)
    return np.vstack([expected_count(fit.curves, ages, counts, horizons, cover), limits])
