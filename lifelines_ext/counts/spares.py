"""The stock of spares that suffices, with the error of the estimate counted."""

from __future__ import annotations

import numpy as np

from lifelines_ext._types import Array
from lifelines_ext.core.fit import Fit
from lifelines_ext.core.limits.base import Draws
from lifelines_ext.core.solvers.roots import least_count
from lifelines_ext.counts.bursts import burst_draws
from lifelines_ext.counts.curves import NegativeBinomialCurves
from lifelines_ext.counts.limits import BurstLimits, may_hide_bursts
from lifelines_ext.counts.models import NEGATIVE_BINOMIAL, POISSON


def _averaged_stock(draws: Draws, levels: Array) -> Array:
    def chance_of_more(count: int) -> float:
        return float(draws.weight @ draws.curves.survival(np.array([float(count)]))[:, 0])

    return np.array([least_count(chance_of_more, 1 - level) for level in levels])


def predictive_spares(fit: Fit, levels: Array) -> Array:
    """The stock that suffices, with the error of the rate counted.

    After s failures in an exposure E, a Poisson count in m is negative binomial: size s + 1/2, chance
    E / (E + m). Other counts are averaged over the curves that the data allow.
    """
    batch, family = fit.batch, fit.model.family
    if isinstance(fit.limits, BurstLimits):
        return _averaged_stock(fit.limits.draws, levels)
    if (family is POISSON and not batch.is_censored[0]) or not batch.n_failures[0]:
        size = batch.n_failures + 0.5
        count = NegativeBinomialCurves(size / batch.total_exposure, fit.curves.mission, 1 / size)
        return count.percentile(1 - levels)[0]
    if family is NEGATIVE_BINOMIAL and may_hide_bursts(fit):
        # After one burst, the likelihood alone gives astronomical means some weight.
        return _averaged_stock(burst_draws(batch, fit.curves.mission[0], fit.curves.periods[0] > 1), levels)
    return _averaged_stock(fit.limits.draws, levels)
