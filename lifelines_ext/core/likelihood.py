"""The interface through which solvers and intervals see a family's likelihood."""

from __future__ import annotations

from typing import Any

import numpy as np

from lifelines_ext._types import Array
from lifelines_ext.core.curves import Curves
from lifelines_ext.core.quiet import quiet
from lifelines_ext.core.samples.batch import CHUNK_CELLS, Batch, chunks, row_dot
from lifelines_ext.core.solvers.newton import Derivatives, Maximum, maximise


class Likelihood:
    """A log-likelihood in coordinates that do not depend on the unit of time.

    A point is a row of coordinates. Given the first, the likelihood has one peak in the others. A subclass
    gives `curves`, `locate` and `evaluate`.

    Attributes
    ----------
    lower, upper, fixed : (coordinates,)
        The coordinates' bounds, and which of them are not estimated.
    has_normal_profile
        Whether the profile in the first coordinate is roughly that of a normal estimate. It is not if it is
        often flat, or has two peaks.
    """

    batch: Any
    lower: Array
    upper: Array
    fixed: Array
    has_normal_profile = True

    @property
    def other_peaks(self) -> Array:
        """Values of the first coordinate near which one sample's likelihood may peak again."""
        return np.empty(0)

    def curves(self, points: Array) -> Curves:
        raise NotImplementedError

    def locate(self, curves: Any) -> Array:
        """The inverse of `curves`."""
        raise NotImplementedError

    def evaluate(self, points: Array, rows: Any = slice(None)) -> Derivatives:
        """Values, gradients and Hessians. `rows` are the points' samples; a batch of one takes any number."""
        raise NotImplementedError

    def evaluate_many(self, points: Array, rows: Any = None) -> Derivatives:
        """`evaluate` for one sample, in chunks of bounded memory."""
        parts = [self.evaluate(points[part]) for part in chunks(len(points), self.batch.weight.shape[1])]
        value, gradient, hessian = (np.concatenate(values) for values in zip(*parts, strict=True))
        return value, gradient, hessian

    def values(self, points: Array) -> Array:
        """One sample's log-likelihood at each point."""
        return self.evaluate_many(points)[0]

    def values_and_slopes(self, points: Array, directions: Array) -> tuple[Array, Array]:
        """`values`, and their derivatives along each point's own direction."""
        value, gradient, _ = self.evaluate_many(points)
        return value, np.einsum("ij,ij->i", gradient, directions)


class QuickValues(Likelihood):
    """A likelihood whose own `values` cost far less than its derivatives, so that a difference is quicker."""

    def values_and_slopes(self, points: Array, directions: Array) -> tuple[Array, Array]:
        value = self.values(points)
        return value, (value - self.values(points - 1e-6 * directions)) / 1e-6


def _hazard_terms(curves: Curves, batch: Batch) -> tuple[Array, Array]:
    """What a failure adds to the log-likelihood, and the hazard accrued, which every unit takes from it.

    With h the hazard and H the cumulative hazard, a unit accrues H(time) - H(entry). An exact failure adds
    log h(time), and one in (time, upper] adds log(1 - exp(H(time) - H(upper))).
    """
    accrued = curves.cumulative_hazard(batch.time)
    failure_term = np.log(curves.hazard(batch.time))
    if batch.upper is not None:
        within = np.log(-np.expm1(accrued - curves.cumulative_hazard(batch.upper)))
        failure_term = np.where(batch.upper > batch.time, within, failure_term)
    if batch.entry is not None:
        accrued = accrued - curves.cumulative_hazard(batch.entry)
    return np.where(batch.failures > 0, failure_term, 0.0), accrued


@quiet()
def unit_log_likelihoods(curves: Curves, batch: Batch) -> tuple[Array, Array]:
    """The log-likelihood of one failure, and of one survivor, in each column."""
    failure_term, accrued = _hazard_terms(curves, batch)
    return failure_term - accrued, -accrued


@quiet()
def log_likelihood(curves: Curves, batch: Batch) -> Array:
    """The log-likelihood of any continuous curves, one for each sample."""
    if batch.time.shape[1] > CHUNK_CELLS // 4:  # block by block, to stay in cache
        return np.sum(
            [log_likelihood(curves, batch.columns(part)) for part in chunks(batch.time.shape[1], 4)], 0
        )
    failure_term, accrued = _hazard_terms(curves, batch)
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
    value = (peaks.value + 1e-6 * peaks.converged).reshape(-1, count)
    winner = (value >= value.max(axis=0) - 3e-8).argmax(axis=0) * count + np.arange(count)
    return Maximum(*(values[winner] for values in peaks))
