"""Read from interval-censored data when each unit was inspected, so that a bootstrap can repeat it."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from lifelines_ext._types import Array
from lifelines_ext.samples.batch import Batch
from lifelines_ext.samples.designs import Life
from lifelines_ext.samples.lifetimes import Lifetimes
from lifelines_ext.samples.schedules import (
    GOLDEN,
    Cohorts,
    ReverseKaplanMeier,
    merged_neighbours,
    thinned_sizes,
)


@dataclass(frozen=True)
class Inspections:
    """Cohorts whose failures are found at the next visit.

    Attributes
    ----------
    anchor, step
        Each cohort is visited at `anchor`, every `step` before and after, and when it stops. A step of 0
        means that it is watched all the time.
    visits
        The times of a schedule that all share, in place of those; or None.
    """

    cohorts: Cohorts
    anchor: Array
    step: Array
    visits: Array | None

    @classmethod
    def of(cls, sample: Batch, thinning: float, most: int) -> Inspections:
        """A failed unit's interval shows its schedule. A survivor borrows that of a failed one."""
        assert sample.upper is not None
        lower, upper = sample.time[0], sample.upper[0]
        entry = np.zeros_like(lower) if sample.entry is None else sample.entry[0]
        sizes = thinned_sizes(sample, thinning).astype(int)
        failed = np.repeat(np.arange(len(lower)), sizes[: len(lower)])
        alive = np.flatnonzero(sizes[len(lower) :])
        alive, left = merged_neighbours(alive, sizes[len(lower) :][alive], most)
        rows, step = np.append(failed, alive), (upper - lower)[failed]
        if (lower == entry)[failed].all():  # each unit was seen once
            stop, step, visits = upper[rows], 2 * upper[rows], None
        else:
            spread = np.arange(1, len(rows) + 1) * GOLDEN % 1
            watched = ReverseKaplanMeier.of(
                Batch.from_columns(sample.upper, sample.failures, sample.survivors, sample.entry)
            )
            stop = np.append(
                watched.stops(np.nextafter(upper[failed], 0), -np.log(spread[: len(failed)])), lower[alive]
            )
            step = np.append(step, step[(spread[len(failed) :] * len(failed)).astype(int)])
            visits = _shared_visits(lower[upper > lower], upper[upper > lower])
            stop = (
                stop
                if visits is None
                else np.where((step > 0) & (stop == np.inf), np.maximum(visits[-1], upper[rows]), stop)
            )
        cohorts = Cohorts(entry[rows], stop, np.append(np.ones(len(failed), dtype=int), left), len(failed))
        return cls(cohorts, upper[rows], step, visits)

    @np.errstate(all="ignore")
    def draw(self, life: Life, n: int, samples: int, rng: np.random.Generator) -> Batch:
        failed, filled, cohort, lives = self.cohorts.failures(life, samples, rng)
        entry, stop, anchor, step = (
            a[cohort] for a in (self.cohorts.entry, self.cohorts.stop, self.anchor, self.step)
        )
        if self.visits is None:
            count = np.ceil((lives - anchor) / step)
            lower, upper = anchor + (count - 1) * step, anchor + count * step
        else:
            edges = np.concatenate([[0.0], self.visits, [np.inf]])
            lower, upper = (edges[np.searchsorted(self.visits, lives) + side] for side in (0, 1))
        lower, upper = np.where(step > 0, [np.maximum(lower, entry), np.minimum(upper, stop)], lives)
        lower = np.where(lower - entry < 1e-9 * step, entry, lower)

        def one(row: int) -> Batch:
            weights = np.append(filled[row], self.cohorts.size - failed[row]).astype(float)
            start = np.append(lower[row], self.cohorts.stop)
            end = np.append(upper[row], np.full(failed.shape[1], np.inf))
            rows = Lifetimes(
                start, start == end, weights, np.append(entry[row], self.cohorts.entry), end, "interval"
            )
            return rows.take(weights > 0).to_batch()

        batch = Batch.stacked([one(row) for row in range(samples)])
        return replace(batch, upper=batch.time if batch.upper is None else batch.upper)

    def observed_share(self, life: Life, n: int) -> float:
        return self.cohorts.observed_share(life, n)

    def width(self, n: int) -> int:
        return self.cohorts.width(n)


def _shared_visits(lower: Array, upper: Array) -> Array | None:
    """The intervals' ends, if no interval holds another's end."""
    visits = np.union1d(lower, upper)
    return (
        visits[visits > 0]
        if (np.searchsorted(visits, upper) - np.searchsorted(visits, lower) == 1).all()
        else None
    )
