"""Failures still to come when each failed part is replaced at once by a new one.

A position whose part fails after T has 1 + N(h - T) failures within h, where N is the count for a new part;
or none, if T > h. Conditioning on T gives the count's mean, variance and third cumulant. For a new part these
are renewal equations. They are solved with lines between the points of a grid, and since cumulants grow
linearly in the long run, the grid's steps may grow far longer than a life.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy import special

from lifelines_ext._types import Array
from lifelines_ext.core.curves import Curves
from lifelines_ext.core.fit import Fit
from lifelines_ext.core.limits.base import Draws, weighted_quantiles
from lifelines_ext.core.quiet import quiet
from lifelines_ext.core.samples.condensed import condensed_ages
from lifelines_ext.core.solvers.roots import least_count
from lifelines_ext.core.solvers.special import legendre_rule
from lifelines_ext.lifetimes.smooth.prediction import expected_count, expected_counts

_DRAWS = 256
# Hardly a part outlasts this cumulative hazard.
_MOST_HAZARD = 20.0
# No life is taken as shorter than this share of the horizon, which rounding would lose.
_LEAST_LIFE = 1e-12
# The mean over the draws need not exist, so none adds more failures than the draw at this quantile has.
_CAPPED_AT = 0.975


class Fleet(NamedTuple):
    """The parts' ages, the positions at each, and the time for which their failures count."""

    ages: Array
    counts: Array
    spans: Array

    @classmethod
    def of(cls, ages: Array, counts: Array, horizon: float, cover: float) -> Fleet:
        return cls(ages, counts, np.clip(cover - ages, 0.0, horizon))


class FirstFailure(NamedTuple):
    """A quadrature of the time left after the first failure, on the last axis; and the chance of none."""

    left: Array
    weight: Array
    spared: Array


def _first_failure(parts: Sequence[Curves], ages: Array, spans: Array, nodes: int) -> FirstFailure:
    """`spans` is (curves, points). The hazard that a part accrues until it fails is standard exponential."""
    points, weights = legendre_rule(nodes)[:2]
    points = (points + 1) / 2
    found = []
    for curves, span in zip(parts, np.split(spans, np.cumsum(list(map(len, parts)))[:-1]), strict=True):
        accrued = curves.cumulative_hazard(ages + 0 * span)
        ahead = np.where(
            accrued == np.inf, np.inf, np.fmax(curves.cumulative_hazard(ages + span) - accrued, 0)
        )
        ahead = np.where(span > 0, ahead, 0.0)
        hazard = np.minimum(ahead, _MOST_HAZARD)[..., None] * points**3
        weight = weights * points**2 * np.exp(-hazard)
        weight *= (-np.expm1(-ahead) / weight.sum(axis=-1))[..., None]
        life = curves.life((accrued[..., None] + hazard).reshape(len(curves), -1)).reshape(hazard.shape)
        wait = np.where(accrued[..., None] == np.inf, 0.0, life - ages[:, None])
        left = span[..., None] - np.fmin(np.fmax(wait, _LEAST_LIFE * span[..., None]), span[..., None])
        found.append((left, weight, np.exp(-ahead)))
    return FirstFailure(*map(np.concatenate, zip(*found, strict=True)))


def _spread(first: FirstFailure, mean: Array, after: Array) -> Array:
    """What the time of the first failure adds to the variance. `after` is the mean count that follows it."""
    return (first.weight * (1 + after - mean[..., None]) ** 2).sum(axis=-1) + first.spared * mean**2


def _skew(first: FirstFailure, mean: Array, after: Array, variance_after: Array) -> Array:
    """What it adds to the third cumulant, by the law of total cumulance."""
    gap = 1 + after - mean[..., None]
    return (first.weight * gap * (gap**2 + 3 * variance_after)).sum(axis=-1) - first.spared * mean**3


class Grid:
    """A row of times for each curve: evenly spaced within a median life, and growing in proportion beyond."""

    def __init__(self, median: Array, horizon: float, steps: int) -> None:
        self.unit = np.fmax(np.fmin(median, horizon), _LEAST_LIFE * horizon)[:, None]
        self.growth = np.log1p(horizon / self.unit) / steps
        self.times = self.unit * np.expm1(self.growth * np.arange(steps + 1))

    def locate(self, times: Array) -> tuple[Array, Array]:
        """For (curves, points, nodes): the flat index of the point before each, and its share of the step."""
        rows, width = self.times.shape
        step = (np.log1p(times / self.unit[..., None]) / self.growth[..., None]).astype(int)
        before = np.minimum(step, width - 2) + width * np.arange(rows)[:, None, None]
        start, end = self.times.take(before), self.times.take(before + 1)
        return before, (times - start) / (end - start)


def _between(values: Array, before: Array, share: Array) -> Array:
    return values.take(before) * (1 - share) + values.take(before + 1) * share


def _of_new_parts(parts: Sequence[Curves], grid: Grid, nodes: int) -> tuple[Array, Array, Array]:
    """The three cumulants at the grid's times. Each solves y(t) = source(t) + E[y(t - T); T <= t]."""
    rows, width = grid.times.shape
    first = _first_failure(parts, np.zeros(width), grid.times, nodes)
    before, share = grid.locate(first.left)
    cell = (before % width + width * np.arange(rows * width).reshape(rows, width, 1)).ravel()
    kernel = np.bincount(cell, (first.weight * (1 - share)).ravel(), rows * width**2)
    kernel += np.bincount(cell + 1, (first.weight * share).ravel(), rows * width**2)
    earlier = np.tril(kernel.reshape(rows, width, width), -1)
    # This is 1 less the kernel's diagonal, without the loss of digits.
    leaving = first.spared + earlier.sum(axis=-1)

    def solved(source: Array) -> Array:
        y = np.zeros((rows, width))
        for at in range(1, width):
            y[:, at] = (source[:, at] + np.einsum("ij,ij->i", earlier[:, at], y)) / leaving[:, at]
        return y

    mean = solved(first.weight.sum(axis=-1))
    after = _between(mean, before, share)
    variance = solved(_spread(first, mean, after))
    return mean, variance, solved(_skew(first, mean, after, _between(variance, before, share)))


def _steps_needed(quartiles: Array, horizon: float) -> int:
    """Parts of nearly equal lives fail in waves, and the grid must follow those until they die out."""
    lower, median, upper = quartiles.T
    variation = np.nan_to_num((upper - lower) / (1.35 * median), nan=1.0)
    reach = 1 + np.fmin(horizon / median, 0.2 / variation**2)
    steps = np.log1p(horizon / median) * np.fmax(3 * reach / variation, 4)
    return int(np.clip(np.median(np.nan_to_num(steps)), 16, 192))


def _cumulants(parts: Sequence[Curves], fleet: Fleet, fineness: int = 1) -> Array:
    """Rows of the first failures expected, and of the whole count's three cumulants; a column a curve."""
    horizon = fleet.spans.max()
    quartiles = np.vstack([curves.percentile(np.array([0.75, 0.5, 0.25])) for curves in parts])
    steps = _steps_needed(quartiles, horizon)
    grid, nodes = Grid(quartiles[:, 1], horizon, fineness * steps), fineness * (24 + steps // 12)
    first = _first_failure(parts, fleet.ages, np.tile(fleet.spans, (len(quartiles), 1)), nodes)
    places = grid.locate(first.left)
    after, variance_after, third_after = (_between(y, *places) for y in _of_new_parts(parts, grid, nodes))
    mean = (first.weight * (1 + after)).sum(axis=-1)
    variance = (first.weight * variance_after).sum(axis=-1) + _spread(first, mean, after)
    third = (first.weight * third_after).sum(axis=-1) + _skew(first, mean, after, variance_after)
    return np.array([first.weight.sum(axis=-1), mean, variance, third]) @ fleet.counts


def _ladder(parts: Sequence[Draws], ages: Array, counts: Array, horizon: float, cover: float) -> list[Draws]:
    """A few draws to stand for all: one from each stratum of a rough count, with more in the tails."""
    few, rough = condensed_ages(ages, counts, 2), []
    for curves, _ in parts:
        lives = np.fmin(curves.percentile(np.array([5, 3, 1]) / 6), horizon).mean(axis=1)
        rough.append(expected_counts(curves, *few, np.array([horizon]), cover)[0] / lives)
    order = np.argsort(np.concatenate(rough), kind="stable")
    running = np.concatenate([part.weight for part in parts])[order].cumsum()
    edges = np.sin(np.linspace(0, np.pi / 2, _DRAWS + 1)) ** 2
    chosen = order[np.searchsorted(running[:-1], running[-1] * (edges[1:] + edges[:-1]) / 2)]
    shares = np.bincount(chosen, np.diff(edges), len(order))
    by_part = np.split(shares, np.cumsum([len(part.weight) for part in parts])[:-1])
    return [
        Draws(part.curves.take(np.flatnonzero(share)), share[share > 0])
        for part, share in zip(parts, by_part, strict=True)
        if share.any()
    ]


def _chances_of_more(count: float, mean: Array, variance: Array, third: Array) -> Array:
    """By a binomial or negative binomial law of that mean and variance; so Poisson counts are exact.

    Regular lives make some failures all but certain. The third cumulant says how many, and the law is
    shifted by those.
    """
    uncertain = np.where(third + variance > 0, np.fmax(2 * variance**2 / (third + variance), variance), mean)
    certain = np.floor(np.fmax(mean - uncertain, 0))
    rest, beyond = mean - certain, count - certain
    chance = np.minimum(1 - variance / rest, 1.0)
    size = rest / np.abs(chance) * (1 - 1e-12)
    # The incomplete beta function is slow or inexact at its two limits, which have their own laws.
    law = np.select([beyond < 0, ~(rest > 0), variance > 1e6, np.abs(chance) < 1e-7], [0, 1, 2, 3], 4)
    more = np.where(law == 0, 1.0, 0.0)
    at = law == 2
    more[at] = special.ndtr((mean[at] - count - 0.5) / np.sqrt(variance[at]))
    at = law == 3
    more[at] = special.gammainc(beyond[at] + 1, rest[at])
    at = (law == 4) & (chance > 0) & (size > beyond)
    more[at] = special.betainc(beyond[at] + 1, size[at] - beyond[at], chance[at])
    at = (law == 4) & (chance < 0)
    more[at] = special.betainc(beyond[at] + 1, size[at], 1 - rest[at] / variance[at])
    return more


def _row(fit: Fit, horizon: float, ages: Array, counts: Array, alpha: float, cover: float) -> list[float]:
    few = condensed_ages(ages, counts, 10)
    draws = _ladder(fit.limits.parts, *few, horizon, cover)
    weight = np.concatenate([part.weight for part in draws])
    first, mean, variance, third = _cumulants([part.curves for part in draws], Fleet.of(*few, horizon, cover))
    if fit.curves.is_predictive:
        later = weight @ np.minimum(mean - first, weighted_quantiles(mean, weight, np.array(_CAPPED_AT)))
    else:
        fleet = Fleet.of(*condensed_ages(ages, counts, 64), horizon, cover)
        own_first, own_mean = _cumulants([fit.curves], fleet, fineness=4)[:2, 0]
        later = own_mean - own_first

    def chance_of_more(count: int) -> float:
        return weight @ _chances_of_more(float(count), mean, variance, third)

    limits = [float(least_count(chance_of_more, risk)) for risk in (1 - alpha / 2, alpha / 2, alpha)]
    return [expected_count(fit.curves, ages, counts, np.array([horizon]), cover)[0] + later, *limits]


@quiet()
def renewal_rows(fit: Fit, horizons: Array, ages: Array, counts: Array, alpha: float, cover: float) -> Array:
    """The expected number of failures, its prediction limits, and the stock that suffices, as four rows.

    A replacement has what is left of the first part's cover.
    """
    ages, counts = ages[ages < cover], counts[ages < cover]
    rows = np.zeros((4, len(horizons)))
    for at in np.flatnonzero((horizons > 0) & counts.any()):
        rows[:, at] = _row(fit, horizons[at], ages, counts, alpha, cover)
    return rows
