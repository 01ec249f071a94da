"""The times at which a comparison reports R(t), unless it is given others."""

from __future__ import annotations

import math

import numpy as np

from lifelines_ext._types import Array
from lifelines_ext.core.samples.data import Data


def _by_decades(first: float, last: float) -> Array:
    """At most eight of ..., 1, 3, 10, 30, ..., counted back from the one nearest beyond `last`."""
    decades = 10 ** np.arange(np.floor(np.log10(first)), np.log10(last) + 1)
    times = np.outer(decades, [1, 3]).ravel()
    times = times[(times > first / 3) & (times < 3 * last)]
    stride = math.ceil(len(times) / 8)
    return times[::-stride][::-1]


def _by_equal_steps(first: float, last: float) -> Array:
    """Multiples of the least step of 1, 2 or 5 times a power of ten that spans the range in six."""
    least_step = (last - first) / 6
    steps = np.array([1, 2, 5, 10]) * 10 ** np.floor(np.log10(least_step))
    step = steps[np.argmax(steps >= least_step)]
    times = step * np.arange(np.floor(first / step + 1e-9), np.ceil(last / step - 1e-9) + 1)
    if times[0] == 0:  # R(0) says nothing
        times[0] = 10 ** np.floor(np.log10(first))
    return times


def default_times(data: Data) -> Array:
    """A few round times from about the first failure to the last, and none beyond the data."""
    first, last = data.failure_span
    if not last:
        return np.zeros(1)
    if first == last:
        first, last = first / 5, min(2 * last, data.last_seen)
    times = _by_decades(first, last) if last > 100 * first else _by_equal_steps(first, last)
    end = max(data.last_seen, last)
    # Twelve digits turn 0.30000000000000004 into 0.3.
    return np.unique([float(f"{time:.12g}") if time <= end else end for time in times])
