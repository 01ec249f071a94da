"""Fit each method to the data, and keep what it had to say."""

from __future__ import annotations

import copy
import warnings
from collections.abc import Iterator, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from lifelines_ext._types import Array
from lifelines_ext.core.custom.estimates import check_estimator, is_plain_fitter
from lifelines_ext.core.custom.faults import reason_for
from lifelines_ext.core.custom.fitter import CustomEstimator
from lifelines_ext.core.family import Family
from lifelines_ext.core.fit import Fit
from lifelines_ext.core.fitters.access import (
    FIT_ERRORS,
    model_of,
    parameter_names,
    presenting,
    survival_at,
    unfitted_copy,
)
from lifelines_ext.core.quiet import quiet
from lifelines_ext.core.samples import settings
from lifelines_ext.core.samples.data import Data
from lifelines_ext.exceptions import BiasedEstimatorWarning, Note, first_sentence
from lifelines_ext.lifetimes.average.fitters import members_of
from lifelines_ext.lifetimes.kaplan_meier.fitters.product_limit import ProductLimitFitter, as_ours
from lifelines_ext.lifetimes.kaplan_meier.models import TURNBULL
from lifelines_ext.report.findings import KAPLAN_MEIER, Entry

_MOST_CHECKPOINTS = 5000


class Request(NamedTuple):
    """The checked arguments of `compare` that apply to any kind of data.

    `fitters` None asks for the usual.
    """

    fitters: Mapping[Any, Any] | Sequence[Any] | None
    times: Array | None
    seed: int
    alpha: float | None
    time_unit: str | None = None
    shape: tuple[float, float] | None = None  # a known one has equal ends
    percent: float = 10  # the one B-life of a brief comparison


class Trials(NamedTuple):
    """Samples simulated like the data, and the times at which estimates from them are scored."""

    samples: Iterator[Any]
    grid: Array


class ComparedData(Data):
    """What the steps that all comparisons share ask of their kind of data."""

    def reason_to_skip(self, fitter: Any) -> str | None:
        """Why a method cannot be tried on these data, if it cannot."""
        raise NotImplementedError

    def rows_for(self, fitter: Any) -> tuple[Any, Any]:
        """The sample and the batch that a method is fitted to."""
        return self.sample, self.batch

    def mle_fitter(self, family: Family) -> Any:
        """For the families that have other estimators too, and so may be listed without their MLE."""
        raise NotImplementedError

    def trials(self, population: Any, count: int, seed: int) -> Trials | None:
        """So many samples from a fitted curve, or None if the data do not show their design."""
        raise NotImplementedError

    def trials_in_full(self, population: Any, count: int, seed: int) -> Trials | None:
        """The same with every unit or period, for an estimator that is given durations and events alone."""
        raise NotImplementedError


def _fit_foreign(fitter: Any, label: str, sample: Any) -> list[Note]:
    """Code that is not ours can only warn."""
    given = {name: getattr(sample, name, None) for name in ("entry", "weights", "exposure")}
    with quiet(), warnings.catch_warnings(record=True, action="always") as caught:
        method, second = (
            (fitter.fit, sample.observed)
            if sample.upper is None
            else (fitter.fit_interval_censoring, sample.upper)
        )
        try:
            method(sample.time, second, label=label, **{k: v for k, v in given.items() if v is not None})
        except Exception as error:  # A user's code may raise anything. It becomes the method's note.
            raise ValueError(reason_for(error)) from error
    return [Note(str(warning.message), warning.category) for warning in caught]


def _aicc(log_likelihood: float, parameters: int, n: float) -> float:
    """Akaike's criterion with its small-sample term: -2 log L + 2 k n / (n - k - 1)."""
    if n <= parameters + 1:
        return np.inf
    return -2 * log_likelihood + 2 * parameters * n / (n - parameters - 1)


def fit_entry(name: Any, fitter: Any, data: ComparedData) -> Entry:
    """Fit one method. Its errors and warnings become notes, and stop nothing."""
    entry = Entry(name, model_of(fitter))
    if reason := data.reason_to_skip(fitter):
        entry.notes.append(reason)
        return entry
    sample, batch = data.rows_for(fitter)
    try:
        if entry.model is None:
            notes = _fit_foreign(fitter, str(name), sample)
        else:
            fit = Fit.of(entry.model, sample, batch)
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
        entry.notes.append("Not one of this package's methods, so never recommended.")
    elif not entry.fit.is_consistent:
        entry.notes.append("Biased low by design; never recommended.")
    if size := len(entry.model.parameters if entry.model else parameter_names(fitter)):
        entry.aicc = _aicc(entry.fit.log_likelihood if entry.fit else fitter.log_likelihood_, size, data.n)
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


def _own_copy(name: Any, given: Any) -> Any:
    if is_plain_fitter(given):
        return unfitted_copy(name, as_ours(given))
    return (
        copy.copy(given)
        if isinstance(given, CustomEstimator)
        else CustomEstimator(check_estimator(name, given))
    )


def by_name(
    fitters: Mapping[Any, Any] | Sequence[Any], alpha: float | None, reference: str
) -> dict[Any, Any]:
    """Copies of the fitters, with Kaplan-Meier or Turnbull first."""
    if not isinstance(fitters, Mapping | Sequence):
        raise ValueError(f"`fitters` must be a dict or a list of fitters; got {fitters!r}.")
    named: dict[Any, Any] = {reference: ProductLimitFitter(interval="beta")}
    for key, given in fitters.items() if isinstance(fitters, Mapping) else enumerate(fitters):
        fitter = _own_copy(key, given)
        label = getattr(model_of(fitter), "label", type(fitter).__name__)
        name = key if isinstance(fitters, Mapping) else fitter.label or label
        if name in (KAPLAN_MEIER, reference) and label == KAPLAN_MEIER:
            named[reference].alpha = fitter.alpha
        elif named.setdefault(name, fitter) is not fitter:
            raise ValueError(f"Two `fitters` are named {name!r}. Pass a dict with a name for each.")
    for fitter in list(named.values()):
        for member in members_of(fitter):
            named.setdefault(*member)
    if alpha is not None:
        for fitter in named.values():
            fitter.alpha = settings.fraction("alpha", alpha)
    return named


def reference_name(data: Data) -> str:
    return TURNBULL if data.is_inspected else KAPLAN_MEIER


def fit_entries(
    fitters: Mapping[Any, Any] | Sequence[Any], alpha: float | None, data: ComparedData
) -> list[Entry]:
    """An entry for each method. The first is the curve that assumes no model."""
    named = by_name(fitters, alpha, reference_name(data))
    return [fit_entry(name, fitter, data) for name, fitter in named.items()]


def family_mles(entries: list[Entry], data: ComparedData) -> dict[Family, Entry]:
    """The maximum-likelihood fit of each family that has an eligible method."""
    mles, eligible = {}, [entry for entry in entries if entry.is_eligible]
    for family in dict.fromkeys(entry.family for entry in eligible):
        listed = [entry for entry in eligible if entry.family is family and entry.model.is_mle]
        mle = (
            min(listed, key=lambda entry: entry.aicc)
            if listed
            else fit_entry(f"{family.name} MLE", data.mle_fitter(family), data)
        )
        if mle.fit is not None:
            mles[family] = mle
    if not mles and entries[0].fitter is None:
        raise ValueError(
            "No method could be fitted. " + " ".join(f"{e.name}: {' '.join(e.notes)}" for e in entries)
        )
    return mles


def method_summary(entries: list[Entry], data: Data) -> pd.DataFrame:
    """The table of methods, with each one's largest distance from the curve that assumes no model."""
    if entries[0].fitter is not None:
        points = np.concatenate(checkpoints(data))
        observed = entries[0].fit.curves.survival(points)[0]
        for entry in entries:
            if entry.fitter is not None:
                entry.distance = float(np.abs(conditional_survival(entry, points, data) - observed).max())
    rows = [
        {
            "family": entry.family.name if entry.family else "",
            "parameters": entry.parameters,
            "AICc": entry.aicc,
            "p_value": entry.p_value,
            "km_distance": entry.distance,
            "imse": entry.imse,
            "imse_se": entry.imse_se,
            "note": " ".join(entry.notes),
        }
        for entry in entries
    ]
    return pd.DataFrame(rows, pd.Index([entry.name for entry in entries], name="method", tupleize_cols=False))


def fitted_by_name(entries: list[Entry]) -> dict[Any, Any]:
    return {entry.name: entry.fitter for entry in entries if entry.fitter is not None}
