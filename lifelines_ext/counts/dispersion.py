"""Pearson's check that counts vary no more than Poisson counts do."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from scipy import special

from lifelines_ext._types import Array
from lifelines_ext.core.p_values import p_value_words
from lifelines_ext.exceptions import Note, OverdispersionWarning

_WARNING_LEVEL = 0.01
# Rows that together expect fewer failures than this show no scatter, and give no degree of freedom.
_VANISHING_TOTAL = 1e-6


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
            f"give 1 ({p_value_words(self.p_value)}). Poisson limits are too narrow and the tail "
            f"too light. {advice}"
        )
        if self.is_excessive:
            return [Note(message, OverdispersionWarning)]
        return []


UNKNOWN_DISPERSION = Dispersion(np.nan, np.nan, 0.0)


def pearson_dispersion(counts: Array, means: Array, weights: Array, parameters: int) -> Dispersion:
    """Compare one sample's counts with their fitted means."""
    used = (means > 0) & (weights > 0) & ((counts > 0) | (means * weights.sum() > _VANISHING_TOTAL))
    counts, means, weights = counts[used], means[used], weights[used]
    freedom = float(weights.sum() - parameters)
    if freedom <= 0:
        return UNKNOWN_DISPERSION
    statistic = _pearson_statistic(counts, means, weights)

    # In a row of tiny mean, one failure alone would exceed the statistic. No chi-square describes so rare and
    # large a jump, so its chance is found directly, and the other rows are tested given that it did not come.
    tiny = (counts == 0) & (means < 1) & ((1 - means) ** 2 > statistic * means)
    rest, total = ~tiny, weights @ means
    if weights[rest].sum() <= parameters:
        return Dispersion(statistic / freedom, 1.0, freedom)
    tiny_share = weights[tiny] @ means[tiny] / total
    chance_of_jump = -np.expm1(total * np.log1p(-tiny_share))
    p_of_rest = _chi_square_tail(counts[rest], means[rest] / (1 - tiny_share), weights[rest], parameters)
    return Dispersion(statistic / freedom, float(chance_of_jump + (1 - chance_of_jump) * p_of_rest), freedom)


def _pearson_statistic(counts: Array, means: Array, weights: Array) -> float:
    return float(weights @ ((counts - means) ** 2 / means))


def _chi_square_tail(counts: Array, means: Array, weights: Array, parameters: int) -> float:
    freedom, statistic = weights.sum() - parameters, _pearson_statistic(counts, means, weights)
    # Small unequal means widen the statistic's spread (Haldane), so the chi-square is scaled to match.
    variance_factor = 1 + (weights @ (1 / means) - weights.sum() ** 2 / (weights @ means)) / (2 * freedom)
    return float(special.chdtrc(freedom / variance_factor, statistic / variance_factor))
