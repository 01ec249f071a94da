"""The profile of one sample's likelihood along its first coordinate."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from lifelines_ext._types import Array
from lifelines_ext.core.curves import Curves
from lifelines_ext.core.likelihood import Likelihood
from lifelines_ext.core.limits.base import Pair
from lifelines_ext.core.solvers.newton import Maximum, maximise
from lifelines_ext.core.solvers.roots import find_root

# Distances from the peak, in standard errors, at which the profile is looked at: first the near ones.
_NEAR, _FAR = np.split(0.5 * 1.6 ** np.arange(12), 2)


class Peak(NamedTuple):
    """A likelihood's maximum. `point` is (1, coordinates)."""

    point: Array
    log_likelihood: float
    hessian: Array

    @classmethod
    def of(cls, likelihood: Likelihood, curves: Curves) -> Peak:
        point = likelihood.locate(curves)
        value, _, hessian = likelihood.evaluate(point)
        return cls(point, value[0], hessian[0])


class Profile:
    """The log-likelihood at given values of the first coordinate, maximised over the `inner` ones.

    The set of points that share a first coordinate is a slice. Each search starts from the slices solved
    before it.
    """

    def __init__(self, likelihood: Likelihood, peak: Peak) -> None:
        self.likelihood, self.peak = likelihood, peak
        self.inner = np.flatnonzero(~likelihood.fixed[1:]) + 1
        self._solved = peak.point

    def at(self, first: Array) -> Maximum:
        """The maximum within each of the slices at `first`."""
        likelihood = self.likelihood
        solved = self._solved[np.argsort(self._solved[:, 0])]
        inner_starts = [np.interp(first, solved[:, 0], column) for column in solved.T[1:]]
        start, fixed = np.column_stack([first, *inner_starts]), np.append(True, likelihood.fixed[1:])
        best = maximise(likelihood.evaluate_many, start, likelihood.lower, likelihood.upper, fixed, 1e-9, 25)
        is_good_start = best.converged & (best.value > self.peak.log_likelihood - 50)
        self._solved = np.vstack([solved, best.point[is_good_start]])
        return best

    def covariance_roots(self, maxima: Maximum) -> Array:
        """For each slice, the symmetric square root of the inverse information of the inner coordinates."""
        values, vectors = np.linalg.eigh(-maxima.hessian[:, self.inner[:, None], self.inner])
        return (vectors / np.sqrt(np.maximum(values, 1e-8))[:, None]) @ vectors.transpose(0, 2, 1)

    def bracket(self, cutoff: float) -> Pair:
        """Find roughly where the profile falls below `cutoff`, by scanning outwards from the peak.

        This gives the least and greatest first coordinates seen above the cut-off, and their outer
        neighbours.
        """
        lower, upper = self.likelihood.lower[0], self.likelihood.upper[0]
        centre = self.peak.point[0, 0]
        error = min(np.sqrt(np.abs(1 / self.peak.hessian[0, 0])), 0.5)
        scanned, values = np.array([centre]), np.array([self.peak.log_likelihood])

        def scan(wanted: Array) -> None:
            nonlocal scanned, values
            if len(new := np.setdiff1d(np.clip(wanted, lower, upper), scanned)):
                scanned, values = np.append(scanned, new), np.append(values, self.at(new).value)
                scanned, values = np.sort(scanned), values[np.argsort(scanned)]

        scan(np.append(centre + error * np.outer([-1, 1], _NEAR), self.likelihood.other_peaks))
        for further in (centre + error * np.outer([-1, 1], _FAR), np.array([[lower], [upper]])):
            is_open = values[[0, -1]] >= cutoff
            scan(further[is_open])
        ends = np.flatnonzero(values >= cutoff)[[0, -1]]
        return scanned[ends], scanned[np.clip(ends + [-1, 1], 0, len(scanned) - 1)]

    def extent(self, cutoff: float) -> Array:
        """The least and greatest first coordinate at which the profile reaches `cutoff`."""
        inside, outside = self.bracket(cutoff)
        gap = outside - inside  # 0 where the region reaches a bound

        def shortfall(fraction: Array, sides: Array) -> Pair:
            best = self.at(inside[sides] + fraction * gap[sides])
            return cutoff - best.value, -best.gradient[:, 0] * gap[sides]

        fraction = find_root(shortfall, np.where(gap == 0, np.nan, 0.5), 0.0, 1.0, tolerance=1e-4)
        return inside + np.where(gap == 0, 0.0, fraction * gap)
