"""The ways to find limits that suit any family with a likelihood."""

from __future__ import annotations

import numpy as np

from lifelines_ext._types import Array
from lifelines_ext.core.curves import Curves
from lifelines_ext.core.fit import Fit
from lifelines_ext.core.limits.base import Limits
from lifelines_ext.core.limits.likelihood_ratio import LikelihoodLimits, bartlett_factor
from lifelines_ext.core.model import AUTO, LimitMethod
from lifelines_ext.core.samples.plans import can_be_repeated


def has_failures(fit: Fit) -> bool:
    return fit.has_failures


def is_repeatable(fit: Fit) -> bool:
    """Whether a bootstrap can repeat the data."""
    return can_be_repeated(fit.batch) and fit.has_failures


def inverse_information(fit: Fit) -> Array:
    return fit.wald.covariance(fit.model.parameters) if fit.has_failures else np.full((1, 1), np.inf)


def bootstrap_covariance(fit: Fit) -> Array:
    return fit.bootstrap.covariance(fit.curves, fit.model.parameters, log_scale=False)


def corrected_ratio(fit: Fit, mle: Curves | None = None) -> Limits:
    """Likelihood-ratio limits with Bartlett's factor. A fit that is not the MLE itself passes that."""
    factor = bartlett_factor(fit.batch, len(fit.model.parameters))
    return LikelihoodLimits(fit.likelihood(), fit.curves if mle is None else mle, factor)


def _plain_ratio(fit: Fit) -> Limits:
    return LikelihoodLimits(fit.likelihood(), fit.curves)


CORRECTED_RATIO = LimitMethod(AUTO, corrected_ratio, inverse_information, has_failures)
PLAIN_RATIO = LimitMethod(("likelihood",), _plain_ratio, inverse_information, has_failures)
WALD = LimitMethod(("wald",), lambda fit: fit.wald, inverse_information, has_failures)
PERCENTILE_BOOTSTRAP = LimitMethod(
    ("auto", "bootstrap"), lambda fit: fit.bootstrap.percentile_limits(), bootstrap_covariance, is_repeatable
)
