"""The maximum of a life regression's likelihood."""

from __future__ import annotations

import numpy as np

from lifelines_ext.core.quiet import quiet
from lifelines_ext.core.solvers.newton import Maximum, maximise
from lifelines_ext.regression.life.likelihood import RegressionLikelihood

# sigma may be this many times smaller than the scatter about a least-squares fit, before it counts as 0.
_LARGEST_B = 1e5
# With more rows of failures than this, the first steps are taken on a part of them.
_MANY_FAILURES = 20_000


@quiet()
def regression_mle(likelihood: RegressionLikelihood) -> Maximum:
    """Newton's method, from the least-squares fit moved so that about the right share of the units fail.

    The result has one row. It has not `converged` if the likelihood keeps rising in some direction.
    """
    design = likelihood.design
    share = min(design.failures / design.weight.sum(), 0.7)
    level = likelihood.law.standard_life(np.array([-np.log1p(-share)]))[0]
    # An outlier must not start far out in a tail.
    start = np.append(
        min(1.0, 6 / max(design.largest_residual, 1.0)),
        -level * (design.basis @ design.weight) / design.weight.sum(),
    )
    lower, upper = np.full(len(start), -np.inf), np.full(len(start), np.inf)
    lower[0], upper[0] = 1e-7, _LARGEST_B
    if design.failed.sum() > _MANY_FAILURES:
        rough = maximise(likelihood.thinned(16).evaluate, start[None], lower, upper, tolerance=1.0, steps=10)
        start = rough.point[0] if rough.converged[0] else start
    best = maximise(
        likelihood.evaluate, start[None], lower, upper, tolerance=1e-11 * min(design.failures, 1e3)
    )

    b = best.point[0, 0]
    in_relative_terms = np.append(b, np.ones(len(start) - 1))
    information = np.nan_to_num(-best.hessian[0] * np.outer(in_relative_terms, in_relative_terms))
    is_peak = lower[0] < b < upper[0] and np.linalg.eigvalsh(information)[0] > 1e-6 * min(
        design.failures, 1.0
    )
    return best._replace(converged=best.converged & is_peak)
