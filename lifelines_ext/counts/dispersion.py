"""Pearson's check that counts vary no more than Poisson counts do."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from scipy import special

from lifelines_ext._types import Array
from lifelines_ext.exceptions import Note, OverdispersionWarning

_WARNING_LEVEL = 0.01


class Dispersion(NamedTuple):
    """Pearson's chi-square over its degrees of freedom (1 for Poisson counts), and its upper p-value."""

    ratio: float
    p_value: float
    freedom: float

    @property
    def is_excessive(self) -> bool:
        return bool(self.p_value < _WARNING_LEVEL)

    def notes(self, advice: str) -> list[Note]:
        message = (
            f"The counts are overdispersed: the dispersion is {self.ratio:.3g}, where Poisson counts "
            f"give 1 (p = {self.p_value:.2g}). Poisson limits are too narrow and the tail too light. {advice}"
        )
        if self.is_excessive:
            return [Note(message, OverdispersionWarning)]
        return []


UNKNOWN_DISPERSION = Dispersion(np.nan, np.nan, 0.0)


def pearson_dispersion(counts: Array, means: Array, weights: Array, parameters: int) -> Dispersion:
    """Compare one sample's counts with their fitted means."""
    used = (means > 0) & (weights > 0)
    counts, means, weights = counts[used], means[used], weights[used]
    freedom = float(weights.sum() - parameters)
    if freedom <= 0:
        return UNKNOWN_DISPERSION
    statistic = weights @ ((counts - means) ** 2 / means)
    # Small unequal means widen the statistic's spread (Haldane), so the chi-square is scaled to match.
    variance_factor = 1 + (weights @ (1 / means) - weights.sum() ** 2 / (weights @ means)) / (2 * freedom)
    return Dispersion(
        float(statistic / freedom),
        float(special.chdtrc(freedom / variance_factor, statistic / variance_factor)),
        freedom,
    )
