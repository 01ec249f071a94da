"""Whether the gaps between a machine's failures lengthen or shorten."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from scipy import special, stats

from lifelines_ext._types import Array


def gap_trend(gaps: Sequence[Array]) -> tuple[float, float]:
    """A standard normal score, negative if the gaps shorten, and its two-sided p-value.

    `gaps` holds each machine's completed gaps, in order. If repairs are as good as new, every order of
    them is as likely, whatever their distribution; this is Spearman's test, summed over the machines.
    """
    total = variance = 0.0
    for own in (own for own in gaps if len(own) > 1):
        place, rank = np.arange(len(own)) - (len(own) - 1) / 2, stats.rankdata(own) - (len(own) + 1) / 2
        total += place @ rank / len(own) ** 2
        variance += (place @ place) * (rank @ rank) / (len(own) - 1) / len(own) ** 4
    score = total / variance**0.5 if variance else 0.0
    return score, float(2 * special.ndtr(-abs(score)))
