"""Maximum likelihood for negative binomial counts, of variance mean + dispersion mean^2."""

from __future__ import annotations

from typing import Any

import numpy as np
from scipy import special

from lifelines_ext._types import Array
from lifelines_ext.core.estimate import Estimate, Status, flag
from lifelines_ext.core.likelihood import Likelihood, climb, highest
from lifelines_ext.core.quiet import quiet
from lifelines_ext.core.samples.batch import row_dot, take_rows
from lifelines_ext.core.solvers.differences import by_differences
from lifelines_ext.core.solvers.newton import Derivatives
from lifelines_ext.core.solvers.special import stirling_error
from lifelines_ext.counts.curves import NegativeBinomialCurves
from lifelines_ext.counts.samples import CountBatch

# Where to look for further peaks of the likelihood.
_DISPERSIONS = np.array([0.0, 0.03, 0.3, 3.0])


@quiet()
def negative_binomial_terms(counts: Array, mean: Array, dispersion: Array) -> Array:
    """The log probability of each count, in a form that keeps its digits as the dispersion tends to 0.

    It is the saddle-point form: the log probability of a Poisson count at its own mean, less half the
    deviance, plus what Stirling's formula leaves of the two gamma functions.
    """
    dispersion = np.where(dispersion == 0, 1e-150, dispersion)
    of_counts, of_mean = np.log1p(dispersion * counts), np.log1p(dispersion * mean)
    saturated = special.xlogy(counts, counts) - counts - special.gammaln(counts + 1)
    deviance = special.xlogy(counts, counts / mean) * (counts > 0) - (counts + 1 / dispersion) * (
        of_counts - of_mean
    )
    stirling = stirling_error(dispersion / (1 + dispersion * counts)) - stirling_error(dispersion)
    return saturated - np.where(mean > 0, deviance, 0.0) - of_counts / 2 + stirling


def periods_in(mission: float, batch: CountBatch) -> Array:
    """How many of each sample's average periods a mission spans; 1 if it lies within one."""
    periods = row_dot(batch.weight, 1.0 * (batch.exposure > 0))
    return np.maximum(mission * periods / batch.total_exposure, 1.0)


class NegativeBinomialLikelihood(Likelihood):
    """Coordinates: the log of variance over mean in a typical period, and the log of rate over crude rate."""

    lower, upper, fixed = np.array([0.0, -np.inf]), np.array([25.0, np.inf]), np.zeros(2, dtype=bool)

    @quiet()
    def __init__(self, batch: CountBatch, mission: float, independent_periods: bool = False) -> None:
        if len(batch) == 1 and np.ptp(batch.exposure) == 0:
            counts, slot = np.unique(batch.counts, return_inverse=True)
            weight = np.bincount(slot.ravel(), batch.weight[0])
            exposure = np.full(len(counts), batch.exposure[0, 0])
            batch = CountBatch(counts[None], counts[None] >= 0, weight[None], exposure[None])
        self.batch, self.mission, self.crude = batch, mission, batch.n_failures / batch.total_exposure
        self.typical = batch.n_failures / batch.weight.sum(axis=1)
        self.periods = periods_in(mission, batch) if independent_periods else np.ones(1)
        self.has_several_peaks = bool(np.ptp(batch.exposure, axis=1).any())

    @property
    def other_peaks(self) -> Array:
        """Values of the first coordinate near which one sample's likelihood may peak again."""
        return np.log1p(_DISPERSIONS * self.typical[0]) if self.has_several_peaks else np.empty(0)

    @quiet()
    def curves(self, points: Array) -> NegativeBinomialCurves:
        rate, dispersion = self.crude * np.exp(points[:, 1]), np.expm1(points[:, 0]) / self.typical
        ones = np.ones(len(points))
        return NegativeBinomialCurves(rate, self.mission * ones, dispersion, self.periods * ones)

    def locate(self, curves: NegativeBinomialCurves) -> Array:
        return np.column_stack([np.log1p(curves.dispersion * self.typical), np.log(curves.rate / self.crude)])

    def evaluate(self, points: Array, rows: Any = slice(None)) -> Derivatives:
        batch = self.batch.take(rows)
        crude = take_rows(self.crude, rows)
        typical = take_rows(self.typical, rows)

        def values(near: Array) -> Array:
            mean = (crude[:, None] * np.exp(near[..., 1]))[..., None] * batch.exposure[:, None]
            dispersion = (np.expm1(near[..., 0]) / typical[:, None])[..., None]
            return row_dot(
                negative_binomial_terms(batch.counts[:, None], mean, dispersion), batch.weight[:, None]
            )

        return by_differences(values, points)


def _starts(likelihood: NegativeBinomialLikelihood, batch: CountBatch) -> Array:
    """Points to climb from, as (starts, samples, 2).

    With equal exposures the likelihood has one peak, near the moment estimate. Otherwise long periods can
    favour no dispersion and short ones much, so further starts run up a ladder of dispersions. Each has the
    rate that weighs a period by exposure / (1 + dispersion x mean), as the likelihood does.
    """
    means = likelihood.crude[:, None] * batch.exposure
    variance_ratio = row_dot(batch.weight, (batch.counts - means) ** 2) / batch.n_failures
    starts = [np.column_stack([np.log(np.maximum(variance_ratio, 1.0)), np.zeros(len(batch))])]
    if likelihood.has_several_peaks:
        for dispersion in _DISPERSIONS:
            weight = batch.weight / (1 + dispersion * means)
            rate_ratio = row_dot(weight, batch.counts) / row_dot(weight, means)
            starts.append(np.column_stack([np.log1p(dispersion * likelihood.typical), np.log(rate_ratio)]))
    return np.array(starts)


@quiet()
def negative_binomial_mle(
    batch: CountBatch, mission: float, independent_periods: bool = False
) -> Estimate[NegativeBinomialCurves]:
    """The highest peak. Where the counts vary no more than Poisson counts, the dispersion is exactly 0."""
    status = flag(np.zeros(len(batch), dtype=int), batch.is_censored, Status.CENSORED_COUNTS)
    status = flag(status, batch.total_exposure == 0, Status.NO_TIME_ON_TEST)
    likelihood, failures = NegativeBinomialLikelihood(batch, mission, independent_periods), batch.n_failures
    starts = np.where(status[:, None] == 0, _starts(likelihood, batch), np.nan)
    best = highest(climb(likelihood, starts, 1e-11 * np.maximum(failures, 10)), len(batch))
    curves = likelihood.curves(best.point)
    curves.rate[curves.dispersion == 0] = likelihood.crude[curves.dispersion == 0]
    curves.rate[failures == 0] = curves.dispersion[failures == 0] = 0.0
    return Estimate(curves, flag(status, ~best.converged & (failures > 0), Status.NOT_CONVERGED))
