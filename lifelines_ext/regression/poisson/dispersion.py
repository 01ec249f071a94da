"""A test of overdispersion that also holds for sparse rows, and where follow-up ends at the event.

Pearson's term (y - mu)^2 / mu takes the exposure as fixed. If an event ends it, an early one has y = 1 with a
tiny mu, and the term has no finite mean. But (y - mu)^2 - y has mean 0 wherever follow-up stops or is split,
since y - mu is a martingale whose squared jumps add up to y. The statistic is the sum of those, each over
max(mu, 1). With equal means of 1 or more, that is Pearson's less a constant.

The moments are those of fixed exposures. Stopping at the event leaves less scatter, so the test is then
conservative.
"""

from __future__ import annotations

import numpy as np
from scipy import special

from lifelines_ext._types import Array
from lifelines_ext.counts.dispersion import Dispersion, pearson_dispersion


def regression_dispersion(counts: Array, means: Array, design: Array) -> Dispersion:
    """Pearson's ratio, with the p-value of the test above."""
    pearson = pearson_dispersion(counts, means, np.ones(len(counts)), design.shape[1])
    return pearson._replace(p_value=_p_value(counts, means, design)) if pearson.freedom else pearson


def _p_value(counts: Array, means: Array, design: Array) -> float:
    """The tail of a chi-square that has the statistic's first three cumulants."""
    weight = 1 / np.maximum(means, 1.0)
    statistic = weight @ ((counts - means) ** 2 - counts)
    # It moves in steps of twice a row's weight, which are coarse if few rows have a second event.
    half_step = weight.max(initial=0.0, where=counts > 1)

    # In Pearson's residuals it is the quadratic form V (I - QQ'), with V = diag(v) and QQ' the hat matrix.
    q, v = np.linalg.qr(design * np.sqrt(means)[:, None])[0], weight * means
    leverage = np.einsum("ij,ij->i", q, q)
    once, twice = (q.T * v) @ q, (q.T * v**2) @ q
    mean = -v @ leverage
    variance = 2 * (v**2 @ (1 - 2 * leverage) + np.trace(once @ once))
    third = 8 * (v**3 @ (1 - 3 * leverage) + np.trace((3 * twice - once @ once) @ once))
    third += 4 * (weight * v**2) @ (1 - leverage) ** 3  # what Poisson counts add to normal ones
    if min(variance, third) < 1e-12:
        return 1.0

    scale = third / (4 * variance)
    freedom = variance / (2 * scale**2)
    return float(special.chdtrc(freedom, max(freedom + (statistic - half_step - mean) / scale, 0.0)))
