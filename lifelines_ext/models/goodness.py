"""The bootstrap test of whether a fitted family suits its data."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np
from lifelines.statistics import StatisticalResult

from lifelines_ext._types import Array
from lifelines_ext.distributions.counts import NegativeBinomialCurves
from lifelines_ext.distributions.curves import Curves
from lifelines_ext.estimators.likelihood import log_likelihood
from lifelines_ext.estimators.poisson import likely_counts
from lifelines_ext.estimators.poisson_trend import single_periods
from lifelines_ext.inference.bootstrap import report_lost_resamples, resample_stream, resamples
from lifelines_ext.inference.count_statistics import count_statistic
from lifelines_ext.inference.fit_statistics import STATISTICS, cell_count, fit_statistic
from lifelines_ext.models.fit import Fit
from lifelines_ext.samples.batch import chunks
from lifelines_ext.samples.counts import CountBatch
from lifelines_ext.samples.plans import RESAMPLE_SIZE, plan_of, rounding_step

# Rounded lifetimes and counts are resampled at their full size, up to this one.
_MOST_IN_FULL = 1_000_000
_SETTLED = 20


def bootstrap_test(
    fit: Fit, statistic: str, count: int, seed: int, size: int = RESAMPLE_SIZE, settle: bool = False
) -> StatisticalResult:
    """The test itself; `size` is that to which a large sample's resamples are thinned.

    With `settle`, it stops once enough resamples have exceeded the data (Besag and Clifford 1991), or once
    200 have not come near.
    """
    if not fit.batch.n_failures[0]:
        raise ValueError("No failure was observed, so there is no fit to test.")
    parts = (
        _for_counts(fit, statistic, count, seed)
        if fit.model.mission is not None
        else _for_lifetimes(fit, statistic, count, seed, size, 64 if settle else None)
    )
    observed, null = float(next(parts)[0]), np.empty(0)
    for part in parts:
        null = np.append(null, part)
        is_far_beyond = len(null) > 200 and not (null > observed / 2).any()
        if settle and (np.count_nonzero(null > observed) >= _SETTLED or is_far_beyond):
            break
    drawn, null = len(null), null[~np.isnan(null)]
    report_lost_resamples(len(null), drawn)
    if np.isnan(observed):
        raise ValueError("The statistic is undefined for this fit, whose curve reaches 0 within the data.")
    # Ties count half, or a statistic of few values (chi-square) would reject too seldom.
    tied = np.isclose(null, observed, rtol=1e-9, atol=0)
    p_value = (1 + np.count_nonzero((null > observed) & ~tied) + tied.sum() / 2) / (1 + len(null))
    if statistic == "kolmogorov_smirnov":
        observed /= float(fit.sample.case_weights.sum()) ** 0.5
    return StatisticalResult(
        float(p_value),
        observed,
        test_name=f"{STATISTICS[statistic][0]} goodness of fit",
        model=fit.model.label,
        null_distribution="parametric bootstrap",
        n_resamples=len(null),
    )


def _refuse_beyond_limit(size: float, what: str) -> None:
    if size > _MOST_IN_FULL:
        raise ValueError(
            f"The test resamples at most {_MOST_IN_FULL:,} {what}. With so many, any model is rejected: "
            "judge the gap to Kaplan-Meier in `compare` instead."
        )


def _for_lifetimes(
    fit: Fit, statistic: str, count: int, seed: int, size: int, first: int | None
) -> Iterator[Array]:
    """The data's statistic, then the resamples' chunk by chunk."""
    sample = fit.batch
    failures = sample.n_failures[0]
    # Ties add to a statistic in proportion to n, so rounded data cannot be thinned.
    rounded = sample.upper is None and rounding_step(sample) is not None
    _refuse_beyond_limit(failures * rounded, "rounded failure times")
    plan = plan_of(sample, max(size, int(failures)) if rounded else size)
    cells, method = cell_count(failures), fit.refit_method
    yield fit_statistic(statistic, fit.curves, sample, cells)
    for batch in resamples(plan, fit.world, count, seed, first):
        estimate = method(batch)
        usable = estimate.ok & (batch.n_failures > 0)
        if fit.model.family.is_constrained:
            # A refit that its constraints keep below the truth fits badly, and would flatter the data.
            usable &= log_likelihood(estimate.curves, batch) >= log_likelihood(fit.world, batch)
        yield np.where(usable, fit_statistic(statistic, estimate.curves, batch, cells), np.nan)


def _dispersion(curves: Curves) -> Array:
    return curves.parameters().get("dispersion_", np.zeros(len(curves)))


def _for_counts(fit: Fit, statistic: str, count: int, seed: int) -> Iterator[Array]:
    sample = fit.batch
    if sample.is_censored[0]:
        raise ValueError(
            "The fit test is not defined for censored counts. Compare the curve with Kaplan-Meier's."
        )
    _refuse_beyond_limit(sample.weight.sum(), "periods")
    sample, means = fit.model.family.means(fit.curves, single_periods(sample)[0])
    dispersion, cells = _dispersion(fit.curves), cell_count(means.size)
    grid = likely_counts(means.min(), means.max(), 100)
    if dispersion[0]:
        widest = NegativeBinomialCurves(means.max(axis=1), np.ones(1), dispersion)
        grid = np.union1d(
            0.0, widest.percentile(np.append(np.linspace(0.995, 0.005, 100), [1e-3, 1e-4, 1e-6]))
        )
    yield count_statistic(statistic, sample.counts, means, dispersion, grid, cells)
    rng = resample_stream(seed)
    for rows in chunks(count, means.size):
        shape = rows.stop - rows.start, means.size
        luck = rng.gamma(1 / dispersion, dispersion, shape) if dispersion[0] else 1.0
        counts = rng.poisson(means * luck, shape).astype(float)
        batch = CountBatch(counts, sample.observed, sample.weight, sample.exposure)
        estimate = fit.model.method(batch)
        values = count_statistic(
            statistic,
            counts,
            fit.model.family.means(estimate.curves, batch)[1],
            _dispersion(estimate.curves),
            grid,
            cells,
        )
        yield np.where(estimate.ok & (batch.n_failures > 0), values, np.nan)
