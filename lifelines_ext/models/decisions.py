"""What follows from a fit for maintenance: the failures to come, the spares, and when to replace."""

from __future__ import annotations

import numpy as np

from lifelines_ext._types import Array
from lifelines_ext.distributions.average import AverageCurves
from lifelines_ext.distributions.counts import NegativeBinomialCurves
from lifelines_ext.distributions.predictive import PredictiveCurves
from lifelines_ext.inference.limits import Draws
from lifelines_ext.inference.prediction import expected_count, least_count, prediction_limits
from lifelines_ext.inference.replacement import ReplacementCost
from lifelines_ext.models.counts import POISSON
from lifelines_ext.models.fit import Fit


def survivors(fit: Fit) -> tuple[Array, Array]:
    """The ages of the units still running, and their number at each."""
    running = fit.batch.survivors[0] > 0
    return fit.batch.time[0, running], fit.batch.survivors[0, running]


def forecast_rows(fit: Fit, horizons: Array, ages: Array, counts: Array, tail: float) -> Array:
    """The expected number of failures, and its prediction limits, as three rows."""
    limits = prediction_limits(fit.limits.parts, ages, counts, horizons, tail)
    return np.vstack([expected_count(fit.curves, ages, counts, horizons), limits])


def predictive_spares(fit: Fit, levels: Array) -> Array:
    """The stock that suffices, with the error of the rate counted.

    After s failures in an exposure E, a Poisson count in m is negative binomial: size s + 1/2, chance
    E / (E + m). Other counts are averaged over their limits.
    """
    batch = fit.batch
    if (fit.model.family is POISSON and not batch.is_censored[0]) or not batch.n_failures[0]:
        size = batch.n_failures + 0.5
        count = NegativeBinomialCurves(size / batch.total_exposure, fit.curves.mission, 1 / size)
        return count.percentile(1 - levels)[0]
    curves, weight = fit.limits.draws

    def chance_of_more(count: int) -> float:
        return float(weight @ curves.survival(np.array([float(count)]))[:, 0])

    return np.array([least_count(chance_of_more, 1 - level) for level in levels])


def replacement_cost(fit: Fit, planned: float, failure: float) -> ReplacementCost:
    """A predictive curve's infinite mean would make failures free, so its draws' costs are averaged."""
    is_predictive = isinstance(fit.curves, AverageCurves | PredictiveCurves)
    parts = fit.limits.parts if is_predictive else [Draws(fit.curves, np.ones(1))]
    return ReplacementCost(fit.curves, parts, planned, failure)
