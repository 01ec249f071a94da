"""Score tests of a life regression, for covariates that are not the levels of a test.

Each departure from the model adds theta u to a unit's standard value z = (log t - x'beta) / sigma:

- u = x z lets the shape depend on the covariate x;
- u = s(x), a natural cubic spline, bends the effect of x;
- u = s(z) bends the family's line on its probability paper.

The model's own parameters are the directions u = z and u = a term. So one pass over the rows, at the fit,
gives the scores and the information of them all, and nothing is fitted again.
"""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from scipy import linalg, special

from lifelines_ext._types import Array
from lifelines_ext.core.location_scale.likelihood import FAR, Law, density_terms, survival_terms
from lifelines_ext.core.quiet import quiet
from lifelines_ext.core.samples.batch import chunks
from lifelines_ext.core.samples.ties import is_later
from lifelines_ext.regression.life.fit import LifeRegression

_KNOTS_OF_AN_EFFECT, _KNOTS_OF_THE_FAMILY = (0.1, 0.5, 0.9), (0.05, 0.35, 0.65, 0.95)
# A direction with less than this share of its information left is in the model already.
_NEGLIGIBLE = 1e-8


def _spline(x: Array, knots: Array, slope: bool = False) -> Array:
    """The curved columns of a natural cubic spline, or their slopes, as (knots - 2, rows)."""
    beyond = np.maximum(x - knots[:, None], 0.0)
    powers = beyond * beyond * (3.0 if slope else beyond)
    differences = (powers[:-1] - powers[-1]) / (knots[-1] - knots[:-1, None])
    return (differences[:-1] - differences[-1:]) / (knots[-1] - knots[0])


class _Directions(NamedTuple):
    """The u that do not depend on z, the factors x of those that are x z, and the knots of s(z)."""

    shifts: Array
    stretches: Array
    knots: Array

    def at(self, z: Array, rows: Array) -> Array:
        return np.vstack([self.shifts[:, rows], self.stretches[:, rows] * z, _spline(z, self.knots)])

    def slopes(self, z: Array, rows: Array) -> Array:
        flat = np.zeros((len(self.shifts), len(rows)))
        return np.vstack([flat, self.stretches[:, rows], _spline(z, self.knots, slope=True)])


def _standardised(x: Array) -> Array:
    return (x - x.mean()) / x.std()


def _as_in_the_formula(x: Array, matrix: Array) -> Array:
    """The first term that rises or falls with x alone, such as its logarithm; failing that, x."""
    if any(np.array_equal(term, x) for term in matrix.T):
        return x
    _, first, slot = np.unique(x, return_index=True, return_inverse=True)
    for term in matrix.T:
        steps = np.diff(term[first])
        if ((steps > 0).all() or (steps < 0).all()) and np.array_equal(term[first][slot], term):
            return term
    return x


def _covariates(regression: LifeRegression) -> Iterator[tuple[Any, Array, Array]]:
    """Each covariate's name, the columns on which the shape may depend, and those that bend its effect."""
    straight = np.empty((0, len(regression.matrix)))
    for name in regression.covariates.columns:
        values = regression.data[name]
        if name in regression.covariates.levels:
            codes = pd.factorize(values)[0]
            yield name, 1.0 * (codes == np.arange(1, codes.max() + 1)[:, None]), straight
        elif np.ptp(x := values.to_numpy(float)) > 0:
            x = _standardised(_as_in_the_formula(x, regression.matrix))
            distinct = np.unique(x)
            bend = _spline(x, np.quantile(distinct, _KNOTS_OF_AN_EFFECT)) if len(distinct) > 2 else straight
            yield name, x[None], bend


@quiet()
def _scores_and_information(
    law: Law, directions: _Directions, z: Array, exact: Array, weight: Array
) -> tuple[Array, Array]:
    """Each row's scores as (directions, rows), and the observed information.

    `z` is that of each row's entry, lower bound and upper bound. A term g(z) of the log-likelihood adds g' u
    to the scores and -g'' u u' to the information. An exact failure also has the term log(1 + theta du/dz).
    """
    size = len(directions.shifts) + len(directions.stretches) + max(len(directions.knots) - 2, 0)
    scores, information = np.zeros((size, len(weight)), order="F"), np.zeros((size, size))
    entry, lower, upper = z

    def blocks(chosen: Array) -> Iterator[Array]:
        rows = np.flatnonzero(chosen)
        return (rows[block] for block in chunks(len(rows), 16))

    def add(rows: Array, u: Array, first: Array | float, second: Array | float) -> None:
        scores[:, rows] += first * u
        information[:] -= (u * (second * weight[rows])) @ u.T

    for rows in blocks(exact):
        add(rows, directions.at(lower[rows], rows), *density_terms(law, lower[rows])[1:])
        add(rows, directions.slopes(lower[rows], rows), 1.0, -1.0)
    for ages, chosen, sign in ((lower, ~exact, 1), (entry, True, -1)):
        for rows in blocks(chosen & (ages > -np.inf)):
            _, first, second = survival_terms(law, ages[rows])
            add(rows, directions.at(ages[rows], rows), sign * first, sign * second)
    for rows in blocks(~exact & (upper < np.inf)):
        # An interval adds log(1 - exp(-D)), where D is the fall of log R. Its slope is 1 / (exp(D) - 1).
        started = lower[rows] > -np.inf
        start, end = np.where(started, lower[rows], 0.0), upper[rows]
        at_start, at_end = np.array(survival_terms(law, start)) * started, survival_terms(law, end)
        u_start, u_end = directions.at(start, rows), directions.at(end, rows)
        odds = 1 / np.expm1(at_start[0] - at_end[0])
        add(rows, at_start[1] * u_start - at_end[1] * u_end, odds, -odds * (1 + odds))
        add(rows, u_start, 0.0, odds * at_start[2])
        add(rows, u_end, 0.0, -odds * at_end[2])
    return scores, information


def _score_test(score: Array, variances: tuple[Array, Array], sizes: Array) -> tuple[float, int]:
    """The statistic and its degrees of freedom, in the directions that the model does not hold already."""
    scatter, information = (variance / np.outer(sizes, sizes) for variance in variances)
    values, vectors = np.linalg.eigh(scatter)
    free = vectors[:, values > _NEGLIGIBLE]
    score = score / sizes @ free
    by_scatter = score @ (score / values[values > _NEGLIGIBLE])
    information = free.T @ information @ free
    # With late entry the information need not be positive.
    if not len(score) or np.linalg.eigvalsh(information)[0] <= 0:
        return float(by_scatter), len(score)
    by_information = score @ np.linalg.solve(information, score)
    return float(min(by_scatter, by_information)), len(score)


@quiet()
def departure_tests(regression: LifeRegression) -> pd.DataFrame:
    """Test each covariate's shape and straightness, and the best-supported family.

    The scores' variance is estimated by their own scatter, and by the information. With few failures either
    can come out too small, so the smaller of the two statistics is taken.

    With robust errors the scatter is that between clusters, and weights are sampling weights. So are
    fractional weights always. Otherwise they are counts.
    """
    best, sample = regression.best, regression.sample
    weight, (lower, upper) = sample.case_weights, sample.bounds()
    units = None if regression.clusters is None else regression.clusters.numbers
    if units is None and (weight % 1).any():
        units = np.arange(len(weight))
    if units is not None:
        weight = weight / weight.mean()
    ages = np.array([np.zeros(len(lower)) if sample.entry is None else sample.entry, lower, upper])
    z = (np.log(ages) - regression.matrix @ best.coefficients) / best.sigma
    z, failed = np.where(ages < np.inf, np.minimum(z, FAR), np.inf), upper < np.inf
    knots = np.quantile(z[2, failed], _KNOTS_OF_THE_FAMILY, weights=weight[failed], method="inverted_cdf")

    covariates = list(_covariates(regression))
    terms = best.likelihood.design.to_terms.T @ regression.matrix.T
    directions = _Directions(
        np.vstack([terms, *(bend for _, _, bend in covariates)]),
        np.vstack([np.ones(len(weight)), *(stretch for _, stretch, _ in covariates)]),
        knots[np.diff(knots, prepend=-np.inf) > 1e-9],
    )
    scores, information = _scores_and_information(
        best.likelihood.law, directions, z, ~is_later(upper, lower), weight
    )
    if units is None:
        scatter = (scores * weight) @ scores.T
    else:
        totals = np.array([np.bincount(units, each * weight) for each in scores])
        scatter = totals @ totals.T

    # What is left of each direction once the model's own parameters have been estimated.
    own = [*range(len(terms)), len(directions.shifts)]
    efficient = np.eye(len(scores))
    efficient[:, own] -= linalg.lstsq(information[np.ix_(own, own)], information[own])[0].T
    score, sizes = efficient @ (scores @ weight), np.sqrt(np.diag(scatter)) + np.finfo(float).tiny ** 0.25
    scatter, information = (efficient @ variance @ efficient.T for variance in (scatter, information))

    bends = [f"linear effect: {name}" for name, _, bend in covariates for _ in bend]
    shapes = [f"common shape: {name}" for name, stretch, _ in covariates for _ in stretch]
    family = ["family"] * max(len(directions.knots) - 2, 0)
    labels = np.array([""] * len(terms) + bends + [""] + shapes + family)
    tests = {}
    for name in dict.fromkeys([*shapes, *bends, "family"]):
        at = np.flatnonzero(labels == name)
        block = np.ix_(at, at)
        tests[name] = _score_test(score[at], (scatter[block], information[block]), sizes[at])
    table = pd.DataFrame(tests.values(), pd.Index(tests, name="assumption"), ["statistic", "df"])
    table = table[(table["df"] > 0) | (table.index == "family")]
    return table.assign(p=special.chdtrc(table["df"].where(table["df"] > 0), table["statistic"]))
