"""Limits for the counts' models."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import numpy as np
from scipy import special

from lifelines_ext._types import Array
from lifelines_ext.core.fit import Fit
from lifelines_ext.core.general_limits import has_failures
from lifelines_ext.core.limits.base import Draws, EnvelopeLimits, Limits, Pair, Quantity, WeightedLimits
from lifelines_ext.core.limits.chi_square import expected_failures
from lifelines_ext.core.limits.likelihood_ratio import LikelihoodLimits
from lifelines_ext.core.limits.wald import WaldLimits
from lifelines_ext.core.model import AUTO, LimitMethod
from lifelines_ext.core.solvers.roots import find_root, least_count
from lifelines_ext.counts.bursts import burst_draws
from lifelines_ext.counts.curves import NegativeBinomialCurves, PoissonCurves, TrendCurves
from lifelines_ext.counts.estimators.negative_binomial import NegativeBinomialLikelihood
from lifelines_ext.counts.estimators.poisson import poisson_likelihood, total_distribution
from lifelines_ext.counts.estimators.trend import fitted_means
from lifelines_ext.counts.samples import CountBatch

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
    maximum, _, curvature = poisson_likelihood(sample, rate * sample.exposure)

    def rates(tail: float) -> Array:
        z = -special.ndtri(tail)

        def excess(distance: Array, rows: Array) -> tuple[Array, Array]:
            value, slope, _ = poisson_likelihood(
                sample, rate * np.exp(distance * _SIDES[rows])[:, None] * sample.exposure
            )
            return maximum - value - z * z / 2, -slope * _SIDES[rows]

        return rate * np.exp(_SIDES * find_root(excess, np.repeat(z / np.sqrt(-curvature), 2), lower=0.0))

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


# Bartlett's factor for the negative binomial is 1 + this / periods. The form is the usual one. The constant
# was set by simulation.
_OVERDISPERSED_CORRECTION = 1.5


def _overdispersed(fit: Fit) -> Limits:
    likelihood = NegativeBinomialLikelihood(fit.batch, fit.curves.mission[0], fit.curves.periods[0] > 1)
    return CountLikelihoodLimits(
        likelihood, fit.curves, 1 + _OVERDISPERSED_CORRECTION / fit.batch.weight.sum()
    )


def _overdispersed_information(fit: Fit) -> Array:
    return WaldLimits(NegativeBinomialLikelihood(fit.batch, 1.0), fit.curves).covariance(fit.model.parameters)


def _has_exact_counts(fit: Fit) -> bool:
    return not fit.batch.is_censored[0]


def _exact_rate(fit: Fit) -> Limits:
    return exact_rate_limits(fit.batch, fit.curves.mission[0])


def _rate_information(fit: Fit) -> Array:
    rate = fit.curves.rate[0]
    curvature = poisson_likelihood(fit.batch, rate * fit.batch.exposure)[2][0]
    return np.full((1, 1), -(rate**2) / curvature if rate else np.nan)


def _shrunk_variance(fit: Fit) -> Array:
    """Exact, by summing over the total count, so that it includes the estimation of the weight."""
    exposure, rate = fit.batch.total_exposure[:, None], fit.curves.rate[0]
    totals, chances = total_distribution(rate * exposure[0, 0])
    rates = fit.model.method(CountBatch(totals[:, None], exposure > 0, np.ones((1, 1)), exposure)).curves.rate
    return np.full((1, 1), chances @ (rates - chances @ rates) ** 2 if rate else np.nan)


def _censored_rate(fit: Fit) -> Limits:
    return likelihood_rate_limits(fit.batch, fit.curves.rate[0], fit.curves.mission[0])


def _trend(fit: Fit) -> TrendLimits:
    return TrendLimits(fit.batch, fit.curves)


class BurstLimits(WeightedLimits):
    """Limits that allow for a rate that varies. They are never inside those of `at_least`."""

    def __init__(self, draws: Draws, at_least: Limits | None = None) -> None:
        super().__init__("allowing for a rate that varies", draws)
        self.at_least = at_least

    def of(self, quantity: Quantity, points: Array, tail: float) -> Pair:
        return self._widened(super().of(quantity, points, tail), quantity, points, tail)

    def percentile(self, survival: Array, tail: float) -> Pair:
        """One search for each limit, which is far quicker than one for each draw."""
        curves, weight = self.draws

        def limit(level: float, share: float) -> float:
            def share_above(count: int) -> float:
                return float(weight @ (curves.survival(np.array([float(count)]))[:, 0] > level))

            return least_count(share_above, share) if level > 0 else np.inf

        lower, upper = np.array(
            [[limit(level, share) for level in survival] for share in (1 - tail, tail)], float
        )
        return self._widened((lower, upper), lambda each, points: each.percentile(points), survival, tail)

    def _widened(self, limits: Pair, quantity: Quantity, points: Array, tail: float) -> Pair:
        if self.at_least is None:
            return limits
        least, most = self.at_least.of(quantity, points, tail)
        return np.fmin(limits[0], least), np.fmax(limits[1], most)


# Beyond this many rows the weights are slow to find, and a dispersion that matters is plain to see.
_MOST_ROWS = 1000


def may_hide_bursts(fit: Fit) -> bool:
    """Scatter shows only in two periods or more, with a failure."""
    batch = fit.batch
    periods = batch.weight[0] @ (batch.exposure[0] > 0)
    return fit.has_failures and _has_exact_counts(fit) and periods > 1 and batch.counts.size <= _MOST_ROWS


def came_singly(batch: CountBatch) -> bool:
    """Nothing then hints at bursts, and to allow for them would multiply the limits on the prior alone."""
    return bool(batch.counts.max() <= 1)


def _doubts_steady_rate(fit: Fit) -> bool:
    return may_hide_bursts(fit) and not came_singly(fit.batch)


def _robust_rate(fit: Fit) -> Limits:
    """A steady rate has no weight among the draws, so its exact limits are kept too."""
    return BurstLimits(burst_draws(fit.batch, fit.curves.mission[0], True), _exact_rate(fit))


def _robust_overdispersed(fit: Fit) -> Limits:
    return BurstLimits(burst_draws(fit.batch, fit.curves.mission[0], fit.curves.periods[0] > 1))


_ROBUST = ("robust",)
INTERVALS = AUTO + _ROBUST
RATE_LIMITS = (
    LimitMethod(_ROBUST, _robust_rate, _rate_information, _doubts_steady_rate),
    LimitMethod(INTERVALS, _exact_rate, _rate_information, _has_exact_counts),
    LimitMethod(INTERVALS, _censored_rate, _rate_information),
)
SHRUNK_LIMITS = (
    LimitMethod(_ROBUST, _robust_rate, _shrunk_variance, _doubts_steady_rate),
    LimitMethod(INTERVALS, _exact_rate, _shrunk_variance),
)
TREND_LIMITS = (LimitMethod(AUTO, _trend, lambda fit: _trend(fit).covariance),)
OVERDISPERSED_LIMITS = (
    LimitMethod(_ROBUST, _robust_overdispersed, _overdispersed_information, may_hide_bursts),
    LimitMethod(INTERVALS, _overdispersed, _overdispersed_information, has_failures),
    LimitMethod(
        INTERVALS, lambda fit: without_dispersion(_exact_rate(fit)), lambda fit: np.full((2, 2), np.nan)
    ),
)
