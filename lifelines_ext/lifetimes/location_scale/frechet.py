"""The Fréchet family: F(t) = exp(-(t / lambda)^-rho), so that 1 / T is Weibull."""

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
from lifelines_ext.lifetimes.smooth.models import fixed_odds, location_scale_family
from lifelines_ext.lifetimes.smooth.parametric import ParametricFitter


class FrechetCurves(LocationScaleCurves):
    kind = "frechet"

    @staticmethod
    def log_density(z: Array) -> Array:
        return -z - np.exp(-z)

    @staticmethod
    def density_slopes(z: Array) -> tuple[Array, Array]:
        # Kept finite: a survivor far below the failures multiplies these by a hazard of 0.
        minus_log_cdf = np.exp(np.minimum(-z, 700))
        return minus_log_cdf - 1, -minus_log_cdf

    @staticmethod
    def log_survival(z: Array) -> Array:
        return np.where(z > 40, -z, -np.log1p(1 / np.expm1(np.exp(-z))))

    @staticmethod
    def standard_life(cumulative_hazard: Array) -> Array:
        return np.where(
            cumulative_hazard > 40, cumulative_hazard, -np.log(np.log1p(1 / np.expm1(cumulative_hazard)))
        )

    @staticmethod
    def log_moment(power: Array) -> Array:
        return np.where(power < 1, special.gammaln(1 - power), np.inf)

    @classmethod
    def from_parameters(cls, lambda_: Array, rho_: Array) -> Self:
        return cls(np.log(lambda_), rho_)

    @quiet()
    def parameters(self) -> dict[str, Array]:
        return {"lambda_": np.exp(self.log_scale), "rho_": self.shape}


def _from_scipy(name: str, shapes: list[float], scale: float) -> dict[str, float]:
    return {"lambda_": scale, "rho_": shapes[0]} if name == "invweibull" else {}


FRECHET = location_scale_family(
    "Fréchet",
    FrechetCurves,
    (Parameter("lambda_", "scale", 1.0), Parameter("rho_", "shape", 1.0)),
    words="The Fréchet model",
    from_scipy=_from_scipy,
    log_odds=fixed_odds(0.5),
    group=LONG_TAILED,
    is_quoted=False,
)


class FrechetMLEFitter(ParametricFitter):
    """Fréchet (inverse Weibull) fit by maximum likelihood: next to no early failures, and a very long tail.

    Takes right, left and interval censoring, late entry, and whole or fractional weights.

    Parameters
    ----------
    interval, alpha, label, n_resamples, random_state
        As for `WeibullMLEFitter`, by keyword.

    Attributes
    ----------
    lambda_, rho_ : float
        Scale and shape: F(t) = exp(-(t / lambda_) ** -rho_).

    Examples
    --------
    >>> from lifelines_ext import FrechetMLEFitter
    >>> round(FrechetMLEFitter().fit([45, 60, 75, 90, 115]).lambda_)
    62
    """

    _family = FRECHET
    lambda_ = parameter("lambda_", "The scale: the age by which 36.8% have failed.")
    rho_ = parameter("rho_", "The shape.")
