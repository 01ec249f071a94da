"""Maximum likelihood for two Weibull populations.

The likelihood has no bound: one population can close in on a single failure. So the estimate is the highest
local maximum at which each population accounts for three failures or more and, if it accounts for k, has at
most k^2 times the shape of one Weibull through them all. Where there is none, it is that one Weibull.
"""

from __future__ import annotations

from typing import Any

import numpy as np
from scipy import special

from lifelines_ext._types import Array
from lifelines_ext.core.estimate import Estimate
from lifelines_ext.core.likelihood import Likelihood, climb, highest, log_likelihood
from lifelines_ext.core.quiet import quiet
from lifelines_ext.core.samples.batch import Batch
from lifelines_ext.core.samples.condensed import condense
from lifelines_ext.core.solvers.newton import Derivatives, Maximum, in_coordinate
from lifelines_ext.lifetimes.compound.curves import MixtureCurves
from lifelines_ext.lifetimes.compound.populations import Populations, is_spike, rough_life
from lifelines_ext.lifetimes.weibull.estimators.mle import weibull_mle

# The shares of the failures, earliest first, that each start gives to the first population.
_SPANS = [(0, 0.1), (0, 0.25), (0, 0.5), (0, 0.75), (0, 0.9), (0.25, 0.75), (0.5, 0.9), (0.1, 0.5)]
_SPANS += [(begin, begin + 0.16) for begin in np.arange(1, 11) * 0.084]


class MixtureLikelihood(Likelihood):
    """Coordinates: the log odds of the first population, then each one's log shape and level."""

    lower, upper = np.array([-30.0, -8, -np.inf, -8, -np.inf]), np.array([30.0, 16, np.inf, 16, np.inf])
    fixed = np.zeros(5, dtype=bool)

    def __init__(self, batch: Batch, fixed_shape: bool = False) -> None:
        self.batch, self.populations = batch, Populations(batch)

    @quiet()
    def curves(self, points: Array) -> MixtureCurves:
        shapes = np.exp(points[:, 1::2])
        scales = self.populations.centre[:, None] - points[:, 2::2] / shapes
        return MixtureCurves(
            special.expit(points[:, 0]), scales[:, 0], shapes[:, 0], scales[:, 1], shapes[:, 1]
        )

    def locate(self, curves: MixtureCurves) -> Array:
        lives = (curves.log_scale_1, curves.shape_1), (curves.log_scale_2, curves.shape_2)
        own = [
            part
            for scale, shape in lives
            for part in (np.log(shape), shape * (self.populations.centre - scale))
        ]
        return np.column_stack([special.logit(curves.share), *own])

    @quiet()
    def evaluate(self, points: Array, rows: Any = slice(None)) -> Derivatives:
        share = special.expit(points[:, 0])
        slope = share * (1 - share)
        derivatives = self.populations.derivatives(share, [points[:, 1:3], points[:, 3:]], rows)
        return in_coordinate(derivatives, slope, slope * (1 - 2 * share))


def _starts(populations: Populations) -> Array:
    """Each gives a span of the failures to one population, and the rest and the survivors to the other."""
    batch, starts = populations.batch, []
    survivors, total = np.maximum(batch.survivors, 0), batch.n_failures[:, None]
    so_far, failures = batch.failures.cumsum(axis=1), np.broadcast_to(batch.failures, batch.time.shape)
    for begin, end in _SPANS:
        own = np.clip(so_far, begin * total, end * total) - np.clip(
            so_far - failures, begin * total, end * total
        )
        share = (end - begin) * total[:, 0] / (total[:, 0] + survivors.sum(axis=1))
        lives = (
            rough_life(populations, own, 0.0),
            rough_life(populations, np.maximum(failures - own, 0), survivors),
        )
        starts.append(np.column_stack([special.logit(share), *lives]))
    return np.array(starts)


def _is_admissible(likelihood: MixtureLikelihood, peaks: Maximum, single_shape: Array) -> Array:
    """Mark the peaks at which neither population is a spike, and which are no mere plateau."""
    count, point = len(single_shape), peaks.point
    rows = np.arange(len(point)) % count
    first = likelihood.populations.failures_of_first(
        special.expit(point[:, 0]), [point[:, 1:3], point[:, 3:]], rows
    )
    failures = np.column_stack([first, likelihood.batch.n_failures[rows] - first])
    is_broad = ~is_spike(failures, np.exp(point[:, 1::2]), single_shape[rows, None])
    is_flat = np.any([peaks.is_flat(at, list(range(5)), 100.0) for at in (0, 1, 3)], axis=0)
    return peaks.converged & is_broad.all(axis=1) & ~is_flat


@quiet()
def weibull_mixture(batch: Batch) -> Estimate[MixtureCurves]:
    """The first population is the one of lower median. A share of 1 stands for one Weibull."""
    single, likelihood = weibull_mle(batch), MixtureLikelihood(condense(batch, 64))
    peaks = climb(likelihood, np.where(single.ok[:, None], _starts(likelihood.populations), np.nan), steps=60)
    values = np.where(_is_admissible(likelihood, peaks, single.curves.shape), peaks.value, -np.inf)
    best = highest(peaks._replace(value=values), len(batch))
    if likelihood.batch is not batch and best.value[0] > -np.inf:
        for finer in (condense(batch, 2048), batch):
            rough, likelihood = likelihood.curves(best.point), MixtureLikelihood(finer)
            best = climb(likelihood, likelihood.locate(rough)[None], 1e-7)
    medians = (np.log(np.log(2)) - best.point[:, 2::2]) / np.exp(best.point[:, 1::2])
    swapped = best.point[:, [0, 3, 4, 1, 2]] * [-1, 1, 1, 1, 1]
    curves = likelihood.curves(np.where(medians[:, :1] > medians[:, 1:], swapped, best.point))
    is_better = (best.value > -np.inf) & (
        log_likelihood(curves, batch) > log_likelihood(single.curves, batch)
    )
    one = np.ones(len(batch)), *[single.curves.log_scale, single.curves.shape] * 2
    curves = MixtureCurves(*np.where(is_better, list(vars(curves).values()), one))
    return Estimate(curves, single.status)
