"""Families in which z = shape (log t - log_scale) has one standard distribution."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from lifelines_ext._types import Array
from lifelines_ext.core.curves import Curves
from lifelines_ext.core.quiet import quiet


@dataclass
class LocationScaleCurves(Curves):
    """A family gives the static methods, which describe its standard variable Z, and names its parameters.

    The usual conditional limits need a log-concave density of Z.
    """

    log_scale: Array
    shape: Array

    @staticmethod
    def log_density(z: Array) -> Array:
        raise NotImplementedError

    @staticmethod
    def density_slopes(z: Array) -> tuple[Array, Array]:
        """The first two derivatives of `log_density`."""
        raise NotImplementedError

    @staticmethod
    def log_survival(z: Array) -> Array:
        raise NotImplementedError

    @staticmethod
    def standard_life(cumulative_hazard: Array) -> Array:
        """The z at which -`log_survival` has these values."""
        raise NotImplementedError

    @staticmethod
    def log_moment(power: Array) -> Array:
        """log E[exp(power Z)]."""
        raise NotImplementedError

    @classmethod
    def standard_hazard(cls, z: Array) -> Array:
        return np.exp(cls.log_density(z) - cls.log_survival(z))

    @classmethod
    def log_survival_with_slopes(cls, z: Array) -> tuple[Array, Array, Array]:
        """log R(z) and its two derivatives: -h, and -h (h + d log f / dz), with h the hazard of Z."""
        hazard = cls.standard_hazard(z)
        return cls.log_survival(z), -hazard, -hazard * (hazard + cls.density_slopes(z)[0])

    def z(self, times: Array) -> Array:
        return self.shape[:, None] * (np.log(times) - self.log_scale[:, None])

    @quiet()
    def cumulative_hazard(self, times: Array) -> Array:
        return 0.0 - self.log_survival(self.z(times))

    @quiet()
    def hazard(self, times: Array) -> Array:
        rate = self.standard_hazard(self.z(times)) * self.shape[:, None] / times
        # Near 0, F grows as t to this power.
        power = self.shape * self.density_slopes(np.array([-700.0]))[0]
        at_zero = np.select([power < 1, power == 1], [np.inf, np.exp(-self.log_scale)], 0.0)
        return np.where(times == 0, at_zero[:, None], np.where(times == np.inf, 0.0, rate))

    @quiet()
    def life(self, cumulative_hazard: Array) -> Array:
        life = np.exp(self.log_scale[:, None] + self.standard_life(cumulative_hazard) / self.shape[:, None])
        return np.where(cumulative_hazard == 0, 0.0, life)

    @quiet()
    def mean(self) -> Array:
        return np.exp(self.log_scale + self.log_moment(1 / self.shape))
