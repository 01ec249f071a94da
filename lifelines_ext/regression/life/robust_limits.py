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
        self.log_sigma_error = float(np.linalg.norm(self.of_log_sigma))
        self.mean_row = np.average(matrix, axis=0, weights=self.fit.likelihood.design.weight)

    @cached_property
    def _usual_freedom(self) -> Array:
        """That of each coefficient, of sigma, and of the mean row."""
        return self.sandwich.freedom(
            np.vstack([np.eye(len(self.mean_row) + 1), np.append(self.mean_row, 0.0)])
        )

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
    def _skew_of_log_sigma(self, tail: Array | float) -> Array:
        """What the upper limit of log sigma needs beyond Student's.

        A few clusters that happen to be alike give both a low sigma and a small error for it. As in a one-way
        analysis of variance, the clusters' means make up a share of the variance, and that share has
        chi-squared limits. The allowance is their excess over normal ones, which fades with more clusters.
        """
        freedom, row = self._usual_freedom[-1], self.mean_row
        if not np.isfinite(freedom):
            return np.zeros(np.shape(tail))
        design_effect = np.square(row @ self.of_beta).sum() / (row @ self.fit.covariance[:-1, :-1] @ row)
        share = min(design_effect * (freedom + 1) / len(self.matrix), 1.0)
        by_chi_squared = (
            np.log1p(share * (freedom / stats.chi2.ppf(tail, freedom) - freedom / (freedom + 1))) / 2
        )
        by_normal = -special.ndtri(tail) * share / np.sqrt(2 * freedom)
        return np.fmax(by_chi_squared - by_normal, 0.0)

    @quiet()
    def sigma(self, tail: float) -> Array:
        margin = stats.t.isf(tail, self._usual_freedom[-2]) * self.log_sigma_error
        return self.fit.sigma * np.exp([-margin, margin + self._skew_of_log_sigma(tail)])

    @quiet()
    def delta_limits(self, matrix: Array, figure: Callable[[Curves], Array], tail: float) -> Array:
        """The delta method on the log of a figure, as (2, rows, points).

        The limit on the side to which a larger sigma moves the figure allows for sigma's skew too.
        """
        law, sigma, centres = self.fit.likelihood.law, self.fit.sigma, matrix @ self.fit.coefficients

        def moved(location: float, log_sigma: float) -> Array:
            return figure(law(centres + location * sigma, np.full(len(centres), np.exp(-log_sigma) / sigma)))

        by_location = np.log(moved(_STEP, 0) / moved(-_STEP, 0)) / (2 * _STEP * sigma)
        by_log_sigma = np.log(moved(0, _STEP) / moved(0, -_STEP)) / (2 * _STEP)
        of_location = matrix @ self.of_beta
        error = np.sqrt(
            by_location**2 * np.square(of_location).sum(axis=1, keepdims=True)
            + 2 * by_location * by_log_sigma * (of_location @ self.of_log_sigma)[:, None]
            + (by_log_sigma * self.log_sigma_error) ** 2
        )
        margin, skew = (
            stats.t.isf(tail, self.least_freedom) * error,
            by_log_sigma * self._skew_of_log_sigma(tail),
        )
        steps = np.array([np.minimum(skew, 0) - margin, np.maximum(skew, 0) + margin])
        # An estimate of exactly 0 or infinity (at time 0, say) has no slope, and is its own limit.
        return moved(0, 0) * np.exp(np.where(np.isfinite(error), steps, 0.0))

    @cached_property
    def drawn(self) -> Drawn:
        uniform = stats.qmc.Sobol(len(self.of_log_sigma) + 1, seed=0).random(_DRAWS)
        scores, freedom = special.ndtri(uniform[:, 1:]), self.least_freedom
        if np.isfinite(freedom):
            scores /= np.sqrt(special.chdtri(freedom, uniform[:, :1]) / freedom)
        log_ratio = scores @ self.of_log_sigma
        skew = self._skew_of_log_sigma(stats.t.sf(log_ratio / self.log_sigma_error, freedom))
        log_ratio = np.where(log_ratio > 0, log_ratio + skew, log_ratio)
        log_ratio = np.clip(log_ratio, -_FURTHEST_LOG_SIGMA, _FURTHEST_LOG_SIGMA)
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
            [
                [
                    sign * self._lower_limit(sign * each, errors, freedom, tail)
                    for each, errors, freedom in rows
                ]
                for sign in (1, -1)
            ]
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
