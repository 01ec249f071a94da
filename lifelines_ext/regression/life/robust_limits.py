"""A life regression's limits from the sandwich: Student's t in beta and log sigma."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from functools import cached_property

import numpy as np
from scipy import optimize, special, stats

from lifelines_ext._types import Array
from lifelines_ext.core.curves import Curves
from lifelines_ext.core.limits.base import Draws, Limits, Pair, Quantity, WeightedLimits
from lifelines_ext.core.quiet import quiet
from lifelines_ext.regression.life.family import FamilyFit
from lifelines_ext.regression.life.limits import RegressionLimits
from lifelines_ext.regression.life.many_rows import Drawn, Figure, limits_from_draws
from lifelines_ext.regression.life.sandwich import Sandwich

_DRAWS, _STEP = 4096, 1e-6
# The tails of Student's t would otherwise draw a sigma of 0 or infinity.
_FURTHEST_LOG_SIGMA = 30


class _Student:
    """One family. Its predictions all take the fewest degrees of freedom among the slopes, the mean row and
    sigma. The intercept's are left out, since they depend on where each covariate has its zero.
    """

    def __init__(self, sandwich: Sandwich, matrix: Array) -> None:
        self.sandwich, self.fit, self.matrix = sandwich, sandwich.fit, matrix
        self.name = "jackknife, with Student's t" if sandwich.clusters.small_sample else "sandwich"
        self.of_beta, self.of_log_sigma = sandwich.root[:-1], sandwich.root[-1] / self.fit.sigma

    @cached_property
    def _usual_freedom(self) -> Array:
        """That of each coefficient, of sigma, and of the mean row."""
        mean = np.average(self.matrix, axis=0, weights=self.fit.likelihood.design.weight)
        return self.sandwich.freedom(np.vstack([np.eye(len(mean) + 1), np.append(mean, 0.0)]))

    @cached_property
    def least_freedom(self) -> float:
        is_slope = np.ptp(self.matrix, axis=0) > 0
        with quiet():  # with no intercept, the mean row may be 0
            return float(np.nanmin(self._usual_freedom[np.append(is_slope, [True, True])]))

    def contrasts(self, matrix: Array) -> Array:
        """Each row's x'beta, its standard error and its degrees of freedom, as (3, rows)."""
        if np.array_equal(matrix, np.eye(len(self.of_beta))):
            freedom = self._usual_freedom[:-2]
        else:
            freedom = self.sandwich.freedom(np.pad(matrix, ((0, 0), (0, 1))))
        errors = np.linalg.norm(matrix @ self.of_beta, axis=1)
        return np.array([matrix @ self.fit.coefficients, errors, freedom])

    @quiet()
    def sigma(self, tail: float) -> Array:
        margin = stats.t.isf(tail, self._usual_freedom[-2]) * np.linalg.norm(self.of_log_sigma)
        return self.fit.sigma * np.exp([-margin, margin])

    @quiet()
    def delta_limits(self, matrix: Array, figure: Callable[[Curves], Array], tail: float) -> Array:
        """The delta method on the log of a figure, as (2, rows, points)."""
        law, sigma, centres = self.fit.likelihood.law, self.fit.sigma, matrix @ self.fit.coefficients

        def moved(location: float, log_sigma: float) -> Array:
            return figure(law(centres + location * sigma, np.full(len(centres), np.exp(-log_sigma) / sigma)))

        by_location = np.log(moved(_STEP, 0) / moved(-_STEP, 0)) / (2 * _STEP * sigma)
        by_log_sigma = np.log(moved(0, _STEP) / moved(0, -_STEP)) / (2 * _STEP)
        of_location = matrix @ self.of_beta
        error = np.sqrt(
            by_location**2 * np.square(of_location).sum(axis=1, keepdims=True)
            + 2 * by_location * by_log_sigma * (of_location @ self.of_log_sigma)[:, None]
            + by_log_sigma**2 * np.square(self.of_log_sigma).sum()
        )
        # An estimate of exactly 0 or infinity (at time 0, say) has no slope, and is its own limit.
        factor = np.exp(stats.t.isf(tail, self.least_freedom) * np.where(np.isfinite(error), error, 0.0))
        estimate = moved(0, 0)
        return np.array([estimate / factor, estimate * factor])

    @cached_property
    def drawn(self) -> Drawn:
        uniform = stats.qmc.Sobol(len(self.of_log_sigma) + 1, seed=0).random(_DRAWS)
        scores, freedom = special.ndtri(uniform[:, 1:]), self.least_freedom
        if np.isfinite(freedom):
            scores /= np.sqrt(special.chdtri(freedom, uniform[:, :1]) / freedom)
        log_ratio = np.clip(scores @ self.of_log_sigma, -_FURTHEST_LOG_SIGMA, _FURTHEST_LOG_SIGMA)
        return Drawn(
            self.fit.likelihood.law,
            self.fit.coefficients + scores @ self.of_beta.T,
            np.exp(-log_ratio) / self.fit.sigma,
            np.full(_DRAWS, 1 / _DRAWS),
        )

    def draws_at(self, row: Array) -> Draws:
        law, coefficients, shapes, weight = self.drawn
        return Draws(law(coefficients @ row, shapes), weight)


class _DeltaLimits(Limits):
    def __init__(self, family: _Student, row: Array) -> None:
        self.family, self.row, self.name = family, row, family.name

    def of(self, quantity: Quantity, points: Array, tail: float) -> Pair:
        lower, upper = self.family.delta_limits(self.row[None], lambda curves: quantity(curves, points), tail)
        return lower[0], upper[0]

    @property
    def draws(self) -> Draws:
        return self.family.draws_at(self.row)


class BySandwich(RegressionLimits):
    """One family's figures are bounded by the delta method, and those of an average by draws."""

    def __init__(
        self,
        fits: Sequence[FamilyFit],
        weights: Array,
        sandwiches: Mapping[FamilyFit, Sandwich],
        matrix: Array,
    ) -> None:
        super().__init__(fits, weights)
        self.families = {fit: _Student(sandwiches[fit], matrix) for fit in fits}

    def of_family(self, fit: FamilyFit, row: Array) -> Limits:
        family = self.families[fit]
        if len(self.fits) == 1:
            return _DeltaLimits(family, row)
        return WeightedLimits(family.name, family.draws_at(row))

    def at_rows(self, matrix: Array, given: Array, figure: Figure, points: Array, tail: float) -> Array:
        if len(self.fits) == 1:
            family = self.families[self.leader]
            return family.delta_limits(matrix, lambda curves: figure.of(curves, points, given[:, None]), tail)
        drawn = [family.drawn for family in self.families.values()]
        return limits_from_draws(drawn, self.weights, matrix, given, figure, points, tail)

    def _by_family(self, matrix: Array) -> Array:
        """The estimates, the errors and the degrees of freedom, as (3, rows, families)."""
        return np.stack([family.contrasts(matrix) for family in self.families.values()], axis=-1)

    def _lower_limit(self, estimates: Array, errors: Array, freedom: Array, tail: float) -> float:
        """Where the families' tail areas, each with its weight, add up to the tail."""
        if not errors.any():
            return 0.0
        own, unit = estimates + special.stdtrit(freedom, tail) * errors, errors[0]
        if len(own) == 1:
            return float(own[0])

        def excess(limit: float) -> float:
            return float(self.weights @ special.stdtr(freedom, (limit - estimates) / errors) - tail)

        return float(optimize.brentq(excess, own.min() - unit, own.max() + unit, xtol=1e-12 * unit))

    @quiet()
    def contrasts(self, matrix: Array, tail: float) -> Array:
        rows = list(zip(*self._by_family(matrix), strict=True))
        return np.array(
            [[sign * self._lower_limit(sign * each, *rest, tail) for each, *rest in rows] for sign in (1, -1)]
        )

    @quiet()
    def scores(self, matrix: Array) -> Array:
        estimates, errors, freedom = self._by_family(matrix)
        t = estimates / errors
        below, above = (
            special.logsumexp(stats.t.logcdf(sign * t, freedom), axis=1, b=self.weights) for sign in (-1, 1)
        )
        scores = np.where(below < above, -special.ndtri_exp(below), special.ndtri_exp(above))
        # Where the tail area is too small for a float, so is p.
        return np.where(np.isfinite(scores), scores, t[:, 0])

    def sigma(self, row: Array, tail: float) -> Array:
        return self.families[self.leader].sigma(tail)
