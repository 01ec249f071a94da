"""The methods that `compare` tries unless it is given others."""

from __future__ import annotations

from typing import Any

from lifelines_ext._types import Array
from lifelines_ext.fitters.bent import WeibullDefectiveFitter, WeibullMixtureFitter, WeibullThresholdFitter
from lifelines_ext.fitters.exponential import ExponentialReliabilityFitter
from lifelines_ext.fitters.glfr import GLFRFitter
from lifelines_ext.fitters.location_scale import LogLogisticMLEFitter, LogNormalMLEFitter
from lifelines_ext.fitters.negative_binomial import NegativeBinomialFitter
from lifelines_ext.fitters.poisson import PoissonFitter, PoissonShrinkageFitter, PoissonTrendFitter
from lifelines_ext.fitters.steps import ProductLimitFitter
from lifelines_ext.fitters.weibull_classical import (
    WeibullLeastSquaresFitter,
    WeibullMomentFitter,
    WeibullRankRegressionFitter,
)
from lifelines_ext.fitters.weibull_mixed import WeibullMixedFitter
from lifelines_ext.fitters.weibull_mle import WeibullMLEFitter
from lifelines_ext.fitters.weibull_predictive import WeibullPredictiveFitter
from lifelines_ext.fitters.weighted import ModifiedWeightedKaplanMeierFitter, WeightedKaplanMeierFitter
from lifelines_ext.models.bent import DEFECTIVE, MIXTURE, THRESHOLD
from lifelines_ext.models.counts import POISSON
from lifelines_ext.models.family import Family
from lifelines_ext.models.glfr import GLFR
from lifelines_ext.models.weibull import EXPONENTIAL, WEIBULL


def lifetime_methods(seed: int, times: Array | None) -> list[Any]:
    return [
        ExponentialReliabilityFitter(),
        ExponentialReliabilityFitter("umvue"),
        WeibullMLEFitter(random_state=seed),
        WeibullMomentFitter(random_state=seed),
        WeibullRankRegressionFitter("y", random_state=seed),
        WeibullRankRegressionFitter("x", random_state=seed),
        WeibullLeastSquaresFitter(random_state=seed),
        WeibullMixedFitter(times=times, n_resamples=500, random_state=seed),
        WeibullPredictiveFitter(),
        LogNormalMLEFitter(random_state=seed),
        LogLogisticMLEFitter(random_state=seed),
        GLFRFitter(random_state=seed),
        GLFRFitter(method="ols", random_state=seed),
        GLFRFitter(method="mixed", n_resamples=100, random_state=seed),
        *(ProductLimitFitter(positions) for positions in ("hazen", "mean", "benard")),
        *(WeightedKaplanMeierFitter(weighting) for weighting in ("censoring", "rank")),
        *(ModifiedWeightedKaplanMeierFitter(weighting) for weighting in ("edf", "sine", "shafiq")),
    ]


def count_methods(mission: float, prior_rate: float | None) -> list[Any]:
    shrinkage = [] if prior_rate is None else [PoissonShrinkageFitter(prior_rate, mission=mission)]
    return [
        PoissonFitter("mle", mission),
        PoissonFitter("umvue", mission),
        *shrinkage,
        PoissonTrendFitter(mission=mission),
        NegativeBinomialFitter(mission=mission),
    ]


def mle_fitter(family: Family, mission: float) -> Any:
    """For the families that have other estimators too, and so may be listed without their MLE."""
    kinds = {WEIBULL: WeibullMLEFitter, EXPONENTIAL: ExponentialReliabilityFitter, GLFR: GLFRFitter}
    return PoissonFitter(mission=mission) if family is POISSON else kinds[family]()


def flexible_methods(alpha: float) -> dict[str, Any]:
    """Tried only where the usual families are in doubt."""
    return {
        THRESHOLD.name: WeibullThresholdFitter(alpha=alpha),
        DEFECTIVE.name: WeibullDefectiveFitter(alpha=alpha),
        MIXTURE.name: WeibullMixtureFitter(alpha=alpha),
    }
