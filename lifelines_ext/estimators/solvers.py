"""Newton's method on many small problems at once.

SciPy's optimisers take one problem a call, which costs more than a whole batch of these.
Callbacks receive the indexes of the rows still at work; a row that starts at NaN is skipped.
"""

import functools
import itertools
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from lifelines_ext._types import Array
from lifelines_ext.distributions.curves import quiet

Derivatives = tuple[Array, Array, Array]


@quiet()
def find_root(
    function: Callable[[Array, Array], tuple[Array, Array]],
    start: Array,
    lower: Array | float = -np.inf,
    upper: Array | float = np.inf,
    tolerance: float = 1e-10,
) -> Array:
    """Solve increasing equations; `function(x, rows)` gives values and slopes. NaN where it fails.

    A Newton step is taken while it stays inside the bracket found so far and keeps shrinking.
    Otherwise the bracket is halved or, while it is open, extended by doubling steps.
    """
    root = np.full(len(start), np.nan)
    rows = np.flatnonzero(np.isfinite(start))
    x, low, high = (np.broadcast_to(a, start.shape)[rows] for a in (start, lower, upper))
    reach, previous = np.full(len(rows), 2.0), np.full(len(rows), np.inf)
    for _ in range(200):
        if not len(rows):
            break
        value, slope = function(x, rows)
        low, high = np.where(value < 0, x, low), np.where(value > 0, x, high)
        step = np.where(value == 0, 0.0, -value / slope)
        size, closed = np.abs(step), np.isfinite(high - low)
        trusted = (x + step >= low) & (x + step <= high) & (size <= np.where(closed, 0.75 * previous, reach))
        trusted &= np.isfinite(slope) | (value == 0)
        step = np.where(trusted, step, np.where(closed, (low + high) / 2 - x, -np.sign(value) * reach))
        x, previous, reach = x + step, np.abs(step), np.where(trusted, reach, 2 * reach)
        lost = np.isnan(value) | ~np.isfinite(x)
        done = (previous <= np.where(trusted, tolerance, 1e-3 * tolerance) + 4e-16 * np.abs(x)) & ~lost
        if (done | lost).any():
            root[rows[done]] = x[done]
            keep = ~(done | lost)
            rows, x, low, high, reach, previous = (a[keep] for a in (rows, x, low, high, reach, previous))
    return root


class Maximum(NamedTuple):
    """The best point found for each row, with the derivatives one tiny step before it."""

    point: Array
    value: Array
    gradient: Array
    hessian: Array
    converged: Array

    @quiet()
    def foreseen(self, held: Array) -> tuple[Array, Array, Array]:
        """The point, value and gradient after one more step, as Newton's method expects them."""
        step = _ascent(self.gradient, self.hessian, np.broadcast_to(held, self.point.shape))
        gain, gradient = (
            np.vecdot(step, self.gradient) / 2,
            self.gradient + np.einsum("ijk,ik->ij", self.hessian, step),
        )
        return self.point + step * (np.abs(step).max(axis=1, keepdims=True) < 1), self.value + gain, gradient

    @quiet()
    def is_flat(self, coordinate: int, free: list[int], scale: Array | float = 1.0) -> Array:
        """Whether the objective has levelled off along a coordinate, as on its way to infinity."""
        held = np.ones(self.point.shape, dtype=bool)
        held[:, free] = False
        unit = np.zeros(self.point.shape)
        unit[:, coordinate] = 1.0
        return ~(_ascent(unit, self.hessian, held)[:, coordinate] * scale < 1e6)


def _eliminate(curvature: Array, gradient: Array) -> tuple[Array, Array]:
    """Solve by elimination, with the problems along the last axis. Also marks those that are well curved."""
    size, diagonal = len(gradient), np.einsum("jji->ji", curvature).copy()
    for at in range(size - 1):
        factor = curvature[at + 1 :, at] / curvature[at, at]
        curvature[at + 1 :, at + 1 :] -= factor[:, None] * curvature[at, at + 1 :]
        gradient[at + 1 :] -= factor * gradient[at]
    for at in reversed(range(size)):
        gradient[at] /= curvature[at, at]
        gradient[:at] -= curvature[:at, at] * gradient[at]
    return gradient.T, (np.einsum("jji->ji", curvature) > 1e-9 * np.abs(diagonal) + 1e-90).all(axis=0)


def _ascent(gradient: Array, hessian: Array, held: Array) -> Array:
    """Newton's step in the coordinates not held, with any wrong curvature turned round."""
    curvature = np.where(held[:, :, None] | held[:, None, :], np.eye(gradient.shape[1]), -hessian)
    gradient = np.where(held, 0.0, gradient)
    step, curved = _eliminate(curvature.transpose(1, 2, 0).copy(), gradient.T.copy())
    if not curved.all():
        curvature, gradient = curvature[~curved], gradient[~curved]
        scale = 1 / np.sqrt(np.maximum(np.abs(np.einsum("ijj->ij", curvature)), 1e-100))
        scaled = np.nan_to_num(curvature * scale[:, :, None] * scale[:, None, :], posinf=0, neginf=0)
        values, vectors = np.linalg.eigh(scaled)
        along = np.einsum("ijk,ij->ik", vectors, gradient * scale) / np.maximum(np.abs(values), 1e-13)
        step[~curved] = np.where(held[~curved], 0.0, scale * np.einsum("ijk,ik->ij", vectors, along))
    return step


def _bounded_step(
    point: Array, gradient: Array, hessian: Array, lower: Array, upper: Array, fixed: Array
) -> tuple[Array, Array]:
    """Return a step that ends on a bound at the furthest, and the gain that Newton's method foresees."""
    at_lower, at_upper = point <= lower, point >= upper
    held = fixed | (at_lower & (gradient <= 0)) | (at_upper & (gradient >= 0))
    step = _ascent(gradient, hessian, held)
    gain = np.einsum("ij,ij->i", step, np.where(held, 0.0, gradient)) / 2
    blocked = (at_lower & (step < 0)) | (at_upper & (step > 0))
    again = blocked.any(axis=1)
    if again.any():
        step[again] = _ascent(gradient[again], hessian[again], (held | blocked)[again])
    # Slightly more than the room, so that clipping puts the point on the bound exactly.
    room = np.minimum(np.where(step > 0, upper - point, point - lower) * (1 + 1e-12), 2 + np.abs(point))
    length = np.where(step == 0, 1.0, room / np.abs(step)).min(axis=1, initial=1.0)
    return step * length[:, None], gain


@quiet()
def maximise(
    objective: Callable[[Array, Array], Derivatives],
    start: Array,
    lower: Array | float = -np.inf,
    upper: Array | float = np.inf,
    fixed: Array | bool = False,
    tolerance: Array | float = 1e-11,
    steps: int = 300,
) -> Maximum:
    """Maximise within bounds; `objective(points, rows)` gives values, gradients and Hessians.

    `start` is (rows, coordinates). A row stops when the gain still to be had is below `tolerance`.
    """
    count, size = start.shape
    lower, upper, fixed = (np.broadcast_to(a, (size,)) for a in (lower, upper, fixed))
    tolerance = np.broadcast_to(tolerance, (count,))
    best = Maximum(
        start.copy(),
        np.full(count, -np.inf),
        np.zeros((count, size)),
        np.zeros((count, size, size)),
        np.zeros(count, dtype=bool),
    )
    step, refusals = np.zeros((count, size)), np.zeros(count, dtype=int)
    rows = np.flatnonzero(np.isfinite(start).all(axis=1))
    for _ in range(steps):
        if not len(rows):
            break
        trial = np.minimum(np.maximum(best.point[rows] + step[rows], lower), upper)
        value, gradient, hessian = objective(trial, rows)
        # Rounding, which narrow intervals magnify, must not turn back the last short step.
        slack = 1e-13 * np.abs(value) + np.minimum(10 * tolerance[rows], 1e-10)
        better = (value >= best.value[rows] - slack) & np.isfinite(value + np.einsum("ijk->i", hessian))
        moved, stuck = rows[better], rows[~better]
        trial, gradient, hessian = trial[better], gradient[better], hessian[better]
        best.point[moved], best.value[moved] = trial, value[better]
        best.gradient[moved], best.hessian[moved] = gradient, hessian
        step[moved], gain = _bounded_step(trial, gradient, hessian, lower, upper, fixed)
        best.converged[moved] = gain <= tolerance[moved]
        step[stuck] *= 0.3
        refusals[rows] = np.where(better, 0, refusals[rows] + 1)
        rows = rows[~best.converged[rows] & (refusals[rows] < 30) & (best.value[rows] > -np.inf)]
    # The last step squares the error. On a plateau it is long and proves nothing, so it is left out.
    polish = best.converged & (np.abs(step).max(axis=1) < 1e-3)
    best.point[polish] = np.clip(best.point + step, lower, upper)[polish]
    return best


def symmetric(*upper_triangle: Array) -> Array:
    """Stack the entries of 2 x 2 or 3 x 3 symmetric matrices, given row by row from the diagonal."""
    layout = [[0, 1], [1, 2]] if len(upper_triangle) == 3 else [[0, 1, 2], [1, 3, 4], [2, 4, 5]]
    return np.array(upper_triangle).T[:, layout]


@functools.cache
def _stencil(size: int) -> tuple[Array, Array, Array]:
    """Offsets, and the weights that turn values there into a gradient and a Hessian (for a step of 1)."""
    axes, pairs = np.eye(size), list(itertools.combinations(range(size), 2))
    both = np.array([axes[i] + axes[j] for i, j in pairs]).reshape(-1, size)
    offsets = np.vstack([np.zeros(size), axes, -axes, both, -both])
    unit = np.eye(len(offsets))
    ahead, behind = unit[1 : 1 + size], unit[1 + size : 1 + 2 * size]
    bend, hessian = ahead + behind - 2 * unit[0], np.zeros((size, size, len(offsets)))
    hessian[range(size), range(size)] = bend
    for at, (i, j) in enumerate(pairs, 1 + 2 * size):
        hessian[i, j] = hessian[j, i] = (
            unit[at] + unit[at + len(pairs)] - 2 * unit[0] - bend[i] - bend[j]
        ) / 2
    return offsets, ((ahead - behind) / 2).T, hessian.reshape(size * size, -1).T


@quiet()
def by_differences(values: Callable[[Array], Array], points: Array, step: float = 1e-4) -> Derivatives:
    """Derivatives by central differences. `values` takes points as (rows, places, coordinates)."""
    offsets, to_gradient, to_hessian = _stencil(points.shape[1])
    heights = values(points[:, None] + step * offsets)
    rise = heights - heights[:, :1]
    return heights[:, 0], rise @ to_gradient / step, (rise @ to_hessian).reshape(*points.shape, -1) / step**2
