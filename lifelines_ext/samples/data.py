"""The data of a comparison, in the forms that its methods take."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Any

from lifelines_ext.samples.counts import Counts


@dataclass
class Data:
    """The checked data, in the forms that the methods take.

    `lifetimes` holds counts as durations, for Kaplan-Meier; None if an exposure is not the mission.
    """

    lifetimes: Any
    counts: Counts | None = None
    mission: float = 1.0
    lifetime_batch: Any = field(init=False)
    sample: Any = field(init=False)
    batch: Any = field(init=False)

    def __post_init__(self) -> None:
        self.lifetime_batch = None if self.lifetimes is None else self.lifetimes.to_batch()
        self.sample = self.counts or self.lifetimes
        self.batch = self.lifetime_batch if self.counts is None else self.counts.to_batch()
        self.n, self.failures = float(self.sample.case_weights.sum()), float(self.batch.n_failures[0])
        self.size = self.failures if self.counts is None else self.n

    @property
    def failure_span(self) -> tuple[float, float]:
        """When the first failure after time 0, and the last, were found. With none, the last age seen."""
        times = (self.batch.upper if self.is_inspected else self.batch.time)[self.batch.failures > 0]
        times = times[times > 0] if times.any() else self.batch.time[0, -1:]
        return float(times.min()), float(times.max())

    @property
    def is_inspected(self) -> bool:
        return self.counts is None and self.batch.upper is not None

    @property
    def last_seen(self) -> float:
        return float((self.batch.upper if self.is_inspected else self.batch.time).max())
