"""Limits for a unit with several independent causes of failure, from each cause's own weighted draws.

Pairing the draws as they stand fails when there are many causes. Each cause's limits lean a little to the
safe side, and those leanings add up while the causes' errors average out. Two corrections, both ours,
prevent that. Neither changes the limits of a lone cause.

1. A cause's draws expect about half a failure more than it had. The unit should get that half once.
2. A few failures leave a shape vague, and a sum of many vague hazards is too high away from the middle of
   the data. So the log shapes are taken to come from one normal distribution, whose mean and spread the
   causes estimate together: the usual hierarchical model. Shapes that clearly differ stay apart.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy import special, stats

from lifelines_ext._types import Array
from lifelines_ext.core.curves import Curves
from lifelines_ext.core.limits.base import DrawLimits, Draws
from lifelines_ext.core.location_scale.curves import LocationScaleCurves
from lifelines_ext.core.quiet import quiet
from lifelines_ext.core.samples.batch import Batch, chunks
from lifelines_ext.core.samples.condensed import condense
from lifelines_ext.lifetimes.modes.curves import SeriesCurves

_PAIRINGS = 4096
# The equally likely standard deviations of the causes' log shapes, from nearly alike to unrelated.
_SHAPE_SPREADS = np.array([0.1, 0.2, 0.4, 0.8, 1.6])


@quiet()
def _expected_failures(curves: Curves, sample: Batch) -> Array:
    """For each curve, the sum over the units of H(exit) - H(entry)."""
    sample = condense(sample, 8)
    ages, weight = sample.time[0], sample.weight[0]
    if sample.entry is not None:
        ages, weight = np.append(ages, sample.entry[0]), np.append(weight, -weight)
    blocks = chunks(len(ages), len(curves))
    return np.sum([curves.cumulative_hazard(ages[block]) @ weight[block] for block in blocks], axis=0)


class CauseDraws(NamedTuple):
    """A cause's draws, the failures that each of them expects, and those that there were."""

    draws: Draws
    expected: Array
    failures: float

    @classmethod
    def of(cls, draws: Draws, sample: Batch) -> CauseDraws:
        return cls(draws, _expected_failures(draws.curves, sample), sample.n_failures[0])


@quiet()
def _with_shared_allowance(cause: CauseDraws, causes: int) -> Draws:
    """Reweigh a cause's draws, so that they keep only their share of the extra failures that they expect.

    After r failures the expected number x is about Gamma(r + d). Weights x^-c make that Gamma(r + d - c).
    """
    draws, expected, failures = cause
    usable = np.isfinite(expected) & (expected > 0)
    expected, weight = expected[usable], draws.weight[usable]
    extra = np.clip(np.average(expected, weights=weight) - failures, 0.0, 1.0)
    weight = weight * expected ** (-extra * (1 - 1 / causes))
    return Draws(draws.curves.take(usable), weight / weight.sum())


def _log_shapes(curves: Curves) -> Array | None:
    """None if the curves have no shape, or a known one."""
    if isinstance(curves, LocationScaleCurves) and np.ptp(curves.shape) > 0:
        return np.log(curves.shape)
    return None


def _shape_populations(causes: Sequence[Draws], places: Array) -> Array:
    """The mean and spread of the log shapes, as (pairings, 2), at the given quantiles of their posterior.

    The mean has a flat prior. A cause's likelihood is the normal density of its log shape, averaged over
    its draws.
    """
    shaped = [(shapes, weight) for curves, weight in causes if (shapes := _log_shapes(curves)) is not None]
    if len(shaped) < 2:
        return np.tile([0.0, np.inf], (len(places), 1))
    centre = np.mean([weight @ shapes for shapes, weight in shaped])
    # The grid of means widens with the spread, so each point stands for a cell of that width.
    steps = np.linspace(-4, 4, 33)
    widths = np.hypot(_SHAPE_SPREADS, 0.3)
    means = (centre + np.outer(widths, steps)).ravel()
    spreads = np.repeat(_SHAPE_SPREADS, len(steps))
    log_posterior = np.repeat(np.log(widths), len(steps))
    for shapes, weight in shaped:
        distinct, slot = np.unique(shapes.round(2), return_inverse=True)
        log_density = -(((distinct - means[:, None]) / spreads[:, None]) ** 2) / 2 - np.log(spreads[:, None])
        log_posterior += special.logsumexp(log_density, b=np.bincount(slot, weight), axis=1)
    chosen = np.searchsorted(special.softmax(log_posterior).cumsum()[:-1], places)
    return np.column_stack([means[chosen], spreads[chosen]])


@quiet()
def _picked(draws: Draws, populations: Array, members: list[Array], places: Array) -> Curves:
    """One draw for each pairing: that at the given quantile of life, given the pairing's population of
    shapes. `members` lists the pairings of each population.
    """
    ranked = np.argsort(draws.curves.life(np.array([0.1]))[:, 0], kind="stable")
    curves, log_weight = draws.curves.take(ranked), np.log(draws.weight[ranked])
    if (shapes := _log_shapes(curves)) is None:
        return curves.take(np.searchsorted(np.exp(log_weight).cumsum()[:-1], places))
    chosen = np.empty(len(places), dtype=int)
    means, spreads = populations.T[..., None]
    weights = special.softmax(log_weight - ((shapes - means) / spreads) ** 2 / 2, axis=1)
    for weight, pairings in zip(weights, members, strict=True):
        chosen[pairings] = np.searchsorted(weight.cumsum()[:-1], places[pairings])
    return curves.take(chosen)


def series_limits(causes: Sequence[CauseDraws]) -> DrawLimits:
    """Pair the draws of the causes evenly by a Sobol sequence."""
    draws = [_with_shared_allowance(cause, len(causes)) for cause in causes]
    places = stats.qmc.Sobol(len(causes) + 1, seed=0).random(_PAIRINGS).T
    populations, slot = np.unique(_shape_populations(draws, places[-1]), axis=0, return_inverse=True)
    members = [np.flatnonzero(slot == number) for number in range(len(populations))]
    picked = [_picked(own, populations, members, at) for own, at in zip(draws, places, strict=False)]
    return DrawLimits("from each cause's limits", SeriesCurves.of(picked))
