"""Compare the methods on one sample of lifetimes."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

from lifelines.exceptions import ConvergenceError

from lifelines_ext._types import Column
from lifelines_ext.comparison.contest import choose_estimator
from lifelines_ext.comparison.entries import (
    Request,
    family_mles,
    fit_entries,
    fit_entry,
    fitted_by_name,
    method_summary,
)
from lifelines_ext.comparison.lifetimes.data import LifetimeData
from lifelines_ext.comparison.lifetimes.families import (
    LifetimeJudge,
    averaged,
    choose_family,
    choose_flexible,
    shape_limits,
    weibull_fit,
)
from lifelines_ext.comparison.lifetimes.methods import flexible_methods, lifetime_methods
from lifelines_ext.comparison.lifetimes.rounding import Readings, coarse_readings
from lifelines_ext.comparison.lifetimes.shape import (
    entry_with_shape,
    is_wide_for_want_of_a_shape,
    shape_is_unknowable,
)
from lifelines_ext.comparison.lifetimes.times import default_times
from lifelines_ext.comparison.lifetimes.trend import ends_in_steep_wear, failure_rate_trend
from lifelines_ext.comparison.outsiders import score_outsiders
from lifelines_ext.comparison.result import Comparison
from lifelines_ext.core.family import Family
from lifelines_ext.exceptions import collected_notes, first_sentence
from lifelines_ext.lifetimes.bayesian.fitters import contradiction
from lifelines_ext.lifetimes.modes.fitters import FailureModesFitter
from lifelines_ext.lifetimes.weibull.models import EXPONENTIAL, WEIBULL
from lifelines_ext.report.findings import LARGE, LEVEL, Entry, Verdict
from lifelines_ext.report.lifetimes.rate import RateFinding
from lifelines_ext.report.lifetimes.shape import SHAPE_WOULD_NARROW, misfit_words, without_a_shape
from lifelines_ext.report.lifetimes.wording import (
    describe_lifetimes,
    lifetime_cautions,
    lifetime_reason,
)
from lifelines_ext.report.wording import shortcuts


def choose_model(
    entries: list[Entry],
    mles: dict[Family, Entry],
    judge: LifetimeJudge,
    readings: Readings | None,
    data: LifetimeData,
    request: Request,
) -> Verdict:
    """The family to quote. If the usual ones are in doubt, the models that bend join `entries`."""
    if request.fitters is None and shape_is_unknowable(data):
        return Verdict(None, ground="no shape")
    verdict = choose_family(mles, judge, readings.fits if readings else [])
    verdict.coarse_step = readings.step if readings else None
    is_in_doubt = verdict.mle is None or verdict.mle.p_value < LEVEL
    if is_in_doubt and mles and request.fitters is None:
        methods = flexible_methods(entries[0].fitter.alpha)
        flexible = [fit_entry(name, fitter, data) for name, fitter in methods.items()]
        entries += flexible
        if bent := choose_flexible(flexible, mles, judge):
            verdict.mle, verdict.ground = bent, "bend"
    return verdict


def reaveraged(average: Any, mles: dict[Family, Entry], flexible: list[Entry], data: LifetimeData) -> Any:
    """The average, with those of the models that bend that were fitted."""
    bending = {entry.family: entry for entry in flexible if entry.fit}
    return averaged(mles | bending, data) if average and bending else average


def _full_verdict(
    entries: list[Entry], mles: dict[Family, Entry], data: LifetimeData, request: Request
) -> Verdict:
    """The family to quote, the other families' tests, and the course of the failure rate."""
    judge, readings = LifetimeJudge(entries, data, request.seed), coarse_readings(data)
    verdict = choose_model(entries, mles, judge, readings, data, request)
    judge.test_the_rest(mles.values())
    verdict.trend = failure_rate_trend(verdict, weibull_fit(mles), data, readings.fits if readings else [])
    verdict.ends_in_steep_wear = verdict.trend in ("rises", "waves") and ends_in_steep_wear(data)
    return verdict


def _weibull_shape(
    mles: dict[Family, Entry], verdict: Verdict, alpha: float
) -> tuple[float, float, float] | None:
    """The MLE with its limits, where the data can show it."""
    if (
        (weibull := weibull_fit(mles)) is None
        or weibull.batch.n_failures[0] < 2
        or verdict.trend == "weighted"
    ):
        return None
    lower, upper = shape_limits(weibull, alpha / 2)
    shape = float(weibull.curves.shape[0])
    # With two or three failures the MLE is so biased that it can miss limits of a low confidence.
    return (shape, float(lower), float(upper)) if lower <= shape <= upper else None


def compare_lifetimes(data: LifetimeData, request: Request, use_average: bool) -> Comparison:
    """Fit every method, weigh the families, choose one to quote, and then its best estimator."""
    by_default = request.fitters is None
    fitters = lifetime_methods(request.seed, request.times) if request.fitters is None else request.fitters
    entries = fit_entries(fitters, request.alpha, data)
    mles = family_mles(entries, data)
    average = averaged(mles, data) if mles and data.failures > 1 else None
    listed = len(entries)
    verdict = _full_verdict(entries, mles, data, request)
    average = reaveraged(average, mles, entries[listed:], data)

    chosen = entries[0]
    if verdict.mle is not None:
        chosen = choose_estimator(entries, verdict.mle, data, request.times, request.seed, by_default)
        score_outsiders(entries, verdict.mle, data, request.times, request.seed)
    if not use_average or verdict.mle is None:
        average = None
    answer = average or chosen.fitter
    answer.alpha = chosen.fitter.alpha
    alone, objection = None, ""
    if request.shape is not None:
        with collected_notes():
            alone = answer.b_life([10, 50])
        objection = contradiction(data.batch, *request.shape) or misfit_words(mles.get(WEIBULL))
        chosen = entry_with_shape(data, request)
        entries = [*(entry for entry in entries if entry.name != chosen.name), chosen]
        average, answer = None, chosen.fitter
        verdict = replace(verdict, mle=chosen, ground="given")
    with collected_notes() as notes:
        reliability = answer.reliability(default_times(data) if request.times is None else request.times)
        lives = answer.b_life([10, 50])

    cautions = lifetime_cautions(
        entries, verdict, data, reliability, lives, request.times is not None, request.time_unit
    )
    could_use_a_shape = request.shape is None and verdict.mle is not None and data.failures <= LARGE
    if verdict.ground == "no shape":
        cautions[:0] = without_a_shape(mles.get(EXPONENTIAL), request.time_unit)
    elif could_use_a_shape and is_wide_for_want_of_a_shape(lives, weibull_fit(mles)):
        cautions.append(SHAPE_WOULD_NARROW)
    rate = RateFinding(verdict.trend, verdict.ends_in_steep_wear, _weibull_shape(mles, verdict, answer.alpha))
    failure_rate = rate.words
    return Comparison(
        summary=method_summary(entries, data),
        fitters=fitted_by_name(entries),
        recommended_name=chosen.name,
        reason=f"{failure_rate} {lifetime_reason(chosen, verdict, data, request.time_unit)}",
        average=average,
        failure_rate=failure_rate,
        cautions=[*filter(None, [objection]), *cautions, *(note.message for note in notes)],
        shortcuts=shortcuts(data),
        reliability=reliability,
        b_lives=lives,
        description=describe_lifetimes(data),
        mission=None,
        time_unit=request.time_unit,
        random_state=request.seed,
        shape=request.shape,
        data_alone=alone,
        objection=objection,
        weibull_shape=rate.shape,
        has_own_times=request.times is not None,
    )


def add_causes(comparison: Comparison, *data: Column, **more: Column) -> None:
    """Add a fit for each cause. The arguments are those of `FailureModesFitter.fit`."""
    try:
        with collected_notes() as notes:
            comparison.modes = FailureModesFitter(alpha=comparison.answer.alpha).fit(*data, **more)
        comparison.cautions += [note.message for note in notes]
        if comparison.shape is not None:
            comparison.cautions.append(
                "The shape given is the whole unit's. The tables of causes do not use it."
            )
    except ConvergenceError as error:
        comparison.cautions.append(f"The causes could not be told apart. {first_sentence(error)}")
