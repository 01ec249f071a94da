"""Likelihood-ratio limits for any quantity, as its extremes over the confidence region.

The region holds the points at which 2 (maximum - log-likelihood) <= b z^2, with z the normal quantile and b
Bartlett's factor. Its boundary is traced once. That serves
every time and every quantity, and holds on an edge of the parameter space, where Wald limits fail.
"""

from __future__ import annotations

from functools import cached_property

import numpy as np
from scipy import special

from lifelines_ext._types import Array
from lifelines_ext.core.curves import Curves
from lifelines_ext.core.likelihood import Likelihood
from lifelines_ext.core.limits.base import Draws, Limits, Pair, Quantity, in_blocks
from lifelines_ext.core.limits.likelihood_draws import likelihood_draws
from lifelines_ext.core.limits.profile import Peak, Profile
from lifelines_ext.core.quiet import quiet
from lifelines_ext.core.samples.batch import Batch
from lifelines_ext.core.solvers.newton import Maximum
from lifelines_ext.core.solvers.roots import find_root

# Slices and rays a slice, by the number of coordinates that are free within a slice.
_RESOLUTION = {1: (97, 2), 2: (33, 48)}
# Set by simulation, for the location-scale families with 10 and 30 failures.
_BARTLETT_CONSTANT = 0.75


def bartlett_factor(sample: Batch, parameters: int) -> float:
    """About the mean of the ratio statistic: 1 + c (k - 1) / r, for k parameters and r failures."""
    return 1.0 + _BARTLETT_CONSTANT * (parameters - 1) / max(float(sample.n_failures[0]), 2.0)


def _parabola_top(before: Array, middle: Array, after: Array) -> Array:
    """The top of the parabola through three equally spaced values, if it lies between them."""
    curvature = 2 * middle - before - after
    gain = (after - before) ** 2 / (8 * curvature)
    is_between = np.isfinite(gain) & (np.abs(after - before) <= 2 * curvature)
    return middle + np.where(is_between, gain, 0.0)


def _largest(values: Array) -> Array:
    """For each point, the maximum of a smooth function that is tabulated as (slices, rays, points)."""
    values = np.where(np.isnan(values), -np.inf, values)
    slices, rays, points = values.shape
    best_ray = values.argmax(axis=1)[:, None]
    around = [np.take_along_axis(values, (best_ray + shift) % rays, axis=1)[:, 0] for shift in (-1, 0, 1)]
    by_slice = _parabola_top(*around) if rays > 2 else around[1]
    if slices == 1:
        return by_slice[0]
    best_slice = np.clip(by_slice.argmax(axis=0), 1, slices - 2)
    around = [by_slice[best_slice + shift, np.arange(points)] for shift in (-1, 0, 1)]
    return np.fmax(_parabola_top(*around), by_slice.max(axis=0))


def _ray_directions(profile: Profile, maxima: Maximum, rays: int) -> Array:
    """Steps of one standard error from each slice's maximum, as (slices x rays, coordinates)."""
    angles = 2 * np.pi * np.arange(rays) / rays
    circle = np.array([np.cos(angles), np.sin(angles)])[: len(profile.inner)]
    ellipses = (profile.covariance_roots(maxima) @ circle).transpose(0, 2, 1)
    directions = np.zeros((len(maxima.point) * rays, maxima.point.shape[1]))
    directions[:, profile.inner] = ellipses.reshape(len(directions), -1)
    return directions


def _boundary(profile: Profile, cutoff: float) -> Array:
    """Points at which the log-likelihood equals `cutoff`, as (slices, rays, coordinates)."""
    likelihood = profile.likelihood
    slices, rays = _RESOLUTION[len(profile.inner)]
    first = profile.peak.point[:, 0]
    if not likelihood.fixed[0]:
        low, high = profile.extent(cutoff)
        # Cosine spacing makes an elliptical boundary a smooth function of the slice's number.
        first = low + (high - low) * (1 - np.cos(np.linspace(0, np.pi, slices))) / 2
        first[-1] = high
    maxima = profile.at(first)
    directions = _ray_directions(profile, maxima, rays)
    origins, origin_values = np.repeat(maxima.point, rays, axis=0), np.repeat(maxima.value, rays)

    def along(radius: Array, rows: Array | slice) -> Array:
        return np.clip(origins[rows] + radius[:, None] * directions[rows], likelihood.lower, likelihood.upper)

    def overshoot(log_radius: Array, rows: Array) -> Pair:
        """log(fall so far / fall wanted), which for a normal likelihood is straight in the log radius."""
        radius = np.exp(log_radius)
        value, slope = likelihood.values_and_slopes(along(radius, rows), directions[rows])
        fall = np.maximum(origin_values[rows] - np.where(np.isnan(value), -np.inf, value), 1e-300)
        return np.log(fall / (origin_values[rows] - cutoff)), -radius * slope / fall

    # A normal likelihood falls by radius^2 / 2. At either end of the region, a slice is a single point.
    wanted_fall = maxima.value - cutoff
    start = np.repeat(np.where(wanted_fall > 1e-7, np.log(2 * wanted_fall) / 2, np.nan), rays)
    radius = np.exp(find_root(overshoot, start, upper=10.0, tolerance=1e-4))
    points = along(np.where(np.isnan(start), 0.0, radius), slice(None)).reshape(len(first), rays, -1)
    points[wanted_fall < -1e-4] = np.nan  # a gap between two parts of the region
    return points


class LikelihoodLimits(Limits):
    """Profile-likelihood limits around `curves`, which are one sample's MLE."""

    def __init__(self, likelihood: Likelihood, curves: Curves, bartlett_factor: float = 1.0) -> None:
        self.name = (
            "likelihood ratio" if bartlett_factor == 1 else "likelihood ratio, corrected for the sample size"
        )
        self.likelihood, self.bartlett_factor = likelihood, bartlett_factor
        self.peak = Peak.of(likelihood, curves)
        self._boundaries: dict[float, Array] = {}

    @quiet()
    def of(self, quantity: Quantity, points: Array, tail: float) -> Pair:
        if tail not in self._boundaries:
            cutoff = self.peak.log_likelihood - self.bartlett_factor * special.ndtri(tail) ** 2 / 2
            self._boundaries[tail] = _boundary(Profile(self.likelihood, self.peak), cutoff)
        slices, rays, coordinates = self._boundaries[tail].shape
        curves = self.likelihood.curves(self._boundaries[tail].reshape(-1, coordinates))

        def extremes(block: Array) -> Pair:
            logs = np.log(quantity(curves, block)).reshape(slices, rays, -1)
            return np.exp(-_largest(-logs)), np.exp(_largest(logs))

        return in_blocks(extremes, points, len(curves))

    @cached_property
    def draws(self) -> Draws:
        return likelihood_draws(Profile(self.likelihood, self.peak), self.bartlett_factor)
