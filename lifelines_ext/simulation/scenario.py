"""What a study simulates: a true distribution, a sample size and a censoring design."""

from __future__ import annotations

import copy
import inspect
import itertools
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from lifelines.fitters import UnivariateFitter

from lifelines_ext._pickling import reduce_by_public_name
from lifelines_ext._types import Array
from lifelines_ext.core.custom.estimates import takes
from lifelines_ext.core.samples import settings
from lifelines_ext.core.samples.batch import Batch
from lifelines_ext.core.samples.designs import Design, RandomCensoring, TypeI, TypeII, default_grid
from lifelines_ext.core.samples.truths import Truth
from lifelines_ext.counts.samples import CountBatch
from lifelines_ext.simulation.designs import CustomCensoring, Hybrid, ProgressiveTypeII
from lifelines_ext.simulation.fitted_truth import FittedTruth

MOST_UNITS = 10_000_000
Censoring = TypeI | TypeII | RandomCensoring | ProgressiveTypeII | Hybrid | CustomCensoring


@dataclass(frozen=True)
class Scenario:
    """One setting of a Monte Carlo study.

    Parameters
    ----------
    truth : scipy.stats distribution, frozen or new-style; or a fitted fitter
        Of lifetimes or, if it is discrete, of the failures in one mission. A fitter is copied, and its curve
        must fall to 0.
    n : int
        The units, or periods, in a sample.
    censoring : TypeI, TypeII, RandomCensoring, ProgressiveTypeII, Hybrid or CustomCensoring, optional
    name : str, optional
        By default, a description of the other three.
    parameters : dict, optional
        True values, such as ``{"shape": 2}``. Any estimate of that name is scored against them. A fitter of
        the truth's own family needs none.

    Examples
    --------
    >>> from scipy import stats
    >>> from lifelines_ext import Scenario, TypeII
    >>> Scenario(stats.weibull_min(2, scale=10), 25, TypeII(8)).name
    'weibull_min(2, scale=10), n=25, stopped at failure 8'
    """

    truth: Any
    n: int
    censoring: Censoring | None = None
    name: str | None = None
    parameters: Mapping[str, float] | None = field(default=None, hash=False, kw_only=True)

    def __post_init__(self) -> None:
        if isinstance(self.truth, UnivariateFitter):
            object.__setattr__(self, "truth", copy.deepcopy(self.truth))
            if not np.isfinite(self._truth.ppf(np.array([1 - 1e-12]))).all():
                raise ValueError(
                    f"`truth`, {self._truth}, does not fall to 0, so it does not say when every unit fails. "
                    "Fit a model that does."
                )
        truth = self._truth
        object.__setattr__(self, "n", settings.count("n", self.n, most=MOST_UNITS))
        self._check_censoring()
        if self.parameters is not None:
            if not isinstance(self.parameters, Mapping):
                raise ValueError(
                    f'`parameters` must be a dict, such as {{"shape": 2}}; got {self.parameters!r}.'
                )
            values = {
                name: settings.finite(f"parameters[{name!r}]", each) for name, each in self.parameters.items()
            }
            object.__setattr__(self, "parameters", values)
        if self.name is None:
            object.__setattr__(self, "name", _describe(str(truth), self.n, self.censoring))

    def _check_censoring(self) -> None:
        design = self.censoring
        if not isinstance(design, Censoring | None):
            kinds = ", ".join(kind.__name__ for kind in Censoring.__args__)
            raise ValueError(f"`censoring` must be a {kinds} or None; got {design!r}.")
        if isinstance(design, TypeII | Hybrid) and design.failures > self.n:
            raise ValueError(f"A test of {self.n} units cannot stop at failure {design.failures}.")
        if isinstance(design, ProgressiveTypeII) and design.n != self.n:
            raise ValueError(
                f"The {len(design.removals)} failures and {sum(design.removals)} `removals` make {design.n} "
                f"units, but `n` is {self.n}."
            )
        if self.is_counts and not isinstance(design, TypeI | RandomCensoring | None):
            raise ValueError(
                f"Counts have no order of failure, so `censoring` cannot be {type(design).__name__}. Use "
                "TypeI to cap them."
            )

    @classmethod
    def grid(cls, truth: Any, n: Any, censoring: Any = None, *, parameters: Any = None) -> list[Scenario]:
        """Every combination of the arguments, each of which is one value or a list.

        `truth` may also be a dict by name, and an entry of `censoring` a function of n. `parameters` may be
        a function of the truth.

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
            if inspect.isfunction(design) and takes(design, "rng"):
                raise ValueError("A rule of (lives, rng) goes in CustomCensoring. A bare function takes n.")
            design = design(size) if callable(design) and not hasattr(design, "ppf") else design
            name = None if label is None else _describe(label, size, design)
            values = parameters(each) if callable(parameters) else parameters
            scenarios.append(cls(each, size, design, name, parameters=values))
        return scenarios

    @property
    def is_counts(self) -> bool:
        """Whether the truth is discrete."""
        return self._truth.is_discrete

    @property
    def _truth(self) -> Truth:
        return Truth(
            "truth", FittedTruth(self.truth) if isinstance(self.truth, UnivariateFitter) else self.truth
        )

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
