"""The negative binomial curves that some counts allow, Poisson-like or not.

A negative binomial count of mean m and variance v m is a Poisson number of bursts, each of a logarithmic
size (Quenouille 1949). There are m log(v) / (v - 1) of them on average. With m and v those of the average
period, a curve's weight is its likelihood times two priors:

    the mean number of bursts    Jeffreys's, which at v = 1 gives the Poisson's s + 1/2 failures
    1 / v                        Beta(1/2, 1), which is Strawderman's (1971) prior for a shrinkage factor

The second is proper, so that one burst, which says almost nothing of v, still gives limits of a useful size.
A uniform 1 / v would count as two more periods without scatter, and its upper limits are too low.
"""

from __future__ import annotations

import numpy as np
from scipy import special

from lifelines_ext._types import Array
from lifelines_ext.core.limits.base import Draws
from lifelines_ext.core.quiet import quiet
from lifelines_ext.core.samples.batch import chunks
from lifelines_ext.counts.estimators.negative_binomial import (
    NegativeBinomialLikelihood,
    negative_binomial_mle,
    negative_binomial_terms,
)
from lifelines_ext.counts.samples import CountBatch

# Points whose log weight is this far below the highest are left out.
_RANGE = 12.0


def _lattice(count: int, step: int) -> Array:
    """Evenly spread points of the unit square, if `step` and `count` are successive Fibonacci numbers."""
    return (np.outer(np.arange(count), [1, step]) % count + 0.5) / count


_COARSE, _FINE = _lattice(610, 377), _lattice(6765, 4181)


@quiet()
def burst_draws(sample: CountBatch, mission: float, independent_periods: bool) -> Draws:
    """For one sample with a failure: a quadrature over log v, and the log rate in rough standard errors."""
    likelihood = NegativeBinomialLikelihood(sample, mission, independent_periods)
    rows, failures = likelihood.batch, sample.n_failures[0]
    centre = np.nan_to_num(likelihood.locate(negative_binomial_mle(sample, mission).curves)[0, 1])

    def weighed(points: Array) -> Draws:
        # These maps put the points closest where the weight mostly lies.
        log_v, score = points[:, 0] ** 2, np.sinh(points[:, 1])
        jacobian = points[:, 0] * np.cosh(points[:, 1])
        error = np.sqrt(np.log1p(np.exp(log_v) / failures))
        log_ratio = centre + error * score
        # The likelihood's own coordinate is v at the crude rate.
        at_crude = np.log1p(np.expm1(log_v) / np.exp(log_ratio))
        curves = likelihood.curves(np.column_stack([at_crude, log_ratio]))
        log_weight = np.log(curves.rate * log_v / np.expm1(log_v)) / 2 - log_v / 2 + np.log(error * jacobian)
        for block in chunks(len(points), rows.counts.size):
            means, dispersion = curves.rate[block, None] * rows.exposure, curves.dispersion[block, None]
            log_weight[block] += negative_binomial_terms(rows.counts, means, dispersion) @ rows.weight[0]
        return Draws(curves, special.softmax(log_weight))

    # The box closes in on the weight, until that fills most of it.
    low, high = np.array([0.0, -3.0]), np.array([5.0, 3.0])
    for _ in range(20):
        size = high - low
        points = low + size * _COARSE
        weight = weighed(points).weight
        kept = points[weight >= np.exp(-_RANGE) * weight.max()]
        low, high = (
            np.maximum(kept.min(axis=0) - size / 12, low),
            np.minimum(kept.max(axis=0) + size / 12, high),
        )
        if (high - low > size / 2).all():
            break
    curves, weight = weighed(low + (high - low) * _FINE)
    is_kept = weight >= np.exp(-_RANGE) * weight.max()
    return Draws(curves.take(is_kept), weight[is_kept] / weight[is_kept].sum())
