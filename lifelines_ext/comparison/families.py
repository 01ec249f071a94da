"""The first half of the verdict: which family of models, if any, suits the data."""

from __future__ import annotations

import numpy as np

from lifelines_ext.comparison.entries import checkpoints, conditional_survival, fit_entry
from lifelines_ext.exceptions import collected_notes, first_sentence
from lifelines_ext.inference.step_limits import StepLimits
from lifelines_ext.models.counts import POISSON
from lifelines_ext.models.goodness import bootstrap_test
from lifelines_ext.models.model import mle_model
from lifelines_ext.models.weibull import WEIBULL
from lifelines_ext.report.findings import LARGE, LEVEL, MOST_TESTED, Candidate, Entry
from lifelines_ext.samples.data import Data

_HARMLESS_GAP = 0.01


def _follows_kaplan_meier(mle: Entry, reference: Entry, data: Data) -> bool:
    """Whether the curve passes through every step, give or take 0.01 or three standard errors."""
    if reference.fitter is None:
        return True
    time, before = checkpoints(data)
    steps, curve = reference.fit.curves, conditional_survival(mle, time, data)
    low = steps.survival(time)[0]
    high = low if data.counts else np.where(time > 0, steps.survival(before)[0], 1.0)
    error = high * np.sqrt(
        StepLimits(reference.fit.batch, steps, "greenwood", reference.fit.sample).log_variance(time)
    )
    return bool((np.maximum(low - curve, curve - high) <= np.maximum(_HARMLESS_GAP, 3 * error)).all())


def _p_value(mle: Entry, data: Data, seed: int) -> float:
    if data.size > MOST_TESTED:
        return np.nan
    # Resamples are lost only when failures are very few, which the verdict says in its own words.
    with collected_notes():
        try:
            return bootstrap_test(
                mle.fit, "anderson_darling", 1000 // mle.family.resample_cost, seed, LARGE
            ).p_value
        except ValueError as error:
            mle.notes.append(f"No fit test. {first_sentence(error)}")
            return np.nan


def _handicapped(mle: Entry) -> float:
    """The other two-parameter families differ too little from the Weibull to win on a small lead."""
    return mle.aicc + 4 * (mle.family is not WEIBULL and len(mle.family.parameters) == 2)


def judge_families(entries: list[Entry], reference: Entry, data: Data, seed: int) -> list[Candidate]:
    """Test each family that has an eligible method, by its MLE. The lowest AICc comes first."""
    candidates, eligible = [], [entry for entry in entries if entry.is_eligible]
    for family in dict.fromkeys(entry.family for entry in eligible):
        members = [entry for entry in eligible if entry.family is family]
        mles = [entry for entry in members if entry.model.is_mle]
        mles = mles or [fit_entry("", None, data, mle_model(family, members[0].model.mission))]
        mle = min(mles, key=lambda entry: entry.aicc)
        if mle.fit is None:
            continue
        p_value = _p_value(mle, data, seed)
        fits = _follows_kaplan_meier(mle, reference, data) if np.isnan(p_value) else p_value >= LEVEL
        if family is POISSON:
            fits = fits and not family.dispersion(mle.fit.curves, data.batch).is_excessive
        for entry in members:
            entry.p_value = p_value
        candidates.append(Candidate(mle, fits, p_value))
    return sorted(
        candidates, key=lambda candidate: (_handicapped(candidate.mle), len(candidate.mle.model.parameters))
    )
