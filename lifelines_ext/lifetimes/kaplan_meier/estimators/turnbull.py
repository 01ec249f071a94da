"""Turnbull's estimate: the curve of greatest likelihood for failures known to lie in (lower, upper].

All its probability lies in cells that begin at a lower bound and end at the very next upper bound or entry.
In the cumulative hazards at the cells' ends the log-likelihood is concave, also with late entry. Isotonic
steps (Wellner and Zhan 1997) find which cells are used, and Newton's or EM steps settle their hazards.
"""

from __future__ import annotations

import numpy as np
from scipy import optimize

from lifelines_ext._types import Array
from lifelines_ext.core.estimate import Estimate, Status
from lifelines_ext.core.quiet import quiet
from lifelines_ext.core.samples.batch import Batch, kept
from lifelines_ext.lifetimes.kaplan_meier.curves import StepCurves

# Up to this many cells in use, Newton's method is quicker than EM.
_MOST_DENSE = 200
# At the maximum, the slope in each cell's hazard is 0 or, if the cell is empty, less. This is its share
# of the weight at risk that may remain.
_TOLERANCE = 1e-8


class Cells:
    """One sample, in terms of its cells. `total[k]` is the cumulative hazard over the first k of them.

    Attributes
    ----------
    opens, closes
        Each cell's ends.
    at_risk
        The weight known to have outlived each cell. Where it is 0, the cell takes all who reach it.
    first, last, weight
        The failures that lie in none of those: each is in the cells from `first` up to before `last`.
    """

    def __init__(self, sample: Batch) -> None:
        assert sample.upper is not None
        present, failed = sample.weight[0] > 0, sample.failures[0] > 0
        lower, upper, weight = sample.time[0], sample.upper[0], sample.weight[0]
        lower = np.where(failed & (lower == upper), np.nextafter(lower, -np.inf), lower)
        entry = (
            np.full(1, -1.0) if sample.entry is None else np.where(sample.entry[0] > 0, sample.entry[0], -1.0)
        )
        ends, starts = np.unique(np.append(upper[failed], entry)), np.sort(lower[present])
        passed = np.searchsorted(starts, ends)
        is_cell = np.diff(passed, prepend=0) > 0
        self.opens, self.closes = starts[passed[is_cell] - 1], ends[is_cell]
        size = len(self.closes) + 1
        first, entered = (np.searchsorted(self.closes, ages, side="right") for ages in (lower, entry))
        watched = np.bincount(np.broadcast_to(entered, first.shape), weight, size) - np.bincount(
            first, weight, size
        )
        self.at_risk = watched.cumsum()[:-1]
        self.at_risk[self.at_risk < 1e-9 * weight[present].min()] = 0.0
        first, last = first[failed], np.searchsorted(self.closes, upper[failed], side="right")
        self.fatal = (self.at_risk == 0) & (self.covering(first, last, np.ones(len(first))) > 0)
        fatal_so_far = np.append(0, self.fatal.cumsum())
        kept = fatal_so_far[first] == fatal_so_far[last]
        self.first, self.last, self.weight = first[kept], last[kept], weight[failed][kept]

    def at_ends(self, ends: Array, values: Array) -> Array:
        return np.bincount(ends, values, len(self.closes) + 1)

    def covering(self, first: Array, last: Array, values: Array) -> Array:
        """For each cell, the sum over the failures that may lie in it."""
        return (self.at_ends(first, values) - self.at_ends(last, values)).cumsum()[:-1]

    def evaluate(self, hazards: Array) -> tuple[float, Array]:
        """The log-likelihood, and each failure's odds of outliving its interval."""
        total = np.append(0.0, hazards.cumsum())
        odds = 1 / np.expm1(total[self.last] - total[self.first])
        return -(self.weight @ np.log1p(odds)) - self.at_risk @ hazards, odds

    def slopes(self, odds: Array) -> Array:
        return self.covering(self.first, self.last, self.weight * odds) - self.at_risk

    def links(self, odds: Array, used: Array) -> tuple[Array, Array, Array]:
        """Minus the Hessian in the used cells' cumulative hazards: each failure ties two, this strongly."""
        place = np.append(0, used.cumsum())
        return place[self.first], place[self.last], self.weight * odds * (1 + odds)


def _differences(values: Array, last: bool = False) -> Array:
    """With a 0 put first, or last. `np.diff` takes four times as long to do so."""
    padded = np.concatenate((values, [0.0]) if last else ([0.0], values))
    return padded[1:] - padded[:-1]


def _isotonic(cells: Cells, hazards: Array, odds: Array, slopes: Array) -> Array:
    curvature = cells.weight * odds * (1 + odds)
    curvature = (cells.at_ends(cells.first, curvature) + cells.at_ends(cells.last, curvature))[1:]
    curvature += 1e-9 * curvature.max()
    aim = hazards.cumsum() - _differences(slopes, last=True) / curvature
    return _differences(np.maximum(optimize.isotonic_regression(aim, weights=curvature).x, 0.0))


def _newton(cells: Cells, hazards: Array, odds: Array, slopes: Array) -> Array:
    used = hazards > 0
    (first, last, curvature), gradient = cells.links(odds, used), -_differences(slopes[used], last=True)
    size = len(gradient) + 1
    diagonal = (np.bincount(first, curvature, size) + np.bincount(last, curvature, size)) * (
        1 + 1e-12
    ) + 1e-100
    linked = np.bincount(first * size + last, curvature, size * size).reshape(size, size)
    step = np.linalg.solve((np.diag(diagonal) - linked - linked.T)[1:, 1:], gradient)
    aim = hazards.copy()
    aim[used] += _differences(step)
    return np.maximum(aim, 0.0)


def _expectation(cells: Cells, hazards: Array, odds: Array, slopes: Array) -> Array:
    """Each cell's expected failures over its expected weight at risk."""
    survival = np.exp(-np.append(0.0, hazards.cumsum()))
    shares = cells.weight * (1 + odds) / survival[cells.first]
    pending = cells.covering(cells.first, cells.last, shares) * survival[1:] - slopes
    failing = (pending + slopes) * np.expm1(hazards)
    return np.log1p(np.maximum(failing / pending, 0.0))


@quiet()
def cell_hazards(cells: Cells) -> Array | None:
    """The maximum, apart from the fatal cells; None if it was not reached."""
    share = cells.covering(cells.first, cells.last, cells.weight / (cells.last - cells.first))
    total = share.sum()
    useful = cells.covering(cells.first, cells.last, np.ones(len(cells.first))) > 0
    hazards = np.where(useful, np.log1p(share / (cells.at_risk + total / 100)), 0.0)
    value, odds = cells.evaluate(hazards)
    for turn in range(4000):
        slopes = cells.slopes(odds)
        if (np.where(hazards > 0, np.abs(slopes), slopes) <= _TOLERANCE * (cells.at_risk + total)).all():
            return hazards

        settle = _newton if np.count_nonzero(hazards) < _MOST_DENSE else _expectation
        step = (settle if turn % 2 else _isotonic)(cells, hazards, odds, slopes) * useful - hazards
        for length in (1, 0.5, 0.2, 0.05, 0.01, 0.001):
            trial_value, trial_odds = cells.evaluate(hazards + length * step)
            if trial_value >= value - 1e-14 * abs(value):
                hazards, value, odds = hazards + length * step, trial_value, trial_odds
                break
    return None


@kept
def turnbull(batch: Batch) -> Estimate[StepCurves]:
    """Each cell's drop is placed at its end: within a cell the data say nothing."""
    steps, status = [], np.zeros(len(batch), dtype=int)
    for row in range(len(batch)):
        cells = Cells(batch.take([row]))
        if (hazards := cell_hazards(cells)) is None:
            hazards, status[row] = np.zeros(len(cells.closes)), Status.NOT_CONVERGED
        hazards[cells.fatal] = np.inf
        closes, drops = (np.append(0.0, each[hazards > 0]) for each in (cells.closes, hazards))
        steps.append(np.array([closes, np.exp(-drops.cumsum())]))
    width = max(part.shape[1] for part in steps)
    time, level = np.stack(
        [np.pad(part, ((0, 0), (0, width - part.shape[1])), "edge") for part in steps], axis=1
    )
    return Estimate(StepCurves(time, level), status)
