"""The generalized linear failure rate family."""

from __future__ import annotations

import numpy as np
from scipy import special

from lifelines_ext._types import Array
from lifelines_ext.distributions.glfr import GLFRCurves
from lifelines_ext.distributions.parameters import Parameter
from lifelines_ext.estimators.glfr import glfr_mle
from lifelines_ext.estimators.glfr_likelihood import GLFRLikelihood
from lifelines_ext.estimators.result import Estimate, Method
from lifelines_ext.exceptions import Note
from lifelines_ext.models.family import Family
from lifelines_ext.models.weibull import WEIBULL
from lifelines_ext.samples.batch import Batch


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


def _log_odds(curves: GLFRCurves) -> Array:
    """From the Weibull's odds of 5 at a large theta to three times that at a small one.

    A bathtub (theta < 1) is what no other family can follow, and few failures seldom prove one.
    """
    return np.log(5) + np.log(3) * special.expit(-4 * curves.log_theta)


def note_overflow(batch: Batch, estimate: Estimate[GLFRCurves]) -> list[Note]:
    message = (
        "The failures lie so close together that `theta_` overflows. The curves are right; see `log_theta_`."
    )
    return [Note(message)] * bool(np.isinf(estimate.curves.parameters()["theta_"][0]))


GLFR = Family(
    "GLFR",
    "The generalized linear failure rate (GLFR) model",
    (Parameter("a_", "a"), Parameter("b_", "b"), Parameter("theta_", "theta", 1.0)),
    Method(glfr_mle, (None,)),
    _curves,
    GLFRLikelihood,
    limits="likelihood",
    from_scipy=_from_scipy,
    resample_cost=5,
    log_odds=_log_odds,
)
