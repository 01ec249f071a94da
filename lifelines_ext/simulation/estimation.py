"""Apply one fitter to a batch of simulated samples: in one call if it is ours, else in a loop."""

from __future__ import annotations

import copy
import dataclasses
from collections import Counter
from typing import Any

import numpy as np

from lifelines_ext._types import Array
from lifelines_ext.core.estimate import Status
from lifelines_ext.core.fit import Fit
from lifelines_ext.core.fitters.access import FIT_ERRORS, is_ours, model_of, survival_at
from lifelines_ext.core.model import Model
from lifelines_ext.core.quiet import quiet
from lifelines_ext.core.samples.lifetimes import Lifetimes
from lifelines_ext.counts.fitters.base import CountFitter
from lifelines_ext.counts.samples import CountBatch
from lifelines_ext.exceptions import collected_notes, first_sentence


@dataclasses.dataclass
class Outcome:
    """One estimator's results, a row a sample; NaN where it failed.

    `limits` is (2, samples, times), or None if they were not asked for.
    """

    survival: Array
    parameters: Array
    limits: Array | None
    failures: Counter[str]


def run_fitter(fitter: Any, batch: Any, times: Array, names: list[str], intervals: bool) -> Outcome:
    """Estimate R at `times`, and the parameters in `names`, for each sample."""
    model = model_of(fitter)
    outcome = Outcome(
        np.full((len(batch), len(times)), np.nan),
        np.full((len(batch), len(names)), np.nan),
        np.full((2, len(batch), len(times)), np.nan) if intervals else None,
        Counter(),
    )
    # A complaint about one sample in thousands shows in the scores instead.
    with collected_notes():
        if model:
            _run_batch(model, model.from_simulated(batch), times, names, fitter.alpha / 2, outcome)
        else:
            _run_loop(fitter, batch, times, names, outcome)
    return outcome


def _run_batch(
    model: Model, batch: Any, times: Array, names: list[str], tail: float, outcome: Outcome
) -> None:
    estimate = model.method(batch)
    ok = estimate.ok if estimate.status.any() else slice(None)
    curves = estimate.curves.take(ok)
    if len(curves):
        outcome.survival[ok] = curves.survival(times)
        for column, name in enumerate(names):
            outcome.parameters[ok, column] = curves.parameters()[name]
    outcome.failures.update(
        first_sentence(Status(status).message) for status in estimate.status[~estimate.ok]
    )
    if outcome.limits is None:
        return
    for row in np.flatnonzero(estimate.ok).tolist():
        sample = model.sample_type.from_batch(batch, row)
        try:
            fit = Fit(model, sample, sample.to_batch(), estimate.take([row]))
            outcome.limits[::-1, row] = np.exp(-np.array(fit.band(times, tail)))
        except FIT_ERRORS as error:
            outcome.failures[f"No interval: {first_sentence(error)}"] += 1


def _band_at(fitted: Any, times: Array) -> Array:
    if is_ours(fitted):
        return fitted.reliability(times)[["lower", "upper"]].to_numpy().T
    if hasattr(fitted, "confidence_interval_survival_function_"):
        band = fitted.confidence_interval_survival_function_
    else:
        band = fitted.confidence_interval_
        band = band if hasattr(fitted, "survival_function_") else np.exp(-band)
    return np.sort(band.reindex(times, method="ffill").to_numpy().T, axis=0)


@quiet()  # also undoes the np.seterr calls of lifelines' Kaplan-Meier
def _run_loop(fitter: Any, batch: Any, times: Array, names: list[str], outcome: Outcome) -> None:
    for row in range(len(batch)):
        options: dict[str, Any] = {}
        if isinstance(batch, CountBatch):
            durations, events = batch.counts[row], batch.observed[row]
            if isinstance(fitter, CountFitter):
                options["exposure"] = fitter.mission
        else:
            sample = Lifetimes.from_batch(batch, row)
            durations, events = (
                np.repeat(a, sample.case_weights.astype(int)) for a in (sample.time, sample.observed)
            )
        if outcome.limits is not None:
            options["timeline"] = np.unique(np.concatenate([[0.0], durations, times]))[
                int(durations.min() > 0 and times.min() > 0) :
            ]
        fitted = copy.deepcopy(fitter)
        try:
            fitted.fit(durations, events, **options)
        except FIT_ERRORS as error:
            outcome.failures[first_sentence(error)] += 1
            continue
        survival = survival_at(fitted, times)
        if np.isnan(survival).any():
            outcome.failures["The estimate is NaN."] += 1
            continue
        outcome.survival[row], outcome.parameters[row] = survival, [getattr(fitted, name) for name in names]
        if outcome.limits is not None:
            outcome.limits[:, row] = _band_at(fitted, times)
