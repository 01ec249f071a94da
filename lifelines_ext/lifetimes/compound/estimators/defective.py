"""Maximum likelihood where only a share of the units can fail (Meeker 1987)."""

from __future__ import annotations

from typing import Any

import numpy as np

from lifelines_ext._types import Array
from lifelines_ext.core.estimate import Estimate, Status, flag, screen_failures
from lifelines_ext.core.likelihood import Likelihood, climb, highest
from lifelines_ext.core.quiet import quiet
from lifelines_ext.core.samples.batch import Batch
from lifelines_ext.core.samples.condensed import condense
from lifelines_ext.core.solvers.newton import Derivatives, in_coordinate
from lifelines_ext.lifetimes.compound.curves import DefectiveCurves
from lifelines_ext.lifetimes.compound.populations import Populations, rough_life

# From the second coordinates, in which the data pin the level down whatever the share, to the first.
_UNTILT = np.array([[1.0, 0, 0], [0, 1, 0], [-1, 0, 1]])


class DefectiveLikelihood(Likelihood):
    """Coordinates: log share, log shape, and the weak units' level plus log share."""

    lower = np.array([-40.0, -16, -np.inf])
    upper = np.array([0.0, 30, np.inf])
    fixed = np.zeros(3, dtype=bool)

    def __init__(self, batch: Batch, fixed_shape: bool = False) -> None:
        self.batch, self.populations = batch, Populations(batch)

    @quiet()
    def curves(self, points: Array) -> DefectiveCurves:
        shape = np.exp(points[:, 1])
        return DefectiveCurves(
            self.populations.centre - (points[:, 2] - points[:, 0]) / shape, shape, np.exp(points[:, 0])
        )

    @quiet()
    def locate(self, curves: DefectiveCurves) -> Array:
        level = curves.shape * (self.populations.centre - curves.log_scale)
        return np.column_stack([np.log(curves.share), np.log(curves.shape), level + np.log(curves.share)])

    @quiet()
    def evaluate(self, points: Array, rows: Any = slice(None)) -> Derivatives:
        share, life = np.exp(points[:, 0]), (points @ _UNTILT.T)[:, 1:]
        value, gradient, hessian = in_coordinate(
            self.populations.derivatives(share, [life], rows), share, share
        )
        return value, gradient @ _UNTILT, _UNTILT.T @ hessian @ _UNTILT


@quiet()
def weibull_defective(batch: Batch) -> Estimate[DefectiveCurves]:
    """Climb from the plain Weibull, from a fit to the failures alone, and from between."""
    status = screen_failures(batch, np.zeros(len(batch), dtype=int), two_times=True)
    likelihood = DefectiveLikelihood(condense(batch))
    small, survivors = likelihood.batch, np.maximum(likelihood.batch.survivors, 0)
    crude, starts = small.n_failures / (small.n_failures + survivors.sum(axis=1)), []
    for share in (np.ones(len(batch)), np.minimum(2 * crude, (1 + crude) / 2), crude):
        weak = np.nan_to_num((share - crude) / (1 - crude))[:, None]
        life = rough_life(likelihood.populations, small.failures, weak * survivors)
        starts.append(np.column_stack([np.log(share), life[:, 0], life[:, 1] + np.log(share)]))
    best = highest(climb(likelihood, np.where(status[:, None] == 0, starts, np.nan)), len(batch))
    if small is not batch:
        rough, likelihood = likelihood.curves(best.point), DefectiveLikelihood(batch)
        best = climb(likelihood, likelihood.locate(rough)[None])
    scale = np.minimum(batch.n_failures, 1.0)
    runaway = best.is_flat(1, [1, 2], scale) | best.is_flat(2, [1, 2], scale / (1 + best.point[:, 2] ** 2))
    status = flag(flag(status, runaway, Status.NO_OPTIMUM), ~best.converged, Status.NOT_CONVERGED)
    return Estimate(likelihood.curves(best.point), status)
