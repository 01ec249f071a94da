"""The Weibull's exact limits: conditional ones, and chi-square ones where the shape is known."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from scipy import special

from lifelines_ext._types import Array
from lifelines_ext.core.fit import Fit
from lifelines_ext.core.limits.base import Draws, EnvelopeLimits, Limits, Pair
from lifelines_ext.core.limits.bootstrap import WiderLimits
from lifelines_ext.core.limits.chi_square import expected_failures
from lifelines_ext.core.location_scale.conditional_weight import Tilt
from lifelines_ext.core.location_scale.limits import ConditionalLimits
from lifelines_ext.core.model import LimitMethod
from lifelines_ext.core.quiet import quiet
from lifelines_ext.core.samples.batch import Batch
from lifelines_ext.core.samples.plans import can_be_repeated
from lifelines_ext.lifetimes.smooth.limits import APPROXIMATE_LIMITS, PIVOTAL_LIMITS, location_scale_limits
from lifelines_ext.lifetimes.weibull.curves import WeibullCurves
from lifelines_ext.lifetimes.weibull.estimators.mle import log_time_on_test
from lifelines_ext.lifetimes.weibull.estimators.predictive import ShapeDistribution


class KnownShapeLimits(EnvelopeLimits):
    """Limits for a Weibull of known shape, the exponential included. They need no failure."""

    def __init__(self, sample: Batch, shape: float) -> None:
        self.log_total = log_time_on_test(sample, shape)
        self.failures = float(sample.n_failures[0])
        self.shape = shape
        self.stopped_at_failure = bool(sample.stopped_at_failure[0])
        super().__init__("exact (chi-square)", self._allowed)

    @quiet()
    def _curves(self, expected: Array) -> WeibullCurves:
        return WeibullCurves(
            (self.log_total - np.log(expected)) / self.shape, np.full(len(expected), self.shape)
        )

    def _allowed(self, tail: float) -> WeibullCurves:
        # The density alone is not monotone in the scale, and needs the points between the ends.
        return self._curves(
            np.linspace(*expected_failures(self.failures, tail, self.stopped_at_failure), 129)
        )

    def _draws(self, failures: float) -> Draws:
        scores = np.linspace(-5, 5, 2001)
        expected = special.gammaincinv(failures, special.ndtr(scores)) if failures else np.zeros(len(scores))
        return Draws(self._curves(expected), special.softmax(-(scores**2) / 2))

    @property
    def draws(self) -> Draws:
        """Half a failure more, if the test stopped on time, lies midway between the two limits' counts."""
        return self._draws(self.failures + (not self.stopped_at_failure) / 2)

    @property
    def sides(self) -> tuple[Sequence[Draws], Sequence[Draws]]:
        return [self._draws(self.failures + (not self.stopped_at_failure))], [self._draws(self.failures)]


class WeibullConditionalLimits(ConditionalLimits):
    """At a given shape every Weibull hazard is exp(level) times a known factor, so its limits are exact."""

    def mission_hazard(self, times: Array, given: float, tail: float) -> Pair:
        if not given:
            return super().mission_hazard(times, given, tail)

        def threshold(shape: Array, points: Array) -> Pair:
            # The log of (given + t)^shape - given^shape.
            log_factor = shape * (np.log(given + points) - self.log_unit)
            log_factor += np.log(-np.expm1(-shape * np.log1p(points / given)))
            return np.ones(1), -log_factor

        return self._limits(threshold, times, tail, np.exp)

    def hazard(self, times: Array, tail: float) -> Pair:
        def threshold(shape: Array, points: Array) -> Pair:
            return np.ones(1), -np.log(shape) - (shape - 1) * (np.log(points) - self.log_unit)

        lower, upper = self._limits(threshold, times, tail, lambda x: np.exp(x - self.log_unit))
        if (ends := (times == 0) | (times == np.inf)).any():
            lower[ends], upper[ends] = super().hazard(times[ends], tail)
        return lower, upper


def _conditional(name: str, fit: Fit, tilt: Tilt) -> Limits:
    return WeibullConditionalLimits(name, ShapeDistribution(fit.batch, tilt))


def _has_gamma_total(fit: Fit) -> bool:
    return (fit.batch.upper is None and can_be_repeated(fit.batch)) or not fit.has_failures


def _chi_square(fit: Fit) -> Limits:
    return KnownShapeLimits(fit.batch, float(fit.member.shape[0]))


def _scale_variance(fit: Fit) -> Array:
    """The information of a known shape's scale, in closed form, which holds with a failure at time 0 too."""
    with quiet():
        return np.exp(2 * fit.member.log_scale)[None] / (fit.member.shape**2 * fit.batch.n_failures)


def _pivotal_or_conditional(fit: Fit) -> Limits:
    """Under censoring by time the pivots depend on the truth, and put the upper limit of life too low."""
    return WiderLimits(_PIVOTAL.limits(fit), _BY_TIME.limits(fit))


WEIBULL_LIMITS = location_scale_limits(_conditional)
_BY_TIME, _PIVOTAL = WEIBULL_LIMITS[0], PIVOTAL_LIMITS[0]
# For an estimator other than the MLE.
OTHER_LIMITS = (_PIVOTAL._replace(limits=_pivotal_or_conditional, applies=_BY_TIME.applies), _PIVOTAL)
KNOWN_SHAPE_LIMITS = (
    LimitMethod(("auto", "exact"), _chi_square, _scale_variance, _has_gamma_total),
    *APPROXIMATE_LIMITS,
)
