"""The limits of the life at rows of terms, from the signed root.

A B-life and R(t) are each fixed by a plane, and get their own search. For any other figure, the limits of
every linear function of the row's b and q'a mark out a region. The figure's limits are its extremes there.
"""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property

import numpy as np
from scipy import interpolate, special

from lifelines_ext._types import Array
from lifelines_ext.core.limits.base import Draws, EnvelopeLimits, Limits, Pair, Quantity, in_order
from lifelines_ext.core.location_scale.curves import LocationScaleCurves
from lifelines_ext.core.quiet import quiet
from lifelines_ext.regression.life.root_search import RootSearch
from lifelines_ext.regression.life.signed_root import SignedRoot

# The directions in which a region's extent is found, and the points on its edge.
_DIRECTIONS, _EDGE_POINTS = 24, 360
# For draws: the scores at which regions are found, and the rings that are interpolated between them.
DRAWN_SCORES, _RINGS = (0.5, 1.4, 2.3, 3.6), 48
# A longer timeline is read off the region, which costs less and all but agrees.
MOST_TIMES = 24


def _both_sides(search: RootSearch, matrix: Array, points: Array, tail: float) -> tuple[Array, ...]:
    """For each side, row and point with limits to find: q, the log life at y = 0, the point and the score."""
    design, shape = search.leader.likelihood.design, (2, len(matrix), len(points))
    side, row, point = np.indices(shape)[:, :, :, (points > 0) & (points < np.inf)].reshape(3, -1)
    q = matrix @ design.to_terms
    return q[row], (q @ design.rough)[row], points[point], special.ndtri(tail) * (1 - 2 * side)


def _with_ends(found: Array, rows: int, points: Array) -> Array:
    """At 0 and at infinity, a life or a cumulative hazard equals the point."""
    limits, inside = np.tile(points.astype(float), (2, rows, 1)), (points > 0) & (points < np.inf)
    limits[:, :, inside] = found.reshape(2, rows, inside.sum())
    return np.array(in_order((limits[0], limits[1]), points))


@quiet()
def life_limits(search: RootSearch, matrix: Array, survival: Array, tail: float) -> Array:
    """Of the ages at which R comes down to `survival`, as (2, rows, points)."""
    hazards = 0.0 - np.log(survival)
    q, origin, hazard, scores = _both_sides(search, matrix, hazards, tail)
    y = search.age(q, lambda root: root.likelihood.law.standard_life(hazard), scores)
    return _with_ends(np.exp(origin + search.leader.likelihood.design.spread * y), len(matrix), hazards)


@quiet()
def cumulative_hazard_limits(search: RootSearch, matrix: Array, times: Array, tail: float) -> Array:
    """As (2, rows, times)."""
    q, origin, time, scores = _both_sides(search, matrix, times, tail)
    y = (np.log(time) - origin) / search.leader.likelihood.design.spread
    return _with_ends(search.cumulative_hazard(y, q, scores), len(matrix), times)


def contrast_limits(search: RootSearch, matrix: Array, tail: float) -> Array:
    """Of each row's x'beta, which is the log life at z = 0; as (2, rows)."""
    q, origin, _, scores = _both_sides(search, matrix, np.ones(1), tail)
    y = search.age(q, lambda _: np.zeros(len(q)), scores)
    return (origin + search.leader.likelihood.design.spread * y).reshape(2, -1)


def contrast_scores(search: RootSearch, matrix: Array) -> Array:
    """The normal score of the test that each row's x'beta is 0."""
    design = search.leader.likelihood.design
    q = matrix @ design.to_terms
    return -search.scores_at(np.column_stack([q @ design.rough / design.spread, q]), np.zeros(len(q)))


def _angles(count: int) -> Array:
    return np.arange(count) * 2 * np.pi / count


def _circle(angles: Array) -> Array:
    return np.stack([np.cos(angles), np.sin(angles)], axis=-1)


class RegionLimits(EnvelopeLimits):
    """One family's, for any figure of the life at one row of terms."""

    def __init__(self, root: SignedRoot, row: Array) -> None:
        super().__init__("modified signed root (r*)" if root.is_modified else "likelihood ratio", self._edge)
        self.root, design = root, root.likelihood.design
        q = row @ design.to_terms
        self.origin, to_pair = q @ design.rough, np.array([np.append(1.0, 0 * q), np.append(0.0, q)])
        # The pair (b, q'a) is centre + w @ scale, where w has two independent parts of standard error 1.
        axes, self.scale = np.linalg.qr((to_pair @ root.L).T)
        self.centre, self.axes = to_pair @ root.peak, np.linalg.solve(root.L.T, axes).T
        self.extents: dict[float, Array] = {}

    def _touching(self, extents: Array, angles: Array) -> Array:
        """A region of extent h reaches furthest in the direction n at w = h n + h' n'; ' is d / d angle.

        `extents` is (regions, directions), and the result (regions, angles, 2).
        """
        around, closed = np.linspace(0, 2 * np.pi, _DIRECTIONS + 1), np.hstack([extents, extents[:, :1]])
        h = interpolate.CubicSpline(around, closed, axis=1, bc_type="periodic")
        return h(angles)[..., None] * _circle(angles) + h(angles, 1)[..., None] * _circle(angles + np.pi / 2)

    def _curves(self, w: Array) -> LocationScaleCurves:
        b, level = (self.centre + w.reshape(-1, 2) @ self.scale).T
        shape = np.maximum(b, 1e-4 * self.centre[0]) / self.root.likelihood.design.spread
        return self.root.likelihood.law(self.origin + level / shape, shape)

    def _extents_at(self, scores: Sequence[float]) -> Array:
        find_extents([self], scores)
        return np.array([self.extents[score] for score in scores])

    def _edge(self, tail: float) -> LocationScaleCurves:
        return self._curves(self._touching(self._extents_at([-special.ndtri(tail)]), _angles(_EDGE_POINTS)))

    @cached_property
    def draws(self) -> Draws:
        """The regions' edges, weighted as the circles of a standard normal pair are."""
        scores, extents = np.array(DRAWN_SCORES), self._extents_at(DRAWN_SCORES)
        # The limit at a negative score is that in the opposite direction, turned round.
        opposite = -np.roll(extents[::-1], _DIRECTIONS // 2, axis=1)
        between = interpolate.PchipInterpolator(np.append(-scores[::-1], scores), [*opposite, *extents])
        rings = np.arange(_RINGS)[:, None]
        radii = (rings[:, 0] + 0.5) * 4.2 / _RINGS
        # Each ring takes every fifth angle, from a start of its own.
        w = self._touching(between(radii), _angles(_EDGE_POINTS))
        w = w[rings, 2 * rings % 5 + np.arange(0, _EDGE_POINTS, 5)]
        weight = (radii * np.exp(-(radii**2) / 2)).repeat(w.shape[1])
        return Draws(self._curves(w), weight / weight.sum())


def find_extents(regions: Sequence[RegionLimits], scores: Sequence[float]) -> None:
    """Give one family's regions the upper limit of w along each direction, at each score, in one search."""
    if not (scores := [score for score in scores if score not in regions[0].extents]):
        return
    root, shape = regions[0].root, (len(scores), len(regions), _DIRECTIONS)
    c = np.vstack([_circle(_angles(_DIRECTIONS)) @ region.axes for region in regions] * len(scores))
    extents = RootSearch([root]).linear(c, np.repeat(scores, len(c) // len(scores))) - c @ root.peak
    for region, own in zip(regions, extents.reshape(shape).swapaxes(0, 1), strict=True):
        region.extents |= dict(zip(scores, own, strict=True))


class RootLimits(Limits):
    """Of the life at one row of terms. `regions` serves the figures that no plane fixes."""

    def __init__(self, search: RootSearch, row: Array, regions: Limits) -> None:
        self.name, self.search, self.row, self.regions = regions.name, search, row, regions

    def of(self, quantity: Quantity, points: Array, tail: float) -> Pair:
        return self.regions.of(quantity, points, tail)

    @property
    def draws(self) -> Draws:
        return self.regions.draws

    @property
    def parts(self) -> Sequence[Draws]:
        return self.regions.parts

    def percentile(self, survival: Array, tail: float) -> Pair:
        lower, upper = life_limits(self.search, self.row[None], survival, tail)[:, 0]
        return lower, upper

    def mission_hazard(self, times: Array, given: float, tail: float) -> Pair:
        if given or len(times) > MOST_TIMES:
            return super().mission_hazard(times, given, tail)
        lower, upper = cumulative_hazard_limits(self.search, self.row[None], times, tail)[:, 0]
        return lower, upper
