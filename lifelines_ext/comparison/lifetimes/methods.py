"""The methods that `compare` tries unless it is given others."""

from __future__ import annotations

from typing import Any

from lifelines_ext._types import Array
from lifelines_ext.lifetimes.average.fitters import tail_members
from lifelines_ext.lifetimes.compound.fitters import (
    WeibullCompetingFitter,
    WeibullDefectiveFitter,
    WeibullMixtureFitter,
    WeibullThresholdFitter,
)
from lifelines_ext.lifetimes.compound.models import COMPETING, DEFECTIVE, MIXTURE, THRESHOLD
from lifelines_ext.lifetimes.glfr.fitters import GLFRFitter
from lifelines_ext.lifetimes.kaplan_meier.fitters.product_limit import ProductLimitFitter
from lifelines_ext.lifetimes.kaplan_meier.fitters.weighted import (
    ModifiedWeightedKaplanMeierFitter,
    WeightedKaplanMeierFitter,
)
from lifelines_ext.lifetimes.location_scale.loglogistic import LogLogisticMLEFitter
from lifelines_ext.lifetimes.location_scale.lognormal import LogNormalMLEFitter
from lifelines_ext.lifetimes.weibull.fitters.classical import (
    WeibullLeastSquaresFitter,
    WeibullMomentFitter,
    WeibullRankRegressionFitter,
)
from lifelines_ext.lifetimes.weibull.fitters.exponential import ExponentialReliabilityFitter
from lifelines_ext.lifetimes.weibull.fitters.mixed import WeibullMixedFitter
from lifelines_ext.lifetimes.weibull.fitters.mle import WeibullMLEFitter
from lifelines_ext.lifetimes.weibull.fitters.predictive import WeibullPredictiveFitter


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
        *tail_members(),
        *(ProductLimitFitter(positions) for positions in ("hazen", "mean", "benard")),
        *(WeightedKaplanMeierFitter(weighting) for weighting in ("censoring", "rank")),
        *(ModifiedWeightedKaplanMeierFitter(weighting) for weighting in ("edf", "sine", "shafiq")),
    ]


def flexible_methods(alpha: float) -> dict[str, Any]:
    """Tried only where the usual families are in doubt."""
    return {
        THRESHOLD.name: WeibullThresholdFitter(alpha=alpha),
        DEFECTIVE.name: WeibullDefectiveFitter(alpha=alpha),
        COMPETING.name: WeibullCompetingFitter(alpha=alpha),
        MIXTURE.name: WeibullMixtureFitter(alpha=alpha),
    }
