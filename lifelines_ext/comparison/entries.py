"""Fit each method to the data, and keep what it had to say."""

from __future__ import annotations

import warnings
from typing import Any

import numpy as np
from lifelines.fitters import ParametricUnivariateFitter

from lifelines_ext._types import Array
from lifelines_ext.distributions.curves import quiet
from lifelines_ext.exceptions import BiasedEstimatorWarning, Note, first_sentence
from lifelines_ext.fitters.access import (
    FIT_ERRORS,
    declared_model,
    is_ours,
    model_of,
    parameter_names,
    presenting,
    survival_at,
)
from lifelines_ext.fitters.counts import CountFitter
from lifelines_ext.models.counts import POISSON_TREND
from lifelines_ext.models.fit import Fit
from lifelines_ext.models.model import Model
from lifelines_ext.report.findings import LARGE, Entry
from lifelines_ext.samples.data import Data

_MOST_CHECKPOINTS = 5000


def _reason_to_skip(model: Model | None, data: Data) -> str | None:
    if data.is_inspected and not (model and model.takes_intervals):
        return "Needs exact failure times."
    if model and model.mission is not None:
        if data.counts is None:
            return 'It takes counts: pass kind="counts".'
        if model.mission != data.mission:
            return f"Its mission is not {data.mission:g}."
        if model.family is POISSON_TREND and (data.counts.case_weights != 1).any():
            return "Weighted rows have no order in time."
    elif data.lifetimes is None:
        return "It needs every period's exposure to equal the mission."
    elif data.counts is not None and model and not model.is_step:
        return "It takes lifetimes, not counts."
    if model and model.mixture and model.mixture.weight is None and data.size > LARGE:
        return "Skipped: with this many failures its bootstrap gains nothing on the MLE."
    return None


def _fit_foreign(fitter: Any, label: str, data: Data) -> list[Note]:
    """Code that is not ours can only warn."""
    sample = data.sample if isinstance(fitter, CountFitter) else data.lifetimes
    given = {name: getattr(sample, name, None) for name in ("entry", "weights", "exposure")}
    with quiet(), warnings.catch_warnings(record=True, action="always") as caught:
        method, second = (
            (fitter.fit, sample.observed)
            if sample.upper is None
            else (fitter.fit_interval_censoring, sample.upper)
        )
        method(sample.time, second, label=label, **{k: v for k, v in given.items() if v is not None})
    return [Note(str(warning.message), warning.category) for warning in caught]


def fit_entry(name: Any, fitter: Any, data: Data) -> Entry:
    """Fit one method. Its errors and warnings become notes, and stop nothing."""
    entry = Entry(name, model_of(fitter))
    takes_anything = (
        isinstance(fitter, ParametricUnivariateFitter) and not is_ours(fitter) and data.is_inspected
    )
    if not takes_anything and (reason := _reason_to_skip(declared_model(fitter), data)):
        entry.notes.append(reason)
        return entry
    try:
        if entry.model is None:
            notes = _fit_foreign(fitter, str(name), data)
        else:
            of_counts = entry.model.mission is not None
            fit = Fit.of(
                entry.model,
                *((data.sample, data.batch) if of_counts else (data.lifetimes, data.lifetime_batch)),
            )
            notes, entry.fit = fit.review(), fit
            fitter = presenting(fitter, fit, str(name))
    except FIT_ERRORS as error:
        entry.notes.append(f"Not fitted. {first_sentence(error)}")
        return entry
    entry.fitter = fitter
    entry.notes += dict.fromkeys(
        first_sentence(n.message) for n in notes if n.category is not BiasedEstimatorWarning
    )
    if entry.model is None:
        entry.notes.append("Not one of this package's methods, so shown but not judged.")
    elif not entry.fit.is_consistent:
        entry.notes.append("Biased low by design; never recommended.")
    elif entry.family is POISSON_TREND:
        entry.notes.append("For the next period, taking the rows as in time order.")
    if size := len(entry.model.parameters if entry.model else parameter_names(fitter)):
        value = entry.fit.log_likelihood if entry.fit else fitter.log_likelihood_
        entry.aicc = -2 * value + 2 * size * data.n / (data.n - size - 1) if data.n > size + 1 else np.inf
    return entry


def checkpoints(data: Data) -> tuple[Array, Array]:
    """Observed times at which to set a curve beside Kaplan-Meier's, and the instants just before them."""
    time = data.lifetime_batch.time[0]
    time = np.union1d(time, data.batch.upper) if data.is_inspected else time
    time = time[:: -(-len(time) // _MOST_CHECKPOINTS)]
    return time, time if data.is_inspected else np.nextafter(time, 0)


@quiet()
def conditional_survival(entry: Entry, times: Array, data: Data) -> Array:
    """R(t), given survival to the first entry, which is all that Kaplan-Meier can estimate."""
    ages = np.append(data.lifetime_batch.first_entry, times)
    survival = entry.fit.curves.survival(ages)[0] if entry.fit else survival_at(entry.fitter, ages)
    return survival[1:] / (survival[0] if ages[0] else 1.0)
