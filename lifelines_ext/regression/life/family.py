"""One family's life regression."""

from __future__ import annotations

from functools import cached_property

import numpy as np
from lifelines.exceptions import ConvergenceError

from lifelines_ext._types import Array
from lifelines_ext.core.location_scale.curves import LocationScaleCurves
from lifelines_ext.core.location_scale.likelihood import Law
from lifelines_ext.lifetimes.smooth.models import LifetimeFamily
from lifelines_ext.regression.life.estimators import regression_mle
from lifelines_ext.regression.life.likelihood import Design, RegressionLikelihood
from lifelines_ext.regression.life.weight import WeightedPoints, conditional_weight, is_exact

# Beyond this many terms the weight is seldom sampled well, and beyond this many distinct rows it is too slow.
_MOST_TERMS, _MOST_ROWS = 16, 3000
_LEAST_EFFECTIVE_DRAWS = 300


class FamilyFit:
    """The maximum-likelihood fit of one family."""

    def __init__(self, family: LifetimeFamily, law: Law, design: Design) -> None:
        self.family = family
        self.likelihood = RegressionLikelihood(law, design)
        self.best = regression_mle(self.likelihood)
        if not self.best.converged[0]:
            raise ConvergenceError(
                "The data do not determine the fit: the failures lie exactly on it, or some level has no "
                "failure between two known ages. Use fewer terms, or merge levels."
            )
        self.coefficients = design.coefficients(self.best.point)[0]
        self.sigma = float(design.spread / self.best.point[0, 0])
        self.log_likelihood = float(self.best.value[0] + self.likelihood.constant)

    def curves(self, matrix: Array) -> LocationScaleCurves:
        """The life at each row of terms."""
        return self.likelihood.law(matrix @ self.coefficients, np.full(len(matrix), 1 / self.sigma))

    @property
    def jacobian(self) -> Array:
        """The derivatives of (beta, sigma) by the likelihood's coordinates."""
        design, (b, *a) = self.likelihood.design, self.best.point[0]
        of_beta = design.to_terms @ np.column_stack([-np.array(a) / b, np.eye(len(a))]) * self.sigma
        return np.vstack([of_beta, np.append(-self.sigma / b, np.zeros(len(a)))])

    @cached_property
    def covariance(self) -> Array:
        """The inverse observed information of (beta, sigma)."""
        return self.jacobian @ np.linalg.inv(-self.best.hessian[0]) @ self.jacobian.T

    @cached_property
    def weighted(self) -> WeightedPoints | None:
        """The conditional weight, where it is exact. With no spare failure it need not be finite."""
        likelihood, terms = self.likelihood, len(self.coefficients)
        if terms > _MOST_TERMS or likelihood.rows > _MOST_ROWS or likelihood.design.failures <= terms:
            return None
        if not is_exact(likelihood):
            return None
        weighted = conditional_weight(likelihood, self.best)
        return weighted if weighted.effective_size >= _LEAST_EFFECTIVE_DRAWS else None
