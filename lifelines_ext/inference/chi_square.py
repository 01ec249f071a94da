"""Exact limits where a total, of time on test or of failures, has a gamma distribution."""

from __future__ import annotations

import numpy as np
from scipy import special

from lifelines_ext._types import Array
from lifelines_ext.distributions.curves import quiet
from lifelines_ext.distributions.weibull import WeibullCurves
from lifelines_ext.estimators.weibull_mle import log_time_on_test
from lifelines_ext.inference.limits import Draws, EnvelopeLimits
from lifelines_ext.samples.batch import Batch


def expected_failures(failures: float, tail: float, stopped_at_failure: bool) -> tuple[float, float]:
    """Limits for the expected number of failures: half the chi-square quantiles.

    The upper one has 2r degrees of freedom if the test stopped at a failure, else 2r + 2.
    """
    lower = special.gammaincinv(failures, tail) if failures else 0.0
    return float(lower), float(special.gammainccinv(failures + (not stopped_at_failure), tail))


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

    @property
    def draws(self) -> Draws:
        """Half a failure more, if the test stopped on time, lies midway between the two limits' counts."""
        scores = np.linspace(-5, 5, 2001)
        expected = special.gammaincinv(
            self.failures + (not self.stopped_at_failure) / 2, special.ndtr(scores)
        )
        return Draws(self._curves(expected), special.softmax(-(scores**2) / 2))
