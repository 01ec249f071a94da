"""Read from interval-censored data when each unit was inspected, so that a bootstrap can repeat it."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from lifelines_ext._types import Array
from lifelines_ext.core.samples.batch import Batch, spread_out
from lifelines_ext.core.samples.designs import Life
from lifelines_ext.core.samples.schedules import (
    GOLDEN,
    Cohorts,
    ReverseKaplanMeier,
    merged_neighbours,
    thinned_sizes,
)
from lifelines_ext.core.samples.ties import merge_close_columns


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
        """Read the schedules from one sample, keeping the share `thinning` of its units. The rules are ours.

        Each failed unit is a cohort, visited at steps as wide as its interval. The survivors form at most
        `most` cohorts, and each borrows the step of a failed unit.
        """
        assert sample.upper is not None
        lower, upper = sample.time[0], sample.upper[0]
        entry = np.zeros_like(lower) if sample.entry is None else sample.entry[0]
        failures, survivors = np.split(thinned_sizes(sample, thinning).astype(int), 2)
        failed = np.repeat(np.arange(len(lower)), failures)
        survived, survivor_counts = merged_neighbours(
            np.flatnonzero(survivors), survivors[survivors > 0], most
        )
        columns = np.append(failed, survived)
        sizes = np.append(np.ones(len(failed), dtype=int), survivor_counts)
        last_seen = upper[columns]

        if (lower == entry)[failed].all():
            # Each unit was seen once. A step longer than its age leaves no room for an earlier visit.
            return cls(Cohorts(entry[columns], last_seen, sizes, len(failed)), last_seen, 2 * last_seen, None)

        uniform = np.arange(1, len(columns) + 1) * GOLDEN % 1
        for_failed, for_survivors = uniform[: len(failed)], uniform[len(failed) :]
        stop = np.append(_later_stops(sample, upper[failed], for_failed), lower[survived])
        widths = (upper - lower)[failed]
        step = np.append(widths, widths[(for_survivors * len(failed)).astype(int)])
        visits = shared_visits(lower[upper > lower], upper[upper > lower])
        if visits is not None:  # nobody is inspected after the last visit
            stop = np.where((step > 0) & (stop == np.inf), np.maximum(visits[-1], last_seen), stop)
        return cls(Cohorts(entry[columns], stop, sizes, len(failed)), last_seen, step, visits)

    def _intervals(self, lives: Array, cohort: Array) -> tuple[Array, Array]:
        """The visits before and after each life. Both arguments are (samples, failures)."""
        entry, stop = self.cohorts.entry[cohort], self.cohorts.stop[cohort]
        anchor, step = self.anchor[cohort], self.step[cohort]
        if self.visits is None:
            steps_on = np.ceil((lives - anchor) / step)
            before, after = anchor + (steps_on - 1) * step, anchor + steps_on * step
        else:
            edges = np.concatenate([[0.0], self.visits, [np.inf]])
            visits_before = np.searchsorted(self.visits, lives)
            before, after = edges[visits_before], edges[visits_before + 1]
        lower = np.where(step > 0, np.maximum(before, entry), lives)
        upper = np.where(step > 0, np.minimum(after, stop), lives)
        is_first_interval = lower - entry < 1e-9 * step
        return np.where(is_first_interval, entry, lower), upper

    @np.errstate(all="ignore")
    def draw(self, life: Life, n: int, samples: int, rng: np.random.Generator) -> Batch:
        cohorts = self.cohorts
        failures, is_real, cohort, lives = cohorts.failures(life, samples, rng)
        lower, upper = self._intervals(lives, cohort)
        # The failures' columns come first, and then one for each cohort's survivors.
        stop, entered = (np.broadcast_to(each, failures.shape) for each in (cohorts.stop, cohorts.entry))
        return _pooled(
            np.hstack([lower, stop]),
            np.hstack([upper, stop]),
            np.hstack([cohorts.entry[cohort], entered]),
            np.hstack([is_real, cohorts.size - failures]).astype(float),
            np.arange(lower.shape[1] + stop.shape[1]) < lower.shape[1],
        )

    def observed_share(self, life: Life, n: int) -> float:
        return self.cohorts.observed_share(life, n)

    def width(self, n: int) -> int:
        return self.cohorts.width(n)


def _pooled(lower: Array, upper: Array, entry: Array, weight: Array, failed: Array) -> Batch:
    """Sort each sample's columns, and merge those that are alike. It stays a batch of inspections even if it
    has no interval, so that it is tested as one.
    """
    lower, upper, entry = merge_close_columns(*(np.where(weight > 0, x, 0.0) for x in (lower, upper, entry)))
    sample, column = np.nonzero(weight > 0)
    cells = sample, column
    keys = np.array([upper[cells], entry[cells], ~failed[column], lower[cells], sample])
    order = np.lexsort(keys)
    starts = np.flatnonzero(np.append(True, np.diff(keys[:, order]).any(axis=0)))
    ends, entries, survived, times, owner = keys[:, order[starts]]
    totals = np.add.reduceat(weight[cells][order], starts)
    filled, _ = spread_out(np.bincount(owner.astype(int), minlength=len(weight))[:, None])

    def laid_out(values: Array, padding: Array | float = 0.0) -> Array:
        table = padding + np.zeros(filled.shape)
        table[filled] = values
        return table

    last = lower.max(axis=1, keepdims=True)
    return Batch(
        laid_out(times, last),
        laid_out(totals * (1 - survived)),
        laid_out(totals * survived),
        laid_out(entries) if entries.any() else None,
        laid_out(ends, last),
    )


def _later_stops(sample: Batch, found_at: Array, uniform: Array) -> Array:
    """When units that were found failed would have left: quantiles of the reverse Kaplan-Meier, given that
    age.
    """
    assert sample.upper is not None
    as_found = Batch.from_columns(sample.upper, sample.failures, sample.survivors, sample.entry)
    return ReverseKaplanMeier.of(as_found).stops(np.nextafter(found_at, 0), -np.log(uniform))


def shared_visits(lower: Array, upper: Array) -> Array | None:
    """The intervals' ends, if no interval holds another's end: then all units share one schedule."""
    visits = np.union1d(lower, upper)
    spans_one_step = np.searchsorted(visits, upper) - np.searchsorted(visits, lower) == 1
    return visits[visits > 0] if spans_one_step.all() else None
