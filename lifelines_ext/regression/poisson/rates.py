"""A Poisson GLM, with limits for any linear predictor."""

from __future__ import annotations

from typing import Any

import numpy as np
import pandas as pd
from lifelines.exceptions import ConvergenceError
from scipy import special

from lifelines_ext._types import Array
from lifelines_ext.core.quiet import quiet
from lifelines_ext.regression.collinearity import refuse_collinear
from lifelines_ext.regression.poisson.glm import PoissonGLM, orthonormal
from lifelines_ext.regression.poisson.sandwich import Sandwich, sandwich
from lifelines_ext.regression.poisson.separation import Separation


class RateRegression:
    """log E[count] = log exposure + matrix @ coefficients, fitted on the rows that allow a finite fit.

    `fault` says why the standard errors mean nothing, if they do not.
    """

    def __init__(
        self,
        matrix: Array,
        names: list[str],
        counts: Array,
        exposure: Array,
        errors: str,
        clusters: Array | None,
        small_sample: bool,
    ) -> None:
        refuse_collinear(matrix, names)
        if not counts.any():
            raise ConvergenceError(
                "No failure was observed, so no effect can be estimated. PoissonFitter gives an upper "
                "limit for the rate."
            )
        self.separation = Separation(matrix, counts, exposure)
        rows, kept = ~self.separation.rows, self.separation.kept_columns
        if errors != "nonrobust" and rows.sum() <= len(kept):
            raise ValueError("Robust and clustered errors need more rows than coefficients.")
        self.groups = None if clusters is None else pd.factorize(clusters[rows])[0]
        if self.groups is not None and not self.groups.any():
            raise ValueError("`cluster_col` must hold at least two clusters with failures.")
        self.design = pd.DataFrame(matrix[rows][:, kept], columns=np.array(names)[kept])
        self.counts, self.exposure, self.errors = counts[rows], exposure[rows], errors
        self.coefficients, self.covariance = np.zeros(len(names)), np.zeros((len(names), len(names)))
        self.glm = PoissonGLM(self.design, self.counts, self.exposure)
        self.coefficients[kept], self.means = self.glm.coefficients, self.glm.means
        # In these coordinates the information is the identity, whatever the covariates' units.
        whitened, self.root = orthonormal(matrix[rows][:, kept] * np.sqrt(self.means)[:, None])
        spread = Sandwich(np.eye(len(kept)), np.full(len(kept), np.inf), "")
        if errors != "nonrobust":
            residuals = (self.counts - self.means) / np.sqrt(self.means)
            spread = sandwich(whitened, residuals, self.groups, self.root, small_sample)
        self.covariance[np.ix_(kept, kept)] = self.root @ spread.covariance @ self.root.T
        self.freedom, self.fault = np.full(len(names), spread.freedom.min()), spread.fault
        self.freedom[kept] = spread.freedom

    def statsmodels_results(self) -> Any:
        return self.glm.results(self.errors, self.groups)

    @quiet()
    def predict(self, matrix: Array) -> tuple[Array, Array]:
        """Linear predictors and their standard errors; infinite or NaN where they are not estimable."""
        limit = self.separation.limit(matrix)
        error = np.sqrt(np.einsum("ij,ij->i", matrix @ self.covariance, matrix))
        return matrix @ self.coefficients + limit, np.where(limit == 0, error, np.nan)

    def limits(self, matrix: Array, tail: float, freedom: Array | float) -> tuple[Array, Array]:
        """Wald limits of the linear predictors, or one-sided ones where a rate is estimated as 0."""
        estimate, error = self.predict(matrix)
        margin = -special.stdtrit(freedom, tail) * error
        lower, upper = estimate - margin, estimate + margin
        odd = ~np.isfinite(estimate)
        if odd.any():
            cases, case = np.unique(matrix[odd], axis=0, return_inverse=True)
            for limit, sign in ((lower, -1), (upper, 1)):
                ends = [self.separation.upper_log_rate(sign * row, self.coefficients, tail) for row in cases]
                limit[odd] = sign * np.array(ends)[case.ravel()]
        return lower, upper
