"""A unit that fails at the first of several independent causes."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from lifelines_ext._types import Array
from lifelines_ext.core.curves import CompoundCurves, Curves, packed, unpacked
from lifelines_ext.core.quiet import quiet


@dataclass
class SeriesCurves(CompoundCurves):
    """The causes' hazards add up.

    Attributes
    ----------
    family : (rows, causes)
        The `kind` of each cause's curves, alike in every row.
    fields : (rows, causes, fields)
    """

    kind = "series"

    family: Array
    fields: Array

    def __post_init__(self) -> None:
        if self.family.ndim == 1:  # format 2 stored one kind for all the causes
            self.family = np.broadcast_to(self.family[:, None], self.fields.shape[:2])

    @classmethod
    def of(cls, causes: Sequence[Curves]) -> SeriesCurves:
        width = max(len(vars(curves)) for curves in causes)
        fields = np.stack([packed(curves, width) for curves in causes], axis=1)
        return cls(np.tile([curves.kind for curves in causes], (len(fields), 1)), fields)

    def cause(self, at: int) -> Curves:
        return unpacked(self.family[0, at], self.fields[:, at])

    @property
    def causes(self) -> list[Curves]:
        return [self.cause(at) for at in range(self.family.shape[1])]

    def cumulative_hazard(self, times: Array) -> Array:
        return np.sum([cause.cumulative_hazard(times) for cause in self.causes], axis=0)

    def hazard(self, times: Array) -> Array:
        return np.sum([cause.hazard(times) for cause in self.causes], axis=0)

    @quiet()
    def mean(self) -> Array:
        """The integral of life(H) exp(-H) over the cumulative hazard H, by the trapezoid rule in log H.

        Far out, R(t) is taken to fall as t^-a, with a = t h(t). That is exact for log-logistic causes, whose
        a is the sum of their shapes, and the mean is infinite unless a > 1. Lighter tails add nothing there.
        """
        if len(causes := self.causes) == 1:
            return causes[0].mean()
        log_hazard, step = np.linspace(-20, 20, 201, retstep=True)
        hazard = np.exp(log_hazard)
        near, far = hazard[log_hazard < 5], hazard[log_hazard >= 5]
        lives = self.life(near)
        last = lives[:, -1:]
        tail_index = last * self.hazard(last)
        log_lives = np.hstack([np.log(lives), np.log(last) + (far - near[-1]) / tail_index])
        mean = np.exp(log_lives + log_hazard - hazard).sum(axis=1) * step
        return np.where(np.isfinite(last) & (tail_index > 1), mean[:, None], np.inf)[:, 0]

    @quiet()
    def incidence(self, times: Array) -> Array:
        """The first row's chance to have failed of each cause, as (causes, times).

        Over each of many short spans, the failures are shared out as the causes' hazards accrue.
        """
        grid = self.life(
            np.geomspace(1e-9, 40, 4000) * min(1.0, self.cumulative_hazard(times).max(initial=1e-30))
        )[0]
        grid = np.union1d(0.0, np.append(grid[np.isfinite(grid)], times))
        accrued = np.diff([cause.cumulative_hazard(grid)[0] for cause in self.causes])
        failed = np.nan_to_num(accrued / accrued.sum(axis=0)) * np.diff(self.cumulative_density(grid)[0])
        return np.pad(failed.cumsum(axis=1), ((0, 0), (1, 0)))[:, np.searchsorted(grid, times)]
