"""Weights that allow for how much they would change in another sample.

Where no family is the true one, plain weights settle on one of them too soon, and the limits shrink around
its error. A bagged weight is the mean of the plain weight over bootstrap resamples (Huggins and Miller 2023).

Nothing is refitted. A log-likelihood is a sum over the units, so in a resample the families' log-likelihoods
are about normal, with the covariance that the units' own terms give.
"""

from __future__ import annotations

import functools
from collections.abc import Sequence

import numpy as np
from scipy import special, stats

from lifelines_ext._types import Array
from lifelines_ext.core.curves import Curves
from lifelines_ext.core.likelihood import unit_log_likelihoods
from lifelines_ext.core.quiet import quiet
from lifelines_ext.core.samples.batch import Batch, chunks
from lifelines_ext.core.samples.condensed import condense

_RESAMPLES = 4096


@functools.cache
def _normal_points(families: int) -> Array:
    """Evenly spread points of the standard normal distribution, as (families, resamples)."""
    return special.ndtri(stats.qmc.Sobol(families, seed=0).random(_RESAMPLES)).T


def _covariance(batch: Batch, mles: Sequence[Curves], weights: Array) -> Array:
    """Of the log-likelihoods under resampling, as (samples, families, families).

    With d a unit's terms, it is sum(d d') - sum(d) sum(d)' / n. What the families have in common cancels in
    the weights, so each term is measured from their weighted mean.
    """
    products, sums = np.zeros((*weights.shape, len(mles))), np.zeros((*weights.shape, 1))
    for block in chunks(batch.time.shape[1], len(mles)):
        part = batch.columns(block)
        # The last axis holds each column twice: for its failures, then for its survivors.
        units = np.hstack(np.broadcast_arrays(part.failures, part.survivors))[:, None]
        terms = np.stack([np.hstack(unit_log_likelihoods(mle, part)) for mle in mles], axis=1)
        is_usable = (units > 0) & np.isfinite(terms)
        has_weight = weights[..., None] > 0
        mean_term = weights[:, None] @ np.where(is_usable, terms, 0.0)
        d = np.where(is_usable & has_weight, terms - mean_term, 0.0)
        products += (units * d) @ d.transpose(0, 2, 1)
        sums += (units * d).sum(axis=2, keepdims=True)
    return products - sums * sums.transpose(0, 2, 1) / batch.n_units[:, None, None]


def _square_root(covariance: Array) -> Array:
    """The symmetric one, which unlike Cholesky's exists where two families agree."""
    values, vectors = np.linalg.eigh(covariance)
    return vectors * np.sqrt(np.maximum(values, 0))[:, None] @ vectors.transpose(0, 2, 1)


@quiet()
def bagged_weights(batch: Batch, mles: Sequence[Curves], log_weights: Array) -> Array:
    """From the logs of the plain weights, up to a constant. Both are (samples, families)."""
    weights = special.softmax(log_weights, axis=1)
    # The stand-in for a large sample parts a unit from its entry, so late entry cannot use it.
    root = _square_root(_covariance(condense(batch) if batch.entry is None else batch, mles, weights))
    for rows in chunks(len(batch), len(mles) * _RESAMPLES):
        resampled = log_weights[rows, :, None] + root[rows] @ _normal_points(len(mles))
        weights[rows] = special.softmax(resampled, axis=1).mean(axis=2)
    return weights
