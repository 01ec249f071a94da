"""Lawless's conditional weight on the parameters of any log-location-scale family.

The weight of (shape, level) is the likelihood over shape^2. It is cut into slices at Gauss-Legendre nodes
of the shape. Within a slice it is log-concave in the level, and is tabulated around its peak.

That weight is exact if the test stopped at a failure. Where units leave at set times it overstates R, and
is tilted towards Jeffreys' prior for that design (Tian, Lewis-Beck, Niemi and Meeker 2024).
"""

from __future__ import annotations

import functools
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy import special

from lifelines_ext._types import Array
from lifelines_ext.distributions.curves import quiet
from lifelines_ext.distributions.location_scale import LocationScaleCurves
from lifelines_ext.distributions.roots import find_root
from lifelines_ext.estimators.location_scale import LocationScaleLikelihood
from lifelines_ext.estimators.result import screen_failures, screen_input
from lifelines_ext.samples.batch import Batch, row_dot
from lifelines_ext.samples.condensed import condense

legendre_rule = functools.lru_cache(maxsize=16)(special.roots_legendre)

# Standardised levels, at equal steps of asinh: close near the peak, and far out in the tails.
_STEPS, _STEP = np.linspace(-5.76, 5.76, 49, retstep=True)
LEVELS = 2 * np.sinh(_STEPS / 2)
# Integrates from minus infinity to each step, by the sinc series.
_RUNNING_SUM = 0.5 + special.sici(np.pi * (np.arange(49) - np.arange(49)[:, None]))[0] / np.pi


def screen_conditional(batch: Batch) -> Array:
    """Flag the samples for which the weight is not known to be integrable."""
    return screen_failures(batch, screen_input(batch), two_times=True)


class Tilt(NamedTuple):
    """The powers of the slope on Weibull paper, and of the expected failures, that multiply the weight."""

    slope: Array
    failures: Array

    @classmethod
    def of(cls, batch: Batch, exact: bool = False) -> Tilt:
        """Jeffreys' powers are 1 and 1/2 if few units fail, and 0 if all do. These were set by simulation."""
        survived = np.maximum(1 - batch.n_failures / batch.n_units, 0.0)
        strength = np.where(batch.stopped_at_failure | exact, 0.0, np.sqrt(survived))
        return cls(0.9 * strength, 0.7 * strength)


def shape_nodes(low: Array, high: Array, count: int) -> tuple[Array, Array]:
    """The nodes across each sample's range of shapes, and their widths."""
    places, widths = legendre_rule(count)
    half = (high - low)[:, None] / 2
    return low[:, None] + half * (places + 1), half * widths


class Slices(NamedTuple):
    """For each sample and node: the shape, its weight, and where the level lies at that shape.

    `distribution` gives the first sample's CDF and density of (level - centre) / spread, by node.
    """

    shape: Array
    weight: Array
    centre: Array
    spread: Array
    distribution: Callable[[Array], tuple[Array, Array]]


def _interpolated(masses: Array) -> Callable[[Array], tuple[Array, Array]]:
    """Cubic pieces that match the CDF and the density at each step."""
    running, node = masses @ _RUNNING_SUM, np.arange(len(masses))

    def distribution(standard: Array) -> tuple[Array, Array]:
        place = np.clip((2 * np.arcsinh(standard / 2) - _STEPS[0]) / _STEP, 0, len(_STEPS) - 1 - 1e-9)
        step = np.nan_to_num(place).astype(int)
        part = place - step
        start = running[node, step]
        left = masses[node, step]
        right = masses[node, step + 1]
        rise = running[node, step + 1] - start
        square, cube = 3 * rise - 2 * left - right, left + right - 2 * rise
        density = (left + part * (2 * square + 3 * part * cube)) / (_STEP * np.hypot(1, standard / 2))
        return np.clip(start + part * (left + part * (square + part * cube)), 0, 1), np.maximum(density, 0)

    return distribution


class ConditionalWeight:
    """The weight for each sample of a batch. Levels refer to the time exp(`log_unit`)."""

    @quiet()
    def __init__(self, batch: Batch, mle: LocationScaleCurves, tilt: Tilt) -> None:
        self.law, self.failures, self.tilt = type(mle), batch.n_failures, tilt
        self.likelihood = LocationScaleLikelihood(self.law, condense(batch, 24))
        self.log_unit, self.mle = self.likelihood.centre, mle
        # The profile likelihood is shape^r times a log-concave part, so a gamma distribution bounds it.
        self.low = mle.shape * special.gammaincinv(np.maximum(self.failures - 1, 1), 1e-10) / self.failures
        self.high = mle.shape * special.gammainccinv(self.failures + 1, 1e-10) / self.failures
        self.low = np.where(self.failures < 10, 0.0, self.low)

    def _peaks(self, shape: Array) -> tuple[Array, Array]:
        """The likeliest level at each shape, and its standard deviation there."""
        sample, shapes = np.repeat(np.arange(len(shape)), shape.shape[1]), shape.ravel()
        bend = np.ones(shape.size)

        def score(level: Array, rows: Array) -> tuple[Array, Array]:
            sums = self.likelihood.sums(shapes[rows], level, sample[rows])
            bend[rows] = -sums[5]
            return -sums[2], -sums[5]

        level = self.mle.shape * (self.log_unit - self.mle.log_scale)
        _, _, _, _, both, level_twice = self.likelihood.sums(self.mle.shape, level)
        start = level[:, None] - (both / level_twice)[:, None] * (shape - self.mle.shape[:, None])
        peak = find_root(score, start.ravel(), tolerance=1e-4)
        return peak.reshape(shape.shape), np.minimum(bend.reshape(shape.shape) ** -0.5, 3.0)

    def _log_tilt(self, shape: Array, level: Array) -> Array:
        batch = self.likelihood.batch
        z = level[..., None] + shape[..., None] * (np.log(batch.time) - self.log_unit[:, None])[:, None]
        expected = row_dot(-self.law.log_survival(z), batch.weight[:, None])
        slope = shape * row_dot(self.law.standard_hazard(z), batch.weight[:, None]) / expected
        return self.tilt.slope[:, None] * np.log(slope) + self.tilt.failures[:, None] * np.log(expected)

    @quiet()
    def table(self, count: int, thinning: int = 1) -> tuple[Array, Array, Array, Array]:
        """Shapes, centres and spreads, and the log weight of each of `LEVELS` or of every few of them."""
        shape, width = shape_nodes(self.low, self.high, count)
        centre, spread = self._peaks(shape)
        level = centre[..., None] + spread[..., None] * LEVELS[::thinning]
        shapes = np.broadcast_to(shape[..., None], level.shape)
        heights = self.likelihood.values(shapes.reshape(len(shape), -1), level.reshape(len(shape), -1))
        area = (width * spread / shape**2)[..., None] * np.cosh(_STEPS[::thinning] / 2) * _STEP * thinning
        heights = heights.reshape(level.shape) + np.log(area)
        if self.tilt.slope.any():
            # Across a slice the tilt's log is all but straight, so two points of it are enough.
            below, above = (self._log_tilt(shape, centre + side * spread)[..., None] for side in (-1, 1))
            heights += np.nan_to_num((above + below + (above - below) * LEVELS[::thinning]) / 2, nan=-np.inf)
        return shape, centre, spread, heights

    def slices(self, count: int) -> Slices:
        shape, centre, spread, heights = self.table(count)
        weight = special.softmax(special.logsumexp(heights, axis=2), axis=1)
        return Slices(shape, weight, centre, spread, _interpolated(special.softmax(heights[0], axis=1)))
