"""The generalized linear failure rate family."""

from __future__ import annotations

import numpy as np
from scipy import special

from lifelines_ext._types import Array
from lifelines_ext.core.estimate import Estimate, Method
from lifelines_ext.core.parameters import Parameter
from lifelines_ext.core.samples.batch import Batch
from lifelines_ext.exceptions import Note
from lifelines_ext.lifetimes.glfr.curves import GLFRCurves
from lifelines_ext.lifetimes.glfr.estimators import glfr_mle
from lifelines_ext.lifetimes.glfr.likelihood import GLFRLikelihood
from lifelines_ext.lifetimes.glfr.limits import MLE_LIMITS
from lifelines_ext.lifetimes.smooth.averaging import LikelihoodAveraging
from lifelines_ext.lifetimes.smooth.models import LifetimeFamily
from lifelines_ext.lifetimes.weibull.models import WEIBULL


def _curves(a_: Array, b_: Array, theta_: Array) -> GLFRCurves:
    return GLFRCurves(a_, b_, np.log(theta_))


def _from_scipy(name: str, shapes: list[float], scale: float) -> dict[str, float]:
    if name == "glfr":
        return {"a_": shapes[0] / scale, "b_": shapes[1] / scale**2, "theta_": shapes[2]}
    weibull = WEIBULL.from_scipy(name, shapes, scale)
    if (shape := weibull.get("rho_")) not in (1, 2):
        return {}
    return {
        "a_": (shape == 1) / weibull["lambda_"],
        "b_": (shape == 2) * 2 / weibull["lambda_"] ** 2,
        "theta_": 1.0,
    }


# The prior odds in an average, set by simulation. They are the Weibull's at a large theta, and this many
# times those at a small one: no other family follows a bathtub (theta < 1), and few failures seldom prove
# one.
_USUAL_ODDS, _BATHTUB_FACTOR = 5, 3
# How sharply the odds turn at theta = 1. Nine tenths of the change lie between theta = 1/2 and 2.
_ODDS_SLOPE = 4


def _log_odds(curves: GLFRCurves) -> Array:
    return np.log(_USUAL_ODDS) + np.log(_BATHTUB_FACTOR) * special.expit(-_ODDS_SLOPE * curves.log_theta)


def note_overflow(batch: Batch, estimate: Estimate[GLFRCurves]) -> list[Note]:
    message = (
        "The failures lie so close together that `theta_` overflows. The curves are right; see `log_theta_`."
    )
    if np.isinf(estimate.curves.parameters()["theta_"][0]):
        return [Note(message)]
    return []


GLFR = LifetimeFamily(
    "GLFR",
    "The generalized linear failure rate (GLFR) model",
    (Parameter("a_", "a"), Parameter("b_", "b"), Parameter("theta_", "theta", 1.0)),
    Method(glfr_mle, (None,)),
    MLE_LIMITS,
    curves=_curves,
    likelihood=GLFRLikelihood,
    averaging=LikelihoodAveraging(),
    from_scipy=_from_scipy,
    resample_cost=5,
    log_odds=_log_odds,
)
