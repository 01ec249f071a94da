"""Fit every method to one data set, and say which to trust."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from lifelines_ext._types import Array, Column
from lifelines_ext.comparison.contest import choose_estimator
from lifelines_ext.comparison.entries import checkpoints, conditional_survival, fit_entry
from lifelines_ext.comparison.families import judge_families
from lifelines_ext.comparison.methods import count_methods, lifetime_methods
from lifelines_ext.comparison.result import Comparison
from lifelines_ext.exceptions import collected_notes
from lifelines_ext.fitters.access import model_of, unfitted_copy
from lifelines_ext.fitters.steps import ProductLimitFitter
from lifelines_ext.report import wording
from lifelines_ext.report.findings import KAPLAN_MEIER, Entry
from lifelines_ext.samples import columns, settings
from lifelines_ext.samples.counts import check_counts
from lifelines_ext.samples.data import Data
from lifelines_ext.samples.lifetimes import Lifetimes, check_lifetimes


def compare(
    durations: Column,
    event_observed: Column = None,
    entry: Column = None,
    weights: Column = None,
    fitters: Mapping[Any, Any] | Sequence[Any] | None = None,
    times: Column = None,
    random_state: Any = 0,
    *,
    kind: str = "lifetimes",
    exposure: Column = None,
    mission: float | None = None,
    prior_rate: float | None = None,
    alpha: float | None = None,
) -> Comparison:
    """Set every method beside Kaplan-Meier, and recommend one.

    First the family is chosen: the lowest AICc among those that pass a bootstrap Anderson-Darling test
    at 5%, or Kaplan-Meier if none does. Then the estimator within it: maximum likelihood, unless another
    has a clearly lower IMSE on samples simulated at the data's own size and censoring.

    Parameters
    ----------
    durations, event_observed, entry, weights : array-like
        As for `fit`. With ``kind="counts"``, `durations` holds the failures in each period.
    fitters : dict or list of unfitted fitters, optional
        By default, every method of the papers. Kaplan-Meier is always added. Fitters from outside
        this package are shown, but not recommended.
    times : array-like, optional
        Where R(t) matters to you: it is reported and scored there. By default, the observed range.
    random_state : int, numpy.random.Generator or None, default 0
    kind : {"lifetimes", "counts"}
    exposure : float or array-like, optional
        For counts: each period's operating time.
    mission : float, optional
        For counts: the exposure that the answer refers to. By default the periods' common one, or else 1.
    prior_rate : float, optional
        For counts: adds shrinkage towards this rate to the default methods.
    alpha : float, optional
        Limits have confidence 1 - alpha. By default, each fitter's own: 0.05.

    Returns
    -------
    Comparison

    Examples
    --------
    >>> from lifelines_ext import compare, datasets
    >>> comparison = compare(datasets.load_wool_factory()["days"], times=[4])
    >>> comparison.reliability.round(1)["estimate"].item()
    0.9
    """
    seed = settings.seed("random_state", random_state)
    times = None if times is None else columns.finite_points("times", times)
    if settings.choice("kind", kind, ("lifetimes", "counts")) == "counts":
        if entry is not None:
            raise ValueError(
                "`entry` does not apply to counts. Give each period's time at risk as `exposure`."
            )
        data = _count_data(durations, event_observed, exposure, weights, mission)
    else:
        if not (exposure is None and mission is None and prior_rate is None):
            raise ValueError(
                '`exposure`, `mission` and `prior_rate` apply to counts. Pass kind="counts" with them.'
            )
        data = Data(check_lifetimes(durations, event_observed, entry, weights))
    if fitters is None:
        fitters = (
            lifetime_methods(seed, times) if data.counts is None else count_methods(data.mission, prior_rate)
        )
    elif prior_rate is not None:
        raise ValueError(
            "With your own `fitters`, put a PoissonShrinkageFitter among them in place of `prior_rate`."
        )
    entries = [fit_entry(name, fitter, data) for name, fitter in _by_name(fitters, alpha).items()]
    return _verdict(entries, data, times, seed)


def _count_data(
    counts: Column, event_observed: Column, exposure: Column, weights: Column, mission: float | None
) -> Data:
    sample = check_counts(counts, event_observed, exposure, weights)
    used = sample.take(sample.exposures > 0)
    common = used.exposures[0] if np.ptp(used.exposures) == 0 else None
    mission = float(common or 1.0) if mission is None else settings.positive("mission", mission)
    return Data(
        Lifetimes(used.time, used.observed, used.weights) if common == mission else None, sample, mission
    )


def _by_name(fitters: Mapping[Any, Any] | Sequence[Any], alpha: float | None) -> dict[Any, Any]:
    """Copies of the fitters, with Kaplan-Meier first."""
    if not isinstance(fitters, Mapping | Sequence):
        raise ValueError(f"`fitters` must be a dict or a list of fitters; got {fitters!r}.")
    named: dict[Any, Any] = {KAPLAN_MEIER: ProductLimitFitter()}
    for key, given in fitters.items() if isinstance(fitters, Mapping) else enumerate(fitters):
        fitter = unfitted_copy(key, given)
        label = getattr(model_of(fitter), "label", type(fitter).__name__)
        name = key if isinstance(fitters, Mapping) else fitter.label or label
        if name in named and not name == label == KAPLAN_MEIER:
            raise ValueError(f"Two `fitters` are named {name!r}. Pass a dict with a name for each.")
        named[name] = fitter
    if alpha is not None:
        for fitter in named.values():
            fitter.alpha = settings.fraction("alpha", alpha)
    return named


def _default_times(fitter: Any, data: Data) -> Array:
    """A few round times within the data, or counts across the fitted range."""
    if data.counts is not None:
        levels = fitter.percentile([0.9, 0.5, 0.1, 0.01])
        return np.unique(np.append(0.0, levels[np.isfinite(levels)]))
    last = data.batch.time[0, -1]
    if not last:
        return np.zeros(1)
    early = min(last, fitter.percentile(0.1)) or last
    steps = np.array([1, 2, 5, 10]) * 10 ** np.floor(np.log10(early / 7))
    step = steps[np.argmax(steps >= early / 7)]
    return np.array([float(f"{time:.12g}") for time in step * np.arange(1, early / step + 1e-9)])


def _verdict(entries: list[Entry], data: Data, times: Array | None, seed: int) -> Comparison:
    reference = entries[0]
    fitted = [entry for entry in entries if entry.fitter is not None]
    if reference.fitter is not None:
        points = np.concatenate(checkpoints(data))
        observed = reference.fit.curves.survival(points)[0]
        for entry in fitted:
            entry.distance = float(np.abs(conditional_survival(entry, points, data) - observed).max())
    families = judge_families(entries, reference, data, seed)
    family = next((family for family in families if family.fits), None)
    if family is None and reference.fitter is None:
        if not families:
            raise ValueError(
                "No method could be fitted. " + " ".join(f"{e.name}: {' '.join(e.notes)}" for e in entries)
            )
        family = families[0]
    chosen = reference if family is None else choose_estimator(entries, family, data, times, seed)
    with collected_notes() as caught:
        reliability = chosen.fitter.reliability(
            _default_times(chosen.fitter, data) if times is None else times
        )
        lives = chosen.fitter.b_life([10, 50] if data.counts is None else [90, 95, 99])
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
    return Comparison(
        summary=pd.DataFrame(
            rows, index=pd.Index([entry.name for entry in entries], name="method", tupleize_cols=False)
        ),
        fitters={entry.name: entry.fitter for entry in fitted},
        recommended_name=chosen.name,
        reason=wording.reason(chosen, family, families, data),
        cautions=wording.cautions(entries, family, data, reliability, lives)
        + [note.message for note in caught],
        shortcuts=wording.shortcuts(data),
        reliability=reliability,
        b_lives=lives,
        description=wording.describe_data(data),
        mission=None if data.counts is None else data.mission,
        random_state=seed,
    )
