"""A unit that fails at the first of several independent causes."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from lifelines_ext._types import Array
from lifelines_ext.distributions.average import packed, unpacked
from lifelines_ext.distributions.curves import CompoundCurves, Curves, quiet


@dataclass
class SeriesCurves(CompoundCurves):
    """The causes' hazards add up.

    Attributes
    ----------
    family : (rows,)
        The `kind` of the causes' curves.
    fields : (rows, causes, fields)
    """

    kind = "series"

    family: Array
    fields: Array

    @classmethod
    def of(cls, causes: Sequence[Curves]) -> SeriesCurves:
        fields = [packed(curves, len(vars(curves))) for curves in causes]
        return cls(np.full(len(causes[0]), causes[0].kind), np.stack(fields, axis=1))

    @property
    def causes(self) -> list[Curves]:
        return [unpacked(self.family[0], self.fields[:, at]) for at in range(self.fields.shape[1])]

    def cumulative_hazard(self, times: Array) -> Array:
        return np.sum([cause.cumulative_hazard(times) for cause in self.causes], axis=0)

    def hazard(self, times: Array) -> Array:
        return np.sum([cause.hazard(times) for cause in self.causes], axis=0)

    @quiet()
    def mean(self) -> Array:
        """The trapezoid rule in the log of the cumulative hazard, where the integrand is smooth."""
        if len(causes := self.causes) == 1:
            return causes[0].mean()
        log_hazard, step = np.linspace(-30, 5, 351, retstep=True)
        return self.life(np.exp(log_hazard)) @ (np.exp(log_hazard - np.exp(log_hazard)) * step)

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
