"""Newton's method on many small problems at once.

SciPy's optimisers take one problem a call, which costs more than a whole batch of these.
Callbacks receive the indexes of the rows still at work; a row that starts at NaN is skipped.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from lifelines_ext._types import Array
from lifelines_ext.core.quiet import quiet

Derivatives = tuple[Array, Array, Array]


class Maximum(NamedTuple):
    """The best point found for each row, with the derivatives one tiny step before it."""

    point: Array
    value: Array
    gradient: Array
    hessian: Array
    converged: Array

    @quiet()
    def after_one_step(self, held: Array) -> tuple[Array, Array, Array]:
        """The point, value and gradient after one more step, as Newton's method expects them."""
        step = _ascent(self.gradient.T, self.hessian.T, held[:, None] | (self.value == -np.inf))
        value = self.value + (step * self.gradient.T).sum(axis=0) / 2
        gradient = self.gradient.T + (self.hessian.T * step).sum(axis=1)
        return self.point + (step * (np.abs(step).max(axis=0) < 1)).T, value, gradient.T

    @quiet()
    def is_flat(self, coordinate: int, free: list[int], scale: Array | float = 1.0) -> Array:
        """Whether the objective has levelled off along a coordinate, as on its way to infinity.

        It has if that coordinate's variance, with those in `free` estimated too, exceeds a million / `scale`.
        """
        axis, unit = np.arange(len(self.point.T))[:, None], np.ones(self.point.T.shape)
        step = _ascent(unit * (axis == coordinate), self.hessian.T, (axis != free).all(axis=1, keepdims=True))
        return ~(step[coordinate] * scale < 1e6)


def _eliminate(curvature: Array, gradient: Array) -> tuple[Array, Array]:
    """Solve by elimination, last coordinate first. Also marks the problems for which that is safe.

    A wrong curvature in the first coordinate alone is turned round.
    """
    least = 1e-9 * np.abs(curvature.diagonal().T) + 1e-90
    for at in range(len(gradient) - 1, 0, -1):
        factor = curvature[:at, at] / curvature[at, at]
        curvature[:at, :at] -= factor[:, None] * curvature[at, :at]
        gradient[:at] -= factor * gradient[at]
    curvature[0, 0] = np.abs(curvature[0, 0])
    for at in range(len(gradient)):
        gradient[at] /= curvature[at, at]
        gradient[at + 1 :] -= curvature[at + 1 :, at] * gradient[at]
    return gradient, np.logical_and.reduce(least < curvature.diagonal().T)


def _ascent(gradient: Array, hessian: Array, held: Array) -> Array:
    """Newton's step in the coordinates not held, with any wrong curvature turned round.

    Here the problems lie along the last axis, which NumPy runs through fastest.
    """
    curvature = np.where(held[:, None] | held, np.eye(len(held))[..., None], -hessian)
    gradient = np.where(held, 0.0, gradient)
    step, curved = _eliminate(curvature.copy(), gradient.copy())
    if not curved.all():
        curvature, gradient = curvature.T[~curved], gradient.T[~curved]
        scale = 1 / np.sqrt(np.maximum(np.abs(np.einsum("ijj->ij", curvature)), 1e-100))
        scaled = np.nan_to_num(curvature * scale[:, :, None] * scale[:, None, :], posinf=0, neginf=0)
        values, vectors = np.linalg.eigh(scaled)
        along = np.einsum("ijk,ij->ik", vectors, gradient * scale) / np.maximum(np.abs(values), 1e-13)
        step[:, ~curved] = (scale * np.einsum("ijk,ik->ij", vectors, along)).T
        step = np.where(held, 0.0, step)
    return step


def _bounded_step(
    point: Array, gradient: Array, hessian: Array, lower: Array, upper: Array, fixed: Array
) -> tuple[Array, Array]:
    """Return a step that ends on a bound at the furthest, and the gain that Newton's method foresees."""
    at_lower, at_upper = point <= lower, point >= upper
    held = fixed | (at_lower & (gradient <= 0)) | (at_upper & (gradient >= 0))
    step = _ascent(gradient, hessian, held)
    gain = (step * gradient).sum(axis=0, where=~held) / 2
    blocked = (at_lower & (step < 0)) | (at_upper & (step > 0))
    if blocked.any():
        step = _ascent(gradient, hessian, held | blocked)
    # Slightly more than the to_bound, so that clipping puts the point on the bound exactly.
    to_bound = np.minimum(np.where(step > 0, upper - point, point - lower) * (1 + 1e-12), 2 + np.abs(point))
    return step * np.fmin.reduce(to_bound / np.abs(step), initial=1.0), gain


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
    """Maximise within bounds by Newton's method, with steps cut back until they climb.

    `start` is (rows, coordinates). `objective(points, rows)` gives the values, gradients and Hessians of the
    rows still at work, as (rows,), (rows, coordinates) and (rows, coordinates, coordinates). A row stops when
    the gain that Newton's method still expects, g' H^-1 g / 2, is below `tolerance`.
    """
    count, size = start.shape
    lower, upper, fixed = (np.full(size, each)[:, None] for each in (lower, upper, fixed))
    point, step, tolerance = start.T.copy(), np.zeros((size, count)), np.full(count, tolerance)
    best_value, gradients, hessians = (
        np.full(count, -np.inf),
        np.zeros((size, count)),
        np.zeros((count, size, size)),
    )
    converged, refusals = np.zeros(count, dtype=bool), np.zeros(count, dtype=int)
    rows = np.flatnonzero(np.isfinite(point).all(axis=0))
    for _ in range(steps):
        if not len(rows):
            break
        trial = np.minimum(np.maximum(point.take(rows, 1) + step.take(rows, 1), lower), upper)
        value, gradient, hessian = objective(trial.T, rows)
        gradient, hessian, moved = gradient.T, hessian.T, rows
        # Rounding, which narrow intervals magnify, must not turn back the last short step.
        slack = 1e-13 * np.abs(value) + np.minimum(10 * tolerance[rows], 1e-10)
        better = (value >= best_value[rows] - slack) & np.isfinite(value + hessian.sum(axis=(0, 1)))
        if not better.all():
            step[:, rows[~better]] *= 0.3
            refusals[rows] += 1
            found = rows, trial, value, gradient, hessian
            moved, trial, value, gradient, hessian = (each.compress(better, -1) for each in found)
        point[:, moved], best_value[moved], gradients[:, moved], hessians[moved] = (
            trial,
            value,
            gradient,
            hessian.T,
        )
        step[:, moved], gain = _bounded_step(trial, gradient, hessian, lower, upper, fixed)
        converged[moved], refusals[moved] = gain <= tolerance[moved], 0
        rows = rows[~converged[rows] & (refusals[rows] < 30) & (best_value[rows] > -np.inf)]
    # The last step squares the error. On a plateau it is long and proves nothing, so it is left out.
    polish = np.flatnonzero(converged & (np.abs(step).max(axis=0) < 1e-3))
    point[:, polish] = np.clip(point[:, polish] + step[:, polish], lower, upper)
    return Maximum(point.T, best_value, gradients.T, hessians, converged)


def symmetric(*upper_triangle: Array) -> Array:
    """Stack the entries of 2 x 2 or 3 x 3 symmetric matrices, given row by row from the diagonal."""
    layout = [[0, 1], [1, 2]] if len(upper_triangle) == 3 else [[0, 1, 2], [1, 3, 4], [2, 4, 5]]
    return np.array(upper_triangle)[layout].T


def in_coordinate(derivatives: Derivatives, slope: Array, curvature: Array) -> Derivatives:
    """The chain rule, to a new first coordinate, in which the old one has these two derivatives."""
    value, gradient, hessian = derivatives
    hessian[:, 0] *= slope[:, None]
    hessian[:, :, 0] *= slope[:, None]
    hessian[:, 0, 0] += gradient[:, 0] * curvature
    gradient[:, 0] *= slope
    return value, gradient, hessian
