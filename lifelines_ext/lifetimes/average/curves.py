"""The weighted mean of curves from several families."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from lifelines_ext._types import Array
from lifelines_ext.core.curves import Curves, MeanCurves, unpacked
from lifelines_ext.core.location_scale.curves import LocationScaleCurves
from lifelines_ext.core.quiet import quiet
from lifelines_ext.core.samples.batch import chunks


@dataclass
class AverageCurves(MeanCurves):
    """Each family has some nodes: curves with a weight. The weights of a row add up to 1.

    Attributes
    ----------
    families, sizes : (rows, families)
        The `kind` of each family and its number of nodes, alike in every row.
    fields, weight : (rows, nodes, fields) and (rows, nodes)
    """

    kind = "average"

    families: Array
    sizes: Array
    fields: Array
    weight: Array

    def _mean(self, quantity: Callable[[Curves, Array], Array], times: Array) -> Array:
        """The weighted sum over the nodes. `quantity` may give several values, along a first axis."""
        total, ends = np.zeros(1), self.sizes[0].cumsum()
        for kind, start, end in zip(self.families[0], ends - self.sizes[0], ends, strict=True):
            used = start + np.flatnonzero(self.weight[:, start:end].any(axis=0))
            for block in chunks(len(used), len(self) * times.shape[-1]):
                weight = self.weight[:, used[block], None]
                curves = unpacked(kind, self.fields[:, used[block]].reshape(weight.size, -1))
                values = quantity(
                    curves, times if times.ndim == 1 else np.repeat(times, weight.shape[1], axis=0)
                )
                values = values.reshape(*values.shape[:-2], *weight.shape[:2], values.shape[-1])
                total = total + np.where(weight > 0, weight * values, 0.0).sum(axis=-2)
        return total

    def nodes(self, family: int) -> tuple[Curves, Array]:
        """One family's nodes in the first row, and their shares of its weight."""
        start = self.sizes[0, :family].sum()
        used = start + np.flatnonzero(self.weight[0, start : start + self.sizes[0, family]])
        weight = self.weight[0, used]
        return unpacked(self.families[0, family], self.fields[0, used]), weight / weight.sum()

    @quiet()
    def mission_hazard(self, times: Array, given: Array | float) -> Array:
        if is_aged := np.any(given):  # the age reached goes along as a first column
            start = given + np.zeros((len(self), 1))
            times = np.hstack([start, start + times])

        def both_tails(curves: Curves, ages: Array) -> Array:
            hazard = curves.cumulative_hazard(ages)
            if is_aged:
                accrued = hazard[:, :1]
                hazard = np.where(accrued == np.inf, np.inf, np.maximum(hazard[:, 1:] - accrued, 0.0))
                hazard = np.where(ages[:, 1:] > ages[:, :1], hazard, 0.0)
            return np.array([-np.expm1(-hazard), np.exp(-hazard)])

        failed, survived = self._mean(both_tails, times)
        return np.where(failed < 0.5, -np.log1p(-failed), -np.log(survived))

    def rough_log_life(self, cumulative_hazard: Array) -> Array:
        """That of the first family's heaviest node."""
        heaviest = self.weight[:, : self.sizes[0, 0]].argmax(axis=1)
        curves = unpacked(self.families[0, 0], self.fields[np.arange(len(self)), heaviest])
        return np.log(curves.life(cumulative_hazard))

    @quiet()
    def density(self, times: Array) -> Array:
        return self._mean(lambda curves, ages: curves.density(ages), times)

    @quiet()
    def mean(self) -> Array:
        """Infinite where a log-location-scale shape is averaged over: any small one has some weight."""
        means = self._mean(lambda curves, _: curves.mean()[:, None], np.zeros(1))[:, 0]
        for kind, weight in zip(
            self.families[0], np.hsplit(self.weight, self.sizes[0].cumsum()), strict=False
        ):
            if issubclass(Curves.kinds[kind], LocationScaleCurves):
                means[np.count_nonzero(weight, axis=1) > 1] = np.inf
        return means
