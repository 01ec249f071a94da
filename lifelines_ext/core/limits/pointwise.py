"""Likelihood-ratio limits point by point, for a model with too many parameters to trace its whole region.

With g the log of the quantity, a limit is the g at which the root of the likelihood ratio,
sqrt(2 (maximum - profile(g))), equals the normal quantile. The profile is found by the penalty method:
maximise log-likelihood - stiffness (g - target)^2 / 2, and move the target until the root is right.
"""

from __future__ import annotations

import numpy as np
from scipy import special

from lifelines_ext._types import Array
from lifelines_ext.core.limits.base import Pair, Quantity, in_blocks, in_order
from lifelines_ext.core.limits.likelihood_ratio import LikelihoodLimits
from lifelines_ext.core.quiet import quiet
from lifelines_ext.core.samples.batch import row_dot
from lifelines_ext.core.solvers.differences import by_differences
from lifelines_ext.core.solvers.newton import Derivatives, maximise
from lifelines_ext.exceptions import warn

# How firmly a quantity is held at its target, in units of the likelihood's own curvature.
_STIFFNESS = 30.0
# A target grows at most threefold a round, so a limit not passed by then is over a million times as far out
# as Wald's, and is taken as unbounded.
_GROWING_ROUNDS = 14
_MOST_ROUNDS = 50
_ROOT_TOLERANCE = 0.01
# Where the maximum jumps to another peak, the root jumps past its quantile. A bracket this narrow places the
# jump.
_JUMP_TOLERANCE = 0.01


class _Search:
    """The searches for many limits at once. Each has a point at which the quantity is asked for, and a side.

    Attributes
    ----------
    target
        How far from the estimate g is to be held, towards that side.
    inside, outside
        The furthest target known to lie inside the region, and the nearest known to lie outside.
    distance
        The limit's distance from the estimate; until it is found, one that is known to be too far.
    active
        The numbers of the searches that are not finished.
    """

    def __init__(
        self, limits: LikelihoodLimits, quantity: Quantity, points: Array, wanted_root: float
    ) -> None:
        self.likelihood, self.peak = limits.likelihood, limits.peak
        self.quantity, self.wanted_root = quantity, wanted_root
        self.points, self.side = np.tile(points, 2), np.repeat([-1.0, 1.0], len(points))
        self.rounds, count = 0, len(self.points)
        self.start = np.repeat(self.peak.point, count, axis=0)
        self.estimate, gradient, _ = self._log_quantity(self.start, np.arange(count))
        wald_error = np.sqrt(np.abs(row_dot(gradient @ np.linalg.inv(-self.peak.hessian), gradient)))
        self.target = wanted_root * wald_error
        self.inside, self.outside = np.zeros(count), np.full(count, np.inf)
        # A quantity of exactly 0 or infinity, such as the hazard up to time 0, is its own limit.
        self.active = np.flatnonzero(wald_error > 0)
        self.distance = np.where(wald_error > 0, np.inf, 0.0)

    def _log_quantity(self, coordinates: Array, searches: Array) -> Derivatives:
        def values(near: Array) -> Array:
            curves = self.likelihood.curves(near.reshape(-1, near.shape[2]))
            own_points = np.repeat(self.points[searches], near.shape[1])[:, None]
            return np.log(self.quantity(curves, own_points)).reshape(len(near), -1)

        return by_differences(values, coordinates, 2e-3)

    def _penalised(self, coordinates: Array, rows: Array) -> Derivatives:
        searches = self.active[rows]
        value, gradient, hessian = self.likelihood.evaluate(coordinates)
        g, g_gradient, g_hessian = self._log_quantity(coordinates, searches)
        stiffness = _STIFFNESS * (self.wanted_root / self.target[searches]) ** 2
        miss = g - self.estimate[searches] - self.side[searches] * self.target[searches]
        outer = g_gradient[:, :, None] * g_gradient[:, None]
        return (
            value - stiffness * miss**2 / 2,
            gradient - (stiffness * miss)[:, None] * g_gradient,
            hessian - stiffness[:, None, None] * (outer + miss[:, None, None] * g_hessian),
        )

    def advance(self) -> None:
        """Maximise at the present targets, and move them."""
        likelihood, active = self.likelihood, self.active
        self.rounds += 1
        best = maximise(
            self._penalised, self.start[active], likelihood.lower, likelihood.upper, tolerance=1e-5, steps=80
        ).point
        root = np.sqrt(2 * np.maximum(self.peak.log_likelihood - likelihood.evaluate(best)[0], 1e-12))
        moved = self.side[active] * (self._log_quantity(best, active)[0] - self.estimate[active])
        is_inside = root < self.wanted_root
        is_found = np.abs(root - self.wanted_root) < _ROOT_TOLERANCE

        self.distance[active[~is_inside]] = moved[~is_inside]
        self.distance[active[is_found]] = (moved * self.wanted_root / root)[is_found]
        # Only a point inside the region is a start, so that the search keeps to the peak's own hill.
        self.start[active[is_inside]] = best[is_inside]
        self.inside[active[is_inside]] = self.target[active[is_inside]]
        self.outside[active[~is_inside]] = self.target[active[~is_inside]]

        # The root is about in proportion to the distance. A guess that leaves the bracket gives way to
        # bisection.
        guess = self.target[active] * np.clip(self.wanted_root / root, 0.3, 3)
        low, high = self.inside[active], self.outside[active]
        is_trusted = (guess > low) & (guess < high) & (self.rounds < _GROWING_ROUNDS)
        self.target[active] = np.where(is_trusted, guess, (low + high) / 2)
        is_at_a_jump = low > (1 - _JUMP_TOLERANCE) * high
        is_unbounded = (high == np.inf) & (self.rounds >= _GROWING_ROUNDS)
        self.active = active[~(is_found | is_at_a_jump | is_unbounded)]


class PointwiseLimits(LikelihoodLimits):
    def percentile(self, survival: Array, tail: float) -> Pair:
        return in_order(super().percentile(survival, tail), -survival)

    def mission_hazard(self, times: Array, given: float, tail: float) -> Pair:
        return in_order(super().mission_hazard(times, given, tail), times)

    @quiet()
    def of(self, quantity: Quantity, points: Array, tail: float) -> Pair:
        cells = 4 * self.likelihood.batch.weight.shape[1]
        return in_blocks(lambda block: self._limits(quantity, block, tail), points, cells)

    def _limits(self, quantity: Quantity, points: Array, tail: float) -> Pair:
        search = _Search(self, quantity, points, -special.ndtri(tail) * self.bartlett_factor**0.5)
        while len(search.active) and search.rounds < _MOST_ROUNDS:
            search.advance()
        if len(search.active):
            warn("The search for a limit did not settle. The nearest value found beyond it is given.")
        distance = np.where(np.isnan(search.distance), np.inf, search.distance)
        lower, upper = np.exp(search.estimate + search.side * distance).reshape(2, -1)
        return lower, upper
