"""The conditional weight of a life regression, by importance sampling.

The weight is likelihood / sigma, flat in beta. Its quantiles are exact limits for complete and Type-II data
(Lawless 1982). Under censoring by time it is multiplied by the root of the determinant of sigma^2 times the
expected information, which is the independence Jeffreys prior. In (log b, a) the plain weight is likelihood /
b^terms.
"""

from __future__ import annotations

import functools
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from scipy import linalg, special, stats

from lifelines_ext._types import Array
from lifelines_ext.core.quiet import quiet
from lifelines_ext.core.samples.batch import chunks
from lifelines_ext.core.solvers.newton import Maximum
from lifelines_ext.regression.life.likelihood import Design, RegressionLikelihood

_TRIAL_POINTS, _POINTS = 512, 4096
_FREEDOM = 5


class WeightedPoints(NamedTuple):
    """`points` are (draws, coordinates). `log_integral` is comparable between families on the same data."""

    points: Array
    weight: Array
    log_integral: float

    @property
    def effective_size(self) -> float:
        return float(1 / (self.weight @ self.weight))


@functools.cache
def _student_points(count: int, size: int) -> tuple[Array, Array]:
    """Sobol points of the multivariate Student's t, and their log density."""
    uniform = stats.qmc.Sobol(size + 1, seed=0).random(count)
    points = special.ndtri(uniform[:, 1:]) / np.sqrt(special.chdtri(_FREEDOM, uniform[:, :1]) / _FREEDOM)
    return points, stats.multivariate_t(np.zeros(size), df=_FREEDOM).logpdf(points)


@functools.cache
@quiet()
def _information_table(law: Any) -> tuple[Array, Array]:
    """One unit's information on (mu, sigma), times sigma^2, if it is censored at z: a grid of z, and (3,
    grid).

    With s = d log h / dz, it is the integral up to z of (s, 1 + z s)(s, 1 + z s)' f(z).
    """
    z = np.linspace(-30, 12, 2101)
    s = law.standard_hazard(z) + law.density_slopes(z)[0]
    integrands = np.array([s * s, s * (1 + z * s), (1 + z * s) ** 2]) * np.exp(law.log_density(z))
    return z, np.cumsum(integrands, axis=1) * (z[1] - z[0])


def _planned_stops(design: Design) -> tuple[Array, Array] | None:
    """The gradient of z at each distinct row and stopping time, and the units of each; None if none applies.

    A failed unit would have left with the last survivor at its conditions; if there is none, with the last of
    all. The plain weight is exact if every level was complete or stopped at a failure.
    """
    level = pd.DataFrame(design.basis.T.round(9)).groupby(list(range(len(design.basis)))).ngroup().to_numpy()
    last_failure, last_survivor = np.zeros((2, level.max() + 1))
    np.maximum.at(last_failure, level[design.failed], design.upper[design.failed])
    np.maximum.at(last_survivor, level[~design.failed], design.lower[~design.failed])
    if (design.failed | (design.lower == last_failure[level])).all():
        return None
    last = np.where(
        last_survivor >= last_failure, last_survivor, max(last_survivor.max(), last_failure.max())
    )
    stop = np.where(design.failed, last[level], design.lower)
    _, first, slot = np.unique(level + 1j * stop, return_index=True, return_inverse=True)
    return design.gradient_of_z(stop, first), np.bincount(slot, design.weight)


def _log_jeffreys_factor(law: Any, stops: tuple[Array, Array], points: Array) -> Array:
    """Half the log determinant of the expected information, over that of complete data."""
    (dz, units), (grid, table) = stops, _information_table(law)
    q, size = -dz[1:], len(dz)
    products = (q[:, None] * q).reshape(-1, len(units))

    def log_determinant(z: Array) -> Array:
        of_mu, of_both, of_sigma = (np.interp(z, grid, row) * units for row in table)
        information = np.empty((len(z), size, size))
        information[:, 0, 0] = of_sigma.sum(axis=1)
        information[:, 0, 1:] = information[:, 1:, 0] = of_both @ q.T
        information[:, 1:, 1:] = (of_mu @ products.T).reshape(len(z), size - 1, size - 1)
        return np.linalg.slogdet(information)[1]

    censored = np.concatenate(
        [log_determinant(points[some] @ dz) for some in chunks(len(points), len(units))]
    )
    return (censored - log_determinant(np.full((1, len(units)), np.inf))) / 2


@quiet()
def conditional_weight(likelihood: RegressionLikelihood, best: Maximum) -> WeightedPoints:
    """Draw from Student's t, placed by the weight's moments in a trial.

    The coordinates drawn are log b, and a less its regression on b, in which the weight is nearly elliptical.
    """
    peak, covariance = best.point[0], np.linalg.inv(-best.hessian[0])
    slope, terms = covariance[1:, 0] / covariance[0, 0], len(peak) - 1
    stops = _planned_stops(likelihood.design)

    def weighed(mean: Array, spread: Array, count: int) -> tuple[Array, Array, Array]:
        standard, log_density = _student_points(count, len(peak))
        root = np.linalg.cholesky(spread)
        drawn = mean + standard @ root.T
        b = np.exp(drawn[:, :1])
        points = np.hstack([b, drawn[:, 1:] + peak[1:] + slope * (b - peak[0])])
        log_weight = (
            likelihood.values(points) - terms * drawn[:, 0] - log_density + np.log(root.diagonal()).sum()
        )
        if stops is not None:
            log_weight += _log_jeffreys_factor(likelihood.law, stops, points)
        return drawn, points, np.where(np.isfinite(log_weight), log_weight, -np.inf)

    spread = linalg.block_diag(
        covariance[0, 0] / peak[0] ** 2, covariance[1:, 1:] - np.outer(slope, covariance[0, 1:])
    )
    # The factor 1 / b^terms moves the peak of log b down by so many variances.
    mean = np.append(np.log(peak[0]) - min(terms * spread[0, 0], 1.0), np.zeros(terms))
    drawn, _, log_weight = weighed(mean, 1.5 * spread, _TRIAL_POINTS)
    weight = special.softmax(log_weight)
    mean = weight @ drawn
    _, points, log_weight = weighed(mean, ((drawn - mean).T * weight) @ (drawn - mean) + spread / 10, _POINTS)
    weight = special.softmax(log_weight)
    kept = weight > 1e-10
    return WeightedPoints(points[kept], weight[kept], float(special.logsumexp(log_weight) - np.log(_POINTS)))
