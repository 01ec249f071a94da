"""The times at which the units of a resample leave observation."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from lifelines_ext._types import Array
from lifelines_ext.core.samples.batch import Batch, spread_out
from lifelines_ext.core.samples.designs import Life, failure_probability

# Its multiples spread evenly over (0, 1), with no seed.
GOLDEN = 0.6180339887498949


@dataclass(frozen=True)
class ReverseKaplanMeier:
    """Draw each unit's censoring time from the reverse Kaplan-Meier estimate, given its entry."""

    times: Array
    cumulative_hazard: Array
    entry: Array | None = None

    @classmethod
    def of(cls, sample: Batch, entry: Array | None = None) -> ReverseKaplanMeier:
        time, at_risk, failures, survivors = (column[0] for column in sample.risk_table())
        left = survivors > 0
        # Capped below 1, so that units entering after the risk set has emptied can still be drawn.
        share = np.minimum(survivors[left] / (at_risk - failures)[left], 1 - 1e-15)
        return cls(time[left], np.cumsum(-np.log1p(-share)), entry)

    def stops(self, after: Array, exponentials: Array) -> Array:
        passed = np.append(0.0, self.cumulative_hazard)[np.searchsorted(self.times, after, side="right")]
        return np.append(self.times, np.inf)[np.searchsorted(self.cumulative_hazard, passed + exponentials)]

    def draw(self, life: Life, n: int, samples: int, rng: np.random.Generator) -> Batch:
        entry = np.zeros(n) if self.entry is None else self.entry
        lives = life.life(life.cumulative_hazard(entry[None]) + rng.standard_exponential((samples, n)))
        stops = self.stops(entry, rng.standard_exponential((samples, n)))
        time, failed = np.minimum(lives, stops), lives <= stops
        if self.entry is None:
            return Batch.from_units(time, failed).pooled()
        return Batch.from_columns(time, 1.0 * failed, 1.0 - failed, entry[None])

    def observed_share(self, life: Life, n: int) -> float:
        masses = -np.diff(np.concatenate([[1.0], np.exp(-self.cumulative_hazard), [0.0]]))
        return float(masses @ np.append(failure_probability(life, self.times), 1.0))

    def width(self, n: int) -> int:
        return n


@dataclass(frozen=True)
class Cohorts:
    """Groups of units that share an entry and a censoring time. Only the failures are drawn."""

    entry: Array
    stop: Array
    size: Array
    expected_failures: int

    def failures(
        self, life: Life, samples: int, rng: np.random.Generator
    ) -> tuple[Array, Array, Array, Array]:
        """Each cohort's number of failures; then, in padded rows, which are real, their cohorts and lives."""
        start, end = life.cumulative_hazard(self.entry[None])[0], life.cumulative_hazard(self.stop[None])[0]
        chance = -np.expm1(start - end)
        failed = rng.binomial(self.size, chance, size=(samples, len(chance)))
        filled, source = spread_out(failed)
        cohort = np.zeros(filled.shape, dtype=int)
        cohort[filled] = source % len(chance)
        lives = life.life(start[cohort] - np.log1p(-chance[cohort] * rng.random(filled.shape)))

        return failed, filled, cohort, lives

    def draw(self, life: Life, n: int, samples: int, rng: np.random.Generator) -> Batch:
        failed, filled, cohort, lives = self.failures(life, samples, rng)

        def beside(for_failures: Array, for_cohorts: Array) -> Array:
            return np.hstack([for_failures, np.broadcast_to(for_cohorts, failed.shape)], dtype=float)

        return Batch.from_columns(
            beside(lives, self.stop),
            beside(filled, np.zeros(1)),
            beside(np.zeros(filled.shape), self.size - failed),
            beside(self.entry[cohort], self.entry) if self.entry.any() else None,
        )

    def observed_share(self, life: Life, n: int) -> float:
        return float(np.average(failure_probability(life, self.stop), weights=self.size))

    def width(self, n: int) -> int:
        return len(self.size) + self.expected_failures


def merged_neighbours(cohorts: Array, sizes: Array, most: int) -> tuple[Array, Array]:
    """At most so many cohorts: for each run of neighbours, the one that holds its middle unit."""
    if len(sizes) <= most:
        return cohorts, sizes
    pooled = np.add.reduceat(sizes, np.linspace(0, len(sizes), most, endpoint=False).astype(int))
    return cohorts[..., np.searchsorted(np.cumsum(sizes), np.cumsum(pooled) - pooled / 2)], pooled


def thinned_sizes(sample: Batch, thinning: float) -> Array:
    """Whole numbers of units for each column's failures, then its survivors, with that share of the total."""
    return np.diff(
        np.rint(np.cumsum(np.append(sample.failures[0], sample.survivors[0])) * thinning), prepend=0.0
    )
