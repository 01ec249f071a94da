"""The Poisson GLM, fitted by statsmodels.

statsmodels takes a column for redundant if it is tiny beside another, as the intercept is beside the square
of a count of cycles. So the maximum is found on an orthonormal basis Q of the design X = QR. The
coefficients of X are R^-1 times those of Q, and the fitted means are the same.
"""

from __future__ import annotations

import warnings
from typing import Any

import numpy as np
import pandas as pd
from lifelines.exceptions import ConvergenceError
from scipy import linalg

from lifelines_ext._types import Array


def orthonormal(matrix: Array) -> tuple[Array, Array]:
    """Q and R^-1 of the decomposition `matrix` = QR."""
    basis, triangle = np.linalg.qr(matrix)
    return basis, linalg.solve_triangular(triangle, np.eye(len(triangle)))


def _fit_glm(counts: Array, design: Any, exposure: Array, **options: Any) -> Any:
    """`GLM.fit`, for a design that is known to have full rank and a finite maximum."""
    from statsmodels.genmod.families import Poisson
    from statsmodels.genmod.generalized_linear_model import GLM
    from statsmodels.tools.sm_exceptions import PerfectSeparationWarning

    model = GLM(counts.copy(), design.copy(), Poisson(), exposure=exposure.copy())
    rows, terms = design.shape
    model.df_model, model.df_resid = terms - 1, rows - terms
    # The deviance, by which statsmodels judges convergence, has a rounding error in proportion to the counts.
    tolerance = max(1e-10, 1e-13 * counts.sum())
    with warnings.catch_warnings(), np.errstate(all="ignore"):
        # It takes any exact fit for separation, which has been ruled out.
        warnings.simplefilter("ignore", PerfectSeparationWarning)
        # Its rank check depends on the units; the rank has been checked on scaled columns.
        warnings.filterwarnings("ignore", "The design matrix is rank-deficient")
        return model.fit(tol=tolerance, **options)


class PoissonGLM:
    """The maximum-likelihood fit of log E[count] = log exposure + design @ coefficients."""

    def __init__(self, design: pd.DataFrame, counts: Array, exposure: Array) -> None:
        self.design, self.counts, self.exposure = design, counts, exposure
        basis, self.to_design = orthonormal(design.to_numpy())
        self.on_basis = _fit_glm(counts, basis, exposure, maxiter=300)
        if not self.on_basis.converged:
            raise ConvergenceError("The GLM did not converge. Look for covariates with a few extreme values.")
        self.coefficients = self.to_design @ self.on_basis.params
        self.means = np.asarray(self.on_basis.mu)

    def results(self, cov_type: str, groups: Array | None) -> Any:
        """statsmodels' fit on the user's own columns. It starts at the maximum, and QR drops no column."""
        results = _fit_glm(
            self.counts,
            self.design,
            self.exposure,
            start_params=self.coefficients,
            wls_method="qr",
            cov_type=cov_type,
            cov_kwds=None if groups is None else {"groups": groups.copy()},
        )
        results._results.get_hat_matrix_diag = self.on_basis.get_hat_matrix_diag
        results._results.get_influence = _Influence(self, results._results)
        return results


class _Influence:
    """`get_influence`, with the effect of leaving out each row taken from the orthonormal fit.

    statsmodels finds that effect, like the leverage, by a pseudo-inverse, which would drop a column.
    """

    def __init__(self, glm: PoissonGLM, results: Any) -> None:
        self.glm, self.results = glm, results

    def __call__(self, observed: bool = True) -> Any:
        influence = type(self.results).get_influence(self.results, observed)
        changes = self.glm.on_basis.get_influence(observed).d_params @ self.glm.to_design.T
        influence._cache = {"d_params": changes}
        return influence
