"""The GLFR's limits come from its likelihood, whichever method gave the estimate."""

from __future__ import annotations

import functools

from lifelines_ext.core.estimate import Method
from lifelines_ext.core.fit import Fit
from lifelines_ext.core.general_limits import (
    CORRECTED_RATIO,
    PERCENTILE_BOOTSTRAP,
    PLAIN_RATIO,
    bootstrap_covariance,
    corrected_ratio,
)
from lifelines_ext.core.limits.base import Limits
from lifelines_ext.core.model import AUTO, LimitMethod

MLE_LIMITS = (CORRECTED_RATIO, PLAIN_RATIO, PERCENTILE_BOOTSTRAP)


@functools.lru_cache(maxsize=64)
def limits_beside(mle: Method) -> tuple[LimitMethod, ...]:
    """For another estimator: the limits of this MLE where it exists, and else a bootstrap."""

    def ratio(fit: Fit) -> Limits:
        return corrected_ratio(fit, mle(fit.batch).curves)

    def has_mle(fit: Fit) -> bool:
        return bool(mle(fit.batch).ok[0])

    return LimitMethod(AUTO, ratio, bootstrap_covariance, has_mle), PERCENTILE_BOOTSTRAP
