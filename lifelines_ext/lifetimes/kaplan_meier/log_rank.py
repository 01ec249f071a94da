"""The log-rank test of several groups. lifelines' takes seconds for 200 groups."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy import special
from scipy.sparse.csgraph import connected_components

from lifelines_ext._types import Array
from lifelines_ext.core.samples.lifetimes import Lifetimes
from lifelines_ext.core.samples.ties import merge_close_columns


class RiskSets(NamedTuple):
    """`at_risk` and `failures` are (times, groups). Each row is at risk from time `first` to time `last`."""

    at_risk: Array
    failures: Array
    group: Array
    first: Array
    last: Array
    observed: Array
    weights: Array


def risk_sets(samples: Sequence[Lifetimes]) -> RiskSets:
    """Of right-censored samples. A unit is at risk after its entry, or from the start if that is 0."""
    samples = [sample.take(sample.case_weights > 0) for sample in samples]
    time, observed, weights = (
        np.concatenate([getattr(sample, name) for sample in samples])
        for name in ("time", "observed", "case_weights")
    )
    entry = np.concatenate([np.zeros(len(s.time)) if s.entry is None else s.entry for s in samples])
    group = np.repeat(np.arange(len(samples)), [len(sample.time) for sample in samples])
    time, entry = merge_close_columns(time, entry)
    times, last = np.unique(time, return_inverse=True)
    first = np.where(entry > 0, np.searchsorted(times, entry, side="right"), 0)

    def table(slot: Array, values: Array) -> Array:
        cells = np.bincount(slot * len(samples) + group, values, (len(times) + 1) * len(samples))
        return cells.reshape(-1, len(samples))

    def at_risk(values: Array) -> Array:
        return (table(last + 1, values) - table(first, values))[:0:-1].cumsum(axis=0)[::-1]

    # Fractional weights do not cancel exactly, so the rows say where nobody is left.
    present = at_risk(weights) * (at_risk(np.ones(len(time))) > 0)
    return RiskSets(present, table(last, weights * observed)[:-1], group, first, last, observed, weights)


def log_rank_test(sets: RiskSets) -> tuple[float, Array]:
    """The p-value of (O - E)' V^- (O - E), and O - E. The weights must be whole.

    O and E are each group's observed and expected failures, and V is their hypergeometric covariance. The
    degrees of freedom are the rank of V, as in R's `survdiff`: a group that is at risk at no failure
    adds none. The p-value is NaN if no two groups can be compared.
    """
    failures, total = sets.failures.sum(axis=1), sets.at_risk.sum(axis=1)
    share = sets.at_risk / np.maximum(total, 1)[:, None]
    excess = sets.failures.sum(axis=0) - failures @ share
    variance = failures * (total - failures) / np.maximum(total - 1, 1)
    covariance = np.diag(variance @ share) - (share.T * variance) @ share

    # V lacks one in rank for each set of groups that are linked by being at risk together. Leaving out any
    # one group of each set makes it invertible.
    linked = connected_components(covariance < 0, directed=False)[1]
    compared = np.delete(np.arange(len(excess)), np.unique(linked, return_index=True)[1])
    if not len(compared):
        return np.nan, excess
    statistic = excess[compared] @ np.linalg.solve(covariance[np.ix_(compared, compared)], excess[compared])
    return float(special.chdtrc(len(compared), statistic)), excess
