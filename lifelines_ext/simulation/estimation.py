"""Apply one estimator to a batch of simulated samples: in one call if it is ours, else in a loop."""

from __future__ import annotations

import dataclasses
from collections import Counter
from typing import Any

import numpy as np
from lifelines.fitters import UnivariateFitter

from lifelines_ext._types import Array
from lifelines_ext.core.custom.estimates import estimate_with, is_plain_fitter, takes
from lifelines_ext.core.custom.faults import reason_for, with_place
from lifelines_ext.core.estimate import Status
from lifelines_ext.core.fit import Fit
from lifelines_ext.core.fitters.access import FIT_ERRORS, is_ours, model_of
from lifelines_ext.core.model import Model
from lifelines_ext.core.quiet import quiet
from lifelines_ext.counts.fitters.base import CountFitter
from lifelines_ext.exceptions import collected_notes, first_sentence


@dataclasses.dataclass
class Outcome:
    """One estimator's results, a row a sample; NaN where it failed.

    `limits` is (2, samples, times), or None if they were not asked for. `first_error` is that of a user's
    own code, in full.
    """

    survival: Array
    parameters: Array
    limits: Array | None
    failures: Counter[str]
    first_error: str = ""


def run_fitter(
    fitter: Any,
    batch: Any,
    times: Array,
    names: list[tuple[str, ...]],
    intervals: bool,
    seed: np.random.SeedSequence,
) -> Outcome:
    """Estimate R at `times`, which may have a row for each sample, and the parameters in `names`."""
    shape = len(batch), times.shape[-1]
    limits = np.full((2, *shape), np.nan) if intervals else None
    outcome = Outcome(np.full(shape, np.nan), np.full((len(batch), len(names)), np.nan), limits, Counter())
    # A complaint about one sample in thousands shows in the scores instead.
    with collected_notes():
        if is_plain_fitter(fitter) and (model := model_of(fitter)):
            _run_batch(model, model.from_simulated(batch), times, names, fitter.alpha / 2, outcome)
        else:
            _run_loop(fitter, batch, np.broadcast_to(times, shape), names, seed, outcome)
    return outcome


def _run_batch(
    model: Model, batch: Any, times: Array, names: list[tuple[str, ...]], tail: float, outcome: Outcome
) -> None:
    estimate = model.method(batch)
    ok = estimate.ok if estimate.status.any() else slice(None)
    curves = estimate.curves.take(ok)
    if len(curves):
        outcome.survival[ok] = curves.survival(times if times.ndim == 1 else times[ok])
        for column, name in enumerate(names):
            outcome.parameters[ok, column] = curves.parameters()[name[0]]
    outcome.failures.update(
        first_sentence(Status(status).message) for status in estimate.status[~estimate.ok]
    )
    if outcome.limits is None:
        return
    for row in np.flatnonzero(estimate.ok).tolist():
        sample = model.sample_type.from_batch(batch, row)
        try:
            fit = Fit(model, sample, sample.to_batch(), estimate.take([row]))
            band = fit.band(times if times.ndim == 1 else times[row], tail)
            outcome.limits[::-1, row] = np.exp(-np.array(band))
        except FIT_ERRORS as error:
            outcome.failures[f"No interval: {first_sentence(error)}"] += 1


def _band_at(fitted: Any, times: Array) -> Array | float:
    """NaN for an estimator that has no limits."""
    if is_ours(fitted):
        return fitted.reliability(times)[["lower", "upper"]].to_numpy().T
    if not isinstance(fitted, UnivariateFitter):
        return np.nan
    if hasattr(fitted, "confidence_interval_survival_function_"):
        band = fitted.confidence_interval_survival_function_
    elif hasattr(fitted, "confidence_interval_"):
        band = fitted.confidence_interval_
        band = band if hasattr(fitted, "survival_function_") else np.exp(-band)
    else:
        return np.nan
    return np.sort(band.reindex(times, method="ffill").to_numpy().T, axis=0)


@quiet()  # also undoes the np.seterr calls of lifelines' Kaplan-Meier
def _run_loop(
    estimator: Any,
    batch: Any,
    times: Array,
    names: list[tuple[str, ...]],
    seed: np.random.SeedSequence,
    outcome: Outcome,
) -> None:
    options: dict[str, Any] = {"rng": np.random.default_rng(seed)} if takes(estimator, "rng") else {}
    if isinstance(estimator, CountFitter):
        options["exposure"] = estimator.mission
    # lifelines finds its limits on the timeline alone.
    needs_timeline = outcome.limits is not None and takes(estimator, "timeline")
    for row, own_times in enumerate(times):
        durations, events = batch.units(row)
        if needs_timeline:
            timeline = np.unique(np.concatenate([[0.0], durations, own_times]))
            options["timeline"] = timeline[int(durations.min() > 0 and own_times.min() > 0) :]
        try:
            found = estimate_with(estimator, durations, events, **options)
            survival, estimates = found.survival(own_times), [found.estimate(*name) for name in names]
        except Exception as error:  # noqa: BLE001  A user's code may raise anything. It is counted and shown.
            outcome.failures[reason_for(error)] += 1
            outcome.first_error = outcome.first_error or with_place(error)
            continue
        outcome.survival[row], outcome.parameters[row] = survival, estimates
        try:
            if outcome.limits is not None:
                outcome.limits[:, row] = _band_at(found.curve, own_times)
        except FIT_ERRORS as error:
            outcome.failures[f"No interval: {first_sentence(error)}"] += 1
