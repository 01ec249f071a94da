"""The log-logistic family: R(t) = 1 / (1 + (t / alpha)^beta)."""

from __future__ import annotations

from typing import Self

import numpy as np
from scipy import special

from lifelines_ext._types import Array
from lifelines_ext.distributions.curves import quiet
from lifelines_ext.distributions.location_scale import LocationScaleCurves
from lifelines_ext.distributions.parameters import Parameter
from lifelines_ext.models.family import location_scale_family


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
)
