"""Which of two step curves is clearly ahead, and when."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from lifelines_ext._types import Array
from lifelines_ext.core.fit import Fit

_AGES = 10


class Lead(NamedTuple):
    """From about the age `since`, the second curve is the higher (1) or the lower (-1)."""

    since: float
    favours: int


def _gaps(first: Fit, second: Fit, ages: Array) -> Array:
    return (second.curves.survival(ages) - first.curves.survival(ages))[0]


def _clear_signs(first: Fit, second: Fit, ages: Array, tail: float) -> Array:
    """The limits of each difference add those of the two curves in squares, as Newcombe's do."""
    (r1, lower1, upper1), (r2, lower2, upper2) = (fit.reliability(ages, tail) for fit in (first, second))
    is_above = r2 - r1 > np.hypot(r2 - lower2, upper1 - r1)
    is_below = r1 - r2 > np.hypot(r1 - lower1, upper2 - r2)
    return is_above.astype(int) - is_below


def leads(first: Fit, second: Fit, end: float, level: float) -> list[Lead]:
    """The clear leads up to `end`, in order of age, so that two or more mean that the curves cross.

    The curves are compared at ten quantiles of the failures, which share `level` on each side. A crossing
    needs a lead on both sides, so it is claimed falsely at most that often, even of curves that touch.
    """
    fits = first, second
    time = np.concatenate([fit.batch.time[0] for fit in fits])
    failures = np.concatenate([fit.batch.failures[0] for fit in fits])
    is_shared = (failures > 0) & (time <= end)
    if not is_shared.any():
        return []
    time, shares = time[is_shared], (np.arange(_AGES) + 0.5) / _AGES
    ages = np.unique(np.quantile(time, shares, weights=failures[is_shared], method="inverted_cdf"))
    signs = _clear_signs(first, second, ages, level / len(ages))
    ages, signs = ages[signs != 0], signs[signs != 0]
    found = [Lead(0.0, int(sign)) for sign in signs[:1]]
    for turn in np.flatnonzero(np.diff(signs)):
        between = np.unique(time[(time >= ages[turn]) & (time <= ages[turn + 1])])
        # The steps may cross many times. The old leader's gain in area is greatest at one of them.
        gain = np.cumsum(signs[turn] * _gaps(first, second, between[:-1]) * np.diff(between))
        found.append(Lead(float(between[gain.argmax() + 1]), int(signs[turn + 1])))
    return found
