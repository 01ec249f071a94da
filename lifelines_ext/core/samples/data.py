"""The data of a comparison, in the forms that its methods take."""

from __future__ import annotations

from typing import Any, cast

from lifelines_ext._types import Array
from lifelines_ext.core.samples.lifetimes import Lifetimes


class Data:
    """One checked sample and its batch, with its totals.

    Attributes
    ----------
    lifetimes, lifetime_batch
        The same rows as the step curves take them, or None if they cannot.
    size
        What the cost of resampling grows with.
    """

    def __init__(self, sample: Lifetimes) -> None:
        self.sample, self.batch = sample, cast(Any, sample.to_batch())
        self.lifetimes: Any = sample
        self.lifetime_batch: Any = self.batch
        self.n = float(sample.case_weights.sum())
        self.size = self.failures = float(self.batch.n_failures[0])

    @property
    def is_inspected(self) -> bool:
        return self.lifetime_batch is not None and self.lifetime_batch.upper is not None

    @property
    def _found_times(self) -> Array:
        return self.batch.upper if self.is_inspected else self.batch.time

    @property
    def failure_span(self) -> tuple[float, float]:
        """When the first failure after time 0, and the last, were found. With none, the last age seen."""
        times = self._found_times[self.batch.failures > 0]
        times = times[times > 0] if times.any() else self.batch.time[0, -1:]
        return float(times.min()), float(times.max())

    @property
    def last_seen(self) -> float:
        return float(self._found_times.max())
