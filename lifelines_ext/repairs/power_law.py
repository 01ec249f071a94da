"""A fitted power law, and what follows from it."""

from __future__ import annotations

from functools import cached_property

import numpy as np
from lifelines.exceptions import ConvergenceError
from scipy import special

from lifelines_ext._types import Array
from lifelines_ext.core.quiet import quiet
from lifelines_ext.counts.dispersion import Dispersion, pearson_dispersion
from lifelines_ext.repairs.estimators import Exposure, power_law_shape
from lifelines_ext.repairs.samples import RepairLog

# Below this p-value, the machines are said to differ.
DIFFERENCE_LEVEL = 0.05


class PowerLaw:
    """The fit to one log. Inside, ages are shares of `exposure.unit`, and M(t) = `level` t^`shape`."""

    def __init__(self, log: RepairLog) -> None:
        repairs = log.repairs
        if (repairs.weight != np.floor(repairs.weight)).any():
            raise ValueError(
                "The power law counts repairs, so `weights` must be whole. For costs use "
                "MeanCumulativeFitter."
            )
        if not repairs.age.all():
            raise ValueError(
                "A repair has the age 0, and the power law takes logarithms. Correct it, or drop the row."
            )
        if not len(repairs.age):
            raise ConvergenceError("No repair was observed. MeanCumulativeFitter still gives an upper limit.")
        self.log, self.n = log, log.n_repairs
        self.exposure = Exposure(log.watches.start, log.watches.end)
        self.log_ages = np.log(repairs.age / self.exposure.unit)
        self.log_age_sum = float(repairs.weight @ self.log_ages)
        self.shape = float(power_law_shape(self.exposure, np.array([self.log_age_sum / self.n]))[0])
        if np.isnan(self.shape):
            raise ConvergenceError(
                "No finite shape fits, as the repairs all lie at one end of the watch. MeanCumulativeFitter "
                "still works."
            )
        self.level = self.n / float(self.exposure.sums(np.array([self.shape]))[0][0])

    @property
    def scale(self) -> float:
        return float(self.exposure.unit * self.level ** (-1 / self.shape))

    @property
    def log_likelihood(self) -> float:
        """The sum of the log intensities at the repairs, less the expected number of them, which is n."""
        log_factor = np.log(self.level * self.shape / self.exposure.unit)
        return float(self.n * (log_factor - 1) + (self.shape - 1) * self.log_age_sum)

    def mean(self, ages: Array) -> Array:
        return self.level * (ages / self.exposure.unit) ** self.shape

    @quiet()
    def mtbf(self, ages: Array) -> Array:
        """The inverse of the intensity M'(t)."""
        return self.exposure.unit / (
            self.level * self.shape * (ages / self.exposure.unit) ** (self.shape - 1)
        )

    @cached_property
    def expected(self) -> Array:
        """The repairs that each machine should have had."""
        return self.log.by_machine(self.mean(self.log.watches.end) - self.mean(self.log.watches.start))

    @cached_property
    def dispersion(self) -> Dispersion:
        """Pearson's test that the machines' counts differ no more than Poisson counts do."""
        return pearson_dispersion(self.log.counts, self.expected, np.ones(len(self.expected)), 1)

    @property
    def machines_differ(self) -> bool:
        return bool(self.dispersion.p_value < DIFFERENCE_LEVEL)

    @cached_property
    def covariance(self) -> Array:
        """The inverse information of (log level, shape)."""
        _, first, second = (self.level * each[0] for each in self.exposure.sums(np.array([self.shape])))
        return np.linalg.inv([[self.n, first], [first, second + self.n / self.shape**2]])

    def mean_gradient(self, ages: Array) -> Array:
        """Of M(t) in (log level, shape), as (2, ages)."""
        return np.array([self.mean(ages), special.xlogy(self.mean(ages), ages / self.exposure.unit)])

    @cached_property
    def expected_gradient(self) -> Array:
        """Of each machine's `expected`, as (machines, 2)."""
        by_watch = self.mean_gradient(self.log.watches.end) - self.mean_gradient(self.log.watches.start)
        return np.column_stack([self.log.by_machine(row) for row in by_watch])

    @cached_property
    def robust_covariance(self) -> Array:
        """The sandwich estimate from the scatter of the k machines' scores, times k / (k - 1)."""
        log, k = self.log, len(self.log.names)
        by_shape = np.bincount(log.repaired_machine, log.repairs.weight * (1 / self.shape + self.log_ages), k)
        influence = (np.column_stack([log.counts, by_shape]) - self.expected_gradient) @ self.covariance
        return influence.T @ influence * k / (k - 1)
