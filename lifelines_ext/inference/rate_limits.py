"""Limits for a Poisson rate. Every quantity of a count is monotone in it."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import numpy as np
from scipy import special

from lifelines_ext._types import Array
from lifelines_ext.distributions.counts import NegativeBinomialCurves, PoissonCurves, TrendCurves
from lifelines_ext.distributions.roots import find_root
from lifelines_ext.estimators.poisson import poisson_likelihood
from lifelines_ext.estimators.poisson_trend import fitted_means
from lifelines_ext.inference.chi_square import expected_failures
from lifelines_ext.inference.likelihood_region import LikelihoodLimits
from lifelines_ext.inference.limits import EnvelopeLimits, Limits, Pair
from lifelines_ext.samples.counts import CountBatch

_SIDES = np.array([-1.0, 1.0])


def _between(name: str, rates: Callable[[float], Array], mission: float) -> EnvelopeLimits:
    return EnvelopeLimits(name, lambda tail: PoissonCurves(rates(tail), np.full(2, mission)))


def exact_rate_limits(sample: CountBatch, mission: float) -> EnvelopeLimits:
    """Garwood's limits, which hold with no failure too."""
    failures, exposure = sample.n_failures[0], sample.total_exposure[0]
    return _between(
        "exact (chi-square)",
        lambda tail: np.array(expected_failures(failures, tail, False)) / exposure,
        mission,
    )


def likelihood_rate_limits(sample: CountBatch, rate: float, mission: float) -> EnvelopeLimits:
    """For censored counts, whose total is unknown."""
    height, _, bend = poisson_likelihood(sample, rate * sample.exposure)

    def rates(tail: float) -> Array:
        z = -special.ndtri(tail)

        def excess(distance: Array, rows: Array) -> tuple[Array, Array]:
            value, slope, _ = poisson_likelihood(
                sample, rate * np.exp(distance * _SIDES[rows])[:, None] * sample.exposure
            )
            return height - value - z * z / 2, -slope * _SIDES[rows]

        return rate * np.exp(_SIDES * find_root(excess, np.repeat(z / np.sqrt(-bend), 2), lower=0.0))

    return _between("likelihood ratio", rates, mission)


class TrendLimits(EnvelopeLimits):
    """Wald limits of the next period's rate, on the log scale, and of the trend."""

    def __init__(self, sample: CountBatch, curves: TrendCurves) -> None:
        _, period, means = fitted_means(sample, curves)
        centre = np.average(period[0], weights=means[0])
        slope_variance = 1 / (means[0] @ (period[0] - centre) ** 2)
        of_logs = slope_variance * np.outer([-centre, 1], [-centre, 1]) + np.diag([1 / means.sum(), 0])
        self.covariance = of_logs * np.outer([curves.rate[0], 1], [curves.rate[0], 1])

        def allowed(tail: float) -> TrendCurves:
            of_rate, of_trend = -special.ndtri(tail) * np.outer(np.sqrt(np.diag(of_logs)), _SIDES)
            return TrendCurves(
                curves.rate * np.exp(of_rate), np.repeat(curves.mission, 2), curves.trend + of_trend
            )

        super().__init__("Wald, on the log scale", allowed)


class CountLikelihoodLimits(LikelihoodLimits):
    def percentile(self, survival: Array, tail: float) -> Pair:
        lower, upper = np.rint(super().percentile(survival, tail))
        return lower, upper


def without_dispersion(poisson: Limits) -> EnvelopeLimits:
    """With no failure nothing is known of the dispersion: the Poisson's limits, and none for that."""
    assert isinstance(poisson, EnvelopeLimits)
    rates: Callable[[float], Any] = poisson.allowed

    def allowed(tail: float) -> NegativeBinomialCurves:
        return NegativeBinomialCurves(rates(tail).rate, rates(tail).mission, np.array([np.inf, 0.0]))

    return EnvelopeLimits("Poisson (chi-square), as nothing has failed", allowed)
