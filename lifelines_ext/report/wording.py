"""The verdict in words that need no statistics."""

from __future__ import annotations

import numpy as np
import pandas as pd

from lifelines_ext.models.counts import NEGATIVE_BINOMIAL, POISSON_TREND
from lifelines_ext.models.weibull import WEIBULL
from lifelines_ext.report.findings import DECISIVE, LARGE, LEVEL, MOST_TESTED, Entry, Findings, Verdict
from lifelines_ext.samples.data import Data

_FEW_FAILURES = 5
_TRENDS = {
    "rises": "The failure rate rises with age, as it does with wear.",
    "falls": "The failure rate falls with age, as it does with early failures.",
    "bathtub": "The failure rate does both: it falls at first, then rises (a bathtub).",
    "hump": "The failure rate does both: it rises at first, then falls.",
    "waves": "The failure rate does both: it rises and falls as one kind of failure follows another.",
    "constant": "The failure rate is about constant: a change of practical size would have shown.",
    "unknown": "These data cannot tell whether the failure rate changes with age.",
}
_GROUNDS = {
    "usual": ", and no other is clearly better supported",
    "supported": ", and is the best supported of the models that are not ruled out",
}


def _counted(number: float, noun: str) -> str:
    return f"{number:,.12g} {noun}{'' if number == 1 else 's'}"


def describe_data(data: Data) -> str:
    if data.counts is not None:
        exposure = f"a total exposure of {data.batch.total_exposure[0]:,.6g}"
        return f"{_counted(data.failures, 'failure')} in {_counted(data.n, 'period')}, with {exposure}"
    units = _counted(data.n, "weighted unit" if data.batch.has_fractional_weights[0] else "unit")
    survivors = data.n - data.failures
    found = data.batch.failures[data.batch.upper > data.batch.time].sum() if data.is_inspected else 0
    return (
        f"{units}: {data.failures:,.12g} failed"
        + f" ({found:,.12g} found at an inspection)" * bool(found)
        + (f", {survivors:,.12g} still working when last seen" if survivors > 1e-12 * data.n else "")
    )


def failure_rate(verdict: Verdict, data: Data) -> str:
    if data.counts is not None:
        return ""
    if verdict.mle is None and verdict.judged:
        return "No model describes how the failure rate changes with age; see the rates observed."
    return _TRENDS[verdict.trend]


def _evidence(p_value: float) -> str:
    if np.isnan(p_value):
        return "follows the data closely"
    if p_value < DECISIVE:
        return f"fails the fit test (p = {p_value:.3f}), though not beyond doubt"
    return f"{'passes' if p_value >= LEVEL else 'narrowly fails'} the fit test (p = {p_value:.2f})"


def reason(chosen: Entry, verdict: Verdict, data: Data) -> str:
    """Why this family, then why this estimator."""
    if (mle := verdict.mle) is None:
        cause = "No model tried fits these data" if verdict.judged else "No model could be fitted and judged"
        return f"{cause}, so the answer is {chosen.name}, which assumes none."
    if not data.failures or verdict.ground == "assumed":
        cause = "Only one unit has failed" if data.failures else "Nothing has failed"
        return f"{cause}, so no model can be tested. {mle.family.words} is taken on trust."
    if not verdict.fits:
        return "A constant rate does not fit, but Kaplan-Meier needs every exposure to equal the mission."
    evidence = _evidence(mle.p_value)
    if mle.family.meaning:
        meaning = mle.family.meaning.format(
            **{name: values[0] for name, values in mle.fit.curves.parameters().items()}
        )
        opening = "The usual models do not fit well. " * (verdict.ground == "bend")
        return f"{opening}{mle.family.words} {evidence}. {meaning}"
    if np.isnan(chosen.imse):
        size = (
            "With this much data, no other method improves on maximum likelihood."
            if data.size > LARGE
            else "It is fitted by maximum likelihood."
        )
        estimator = size if chosen is mle else "It is the first of that model's methods that you listed."
    elif chosen is mle:
        rivals = "no method with parameters" if mle.family is WEIBULL else "no method"
        estimator = f"On simulated data like yours, {rivals} clearly beat maximum likelihood."
    elif np.isnan(mle.imse):
        estimator = "On simulated data like yours, this method erred least."
    else:
        gain = 1 - chosen.imse / mle.imse
        estimator = (
            f"On simulated data like yours, this method erred {gain:.0%} less than maximum likelihood."
        )
    return f"{mle.family.words} {evidence}{_GROUNDS.get(verdict.ground, '')}. {estimator}"


def shortcuts(data: Data) -> list[str]:
    """What was left out because the data are large."""
    notes = []
    if data.size > LARGE:
        notes.append("The data are large, so the resampling that ranks and mixes methods was skipped.")
    if data.size > MOST_TESTED:
        notes.append(
            "So were the fit tests, which would reject for gaps too small to matter: a model counts as "
            "fitting if it stays within 0.01, or three standard errors, of Kaplan-Meier."
        )
    return notes


def cautions(
    entries: list[Entry], verdict: Verdict, data: Data, reliability: pd.DataFrame, lives: pd.DataFrame
) -> list[str]:
    """What the reader must know before acting on the answer."""
    notes, family = [], verdict.mle
    if not data.failures:
        limit = "lower limits" if data.counts is None else "upper limits"
        notes.append(
            f"There are no failures, so only the {limit} mean anything."
            if family
            else "There are no failures, so the limits say only how long the units have lasted."
        )
    elif data.failures <= _FEW_FAILURES:
        notes.append(
            f"The answer rests on only {_counted(data.failures, 'failure')}: too few to tell one model "
            "from another. Go by the limits, not the estimate."
        )
    if verdict.ground == "assumed":
        notes.append(
            "The figures assume a constant failure rate. If the units wear, they are too hopeful at later "
            "ages; if you know the Weibull shape, use WeibullMLEFitter(rho=...)."
        )
    if family and verdict.fits and family.p_value < LEVEL:
        notes.append(
            "The fit test casts some doubt on the model. See how the points lie on the probability plot."
        )
    if data.counts is not None:
        if family and family.family is NEGATIVE_BINOMIAL:
            notes += [note.message for note in family.fit.review()]
        if not verdict.fits:
            notes.append(
                "The counts are not Poisson, so the limits may be far too narrow. Look for the cause with "
                "PoissonRegressionFitter."
            )
        for entry in entries:
            if (
                entry.fit
                and entry.family is POISSON_TREND
                and entry.fitter.summary.loc["trend_", "p"] < LEVEL
            ):
                change = np.expm1(entry.fitter.trend_)
                notes.append(
                    f"If the rows are in time order, the rate changes by {change:+.1%} a period; see "
                    f"{entry.name}."
                )
        return notes
    first, last = data.batch.first_entry[0], data.last_seen
    beyond = [f"R({time:g})" for time in reliability.index if time > last][:4]
    beyond += [
        f"B{percent:g}" for percent, life in lives["estimate"].items() if life > last and data.failures
    ]
    if beyond:
        how = (
            "the model extrapolates, which the data cannot check"
            if family
            else f"{entries[0].name} knows nothing"
        )
        notes.append(f"The data end at time {last:g}. For {', '.join(beyond)}, {how}.")
    if first > 0:
        how = (
            "the model extrapolates to younger ages"
            if family
            else "the curve is that of units which reached that age"
        )
        notes.append(f"No unit was observed before age {first:g}, so {how}.")
    return notes


def source_of_answer(comparison: Findings) -> str:
    """Whose figures the tables hold."""
    if comparison.average is not None:
        weights = comparison.average.model_weights_.sort_values(ascending=False, kind="stable")
        shares = ", ".join(
            f"{str(name).removesuffix(' MLE')} {weight:.0%}" for name, weight in weights.items()
        )
        return f"The figures below average over the models, with these weights: {shares}."
    if comparison.recommended_name == comparison.reference_name or comparison.mission is not None:
        return ""
    return "The figures below are the recommended method's own, and hold only if its model is right."


def advice(comparison: Findings) -> str:
    """When to replace, and whether the data bear that out."""
    if comparison.replacement is None:
        return ""
    is_unproven = comparison.failure_rate == _TRENDS["unknown"]
    return (
        comparison.replacement.name
        + " As the data cannot tell whether the units wear, this is a best guess." * is_unproven
    )
