"""Estimates of a constant Poisson rate: maximum likelihood, unbiased, and shrunk towards a prior."""

from __future__ import annotations

import functools

import numpy as np
from scipy import special

from lifelines_ext._types import Array
from lifelines_ext.core.estimate import Estimate, Status, flag
from lifelines_ext.core.quiet import quiet
from lifelines_ext.core.samples.batch import row_dot
from lifelines_ext.core.solvers.newton import Derivatives
from lifelines_ext.core.solvers.roots import find_root
from lifelines_ext.counts.curves import (
    PoissonCurves,
    ShrunkCurves,
    binomial_survival,
    poisson_survival,
)
from lifelines_ext.counts.samples import CountBatch


def log_pmf(counts: Array, mean: Array | float) -> Array:
    return special.xlogy(counts, mean) - mean - special.gammaln(counts + 1)


@quiet()
def poisson_likelihood(batch: CountBatch, mean: Array) -> Derivatives:
    """The log-likelihood at each cell's mean, and its two derivatives in the log rate."""
    value, first, second = log_pmf(batch.counts, mean), batch.counts - mean, -mean
    if not batch.observed.all():
        # Far above the mean the tail underflows, though its ratio to the next term does not.
        far = batch.counts + 1 > mean
        series = special.hyp1f1(1, batch.counts + 2, np.where(far, mean, 0.0))
        next_term = log_pmf(batch.counts + 1, mean)
        log_tail = np.where(far, next_term + np.log(series), np.log(poisson_survival(batch.counts, mean)))
        tail_slope = (batch.counts + 1) * np.exp(next_term - log_tail)
        censored = log_tail, tail_slope, tail_slope * (batch.counts + 1 - mean - tail_slope)
        value, first, second = (
            np.where(batch.observed, *pair) for pair in zip((value, first, second), censored, strict=True)
        )
    value, first, second = (row_dot(batch.weight, terms) for terms in (value, first, second))
    return value, first, second


@quiet()
def poisson_mle(batch: CountBatch, mission: float) -> Estimate[PoissonCurves]:
    """Failures over exposure, or the root of the score where counts are censored."""
    rate, censored = batch.n_failures / batch.total_exposure, batch.is_censored
    status = flag(np.zeros(len(batch), dtype=int), batch.total_exposure == 0, Status.NO_TIME_ON_TEST)
    if censored.any():
        status = flag(
            status, row_dot(batch.weight * batch.observed, batch.exposure) == 0, Status.ALL_CENSORED_COUNTS
        )

        def score(log_rate: Array, rows: Array) -> tuple[Array, Array]:
            part = batch.take(rows)
            _, first, second = poisson_likelihood(part, np.exp(log_rate)[:, None] * part.exposure)
            return -first, -second

        start = np.log((batch.n_failures + 1) / batch.total_exposure)
        rate = np.where(
            censored, np.exp(find_root(score, np.where(censored & (status == 0), start, np.nan))), rate
        )
    status = flag(status, ~np.isfinite(rate), Status.NOT_CONVERGED)
    return Estimate(PoissonCurves(rate, np.full(len(batch), mission)), status)


def likely_counts(low_mean: float, high_mean: float, most: int) -> Array:
    """Equally spaced whole numbers, `most` at the most, over which such Poisson counts range."""
    first, last = max(0, int(low_mean - 7 * low_mean**0.5)), int(high_mean + 7 * high_mean**0.5) + 8
    return np.arange(first, last, -((first - last) // most), dtype=float)


def total_distribution(mean: float) -> tuple[Array, Array]:
    """Values of a Poisson total and their probabilities, thinned evenly if there are many."""
    totals = likely_counts(mean, mean, 64)
    return totals, special.softmax(log_pmf(totals, mean))


@functools.lru_cache(maxsize=65536)
def thompson_weight(failures: float, share: float, prior_mean: float) -> float:
    """(R0 - R)^2 / (MSE + (R0 - R)^2), with the unbiased estimate for R, each part summed over k.

    One weight for all k makes the result a mixture of two distributions, so its curve cannot rise.
    The MSE is exact, by summing over the total count at the estimated rate.
    """
    mean = failures * share
    counts = likely_counts(min(mean, prior_mean), max(mean, prior_mean), 256)
    totals, chances = total_distribution(failures)
    error = chances @ np.square(
        binomial_survival(counts, totals[:, None], share) - poisson_survival(counts, mean)
    ).sum(axis=1)
    distance = np.square(
        binomial_survival(counts, failures, share) - poisson_survival(counts, prior_mean)
    ).sum()
    return float(distance / (distance + error)) if distance else 0.0


@quiet()
def poisson_shrinkage(
    batch: CountBatch, mission: float, prior_rate: float, shrinkage: float | None
) -> Estimate[ShrunkCurves]:
    """The unbiased R(k), mixed with a prior's. With `shrinkage` 1 it is the UMVUE."""
    failures, exposure = batch.n_failures, batch.total_exposure
    status = flag(np.zeros(len(batch), dtype=int), batch.is_censored, Status.CENSORED_COUNTS)
    status = flag(status, mission > exposure * (1 + 1e-12), Status.MISSION_TOO_LONG)
    share, ones = np.minimum(mission / exposure, 1.0), np.ones(len(batch))
    if shrinkage is None:
        cases, case = np.unique(np.column_stack([failures, share]), axis=0, return_inverse=True)
        by_case = np.array([thompson_weight(*pair, prior_rate * mission) for pair in cases.tolist()])
        weight = by_case[case.ravel()]
    else:
        weight = shrinkage * ones
    rate = weight * failures / exposure + (1 - weight) * prior_rate
    return Estimate(ShrunkCurves(rate, mission * ones, failures, share, prior_rate * ones, weight), status)
