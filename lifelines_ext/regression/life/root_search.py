"""Find where the signed root reaches given normal scores, for many figures at once.

For an average, the families' tail areas are added, each with its weight (Turek and Fletcher 2012).
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import partial

import numpy as np
from scipy import spatial, special

from lifelines_ext._types import Array
from lifelines_ext.core.quiet import quiet
from lifelines_ext.core.samples.batch import chunks
from lifelines_ext.core.solvers.roots import find_root
from lifelines_ext.regression.life.signed_root import SignedRoot

# A search runs over s, at 4 sinh(s / 4) standard errors from the estimate: up to some 6,000.
_FURTHEST = 32.0
# With more searches than this, such a share of them go first.
_MANY, _SCOUTS = 1000, 0.05

# From a family, some values of a figure and the searches that they belong to, to the planes' c and v.
Planes = Callable[[SignedRoot, Array, Array], tuple[Array, Array]]


class _State:
    """Each search's last s, the score and slope there, and each family's last maximum on a plane."""

    def __init__(self, estimate: Array, error: Array, wanted: Array, roots: Sequence[SignedRoot]) -> None:
        self.estimate, self.error, self.wanted = estimate, error, wanted
        self.s, self.score, self.slope = 4 * np.arcsinh(wanted / 4), wanted * np.nan, np.ones(len(wanted))
        self.last = np.zeros((len(roots), len(wanted), len(roots[0].peak)))

    def value(self, s: Array, at: Array) -> Array:
        return self.estimate[at] + self.error[at] * 4 * np.sinh(s.clip(-_FURTHEST, _FURTHEST) / 4)

    def follow(self, at: Array, scouts: Array) -> None:
        """A scout that ended far out is no guide."""
        is_guide = (np.abs(self.s[scouts] - self.s[at]) < 2) & (self.slope[scouts] > 0.2)
        at, scouts = at[is_guide], scouts[is_guide]
        self.s[at], self.slope[at], self.last[:, at] = (
            self.s[scouts],
            self.slope[scouts],
            self.last[:, scouts],
        )


class RootSearch:
    """`roots` are the families', the best supported first. They share one design."""

    def __init__(self, roots: Sequence[SignedRoot], weights: Sequence[float] | Array = (1.0,)) -> None:
        self.roots, self.weights, self.leader = roots, np.array(weights), roots[0]

    def _pooled(self, each: Sequence[Array]) -> Array:
        """The normal score of the weighted tail areas, worked out in the smaller tail."""
        if len(each) == 1:
            return each[0]
        side = np.where(self.weights @ special.ndtr(each) > 0.5, -1, 1)
        log_area = special.logsumexp(special.log_ndtr(side * np.array(each)), 0, self.weights[:, None])
        return side * special.ndtri_exp(log_area)

    @quiet()
    def scores_at(self, c: Array, v: Array) -> Array:
        """r* of the planes c'theta = v."""
        return self._pooled([root.at(c, v, np.zeros(c.shape))[0] for root in self.roots])

    def _solve(self, planes: Planes, state: _State, searches: Array, tolerance: float) -> None:
        """By the secant method. If r* never gets there, the limit is the furthest."""

        def miss(some: Array, s: Array, rows: Array) -> tuple[Array, Array]:
            at, each = some[rows], []
            for root, last in zip(self.roots, state.last, strict=True):
                own, last[at] = root.at(*planes(root, state.value(s, at), at), last[at])
                each.append(own)
            score = self._pooled(each)
            slope = (score - state.score[at]) / (s - state.s[at])
            state.slope[at] = np.where(np.isnan(slope), state.slope[at], slope)
            state.s[at], state.score[at] = s, score
            # A secant to a far point can be so steep that the next step would pass for convergence.
            return np.where(np.abs(s) < _FURTHEST, score - state.wanted[at], 0.0), state.slope[at].clip(
                0.02, 10
            )

        for block in chunks(len(searches), self.leader.L.size // 2):
            some = searches[block]
            found = find_root(partial(miss, some), state.s[some], tolerance=tolerance)
            state.s[some] = np.where(np.isnan(found), np.sign(state.wanted[some]) * _FURTHEST, found)

    @quiet()
    def _limits(self, planes: Planes, estimate: Array, error: Array, scores: Array) -> Array:
        """A search starts from Wald's limit; or, among many, where the most alike of some scouts ended."""
        state, searches = _State(estimate, error, scores, self.roots), np.flatnonzero(error > 0)
        if len(searches) <= _MANY:
            self._solve(planes, state, searches, 1e-3)
        else:
            is_scout = np.random.default_rng(0).random(len(searches)) < _SCOUTS
            scouts, others = searches[is_scout], searches[~is_scout]
            self._solve(planes, state, scouts, 1e-3)
            c = planes(self.leader, estimate[searches], searches)[0]
            places = c @ self.leader.L * (scores[searches] / self.leader.error(c))[:, None]
            state.follow(others, scouts[spatial.KDTree(places[is_scout]).query(places[~is_scout])[1]])
            # The slope is known by now, so the last step leaves far less than its own length.
            self._solve(planes, state, others, 1e-2)
        return state.value(state.s, np.arange(len(scores)))

    def linear(self, c: Array, scores: Array) -> Array:
        """The value of c'theta at which r* is each score. Each search has a row of `c`."""
        return self._limits(lambda _, v, at: (c[at], v), c @ self.leader.peak, self.leader.error(c), scores)

    def cumulative_hazard(self, y: Array, q: Array, scores: Array) -> Array:
        """At the age y, by a search for the leader's z = b y - q'a."""
        c, law = np.column_stack([y, -q]), self.leader.likelihood.law

        def planes(root: SignedRoot, z: Array, at: Array) -> tuple[Array, Array]:
            return c[at], z if root is self.leader else root.likelihood.law.standard_life(
                -law.log_survival(z)
            )

        return -law.log_survival(self._limits(planes, c @ self.leader.peak, self.leader.error(c), scores))

    def age(self, q: Array, z: Callable[[SignedRoot], Array], scores: Array) -> Array:
        """The y at which b y - q'a is each family's `z`."""
        (b, *a), own_z = self.leader.peak, {root: z(root) for root in self.roots}
        estimate = (own_z[self.leader] + q @ a) / b
        error = self.leader.error(np.column_stack([-estimate, q])) / b

        def planes(root: SignedRoot, y: Array, at: Array) -> tuple[Array, Array]:
            return np.column_stack([-y, q[at]]), -own_z[root][at]

        return self._limits(planes, estimate, error, scores)
