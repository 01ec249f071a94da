"""A user's own estimators, in the contest of the chosen family."""

from __future__ import annotations

import math
import warnings
from typing import Any

import numpy as np
from lifelines.fitters import ParametricUnivariateFitter

from lifelines_ext._types import Array
from lifelines_ext.comparison.entries import ComparedData
from lifelines_ext.core.custom.estimates import estimate_with, takes
from lifelines_ext.core.custom.fitter import CustomEstimator
from lifelines_ext.core.monte_carlo import Average
from lifelines_ext.core.quiet import quiet
from lifelines_ext.counts.fitters.base import CountFitter
from lifelines_ext.report.findings import LARGE, Entry

# They run in a loop, and one of lifelines' parametric fits takes as long as a whole contest of ours.
_SAMPLES, _SLOW_SAMPLES = 300, 30
_MOST_UNITS = 100_000


def _errors(fitter: Any, batch: Any, grid: Array, truth: Array, rng: np.random.Generator) -> Array:
    """Each sample's integrated squared error, or NaN."""
    estimator = fitter.estimator if isinstance(fitter, CustomEstimator) else fitter
    options: dict[str, Any] = {"rng": rng} if takes(estimator, "rng") else {}
    options |= {"exposure": fitter.mission} if isinstance(fitter, CountFitter) else {}
    errors = np.full(len(batch), np.nan)
    # What it has to say of the user's own data is among its notes already.
    with warnings.catch_warnings(action="ignore"):
        for row in range(len(batch)):
            try:
                survival = estimate_with(estimator, *batch.units(row), **options).survival(grid)
            except Exception:  # noqa: BLE001  A user's code may raise anything. The note counts these.
                continue
            errors[row] = np.square(survival - truth).mean()
    return errors


@quiet()
def _score(entry: Entry, mle: Entry, data: ComparedData, times: Array | None, seed: int) -> None:
    count = _SLOW_SAMPLES if isinstance(entry.fitter, ParametricUnivariateFitter) else _SAMPLES
    is_small = data.failures and data.size <= LARGE and data.n <= _MOST_UNITS
    if not is_small or (trials := data.trials_in_full(mle.fit.curves, count, seed + 1)) is None:
        entry.notes.append("Not scored: samples like these data cannot be simulated for it.")
        return
    grid = trials.grid if times is None else times[:: math.ceil(len(times) / 100)]
    truth, rng, pairs = mle.fit.curves.survival(grid)[0], np.random.default_rng(seed), []
    for batch in trials.samples:
        refit = mle.fit.refit_method(batch)
        default = np.where(refit.ok, np.square(refit.curves.survival(grid) - truth).mean(axis=1), np.nan)
        pairs.append(np.column_stack([default, _errors(entry.fitter, batch, grid, truth, rng)]))
    errors = np.concatenate(pairs)
    if lost := np.isnan(errors[:, 1]).mean():
        entry.notes.append(f"Could not fit {lost:.0%} of the simulated samples, which its error leaves out.")
    if np.isnan(mle.imse):
        average = Average.of(errors[:, 0])
        mle.imse, mle.imse_se = float(average.mean), float(average.error)
    default, own = errors[~np.isnan(errors).any(axis=1)].T
    if len(own) > 1:
        # Its ratio to the MLE on the same samples is far surer than its own mean.
        ratio = own.mean() / default.mean()
        ratio_error = Average.of(own - ratio * default).error / default.mean()
        entry.imse, entry.imse_se = ratio * mle.imse, math.hypot(ratio_error * mle.imse, ratio * mle.imse_se)


def score_outsiders(
    entries: list[Entry], mle: Entry, data: ComparedData, times: Array | None, seed: int
) -> None:
    """Fill in the IMSE of each fitted method that is not one of ours."""
    for entry in entries:
        if entry.model is None and entry.fitter is not None:
            _score(entry, mle, data, times, seed)
