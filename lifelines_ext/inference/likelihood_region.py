"""Likelihood-ratio limits for any quantity, as its extremes over the confidence region.

The region is cut into slices along the first coordinate, and each slice's rim is traced once. That serves
every time and every quantity, and holds on a boundary of the parameter space, where Wald limits fail.
"""

from __future__ import annotations

from functools import cached_property
from typing import Any

import numpy as np
from scipy import special

from lifelines_ext._types import Array
from lifelines_ext.distributions.curves import Curves, quiet
from lifelines_ext.distributions.roots import find_root
from lifelines_ext.estimators.likelihood import Likelihood
from lifelines_ext.estimators.solvers import Derivatives, Maximum, maximise
from lifelines_ext.inference.limits import Draws, Limits, Pair, Quantity, in_blocks, normal_scores
from lifelines_ext.samples.batch import Batch, chunks

# Slices and rays a slice, by the number of coordinates that are free within a slice.
_RESOLUTION = {1: (97, 2), 2: (33, 48)}
# Slices and draws a slice, likewise.
_DRAWS = {1: (96, 16), 2: (16, 96), 3: (12, 128)}
MOST_DRAWS = 1536
_SCAN = 0.5 * 1.6 ** np.arange(12)


def _refine_peak(before: Array, peak: Array, after: Array) -> Array:
    """The top of the parabola through three equally spaced values, if it lies between them."""
    bend = 2 * peak - before - after
    gain = (after - before) ** 2 / (8 * bend)
    return peak + np.where(np.isfinite(gain) & (np.abs(after - before) <= 2 * bend), gain, 0.0)


def _largest(values: Array) -> Array:
    """The maximum of a smooth function tabulated as (slices, rays, points)."""
    values = np.where(np.isnan(values), -np.inf, values)
    slices, rays, points = values.shape
    best = values.argmax(axis=1)[:, None]
    around = [np.take_along_axis(values, (best + shift) % rays, axis=1)[:, 0] for shift in (-1, 0, 1)]
    by_slice = _refine_peak(*around) if rays > 2 else around[1]
    if slices == 1:
        return by_slice[0]
    middle, column = np.clip(by_slice.argmax(axis=0), 1, slices - 2), np.arange(points)
    before, peak, after = (by_slice[middle + shift, column] for shift in (-1, 0, 1))
    return np.fmax(_refine_peak(before, peak, after), by_slice.max(axis=0))


def ratio_stretch(sample: Batch, parameters: int) -> float:
    """Bartlett's factor: the mean of the likelihood-ratio statistic, which exceeds 1 with few failures.

    Its form is the usual one, and its constant was set by simulation.
    """
    return 1.0 + 0.75 * (parameters - 1) / max(float(sample.n_failures[0]), 2.0)


class LikelihoodLimits(Limits):
    """Profile-likelihood limits around one sample's MLE. `stretch` scales the cut-off."""

    def __init__(self, likelihood: Likelihood, curves: Curves, stretch: float = 1.0) -> None:
        self.name = "likelihood ratio" + ", corrected for the sample size" * bool(stretch != 1)
        self.likelihood, self.stretch = likelihood, stretch
        self._width = likelihood.batch.weight.shape[1]
        self.inner = np.flatnonzero(~likelihood.fixed[1:]) + 1
        self.peak = likelihood.locate(curves)
        self.height, _, self.hessian = (values[0] for values in likelihood.evaluate(self.peak))
        self._known = self.peak
        self._rims: dict[float, tuple[Curves, tuple[int, ...]]] = {}

    @quiet()
    def of(self, quantity: Quantity, points: Array, tail: float) -> Pair:
        if tail not in self._rims:
            self._known = self.peak
            rim = self._rim(self.height - self.stretch * special.ndtri(tail) ** 2 / 2)
            self._rims[tail] = self.likelihood.curves(rim.reshape(-1, rim.shape[-1])), rim.shape[:2]
        curves, shape = self._rims[tail]

        def extremes(block: Array) -> Pair:
            logs = np.log(quantity(curves, block)).reshape(*shape, -1)
            return np.exp(-_largest(-logs)), np.exp(_largest(logs))

        return in_blocks(extremes, points, len(curves))

    def _evaluate(self, points: Array, rows: Array | None = None) -> Derivatives:
        parts = [self.likelihood.evaluate(points[part]) for part in chunks(len(points), self._width)]
        value, gradient, hessian = (np.concatenate(values) for values in zip(*parts, strict=True))
        return value, gradient, hessian

    def _profile(self, first: Array) -> Maximum:
        """Maximise at given values of the first coordinate, starting from the slices already solved."""
        known = self._known[np.argsort(self._known[:, 0])]
        start = np.column_stack([first, *(np.interp(first, known[:, 0], column) for column in known.T[1:])])
        fixed = np.append(True, self.likelihood.fixed[1:])
        best = maximise(self._evaluate, start, self.likelihood.lower, self.likelihood.upper, fixed, 1e-9, 25)
        self._known = np.vstack([known, best.point[best.converged & (best.value > self.height - 50)]])
        return best

    def _bracket(self, floor: float) -> Pair:
        """First coordinates at either end of the region: just inside it, and just beyond it."""
        lower, upper, centre = self.likelihood.lower[0], self.likelihood.upper[0], self.peak[0, 0]
        spread = min(np.sqrt(np.abs(1 / self.hessian[0, 0])), 0.5)
        scan, heights = self.peak[:, 0], np.array([self.height])
        # A coordinate from 0 to 1 may have further peaks anywhere. The others go far only while they must.
        wanted = np.append(
            centre + spread * np.outer([-1, 1], _SCAN[:6]), np.linspace(0, 1, 9 * (upper == 1))
        )
        wanted = np.append(wanted, getattr(self.likelihood, "other_peaks", []))
        for further in (centre + spread * np.outer([-1, 1], _SCAN[6:]), np.array([[lower], [upper]]), None):
            wanted = np.setdiff1d(np.clip(wanted, lower, upper), scan)
            if not len(wanted):
                break
            scan, heights = np.append(scan, wanted), np.append(heights, self._profile(wanted).value)
            scan, heights = np.sort(scan), heights[np.argsort(scan)]
            wanted = wanted if further is None else further[heights[[0, -1]] >= floor]
        inside = np.flatnonzero(heights >= floor)[[0, -1]]
        return scan[inside], scan[np.clip(inside + [-1, 1], 0, len(scan) - 1)]

    def _extent(self, floor: float) -> Array:
        """The least and greatest first coordinate in the region."""
        ends, beyond = self._bracket(floor)
        gap = beyond - ends

        def shortfall(fraction: Array, rows: Array) -> Pair:
            best = self._profile(ends[rows] + fraction * gap[rows])
            return floor - best.value, -best.gradient[:, 0] * gap[rows]

        fraction = find_root(shortfall, np.where(gap == 0, np.nan, 0.5), 0.0, 1.0, tolerance=1e-4)
        return ends + np.where(gap == 0, 0.0, fraction * gap)

    def _spread(self, centres: Maximum) -> Array:
        """For each slice, the square root of the inner coordinates' covariance."""
        values, vectors = np.linalg.eigh(-centres.hessian[:, self.inner[:, None], self.inner])
        return (vectors / np.sqrt(np.maximum(values, 1e-8))[:, None]) @ vectors.transpose(0, 2, 1)

    def _weighted_slices(self, count: int) -> tuple[Maximum, Array]:
        """Each slice takes the normal probability between the ratio's signed roots on either side of it."""
        if self.likelihood.fixed[0]:
            return self._profile(np.repeat(self.peak[:, 0], count)), np.full(count, 1 / count)
        low, high = self._bracket(self.height - 7 * self.stretch)[1]
        peak, steps = self.peak[0, 0], np.sinh(np.linspace(0, 2, count // 2)) / np.sinh(2)
        first = np.append(peak + (low - peak) * steps[::-1], peak + (high - peak) * steps)
        centres = self._profile(first)
        drop = np.maximum(self.height - centres.value, 0) / self.stretch
        if self.likelihood.upper[0] == 1:
            # Along a share the profile is often flat, or has two peaks. Roots would slight all but the
            # highest.
            return centres, special.softmax(np.log(np.gradient(first)) - drop)
        # Counted from the outside in, so that a second peak takes the weight of the dip before it.
        left, right = np.sqrt(
            2 * np.minimum.accumulate([drop[: count // 2], drop[::-1][: count // 2]], axis=1)
        )
        signed = np.append(-left, right[::-1])
        return centres, np.diff(special.ndtr((signed[1:] + signed[:-1]) / 2), prepend=0.0, append=1.0)

    @cached_property
    @quiet()
    def draws(self) -> Draws:
        """Within a slice, points around its peak are weighed by their likelihood."""
        self._known = self.peak
        slices, each = _DRAWS[min(len(self.inner), 3)]
        centres, shares = self._weighted_slices(slices)
        scores, rarity = normal_scores(slices * each, len(self.inner))
        points = np.repeat(centres.point[:, None], each, axis=1)
        points[..., self.inner] += (
            scores.reshape(slices, each, -1) @ self._spread(centres) * self.stretch**0.5
        )
        allowed: Any = ((points >= self.likelihood.lower) & (points <= self.likelihood.upper)).all(axis=2)
        points = np.where(allowed[..., None], points, centres.point[:, None]).reshape(slices * each, -1)
        heights = self._heights(points) / self.stretch + rarity
        heights = np.where(
            allowed & np.isfinite(heights.reshape(slices, each)), heights.reshape(slices, each), -np.inf
        )
        weight = np.nan_to_num(special.softmax(heights, axis=1) * shares[:, None]).ravel()
        kept = weight > 1e-8
        return Draws(self.likelihood.curves(points[kept]), weight[kept] / weight[kept].sum())

    def _heights(self, points: Array) -> Array:
        return getattr(self.likelihood, "heights", lambda at: self._evaluate(at)[0])(points)

    def _along(self, points: Array, directions: Array) -> Pair:
        """The heights, and their slopes in the directions."""
        if hasattr(self.likelihood, "heights"):
            value = self._heights(points)
            return value, (value - self._heights(points - 1e-6 * directions)) / 1e-6
        value, gradient, _ = self._evaluate(points)
        return value, np.einsum("ij,ij->i", gradient, directions)

    def _rim(self, floor: float) -> Array:
        """Points at which the log-likelihood equals `floor`, as (slices, rays, coordinates)."""
        slices, rays = _RESOLUTION[len(self.inner)]
        first = self.peak[:, 0]
        if not self.likelihood.fixed[0]:
            low, high = self._extent(floor)
            # Cosine spacing makes an elliptical rim a smooth function of the slice's number.
            first = low + (high - low) * (1 - np.cos(np.linspace(0, np.pi, slices))) / 2
            first[-1] = high
        centres = self._profile(first)
        room = centres.value - floor
        angles = 2 * np.pi * np.arange(rays) / rays
        circle = np.array([np.cos(angles), np.sin(angles)])[: len(self.inner)]
        root = self._spread(centres)
        directions = np.zeros((len(first) * rays, self.peak.shape[1]))
        directions[:, self.inner] = (root @ circle).transpose(0, 2, 1).reshape(len(directions), -1)
        origins, tops = np.repeat(centres.point, rays, axis=0), np.repeat(centres.value, rays)

        def along(radius: Array, rows: Array | slice) -> Array:
            return np.clip(
                origins[rows] + radius[:, None] * directions[rows],
                self.likelihood.lower,
                self.likelihood.upper,
            )

        def excess(log_radius: Array, rows: Array) -> Pair:
            radius = np.exp(log_radius)
            value, rise = self._along(along(radius, rows), directions[rows])
            drop = np.maximum(tops[rows] - np.where(np.isnan(value), -np.inf, value), 1e-300)
            slope = -radius * rise / drop
            return np.log(drop / (tops[rows] - floor)), slope

        start = np.repeat(np.where(room > 1e-7, np.log(2 * room) / 2, np.nan), rays)
        radius = np.exp(find_root(excess, start, upper=10.0, tolerance=1e-4))
        points = along(np.where(np.isnan(start), 0.0, radius), slice(None)).reshape(len(first), rays, -1)
        points[room < -1e-4] = np.nan  # a gap between two parts of the region
        return points
