"""The log-logistic family: R(t) = 1 / (1 + (t / alpha)^beta)."""

from __future__ import annotations

from typing import Self

import numpy as np
from scipy import special

from lifelines_ext._types import Array
from lifelines_ext.core.fitters.summary import parameter
from lifelines_ext.core.location_scale.curves import LocationScaleCurves
from lifelines_ext.core.parameters import Parameter
from lifelines_ext.core.quiet import quiet
from lifelines_ext.lifetimes.location_scale.lognormal import LONG_TAILED
from lifelines_ext.lifetimes.smooth.models import location_scale_family
from lifelines_ext.lifetimes.smooth.parametric import ParametricFitter


class LogLogisticCurves(LocationScaleCurves):
    kind = "loglogistic"

    @staticmethod
    def log_density(z: Array) -> Array:
        left = -np.abs(z)
        return left - 2 * np.log1p(np.exp(left))

    @staticmethod
    def density_slopes(z: Array) -> tuple[Array, Array]:
        slope = np.tanh(-0.5 * z)
        return slope, 0.5 * slope * slope - 0.5

    @staticmethod
    def log_survival(z: Array) -> Array:
        return special.log_expit(-z)

    @staticmethod
    def standard_life(cumulative_hazard: Array) -> Array:
        return cumulative_hazard + np.log(-np.expm1(-cumulative_hazard))

    @staticmethod
    def log_moment(power: Array) -> Array:
        return np.where(power < 1, -np.log(np.sinc(power)), np.inf)

    @classmethod
    def standard_hazard(cls, z: Array) -> Array:
        return special.expit(z)

    @classmethod
    def from_parameters(cls, alpha_: Array, beta_: Array) -> Self:
        return cls(np.log(alpha_), beta_)

    @quiet()
    def parameters(self) -> dict[str, Array]:
        return {"alpha_": np.exp(self.log_scale), "beta_": self.shape}


def _from_scipy(name: str, shapes: list[float], scale: float) -> dict[str, float]:
    return {"alpha_": scale, "beta_": shapes[0]} if name == "fisk" else {}


LOG_LOGISTIC = location_scale_family(
    "Log-logistic",
    LogLogisticCurves,
    (Parameter("alpha_", "scale", 1.0), Parameter("beta_", "shape", 1.0)),
    from_scipy=_from_scipy,
    lifelines_name="LogLogisticFitter",
    group=LONG_TAILED,
)


class LogLogisticMLEFitter(ParametricFitter):
    """Log-logistic fit by maximum likelihood, with limits that hold in small samples.

    Takes right, left and interval censoring, late entry, and whole or fractional weights.

    Parameters
    ----------
    interval, alpha, label, n_resamples, random_state
        As for `WeibullMLEFitter`, by keyword.

    Attributes
    ----------
    alpha_, beta_ : float
        Scale and shape, as in lifelines: R(t) = 1 / (1 + (t / alpha_) ** beta_).

    Examples
    --------
    >>> from lifelines_ext import LogLogisticMLEFitter
    >>> fitter = LogLogisticMLEFitter().fit([45, 60, 75, 90, 115])
    >>> round(fitter.alpha_), round(fitter.beta_)
    (74, 5)
    """

    _family = LOG_LOGISTIC
    alpha_ = parameter("alpha_", "The scale, which is the median life.")
    beta_ = parameter("beta_", "The shape: above 1 the failure rate rises and then falls.")
