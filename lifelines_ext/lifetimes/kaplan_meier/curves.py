"""Step curves, as the product-limit estimators give."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from lifelines_ext._types import Array
from lifelines_ext.core.curves import Curves


@dataclass
class StepCurves(Curves):
    """Curves that are 1 before `time[:, 0]` and take the value `level` from each time on."""

    kind = "steps"

    time: Array
    level: Array

    def steps_taken(self, times: Array) -> Array:
        """How many of each row's step times are at or before `times`."""
        if len(self) == 1:
            return np.atleast_2d(np.searchsorted(self.time[0], times, side="right"))
        if times.ndim == 2:
            return np.column_stack([(self.time <= column[:, None]).sum(axis=1) for column in times.T])
        order, slots = np.argsort(times), len(times) + 1
        slot = np.searchsorted(times[order], self.time) + slots * np.arange(len(self))[:, None]
        taken = np.bincount(slot.ravel(), minlength=slots * len(self)).reshape(-1, slots).cumsum(axis=1)
        return taken[:, np.argsort(order)]

    def drops(self) -> Array:
        return self.time[0]

    def survival(self, times: Array) -> Array:
        taken = self.steps_taken(times)
        return np.where(taken > 0, np.take_along_axis(self.level, np.maximum(taken - 1, 0), axis=1), 1.0)

    def cumulative_density(self, times: Array) -> Array:
        return 1 - self.survival(times)

    def percentile(self, survival: Array) -> Array:
        survival = np.broadcast_to(survival, (len(self), survival.shape[-1]))
        times = np.empty(survival.shape)
        for row, (time, level) in enumerate(zip(self.time, self.level, strict=True)):
            reached = np.searchsorted(-np.minimum.accumulate(level), -survival[row])
            times[row] = np.append(time, np.inf)[reached]
        return np.where(survival == 1, 0.0, times)

    def life(self, cumulative_hazard: Array) -> Array:
        """The margin keeps a level that the curve meets exactly from being lost to rounding."""
        return self.percentile(np.exp(1e-12 - cumulative_hazard))

    def areas(self, horizons: Array) -> tuple[Array, Array]:
        under, over = np.empty((2, len(self), horizons.shape[-1]))
        level = np.pad(self.level, ((0, 0), (1, 0)), constant_values=1.0)
        for at, horizon in enumerate(np.atleast_2d(horizons).T):
            end = horizon[:, None] + np.zeros((len(self), 1))
            widths = np.diff(np.minimum(self.time, end), prepend=0.0, append=end)
            under[:, at], over[:, at] = (widths * level).sum(axis=1), (widths * (1 - level)).sum(axis=1)
        return under, over

    def mean(self) -> Array:
        """The area under the curve, which is known only where the curve comes down to 0."""
        area = self.time[:, 0] + (self.level[:, :-1] * np.diff(self.time, axis=1)).sum(axis=1)
        return np.where(self.level[:, -1] == 0, area, np.nan)
