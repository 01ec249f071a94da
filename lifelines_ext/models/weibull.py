"""The Weibull family, and the exponential within it."""

from __future__ import annotations

import numpy as np

from lifelines_ext._types import Array
from lifelines_ext.distributions.parameters import Parameter
from lifelines_ext.distributions.weibull import WeibullCurves
from lifelines_ext.estimators.location_scale import LocationScaleLikelihood
from lifelines_ext.estimators.result import Method
from lifelines_ext.estimators.weibull_mle import weibull_mle, weibull_scale_mle
from lifelines_ext.models.family import Family, fixed_odds, location_scale_family
from lifelines_ext.samples.batch import Batch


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
    from_scipy=_from_scipy,
    lifelines_name="WeibullFitter",
    log_odds=fixed_odds(5),
)

EXPONENTIAL = Family(
    "Exponential",
    "A constant failure rate (exponential)",
    (Parameter("lambda_", "mean"),),
    Method(weibull_scale_mle, (1.0,)),
    _exponential_curves,
    _exponential_likelihood,
    limits="known shape",
    from_scipy=_exponential_from_scipy,
    lifelines_name="ExponentialFitter",
)
