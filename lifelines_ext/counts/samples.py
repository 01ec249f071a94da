"""Checked failure counts, and batches of them."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np

from lifelines_ext._types import Array, Column
from lifelines_ext.core.samples import columns, settings
from lifelines_ext.core.samples.batch import Batch, row_dot, take_rows
from lifelines_ext.core.samples.lifetimes import Lifetimes

NO_EXPOSURE = "The total exposure is 0: every row has weight 0 or exposure 0. Check `exposure` and `weights`."


@dataclass(slots=True)
class CountBatch:
    """Samples in rows and periods in columns, in time order. Padding has weight 0.

    A count that is not `observed` is censored: the true one is greater. All arrays but `counts`
    may have one shared row.
    """

    counts: Array
    observed: Array
    weight: Array
    exposure: Array

    def __len__(self) -> int:
        return len(self.counts)

    def take(self, rows: Any) -> CountBatch:
        return CountBatch(
            *(take_rows(a, rows) for a in (self.counts, self.observed, self.weight, self.exposure))
        )

    @property
    def n_failures(self) -> Array:
        return row_dot(self.weight, self.counts)

    @property
    def total_exposure(self) -> Array:
        return np.broadcast_to(row_dot(self.weight, self.exposure), len(self))

    @property
    def is_censored(self) -> Array:
        return np.broadcast_to(((self.weight > 0) & ~self.observed).any(axis=1), len(self))

    def units(self, row: int) -> tuple[Array, Array]:
        """One unweighted sample's counts, and which were observed in full."""
        return self.counts[row].copy(), self.observed[row % len(self.observed)].copy()

    def as_lifetimes(self) -> Batch:
        """The counts as durations, for Kaplan-Meier."""
        return Batch.from_columns(self.counts, self.weight * self.observed, self.weight * ~self.observed)


@dataclass(slots=True)
class Counts(Lifetimes):
    """Rows of counts in the user's order. `time` holds the counts."""

    exposure: Array | None = None

    @classmethod
    def from_batch(cls, batch: Any, row: int) -> Counts:
        sample = batch.take([row])
        rows = cls(sample.counts[0], sample.observed[0], sample.weight[0], exposure=sample.exposure[0])
        return rows.take(sample.weight[0] > 0)

    @property
    def exposures(self) -> Array:
        return np.ones(len(self.time)) if self.exposure is None else self.exposure

    def take(self, rows: Array | slice) -> Counts:
        weights, exposure = (a if a is None else a[rows] for a in (self.weights, self.exposure))
        return Counts(self.time[rows], self.observed[rows], weights, exposure=exposure)

    def informative(self, failure_at_zero: Array | bool) -> Array:
        return self.case_weights > 0

    def padded_batch(self, rows: Array, present: Array) -> CountBatch:
        weight = present * (1.0 if self.weights is None else self.weights[rows])
        exposure = np.ones(rows.shape) if self.exposure is None else self.exposure[rows]
        return CountBatch(self.time[rows], self.observed[rows], weight, exposure)

    @property
    def is_spread_out(self) -> Array:
        return np.ones(1)

    def tallies(self) -> dict[str, Array]:
        return {"n": np.ones(1), "failures": self.time, "exposure": self.exposures}

    def to_batch(self) -> Any:
        return CountBatch(self.time[None], self.observed[None], self.case_weights[None], self.exposures[None])


def check_count_rows(
    counts: Column,
    event_observed: Column = None,
    exposure: Column = None,
    weights: Column = None,
    names: tuple[str, str] = ("durations", "exposure"),
) -> Counts:
    """Check columns of counts, and keep every row. `names` are those of the counts and the exposure."""
    count_name, exposure_name = names
    columns.check_aligned(
        **{count_name: counts, "event_observed": event_observed, exposure_name: exposure, "weights": weights}
    )
    values = columns.whole(
        count_name, counts, None, "Pass counts of failures, with the time at risk as the exposure."
    )
    sample = Counts(values, columns.indicators("event_observed", event_observed, len(values)))
    if weights is not None:
        sample.weights = columns.whole(
            "weights", weights, len(values), "A weight is a number of like periods."
        )
    if exposure is not None and np.ndim(exposure) == 0:
        sample.exposure = np.full(len(values), settings.positive(exposure_name, exposure))
    elif exposure is not None:
        sample.exposure = columns.nonnegative(exposure_name, exposure, len(values))
        impossible = (sample.exposure == 0) & ((values > 0) | ~sample.observed) & (sample.case_weights > 0)
        advice = "Nothing can fail in no time: correct the exposure, or drop the row."
        columns.refuse_where(
            impossible, exposure_name, exposure, values, "is 0, but the row has failures", advice
        )
    return sample


def check_counts(
    counts: Column, event_observed: Column = None, exposure: Column = None, weights: Column = None
) -> Counts:
    """Check columns of counts, and leave out the rows of weight 0."""
    sample = check_count_rows(counts, event_observed, exposure, weights)
    if not sample.case_weights @ sample.exposures > 0:
        raise ValueError(NO_EXPOSURE)
    return sample if weights is None else sample.take(sample.informative(False))
