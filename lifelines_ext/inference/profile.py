"""Likelihood-ratio limits point by point, for a model with too many parameters to trace its whole region."""

from __future__ import annotations

import numpy as np
from scipy import special

from lifelines_ext._types import Array
from lifelines_ext.distributions.curves import quiet
from lifelines_ext.estimators.solvers import Derivatives, by_differences, maximise
from lifelines_ext.inference.likelihood_region import LikelihoodLimits
from lifelines_ext.inference.limits import Pair, Quantity, in_blocks
from lifelines_ext.samples.batch import row_dot

# How firmly a quantity is held at its trial value, in units of the likelihood's own curvature.
_STIFFNESS = 30.0


class ProfileLimits(LikelihoodLimits):
    """The likelihood is maximised with the quantity's log held near a trial value by a penalty.

    The trial moves until the signed root of the likelihood ratio is the normal quantile.
    """

    @quiet()
    def of(self, quantity: Quantity, points: Array, tail: float) -> Pair:
        return in_blocks(lambda block: self._limits(quantity, block, tail), points, 4 * self._width)

    def _limits(self, quantity: Quantity, points: Array, tail: float) -> Pair:
        likelihood, goal = self.likelihood, -special.ndtri(tail) * self.stretch**0.5
        points, side = np.tile(points, 2), np.repeat([-1.0, 1.0], len(points))

        def logs(at: Array, rows: Array) -> Derivatives:
            def values(near: Array) -> Array:
                curves = likelihood.curves(near.reshape(-1, near.shape[2]))
                return np.log(quantity(curves, np.repeat(points[rows], near.shape[1])[:, None])).reshape(
                    len(near), -1
                )

            return by_differences(values, at, 2e-3)

        at = np.repeat(self.peak, len(points), axis=0)
        estimate, slope, _ = logs(at, np.arange(len(points)))
        error = np.sqrt(np.abs(row_dot(slope @ np.linalg.inv(-self.hessian), slope)))
        # A quantity of exactly 0 or infinity, such as the hazard up to time 0, is its own limit.
        active = np.flatnonzero(error > 0)
        trial, reach = goal * error, np.where(error > 0, np.inf, 0.0)
        short, long = np.zeros(len(points)), np.full(len(points), np.inf)

        def penalised(near: Array, rows: Array) -> Derivatives:
            own = active[rows]
            (value, gradient, hessian), (held, slope, bend) = likelihood.evaluate(near), logs(near, own)
            firmness = _STIFFNESS * (goal / trial[own]) ** 2
            miss = held - estimate[own] - side[own] * trial[own]
            hessian -= firmness[:, None, None] * (
                slope[:, :, None] * slope[:, None] + miss[:, None, None] * bend
            )
            return value - firmness * miss**2 / 2, gradient - (firmness * miss)[:, None] * slope, hessian

        for _ in range(14):
            if not len(active):
                break
            best = maximise(
                penalised, at[active], likelihood.lower, likelihood.upper, tolerance=1e-5, steps=80
            )
            root = np.sqrt(2 * np.maximum(self.height - likelihood.evaluate(best.point)[0], 1e-12))
            moved, inside = side[active] * (logs(best.point, active)[0] - estimate[active]), root < goal
            reach[active] = np.where(inside & (long[active] == np.inf), np.inf, moved)
            near = np.abs(root - goal) < 0.01
            reach[active[near]] = (moved * goal / root)[near]
            # Only a point inside the region is a start, so that the search keeps to the peak's own hill.
            at[active[inside]] = best.point[inside]
            short[active[inside]], long[active[~inside]] = trial[active[inside]], trial[active[~inside]]
            guess = trial[active] * np.clip(goal / root, 0.3, 3)
            trial[active] = np.where(
                (guess > short[active]) & (guess < long[active]), guess, (short + long)[active] / 2
            )
            active = active[~near]
        lower, upper = np.exp(estimate + side * np.where(np.isnan(reach), np.inf, reach)).reshape(2, -1)
        return lower, upper
