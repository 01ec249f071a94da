"""The conditional weight of a life regression, by importance sampling.

The weight is likelihood / sigma, flat in beta. Its quantiles are exact limits for complete and Type-II data
(Lawless 1982). In (log b, a) it is likelihood / b^terms.
"""

from __future__ import annotations

import functools
from typing import NamedTuple

import numpy as np
from scipy import linalg, special, stats

from lifelines_ext._types import Array
from lifelines_ext.core.quiet import quiet
from lifelines_ext.core.solvers.newton import Maximum
from lifelines_ext.regression.life.likelihood import RegressionLikelihood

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


def is_exact(likelihood: RegressionLikelihood) -> bool:
    """Whether every age is exact, and every level was complete or stopped at its last failure."""
    design = likelihood.design
    if design.has_late_entry or likelihood.intervals:
        return False
    if not np.isin(design.lower[~design.failed], design.lower[design.failed]).all():
        return False
    level = np.unique(design.basis.T.round(9), axis=0, return_inverse=True)[1].ravel()
    last_failure = np.zeros(level.max() + 1)
    np.maximum.at(last_failure, level[design.failed], design.lower[design.failed])
    return bool((design.failed | (design.lower == last_failure[level])).all())


@quiet()
def conditional_weight(likelihood: RegressionLikelihood, best: Maximum) -> WeightedPoints:
    """Draw from Student's t, placed by the weight's moments in a trial.

    The coordinates drawn are log b, and a less its regression on b, in which the weight is nearly elliptical.
    """
    peak, covariance = best.point[0], np.linalg.inv(-best.hessian[0])
    slope, terms = covariance[1:, 0] / covariance[0, 0], len(peak) - 1

    def weighed(mean: Array, spread: Array, count: int) -> tuple[Array, Array, Array]:
        standard, log_density = _student_points(count, len(peak))
        root = np.linalg.cholesky(spread)
        drawn = mean + standard @ root.T
        b = np.exp(drawn[:, :1])
        points = np.hstack([b, drawn[:, 1:] + peak[1:] + slope * (b - peak[0])])
        log_weight = (
            likelihood.values(points) - terms * drawn[:, 0] - log_density + np.log(root.diagonal()).sum()
        )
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
