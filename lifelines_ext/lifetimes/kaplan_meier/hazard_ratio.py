"""Cox's hazard ratio of two groups, with Efron's rule for ties."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from scipy import optimize, special

from lifelines_ext._types import Array
from lifelines_ext.core.quiet import quiet
from lifelines_ext.core.samples.lifetimes import Lifetimes
from lifelines_ext.lifetimes.kaplan_meier.log_rank import RiskSets, log_rank_test, risk_sets
from lifelines_ext.lifetimes.kaplan_meier.sampling import has_sampling_weights

# Efron's rule has a term for each failure. Beyond this many in all, neighbours share one.
_MOST_TERMS = 1_000_000
_LOG_RANGE = -100.0, 100.0
_NO_SCATTER = 1e-9


class HazardRatio(NamedTuple):
    """The second group's hazard over the first's, and the test that they are alike.

    `favours` is the test's own direction: 1 if the second had fewer failures than expected, -1 if more.
    """

    estimate: float
    lower: float
    upper: float
    p_value: float
    favours: int


class _Terms(NamedTuple):
    """Those of Efron's partial likelihood. Each has its time, and the share of its ties that have left."""

    slot: Array
    gone: Array
    weight: Array
    first: Array
    second: Array

    def chance(self, beta: float) -> Array:
        """That the failure is the second group's."""
        return self.second / (self.second + self.first * np.exp(-beta))


def _terms(sets: RiskSets, ties: Array) -> _Terms:
    """`ties` is the number of failures at each time, or 0 for a time to leave out."""
    most = np.inf if ties.sum() <= _MOST_TERMS else max(_MOST_TERMS // int(np.count_nonzero(ties)), 1)
    count = np.minimum(ties, most).astype(int)
    slot = np.repeat(np.arange(len(count)), count)
    rank = np.arange(len(slot)) - (count.cumsum() - count)[slot]
    gone = (rank + 0.5) / count[slot] - 0.5 / ties[slot]
    left = sets.at_risk[slot] - gone[:, None] * sets.failures[slot]
    return _Terms(slot, gone, sets.failures.sum(axis=1)[slot] / count[slot], *left.T)


def _score_residuals(sets: RiskSets, terms: _Terms, beta: float) -> Array:
    """Each row's part in the score, times its weight."""
    times, x = len(sets.at_risk), sets.group
    chance = terms.chance(beta)
    hazard = terms.weight / (terms.first + terms.second * np.exp(beta))
    expected = np.array([-chance * hazard, (1 - chance) * hazard * np.exp(beta)])

    def by_time(values: Array) -> Array:
        return np.array([np.bincount(terms.slot, row, times) for row in values])

    so_far = np.pad(by_time(expected).cumsum(axis=1), ((0, 0), (1, 0)))
    count = np.bincount(terms.slot, minlength=times)
    observed = by_time(np.array([-chance, 1 - chance])) / np.maximum(count, 1)
    # A row that fails is only partly at risk for the failures tied with it.
    own = observed + by_time(expected * terms.gone)
    while_at_risk = so_far[x, sets.last + 1] - so_far[x, sets.first]
    return sets.weights * (sets.observed * own[x, sets.last] - while_at_risk)


def _one_sided(terms: _Terms, second_failed: bool, unit: float, tail: float) -> tuple[float, float, float]:
    """All the failures are one group's. The limit is the ratio at which that has the chance `tail`."""
    odds = (terms.first / terms.second) ** (1 if second_failed else -1)

    def excess(beta: float) -> float:
        return terms.weight @ np.log1p(odds * np.exp(-beta)) / unit + np.log(tail)

    limit = np.exp(optimize.brentq(excess, *_LOG_RANGE)) if excess(_LOG_RANGE[0]) > 0 else 1e-300
    return (np.inf, limit, np.inf) if second_failed else (0.0, 0.0, 1 / limit)


@quiet()
def hazard_ratio(first: Lifetimes, second: Lifetimes, tail: float) -> HazardRatio:
    """For right-censored samples, with or without late entry.

    Whole weights are counts: the limits are Wald's, and the test is the log-rank. Fractional ones are
    sampling weights: both come from the robust variance, on Satterthwaite's degrees of freedom.
    """
    sets, is_weighted = risk_sets([first, second]), has_sampling_weights([first, second])
    ties = np.bincount(sets.last, sets.observed * (1.0 if is_weighted else sets.weights), len(sets.at_risk))
    ties *= (sets.at_risk > 0).all(axis=1)
    if not ties.any():
        return HazardRatio(np.nan, 0.0, np.inf, np.nan, 0)
    terms, failures = _terms(sets, ties), sets.failures[ties > 0].sum(axis=0)
    p_value, excess = (np.nan, np.zeros(2)) if is_weighted else log_rank_test(sets)
    favours = -int(np.sign(excess[1]))
    if not failures.all():
        unit = sets.weights @ sets.weights / sets.weights.sum() if is_weighted else 1.0
        return HazardRatio(*_one_sided(terms, bool(failures[1]), unit, tail), p_value, favours)

    beta = optimize.brentq(lambda beta: failures[1] - terms.weight @ terms.chance(beta), *_LOG_RANGE)
    chance = terms.chance(beta)
    information = terms.weight @ (chance * (1 - chance))
    error, quantile = information**-0.5, -special.ndtri(tail)
    if is_weighted:
        squares = (_score_residuals(sets, terms, beta) / information) ** 2
        error, freedom = np.sqrt(squares.sum()), squares.sum() ** 2 / (squares @ squares)
        if error < _NO_SCATTER:  # as when all fail at one age: the rows say nothing of the variance
            return HazardRatio(np.exp(beta), 0.0, np.inf, np.nan, 0)
        quantile = -special.stdtrit(freedom, tail)
        p_value, favours = 2 * special.stdtr(freedom, -abs(beta) / error), -int(np.sign(beta))
    estimate, lower, upper = np.exp(beta + quantile * error * np.array([0, -1, 1]))
    return HazardRatio(estimate, lower, upper, float(p_value), favours)
