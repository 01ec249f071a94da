"""The verdict in words that need no statistics."""

from __future__ import annotations

import numpy as np

from lifelines_ext.core.samples.data import Data
from lifelines_ext.lifetimes.weibull.models import WEIBULL
from lifelines_ext.report.findings import DECISIVE, LARGE, LEVEL, MOST_TESTED, Entry, Verdict

_FEW_FAILURES = 5
_GROUNDS = {
    "usual": ", and the data favour no other model clearly",
    "supported": ", and of the models that fit, the data support it best",
}


def counted(number: float, noun: str) -> str:
    return f"{number:,.12g} {noun}{'' if number == 1 else 's'}"


def fit_evidence(p_value: float) -> str:
    if np.isnan(p_value):
        return "follows the data closely"
    if p_value < DECISIVE:
        return f"fails the fit test (p = {p_value:.3f}), but not badly enough to rule it out"
    return f"{'passes' if p_value >= LEVEL else 'narrowly fails'} the fit test (p = {p_value:.2f})"


def reason(chosen: Entry, verdict: Verdict, data: Data) -> str:
    """Why this family, then why this estimator."""
    if (mle := verdict.mle) is None:
        cause = "No model tried fits these data" if verdict.judged else "No model could be fitted and judged"
        return f"{cause}, so the answer is {chosen.name}, which assumes none."
    if not data.failures or verdict.ground == "assumed":
        cause = "Only one unit has failed" if data.failures else "Nothing has failed"
        return f"{cause}, so no model can be tested. {mle.family.words} is assumed."
    if not verdict.fits:
        return (
            "No model tried fits these counts, but Kaplan-Meier needs 19 periods or more, each with an "
            "exposure equal to the mission."
        )
    evidence = fit_evidence(mle.p_value)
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
            "The fit tests were skipped too, since they would reject a model for gaps too small to matter. "
            "A model counts as fitting if it stays within 0.01, or three standard errors, of Kaplan-Meier."
        )
    return notes


def sample_cautions(verdict: Verdict, data: Data, informative_limits: str) -> list[str]:
    """What the reader must know of the amount of data.

    With no failure, only the named limits mean anything.
    """
    if not data.failures and verdict.mle:
        return [f"There are no failures, so only the {informative_limits} mean anything."]
    if not data.failures:
        return ["There are no failures, so the limits say only how long the units have lasted."]
    if data.failures <= _FEW_FAILURES:
        failures = float(f"{data.failures:.3g}")  # fractional weights have many digits
        return [
            f"The answer rests on only {counted(failures, 'failure')}: too few to tell one model "
            "from another. Go by the limits, not the estimate."
        ]
    return []


def fit_cautions(verdict: Verdict) -> list[str]:
    if verdict.mle and verdict.fits and verdict.mle.p_value < LEVEL:
        return ["The fit test casts some doubt on the model. See how the points lie on the probability plot."]
    return []
