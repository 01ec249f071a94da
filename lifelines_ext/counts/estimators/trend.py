"""A Poisson rate that is log-linear in the period's number."""

from __future__ import annotations

import numpy as np

from lifelines_ext._types import Array
from lifelines_ext.core.estimate import MOST_RANKED_FAILURES, Estimate, Status, flag
from lifelines_ext.core.quiet import quiet
from lifelines_ext.core.samples.batch import row_dot, spread_out
from lifelines_ext.core.solvers.roots import find_root
from lifelines_ext.counts.curves import TrendCurves
from lifelines_ext.counts.samples import CountBatch


def single_periods(batch: CountBatch) -> tuple[CountBatch, Array]:
    """Spread a row of weight w over w successive periods; number them so that the next one is 0."""
    if batch.weight.max() > 1:
        repeats = np.where(batch.weight.sum(axis=1, keepdims=True) > MOST_RANKED_FAILURES, 0.0, batch.weight)
        present, source = spread_out(np.broadcast_to(repeats, batch.counts.shape).astype(int))
        counts, exposure = np.zeros((2, *present.shape))
        counts[present] = batch.counts.ravel()[source]
        exposure[present] = np.broadcast_to(batch.exposure, batch.counts.shape).ravel()[source]
        batch = CountBatch(counts, np.ones(present.shape, dtype=bool), present.astype(float), exposure)
    return batch, batch.weight.cumsum(axis=1) - batch.weight.sum(axis=1, keepdims=True) - 1


@quiet()
def poisson_trend(batch: CountBatch, mission: float) -> Estimate[TrendCurves]:
    """Maximum likelihood: at the right slope, the fitted mean period of a failure equals the observed one."""
    status = flag(np.zeros(len(batch), dtype=int), batch.is_censored, Status.CENSORED_COUNTS)
    status = flag(status, batch.weight.sum(axis=1) > MOST_RANKED_FAILURES, Status.TOO_MANY_PERIODS)
    batch, period = single_periods(batch)
    failures, span = batch.n_failures, batch.counts.shape[1]
    centre = row_dot(batch.weight * period, batch.counts) / failures
    offset = (period - centre[:, None]) / span
    log_exposure = np.broadcast_to(np.log(batch.weight * batch.exposure), offset.shape)
    exposed = log_exposure > -np.inf
    status = flag(
        status,
        ~((exposed & (offset < 0)).any(axis=1) & (exposed & (offset > 0)).any(axis=1)),
        Status.NO_TREND,
    )

    def tilted(slope: Array, rows: Array | slice) -> tuple[Array, Array]:
        logs = log_exposure[rows] + slope[:, None] * offset[rows]
        top = logs.max(axis=1)
        masses = np.exp(logs - top[:, None])
        total = masses.sum(axis=1)
        return masses / total[:, None], top + np.log(total)

    def score(slope: Array, rows: Array) -> tuple[Array, Array]:
        masses, here = tilted(slope, rows)[0], offset[rows]
        mean = row_dot(masses, here)
        return mean, row_dot(masses * here, here) - mean * mean

    slope = find_root(score, np.where(status == 0, 0.0, np.nan), tolerance=1e-8)
    rate = failures * np.exp(-slope * centre / span - tilted(slope, slice(None))[1])
    status = flag(status, ~np.isfinite(rate), Status.NOT_CONVERGED)
    return Estimate(TrendCurves(rate, np.full(len(batch), mission), slope / span), status)


def fitted_means(batch: CountBatch, curves: TrendCurves) -> tuple[CountBatch, Array, Array]:
    """The single periods, their numbers, and the expected count of each."""
    batch, period = single_periods(batch)
    return (
        batch,
        period,
        batch.exposure * np.exp(np.log(curves.rate)[:, None] + curves.trend[:, None] * period),
    )
