"""Laplace's test that repairs come faster with age, with a variance that does not take them to be Poisson.

Given a machine's count, a constant rate spreads its repairs evenly over the time watched. The score U adds up
their distances from the middle, so machines that differ do not bias it. Only its variance is in doubt:

- Among eight machines or more, it is their own scatter (Lawless and Nadeau 1995), with Student's t.
- Among fewer, it is the Poisson one times the gaps' squared coefficient of variation, as in the test of Lewis
  and Robinson. We find that from successive gaps, on the power law's clock, so that no trend inflates it.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy import optimize, special

from lifelines_ext._types import Array
from lifelines_ext.core.quiet import quiet
from lifelines_ext.counts.dispersion import pearson_dispersion
from lifelines_ext.repairs.estimators import Exposure
from lifelines_ext.repairs.likelihood import ConditionalLikelihood
from lifelines_ext.repairs.samples import RepairLog

_LEAST_MACHINES = 8
# With fewer pairs of successive gaps than this, they may only widen the test.
_LEAST_PAIRS = 4
# How far below and above 0 the log of a fitted shape can lie: a burst of repairs has one in the thousands.
_LOG_SHAPE_RANGE = 9, 30


@quiet()
def laplace_terms(log: RepairLog, shape: float = 1.0) -> tuple[Array, Array]:
    """By machine: U, and its Poisson variance. The clock is age^`shape`, and stands still between watches."""
    machine, start, end, _ = log.watches

    def clock(ages: Array) -> Array:
        return (ages / end.max()) ** shape

    lengths = clock(end) - clock(start)
    watched, k = log.by_machine(lengths), len(log.names)
    earlier = pd.Series(lengths).groupby(machine).cumsum().to_numpy() - lengths if len(machine) > k else 0.0
    to_middle = earlier - clock(start) - watched[machine] / 2
    spread = watched**2 / 12
    if log.periods is None:
        watch, place, weight = log.repairs.watch, clock(log.repairs.age), log.free_repairs
    else:
        # A counted repair stands at the middle of its period, which takes Sheppard's term from the spread.
        watch, opens, closes, weight = log.periods
        place = (clock(opens) + clock(closes)) / 2
        within = np.bincount(machine[watch], (clock(closes) - clock(opens)) ** 3, k) / (12 * watched)
        spread = np.where(spread - within > 1e-9 * spread, spread - within, 0.0)
    distance = np.bincount(machine[watch], weight * (place + to_middle[watch]), k)
    return distance, np.bincount(machine[watch], weight, k) * spread


class Scatter(NamedTuple):
    """The factor on the Poisson variance, or None for the machines' own scatter; and its freedom."""

    factor: float | None
    freedom: float


@quiet()
def _without_its_trend(log: RepairLog) -> RepairLog:
    """On the clock age^shape, by which a power law's rate is constant."""
    exposure = Exposure(log.watches.start, log.watches.end)
    shape = np.nan_to_num(ConditionalLikelihood(log, exposure).maximum(), nan=1.0)
    start, end, age = ((ages / exposure.unit) ** shape for ages in (*log.watches[1:3], log.repairs.age))
    return RepairLog(log.names, log.watches._replace(start=start, end=end), log.repairs._replace(age=age))


def _of_gaps(log: RepairLog) -> Scatter:
    """Half the mean squared difference of successive gaps, over the square of their machine's mean."""
    gaps = _without_its_trend(log).gaps()
    machine, length = log.watches.machine[gaps.watch[gaps.failed]], gaps.length[gaps.failed]
    is_pair = np.diff(machine) == 0
    if not (pairs := int(is_pair.sum())):
        return Scatter(1.0, np.inf)
    size = np.bincount(machine)[machine]
    relative = length * size / np.bincount(machine, length)[machine]
    # For m exponential gaps, the mean of this is m / (m + 1) without its last factor.
    factor = float(np.mean((np.diff(relative) ** 2 / 2 * (1 + 1 / size[1:]))[is_pair]))
    if pairs < _LEAST_PAIRS:
        return Scatter(max(factor, 1.0), np.inf)
    # Repairs at one age make one gap, but count as several.
    together = log.n_repairs / len(np.unique(np.column_stack(log.repairs[:2]), axis=0))
    # Even with equal gaps, where the end of a watch falls among them adds the variance of one repair.
    phase = max(1 - factor, 0.0) * np.count_nonzero(log.counts) / log.n_repairs
    # Successive differences carry two thirds of the information of a plain variance.
    freedom = 2 * pairs / 3
    # Irregular gaps show their variance less well: for gamma gaps, its own relative variance is 2 + 6 factor.
    freedom *= min(1.0, 8 / (2 + 6 * factor))
    return Scatter((factor + phase) * together, freedom)


@quiet()
def _of_counts(log: RepairLog) -> Scatter:
    """Pearson's dispersion about the power law, if it is clearly above 1."""
    assert log.periods is not None
    watch, start, end, repairs = log.periods
    exposure, machine = Exposure(log.watches.start, log.watches.end), log.watches.machine[watch]
    shape = ConditionalLikelihood(log, exposure).maximum()
    shares = (end / exposure.unit) ** shape - (start / exposure.unit) ** shape
    expected = shares * (log.counts / np.bincount(machine, shares, len(log.names)))[machine]
    used, fitted = expected > 0, int(np.count_nonzero(log.counts)) + 1
    if used.sum() <= fitted:
        return Scatter(1.0, np.inf)
    ratio, p_value, _ = pearson_dispersion(repairs[used], expected[used], np.ones(used.sum()), fitted)
    return Scatter(ratio, used.sum() - fitted) if p_value < 0.2 and ratio > 1 else Scatter(1.0, np.inf)


class LaplaceTest:
    def __init__(self, log: RepairLog) -> None:
        self.log, variance = log, laplace_terms(log)[1]
        # Satterthwaite's number: machines with few repairs, or a short watch, count for less.
        machines = variance.sum() ** 2 / (variance @ variance) if variance.any() else 0.0
        if machines >= _LEAST_MACHINES:
            self.scatter = Scatter(None, machines - 1)
        else:
            self.scatter = _of_gaps(log) if log.periods is None else _of_counts(log)

    @quiet()
    def score(self, shape: float = 1.0) -> float:
        """Standard normal if the power law has this shape, and above 0 if repairs lie later than by that."""
        distance, variance = laplace_terms(self.log, shape)
        if not variance.any():
            return 0.0
        factor, freedom = self.scatter
        if factor is None:
            residual = distance - variance * distance.sum() / variance.sum()
            factor = max(residual @ residual / variance.sum() * (freedom + 1) / freedom, 1e-6)
        t = distance.sum() / np.sqrt(factor * variance.sum())
        tail = special.stdtr(min(freedom, 1e9), -abs(t))
        return float(-np.sign(t) * special.ndtri(max(tail, 1e-300)))

    def shape_limits(self, tail: float) -> tuple[float, float]:
        """The shapes that the test does not reject. So they leave out 1 just when it finds a trend."""

        def crossing(target: float) -> float:
            def miss(log_shape: float) -> float:
                return self.score(np.exp(log_shape)) - target

            side, near = np.sign(miss(0.0)), 0.0
            for far in side * np.arange(0.5, _LOG_SHAPE_RANGE[bool(side > 0)] + 0.1, 0.5):
                if side * miss(far) <= 0:
                    return float(np.exp(optimize.brentq(miss, near, far, xtol=1e-7)))
                near = far
            return np.inf if side > 0 else 0.0

        return crossing(-special.ndtri(tail)), crossing(special.ndtri(tail))
