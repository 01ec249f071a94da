"""Censoring designs: how a test turns lifetimes into a sample."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any, Protocol

import numpy as np

from lifelines_ext._pickling import reduce_by_public_name
from lifelines_ext._types import Array
from lifelines_ext.core.samples import settings
from lifelines_ext.core.samples.batch import Batch
from lifelines_ext.core.samples.truths import Truth


class Life(Protocol):
    """One lifetime distribution. Both methods work cell by cell on a 2-D array."""

    def cumulative_hazard(self, times: Array) -> Array: ...

    def life(self, cumulative_hazard: Array) -> Array: ...


class Design(Protocol):
    """A way of censoring `n` units."""

    def draw(self, life: Life, n: int, samples: int, rng: np.random.Generator) -> Batch:
        """Simulate `samples` samples."""

    def observed_share(self, life: Life, n: int) -> float:
        """The share of the distribution that the design lets one see."""

    def width(self, n: int) -> int:
        """About how many columns a sample takes."""


def failure_probability(life: Life, times: Array) -> Array:
    """F at a 1-D array of times."""
    return -np.expm1(-life.cumulative_hazard(times[None])[0])


def default_grid(life: Life, share: float) -> Array:
    """The quantiles at the midpoints of 20 equal slices of the observable share."""
    return life.life(-np.log1p(-share * (np.arange(20)[None] + 0.5) / 20))[0]


def stopped_at(lives: Array, stop: Array | float) -> Batch:
    """Each row's ordered lives, cut off at one time or at a time of its own."""
    failed, n = lives <= stop, lives.shape[1]
    kept = min(n, int(failed.sum(axis=1).max()) + 1)
    failures = failed[:, :kept].astype(float)
    survivors = np.zeros_like(failures)
    survivors[:, -1] = n - failures.sum(axis=1)
    return Batch(np.minimum(lives[:, :kept], stop), failures, survivors)


@dataclass(frozen=True)
class TypeII:
    """Stop the test at a given failure; the other units are censored then.

    Parameters
    ----------
    failures : int
        How many units fail.

    Examples
    --------
    >>> from lifelines_ext import TypeII
    >>> print(TypeII(failures=8))
    stopped at failure 8
    """

    failures: int

    def __post_init__(self) -> None:
        object.__setattr__(self, "failures", settings.count("failures", self.failures))

    def __str__(self) -> str:
        return f"stopped at failure {self.failures}"

    def draw(self, life: Life, n: int, samples: int, rng: np.random.Generator) -> Batch:
        # Sums of exponential spacings give the first order statistics without drawing the rest.
        spacings = rng.standard_exponential((samples, self.failures)) / (
            n - np.arange(self.failures, dtype=float)
        )
        survivors = np.zeros((1, self.failures))
        survivors[0, -1] = n - self.failures
        return Batch(life.life(spacings.cumsum(axis=1)), np.ones((1, self.failures)), survivors)

    def observed_share(self, life: Life, n: int) -> float:
        return self.failures / n

    def width(self, n: int) -> int:
        return self.failures

    __reduce_ex__ = reduce_by_public_name


@dataclass(frozen=True)
class TypeI:
    """Stop the test at a fixed time; the units still working are censored then.

    Parameters
    ----------
    time : float

    Examples
    --------
    >>> from lifelines_ext import TypeI
    >>> print(TypeI(time=5.0))
    stopped at time 5
    """

    time: float

    def __post_init__(self) -> None:
        object.__setattr__(self, "time", settings.positive("time", self.time, allow_zero=True))

    def __str__(self) -> str:
        return f"stopped at time {self.time:g}"

    def draw(self, life: Life, n: int, samples: int, rng: np.random.Generator) -> Batch:
        return stopped_at(TypeII(n).draw(life, n, samples, rng).time, self.time)

    def observed_share(self, life: Life, n: int) -> float:
        return float(failure_probability(life, np.array([self.time]))[0])

    def width(self, n: int) -> int:
        return n

    __reduce_ex__ = reduce_by_public_name


@dataclass(frozen=True)
class RandomCensoring:
    """Censor each unit at its own random time, independent of its life.

    Parameters
    ----------
    distribution : scipy.stats distribution, frozen or new-style
        Of the censoring times, which cannot be negative.

    Examples
    --------
    >>> from scipy import stats
    >>> from lifelines_ext import RandomCensoring
    >>> print(RandomCensoring(stats.uniform(0, 10)))
    censored by uniform(0, 10)
    """

    distribution: Any

    def __post_init__(self) -> None:
        Truth("distribution", self.distribution)

    def __str__(self) -> str:
        return f"censored by {Truth('distribution', self.distribution)}"

    def draw(self, life: Life, n: int, samples: int, rng: np.random.Generator) -> Batch:
        lives = life.life(rng.standard_exponential((samples, n)))
        stops = Truth("distribution", self.distribution).sample((samples, n), rng)
        return Batch.from_units(np.minimum(lives, stops), lives <= stops)

    def observed_share(self, life: Life, n: int) -> float:
        stops = Truth("distribution", self.distribution).ppf((np.arange(4000) + 0.5) / 4000)
        return float(failure_probability(life, stops).mean())

    def width(self, n: int) -> int:
        return n

    __reduce_ex__ = reduce_by_public_name
