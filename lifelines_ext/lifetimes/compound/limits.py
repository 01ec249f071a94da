"""The limits of the threshold model and of the mixture, whose likelihoods have no bound."""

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
from lifelines_ext.core.parameters import Parameter
from lifelines_ext.core.samples.condensed import condense
from lifelines_ext.lifetimes.compound.estimators.threshold import (
    ThresholdLikelihood,
    spacings,
    threshold_by_spacings,
)
from lifelines_ext.lifetimes.weibull.curves import WeibullCurves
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


def _mixture_limits(fit: Fit) -> Limits:
    likelihood = fit.likelihood()
    # On a flat ridge the search magnifies the last digits of its start, in which a grouped fit differs.
    peak = likelihood.curves(likelihood.locate(fit.curves).round(4))
    return PointwiseLimits(likelihood, peak, 1 + _MIXTURE_CORRECTION * (bartlett_factor(fit.batch, 5) - 1))


class _OnePopulation(LikelihoodLimits):
    """A mixture that came out as one Weibull: its limits for the curve, and none for the parameters."""

    def __init__(self, fit: Fit) -> None:
        weibull = WeibullCurves(fit.curves.log_scale_1, fit.curves.shape_1)
        super().__init__(
            WEIBULL.likelihood(condense(fit.batch, 32), False), weibull, bartlett_factor(fit.batch, 5)
        )

    def parameters(self, parameters: Sequence[Parameter], tail: float) -> Pair:
        return np.zeros(5), np.append(1.0, np.full(4, np.inf))


THRESHOLD_LIMITS = (LimitMethod(AUTO, _spacings_ratio, _threshold_information),)
MIXTURE_LIMITS = (
    LimitMethod(AUTO, _mixture_limits, inverse_information, _has_two_populations),
    LimitMethod(AUTO, _OnePopulation, lambda fit: np.full((5, 5), np.nan)),
)
