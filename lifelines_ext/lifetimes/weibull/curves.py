"""The Weibull distribution, R(t) = exp(-(t / scale) ** shape)."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy import special

from lifelines_ext._types import Array
from lifelines_ext.core.curves import Curves
from lifelines_ext.core.location_scale.curves import LocationScaleCurves
from lifelines_ext.core.quiet import quiet
from lifelines_ext.lifetimes.smooth.curves import MixableCurves


@dataclass
class WeibullCurves(LocationScaleCurves, MixableCurves):
    """Weibull curves. An infinite scale stands for a fit to data in which nothing failed."""

    kind = "weibull"

    @staticmethod
    def log_density(z: Array) -> Array:
        return z - np.exp(z)

    @staticmethod
    def density_slopes(z: Array) -> tuple[Array, Array]:
        hazard = np.exp(z)
        return 1 - hazard, -hazard

    @staticmethod
    def log_survival(z: Array) -> Array:
        return -np.exp(z)

    @staticmethod
    def standard_life(cumulative_hazard: Array) -> Array:
        return np.log(cumulative_hazard)

    @staticmethod
    def log_moment(power: Array) -> Array:
        return special.gammaln(1 + power)

    @classmethod
    def standard_hazard(cls, z: Array) -> Array:
        return np.exp(z)

    @classmethod
    def log_survival_with_slopes(cls, z: Array) -> tuple[Array, Array, Array]:
        return (-np.exp(z),) * 3

    @classmethod
    def from_parameters(cls, lambda_: Array, rho_: Array) -> WeibullCurves:
        return cls(np.log(lambda_), rho_)

    @quiet()
    def parameters(self) -> dict[str, Array]:
        return {"lambda_": np.exp(self.log_scale), "rho_": self.shape}

    @quiet()
    def hazard(self, times: Array) -> Array:
        shape, log_scale = self.shape[:, None], self.log_scale[:, None]
        growth = np.where(shape == 1, 0.0, (shape - 1) * (np.log(times) - log_scale))
        return np.where(log_scale == np.inf, 0.0, shape * np.exp(growth - log_scale))

    @quiet()
    def blend(self, other: WeibullCurves, weight: Array) -> WeibullCurves:
        # The straight lines of the Weibull plot are averaged, so the result is a Weibull in any unit.
        shape = weight * self.shape + (1 - weight) * other.shape
        intercept = weight * self.shape * self.log_scale + (1 - weight) * other.shape * other.log_scale
        return WeibullCurves(intercept / shape, shape)

    def mixed_parameters(self) -> Array:
        return np.column_stack(list(self.parameters().values()))

    @quiet()
    def blend_parameters(self, other: WeibullCurves, weights: Array) -> WeibullCurves:
        scale, shape = (weights * self.mixed_parameters() + (1 - weights) * other.mixed_parameters()).T
        return WeibullCurves(np.log(scale), shape)

    def standardised(self) -> WeibullCurves:
        """The curves at unit scale, with the shape moved by at most 2.5% onto a lattice."""
        return WeibullCurves(np.zeros(len(self)), np.exp(np.rint(20 * np.log(self.shape)) / 20))


@dataclass
class UnbiasedExponentialCurves(Curves):
    """The exponential's unbiased R(t) = (1 - t / total)^(failures - 1); 0 from the total time on test on."""

    kind = "unbiased_exponential"

    total: Array
    failures: Array

    def parameters(self) -> dict[str, Array]:
        return {"lambda_": self.mean()}

    def family_member(self) -> WeibullCurves:
        return WeibullCurves.from_parameters(self.mean(), np.ones(len(self)))

    @quiet()
    def cumulative_hazard(self, times: Array) -> Array:
        used = times / self.total[:, None]
        return np.where(used >= 1, np.inf, (1 - self.failures[:, None]) * np.log1p(-used) + 0.0)

    @quiet()
    def hazard(self, times: Array) -> Array:
        left = self.total[:, None] - times
        return np.where(left <= 0, np.inf, (self.failures[:, None] - 1) / left)

    @quiet()
    def life(self, cumulative_hazard: Array) -> Array:
        used = -np.expm1(-cumulative_hazard / (self.failures[:, None] - 1))
        return np.where(cumulative_hazard == 0, 0.0, self.total[:, None] * used)

    @quiet()
    def mean(self) -> Array:
        return self.total / self.failures
