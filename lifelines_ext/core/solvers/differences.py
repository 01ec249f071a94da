"""Derivatives by central differences, for functions that have no handy ones."""

from __future__ import annotations

import functools
import itertools
from collections.abc import Callable

import numpy as np

from lifelines_ext._types import Array
from lifelines_ext.core.quiet import quiet
from lifelines_ext.core.solvers.newton import Derivatives


@functools.cache
def _stencil(size: int) -> tuple[Array, Array, Array]:
    """Offsets, and the weights that turn values there into a gradient and a Hessian (for a step of 1)."""
    axes, pairs = np.eye(size), list(itertools.combinations(range(size), 2))
    both = np.array([axes[i] + axes[j] for i, j in pairs]).reshape(-1, size)
    offsets = np.vstack([np.zeros(size), axes, -axes, both, -both])
    unit = np.eye(len(offsets))
    ahead, behind = unit[1 : 1 + size], unit[1 + size : 1 + 2 * size]
    second, hessian = ahead + behind - 2 * unit[0], np.zeros((size, size, len(offsets)))
    hessian[range(size), range(size)] = second
    for at, (i, j) in enumerate(pairs, 1 + 2 * size):
        hessian[i, j] = hessian[j, i] = (
            unit[at] + unit[at + len(pairs)] - 2 * unit[0] - second[i] - second[j]
        ) / 2
    return offsets, ((ahead - behind) / 2).T, hessian.reshape(size * size, -1).T


@quiet()
def by_differences(values: Callable[[Array], Array], points: Array, step: float = 1e-4) -> Derivatives:
    """Derivatives by central differences. `values` takes points as (rows, places, coordinates)."""
    offsets, to_gradient, to_hessian = _stencil(points.shape[1])
    near = values(points[:, None] + step * offsets)
    change = near - near[:, :1]
    return near[:, 0], change @ to_gradient / step, (change @ to_hessian).reshape(*points.shape, -1) / step**2
