"""Confidence limits for anything that can be read off a fitted curve."""

from __future__ import annotations

import functools
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np
from scipy import special, stats

from lifelines_ext._types import Array
from lifelines_ext.distributions.curves import Curves, quiet
from lifelines_ext.distributions.parameters import Parameter, each_range, parameter_values
from lifelines_ext.estimators.likelihood import Likelihood
from lifelines_ext.samples.batch import chunks, row_dot

Pair = tuple[Array, Array]
# From curves and some points (times, say) to values of 0 or more, shaped (curves, points).
Quantity = Callable[[Any, Array], Array]


class Draws(NamedTuple):
    """Curves that the data allow, with weights that add up to 1."""

    curves: Curves
    weight: Array


@functools.cache
def normal_scores(count: int, size: int) -> tuple[Array, Array]:
    """Evenly spread normal points, widened to resolve the tails; and minus their log density."""
    scores = special.ndtri(stats.qmc.Halton(size, scramble=False).random(count + 1)[1:])
    return 1.4 * scores, row_dot(scores, scores) / 2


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


class WaldLimits(Limits):
    """The delta method on the log of a quantity; for reliability, that is on log(-log R)."""

    name = "Wald, on the log scale"
    _STEP = 1e-6

    @quiet()
    def __init__(self, likelihood: Likelihood, curves: Curves) -> None:
        point = likelihood.locate(curves)
        free = ~likelihood.fixed & (point[0] > likelihood.lower) & (point[0] < likelihood.upper)
        self.coordinate_covariance = np.linalg.inv(-likelihood.evaluate(point)[2][0][np.ix_(free, free)])
        self.likelihood, self.point, self.axes = likelihood, point, np.eye(len(free))[free]
        steps = self._STEP * self.axes
        self.curves = curves
        self.ahead = likelihood.curves(point + steps)
        self.behind = likelihood.curves(point - steps)

    @quiet()
    def of(self, quantity: Quantity, points: Array, tail: float) -> Pair:
        slopes = np.log(quantity(self.ahead, points) / quantity(self.behind, points)) / (2 * self._STEP)
        error = np.sqrt(np.einsum("it,ij,jt->t", slopes, self.coordinate_covariance, slopes))
        estimate = quantity(self.curves, points)[0]
        # An estimate of exactly 0 or infinity (at time 0, say) has no slope, and is its own limit.
        factor = np.exp(-special.ndtri(tail) * np.where(np.isfinite(error), error, 0.0))
        return estimate / factor, estimate * factor

    @property
    def draws(self) -> Draws:
        scores, rarity = normal_scores(2048, len(self.axes))
        points = self.point + scores @ np.linalg.cholesky(self.coordinate_covariance).T @ self.axes
        return Draws(self.likelihood.curves(points), special.softmax(rarity - row_dot(scores, scores) / 2))

    @quiet()
    def covariance(self, parameters: Sequence[Parameter]) -> Array:
        """The inverse of the observed information; NaN for a parameter on the edge of its range."""
        ahead, behind, fitted = (
            parameter_values(c, parameters) for c in (self.ahead, self.behind, self.curves)
        )
        slopes = (ahead - behind) / (2 * self._STEP)
        slopes[:, each_range("slope", parameters, fitted)[0] == 0] = np.nan
        return slopes.T @ self.coordinate_covariance @ slopes


class AverageLimits(Limits):
    """Where the families' tail areas, each with its weight, add up to the tail (Turek and Fletcher 2012)."""

    name = "averaged over the models"

    def __init__(self, parts: Sequence[Draws]) -> None:
        self._parts = parts

    @property
    def parts(self) -> Sequence[Draws]:
        return self._parts

    @quiet()
    def of(self, quantity: Quantity, points: Array, tail: float) -> Pair:
        return weighted_limits(self.parts, quantity, points, tail)
