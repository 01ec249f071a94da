"""Times that differ by rounding error alone, such as 0.1 + 0.2 and 0.3, are the same time."""

from __future__ import annotations

from typing import Any

import numpy as np

from lifelines_ext._types import Array

# The relative difference up to which two times are equal. Subtracting two dates loses a few digits of 16.
SAME_TIME = 1e-12


def is_later(times: Array, earlier: Array) -> Array:
    """Whether `times` exceed `earlier` by more than rounding error."""
    return times > earlier * (1 + SAME_TIME)


def merge_close_times(times: Array) -> Array:
    """Along the last axis, give each run of nearly equal times the least of them. The order is kept."""
    ascending = np.sort(times)
    is_new = is_later(ascending[..., 1:], ascending[..., :-1])
    if np.array_equal(is_new, ascending[..., 1:] > ascending[..., :-1]):
        return times
    ascending[..., 1:][~is_new] = 0.0
    merged = np.empty(times.shape)
    np.put_along_axis(merged, np.argsort(times), np.maximum.accumulate(ascending, axis=-1), axis=-1)
    return merged


def merge_close_columns(*columns: Array | None) -> list[Any]:
    """`merge_close_times` across several columns of one shape, such as exits and entries. None stays None."""
    given = [column for column in columns if column is not None]
    merged = iter(np.split(merge_close_times(np.concatenate(given, axis=-1)), len(given), axis=-1))
    return [None if column is None else next(merged) for column in columns]
