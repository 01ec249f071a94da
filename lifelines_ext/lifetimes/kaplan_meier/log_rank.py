"""The log-rank test of several groups. lifelines' takes seconds for 200 groups."""

import numpy as np
from scipy import special

from lifelines_ext._types import Array
from lifelines_ext.core.samples.ties import merge_close_times


def log_rank_p_value(time: Array, observed: Array, weights: Array, group: Array) -> float:
    """The p-value of (O - E)' V^- (O - E), for rows with whole weights; NaN if no two groups can be compared.

    O and E are each group's observed and expected failures, and V is their hypergeometric covariance. The
    degrees of freedom are the rank of V, as in R's `survdiff`: a group that is at risk at no failure
    adds none.
    """
    times, slot = np.unique(merge_close_times(time), return_inverse=True)
    group = np.unique(group, return_inverse=True)[1]
    leaving = np.zeros((len(times), group.max() + 1))
    np.add.at(leaving, (slot, group), weights)
    at_risk = leaving[::-1].cumsum(axis=0)[::-1]
    failures = np.bincount(slot, weights * observed)
    total = at_risk.sum(axis=1)
    share = at_risk / np.maximum(total, 1)[:, None]
    excess = np.bincount(group, weights * observed) - failures @ share
    variance = failures * (total - failures) / np.maximum(total - 1, 1)
    covariance = np.diag(variance @ share) - (share.T * variance) @ share

    # The groups that take part are all at risk at the first failure, so V lacks just one of their number
    # in rank. Leaving out any one of them makes it invertible.
    compared = np.flatnonzero(variance @ share > 0)[:-1]
    if not len(compared):
        return np.nan
    statistic = excess[compared] @ np.linalg.solve(covariance[np.ix_(compared, compared)], excess[compared])
    return float(special.chdtrc(len(compared), statistic))
