"""Curves of R(k) = P(X > k), for the number X of failures in one mission."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import special

from lifelines_ext._types import Array
from lifelines_ext.core.curves import Curves
from lifelines_ext.core.quiet import quiet


def poisson_survival(counts: Array, mean: Array | float) -> Array:
    return np.where(counts == np.inf, 0.0, special.gammainc(np.floor(counts) + 1, mean))


@quiet()
def binomial_survival(counts: Array, trials: Array | float, chance: Array | float) -> Array:
    counts = np.floor(counts)
    return np.where(counts < trials, special.betainc(counts + 1, np.maximum(trials - counts, 1), chance), 0.0)


@quiet()
def negative_binomial_survival(counts: Array, mean: Array | float, dispersion: Array | float) -> Array:
    """The variance is mean + dispersion mean^2; with no dispersion this is the Poisson."""
    if not np.any(dispersion):
        return poisson_survival(counts, mean)
    excess = np.multiply(dispersion, mean)
    above, size = np.floor(counts) + 1, np.divide(1, dispersion)
    mixed = special.betainc(above, size, excess / (1 + excess))
    if np.any(excess > 1e8):  # that ratio rounds to 1, and the curve would never fall
        mixed = np.where(excess > 1e8, special.betaincc(size, above, 1 / (1 + excess)), mixed)
    return np.where((excess > 1e-12) & (counts < np.inf), mixed, poisson_survival(counts, mean))


@dataclass
class CountCurves(Curves):
    """Steps at the whole numbers. `rate` is per unit of exposure, and `mission` is an exposure."""

    rate: Array
    mission: Array

    def parameters(self) -> dict[str, Array]:
        return {"rate_": self.rate}

    def mean(self) -> Array:
        return self.rate * self.mission

    def cumulative_density(self, times: Array) -> Array:
        return 1 - self.survival(times)

    def life(self, cumulative_hazard: Array) -> Array:
        return self.percentile(np.exp(-cumulative_hazard))

    def largest(self) -> Array:
        """The largest possible count."""
        return np.where(self.rate > 0, np.inf, 0.0)

    def percentile(self, survival: Array) -> Array:
        """The least count at which the curve is at or below `survival`, by bisection."""
        above = np.full((len(self), survival.shape[-1]), -1.0)
        below = np.zeros(above.shape)
        while (short := self.survival(below) > survival).any():
            above, below = np.where(short, below, above), np.where(short, 2 * below + 1, below)
        for _ in range(int(np.log2(below.max(initial=0.0) + 1)) + 1):
            middle = np.ceil((above + below) / 2)
            short = self.survival(middle) > survival
            above, below = np.where(short, middle, above), np.where(short, below, middle)
        return np.where(survival == 0, self.largest()[:, None], below + 0.0)


@dataclass
class PoissonCurves(CountCurves):
    kind = "poisson"

    def survival(self, times: Array) -> Array:
        return poisson_survival(times, self.mean()[:, None])


@dataclass
class NegativeBinomialCurves(CountCurves):
    """Poisson counts whose rate is a gamma variable, drawn anew in each of a mission's `periods`.

    A sum of so many independent counts is negative binomial too, with the dispersion divided among them.
    """

    kind = "negative_binomial"

    dispersion: Array
    periods: Any = None

    def __post_init__(self) -> None:
        if self.periods is None:
            self.periods = np.ones(len(self.rate))

    def parameters(self) -> dict[str, Array]:
        return {"rate_": self.rate, "dispersion_": self.dispersion}

    def survival(self, times: Array) -> Array:
        return negative_binomial_survival(
            times, self.mean()[:, None], (self.dispersion / self.periods)[:, None]
        )


@dataclass
class TrendCurves(PoissonCurves):
    """The Poisson curve of the next period, and the change in log rate a period that led to it."""

    kind = "poisson_trend"

    trend: Array

    def parameters(self) -> dict[str, Array]:
        return {"rate_": self.rate, "trend_": self.trend}


@dataclass
class ShrunkCurves(CountCurves):
    """`weight` times the unbiased estimate, plus the rest times a prior's Poisson curve.

    The unbiased estimate is Binomial(failures, share), `share` being the mission over the total exposure.
    """

    kind = "poisson_shrunk"

    failures: Array
    share: Array
    prior_rate: Array
    weight: Array

    def survival(self, times: Array) -> Array:
        weight = self.weight[:, None]
        unbiased = binomial_survival(times, self.failures[:, None], self.share[:, None])
        return weight * unbiased + (1 - weight) * poisson_survival(
            times, (self.prior_rate * self.mission)[:, None]
        )

    def largest(self) -> Array:
        return np.where(self.weight == 1, self.failures, np.inf)
