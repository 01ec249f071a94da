"""The likelihood of log T = x'beta + sigma Z, from the same terms as that of one sample.

A unit's standard value is z = (log t - x'beta) / sigma. In b = 1 / sigma and a = beta / sigma it is linear,
and without late entry the log-likelihood is concave. To free it of all units, the design is made orthonormal,
and log time is replaced by its standardised residual y from a least-squares fit. A point is (b, a), and z = b
y - q'a.
"""

from __future__ import annotations

import copy
from collections.abc import Callable, Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np

from lifelines_ext._types import Array
from lifelines_ext.core.location_scale.likelihood import FAR, Law, density_terms, survival_terms
from lifelines_ext.core.quiet import quiet
from lifelines_ext.core.samples.batch import chunks
from lifelines_ext.core.samples.lifetimes import Lifetimes
from lifelines_ext.core.samples.ties import is_later
from lifelines_ext.core.solvers.newton import Derivatives
from lifelines_ext.regression.collinearity import column_sizes


class Design:
    """The rows' coordinates, which every family shares.

    Attributes
    ----------
    basis : (terms, rows)
        The orthonormal design q, scaled to a mean square of 1.
    to_terms : (terms, terms)
        Turns coefficients of `basis` into those of the user's terms.
    rough, spread
        The least-squares coefficients of log time on `basis`, and the residuals' standard deviation.
    lower, upper, entry
        Each row failed in (lower, upper], having entered at `entry`.
    """

    @quiet()
    def __init__(self, matrix: Array, sample: Lifetimes) -> None:
        self.lower, self.upper = sample.bounds()
        self.weight, self.entry = sample.case_weights, sample.entry
        self.failed = self.upper < np.inf
        self.failures = float(self.weight @ self.failed)
        self.has_late_entry = self.entry is not None and bool(self.entry.any())

        self.to_terms = np.diag(1 / column_sizes(matrix))
        self.basis = self.to_terms @ matrix.T
        for _ in range(2):  # by Cholesky's factor, twice if need be: as accurate as QR, and far quicker
            gram = (self.basis * self.weight) @ self.basis.T / self.weight.sum()
            step = np.linalg.inv(np.linalg.cholesky(gram + 1e-14 * np.eye(len(gram))))
            self.basis, self.to_terms = step @ self.basis, self.to_terms @ step.T
            if np.linalg.cond(gram) < 1e6:
                break
        log_time = np.log(np.where(self.failed, (self.lower + self.upper) / 2, self.lower))
        self.rough = self.basis @ (self.weight * log_time) / self.weight.sum()
        self.rough_log_life = self.rough @ self.basis
        residuals = log_time - self.rough_log_life
        self.spread = max(np.sqrt(np.average(residuals**2, weights=self.weight)), 1e-6)
        self.largest_residual = np.abs(residuals).max() / self.spread

    @quiet()
    def gradient_of_z(self, time: Array, rows: Array) -> Array:
        """(y, -q) of the chosen rows, as (coordinates, rows). An age of 0 gets y = 0, and is never used."""
        y = np.where(time[rows] > 0, np.log(time[rows]) - self.rough_log_life[rows], 0.0) / self.spread
        return np.vstack([y, -self.basis.take(rows, axis=1)])

    def coefficients(self, points: Array) -> Array:
        """beta, as (points, terms)."""
        return (self.rough + self.spread * points[:, 1:] / points[:, :1]) @ self.to_terms.T


class _Cells(NamedTuple):
    terms: Callable[[Law, Array], Derivatives]
    gradient: Array
    weight: Array
    rows: Array


class _Terms(NamedTuple):
    """(g, g', g'') of some terms g(z), as (points, rows).

    The rest of an interval's information is f v v', and `bend` holds f and v.
    """

    derivatives: Sequence[Array]
    dz: Array
    weight: Array
    rows: Array
    bend: tuple[Array, Array] | None = None


def _sums_of_products(factors: Array, left: Array, right: Array) -> Array:
    """For each point, the sum over rows of factor x left x right'. The rows lie along each last axis."""
    if len(factors) < len(left):
        return (factors[:, None] * left) @ right.T
    products = (left[:, None] * right).reshape(-1, left.shape[1])
    return (factors @ products.T).reshape(len(factors), len(left), len(right))


class RegressionLikelihood:
    """Values leave out `constant`, which turns the density of y into that of time."""

    def __init__(self, law: Law, design: Design) -> None:
        self.law, self.design = law, design
        self.is_exact = exact = ~is_later(design.upper, design.lower)
        kinds = [(density_terms, design.lower, exact, 1), (survival_terms, design.lower, ~design.failed, 1)]
        if design.entry is not None:
            kinds.append((survival_terms, design.entry, design.entry > 0, -1))
        self.cells = [
            _Cells(terms, design.gradient_of_z(time, rows), sign * design.weight[rows], rows)
            for terms, time, chosen, sign in kinds
            for rows in self._blocks(chosen)
        ]
        self.intervals: list[tuple[Array, ...]] = [
            (
                design.gradient_of_z(design.lower, rows),
                design.gradient_of_z(design.upper, rows),
                design.lower[rows] > 0,
                design.weight[rows],
                rows,
            )
            for rows in self._blocks(design.failed & ~exact)
        ]
        self.exact = float(design.weight @ exact)
        self.constant = -float(design.weight[exact] @ np.log(design.lower[exact] * design.spread))
        self.rows = len(design.weight)

    def thinned(self, step: int) -> RegressionLikelihood:
        """That of every so many rows, whose maximum is near the whole one's."""
        part = copy.copy(self)
        part.cells = [
            _Cells(terms, *(each[..., ::step].copy() for each in rest)) for terms, *rest in self.cells
        ]
        part.intervals = [tuple(each[..., ::step] for each in block) for block in self.intervals]
        part.exact = sum(cells.weight.sum() for cells in part.cells if cells.terms is density_terms)
        return part

    @staticmethod
    def _blocks(chosen: Array) -> list[Array]:
        """The chosen rows, in blocks that stay in cache."""
        rows = np.flatnonzero(chosen)
        return [rows[block] for block in chunks(len(rows), 8)]

    @quiet()
    def values(self, points: Array) -> Array:
        total = self.exact * np.log(points[:, 0])
        for some in chunks(len(points), min(self.rows, 8192)):
            for terms, gradient, weight, _ in self.cells:
                function = self.law.log_density if terms is density_terms else self.law.log_survival
                total[some] += function(np.minimum(points[some] @ gradient, FAR)) @ weight
            for start, end, started, weight, _ in self.intervals:
                at_start = self.law.log_survival(np.minimum(points[some] @ start, FAR)) * started
                at_end = self.law.log_survival(np.minimum(points[some] @ end, FAR))
                total[some] += (at_start + np.log(-np.expm1(at_end - at_start))) @ weight
        return total

    def _terms(self, points: Array) -> Iterator[_Terms]:
        """The log-likelihood block by block, apart from the log b of each exact failure."""
        for terms, dz, weight, rows in self.cells:
            yield _Terms(terms(self.law, np.minimum(points @ dz, FAR)), dz, weight, rows)
        for start, end, started, weight, rows in self.intervals:
            # log R(start) + log(1 - exp(-D)), where D is the fall of log R and o = 1 / (exp(D) - 1).
            at_start = np.array(survival_terms(self.law, np.minimum(points @ start, FAR))) * started
            at_end = np.array(survival_terms(self.law, np.minimum(points @ end, FAR)))
            odds = 1 / np.expm1(at_start[0] - at_end[0])
            d_fall = at_start[1][:, None] * start - at_end[1][:, None] * end
            bend = odds * (1 + odds), d_fall
            yield _Terms([at_start[0] - np.log1p(odds), *at_start[1:] * (1 + odds)], start, weight, rows)
            yield _Terms([np.zeros(odds.shape), *at_end[1:] * -odds], end, weight, rows, bend)

    @quiet()
    def evaluate(self, points: Array, rows: Any = None) -> Derivatives:
        """A term g(z) adds g' dz to the gradient, and g'' dz dz' to the Hessian; dz is the gradient of z."""
        value, gradient = self.exact * np.log(points[:, 0]), np.zeros(points.shape)
        hessian = np.zeros((*points.shape, points.shape[1]))
        gradient[:, 0], hessian[:, 0, 0] = self.exact / points[:, 0], -self.exact / points[:, 0] ** 2
        for some in chunks(len(points), min(self.rows, 8192)):
            for (g, first, second), dz, weight, _, bend in self._terms(points[some]):
                value[some] += g @ weight
                gradient[some] += (first * weight) @ dz.T
                hessian[some] += _sums_of_products(second * weight, dz, dz)
                if bend is not None:
                    factor, d_fall = bend
                    hessian[some] -= (d_fall * (weight * factor)[:, None]) @ d_fall.mT
        return value, gradient, hessian

    @quiet()
    def scores(self, point: Array) -> Array:
        """The gradient of one unit's log-likelihood at one point, as (coordinates, rows)."""
        scores = np.zeros((len(point), self.rows))
        scores[0] = self.is_exact / point[0]
        for (_, first, _), dz, weight, rows, _ in self._terms(point[None]):
            scores[:, rows] += np.sign(weight) * first * dz
        return scores

    @quiet()
    def information_terms(self, point: Array) -> tuple[Array, Array, Array]:
        """One unit's observed information is the sum of f v v' over its row's terms.

        Gives each term's row, its f, and its v as (coordinates, terms).
        """
        exact = np.flatnonzero(self.is_exact)
        along_b = np.eye(len(point), 1).repeat(len(exact), axis=1)
        terms = [(exact, np.full(len(exact), point[0] ** -2), along_b)]
        for (_, _, second), dz, weight, rows, bend in self._terms(point[None]):
            terms.append((rows, -np.sign(weight) * second[0], dz))
            if bend is not None:
                terms.append((rows, bend[0][0], bend[1][0]))
        rows, factors, vectors = (np.concatenate(each, axis=-1) for each in zip(*terms, strict=True))
        return rows, factors, vectors

    @quiet()
    def moments(self, factors: Array, points: Array) -> tuple[Array, Array]:
        """The sums over units of f l and of f s', where l is a unit's log-likelihood and s its score.

        `factors` holds each row's f, as (factors, rows). The first axis of each result runs over the points.
        """
        of_exact = factors @ (self.design.weight * self.is_exact)
        with_values = np.log(points[:, :1]) * of_exact
        with_scores = np.zeros((len(points), len(factors), points.shape[1]))
        with_scores[:, :, 0] = of_exact / points[:, :1]
        for some in chunks(len(points), min(self.rows, 8192)):
            for (g, first, _), dz, weight, rows, _ in self._terms(points[some]):
                weighted = factors[:, rows] * weight
                with_values[some] += g @ weighted.T
                with_scores[some] += _sums_of_products(first, weighted, dz)
        return with_values, with_scores
