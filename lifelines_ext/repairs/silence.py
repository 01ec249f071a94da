"""Is the silence before the first repairs too long for machines that were watched from new?

Given its count n, a machine that follows a power law from new to the age T has repairs whose (t / T)^shape
are uniform, whatever its own rate (Crow's conditional model). So it has none before the age c with the chance

    (1 - (c / T)^shape)^n.

Steep wear has a silent youth too. So the chance is taken at the fitted shape, which has already bent to
explain the silence. Only a shape beyond `_STEEP` has to show itself in the later repairs as well.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from scipy import special

from lifelines_ext._types import Array
from lifelines_ext.core.quiet import quiet

_STEEP = 4.0
_LEVEL = 0.01
# A fitted shape makes the chance far too large, so its level can be more lenient.
_FITTED_LEVEL = 0.05
# Below this chance at the fitted shape, no power law from new can be right.
_IMPOSSIBLE = 1e-6
# A part that is renewed at each repair is silent for about one gap.
_LEAST_GAPS = 2


class Silence(NamedTuple):
    """`wear_may_explain` it, if a steep power law from new could still be right."""

    wear_may_explain: bool


def _is_rising(shares: Array, first: Array) -> bool:
    """Laplace's test, on the repairs that follow their machine's first."""
    places = ((shares - first) / (1 - first))[shares > first]
    return bool(np.sum(places - 0.5) > -special.ndtri(_LEVEL) * np.sqrt(len(places) / 12))


@quiet()
def long_silence(machine: Array, age: Array, last_age: Array, cut: Array, is_own: bool) -> Silence | None:
    """Each array has an entry for each repair, in order of machine and age, and `last_age` ends its watch.

    `cut` is its machine's age at the whole fleet's first repair. If each machine `is_own` clock, as with hour
    meters, their own first repairs are tested too, and the chances are joined by Fisher's method.
    """
    kept = (age > 0) & (age < last_age)
    if kept.sum() < 3:
        return None
    shares = age[kept] / last_age[kept]
    _, opens, counts = np.unique(machine[kept], return_index=True, return_counts=True)
    ends, first, common = last_age[kept][opens], shares[opens], (cut / last_age)[kept][opens]

    def is_long(silent: Array, later_repairs: int) -> bool:
        return bool(np.mean(silent * ends) * later_repairs > _LEAST_GAPS * ((1 - silent) @ ends))

    def chance(shape: float) -> float:
        of_fleet = np.exp(counts @ np.log1p(-(common**shape)))
        of_each = special.chdtrc(2 * len(counts), -2 * counts @ np.log1p(-(first**shape)))
        chances = [of_fleet if is_long(common, len(shares)) else 1.0]
        if is_own and len(counts) > 1:
            chances.append(of_each if is_long(first, len(shares) - len(counts)) else 1.0)
        return float(len(chances) * min(chances))

    shape = -1 / np.log(shares).mean()
    is_unsupported = shape > _STEEP and not _is_rising(shares, first.repeat(counts))
    if chance(shape) < _FITTED_LEVEL or (is_unsupported and chance(_STEEP) < _LEVEL):
        return Silence(chance(shape) >= _IMPOSSIBLE)
    return None
