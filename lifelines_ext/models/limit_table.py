"""Which limits, and which covariance, apply to which model and data."""

from __future__ import annotations

import functools
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from lifelines_ext._types import Array
from lifelines_ext.distributions.curves import quiet
from lifelines_ext.distributions.parameters import Parameter
from lifelines_ext.distributions.weibull import WeibullCurves
from lifelines_ext.estimators.conditional import ConditionalWeight, Tilt, screen_conditional
from lifelines_ext.estimators.negative_binomial import NegativeBinomialLikelihood
from lifelines_ext.estimators.poisson import poisson_likelihood, total_distribution
from lifelines_ext.estimators.result import screen_input
from lifelines_ext.estimators.weibull_predictive import ShapeDistribution
from lifelines_ext.estimators.weibull_threshold import ThresholdLikelihood, spacings, threshold_by_spacings
from lifelines_ext.inference.chi_square import KnownShapeLimits
from lifelines_ext.inference.conditional import ConditionalLimits
from lifelines_ext.inference.likelihood_region import LikelihoodLimits, ratio_stretch
from lifelines_ext.inference.limits import AverageLimits, Draws, Limits, Pair, WaldLimits
from lifelines_ext.inference.profile import ProfileLimits
from lifelines_ext.inference.rate_limits import (
    CountLikelihoodLimits,
    TrendLimits,
    exact_rate_limits,
    likelihood_rate_limits,
    without_dispersion,
)
from lifelines_ext.inference.series_limits import series_limits
from lifelines_ext.inference.step_limits import BetaProductLimits, StepLimits
from lifelines_ext.inference.turnbull_limits import TurnbullLimits
from lifelines_ext.models.average import NEGLIGIBLE, member_estimates
from lifelines_ext.models.bent import is_by_spacings
from lifelines_ext.models.model import Estimated
from lifelines_ext.models.modes import independent_parts
from lifelines_ext.models.weibull import WEIBULL
from lifelines_ext.samples.condensed import condense
from lifelines_ext.samples.counts import CountBatch
from lifelines_ext.samples.plans import can_be_repeated, check_repeatable


def _any_data(fit: Estimated) -> bool:
    return True


def _has_failures(fit: Estimated) -> bool:
    return bool(fit.batch.n_failures[0])


def _is_repeatable(fit: Estimated) -> bool:
    return can_be_repeated(fit.batch) and _has_failures(fit)


def _has_conditional_weight(fit: Estimated) -> bool:
    return fit.batch.upper is None and not screen_conditional(fit.batch)[0]


def _has_gamma_total(fit: Estimated) -> bool:
    return (_has_exact_times(fit) and can_be_repeated(fit.batch)) or not _has_failures(fit)


def _has_exact_counts(fit: Estimated) -> bool:
    return not fit.batch.is_censored[0]


def _is_censored_by_time(fit: Estimated) -> bool:
    return fit.batch.upper is None and not screen_input(fit.batch)[0] and not fit.batch.stopped_at_failure[0]


def _conditional(fit: Estimated, exact: bool = True) -> Limits:
    name = "exact (conditional)" if exact else "conditional, weighted for censoring by time"
    tilt = Tilt.of(fit.batch, exact)
    name += "; approximate under this censoring" * (exact and not fit.batch.stopped_at_failure[0])
    if fit.model.family.paper.law is WeibullCurves:
        return ConditionalLimits(name, ShapeDistribution(fit.batch, tilt))
    return ConditionalLimits(name, ConditionalWeight(fit.batch, fit.curves, tilt))


def _corrected_ratio(fit: Estimated) -> Limits:
    mle = fit.curves if fit.model.anchor is None else fit.model.anchor(fit.batch).curves
    return LikelihoodLimits(fit.likelihood(), mle, ratio_stretch(fit.batch, len(fit.model.parameters)))


def _has_anchor(fit: Estimated) -> bool:
    return fit.model.anchor is not None and bool(fit.model.anchor(fit.batch).ok[0])


def _threshold_is_free(fit: Estimated) -> bool:
    return len(fit.model.parameters) == 3


def _spacings_ratio(fit: Estimated) -> LikelihoodLimits:
    """The likelihood itself has no bound, and so no region."""
    sample = condense(fit.batch, 32) if fit.batch.entry is None else fit.batch
    if not (peak := threshold_by_spacings(sample)).ok[0]:
        raise ValueError(
            "The data do not determine the threshold, so it has no limits. Fix it with `threshold=`."
        )
    limits = LikelihoodLimits(ThresholdLikelihood(spacings(sample)), peak.curves, ratio_stretch(fit.batch, 3))
    limits.name = "ratio of the product of spacings"
    return limits


def _threshold_information(fit: Estimated) -> Array:
    if not is_by_spacings(fit):
        return _information(fit)
    return WaldLimits(ThresholdLikelihood(spacings(fit.batch)), fit.curves).covariance(fit.model.parameters)


def _has_two_populations(fit: Estimated) -> bool:
    return bool(fit.curves.share[0] < 1)


def _mixture_profile(fit: Estimated) -> Limits:
    """It keeps to one peak of several, so its correction is doubled."""
    likelihood = fit.likelihood()
    # On a flat ridge the search magnifies the last digits of its start, in which a grouped fit differs.
    peak = likelihood.curves(likelihood.locate(fit.curves).round(4))
    return ProfileLimits(likelihood, peak, 2 * ratio_stretch(fit.batch, 5) - 1)


class _OnePopulation(LikelihoodLimits):
    """A mixture that came out as one Weibull: its limits for the curve, and none for the parameters."""

    def __init__(self, fit: Estimated) -> None:
        weibull = WeibullCurves(fit.curves.log_scale_1, fit.curves.shape_1)
        super().__init__(
            WEIBULL.likelihood(condense(fit.batch, 32), False), weibull, ratio_stretch(fit.batch, 5)
        )

    def parameters(self, parameters: Sequence[Parameter], tail: float) -> Pair:
        return np.zeros(5), np.append(1.0, np.full(4, np.inf))


def _series(fit: Estimated) -> Limits:
    parts = independent_parts(fit)
    if len(parts) == 1:
        return rule_for(parts[0]).limits(parts[0])
    return series_limits([(rule_for(part).limits(part).draws, part.batch) for part in parts])


def _averaged(fit: Estimated) -> Limits:
    parts, weights = [], fit.estimate.details["weights"][0]
    for at, (model, estimate) in enumerate(member_estimates(fit)):
        if weights[at] > NEGLIGIBLE:
            member = Estimated(model, fit.sample, fit.batch, estimate)
            if weights[at] >= 1 - NEGLIGIBLE:
                return rule_for(member).limits(member)
            has_them = (model.limits, model.interval) == ("likelihood", "auto")
            curves, shares = fit.curves.nodes(at) if has_them else rule_for(member).limits(member).draws
            parts.append(Draws(curves, shares * weights[at]))
    return AverageLimits(parts)


def step_limits(fit: Estimated) -> StepLimits | TurnbullLimits:
    """The limits that come from the variance of a step curve."""
    if fit.batch.upper is not None:
        return TurnbullLimits(fit.batch, fit.curves)
    return StepLimits(fit.batch, fit.curves, fit.model.variance, fit.sample)


def _has_exact_times(fit: Estimated) -> bool:
    return fit.batch.upper is None


def _overdispersed(fit: Estimated) -> Limits:
    return CountLikelihoodLimits(
        NegativeBinomialLikelihood(fit.batch, fit.curves.mission[0], fit.curves.periods[0] > 1),
        fit.curves,
        1 + 1.5 / fit.batch.weight.sum(),
    )


def _overdispersed_information(fit: Estimated) -> Array:
    return WaldLimits(NegativeBinomialLikelihood(fit.batch, 1.0), fit.curves).covariance(fit.model.parameters)


def _chi_square(fit: Estimated) -> Limits:
    return KnownShapeLimits(fit.batch, float(fit.member.shape[0]))


def _likelihood_ratio(fit: Estimated) -> Limits:
    return LikelihoodLimits(fit.likelihood(), fit.curves)


def _pivotal(fit: Estimated) -> Limits:
    return fit.bootstrap.pivotal_limits(fit.curves, fit.is_consistent)


def _exact_rate(fit: Estimated) -> Limits:
    return exact_rate_limits(fit.batch, fit.curves.mission[0])


def _information(fit: Estimated) -> Array:
    return fit.wald.covariance(fit.model.parameters) if _has_failures(fit) else np.full((1, 1), np.inf)


def _scale_variance(fit: Estimated) -> Array:
    """The information of a known shape's scale, in closed form, which holds with a failure at time 0 too."""
    with quiet():
        return np.exp(2 * fit.member.log_scale)[None] / (fit.member.shape**2 * fit.batch.n_failures)


def _spread_of_logs(fit: Estimated) -> Array:
    return fit.bootstrap.covariance(fit.curves, fit.model.parameters, log_scale=True)


def _spread(fit: Estimated) -> Array:
    return fit.bootstrap.covariance(fit.curves, fit.model.parameters, log_scale=False)


def _rate_information(fit: Estimated) -> Array:
    rate = fit.curves.rate[0]
    bend = poisson_likelihood(fit.batch, rate * fit.batch.exposure)[2][0]
    return np.full((1, 1), -(rate**2) / bend if rate else np.nan)


def _shrunk_variance(fit: Estimated) -> Array:
    """Exact, by summing over the total count, so that it includes the estimation of the weight."""
    exposure, rate = fit.batch.total_exposure[:, None], fit.curves.rate[0]
    totals, chances = total_distribution(rate * exposure[0, 0])
    rates = fit.model.method(CountBatch(totals[:, None], exposure > 0, np.ones((1, 1)), exposure)).curves.rate
    return np.full((1, 1), chances @ (rates - chances @ rates) ** 2 if rate else np.nan)


class Rule(NamedTuple):
    """A row of the table: the values of `interval` that it serves, and the data that it needs."""

    intervals: str
    applies: Callable[[Estimated], bool]
    limits: Callable[[Estimated], Limits]
    covariance: Callable[[Estimated], Array] = _information


_ANY_MLE = (
    Rule("auto", _has_failures, _corrected_ratio),
    Rule("likelihood", _has_failures, _likelihood_ratio),
    Rule("wald", _has_failures, lambda fit: fit.wald),
    Rule("bootstrap", _is_repeatable, _pivotal, _spread_of_logs),
)
_PERCENTILE = Rule("auto bootstrap", _is_repeatable, lambda fit: fit.bootstrap.percentile_limits(), _spread)

# By the model's `limits`. The first rule that serves its `interval` and applies to the data is used.
LIMITS: dict[str, tuple[Rule, ...]] = {
    "location-scale": (
        Rule("auto", _is_censored_by_time, functools.partial(_conditional, exact=False)),
        Rule("auto exact", _has_conditional_weight, _conditional),
        *_ANY_MLE,
    ),
    "known shape": (Rule("auto exact", _has_gamma_total, _chi_square, _scale_variance), *_ANY_MLE),
    "pivotal": (Rule("auto", _any_data, _pivotal, _spread_of_logs),),
    "likelihood": (*_ANY_MLE[:2], _PERCENTILE),
    "beside the likelihood": (Rule("auto", _has_anchor, _corrected_ratio, _spread), _PERCENTILE),
    "steps": (
        Rule("beta", _has_exact_times, lambda fit: BetaProductLimits(fit.batch)),
        Rule("auto beta", _any_data, step_limits),
    ),
    "threshold": (Rule("auto", _threshold_is_free, _spacings_ratio, _threshold_information), _ANY_MLE[0]),
    "mixture": (
        Rule("auto", _has_two_populations, _mixture_profile),
        Rule("auto", _any_data, _OnePopulation, lambda fit: np.full((5, 5), np.nan)),
    ),
    "series": (Rule("auto", _any_data, _series),),
    "average": (Rule("auto", _any_data, _averaged),),
    "overdispersed rate": (
        Rule("auto", _has_failures, _overdispersed, _overdispersed_information),
        Rule(
            "auto",
            _any_data,
            lambda fit: without_dispersion(_exact_rate(fit)),
            lambda fit: np.full((2, 2), np.nan),
        ),
    ),
    "rate": (
        Rule("auto", _has_exact_counts, _exact_rate, _rate_information),
        Rule(
            "auto",
            _any_data,
            lambda fit: likelihood_rate_limits(fit.batch, fit.curves.rate[0], fit.curves.mission[0]),
            _rate_information,
        ),
    ),
    "shrunk rate": (Rule("auto", _any_data, _exact_rate, _shrunk_variance),),
    "trend": (
        Rule(
            "auto",
            _any_data,
            lambda fit: TrendLimits(fit.batch, fit.curves),
            lambda fit: TrendLimits(fit.batch, fit.curves).covariance,
        ),
    ),
}


def rule_for(fit: Estimated) -> Rule:
    """The fit's row of the table, or an error that says what its `interval` needs."""
    interval = fit.model.interval
    for rule in LIMITS[fit.model.limits]:
        if interval in rule.intervals.split() and rule.applies(fit):
            return rule
    if interval == "exact":
        raise ValueError(
            'interval="exact" needs right-censored data with whole weights and, unless the shape is '
            'known, two distinct failure times and no late entry. Use interval="auto" or "likelihood".'
        )
    if _has_failures(fit):
        check_repeatable(fit.batch)
    raise ValueError(f'With no failure, interval="{interval}" has no limits. Use interval="auto".')
