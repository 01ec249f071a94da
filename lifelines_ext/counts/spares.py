"""The stock of spares that suffices, with the error of the rate counted."""

from __future__ import annotations

import numpy as np

from lifelines_ext._types import Array
from lifelines_ext.core.fit import Fit
from lifelines_ext.core.solvers.roots import least_count
from lifelines_ext.counts.curves import NegativeBinomialCurves
from lifelines_ext.counts.models import POISSON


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
