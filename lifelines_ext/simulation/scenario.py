"""What a study simulates: a true distribution, a sample size and a censoring design."""

from __future__ import annotations

import itertools
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from lifelines_ext._pickling import reduce_by_public_name
from lifelines_ext._types import Array
from lifelines_ext.core.samples import settings
from lifelines_ext.core.samples.batch import Batch
from lifelines_ext.core.samples.designs import Design, RandomCensoring, TypeI, TypeII, default_grid
from lifelines_ext.core.samples.truths import Truth
from lifelines_ext.counts.samples import CountBatch

MOST_UNITS = 10_000_000


@dataclass(frozen=True)
class Scenario:
    """One setting of a Monte Carlo study.

    Parameters
    ----------
    truth : scipy.stats distribution, frozen or new-style
        Of lifetimes or, if it is discrete, of the failures in one mission.
    n : int
        The units, or periods, in a sample.
    censoring : TypeI, TypeII or RandomCensoring, optional
    name : str, optional
        By default, a description of the other three.

    Examples
    --------
    >>> from scipy import stats
    >>> from lifelines_ext import Scenario, TypeII
    >>> Scenario(stats.weibull_min(2, scale=10), 25, TypeII(8)).name
    'weibull_min(2, scale=10), n=25, stopped at failure 8'
    """

    truth: Any
    n: int
    censoring: TypeI | TypeII | RandomCensoring | None = None
    name: str | None = None

    def __post_init__(self) -> None:
        truth = Truth("truth", self.truth)
        object.__setattr__(self, "n", settings.count("n", self.n, most=MOST_UNITS))
        if not isinstance(self.censoring, TypeI | TypeII | RandomCensoring | None):
            raise ValueError(
                f"`censoring` must be a TypeI, TypeII, RandomCensoring or None; got {self.censoring!r}."
            )
        if isinstance(self.censoring, TypeII) and self.censoring.failures > self.n:
            raise ValueError(f"A test of {self.n} units cannot stop at failure {self.censoring.failures}.")
        if isinstance(self.censoring, TypeII) and self.is_counts:
            raise ValueError(
                "Counts have no order of failure, so `censoring` cannot be TypeII. Use TypeI to cap them."
            )
        if self.name is None:
            object.__setattr__(self, "name", _describe(str(truth), self.n, self.censoring))

    @classmethod
    def grid(cls, truth: Any, n: Any, censoring: Any = None) -> list[Scenario]:
        """Every combination of the arguments, each of which is one value or a list.

        `truth` may also be a dict by name, and an entry of `censoring` a function of n.

        Examples
        --------
        >>> from scipy import stats
        >>> from lifelines_ext import Scenario, TypeII
        >>> grid = Scenario.grid({"worn": stats.weibull_min(3)}, [20, 40], lambda n: TypeII(n // 4))
        >>> grid[1].name
        'worn, n=40, stopped at failure 10'
        """
        named = truth.items() if isinstance(truth, Mapping) else [(None, each) for each in _listed(truth)]
        scenarios = []
        for (label, each), size, design in itertools.product(named, _listed(n), _listed(censoring)):
            design = design(size) if callable(design) and not hasattr(design, "ppf") else design
            scenarios.append(
                cls(each, size, design, None if label is None else _describe(label, size, design))
            )
        return scenarios

    @property
    def is_counts(self) -> bool:
        """Whether the truth is discrete."""
        return self._truth.is_discrete

    @property
    def _truth(self) -> Truth:
        return Truth("truth", self.truth)

    @property
    def _design(self) -> Design:
        return self.censoring or TypeII(self.n)

    def default_times(self) -> Array:
        """Twenty true quantiles across the observable range; for counts, all from the 1% to the 99% one."""
        if self.is_counts:
            first, last = self._truth.ppf(np.array([0.01, 0.99]))
            return np.unique(np.rint(np.linspace(first, last, 1000)))
        life = self._truth
        return default_grid(life, self._design.observed_share(life, self.n))

    def _draw(self, samples: int, rng: np.random.Generator) -> Batch | CountBatch:
        if not self.is_counts:
            return self._design.draw(self._truth, self.n, samples, rng)
        counts = self._truth.sample((samples, self.n), rng)
        stops: Any = self.censoring.time if isinstance(self.censoring, TypeI) else np.inf
        if isinstance(self.censoring, RandomCensoring):
            stops = Truth("distribution", self.censoring.distribution).sample(counts.shape, rng)
        ones = np.ones((1, self.n))
        return CountBatch(np.minimum(counts, np.floor(stops)), counts <= stops, ones, ones)

    __reduce_ex__ = reduce_by_public_name


def _listed(values: Any) -> list[Any]:
    return list(values) if np.iterable(values) else [values]


def _describe(truth: str, n: int, censoring: Any) -> str:
    return f"{truth}, n={n}" + ("" if censoring is None else f", {censoring}")
