"""Many samples of lifetimes in one set of arrays: the input of every lifetime estimator."""

from __future__ import annotations

import functools
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple, TypeVar

import numpy as np

from lifelines_ext._types import Array

# Cells in a chunk: enough to hide Python's overhead, few enough for temporaries to stay in cache.
CHUNK_CELLS = 1 << 16

_ONE = np.uint64(1)
Result = TypeVar("Result")


def chunks(rows: int, columns: int) -> Iterator[slice]:
    """Cut `rows` rows of `columns` cells into slices of bounded memory."""
    step = max(1, CHUNK_CELLS // max(columns, 1))
    return (slice(start, min(start + step, rows)) for start in range(0, rows, step))


def take_rows(array: Any, rows: Any) -> Any:
    """Select rows, leaving alone None and an array of one row, which all samples share."""
    return array if array is None or len(array) == 1 else array[rows]


def row_dot(left: Array, right: Array) -> Array:
    """Sum a product along rows, without forming it. Either side may be one shared row."""
    if left.size <= 256 and right.size <= 256:  # einsum is quicker a cell, but slower to start
        return np.vecdot(left, right)
    return np.einsum("...j,...j->...", left, right)


def sort_units(time: Array, failed: Array) -> tuple[Array, Array]:
    """Sort along the last axis by time, failures first, and return (time, survived)."""
    # Floats >= 0 sort as their bits do, and the sign bit is spare: one plain sort replaces a lexsort.
    key = time.view(np.uint64) << _ONE
    key |= ~failed
    key.sort()
    survived = (key.astype(np.uint8) & 1).astype(float)
    key >>= _ONE
    return key.view(float), survived


def spread_out(repeats: Array) -> tuple[Array, Array]:
    """Lay out each cell's repeats side by side in padded rows.

    Returns the mask of filled cells and, for each of them in order, the flat index of its source.
    """
    totals = repeats.sum(axis=1, keepdims=True)
    return np.arange(max(totals.max(), 1)) < totals, np.repeat(np.arange(repeats.size), repeats.ravel())


def kept(work: Callable[..., Result]) -> Callable[..., Result]:
    """Remember a costly result with its batch, since several methods will ask for it."""

    @functools.wraps(work)
    def remembered(batch: Batch, *settings: Any) -> Result:
        if (key := (work.__name__, *settings)) not in batch.results:
            batch.results[key] = work(batch, *settings)
        return batch.results[key]

    return remembered


class RiskTable(NamedTuple):
    """Counts by time. Of tied columns the last holds the totals, and the others zeros."""

    time: Array
    at_risk: Array
    failures: Array
    survivors: Array


@dataclass(slots=True)
class Batch:
    """Samples in rows. A column stands for any number of like units, or for none (padding).

    Times ascend along a row, with failures before survivors at a tie, and the last column holds the
    row's largest observed time. Every array but `time` may have one row, shared by all samples.

    Attributes
    ----------
    time : (samples, columns)
    failures, survivors
        The weight that failed at `time`, and the weight last seen working then.
    entry
        The age at which observation began, or None for 0.
    upper
        None, or the end of the interval in which the failures lie. It equals `time` for exact ones.
    results
        Those of the `kept` functions.
    """

    time: Array
    failures: Array
    survivors: Array
    entry: Array | None = None
    upper: Array | None = None
    results: dict[Any, Any] = field(default_factory=dict, init=False, repr=False, compare=False)

    @classmethod
    def from_units(cls, time: Array, failed: Array) -> Batch:
        """Build a batch from unsorted single units."""
        time, survived = sort_units(np.ascontiguousarray(time, dtype=float), failed)
        return cls(time, 1.0 - survived, survived)

    @classmethod
    def from_columns(
        cls,
        time: Array,
        failures: Array,
        survivors: Array,
        entry: Array | None = None,
        nearly_sorted: bool = False,
    ) -> Batch:
        """Build a batch from unsorted weighted columns. `nearly_sorted` only picks the quicker sort."""
        failures, survivors = np.broadcast_to(failures, time.shape), np.broadcast_to(survivors, time.shape)
        is_present = failures + survivors > 0
        time = np.where(is_present, time, np.where(is_present, time, 0.0).max(axis=1, keepdims=True))
        key = (time.view(np.uint64) << _ONE) | (survivors > 0)
        # Flat indices, as `take` is several times as quick as `take_along_axis`.
        order = np.argsort(key, axis=1, kind="stable" if nearly_sorted else None)
        order += time.shape[1] * np.arange(len(time))[:, None]
        if entry is not None:
            entry = np.minimum(entry, time).take(order)
        return cls(time.take(order), failures.take(order), survivors.take(order), entry)

    @classmethod
    def stacked(cls, samples: Sequence[Batch]) -> Batch:
        """Join single samples. Padding repeats a sample's last time, with no weight."""
        width = max(sample.time.shape[1] for sample in samples)
        time, failures, survivors, entry, upper = np.zeros((5, len(samples), width))
        for row, sample in enumerate(samples):
            used = slice(sample.time.shape[1])
            time[row] = upper[row] = sample.time[0, -1]
            time[row, used] = sample.time
            failures[row, used] = sample.failures
            survivors[row, used] = sample.survivors
            entry[row, used] = 0.0 if sample.entry is None else sample.entry
            upper[row, used] = sample.time if sample.upper is None else sample.upper
        return cls(
            time, failures, survivors, entry if entry.any() else None, upper if (upper > time).any() else None
        )

    def __len__(self) -> int:
        return len(self.time)

    @property
    def weight(self) -> Array:
        return self.failures + self.survivors

    @property
    def n_units(self) -> Array:
        return self._per_sample(self.weight.sum(axis=1))

    @property
    def n_failures(self) -> Array:
        return self._per_sample(self.failures.sum(axis=1))

    @property
    @kept
    def first_failure(self) -> Array:
        return np.where(self.failures > 0, self.time, np.inf).min(axis=1)

    @property
    @kept
    def last_failure(self) -> Array:
        return np.where(self.failures > 0, self.time, 0.0).max(axis=1)

    @property
    def typical_time(self) -> Array:
        """Each column's time, an interval counting by its middle. A far end says little, and is drawn in."""
        if self.upper is None:
            return self.time
        reach = np.where(self.time[:, -1:] > 0, 3 * self.time[:, -1:], np.inf)
        return (self.time + np.minimum(self.upper, reach)) / 2

    @property
    def mean_log_failure(self) -> Array:
        """Where the likelihoods put the origin of log time."""
        typical = self.typical_time
        return row_dot(self.failures, np.log(typical + (typical == 0))) / self.n_failures

    @property
    def first_entry(self) -> Array:
        if self.entry is None:
            return np.zeros(len(self))
        return self._per_sample(np.where(self.weight > 0, self.entry, np.inf).min(axis=1))

    @property
    def has_late_entry(self) -> Array:
        if self.entry is None:
            return np.zeros(len(self), dtype=bool)
        return self._per_sample(((self.entry > 0) & (self.weight > 0)).any(axis=1))

    @property
    @kept
    def has_fractional_weights(self) -> Array:
        fractional = (np.rint(self.failures) != self.failures) | (np.rint(self.survivors) != self.survivors)
        return self._per_sample(fractional.any(axis=1))

    @property
    def stopped_at_failure(self) -> Array:
        """Whether a sample is complete or Type II: every survivor left at the last failure."""
        last = self.last_failure[:, None]
        return ~((self.survivors > 0) & (self.time != last)).any(axis=1) & (self.n_failures > 0)

    def _per_sample(self, values: Any) -> Array:
        return values if len(values) == len(self) else np.repeat(values, len(self))

    def take(self, rows: Any) -> Batch:
        """Select samples. A batch of one stays as it is, and broadcasts against any parameters."""
        arrays = (self.time, self.failures, self.survivors, self.entry, self.upper)
        return Batch(*(take_rows(array, rows) for array in arrays))

    def units(self, row: int) -> tuple[Array, Array]:
        """One right-censored sample with whole weights, a unit at a time: its times, and which failed."""
        failures, survivors = (each[row % len(each)] for each in (self.failures, self.survivors))
        repeats = np.stack([failures, survivors], axis=1).ravel().astype(int)
        return self.time[row].repeat(2).repeat(repeats), (np.arange(len(repeats)) % 2 == 0).repeat(repeats)

    def as_lifetimes(self) -> Batch:
        """A batch of another kind of data converts itself, for the step curves."""
        return self

    def columns(self, block: slice) -> Batch:
        """Some columns of every sample, for sums that are taken block by block."""
        entry, upper = (array if array is None else array[:, block] for array in (self.entry, self.upper))
        return Batch(self.time[:, block], self.failures[:, block], self.survivors[:, block], entry, upper)

    def pooled(self) -> Batch:
        """Merge tied columns, if that at least halves the width."""
        distinct = 1 + np.count_nonzero(self.time[:, 1:] != self.time[:, :-1], axis=1)
        if self.entry is not None or 2 * distinct.max() > self.time.shape[1]:
            return self
        table = self.risk_table()
        filled, source = spread_out((table.failures + table.survivors > 0).astype(int))
        time = np.repeat(self.time[:, -1:], filled.shape[1], axis=1)
        failures, survivors = np.zeros((2, *filled.shape))
        for merged, column in ((time, self.time), (failures, table.failures), (survivors, table.survivors)):
            merged[filled] = column.ravel()[source]
        return Batch(time, failures, survivors)

    def at_risk(self) -> Array:
        """The weight at risk just before each column: entry < time <= exit."""
        weight = self.weight
        remaining = np.cumsum(weight[:, ::-1], axis=1)[:, ::-1]
        if self.entry is None:
            return remaining
        at_risk = remaining - self._waiting()
        # Fractional weights leave rounding noise where a column is the whole risk set.
        return np.where(at_risk - weight < 1e-14 * remaining, weight, at_risk)

    @kept
    def _waiting(self) -> Array:
        """The weight that has not yet entered, at each column."""
        assert self.entry is not None
        time, entry, mass = np.broadcast_arrays(self.time, self.entry, self.weight * (self.entry > 0))
        order, row = np.argsort(entry, axis=1), np.arange(len(self))[:, None]
        later = np.pad(mass[row, order[:, ::-1]].cumsum(axis=1), ((0, 0), (1, 0)))[:, ::-1]
        return later[row, np.array(list(map(np.searchsorted, entry[row, order], time)))]

    def risk_table(self) -> RiskTable:
        """Pool tied columns."""
        at_risk = self.at_risk()
        tied = self.time[:, 1:] == self.time[:, :-1]
        if not tied.any():
            return RiskTable(self.time, at_risk, self.failures, self.survivors)
        edge = np.ones((len(self), 1), dtype=bool)
        starts, ends = np.flatnonzero(np.hstack([edge, ~tied])), np.flatnonzero(np.hstack([~tied, edge]))
        pooled_at_risk, failures, survivors = np.zeros((3, self.time.size))
        at_risk, *counts = (
            np.broadcast_to(a, self.time.shape).ravel() for a in (at_risk, self.failures, self.survivors)
        )
        failures[ends], survivors[ends] = (np.add.reduceat(values, starts) for values in counts)
        removed = failures[ends] + survivors[ends]
        pooled_at_risk[ends] = np.where(at_risk[starts] < removed * (1 + 1e-13), removed, at_risk[starts])
        return RiskTable(
            self.time, *(a.reshape(self.time.shape) for a in (pooled_at_risk, failures, survivors))
        )
