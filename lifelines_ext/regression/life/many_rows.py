"""The figures that are predicted for rows of terms, and their limits from draws of the coefficients."""

from __future__ import annotations

from collections.abc import Sequence
from enum import Enum, auto
from typing import NamedTuple

import numpy as np

from lifelines_ext._types import Array
from lifelines_ext.core.curves import Curves
from lifelines_ext.core.limits import tails
from lifelines_ext.core.limits.base import Limits, Pair
from lifelines_ext.core.location_scale.likelihood import Law
from lifelines_ext.core.quiet import quiet
from lifelines_ext.core.samples.batch import chunks


class Figure(Enum):
    """Each counts from the age that a row has reached. Its points are times, or for a life values of R."""

    CUMULATIVE_HAZARD = auto()
    HAZARD = auto()
    LIFE = auto()
    MEAN = auto()

    def of(self, curves: Curves, points: Array, ages: Array) -> Array:
        """As (curves, points). `ages` is a column."""
        match self:
            case Figure.CUMULATIVE_HAZARD:
                return curves.mission_hazard(points, ages)
            case Figure.HAZARD:
                return curves.hazard(ages + points)
            case Figure.LIFE:
                return curves.remaining_life(points, ages)
            case Figure.MEAN:
                return curves.mean_remaining_life(ages)[:, None]

    def limits(self, limits: Limits, points: Array, age: float, tail: float) -> Pair:
        match self:
            case Figure.CUMULATIVE_HAZARD:
                return limits.mission_hazard(points, age, tail)
            case Figure.HAZARD:
                return limits.hazard(age + points, tail)
            case Figure.LIFE:
                return limits.remaining_life(points, age, tail)
            case Figure.MEAN:
                return limits.mean_remaining_life(age, tail)

    def limits_in_the_tails(
        self, curve: Curves, estimate: Array, limits: Limits, points: Array, age: float, tail: float
    ) -> Pair:
        """`limits`, for an average whose estimate has passed them."""
        match self:
            case Figure.CUMULATIVE_HAZARD:
                return tails.hazard_limits(curve, estimate, limits, points, age, tail)
            case Figure.LIFE:
                return tails.life_limits(curve, estimate, limits, points, age, tail)
        lower, upper = self.limits(limits, points, age, tail)
        return np.fmin(lower, estimate), np.fmax(upper, estimate)


class Drawn(NamedTuple):
    """One family's coefficients as (draws, terms), their shapes 1 / sigma, and their weights."""

    law: Law
    coefficients: Array
    shapes: Array
    weight: Array


def _weighted_ends(values: Array, weight: Array, tail: float) -> Array:
    """The two quantiles along the last axis, for values of 0 or more.

    Such floats sort as their bits do. Each carries its place in its last few bits, so one plain sort, which
    is several times quicker than `argsort`, puts the weights in order too.
    """
    place_bits = np.uint64((1 << len(weight).bit_length()) - 1)
    keys = np.abs(values).view(np.uint64)
    keys &= ~place_bits
    keys |= np.arange(len(weight), dtype=np.uint64)
    keys.sort(axis=-1)
    places = (keys & place_bits).view(np.int64)
    running = weight[places].cumsum(axis=-1)
    ranks = np.stack([(running < share * weight.sum()).sum(axis=-1) for share in (tail, 1 - tail)], axis=-1)
    return np.take_along_axis(values, np.take_along_axis(places, ranks, axis=-1), axis=-1)


@quiet()
def limits_from_draws(
    families: Sequence[Drawn],
    shares: Array,
    matrix: Array,
    given: Array,
    figure: Figure,
    points: Array,
    tail: float,
) -> Array:
    """As (2, rows, points). `given` is each row's age."""
    weight = np.concatenate([share * family.weight for share, family in zip(shares, families, strict=True)])
    limits = np.empty((len(matrix), len(points), 2))
    for some in chunks(len(points), len(weight)):
        for rows in chunks(len(matrix), len(weight) * len(points[some])):
            ages, terms, parts = given[rows, None], matrix[rows], []
            for law, coefficients, shapes, _ in families:
                curves = law((terms @ coefficients.T).ravel(), np.tile(shapes, len(terms)))
                values = figure.of(curves, points[some], ages.repeat(len(shapes), axis=0))
                parts.append(values.reshape(len(terms), len(shapes), -1).transpose(0, 2, 1))
            limits[rows, some] = _weighted_ends(np.concatenate(parts, axis=-1), weight, tail)
    return np.moveaxis(limits, -1, 0)
