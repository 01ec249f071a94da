"""The discrete forms of the fit statistics, for counts and their fitted means."""

from __future__ import annotations

import numpy as np

from lifelines_ext._types import Array
from lifelines_ext.distributions.counts import negative_binomial_survival
from lifelines_ext.distributions.curves import quiet
from lifelines_ext.samples.batch import row_dot


@quiet()
def count_statistic(
    name: str, counts: Array, means: Array, dispersion: Array, grid: Array, cells: int
) -> Array:
    """Compare each row's share of counts above k with the periods' mean P(X > k), for k in `grid`."""
    rows, n = counts.shape
    means = means[:, :1] if (means == means[:, :1]).all() else means
    expected = np.column_stack(
        [negative_binomial_survival(k, means, dispersion[:, None]).mean(axis=1) for k in grid]
    )
    observed = np.column_stack([(counts > k).mean(axis=1) for k in grid])
    gap = observed - expected
    if name == "kolmogorov_smirnov":
        return np.sqrt(n) * np.abs(gap).max(axis=1)
    mass, observed_mass = (-np.diff(above, prepend=1.0, append=0.0) for above in (expected, observed))
    if name == "chi_square":
        cell = (
            np.minimum(cells * (mass.cumsum(axis=1) - mass / 2), cells - 1).astype(int)
            + cells * np.arange(rows)[:, None]
        )
        wanted, found = (
            np.bincount(cell.ravel(), m.ravel(), rows * cells).reshape(rows, -1)
            for m in (mass, observed_mass)
        )
        return n * np.where(wanted > 0, (found - wanted) ** 2 / wanted, 0.0).sum(axis=1)
    weight = (mass[:, :-1] + mass[:, 1:]) / 2
    if name == "anderson_darling":
        spread = expected * (1 - expected)
        weight = np.where(spread > 1e-14, weight / spread, 0.0)
    return n * row_dot(weight, gap * gap)
