"""The Weibull family, and the exponential within it."""

from __future__ import annotations

from typing import Any

import numpy as np

from lifelines_ext._types import Array
from lifelines_ext.core.estimate import Method
from lifelines_ext.core.location_scale.likelihood import LocationScaleLikelihood
from lifelines_ext.core.model import Model
from lifelines_ext.core.parameters import Parameter
from lifelines_ext.core.samples.batch import Batch
from lifelines_ext.lifetimes.smooth.models import LifetimeFamily, fixed_odds, location_scale_family, mle_model
from lifelines_ext.lifetimes.weibull.curves import WeibullCurves
from lifelines_ext.lifetimes.weibull.estimators.mle import weibull_mle, weibull_scale_mle
from lifelines_ext.lifetimes.weibull.limits import KNOWN_SHAPE_LIMITS, WEIBULL_LIMITS


def _from_scipy(name: str, shapes: list[float], scale: float) -> dict[str, float]:
    if name == "glfr" and shapes[2] == 1 and shapes[0] * shapes[1] == 0:
        a, b, _ = shapes
        return _from_scipy("expon", [], scale / a) if a else _from_scipy("rayleigh", [], scale / b**0.5)
    if name == "weibull_min":
        return {"lambda_": scale, "rho_": shapes[0]}
    return {
        "expon": {"lambda_": scale, "rho_": 1.0},
        "rayleigh": {"lambda_": scale * 2**0.5, "rho_": 2.0},
    }.get(name, {})


def _exponential_from_scipy(name: str, shapes: list[float], scale: float) -> dict[str, float]:
    weibull = _from_scipy(name, shapes, scale)
    return weibull if weibull.get("rho_") == 1 else {}


def _exponential_curves(lambda_: Array, **_: Array) -> WeibullCurves:
    return WeibullCurves(np.log(lambda_), np.ones(len(lambda_)))


def _exponential_likelihood(batch: Batch, fixed: bool) -> LocationScaleLikelihood:
    return LocationScaleLikelihood(WeibullCurves, batch, fixed_shape=True)


WEIBULL = location_scale_family(
    "Weibull",
    WeibullCurves,
    (Parameter("lambda_", "scale", 1.0), Parameter("rho_", "shape", 1.0)),
    words="The Weibull model",
    mle=Method(weibull_mle),
    limits=WEIBULL_LIMITS,
    from_scipy=_from_scipy,
    lifelines_name="WeibullFitter",
    log_odds=fixed_odds(5),
)

EXPONENTIAL = LifetimeFamily(
    "Exponential",
    "A constant failure rate (exponential)",
    (Parameter("lambda_", "mean"),),
    Method(weibull_scale_mle, (1.0,)),
    KNOWN_SHAPE_LIMITS,
    curves=_exponential_curves,
    likelihood=_exponential_likelihood,
    from_scipy=_exponential_from_scipy,
    lifelines_name="ExponentialFitter",
)


def known_shape_model(shape: float, **more: Any) -> Model:
    return mle_model(
        WEIBULL,
        label=f"Weibull MLE (shape {shape:g})",
        method=Method(weibull_scale_mle, (shape,)),
        limits=KNOWN_SHAPE_LIMITS,
        averaging=EXPONENTIAL.averaging,
        parameters=WEIBULL.parameters[:1],
        **more,
    )
