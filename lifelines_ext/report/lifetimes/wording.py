"""The verdict on lifetimes, in words that need no statistics."""

from __future__ import annotations

import math
import re

import pandas as pd

from lifelines_ext.core.samples.data import Data
from lifelines_ext.lifetimes.kaplan_meier.sampling import has_sampling_weights
from lifelines_ext.report.digits import amount, chance
from lifelines_ext.report.findings import Entry, Findings, Verdict
from lifelines_ext.report.units import moment, span, with_unit
from lifelines_ext.report.wording import counted, fit_cautions, fit_evidence, reason, sample_cautions

_AGE_FIELD = re.compile(r"\{((?:lambda|threshold)\w*):\.(\d)g\}")
_ADVISED_AGE = re.compile(r"(\bage,? )([\d.]+)(?=,)")


def _rounded(weight: float) -> float:
    return float(round(weight)) if weight >= 100 else float(f"{weight:.3g}")


def total(weight: float) -> str:
    """A count in full, or a sum of fractional weights to three digits at least."""
    return f"{_rounded(weight):,.12g}"


def _describe_totals(data: Data, of_failures: str) -> str:
    units = counted(_rounded(data.n), "weighted unit" if has_sampling_weights([data.sample]) else "unit")
    words = f"{units}: {total(data.failures)} failed{of_failures}"
    if (survivors := data.n - data.failures) > 1e-12 * data.n:
        words += f", {total(survivors)} still working when last seen"
    return words


def describe_lifetimes(data: Data) -> str:
    batch = data.batch
    found = batch.failures[batch.upper > batch.time].sum() if data.is_inspected else 0
    return _describe_totals(data, f" ({total(found)} found at an inspection)" if found else "")


def describe_returns(data: Data) -> str:
    return _describe_totals(data, " and came back" if data.failures else "")


def _before_the_failures(
    reference: Entry, data: Data, reliability: pd.DataFrame, were_asked_for: bool, unit: str | None
) -> list[str]:
    """Before the first failure a high lower limit is the model's doing, so give the one that assumes none.

    The times that we choose begin near the first failure, and count only if they are under half of its age.
    """
    first = data.failure_span[0]
    early = reliability.index[
        (reliability.index > 0) & (reliability.index < (first if were_asked_for else first / 2))
    ]
    if reference.fitter is None or not len(early):
        return []
    model_free = reference.fitter.reliability(early[:4])["lower"]
    limits = [
        f"{chance(limit)} for R({time:g}), where the model's is {chance(ours)}"
        for (time, limit), ours in zip(
            model_free.items(), reliability.loc[reliability.index.isin(early), "lower"], strict=False
        )
        if limit < ours
    ]
    if not limits:
        return []
    return [
        f"No failure was seen before {moment(first, unit)}, so at earlier ages the model extrapolates. "
        f"With no model, the lower limit is {'; and '.join(limits)}."
    ]


def _meaning(template: str, parameters: dict[str, float], unit: str | None) -> str:
    """A family's sentence on its parameters, with the ages among them written as ages."""

    def as_age(field: re.Match[str]) -> str:
        return with_unit(amount(parameters[field[1]], int(field[2])), unit)

    parts = re.split(r"(\{.*?\})", template)
    return "".join(
        as_age(age) if (age := _AGE_FIELD.fullmatch(part)) else part.format(**parameters) for part in parts
    )


def lifetime_reason(chosen: Entry, verdict: Verdict, data: Data, unit: str | None) -> str:
    """As `reason`; but a model whose parameters have a plain meaning gives that."""
    mle = verdict.mle
    if verdict.ground == "given":
        return "The shape was given, and the data supply the scale."
    if verdict.ground == "no shape":
        cause = {0: "Nothing has failed", 1: "Only one unit has failed"}.get(
            math.ceil(data.failures), "The failures are not spread over different ages"
        )
        return f"{cause}, so no model can be chosen. These limits hold whatever the shape."
    if mle is None or not mle.family.meaning:
        return reason(chosen, verdict, data)
    parameters = {name: values[0] for name, values in mle.fit.curves.parameters().items()}
    words = (
        f"{mle.family.words} {fit_evidence(mle.p_value)}. {_meaning(mle.family.meaning, parameters, unit)}"
    )
    if mle.family.quoted_life and parameters[mle.family.quoted_life] > data.last_seen:
        words += " That last life is beyond the data, so it is the model's guess: go by the limits instead."
    return f"The usual models do not fit well. {words}" if verdict.ground == "bend" else words


def lifetime_cautions(
    entries: list[Entry],
    verdict: Verdict,
    data: Data,
    reliability: pd.DataFrame,
    lives: pd.DataFrame,
    were_asked_for: bool,
    unit: str | None,
) -> list[str]:
    """What the reader must know before acting on the answer, whose times `were_asked_for` or are our own."""
    is_told = verdict.ground == "no shape" or (verdict.ground == "given" and data.failures)
    notes = [] if is_told else sample_cautions(verdict, data, "lower limits of life and reliability")
    if has_sampling_weights([data.sample]):
        notes.append(
            "These limits, fit tests and the choice of model take the fractional weights as counts of units. "
            'If they are sampling weights, use the limits of `ProductLimitFitter(variance="robust")`.'
        )
    if verdict.ground == "assumed":
        notes.append(
            "The figures assume a constant failure rate. If the units wear, they are too hopeful at later "
            "ages. If you know how they wear, give `shape`."
        )
    if verdict.mle and (at_start := data.batch.failures[data.batch.typical_time == 0].sum()):
        notes.append(
            f"{counted(_rounded(at_start), 'unit')} ({at_start / data.n:.0%}) failed at age 0, which most "
            "models cannot take, so the early figures may be far too hopeful. Give each the age by which it "
            "was found failed, with `upper`."
        )
    if verdict.coarse_step:
        notes.append(
            f"The ages are in steps of {span(verdict.coarse_step, unit)}, which is coarse enough to change "
            "the answer. If they were rounded up, down or to the nearest, say which with `rounding`."
        )
    notes += fit_cautions(verdict)
    if verdict.mle and data.failures and verdict.ground != "given":
        notes += _before_the_failures(entries[0], data, reliability, were_asked_for, unit)
    first, last = data.batch.first_entry[0], data.last_seen
    beyond = [f"R({time:g})" for time in reliability.index if time > last][:4]
    beyond += [
        f"B{percent:g}" for percent, life in lives["estimate"].items() if life > last and data.failures
    ]
    if beyond:
        how = (
            "the model extrapolates, which the data cannot check"
            if verdict.mle
            else f"{entries[0].name} cannot give an estimate"
        )
        notes.append(f"The data end at {moment(last, unit)}. For {', '.join(beyond)}, {how}.")
    if first > 0:
        how = (
            "the model extrapolates to younger ages"
            if verdict.mle
            else "the curve is that of units which reached that age"
        )
        notes.append(f"No unit was observed before {moment(first, unit, 'age')}, so {how}.")
    return notes


def may_pay_unseen(comparison: Findings) -> bool:
    """Whether no age saves anything on average over the models, though the data allow wear."""
    if comparison.replacement["age"] < math.inf or not (comparison.costs and comparison.weibull_shape):
        return False
    planned, failure = comparison.costs
    return comparison.shape is None and planned < failure and comparison.weibull_shape[2] > 1


def advice(comparison: Findings) -> str:
    """When to replace, if the data show that it pays."""
    if comparison.replacement is None:
        return ""
    if may_pay_unseen(comparison):
        return (
            "The data do not show an age at which replacing early pays. They leave open that wear makes it "
            "pay, so ask again when more units have failed, or give `shape`."
        )
    # The fitter wrote the sentence, and knows no unit.
    return _ADVISED_AGE.sub(
        lambda age: age[1] + span(float(age[2]), comparison.time_unit), comparison.replacement.name
    )


def describe_rounded(data: Data, rounding: str, step: float, unit: str | None) -> str:
    how = "to the nearest" if rounding == "nearest" else f"{rounding} to a multiple of"
    return f"{_describe_totals(data, '')}; ages rounded {how} {span(step, unit)}"
