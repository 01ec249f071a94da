"""The log-normal family: log T is normal."""

from __future__ import annotations

import math
from typing import Self

import numpy as np
from scipy import special

from lifelines_ext._types import Array
from lifelines_ext.core.fitters.summary import parameter
from lifelines_ext.core.location_scale.curves import LocationScaleCurves
from lifelines_ext.core.parameters import REAL, Parameter
from lifelines_ext.lifetimes.smooth.models import fixed_odds, location_scale_family
from lifelines_ext.lifetimes.smooth.parametric import ParametricFitter

# A report's name for the families with few early failures and a long upper tail.
LONG_TAILED = "log-normal and the like"


class LogNormalCurves(LocationScaleCurves):
    kind = "lognormal"

    @staticmethod
    def log_density(z: Array) -> Array:
        return -0.5 * z * z - 0.5 * math.log(2 * math.pi)

    @staticmethod
    def density_slopes(z: Array) -> tuple[Array, Array]:
        return -z, np.full(z.shape, -1.0)

    @staticmethod
    def log_survival(z: Array) -> Array:
        return special.log_ndtr(-z)

    @staticmethod
    def standard_life(cumulative_hazard: Array) -> Array:
        return -special.ndtri_exp(-cumulative_hazard)

    @staticmethod
    def log_moment(power: Array) -> Array:
        return power * power / 2

    @classmethod
    def from_parameters(cls, mu_: Array, sigma_: Array) -> Self:
        return cls(mu_, 1 / sigma_)

    def parameters(self) -> dict[str, Array]:
        return {"mu_": self.log_scale, "sigma_": 1 / self.shape}


def _from_scipy(name: str, shapes: list[float], scale: float) -> dict[str, float]:
    return {"mu_": math.log(scale), "sigma_": shapes[0]} if name == "lognorm" else {}


LOG_NORMAL = location_scale_family(
    "Log-normal",
    LogNormalCurves,
    (Parameter("mu_", "mu", 0.0, REAL), Parameter("sigma_", "sigma", 1.0)),
    from_scipy=_from_scipy,
    lifelines_name="LogNormalFitter",
    log_odds=fixed_odds(3),
    group=LONG_TAILED,
)


class LogNormalMLEFitter(ParametricFitter):
    """Log-normal fit by maximum likelihood, with limits that hold in small samples.

    Takes right, left and interval censoring, late entry, and whole or fractional weights.

    Parameters
    ----------
    interval, alpha, label, n_resamples, random_state
        As for `WeibullMLEFitter`, by keyword.

    Attributes
    ----------
    mu_, sigma_ : float
        The mean and standard deviation of log T, as in lifelines.

    Examples
    --------
    >>> from lifelines_ext import LogNormalMLEFitter
    >>> fitter = LogNormalMLEFitter().fit([45, 60, 75, 90, 115])
    >>> round(fitter.mu_, 4), round(fitter.sigma_, 4)
    (4.2926, 0.3236)
    """

    _family = LOG_NORMAL
    mu_ = parameter("mu_", "The mean of the log lifetime.")
    sigma_ = parameter("sigma_", "The standard deviation of the log lifetime.")
