"""The second half of the verdict: which estimator within the chosen family errs least.

The samples come from that family, so they say nothing about any other, and no other takes part.
"""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

import numpy as np

from lifelines_ext._types import Array
from lifelines_ext.distributions.curves import quiet
from lifelines_ext.inference.bootstrap import resample_stream, resamples
from lifelines_ext.inference.monte_carlo import Average
from lifelines_ext.models.counts import NEGATIVE_BINOMIAL
from lifelines_ext.report.findings import LARGE, Entry
from lifelines_ext.samples.batch import chunks
from lifelines_ext.samples.counts import CountBatch
from lifelines_ext.samples.data import Data
from lifelines_ext.samples.plans import can_be_repeated, plan_of

# "Clearly better": this much less error, by this many standard errors, and hardly more failed fits.
_GAIN, _ERRORS, _EXTRA_FAILURES = 0.1, 3.0, 0.02


def can_be_simulated(data: Data) -> bool:
    if data.size > LARGE or not data.failures or data.is_inspected:
        return False
    return can_be_repeated(data.batch) if data.counts is None else not data.batch.is_censored[0]


def _count_samples(world: Any, sample: CountBatch, count: int, seed: int) -> Iterator[CountBatch]:
    """Every constant-rate estimate depends on the total alone, so a sample is one period."""
    exposure, rng = sample.total_exposure[None], resample_stream(seed)
    for rows in chunks(count, 1):
        totals = rng.poisson(world.rate * exposure, (rows.stop - rows.start, 1)).astype(float)
        yield CountBatch(totals, exposure > 0, np.ones((1, 1)), exposure)


def _squared_errors(
    members: list[Entry], mle: Entry, data: Data, times: Array | None, seed: int
) -> Iterator[Array]:
    """Block by block, each member's integrated squared error on simulated samples; NaN for a failed fit."""
    world, count = mle.fit.curves, 1500 // mle.family.resample_cost
    # Another seed than the mixed fitter's, whose weight is tuned to its own resamples.
    if data.counts is None:
        plan = plan_of(data.batch, LARGE)
        grid: Array = plan.grid(world)
        samples: Iterator[Any] = resamples(plan, world, count, seed + 1, 150 // mle.family.resample_cost)
    else:
        first, last = world.percentile(np.array([0.99, 0.01]))[0]
        grid, samples = (
            np.unique(np.rint(np.linspace(first, last, 50))),
            _count_samples(world, data.batch, count, seed + 1),
        )
    grid = grid if times is None else times[:: -(-len(times) // 100)]
    for batch in samples:
        with quiet():
            estimates, truth = [entry.fit.refit_method(batch) for entry in members], world.survival(grid)
            errors = [
                np.where(e.ok, np.square(e.curves.survival(grid) - truth).mean(axis=1), np.nan)
                for e in estimates
            ]
        yield np.array(errors)


def _is_settled(errors: Array, default: int, rivals: list[int]) -> bool:
    """Whether more samples could hardly lift any rival's gain to what it needs."""
    gains = Average.of((errors[default] - errors[rivals]).T)
    return bool((gains.mean + 2 * gains.error < _GAIN * Average.of(errors[default]).mean).all())


def choose_estimator(
    entries: list[Entry], mle: Entry, data: Data, times: Array | None, seed: int, quotable: bool
) -> Entry:
    """Fill in the family's IMSEs, and return its MLE unless another method is clearly better.

    With `quotable`, only a method that has parameters can win.
    """
    members = [entry for entry in entries if entry.family is mle.family and entry.is_eligible]
    default = next((number for number, entry in enumerate(members) if entry is mle), None)
    if not can_be_simulated(data) or mle.family is NEGATIVE_BINOMIAL or mle.family.meaning:
        return members[default or 0]
    rivals = [number for number, entry in enumerate(members) if entry.model.parameters or not quotable]
    errors = np.empty((len(members), 0))
    for block in _squared_errors(members, mle, data, times, seed):
        errors = np.hstack([errors, block])
        if default is not None and _is_settled(errors, default, rivals):
            break
    for entry, own in zip(members, errors, strict=True):
        average = Average.of(own)
        entry.imse, entry.imse_se = float(average.mean), float(average.error)
        if (lost := np.isnan(own).mean()) > _EXTRA_FAILURES:
            entry.notes.append(
                f"Could not fit {lost:.0%} of the simulated samples, which its error leaves out."
            )
    ranked = np.argsort([entry.imse for entry in members], kind="stable")
    if default is None:
        return members[ranked[0]]
    for number in ranked:
        gain = Average.of(errors[default] - errors[number])
        reliable = np.isnan(errors[number]).mean() <= np.isnan(errors[default]).mean() + _EXTRA_FAILURES
        if (
            number in rivals
            and reliable
            and gain.mean > max(_GAIN * members[default].imse, _ERRORS * gain.error)
        ):
            return members[number]
    return members[default]
