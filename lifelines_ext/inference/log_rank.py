"""The log-rank test of several groups. lifelines' gives the same, but takes seconds for 200 groups."""

import numpy as np
from scipy import special

from lifelines_ext._types import Array


def log_rank_p_value(time: Array, observed: Array, weights: Array, group: Array) -> float:
    """Set each group's failures against its share of those at risk. The weights are whole numbers."""
    times, slot = np.unique(time, return_inverse=True)
    group = np.unique(group, return_inverse=True)[1]
    leaving = np.zeros((len(times), group.max() + 1))
    np.add.at(leaving, (slot, group), weights)
    at_risk, failures = leaving[::-1].cumsum(axis=0)[::-1], np.bincount(slot, weights * observed)
    total = at_risk.sum(axis=1)
    share = at_risk / np.maximum(total, 1)[:, None]
    excess = np.bincount(group, weights * observed) - failures @ share
    spread = failures * (total - failures) / np.maximum(total - 1, 1)  # hypergeometric
    covariance = np.diag(spread @ share) - (share.T * spread) @ share
    statistic = excess[:-1] @ np.linalg.pinv(covariance[:-1, :-1], hermitian=True) @ excess[:-1]
    return float(special.chdtrc(len(excess) - 1, statistic))
