"""Which estimator is best by a measure, and which others are within Monte Carlo error of it."""

from __future__ import annotations

import numpy as np

from lifelines_ext._types import Array
from lifelines_ext.core.quiet import quiet

# A difference counts as real beyond this many standard errors.
SEPARATION = 1.96
BEHIND, TIED, BEST = 0, 1, 2


def standings(loss: Array, gap_error: Array) -> Array:
    """For (estimators, points), given the standard error of each one's gap to the least loss."""
    loss = np.where(np.isnan(loss), np.inf, loss)
    least = loss.min(axis=0)
    # With one replication the error is unknown, and nothing is separated.
    is_level = ~(loss > least + 1e-9 * np.abs(least) + SEPARATION * gap_error) & np.isfinite(loss)
    is_first = np.arange(len(loss))[:, None] == loss.argmin(axis=0)
    return np.where(is_level, np.where(is_first, BEST, TIED), BEHIND)


@quiet()
def paired_standings(grouped: Array, ideal: Array | float = 0.0, as_ratio: bool = False) -> Array:
    """By the distance of each mean from its `ideal`. `grouped` is (2, groups, estimators, points).

    All estimators see the same samples, so the error of a gap comes from its spread over the groups: the
    method of batch means. Squared errors are compared `as_ratio`s, or one wild estimate would widen its own
    error until it tied with the best.
    """
    sums, counts = grouped
    mean = sums.sum(axis=0) / counts.sum(axis=0)
    # Each group's part in the error of the loss, |mean - ideal|.
    part = np.sign(mean - ideal) * (sums - mean * counts) / counts.sum(axis=0)
    loss = np.abs(mean - ideal)
    if as_ratio:
        loss = np.maximum(loss, 1e-300)
        part, loss = part / loss, np.log(loss)
    best = np.where(np.isnan(loss), np.inf, loss).argmin(axis=0)
    gap = part - part[:, best, np.arange(len(best))][:, None]
    groups = (counts.sum(axis=1) > 0).sum(axis=0)
    return standings(loss, np.sqrt((gap * gap).sum(axis=0) * groups / (groups - 1)))
