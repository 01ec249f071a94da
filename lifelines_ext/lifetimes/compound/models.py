"""The families for data that bend on Weibull paper."""

from __future__ import annotations

from typing import Any

import numpy as np

from lifelines_ext._types import Array
from lifelines_ext.core.estimate import Estimate, Method
from lifelines_ext.core.general_limits import CORRECTED_RATIO
from lifelines_ext.core.parameters import SHARE, Parameter
from lifelines_ext.core.samples.batch import Batch
from lifelines_ext.exceptions import Note
from lifelines_ext.lifetimes.compound.curves import (
    CompetingCurves,
    DefectiveCurves,
    MixtureCurves,
    ThresholdCurves,
)
from lifelines_ext.lifetimes.compound.estimators.competing import CompetingLikelihood, weibull_competing
from lifelines_ext.lifetimes.compound.estimators.defective import DefectiveLikelihood, weibull_defective
from lifelines_ext.lifetimes.compound.estimators.mixture import MixtureLikelihood, weibull_mixture
from lifelines_ext.lifetimes.compound.estimators.threshold import ThresholdLikelihood, weibull_threshold
from lifelines_ext.lifetimes.compound.limits import COMPETING_LIMITS, MIXTURE_LIMITS, THRESHOLD_LIMITS
from lifelines_ext.lifetimes.smooth.averaging import LikelihoodAveraging
from lifelines_ext.lifetimes.smooth.models import LifetimeFamily
from lifelines_ext.lifetimes.weibull.models import WEIBULL


def _threshold_curves(lambda_: Array, rho_: Array, threshold_: Array) -> ThresholdCurves:
    return ThresholdCurves(np.log(lambda_), rho_, threshold_)


def _defective_curves(lambda_: Array, rho_: Array, share_: Array) -> DefectiveCurves:
    return DefectiveCurves(np.log(lambda_), rho_, share_)


def _mixture_curves(
    share_: Array, lambda_1_: Array, rho_1_: Array, lambda_2_: Array, rho_2_: Array
) -> MixtureCurves:
    return MixtureCurves(share_, np.log(lambda_1_), rho_1_, np.log(lambda_2_), rho_2_)


def note_spacings(batch: Batch, estimate: Estimate[Any]) -> list[Note]:
    message = (
        "The likelihood has no maximum, so the estimate is the maximum product of spacings. It rises without "
        "end as the threshold nears the first failure, as is usual with few failures or a shape below 1."
    )
    if estimate.details["by_spacings"][0]:
        return [Note(message)]
    return []


def note_one_population(batch: Batch, estimate: Estimate[Any]) -> list[Note]:
    message = (
        "The data show no second population of three failures or more. The fit is one Weibull, with a "
        "`share_` of 1, and its limits are that Weibull's."
    )
    if estimate.curves.share[0] == 1:
        return [Note(message)]
    return []


def note_one_cause(batch: Batch, estimate: Estimate[Any]) -> list[Note]:
    if estimate.curves.shape_1[0] < estimate.curves.shape_2[0]:
        return []
    return [
        Note(
            "The data show no second cause of three failures or more. The fit is one Weibull, given as two "
            "equal halves, and its limits are that Weibull's: do not trust them at early ages. "
            "ModelAverageFitter allows for a cause that has not shown."
        )
    ]


def _competing_curves(lambda_1_: Array, rho_1_: Array, lambda_2_: Array, rho_2_: Array) -> CompetingCurves:
    return CompetingCurves(np.log(lambda_1_), rho_1_, np.log(lambda_2_), rho_2_)


_TWO_WEIBULLS = tuple(
    each._replace(name=f"{each.name}{number}_", word=f"{each.word} {number}")
    for number in (1, 2)
    for each in WEIBULL.parameters
)
COMPETING = LifetimeFamily(
    "Weibull competing",
    "A model of two competing Weibull causes",
    _TWO_WEIBULLS,
    Method(weibull_competing),
    COMPETING_LIMITS,
    curves=_competing_curves,
    likelihood=CompetingLikelihood,
    holds_contest=False,
    is_constrained=True,
    has_many_starts=True,
    resample_cost=10,
    group="two competing causes",
    meaning="It means that every unit is open to two kinds of failure: one of shape {rho_1_:.2g}, and one of "
    "shape {rho_2_:.2g} with a typical life of {lambda_2_:.3g}.",
    quoted_life="lambda_2_",
)
THRESHOLD = LifetimeFamily(
    "Weibull threshold",
    "A Weibull life after a failure-free period",
    (*WEIBULL.parameters, Parameter("threshold_", "threshold")),
    Method(weibull_threshold),
    THRESHOLD_LIMITS,
    curves=_threshold_curves,
    likelihood=ThresholdLikelihood,
    holds_contest=False,
    resample_cost=10,
    group="a failure-free period",
    meaning="It means that no unit fails before the age {threshold_:.4g}.",
)
DEFECTIVE = LifetimeFamily(
    "Weibull defective",
    "A Weibull life in only a share of the units",
    (*WEIBULL.parameters, Parameter("share_", "share", 0.0, SHARE)),
    Method(weibull_defective),
    (CORRECTED_RATIO,),
    curves=_defective_curves,
    likelihood=DefectiveLikelihood,
    averaging=LikelihoodAveraging(),
    holds_contest=False,
    resample_cost=5,
    group="a defect in some units",
    meaning="It means that about {share_:.1%} of the units have a defect, and the rest do not fail this way.",
)
MIXTURE = LifetimeFamily(
    "Weibull mixture",
    "A mixture of two Weibull populations",
    (Parameter("share_", "share", 0.0, SHARE), *_TWO_WEIBULLS),
    Method(weibull_mixture),
    MIXTURE_LIMITS,
    curves=_mixture_curves,
    likelihood=MixtureLikelihood,
    holds_contest=False,
    is_constrained=True,
    has_many_starts=True,
    resample_cost=10,
    group="two populations",
    meaning="It means that about {share_:.0%} of the units are weak, with a typical life of "
    "{lambda_1_:.3g}; the rest last about {lambda_2_:.3g}.",
    quoted_life="lambda_2_",
)
