"""The ways to find a life regression's limits and p-values, and the choice among them."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property
from typing import Any

import numpy as np
from scipy import special, stats

from lifelines_ext._types import Array
from lifelines_ext.core.fit import Fit
from lifelines_ext.core.likelihood import Likelihood
from lifelines_ext.core.limits.base import Draws, Limits, WeightedLimits
from lifelines_ext.core.limits.wald import WaldLimits
from lifelines_ext.core.location_scale.curves import LocationScaleCurves
from lifelines_ext.core.quiet import quiet
from lifelines_ext.core.samples.batch import chunks
from lifelines_ext.core.samples.lifetimes import Lifetimes
from lifelines_ext.core.solvers.newton import Derivatives
from lifelines_ext.lifetimes.average.limits import AverageLimits
from lifelines_ext.lifetimes.smooth.models import mle_model
from lifelines_ext.regression.life import root_limits
from lifelines_ext.regression.life.family import FamilyFit
from lifelines_ext.regression.life.many_rows import Drawn, Figure, limits_from_draws
from lifelines_ext.regression.life.root_search import RootSearch
from lifelines_ext.regression.life.signed_root import SignedRoot

# From this many failures a parameter, Wald's limits are as good as any.
_LARGE = 200
_NORMAL_DRAWS, _MOST_BY_DELTA = 4096, 50
# Draws do not resolve a tail area below this.
_LEAST_DRAWN_AREA = 0.001


class RegressionLimits:
    """What all the ways share. `fits` are the families', the best supported first.

    A row of terms need not be a real one: a contrast will do.
    """

    def __init__(self, fits: Sequence[FamilyFit], weights: Array) -> None:
        self.fits, self.weights, self.leader = fits, weights, fits[0]

    def of_family(self, fit: FamilyFit, row: Array) -> Limits:
        raise NotImplementedError

    def at(self, row: Array) -> Limits:
        """Of the life at one row."""
        return self._pooled([self.of_family(fit, row) for fit in self.fits])

    def _pooled(self, each: Sequence[Limits]) -> Limits:
        return each[0] if len(each) == 1 else _Average(each, self.weights)

    def at_rows(self, matrix: Array, given: Array, figure: Figure, points: Array, tail: float) -> Array:
        """Those of `at`, as (2, rows, points). `given` is each row's age."""
        each = [
            figure.limits(self.at(row), points, age, tail) for row, age in zip(matrix, given, strict=True)
        ]
        return np.reshape(each, (len(matrix), 2, len(points))).swapaxes(0, 1)

    def _errors(self, matrix: Array) -> Array:
        return np.sqrt(np.einsum("ri,ij,rj->r", matrix, self.leader.covariance[:-1, :-1], matrix))

    def _contrast(self, row: Array, error: float, tail: float) -> Array:
        estimate = row @ self.leader.coefficients
        # Limits are found for a positive quantity, which in standard errors cannot overflow.
        limits = self.at(row).of(
            lambda curves, _: np.exp((curves.log_scale[:, None] - estimate) / error), np.zeros(1), tail
        )
        return estimate + error * np.log(np.ravel(limits))

    @quiet()
    def contrasts(self, matrix: Array, tail: float) -> Array:
        """The limits of each row's x'beta, as (2, rows)."""
        rows = zip(matrix, self._errors(matrix), strict=True)
        return np.array([self._contrast(row, error, tail) if error else [0, 0] for row, error in rows]).T

    def _far_scores(self, matrix: Array) -> Array:
        """`scores`, for where the draws are too few."""
        return BySignedRoot(self.fits, self.weights).scores(matrix)

    @quiet()
    def scores(self, matrix: Array) -> Array:
        """For each row, the normal score of the level at which a limit of x'beta is 0."""
        each_row: list[Any] = [self.at(row).parts for row in matrix]
        areas = [sum(weight @ (curves.log_scale > 0) for curves, weight in parts) for parts in each_row]
        scores, furthest = special.ndtri(np.clip(areas, 0, 1)), -special.ndtri(_LEAST_DRAWN_AREA)
        if (is_far := np.abs(scores) > furthest).any():
            far = np.maximum(np.abs(self._far_scores(matrix[is_far])), furthest)
            scores[is_far] = np.copysign(far, scores[is_far])
        return scores

    def sigma(self, row: Array, tail: float) -> Array:
        """The limits of the leader's own, which are the same at every row."""
        limits = self.of_family(self.leader, row)
        return np.ravel(limits.of(lambda curves, _: 1 / curves.shape[:, None], np.zeros(1), tail))


class _Average(AverageLimits):
    """Its families are drawn only when a figure needs that."""

    def __init__(self, each: Sequence[Limits], weights: Array) -> None:
        self.each, self.weights, self.name = each, weights, f"{each[0].name}, averaged over the families"

    @cached_property
    def parts(self) -> Sequence[Draws]:
        drawn = zip((own.draws for own in self.each), self.weights, strict=True)
        return [Draws(curves, weight * share) for (curves, weight), share in drawn]


class _ByDraws(RegressionLimits):
    """One set of draws of all the coefficients serves every row."""

    def draws(self, fit: FamilyFit) -> Drawn:
        raise NotImplementedError

    def at_rows(self, matrix: Array, given: Array, figure: Figure, points: Array, tail: float) -> Array:
        families = [self.draws(fit) for fit in self.fits]
        return limits_from_draws(families, self.weights, matrix, given, figure, points, tail)


class ByConditionalWeight(_ByDraws):
    """Lawless's method, for complete and Type-II data."""

    def draws(self, fit: Any) -> Drawn:
        design, (points, weight, _) = fit.likelihood.design, fit.weighted
        return Drawn(fit.likelihood.law, design.coefficients(points), points[:, 0] / design.spread, weight)

    def of_family(self, fit: FamilyFit, row: Array) -> Limits:
        law, coefficients, shapes, weight = self.draws(fit)
        return WeightedLimits("conditional weight", Draws(law(coefficients @ row, shapes), weight))


class _NormalAtRow(Likelihood):
    """The normal approximation for one row's log scale and log sigma, in two independent coordinates."""

    lower, upper, fixed = np.full(2, -np.inf), np.full(2, np.inf), np.zeros(2, dtype=bool)

    def __init__(self, fit: FamilyFit, row: Array) -> None:
        self.law, self.centre = fit.likelihood.law, np.array([row @ fit.coefficients, np.log(fit.sigma)])
        jacobian = np.array([np.append(row, 0.0), np.append(0 * row, 1 / fit.sigma)])
        self.root = np.linalg.qr((jacobian @ np.linalg.cholesky(fit.covariance)).T)[1]
        self.size = np.abs(self.root).max()

    def curves(self, points: Array) -> LocationScaleCurves:
        log_scale, log_sigma = (self.centre + points @ self.root / self.size).T
        return self.law(log_scale, np.exp(-log_sigma))

    def locate(self, curves: Any) -> Array:
        return np.zeros((1, 2))

    def evaluate(self, points: Array, rows: Any = None) -> Derivatives:
        information = np.tile(np.eye(2), (len(points), 1, 1)) / self.size**2
        return -(points**2).sum(axis=1) / (2 * self.size**2), -points / self.size**2, -information


class ByWald(_ByDraws):
    """Normal in beta and log sigma."""

    def draws(self, fit: FamilyFit) -> Drawn:
        scores = special.ndtri(stats.qmc.Sobol(len(fit.covariance), seed=0).random(_NORMAL_DRAWS))
        steps = scores @ np.linalg.cholesky(fit.covariance).T
        shapes = np.exp(-steps[:, -1] / fit.sigma) / fit.sigma
        weight = np.full(_NORMAL_DRAWS, 1 / _NORMAL_DRAWS)
        return Drawn(fit.likelihood.law, fit.coefficients + steps[:, :-1], shapes, weight)

    def of_family(self, fit: FamilyFit, row: Array) -> Limits:
        return WaldLimits(_NormalAtRow(fit, row), fit.curves(row[None]))

    def at_rows(self, matrix: Array, given: Array, figure: Figure, points: Array, tail: float) -> Array:
        """The draws are quicker than the delta method for many rows, and agree with it in a large sample."""
        way = RegressionLimits if len(matrix) <= _MOST_BY_DELTA and not is_large(self.leader) else _ByDraws
        return way.at_rows(self, matrix, given, figure, points, tail)

    def _far_scores(self, matrix: Array) -> Array:
        return matrix @ self.leader.coefficients / self._errors(matrix)

    def scores(self, matrix: Array) -> Array:
        return self._far_scores(matrix) if len(self.fits) == 1 else super().scores(matrix)


class BySignedRoot(RegressionLimits):
    """r*, or with `is_modified` False the plain likelihood ratio."""

    def __init__(self, fits: Sequence[FamilyFit], weights: Array, is_modified: bool = True) -> None:
        super().__init__(fits, weights)
        self.roots = {fit: SignedRoot(fit.likelihood, fit.best, is_modified) for fit in fits}
        self.search = RootSearch(list(self.roots.values()), weights)

    def of_family(self, fit: FamilyFit, row: Array) -> Limits:
        return root_limits.RegionLimits(self.roots[fit], row)

    def at(self, row: Array) -> Limits:
        return root_limits.RootLimits(self.search, row, super().at(row))

    def at_rows(self, matrix: Array, given: Array, figure: Figure, points: Array, tail: float) -> Array:
        """At age 0, a life and R(t) are each fixed by a plane."""
        is_short = figure is Figure.CUMULATIVE_HAZARD and len(points) <= root_limits.MOST_TIMES
        by_plane = (given == 0) & (figure is Figure.LIFE or is_short)
        find = root_limits.cumulative_hazard_limits if is_short else root_limits.life_limits
        limits = np.empty((2, len(matrix), len(points)))
        limits[:, by_plane] = find(self.search, matrix[by_plane], points, tail)
        limits[:, ~by_plane] = self._by_regions(matrix[~by_plane], given[~by_plane], figure, points, tail)
        return limits

    def _by_regions(self, matrix: Array, given: Array, figure: Figure, points: Array, tail: float) -> Array:
        limits = np.empty((2, len(matrix), len(points)))
        scores = [-special.ndtri(tail)] if len(self.fits) == 1 else root_limits.DRAWN_SCORES
        for block in chunks(len(matrix), 32):
            regions = [
                [root_limits.RegionLimits(root, row) for row in matrix[block]] for root in self.search.roots
            ]
            for of_one_family in regions:
                root_limits.find_extents(of_one_family, scores)
            for at in reversed(range(block.start, block.stop)):
                # A region is let go once it is used, since its draws are large.
                pooled = self._pooled([of_one_family.pop() for of_one_family in regions])
                limits[:, at] = figure.limits(pooled, points, given[at], tail)
        return limits

    def contrasts(self, matrix: Array, tail: float) -> Array:
        return root_limits.contrast_limits(self.search, matrix, tail)

    def scores(self, matrix: Array) -> Array:
        return root_limits.contrast_scores(self.search, matrix)

    def sigma(self, row: Array, tail: float) -> Array:
        axis, scores = np.eye(len(row) + 1)[[0, 0]], special.ndtri([1 - tail, tail])
        b = RootSearch([self.search.leader]).linear(axis, scores)
        with quiet():
            return self.leader.likelihood.design.spread / np.maximum(b, 0.0)


class ByOneSample(RegressionLimits):
    """With no covariate, the limits of the family's own fitter."""

    def __init__(self, fits: Sequence[FamilyFit], weights: Array, sample: Lifetimes) -> None:
        super().__init__(fits, weights)
        self.alone = {fit: Fit.of(mle_model(fit.family), sample) for fit in fits}

    def of_family(self, fit: FamilyFit, row: Array) -> Limits:
        return self.alone[fit].limits

    @quiet()
    def contrasts(self, matrix: Array, tail: float) -> Array:
        if len(self.fits) > 1:
            return super().contrasts(matrix, tail)
        at_scale = np.exp(self.leader.likelihood.law.log_survival(np.zeros(1)))
        return np.log(self.at(np.ones(1)).percentile(at_scale, tail)) * matrix.T

    def sigma(self, row: Array, tail: float) -> Array:
        alone = self.alone[self.leader]
        limits = np.array(alone.parameter_limits(tail))[:, 1]
        return limits if alone.model.parameters[1].name == "sigma_" else 1 / limits[::-1]


def is_large(fit: FamilyFit) -> bool:
    return fit.likelihood.design.failures >= _LARGE * (len(fit.coefficients) + 1)


def has_conditional_weight(fits: Sequence[FamilyFit], interval: str) -> bool:
    """Whether Lawless's method is asked for, is exact here, and is worth its time."""
    return interval == "auto" and not is_large(fits[0]) and all(fit.weighted is not None for fit in fits)


def choose_limits(
    fits: Sequence[FamilyFit], weights: Array, interval: str, one_sample: Lifetimes | None
) -> RegressionLimits:
    """`one_sample` holds the lives if there is no covariate."""
    if interval == "likelihood":
        return BySignedRoot(fits, weights, is_modified=False)
    if interval == "auto" and one_sample is not None:
        return ByOneSample(fits, weights, one_sample)
    if has_conditional_weight(fits, interval):
        return ByConditionalWeight(fits, weights)
    if interval == "wald" or is_large(fits[0]):
        return ByWald(fits, weights)
    return BySignedRoot(fits, weights)
