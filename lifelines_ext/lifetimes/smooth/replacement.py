"""Age replacement (Barlow and Proschan 1965): a unit is renewed when it fails, or at a set age.

The long-run cost per unit of time is the cost of a cycle over its length:
(planned R(age) + failure (1 - R(age))) / (the integral of R up to the age).
"""

from __future__ import annotations

import itertools
import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy import optimize

from lifelines_ext._types import Array
from lifelines_ext.core.curves import Curves
from lifelines_ext.core.fit import Fit
from lifelines_ext.core.limits.base import Draws, weighted_limits
from lifelines_ext.core.quiet import quiet
from lifelines_ext.core.solvers.special import legendre_rule

# The cumulative hazards at which the search starts, and the least saving that counts.
_HAZARDS, _WORTHWHILE = np.append(np.geomspace(1e-14, 1e-3, 12), np.geomspace(2e-3, 20, 36)), 1e-6


class Policy(NamedTuple):
    age: float
    cost_rate: float
    saving: float


def _area(curves: Curves, start: float, end: float) -> Array:
    nodes, weights = legendre_rule(8)[:2]
    times = start * (end / start) ** ((nodes + 1) / 2)
    return curves.survival(times) @ (weights * times) * np.log(end / start) / 2


class ReplacementCost:
    """The cost rate, averaged over weighted curves. `curve` says where to look."""

    @quiet()
    def __init__(self, curve: Curves, parts: Sequence[Draws], planned: float, failure: float) -> None:
        self.parts, self.planned, self.failure = parts, planned, failure
        ages = np.unique(curve.life(_HAZARDS)[0])
        self.ages = ages[(ages > 0) & (ages < np.inf)]
        spans = list(zip(self.ages[:-1], self.ages[1:], strict=True))
        self._lengths = [
            np.cumsum([np.full(len(curves), self.ages[0]), *(_area(curves, *span) for span in spans)], axis=0)
            for curves, _ in parts
        ]
        self.run_to_failure = float(sum(weight @ (failure / curves.mean()) for curves, weight in parts))

    @quiet()
    def rate(self, age: float) -> float:
        at, total = max(int(np.searchsorted(self.ages, age)) - 1, 0), 0.0
        for (curves, weight), lengths in zip(self.parts, self._lengths, strict=True):
            failed = curves.cumulative_density(np.array([age]))[:, 0]
            cost = self.planned + (self.failure - self.planned) * failed
            total += weight @ (cost / (lengths[at] + _area(curves, self.ages[at], age)))
        return total

    @quiet()
    def best(self) -> Policy:
        """The cheapest of the tabulated ages, refined between its neighbours."""
        at = int(np.argmin([self.rate(age) for age in self.ages]))
        low, high = self.ages[max(at - 1, 0)], self.ages[min(at + 1, len(self.ages) - 1)]
        found = optimize.minimize_scalar(
            lambda share: self.rate(low + share * (high - low)), bounds=(0, 1), options={"xatol": 1e-9}
        )
        if not found.fun < (1 - _WORTHWHILE) * self.run_to_failure:
            return Policy(np.inf, self.run_to_failure, 0.0)
        return Policy(low + found.x * (high - low), found.fun, 1 - found.fun / self.run_to_failure)


def replacement_cost(fit: Fit, planned: float, failure: float) -> ReplacementCost:
    """A predictive curve's infinite mean would make failures free, so its draws' costs are averaged."""
    parts = fit.limits.parts if fit.curves.is_predictive else [Draws(fit.curves, np.ones(1))]
    return ReplacementCost(fit.curves, parts, planned, failure)


def _thinned(parts: Sequence[Draws], count: int) -> list[Draws]:
    """About so many of the draws, by systematic resampling."""
    thinned = []
    for curves, weight in parts:
        size = math.ceil(count * weight.sum())
        places = (np.arange(size) + 0.5) / size * weight.sum()
        chosen, repeats = np.unique(np.searchsorted(weight.cumsum()[:-1], places), return_counts=True)
        thinned.append(Draws(curves.take(chosen), repeats * weight.sum() / size))
    return thinned


@quiet()
def saving_limits(fit: Fit, age: float, planned: float, failure: float, tail: float) -> tuple[float, float]:
    """Limits of what replacing at a given age saves: 1 - its cost rate / that of running to failure."""
    if age == np.inf:
        return 0.0, 0.0
    edges = age * np.append(np.geomspace(1e-6, 0.5, 8), [0.7, 0.85, 1.0])

    def relative_cost(curves: Curves, ages: Array) -> Array:
        length = edges[0] + sum(_area(curves, *span) for span in itertools.pairwise(edges))
        cost = planned + (failure - planned) * curves.cumulative_density(ages)[:, 0]
        return (cost / length * curves.mean() / failure)[:, None]

    least, most = weighted_limits(_thinned(fit.limits.parts, 2000), relative_cost, np.array([age]), tail)
    return float(1 - most[0]), float(1 - least[0])
