"""Fit every method to one data set, and say which to trust."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd
from lifelines.exceptions import ConvergenceError

from lifelines_ext._types import Array, Column
from lifelines_ext.comparison.contest import choose_estimator
from lifelines_ext.comparison.entries import checkpoints, conditional_survival, fit_entry
from lifelines_ext.comparison.families import (
    Judge,
    averaged,
    choose_family,
    choose_flexible,
    failure_rate_trend,
    family_mles,
)
from lifelines_ext.comparison.methods import count_methods, flexible_methods, lifetime_methods
from lifelines_ext.comparison.plans import add_plans, check_costs
from lifelines_ext.comparison.result import Comparison
from lifelines_ext.exceptions import collected_notes, first_sentence
from lifelines_ext.fitters.access import model_of, unfitted_copy
from lifelines_ext.fitters.average import members_of
from lifelines_ext.fitters.modes import FailureModesFitter
from lifelines_ext.fitters.steps import ProductLimitFitter
from lifelines_ext.models.model import TURNBULL
from lifelines_ext.report import wording
from lifelines_ext.report.findings import KAPLAN_MEIER, LEVEL, Entry
from lifelines_ext.samples import columns, settings
from lifelines_ext.samples.causes import failed_by_cause
from lifelines_ext.samples.counts import check_counts
from lifelines_ext.samples.data import Data
from lifelines_ext.samples.lifetimes import Lifetimes, check_intervals, check_lifetimes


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
    upper_bound: Column = None,
    modes: Column = None,
    average: bool = True,
    forecast: Column = None,
    costs: Sequence[float] | None = None,
) -> Comparison:
    """Set every method beside Kaplan-Meier, and recommend one.

    The answer, `reliability` and `b_lives`, weighs the families by their support in the data, so its limits
    allow for not knowing the model. One method is also recommended, for its parameters. Its family is the
    Weibull, unless another is clearly better supported; if none passes a fit test, the answer is
    Kaplan-Meier. Its estimator is maximum likelihood, unless another has a clearly lower IMSE on samples
    simulated at the data's own size and censoring.

    Parameters
    ----------
    durations, event_observed, entry, weights : array-like
        As for `fit`. With ``kind="counts"``, `durations` holds the failures in each period.
    fitters : dict or list of unfitted fitters, optional
        By default, every method of the papers. Kaplan-Meier is always added, and only the families listed
        are weighed. Fitters from outside this package are shown, but not recommended.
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
    upper_bound : array-like, optional
        For inspection data: each unit failed after its entry in `durations` and by this age. Equal bounds are
        an exact failure, and ``np.inf`` a survivor. The reference curve is then Turnbull's.
    modes : array-like, optional
        The cause of each failure. The result then has a section on the causes.
    average : bool, default True
        False takes the answer from the recommended method alone, as if its family were known to be right.
    forecast : float or array-like, optional
        Horizons for which to add the answer's `forecast` of the failures among the survivors.
    costs : two floats, optional
        Of a planned replacement and of a failure. Adds the answer's `replacement_age`.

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
    horizons = None if forecast is None else columns.finite_points("forecast", forecast)
    prices = None if costs is None else check_costs(costs)
    if kind == "counts" and not (horizons is None and prices is None):
        raise ValueError("`forecast` and `costs` need lifetimes. For counts, see the result's `spares`.")
    if modes is not None and (kind != "lifetimes" or upper_bound is not None):
        raise ValueError("`modes` needs exact or right-censored lifetimes, not counts or inspections.")
    if modes is not None and event_observed is None:
        event_observed = failed_by_cause(modes, durations)
    if settings.choice("kind", kind, ("lifetimes", "counts")) == "counts":
        if upper_bound is not None:
            raise ValueError("`upper_bound` does not apply to counts.")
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
        data = Data(
            check_lifetimes(durations, event_observed, entry, weights)
            if upper_bound is None
            else check_intervals(durations, upper_bound, event_observed, entry, weights)
        )
    by_default = fitters is None
    if fitters is None:
        fitters = (
            lifetime_methods(seed, times) if data.counts is None else count_methods(data.mission, prior_rate)
        )
    elif prior_rate is not None:
        raise ValueError(
            "With your own `fitters`, put a PoissonShrinkageFitter among them in place of `prior_rate`."
        )
    named = _by_name(fitters, alpha, TURNBULL if data.is_inspected else KAPLAN_MEIER)
    entries = [fit_entry(name, fitter, data) for name, fitter in named.items()]
    comparison = _verdict(entries, data, times, seed, average, by_default)
    add_plans(comparison, data, horizons, prices)
    if modes is not None:
        causes = FailureModesFitter(alpha=comparison.answer.alpha)
        try:
            with collected_notes() as notes:
                comparison.modes = causes.fit(
                    durations, event_observed, entry=entry, weights=weights, modes=modes
                )
            comparison.cautions += [note.message for note in notes]
        except ConvergenceError as error:
            comparison.cautions.append(f"The causes could not be told apart. {first_sentence(error)}")
    return comparison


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


def _by_name(
    fitters: Mapping[Any, Any] | Sequence[Any], alpha: float | None, reference: str
) -> dict[Any, Any]:
    """Copies of the fitters, with Kaplan-Meier or Turnbull first."""
    if not isinstance(fitters, Mapping | Sequence):
        raise ValueError(f"`fitters` must be a dict or a list of fitters; got {fitters!r}.")
    named: dict[Any, Any] = {reference: ProductLimitFitter(interval="beta")}
    for key, given in fitters.items() if isinstance(fitters, Mapping) else enumerate(fitters):
        fitter = unfitted_copy(key, given)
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


def _default_times(fitter: Any, data: Data) -> Array:
    """A few round times across the failures, or counts across the fitted range."""
    if data.counts is not None:
        levels = fitter.percentile([0.9, 0.5, 0.1, 0.01])
        return np.unique(np.append(0.0, levels[np.isfinite(levels)]))
    (first, last), end = data.failure_span, data.last_seen
    if not last:
        return np.zeros(1)
    if first == last:
        first, last = first / 5, min(2 * last, end)
    if last > 100 * first:
        times = np.outer(10 ** np.arange(np.floor(np.log10(first)), np.log10(last) + 1), [1, 3]).ravel()
        times = times[(times > first / 3) & (times < 3 * last)]
        times = times[(len(times) - 1) % -(-len(times) // 8) :: -(-len(times) // 8)]
    else:
        steps = np.array([1, 2, 5, 10]) * 10 ** np.floor(np.log10((last - first) / 6))
        step = steps[np.argmax(steps >= (last - first) / 6)]
        times = step * np.arange(np.floor(first / step + 1e-9), np.ceil(last / step - 1e-9) + 1)
        times[0] = times[0] or 10 ** np.floor(np.log10(first))
    return np.unique([float(f"{time:.12g}") if time <= max(end, last) else max(end, last) for time in times])


def _verdict(
    entries: list[Entry], data: Data, times: Array | None, seed: int, average: bool, by_default: bool
) -> Comparison:
    reference = entries[0]
    mles = family_mles(entries, data)
    if not mles and reference.fitter is None:
        raise ValueError(
            "No method could be fitted. " + " ".join(f"{e.name}: {' '.join(e.notes)}" for e in entries)
        )
    blend = averaged(mles, data) if mles and data.counts is None and data.failures > 1 else None
    judge = Judge(entries, data, seed)
    verdict = choose_family(mles, judge)
    if by_default and mles and data.counts is None and (verdict.mle is None or verdict.mle.p_value < LEVEL):
        methods = flexible_methods(reference.fitter.alpha)
        flexible = [fit_entry(name, fitter, data) for name, fitter in methods.items()]
        entries += flexible
        verdict = choose_flexible(flexible, mles, judge) or verdict
    judge.test_the_rest(mles.values())
    if data.counts is None:
        verdict.trend = failure_rate_trend(verdict, mles, data)
    chosen = (
        reference
        if verdict.mle is None
        else choose_estimator(entries, verdict.mle, data, times, seed, by_default)
    )
    blend = blend if average and verdict.mle is not None and verdict.ground != "bend" else None
    answer = blend or chosen.fitter
    answer.alpha = chosen.fitter.alpha

    fitted = [entry for entry in entries if entry.fitter is not None]
    if reference.fitter is not None:
        points = np.concatenate(checkpoints(data))
        observed = reference.fit.curves.survival(points)[0]
        for entry in fitted:
            entry.distance = float(np.abs(conditional_survival(entry, points, data) - observed).max())

    with collected_notes() as caught:
        reliability = answer.reliability(_default_times(answer, data) if times is None else times)
        lives = answer.b_life([10, 50] if data.counts is None else [90, 95, 99])
    opening = wording.failure_rate(verdict, data)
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
        reason=f"{opening} {wording.reason(chosen, verdict, data)}".strip(),
        average=blend,
        failure_rate=opening,
        cautions=wording.cautions(entries, verdict, data, reliability, lives)
        + [note.message for note in caught],
        shortcuts=wording.shortcuts(data),
        reliability=reliability,
        b_lives=lives,
        description=wording.describe_data(data),
        mission=None if data.counts is None else data.mission,
        random_state=seed,
    )
