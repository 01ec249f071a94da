"""The censoring designs that only studies use. The others also serve resampling, and are in the core."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from lifelines_ext._pickling import reduce_by_public_name
from lifelines_ext._types import Array
from lifelines_ext.core.samples import settings
from lifelines_ext.core.samples.batch import Batch
from lifelines_ext.core.samples.designs import Life, TypeI, TypeII, stopped_at
from lifelines_ext.core.samples.lifetimes import check_rows


@dataclass(frozen=True)
class ProgressiveTypeII:
    """Withdraw some survivors, chosen at random, at each failure.

    Parameters
    ----------
    removals : sequence of int
        How many are withdrawn at the first failure, the second, and so on. Its length and its sum together
        make the scenario's `n`.

    Examples
    --------
    >>> from lifelines_ext import ProgressiveTypeII
    >>> print(ProgressiveTypeII([5, 0, 0, 0, 2]))
    removals (5, 0*3, 2)
    """

    removals: Sequence[int]

    def __post_init__(self) -> None:
        if np.ndim(self.removals) != 1 or not len(self.removals):
            raise ValueError(f"`removals` must list a number for each failure; got {self.removals!r}.")
        removals = tuple(settings.count("removals", each, least=0) for each in self.removals)
        object.__setattr__(self, "removals", removals)

    @property
    def n(self) -> int:
        """The units on test."""
        return len(self.removals) + sum(self.removals)

    def __str__(self) -> str:
        """Runs are shortened as in the literature."""
        runs = np.split(self.removals, np.flatnonzero(np.diff(self.removals)) + 1)
        return (
            f"removals ({', '.join(f'{run[0]}*{len(run)}' if len(run) > 1 else str(run[0]) for run in runs)})"
        )

    def _at_risk(self) -> Array:
        leaving = 1.0 + np.array(self.removals)
        return leaving[::-1].cumsum()[::-1]

    def draw(self, life: Life, n: int, samples: int, rng: np.random.Generator) -> Batch:
        # With g_k at risk before failure k, the j-th has the cumulative hazard sum of E_k / g_k over k <= j,
        # where each E_k is standard exponential (Viveros and Balakrishnan 1994).
        spacings = rng.standard_exponential((samples, len(self.removals))) / self._at_risk()
        survivors = np.array([self.removals], dtype=float)
        return Batch(life.life(spacings.cumsum(axis=1)), np.ones_like(survivors), survivors)

    def observed_share(self, life: Life, n: int) -> float:
        """Where Kaplan-Meier ends."""
        return float(1 - np.prod(1 - 1 / self._at_risk()))

    def width(self, n: int) -> int:
        return len(self.removals)

    __reduce_ex__ = reduce_by_public_name


@dataclass(frozen=True)
class Hybrid:
    """Stop the test at a given failure or at a given time.

    Parameters
    ----------
    failures : int
    time : float
    stop : {"first", "last"}
        At whichever comes first (Epstein 1954), or last (Childs and others 2003).

    Examples
    --------
    >>> from lifelines_ext import Hybrid
    >>> print(Hybrid(8, 500))
    stopped at the first of failure 8 and time 500
    """

    failures: int
    time: float
    stop: str = "first"

    def __post_init__(self) -> None:
        object.__setattr__(self, "failures", settings.count("failures", self.failures))
        object.__setattr__(self, "time", settings.positive("time", self.time))
        settings.choice("stop", self.stop, ("first", "last"))

    def __str__(self) -> str:
        return f"stopped at the {self.stop} of failure {self.failures} and time {self.time:g}"

    def draw(self, life: Life, n: int, samples: int, rng: np.random.Generator) -> Batch:
        lives = TypeII(n).draw(life, n, samples, rng).time
        either = np.minimum if self.stop == "first" else np.maximum
        return stopped_at(lives, either(lives[:, [self.failures - 1]], self.time))

    def observed_share(self, life: Life, n: int) -> float:
        either = min if self.stop == "first" else max
        return either(self.failures / n, TypeI(self.time).observed_share(life, n))

    def width(self, n: int) -> int:
        return n

    __reduce_ex__ = reduce_by_public_name


@dataclass(frozen=True)
class CustomCensoring:
    """Censor each sample by a rule of your own.

    Parameters
    ----------
    function
        It takes one sample's ``(lives, rng)``, and returns ``(durations, event_observed)``, for at most as
        many units. The lives are in random order. Draw only from `rng`, so that a seed repeats the study.

    Examples
    --------
    >>> import numpy as np
    >>> from lifelines_ext import CustomCensoring
    >>> def staggered(lives, rng):
    ...     watched = rng.uniform(0, 10, len(lives))
    ...     return np.minimum(lives, watched), lives <= watched
    >>> print(CustomCensoring(staggered))
    censored by staggered
    """

    function: Callable[[Array, np.random.Generator], Any]

    def __post_init__(self) -> None:
        if not callable(self.function):
            raise ValueError(f"`function` must take (lives, rng); got {self.function!r}.")

    def __str__(self) -> str:
        return f"censored by {getattr(self.function, '__name__', '<lambda>').replace('<lambda>', 'a rule')}"

    def _censored(self, lives: Array, rng: np.random.Generator) -> tuple[Array, Array]:
        given = self.function(lives, rng)
        if not (isinstance(given, tuple | list) and len(given) == 2 and 0 < np.size(given[0]) <= len(lives)):
            raise ValueError(
                f"The censoring function must return (durations, event_observed),"
                f" for 1 to {len(lives)} units."
            )
        sample = check_rows(*given)
        return sample.time, sample.observed

    def draw(self, life: Life, n: int, samples: int, rng: np.random.Generator) -> Batch:
        time, failures, survivors = np.zeros((3, samples, n))
        for row, lives in enumerate(life.life(rng.standard_exponential((samples, n)))):
            durations, observed = self._censored(lives, rng)
            kept = row, slice(len(durations))
            time[kept], failures[kept], survivors[kept] = durations, observed, ~observed
        return Batch.from_columns(time, failures, survivors)

    def observed_share(self, life: Life, n: int) -> float:
        """The share that fail, in a trial with a fixed seed."""
        trial = self.draw(life, n, -(-4000 // n), np.random.default_rng(0))
        return float(trial.failures.sum() / trial.weight.sum())

    def width(self, n: int) -> int:
        return n

    __reduce_ex__ = reduce_by_public_name
