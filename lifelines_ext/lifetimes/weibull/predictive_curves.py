"""The predictive reliability of a Weibull life, with the parameters' uncertainty averaged in."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from lifelines_ext._types import Array
from lifelines_ext.core.curves import MeanCurves
from lifelines_ext.core.quiet import quiet
from lifelines_ext.core.samples.batch import chunks


@dataclass
class PredictiveCurves(MeanCurves):
    """R(t) is the mean, over shapes, of (S / (S + t^shape))^failures, with S the sum of time^shape.

    Attributes
    ----------
    shape, weight, log_total : (rows, nodes)
        The shapes, their weights, and log S at each.
    log_unit, failures : (rows,)
        The log of the unit of time in which S is measured, and the number of failures.
    """

    kind = "weibull_predictive"

    shape: Array
    weight: Array
    log_total: Array
    log_unit: Array
    failures: Array

    def _nodes(self, times: Array) -> Iterator[tuple[Array, Array, Array, Array]]:
        """Some nodes at a time: shape, weight, log S and log time, to broadcast as (rows, nodes, times)."""
        log_time = (np.log(times) - self.log_unit[:, None])[:, None]
        for block in chunks(self.shape.shape[1], log_time.size):
            yield (
                self.shape[:, block, None],
                self.weight[:, block, None],
                self.log_total[:, block, None],
                log_time,
            )

    def _node_hazard(self, log_ratio: Array) -> Array:
        return self.failures[:, None, None] * np.where(log_ratio > 40, log_ratio, np.log1p(np.exp(log_ratio)))

    @quiet()
    def mission_hazard(self, times: Array, given: Array | float) -> Array:
        """From an age a on, (a + t)^shape - a^shape takes the place of t^shape."""
        failed = survived = np.zeros(1)
        for shape, weight, log_total, log_time in self._nodes(given + times):
            log_ratio = shape * log_time - log_total
            if np.any(given):
                growth = np.atleast_2d(np.where(times > 0, np.log1p(times / given), 0.0))[:, None]
                log_ratio = log_ratio + np.log(-np.expm1(-shape * growth))
            hazard = self._node_hazard(log_ratio)
            failed = failed - (weight * np.expm1(-hazard)).sum(axis=1)
            survived = survived + (weight * np.exp(-hazard)).sum(axis=1)
        return np.where(failed < 0.5, -np.log1p(-failed), -np.log(survived))

    @quiet()
    def density(self, times: Array) -> Array:
        density = np.zeros(1)
        for shape, weight, log_total, log_time in self._nodes(times):
            hazard = self._node_hazard(shape * log_time - log_total) * (1 + 1 / self.failures[:, None, None])
            density = density + (weight * shape * np.exp((shape - 1) * log_time - log_total - hazard)).sum(
                axis=1
            )
        return np.where(times == np.inf, 0.0, density * (self.failures * np.exp(-self.log_unit))[:, None])

    def mean(self) -> Array:
        """Infinite, since any small shape has some weight."""
        return np.full(len(self), np.inf)
