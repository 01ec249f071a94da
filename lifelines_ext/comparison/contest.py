"""The second half of the verdict: which estimator within the chosen family errs least.

The samples come from that family, so they say nothing about any other, and no other takes part.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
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
    """Block by block, each member's integrated squared error on simulated samples; NaN for a failed fit.

    The caller may shorten `members` between blocks.
    """
    world, count = mle.fit.curves, 1500 // mle.family.resample_cost
    # Another seed than the mixed fitter's, whose weight is tuned to its own resamples.
    if data.counts is None:
        plan = plan_of(data.batch, LARGE)
        grid: Array = plan.grid(world)
        samples: Iterator[Any] = resamples(plan, world, count, seed + 1, 150 // mle.family.resample_cost)
    else:
        first, last = world.percentile(np.array([0.99, 0.01]))[0]
        grid = np.unique(np.rint(np.linspace(first, last, 50)))
        samples = _count_samples(world, data.batch, count, seed + 1)
    grid = grid if times is None else times[:: -(-len(times) // 100)]
    for batch in samples:
        with quiet():
            estimates, truth = [entry.fit.refit_method(batch) for entry in members], world.survival(grid)
            errors = [
                np.where(e.ok, np.square(e.curves.survival(grid) - truth).mean(axis=1), np.nan)
                for e in estimates
            ]
        yield np.array(errors)


def _gain(default: Array, own: Array) -> Average:
    """On the samples that both were tried on."""
    return Average.of(default[: len(own)] - own)


def _contest(
    members: list[Entry], mle: Entry, rivals: list[Entry], blocks: Callable[[list[Entry]], Iterator[Array]]
) -> dict[Entry, Array]:
    """Each member's errors. It drops out once more samples could hardly lift its gain to what it needs."""
    errors, running = {entry: np.empty(0) for entry in members}, list(members)
    for block in blocks(running):
        for entry, own in zip(running, block, strict=True):
            errors[entry] = np.append(errors[entry], own)
        if mle in errors:
            needed = _GAIN * Average.of(errors[mle]).mean
            gains = {entry: _gain(errors[mle], errors[entry]) for entry in running if entry in rivals}
            running[:] = [
                mle,
                *(entry for entry, gain in gains.items() if gain.mean + 2 * gain.error > needed),
            ]
            if len(running) == 1:
                break
    return errors


def choose_estimator(
    entries: list[Entry], mle: Entry, data: Data, times: Array | None, seed: int, quotable: bool
) -> Entry:
    """Fill in the family's IMSEs, and return its MLE unless another method is clearly better.

    With `quotable`, only a method that has parameters can win.
    """
    members = [entry for entry in entries if entry.family is mle.family and entry.is_eligible]
    if not can_be_simulated(data) or mle.family is NEGATIVE_BINOMIAL or mle.family.meaning:
        return mle if mle in members else members[0]
    rivals = [entry for entry in members if entry is not mle and (entry.model.parameters or not quotable)]
    errors = _contest(members, mle, rivals, lambda running: _squared_errors(running, mle, data, times, seed))
    for entry, own in errors.items():
        average = Average.of(own)
        # One that dropped out keeps its ratio to the MLE on the samples that it saw.
        seen = Average.of(errors[mle][: len(own)]).mean if mle in errors else 0.0
        scale = Average.of(errors[mle]).mean / seen if seen > 0 else 1.0
        entry.imse, entry.imse_se = float(average.mean * scale), float(average.error * scale)
        if (lost := np.isnan(own).mean()) > _EXTRA_FAILURES:
            entry.notes.append(
                f"Could not fit {lost:.0%} of the simulated samples, which its error leaves out."
            )
    ranked = [members[at] for at in np.argsort([entry.imse for entry in members], kind="stable")]
    if mle not in errors:
        return ranked[0]
    for entry in (entry for entry in ranked if entry in rivals):
        gain = _gain(errors[mle], errors[entry])
        reliable = np.isnan(errors[entry]).mean() <= np.isnan(errors[mle]).mean() + _EXTRA_FAILURES
        if reliable and gain.mean > max(_GAIN * mle.imse, _ERRORS * gain.error):
            return entry
    return mle
