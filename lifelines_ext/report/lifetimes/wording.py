"""The verdict on lifetimes, in words that need no statistics."""

from __future__ import annotations

import pandas as pd

from lifelines_ext.core.samples.data import Data
from lifelines_ext.report.findings import Entry, Findings, Verdict
from lifelines_ext.report.wording import counted, fit_cautions, fit_evidence, reason, sample_cautions

_TRENDS = {
    "rises": "The failure rate rises with age, as it does with wear.",
    "falls": "The failure rate falls with age, as it does with early failures.",
    "bathtub": "The failure rate does both: it falls at first, then rises (a bathtub).",
    "hump": "The failure rate does both: it rises at first, then falls.",
    "waves": "The failure rate does both: it rises and falls as one kind of failure follows another.",
    "constant": "The failure rate is about constant: a change of practical size would have shown.",
    "unknown": "These data cannot tell whether the failure rate changes with age.",
}


def describe_lifetimes(data: Data) -> str:
    batch = data.batch
    units = counted(data.n, "weighted unit" if batch.has_fractional_weights[0] else "unit")
    words = f"{units}: {data.failures:,.12g} failed"
    if data.is_inspected and (found := batch.failures[batch.upper > batch.time].sum()):
        words += f" ({found:,.12g} found at an inspection)"
    if (survivors := data.n - data.failures) > 1e-12 * data.n:
        words += f", {survivors:,.12g} still working when last seen"
    return words


def describe_failure_rate(verdict: Verdict) -> str:
    if verdict.mle is None and verdict.judged:
        return "No model describes how the failure rate changes with age; see the rates observed."
    return _TRENDS[verdict.trend]


def lifetime_reason(chosen: Entry, verdict: Verdict, data: Data) -> str:
    """As `reason`; but a model whose parameters have a plain meaning gives that."""
    mle = verdict.mle
    if mle is None or not mle.family.meaning:
        return reason(chosen, verdict, data)
    parameters = {name: values[0] for name, values in mle.fit.curves.parameters().items()}
    words = f"{mle.family.words} {fit_evidence(mle.p_value)}. {mle.family.meaning.format(**parameters)}"
    return f"The usual models do not fit well. {words}" if verdict.ground == "bend" else words


def lifetime_cautions(
    entries: list[Entry], verdict: Verdict, data: Data, reliability: pd.DataFrame, lives: pd.DataFrame
) -> list[str]:
    """What the reader must know before acting on the answer."""
    notes = sample_cautions(verdict, data, "lower")
    if verdict.ground == "assumed":
        notes.append(
            "The figures assume a constant failure rate. If the units wear, they are too hopeful at later "
            "ages; if you know the Weibull shape, use WeibullMLEFitter(rho=...)."
        )
    notes += fit_cautions(verdict)
    first, last = data.batch.first_entry[0], data.last_seen
    beyond = [f"R({time:g})" for time in reliability.index if time > last][:4]
    beyond += [
        f"B{percent:g}" for percent, life in lives["estimate"].items() if life > last and data.failures
    ]
    if beyond:
        how = (
            "the model extrapolates, which the data cannot check"
            if verdict.mle
            else f"{entries[0].name} knows nothing"
        )
        notes.append(f"The data end at time {last:g}. For {', '.join(beyond)}, {how}.")
    if first > 0:
        how = (
            "the model extrapolates to younger ages"
            if verdict.mle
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
    if comparison.recommended_name == comparison.reference_name:
        return ""
    return "The figures below are the recommended method's own, and hold only if its model is right."


def advice(comparison: Findings) -> str:
    """When to replace, and whether the data bear that out."""
    if comparison.replacement is None:
        return ""
    if comparison.failure_rate == _TRENDS["unknown"]:
        return (
            f"{comparison.replacement.name} As the data cannot tell whether the units wear, this is a best "
            "guess."
        )
    return comparison.replacement.name
