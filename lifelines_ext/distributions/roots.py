"""Many equations at once. SciPy's solvers take one a call, which costs more than a whole batch of these."""

from collections.abc import Callable

import numpy as np

from lifelines_ext._types import Array


@np.errstate(all="ignore")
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
    `rows` are the equations still at work; one that starts at NaN is skipped.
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
