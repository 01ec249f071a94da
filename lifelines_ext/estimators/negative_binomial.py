"""Maximum likelihood for negative binomial counts, of variance mean + dispersion mean^2."""

from __future__ import annotations

from typing import Any

import numpy as np
from scipy import special

from lifelines_ext._types import Array
from lifelines_ext.distributions.counts import NegativeBinomialCurves
from lifelines_ext.distributions.curves import quiet
from lifelines_ext.estimators.result import Estimate, Status, flag
from lifelines_ext.estimators.solvers import Derivatives, by_differences, maximise
from lifelines_ext.samples.batch import row_dot, take_rows
from lifelines_ext.samples.counts import CountBatch


def _stirling_error(inverse: Array) -> Array:
    """log Gamma(x) less Stirling's formula, from 1 / x."""
    x, square = 1 / np.maximum(inverse, 0.02), inverse * inverse
    direct = special.gammaln(x) - (x - 0.5) * np.log(x) + x - np.log(2 * np.pi) / 2
    return np.where(inverse < 0.02, inverse * (1 / 12 - square * (1 / 360 - square / 1260)), direct)


@quiet()
def negative_binomial_terms(counts: Array, mean: Array, dispersion: Array) -> Array:
    """The log probability of each count, in a form that keeps its digits as the dispersion tends to 0."""
    dispersion = np.where(dispersion == 0, 1e-150, dispersion)
    of_counts, of_mean = np.log1p(dispersion * counts), np.log1p(dispersion * mean)
    saturated = special.xlogy(counts, counts) - counts - special.gammaln(counts + 1)
    deviance = special.xlogy(counts, counts / mean) * (counts > 0) - (counts + 1 / dispersion) * (
        of_counts - of_mean
    )
    stirling = _stirling_error(dispersion / (1 + dispersion * counts)) - _stirling_error(dispersion)
    return saturated - np.where(mean > 0, deviance, 0.0) - of_counts / 2 + stirling


class NegativeBinomialLikelihood:
    """Coordinates: the log of variance over mean in a typical period, and the log of rate over crude rate."""

    lower, upper, fixed = np.array([0.0, -np.inf]), np.array([25.0, np.inf]), np.zeros(2, dtype=bool)

    @quiet()
    def __init__(self, batch: CountBatch, mission: float) -> None:
        if len(batch) == 1 and np.ptp(batch.exposure) == 0:
            counts, slot = np.unique(batch.counts, return_inverse=True)
            weight = np.bincount(slot.ravel(), batch.weight[0])
            exposure = np.full(len(counts), batch.exposure[0, 0])
            batch = CountBatch(counts[None], counts[None] >= 0, weight[None], exposure[None])
        self.batch, self.mission, self.crude = batch, mission, batch.n_failures / batch.total_exposure
        self.typical = batch.n_failures / batch.weight.sum(axis=1)

    @quiet()
    def curves(self, points: Array) -> NegativeBinomialCurves:
        rate, dispersion = self.crude * np.exp(points[:, 1]), np.expm1(points[:, 0]) / self.typical
        return NegativeBinomialCurves(rate, np.full(len(points), self.mission), dispersion)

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


@quiet()
def negative_binomial_mle(batch: CountBatch, mission: float) -> Estimate[NegativeBinomialCurves]:
    """Where the counts vary no more than Poisson counts, the dispersion is exactly 0."""
    status = flag(np.zeros(len(batch), dtype=int), batch.is_censored, Status.CENSORED_COUNTS)
    status = flag(status, batch.total_exposure == 0, Status.NO_TIME_ON_TEST)
    likelihood, failures = NegativeBinomialLikelihood(batch, mission), batch.n_failures
    scatter = (
        row_dot(batch.weight, (batch.counts - likelihood.crude[:, None] * batch.exposure) ** 2) / failures
    )
    start = np.column_stack([np.log(np.maximum(scatter, 1.0)), np.where(status == 0, 0.0, np.nan)])
    best = maximise(
        likelihood.evaluate,
        start,
        likelihood.lower,
        likelihood.upper,
        tolerance=1e-11 * np.maximum(failures, 10),
    )
    curves = likelihood.curves(best.point)
    curves.rate[curves.dispersion == 0] = likelihood.crude[curves.dispersion == 0]
    curves.rate[failures == 0] = curves.dispersion[failures == 0] = 0.0
    return Estimate(curves, flag(status, ~best.converged & (failures > 0), Status.NOT_CONVERGED))
