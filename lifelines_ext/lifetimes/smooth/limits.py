"""The ways to find the limits of a log-location-scale family."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import numpy as np

from lifelines_ext._types import Array
from lifelines_ext.core.estimate import screen_input
from lifelines_ext.core.fit import Fit
from lifelines_ext.core.general_limits import (
    CORRECTED_RATIO,
    PLAIN_RATIO,
    WALD,
    inverse_information,
    is_repeatable,
)
from lifelines_ext.core.limits.base import DrawLimits, Limits
from lifelines_ext.core.location_scale.conditional_weight import ConditionalWeight, Tilt, screen_conditional
from lifelines_ext.core.location_scale.limits import ConditionalLimits
from lifelines_ext.core.model import AUTO, LimitMethod


def pivotal_limits(fit: Fit) -> DrawLimits:
    """Turn the bootstrap's two pivots into draws of the parameters.

    The pivots, shape*/shape and shape* log(scale*/scale), do not depend on the truth when the data
    are complete or Type II and the estimator is equivariant. These limits are then exact, where
    percentile limits would double the small-sample bias.
    """
    bootstrap: Any = fit.bootstrap
    refits, population, fitted = bootstrap.refits, bootstrap.population, fit.curves
    pivots = np.array(
        [np.log(refits.shape / population.shape), refits.shape * (refits.log_scale - population.log_scale)]
    )
    # Thinned resamples scatter too much, but the bias of an inconsistent estimator does not shrink with n.
    lasting_bias = 0.0 if fit.is_consistent else pivots.mean(axis=1, keepdims=True)
    log_ratio, offset = lasting_bias + (pivots - lasting_bias) * bootstrap.shrink
    draws = type(fitted)(fitted.log_scale - offset / fitted.shape, fitted.shape * np.exp(-log_ratio))
    return DrawLimits(f"pivotal {bootstrap.name}", draws)


def _covariance_of_logs(fit: Fit) -> Array:
    return fit.bootstrap.covariance(fit.curves, fit.model.parameters, log_scale=True)


# For an estimator other than the MLE.
PIVOTAL_LIMITS = (LimitMethod(AUTO, pivotal_limits, _covariance_of_logs),)
# For the MLE, where no exact limits apply.
APPROXIMATE_LIMITS = (
    CORRECTED_RATIO,
    PLAIN_RATIO,
    WALD,
    LimitMethod(("bootstrap",), pivotal_limits, _covariance_of_logs, is_repeatable),
)


def _has_conditional_weight(fit: Fit) -> bool:
    return fit.batch.upper is None and not screen_conditional(fit.batch)[0]


def _is_censored_by_time(fit: Fit) -> bool:
    return fit.batch.upper is None and not screen_input(fit.batch)[0] and not fit.batch.stopped_at_failure[0]


def _by_quadrature(name: str, fit: Fit, tilt: Tilt) -> Limits:
    return ConditionalLimits(name, ConditionalWeight(fit.batch, fit.curves, tilt))


def location_scale_limits(
    conditional: Callable[[str, Fit, Tilt], Limits] = _by_quadrature,
) -> tuple[LimitMethod, ...]:
    """The conditional limits where the data allow them. A family may bring a closed form of its own."""

    def tilted(fit: Fit) -> Limits:
        return conditional("conditional, weighted for censoring by time", fit, Tilt.of(fit.batch))

    def exact(fit: Fit) -> Limits:
        name = "exact (conditional)"
        if not fit.batch.stopped_at_failure[0]:
            name += "; approximate under this censoring"
        return conditional(name, fit, Tilt.of(fit.batch, exact=True))

    return (
        LimitMethod(AUTO, tilted, inverse_information, _is_censored_by_time),
        LimitMethod(("auto", "exact"), exact, inverse_information, _has_conditional_weight),
        *APPROXIMATE_LIMITS,
    )
