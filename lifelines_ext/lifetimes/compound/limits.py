"""The limits of the compound models whose likelihoods have no bound."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from lifelines_ext._types import Array
from lifelines_ext.core.fit import Fit
from lifelines_ext.core.general_limits import inverse_information
from lifelines_ext.core.limits.base import Limits, Pair
from lifelines_ext.core.limits.likelihood_ratio import LikelihoodLimits, bartlett_factor
from lifelines_ext.core.limits.pointwise import PointwiseLimits
from lifelines_ext.core.limits.wald import WaldLimits
from lifelines_ext.core.model import AUTO, LimitMethod
from lifelines_ext.core.parameters import Parameter, each_range
from lifelines_ext.core.samples.condensed import condense
from lifelines_ext.lifetimes.compound.estimators.threshold import (
    ThresholdLikelihood,
    spacings,
    threshold_by_spacings,
)
from lifelines_ext.lifetimes.weibull.estimators.mle import weibull_mle
from lifelines_ext.lifetimes.weibull.models import WEIBULL


def is_by_spacings(fit: Fit) -> bool:
    """A member of an average or a series keeps only its curve, and is fitted again to find this out."""
    details = fit.estimate.details or fit.model.method(fit.batch).details
    return bool(details["by_spacings"][0])


def _spacings_ratio(fit: Fit) -> LikelihoodLimits:
    """The likelihood itself has no bound, and so no region."""
    sample = condense(fit.batch, 32) if fit.batch.entry is None else fit.batch
    if not (peak := threshold_by_spacings(sample)).ok[0]:
        raise ValueError(
            "The data do not determine the threshold, so it has no limits. Fix it with `threshold=`."
        )
    limits = LikelihoodLimits(
        ThresholdLikelihood(spacings(sample)), peak.curves, bartlett_factor(fit.batch, 3)
    )
    limits.name = "ratio of the product of spacings"
    return limits


def _threshold_information(fit: Fit) -> Array:
    if not is_by_spacings(fit):
        return inverse_information(fit)
    return WaldLimits(ThresholdLikelihood(spacings(fit.batch)), fit.curves).covariance(fit.model.parameters)


def _has_two_populations(fit: Fit) -> bool:
    return bool(fit.curves.share[0] < 1)


# The mixture's limits keep to one peak of several, which makes them too narrow. So Bartlett's correction is
# multiplied by this, which was set by simulation with 50 failures.
_MIXTURE_CORRECTION = 2


def _on_one_peak(fit: Fit) -> Limits:
    likelihood = fit.likelihood()
    # On a flat ridge the search magnifies the last digits of its start, in which a grouped fit differs.
    peak = likelihood.curves(likelihood.locate(fit.curves).round(4))
    return PointwiseLimits(
        likelihood,
        peak,
        1 + _MIXTURE_CORRECTION * (bartlett_factor(fit.batch, len(fit.model.parameters)) - 1),
    )


class _OneWeibull(LikelihoodLimits):
    """A model of two Weibulls that came out as one: its limits for the curve, and none for the parameters."""

    def __init__(self, fit: Fit) -> None:
        likelihood = WEIBULL.likelihood(condense(fit.batch, 32), False)
        super().__init__(
            likelihood, weibull_mle(fit.batch).curves, bartlett_factor(fit.batch, len(fit.model.parameters))
        )

    def parameters(self, parameters: Sequence[Parameter], tail: float) -> Pair:
        lower, upper = each_range(
            "from_positive", parameters, np.repeat([[0.0], [np.inf]], len(parameters), axis=1)
        )
        return lower, upper


def _has_two_causes(fit: Fit) -> bool:
    return bool(fit.curves.shape_1[0] < fit.curves.shape_2[0])


COMPETING_LIMITS = (
    LimitMethod(AUTO, _on_one_peak, inverse_information, _has_two_causes),
    LimitMethod(AUTO, _OneWeibull, lambda fit: np.full((4, 4), np.nan)),
)
THRESHOLD_LIMITS = (LimitMethod(AUTO, _spacings_ratio, _threshold_information),)
MIXTURE_LIMITS = (
    LimitMethod(AUTO, _on_one_peak, inverse_information, _has_two_populations),
    LimitMethod(AUTO, _OneWeibull, lambda fit: np.full((5, 5), np.nan)),
)
