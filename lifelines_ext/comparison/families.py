"""The first half of the verdict: which family of models, if any, suits the data."""

from __future__ import annotations

import functools
from collections.abc import Iterable
from typing import Any

import numpy as np
from scipy import special

from lifelines_ext._types import Array
from lifelines_ext.comparison.entries import checkpoints, conditional_survival, fit_entry
from lifelines_ext.comparison.methods import mle_fitter
from lifelines_ext.estimators.likelihood import log_likelihood
from lifelines_ext.exceptions import collected_notes, first_sentence
from lifelines_ext.fitters.access import presenting
from lifelines_ext.fitters.average import ModelAverageFitter
from lifelines_ext.models.average import average_model, model_average, parameter_charge
from lifelines_ext.models.counts import POISSON
from lifelines_ext.models.family import Family
from lifelines_ext.models.fit import Fit
from lifelines_ext.models.goodness import bootstrap_test
from lifelines_ext.models.limit_table import step_limits
from lifelines_ext.models.weibull import EXPONENTIAL, WEIBULL
from lifelines_ext.report.findings import DECISIVE, LARGE, LEVEL, MOST_TESTED, Entry, Verdict
from lifelines_ext.samples.data import Data
from lifelines_ext.samples.plans import rounding_step

_HARMLESS_GAP = 0.01
# "Clearly better supported": by this factor.
_CLEARLY = 8.0
# Weibull shapes within this factor of 1 are, in practice, a constant rate.
_PRACTICAL = 1.5


def _follows_kaplan_meier(mle: Entry, reference: Entry, data: Data) -> bool:
    """Whether the curve passes through every step, give or take 0.01 or three standard errors."""
    if reference.fitter is None:
        return True
    time, before = checkpoints(data)
    steps, curve = reference.fit.curves, conditional_survival(mle, time, data)
    low = steps.survival(time)[0]
    high = low if data.counts else np.where(time > 0, steps.survival(before)[0], 1.0)
    error = high * np.sqrt(step_limits(reference.fit).log_variance(time))
    return bool((np.maximum(low - curve, curve - high) <= np.maximum(_HARMLESS_GAP, 3 * error)).all())


def family_mles(entries: list[Entry], data: Data) -> dict[Family, Entry]:
    """The maximum-likelihood fit of each family that has an eligible method."""
    mles, eligible = {}, [entry for entry in entries if entry.is_eligible]
    for family in dict.fromkeys(entry.family for entry in eligible):
        listed = [entry for entry in eligible if entry.family is family and entry.model.is_mle]
        mle = (
            min(listed, key=lambda entry: entry.aicc)
            if listed
            else fit_entry(f"{family.name} MLE", mle_fitter(family, data.mission), data)
        )
        if mle.fit is not None:
            mles[family] = mle
    return mles


def averaged(mles: dict[Family, Entry], data: Data) -> Any:
    """The fitted average of the families. The exponential is a Weibull, and needs no weight beside it."""
    members = [mle for family, mle in mles.items() if family is not EXPONENTIAL or WEIBULL not in mles]
    fitter = ModelAverageFitter([mle.fitter for mle in members])
    model = average_model([mle.model for mle in members])
    fits = [(mle.fit.estimate, mle.fit.log_likelihood) for mle in members]
    estimate = model_average(data.batch, model.method.settings[0], fits)
    for mle, support in zip(members, estimate.details["support"][0], strict=True):
        mle.support = float(support)
    return presenting(fitter, Fit(model, data.sample, data.batch, estimate)) if estimate.ok[0] else None


def _affordable_resamples(data: Data) -> int:
    """Inspections are slow to resample, and rounded times are resampled at their full size."""
    if data.is_inspected:
        return max(int(1e5 / max(data.size, 1)), 199)
    return max(int(1e6 / data.size), 199) if data.counts is None and rounding_step(data.batch) else 1000


class Judge:
    """Tests each family once, by its MLE."""

    def __init__(self, entries: list[Entry], data: Data, seed: int) -> None:
        self.entries, self.data, self.seed = entries, data, seed
        self.affordable = _affordable_resamples(data)
        self.passes, self.tested = functools.cache(self._passes), set[Entry]()

    def _test(self, mle: Entry, count: int) -> tuple[float, bool]:
        """The p-value, and whether the data fit worse than every resample."""
        if self.data.size > MOST_TESTED:
            return np.nan, False
        count = min(count // mle.family.resample_cost, self.affordable)
        # Resamples are lost only when failures are very few, which the verdict says in its own words.
        with collected_notes():
            try:
                test = bootstrap_test(mle.fit, "anderson_darling", count, self.seed, LARGE, settle=True)
            except ValueError as error:
                mle.notes.append(f"No fit test. {first_sentence(error)}")
                return np.nan, False
        return test.p_value, test.p_value <= 1 / (1 + test.n_resamples)

    def _passes(self, mle: Entry, count: int = 1000) -> bool:
        self.tested.add(mle)
        p_value, is_worst = self._test(mle, count)
        for entry in [mle, *self.entries]:
            if entry.family is mle.family and entry.is_eligible:
                entry.p_value = p_value
        if mle.family is POISSON and POISSON.dispersion(mle.fit.curves, self.data.batch).is_excessive:
            return False
        if np.isnan(p_value):
            return _follows_kaplan_meier(mle, self.entries[0], self.data)
        if self.data.counts is not None:
            return p_value >= LEVEL
        # Where most units survive, Kaplan-Meier says nothing of most of the life: a false alarm costs more.
        return p_value >= DECISIVE or (2 * self.data.failures < self.data.n and not is_worst)

    def test_the_rest(self, mles: Iterable[Entry]) -> None:
        """For the table only, so with fewer resamples, and not the families that are slow to fit."""
        for mle in mles:
            if mle not in self.tested and mle.family.resample_cost == 1 and self.affordable >= 1000:
                self._passes(mle, 150)


def _shape_limits(mles: dict[Family, Entry], tail: float) -> tuple[float, float]:
    if WEIBULL not in mles or len(mles[WEIBULL].model.parameters) < 2:
        return 0.0, np.inf
    lower, upper = mles[WEIBULL].fit.parameter_limits(tail)
    return lower[1], upper[1]


def _is_about_constant(mles: dict[Family, Entry]) -> bool:
    """Whether wear or early failure of a practical size would have shown, and none did."""
    lower, upper = _shape_limits(mles, LEVEL / 2)
    return 1 / _PRACTICAL < lower < 1 < upper < _PRACTICAL


def choose_family(mles: dict[Family, Entry], judge: Judge) -> Verdict:
    """The Weibull, unless another is clearly better supported. A test can only rule a family out.

    That never lets in one that the data support less."""
    data, passes = judge.data, judge.passes
    if not mles:
        return Verdict(None, judged=False)
    if data.counts is not None:
        ranked = sorted(mles.values(), key=lambda mle: (mle.aicc, len(mle.model.parameters)))
        if (chosen := next(filter(passes, ranked), None)) or judge.entries[0].fit:
            return Verdict(chosen, ground="supported" if len(mles) > 1 else "only")
        return Verdict(ranked[0], fits=False)
    if data.failures <= 1 and EXPONENTIAL in mles:
        return Verdict(mles[EXPONENTIAL], ground="assumed")
    weighed = [mle for mle in mles.values() if not np.isnan(mle.support)] or list(mles.values())
    best = max(weighed, key=lambda mle: mle.support)
    ranked = [mle for mle in weighed if mle.family is WEIBULL and not mle.support * _CLEARLY < best.support]
    chosen = next(filter(passes, [*ranked, best]), None)
    if chosen is None or chosen.family is not WEIBULL:
        return Verdict(chosen, ground="supported" if len(weighed) > 1 else "only")
    if EXPONENTIAL in mles and data.failures >= 10 and _is_about_constant(mles) and passes(mles[EXPONENTIAL]):
        return Verdict(mles[EXPONENTIAL], ground="constant")
    return Verdict(chosen, ground="usual" if len(weighed) > 1 else "only")


def _charged(mle: Entry, data: Data) -> float:
    """The log-likelihood, less what an average charges for the parameters."""
    return mle.fit.log_likelihood - len(mle.model.parameters) * parameter_charge(data.failures)


def choose_flexible(flexible: list[Entry], mles: dict[Family, Entry], judge: Judge) -> Verdict | None:
    """The best supported of them, if it is clearly ahead of the usual families and passes its own test."""
    fitted, data = [entry for entry in flexible if entry.fit], judge.data
    usual = max(_charged(mle, data) for mle in mles.values())
    for entry in sorted(fitted, key=lambda entry: -_charged(entry, data)):
        if (
            _charged(entry, data) > usual + np.log(_CLEARLY)
            and judge.passes(entry)
            and not entry.p_value < LEVEL
        ):
            return Verdict(entry, ground="bend")
    return None


def _course(rates: Array) -> str:
    """How a failure rate runs. A turn counts if the rate changes by a practical factor on both sides."""
    highs, lows = (
        [end.accumulate(rates), end.accumulate(rates[::-1])[::-1]] for end in (np.maximum, np.minimum)
    )
    dips = (np.min(highs, axis=0) > _PRACTICAL * rates).any()
    peaks = (_PRACTICAL * np.max(lows, axis=0) < rates).any()
    if dips or peaks:
        return "waves" if dips and peaks else "bathtub" if dips else "hump"
    return "rises" if rates[-1] > rates[0] else "falls"


def failure_rate_trend(verdict: Verdict, mles: dict[Family, Entry], data: Data) -> str:
    """What the data show of the failure rate. Two tests share the 5% chance of a false claim."""
    if verdict.ground in ("constant", "assumed"):
        return "constant" if verdict.ground == "constant" else "unknown"
    if verdict.mle is None:
        return "unknown"
    lower, upper = _shape_limits(mles, 0.02)
    if verdict.mle.family is WEIBULL:
        return "rises" if lower > 1 else "falls" if upper < 1 else "unknown"
    constant = EXPONENTIAL.mle(data.batch).curves
    gain = log_likelihood(verdict.mle.fit.curves, data.batch)[0] - log_likelihood(constant, data.batch)[0]
    if not (lower > 1 or upper < 1 or special.chdtrc(len(verdict.mle.model.parameters), 2 * gain) < 0.005):
        return "unknown"
    return _course(verdict.mle.fit.curves.hazard(np.geomspace(*data.failure_span, 50))[0])
