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
    stride, previous = np.full(len(rows), 2.0), np.full(len(rows), np.inf)
    for _ in range(200):
        if not len(rows):
            break
        value, slope = function(x, rows)
        low, high = np.where(value < 0, x, low), np.where(value > 0, x, high)
        step = np.where(value == 0, 0.0, -value / slope)
        size, closed = np.abs(step), np.isfinite(high - low)
        trusted = (x + step >= low) & (x + step <= high) & (size <= np.where(closed, 0.75 * previous, stride))
        trusted &= np.isfinite(slope) | (value == 0)
        step = np.where(trusted, step, np.where(closed, (low + high) / 2 - x, -np.sign(value) * stride))
        x, previous, stride = x + step, np.abs(step), np.where(trusted, stride, 2 * stride)
        lost = np.isnan(value) | ~np.isfinite(x)
        done = (previous <= np.where(trusted, tolerance, 1e-3 * tolerance) + 4e-16 * np.abs(x)) & ~lost
        if (done | lost).any():
            root[rows[done]] = x[done]
            keep = ~(done | lost)
            rows, x, low, high, stride, previous = (a[keep] for a in (rows, x, low, high, stride, previous))
    return root


def least_count(chance_of_more: Callable[[int], float], risk: float) -> int:
    """The least count that is exceeded with no more than this chance, by bisection."""
    too_few, enough = -1, 0
    while chance_of_more(enough) > risk:
        too_few, enough = enough, 2 * enough + 1
    while enough - too_few > 1:
        middle = (too_few + enough) // 2
        too_few, enough = (middle, enough) if chance_of_more(middle) > risk else (too_few, middle)
    return enough
