"""Confidence limits for anything that can be read off a fitted curve."""

from __future__ import annotations

import functools
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np
from scipy import special, stats

from lifelines_ext._types import Array
from lifelines_ext.core.curves import Curves
from lifelines_ext.core.parameters import Parameter, each_range, parameter_values
from lifelines_ext.core.quiet import quiet
from lifelines_ext.core.samples.batch import chunks, row_dot

Pair = tuple[Array, Array]
# From curves and some points (times, say) to values of 0 or more, shaped (curves, points).
Quantity = Callable[[Any, Array], Array]


class Draws(NamedTuple):
    """Curves that the data allow, with weights that add up to 1."""

    curves: Curves
    weight: Array


@functools.cache
def normal_scores(count: int, size: int) -> tuple[Array, Array]:
    """Evenly spread normal points as (count, size), widened to resolve the tails; and their log density."""
    scores = special.ndtri(stats.qmc.Halton(size, scramble=False).random(count + 1)[1:])
    return 1.4 * scores, -row_dot(scores, scores) / 2


class Limits:
    """Lower and upper limits, each of which misses the truth with probability `tail`."""

    name: str

    def of(self, quantity: Quantity, points: Array, tail: float) -> Pair:
        raise NotImplementedError

    @property
    def draws(self) -> Draws:
        """The limits at every level at once, for averaging over them."""
        raise NotImplementedError

    @property
    def parts(self) -> Sequence[Draws]:
        """The draws, family by family."""
        return [self.draws]

    @property
    def sides(self) -> tuple[Sequence[Draws], Sequence[Draws]]:
        """The draws behind the lower limits of life, and those behind the upper.

        They differ where the data are discrete, so that each limit must lean its own way.
        """
        parts = self.parts
        return parts, parts

    def mission_hazard(self, times: Array, given: float, tail: float) -> Pair:
        return self.of(lambda curves, points: curves.mission_hazard(points, given), times, tail)

    def band(self, times: Array, tail: float) -> Pair:
        """The limits of the cumulative hazard that lifelines' frames and plots show."""
        return self.mission_hazard(times, 0.0, tail)

    def hazard(self, times: Array, tail: float) -> Pair:
        return self.of(lambda curves, points: curves.hazard(points), times, tail)

    def density(self, times: Array, tail: float) -> Pair:
        return self.of(lambda curves, points: curves.density(points), times, tail)

    def percentile(self, survival: Array, tail: float) -> Pair:
        return self.of(lambda curves, points: curves.percentile(points), survival, tail)

    def remaining_life(self, survival: Array, given: float, tail: float) -> Pair:
        if given == 0:
            return self.percentile(survival, tail)
        return self.of(lambda curves, points: curves.remaining_life(points, given), survival, tail)

    def mean_remaining_life(self, given: float, tail: float) -> Pair:
        return self.of(lambda curves, _: curves.mean_remaining_life(given)[:, None], np.zeros(1), tail)

    def restricted_mean(self, horizons: Array, tail: float) -> Pair:
        least, most = self.of(lambda curves, points: curves.odds_of_loss(points), horizons, tail)
        return horizons / (1 + most), horizons / (1 + least)

    def warn_of_unseen_ages(self, curves: Curves, horizon: float) -> None:
        """A model speaks for every age, but a step curve only for those at which units were watched."""

    def parameters(self, parameters: Sequence[Parameter], tail: float) -> Pair:
        def images(curves: Curves, points: Array) -> Array:
            values = each_range("to_positive", parameters, parameter_values(curves, parameters))
            return np.take_along_axis(values, np.atleast_2d(points), axis=1)

        limits = np.array(self.of(images, np.arange(len(parameters)), tail))
        lower, upper = each_range("from_positive", parameters, limits)
        return lower, upper


def in_blocks(limits: Callable[[Array], Pair], points: Array, cells_a_point: int) -> Pair:
    """Find limits for a few points at a time, so that a long timeline takes bounded memory."""
    lower, upper = np.empty((2, len(points)))
    for block in chunks(len(points), cells_a_point):
        lower[block], upper[block] = limits(points[block])
    return lower, upper


def in_order(limits: Pair, rank: Array) -> Pair:
    """Limits that were found point by point, of a quantity that grows with `rank` along the last axis.

    A search that fell short gives way to one that got further, and one that gave up to its neighbour's bound.
    """

    def rising(upper: Array, is_found: Array) -> Array:
        furthest = np.maximum.accumulate(np.where(is_found, upper, -np.inf), axis=-1)
        return np.fmin.accumulate(np.where(is_found, furthest, upper)[..., ::-1], axis=-1)[..., ::-1]

    up = np.argsort(rank)
    lower, upper = limits[0][..., up[::-1]], limits[1][..., up]
    lower, upper = -rising(-lower, lower > 0), rising(upper, upper < np.inf)
    return lower[..., np.argsort(up[::-1])], upper[..., np.argsort(up)]


def weighted_quantiles(values: Array, weight: Array, shares: Array) -> Array:
    """The least values at or below which such shares of the weight lie. NaN counts as the largest."""
    order = np.argsort(values)
    running = weight[order].cumsum()
    return values[order[np.searchsorted(running[:-1], shares * running[-1])]]


def weighted_limits(draws: Sequence[Draws], quantity: Quantity, points: Array, tail: float) -> Pair:
    """The values below and above which `tail` of the pooled weight lies."""
    weight = np.concatenate([part.weight for part in draws])

    def quantiles(block: Array) -> Pair:
        values = np.vstack([quantity(part.curves, block) for part in draws]).T.copy()
        order, point = np.argsort(values, axis=1), np.arange(len(block))
        running = np.where(np.isnan(values[point[:, None], order]), 0.0, weight[order]).cumsum(axis=1)
        places = ((running >= share * running[:, -1:]).argmax(axis=1) for share in (tail, 1 - tail))
        lower, upper = (values[point, order[point, place]] for place in places)
        return lower, upper

    return in_blocks(quantiles, points, len(weight))


class EnvelopeLimits(Limits):
    """The extremes over the curves that one parameter's confidence interval allows."""

    def __init__(self, name: str, allowed: Callable[[float], Curves]) -> None:
        self.name, self.allowed = name, allowed

    @property
    def draws(self) -> Draws:
        """The limits at a ladder of levels. Each stands for the normal probability around its own."""
        scores = np.arange(0.05, 4.5, 0.1)
        ends = [self.allowed(float(tail)).take([0, -1]) for tail in special.ndtr(-scores)]
        return Draws(type(ends[0]).concatenate(ends), special.softmax(np.repeat(-(scores**2) / 2, 2)))

    def of(self, quantity: Quantity, points: Array, tail: float) -> Pair:
        curves = self.allowed(tail)

        def extremes(block: Array) -> Pair:
            values = quantity(curves, block)
            return np.fmin.reduce(values), np.fmax.reduce(values)

        return in_blocks(extremes, points, len(curves))


class DrawLimits(Limits):
    """Quantiles over equally likely curves."""

    def __init__(self, name: str, curves: Curves) -> None:
        self.name, self.curves = name, curves

    @property
    def draws(self) -> Draws:
        return Draws(self.curves, np.full(len(self.curves), 1 / len(self.curves)))

    def of(self, quantity: Quantity, points: Array, tail: float) -> Pair:
        rank = max(int((len(self.curves) + 1) * tail), 1)

        def order_statistics(block: Array) -> Pair:
            values = np.sort(quantity(self.curves, block), axis=0)
            return values[rank - 1], values[-rank]

        return in_blocks(order_statistics, points, len(self.curves))


class WeightedLimits(Limits):
    """Quantiles over weighted curves."""

    def __init__(self, name: str, draws: Draws) -> None:
        self.name, self._draws = name, draws

    @property
    def draws(self) -> Draws:
        return self._draws

    @quiet()
    def of(self, quantity: Quantity, points: Array, tail: float) -> Pair:
        return weighted_limits([self.draws], quantity, points, tail)
