"""The verdict in words that need no statistics."""

from __future__ import annotations

import numpy as np
import pandas as pd

from lifelines_ext.models.counts import POISSON_TREND
from lifelines_ext.report.findings import LARGE, LEVEL, MOST_TESTED, Candidate, Entry
from lifelines_ext.samples.data import Data

_FEW_FAILURES = 5


def _counted(number: float, noun: str) -> str:
    return f"{number:,.12g} {noun}{'' if number == 1 else 's'}"


def describe_data(data: Data) -> str:
    if data.counts is not None:
        exposure = f"a total exposure of {data.batch.total_exposure[0]:,.6g}"
        return f"{_counted(data.failures, 'failure')} in {_counted(data.n, 'period')}, with {exposure}"
    units = _counted(data.n, "weighted unit" if data.batch.has_fractional_weights[0] else "unit")
    survivors = data.n - data.failures
    return f"{units}: {data.failures:,.12g} failed" + (
        f", {survivors:,.12g} still working when last seen" if survivors > 1e-12 * data.n else ""
    )


def reason(chosen: Entry, family: Candidate | None, families: list[Candidate], data: Data) -> str:
    """Why this family, then why this estimator."""
    if family is None:
        cause = "No model tried fits these data" if families else "No model could be fitted and judged"
        return f"{cause}, so the answer is Kaplan-Meier, which assumes none."
    if not data.failures:
        return "Nothing has failed, so no model can be tested. The limits take this one on trust."
    if not family.fits:
        return "A constant rate does not fit, but Kaplan-Meier needs every exposure to equal the mission."
    evidence = (
        "follows the data closely"
        if np.isnan(family.p_value)
        else f"passes the fit test (p = {family.p_value:.2f})"
    )
    rivals = (
        " and has the best AICc of the models that do" if sum(other.fits for other in families) > 1 else ""
    )
    if np.isnan(chosen.imse):
        size = (
            "With this much data, no other method improves on maximum likelihood."
            if data.size > LARGE
            else "It is fitted by maximum likelihood."
        )
        estimator = (
            size if chosen is family.mle else "It is the first of that model's methods that you listed."
        )
    elif chosen is family.mle:
        estimator = "On simulated data like yours, no method clearly beat maximum likelihood."
    elif np.isnan(family.mle.imse):
        estimator = "On simulated data like yours, this method erred least."
    else:
        gain = 1 - chosen.imse / family.mle.imse
        estimator = (
            f"On simulated data like yours, this method erred {gain:.0%} less than maximum likelihood."
        )
    return f"{family.mle.family.words} {evidence}{rivals}. {estimator}"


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
    entries: list[Entry], family: Candidate | None, data: Data, reliability: pd.DataFrame, lives: pd.DataFrame
) -> list[str]:
    """What the reader must know before acting on the answer."""
    notes = []
    if not data.failures:
        limit = "lower limits" if data.counts is None else "upper limits"
        notes.append(
            f"There are no failures, so only the {limit} mean anything."
            if family
            else "There are no failures, and Kaplan-Meier's limits mean nothing without one."
        )
    elif data.failures <= _FEW_FAILURES:
        notes.append(
            f"The answer rests on only {_counted(data.failures, 'failure')}: too few to tell one model "
            "from another. Go by the limits, not the estimate."
        )
    if data.counts is not None:
        if family is not None and not family.fits:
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
    first, last = data.batch.first_entry[0], data.batch.time[0, -1]
    beyond = [f"R({time:g})" for time in reliability.index if time > last][:4]
    beyond += [
        f"B{percent:g}" for percent, life in lives["estimate"].items() if life > last and data.failures
    ]
    if beyond:
        how = (
            "the model extrapolates, which the data cannot check" if family else "Kaplan-Meier knows nothing"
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
