"""The fit test of counts: the discrete forms of the statistics, and their resampling."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from lifelines_ext._types import Array
from lifelines_ext.core.fit import Fit
from lifelines_ext.core.fit_test import FitTest, cell_count, refuse_beyond_limit
from lifelines_ext.core.limits.bootstrap import resample_stream
from lifelines_ext.core.quiet import quiet
from lifelines_ext.core.samples.batch import chunks, row_dot
from lifelines_ext.counts.curves import NegativeBinomialCurves, negative_binomial_survival
from lifelines_ext.counts.estimators.poisson import likely_counts
from lifelines_ext.counts.estimators.trend import single_periods
from lifelines_ext.counts.samples import CountBatch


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


def resampled_statistics(fit: Fit, test: FitTest) -> Iterator[Array]:
    """The data's statistic, then the resamples' chunk by chunk."""
    family = fit.model.family
    if fit.batch.is_censored[0]:
        raise ValueError(
            "The fit test is not defined for censored counts. Compare the curve with Kaplan-Meier's."
        )
    refuse_beyond_limit(fit.batch.weight.sum(), "periods")
    sample, means = family.means(fit.curves, single_periods(fit.batch)[0])
    dispersion, cells = family.rate_variance(fit.curves), cell_count(means.size)
    grid = likely_counts(means.min(), means.max(), 100)
    if dispersion[0]:
        widest = NegativeBinomialCurves(means.max(axis=1), np.ones(1), dispersion)
        levels = np.append(np.linspace(0.995, 0.005, 100), [1e-3, 1e-4, 1e-6])
        grid = np.union1d(0.0, widest.percentile(levels))
    yield count_statistic(test.statistic, sample.counts, means, dispersion, grid, cells)

    rng = resample_stream(test.seed)
    for rows in chunks(test.n_resamples, means.size):
        shape = rows.stop - rows.start, means.size
        frailty = rng.gamma(1 / dispersion, dispersion, shape) if dispersion[0] else 1.0
        counts = rng.poisson(means * frailty, shape).astype(float)
        batch = CountBatch(counts, sample.observed, sample.weight, sample.exposure)
        refit = fit.model.method(batch)
        refitted_means = family.means(refit.curves, batch)[1]
        values = count_statistic(
            test.statistic, counts, refitted_means, family.rate_variance(refit.curves), grid, cells
        )
        yield np.where(refit.ok & (batch.n_failures > 0), values, np.nan)
