"""Ranks and plotting positions of single failures."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from scipy import special

from lifelines_ext._types import Array
from lifelines_ext.core.estimate import MOST_RANKED_FAILURES
from lifelines_ext.core.quiet import quiet
from lifelines_ext.core.samples.batch import Batch, spread_out

# The a of the plotting position (i - a) / (n + 1 - 2a).
OFFSETS = {"benard": 0.3, "hazen": 0.5, "mean": 0.0}
POSITIONS = ("benard", "median", "hazen", "mean")
# Unless the user asks for ranks, at most so many more failures than rows are given a cell each.
_MOST_REPEATED = 20_000


class RankedFailures(NamedTuple):
    """Failures one by one, in order. `present` is 1 for a failure and 0 for padding.

    `at_risk` counts the failure itself, and `n` is a column of sample sizes. All but `time` may be
    one shared row.
    """

    time: Array
    present: Array
    at_risk: Array
    n: Array

    @quiet()
    def adjusted_ranks(self) -> Array:
        """Johnson's ranks, by the product that his recurrence amounts to."""
        shrink = np.where(self.present > 0, np.log1p(1 / self.at_risk), 0.0)
        return np.maximum(-(self.n + 1) * np.expm1(-shrink.cumsum(axis=1)), 1.0)

    def positions(self, rule: str) -> Array:
        """Estimates of F at each failure."""
        ranks = self.adjusted_ranks()
        if rule == "median":
            return special.betaincinv(ranks, self.n - ranks + 1, 0.5)
        if rule == "empirical":
            return np.minimum(ranks / self.n, 1.0)
        return (ranks - OFFSETS[rule]) / (self.n + 1 - 2 * OFFSETS[rule])


def is_costly_to_rank(sample: Batch, rows: int) -> bool:
    """Whether a cell for each failure would take far more memory than the sample's `rows` do."""
    return bool(sample.n_failures[0] > rows + _MOST_REPEATED)


def rank_failures(batch: Batch) -> RankedFailures:
    """Give each tied failure a cell of its own. Survivors stay pooled."""
    at_risk, n = batch.at_risk(), batch.weight.sum(axis=1, keepdims=True)
    if batch.failures.max() <= 1:
        cells = [batch.time, batch.failures, at_risk]
        if len(batch) == 1 and len(failed := np.flatnonzero(batch.failures > 0)):
            cells = [each.take(failed, axis=1) for each in cells]
        return RankedFailures(cells[0], cells[1], cells[2], n)
    repeats = np.where(batch.n_failures[:, None] > MOST_RANKED_FAILURES, 0.0, batch.failures).astype(int)
    present, source = spread_out(repeats)
    earlier_in_tie = np.arange(len(source)) - (repeats.cumsum() - repeats.ravel())[source]
    time, single_at_risk = np.repeat(batch.time[:, -1:], present.shape[1], axis=1), np.ones(present.shape)
    time[present] = batch.time.ravel()[source]
    single_at_risk[present] = np.broadcast_to(at_risk, repeats.shape).ravel()[source] - earlier_in_tie
    return RankedFailures(time, present.astype(float), single_at_risk, n)
