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
from lifelines_ext.repairs.likelihood import ConditionalLikelihood, ShapeLikelihood, machine_terms
from lifelines_ext.repairs.samples import RepairLog

# Below this p-value, the machines are said to differ.
DIFFERENCE_LEVEL = 0.05
# Below this one, the shape is taken from within the machines alone.
_BIAS_LEVEL = 0.01
# Below this one, the limits allow for rates that go with the watch. It is lenient, as the tests are weak.
_DOUBT_LEVEL = 0.2
# No machine runs on while its rate of failures rises this many times.
_MOST_GROWTH = 1000
BEYOND_REACH = (
    f"the power law would have the rate of failures rise over {_MOST_GROWTH:,} times, which no log can "
    "support."
)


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
        self.likelihood = pooled = ShapeLikelihood(log, self.exposure)
        self.log_age_sum = float(pooled.weight @ pooled.log_end)
        if log.periods is None:
            self.shape = float(power_law_shape(self.exposure, np.array([self.log_age_sum / self.n]))[0])
        else:
            self.shape = pooled.maximum()
        if np.isnan(self.shape):
            raise ConvergenceError(
                "No finite shape fits, as the repairs all lie at one end of the watch. MeanCumulativeFitter "
                "still works."
            )
        self._link_p_value = self._test_of_link()
        if self._link_p_value < _BIAS_LEVEL and self.within_machines is not None:
            self.likelihood, self.shape = self.within_machines
        self.level = self.n / float(self.exposure.sums(np.array([self.shape]))[0][0])

    @cached_property
    def _watches_differ(self) -> bool:
        _, start, end, _ = self.log.watches
        return len(self.log.names) > 1 and bool(np.ptp(start) or np.ptp(end))

    @quiet()
    def _test_of_link(self) -> float:
        """The p-value of a score test of the part of the pooled shape that sets machines against each other.

        If those watched to greater ages have other rates than the rest, that part biases the shape.
        """
        if not self._watches_differ:
            return 1.0
        log_total, slope, _ = machine_terms(self.log, self.exposure.unit, np.array([self.shape]))[:, 0]
        watched = np.isfinite(log_total)
        expected = self.n * special.softmax(log_total[watched])
        slope = slope[watched] - expected @ slope[watched] / self.n
        score, variance = self.log.counts[watched] @ slope, expected @ slope**2
        return float(special.chdtrc(1, score**2 / variance)) if variance > 1e-9 else 1.0

    @property
    def may_be_linked(self) -> bool:
        """Whether the watches differ, and there is some sign that the rates do too."""
        return self._watches_differ and bool(
            self._link_p_value < _DOUBT_LEVEL or self.dispersion.p_value < _DOUBT_LEVEL
        )

    @property
    def cannot_reach_back(self) -> bool:
        """Whether the watches are too short and late to say what came before them.

        At a steady rate the shape's standard error is then over 1, so the log cannot tell that rate from a
        shape of 0, at which M(t) is infinite. This rests on the watches and the count, not the fitted shape.
        """
        if not self.log.watches.start.any():
            return False
        total, first, second = (each[0] for each in self.exposure.sums(np.ones(1)))
        return bool(self.n * (1 + second / total - (first / total) ** 2) < 1)

    def within_reach(self, horizons: Array) -> Array:
        """Whether the rate stays under `_MOST_GROWTH` times that at the last age seen."""
        return (self.shape - 1) * np.log1p(horizons / self.log.watches.end.max()) < np.log(_MOST_GROWTH)

    @cached_property
    def within_machines(self) -> tuple[ShapeLikelihood, float] | None:
        """The likelihood given each machine's count, and its shape; None if that adds nothing."""
        if not self._watches_differ:
            return None
        likelihood = ConditionalLikelihood(self.log, self.exposure)
        return None if np.isnan(shape := likelihood.maximum()) else (likelihood, shape)

    @property
    def scale(self) -> float:
        return float(self.exposure.unit * self.level ** (-1 / self.shape))

    @property
    def log_likelihood(self) -> float:
        """The sum of the log intensities at the repairs, less the expected number of them, which is n."""
        pooled = ShapeLikelihood(self.log, self.exposure)
        of_repairs = self.n * (np.log(self.level) - 1) + pooled.weight @ pooled.repair_terms(self.shape)[0]
        if self.log.periods is not None:
            return float(of_repairs - special.gammaln(pooled.weight + 1).sum())
        return float(of_repairs - self.log_age_sum - self.n * np.log(self.exposure.unit))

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
        shape = np.array([self.shape])
        total, first, _ = (each[0] for each in self.exposure.sums(shape))
        # The log level is log n - log S(shape), and n is independent of the shape's estimate.
        by_shape = np.array([-first / total, 1.0])
        return np.outer(by_shape, by_shape) / -self.likelihood.evaluate(shape)[2, 0] + np.diag(
            [1 / self.n, 0]
        )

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
        log, k, likelihood = self.log, len(self.log.names), self.likelihood
        of_repairs = likelihood.weight * likelihood.repair_terms(self.shape)[1]
        by_shape, residual = np.bincount(likelihood.machine, of_repairs, k), log.counts - self.expected
        if likelihood.is_conditional:
            slope = machine_terms(log, self.exposure.unit, np.array([self.shape]))[1, 0]
            score = by_shape - np.bincount(likelihood.machine, likelihood.weight, k) * np.nan_to_num(
                slope, neginf=0
            )
            influence = np.outer(score, self.covariance[1]) + np.outer(residual, [1 / self.n, 0])
        else:
            influence = (np.column_stack([log.counts, by_shape]) - self.expected_gradient) @ self.covariance
        return influence.T @ influence * k / (k - 1)

    @cached_property
    def frailty_variance(self) -> float:
        """Of the factors by which the machines' rates differ, by the method of moments."""
        k = len(self.log.names)
        excess = np.sum((self.log.counts - self.expected) ** 2) * k / max(k - 1, 1) - self.n
        return max(float(excess / (self.expected @ self.expected)), 0.0)
