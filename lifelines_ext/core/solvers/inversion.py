"""The quantiles of a survival function that is known only by its values, and may have steps."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from lifelines_ext._types import Array
from lifelines_ext.core.quiet import quiet

# The search spans this many powers of e either side of the scale, and halves that to a float's precision.
_REACH, _HALVINGS = 35.0, 56


@quiet()
def first_time_at_or_below(survival: Callable[[Array], Array], levels: Array, scale: float) -> Array:
    """By bisection in log time, around `scale`. Infinite for a level that the curve does not reach."""
    low, high = np.full(levels.size, -_REACH), np.full(levels.size, _REACH)
    for _ in range(_HALVINGS):
        middle = (low + high) / 2
        is_reached = survival(scale * np.exp(middle)) <= levels.ravel()
        low, high = np.where(is_reached, low, middle), np.where(is_reached, middle, high)
    return np.where(high == _REACH, np.inf, scale * np.exp(high)).reshape(levels.shape)
