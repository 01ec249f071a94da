"""The interface through which solvers and intervals see a family's likelihood."""

from __future__ import annotations

from typing import Any, Protocol

import numpy as np

from lifelines_ext._types import Array
from lifelines_ext.distributions.curves import Curves, quiet
from lifelines_ext.estimators.solvers import Derivatives, Maximum, maximise
from lifelines_ext.samples.batch import CHUNK_CELLS, Batch, chunks, row_dot


class Likelihood(Protocol):
    """A log-likelihood in coordinates that do not depend on the unit of time.

    A point is a row of coordinates. Given the first, the likelihood has one peak in the others.
    One that is quicker without its derivatives also has `heights(points)`, for one sample.
    """

    batch: Any
    lower: Array
    upper: Array
    fixed: Array

    def evaluate(self, points: Array, rows: Any = ...) -> Derivatives:
        """Values, gradients and Hessians. A batch of one sample takes any number of points."""

    def curves(self, points: Array) -> Curves: ...

    def locate(self, curves: Any) -> Array:
        """The inverse of `curves`."""


@quiet()
def log_likelihood(curves: Curves, batch: Batch) -> Array:
    """The log-likelihood of any continuous curves, one for each sample."""
    if batch.time.shape[1] > CHUNK_CELLS // 4:  # block by block, to stay in cache
        return np.sum(
            [log_likelihood(curves, batch.columns(part)) for part in chunks(batch.time.shape[1], 4)], 0
        )
    accrued = curves.cumulative_hazard(batch.time)
    failure_term = np.log(curves.hazard(batch.time))
    if batch.upper is not None:
        within = np.log(-np.expm1(accrued - curves.cumulative_hazard(batch.upper)))
        failure_term = np.where(batch.upper > batch.time, within, failure_term)
    if batch.entry is not None:
        accrued = accrued - curves.cumulative_hazard(batch.entry)
    failure_term = np.where(batch.failures > 0, failure_term, 0.0)
    # A curve that has reached 0 gives the data no chance, though its hazard there is infinite.
    total = row_dot(batch.failures, failure_term) - row_dot(batch.weight, accrued)
    return np.where(np.isinf(accrued).any(axis=1), -np.inf, total)


def climb(
    likelihood: Likelihood,
    starts: Array,
    tolerance: Array | float = 1e-9,
    fixed: Array | None = None,
    steps: int = 300,
) -> Maximum:
    """Maximise from starts laid out as (starts, samples, coordinates). The result has a row for each."""
    count = starts.shape[1]
    return maximise(
        lambda points, rows: likelihood.evaluate(points, rows % count),
        np.clip(starts.reshape(-1, starts.shape[2]), likelihood.lower, likelihood.upper),
        likelihood.lower,
        likelihood.upper,
        likelihood.fixed if fixed is None else fixed,
        np.tile(tolerance * np.minimum(likelihood.batch.n_failures, 1.0), len(starts)),
        steps,
    )


def highest(peaks: Maximum, count: int) -> Maximum:
    """Each sample's highest point. Where starts reach the same peak, the first that converged is taken."""
    height = (peaks.value + 1e-6 * peaks.converged).reshape(-1, count)
    winner = (height >= height.max(axis=0) - 3e-8).argmax(axis=0) * count + np.arange(count)
    return Maximum(*(values[winner] for values in peaks))
