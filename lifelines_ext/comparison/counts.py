"""Compare the methods on one sample of failure counts."""

from __future__ import annotations

from typing import Any

import numpy as np
import pandas as pd

from lifelines_ext._types import Array
from lifelines_ext.comparison.contest import choose_estimator
from lifelines_ext.comparison.entries import (
    ComparedData,
    Request,
    Trials,
    family_mles,
    fit_entries,
    fitted_by_name,
    method_summary,
)
from lifelines_ext.comparison.judge import Judge
from lifelines_ext.comparison.outsiders import score_outsiders
from lifelines_ext.comparison.result import Comparison
from lifelines_ext.core.family import Family
from lifelines_ext.core.fitters.access import declared_model
from lifelines_ext.core.limits.bootstrap import resample_stream
from lifelines_ext.core.samples import settings
from lifelines_ext.core.samples.lifetimes import Lifetimes
from lifelines_ext.counts.fitters.base import CountFitter
from lifelines_ext.counts.fitters.negative_binomial import NegativeBinomialFitter
from lifelines_ext.counts.fitters.poisson import PoissonFitter, PoissonShrinkageFitter, PoissonTrendFitter
from lifelines_ext.counts.models import POISSON, POISSON_TREND, CountModel
from lifelines_ext.counts.samples import CountBatch, Counts
from lifelines_ext.exceptions import collected_notes
from lifelines_ext.lifetimes.smooth.models import SmoothModel
from lifelines_ext.report.counts import count_cautions, describe_counts
from lifelines_ext.report.findings import LEVEL, Entry, Verdict
from lifelines_ext.report.wording import reason, shortcuts

_PERCENTS = [90, 95, 99]
# With no model, the largest of n counts is enough with a chance of n / (n + 1), which must reach 95%.
_FEWEST_WITHOUT_MODEL = 19


def count_methods(mission: float, prior_rate: float | None) -> list[Any]:
    """A few periods cannot show that the rate is steady, so no family's limits take that for granted."""
    common: dict[str, Any] = {"mission": mission, "interval": "robust"}
    shrinkage = [] if prior_rate is None else [PoissonShrinkageFitter(prior_rate, **common)]
    return [
        PoissonFitter("mle", **common),
        PoissonFitter("umvue", **common),
        *shrinkage,
        PoissonTrendFitter(mission=mission),
        NegativeBinomialFitter(**common),
    ]


class CountData(ComparedData):
    """Kaplan-Meier can take the counts as durations only if every period's exposure is the mission."""

    def __init__(self, sample: Counts, mission: float | None) -> None:
        super().__init__(sample)
        self.size = self.n
        used = sample.take(sample.exposures > 0)
        common = used.exposures[0] if np.ptp(used.exposures) == 0 else None
        self.mission = float(common or 1.0) if mission is None else settings.positive("mission", mission)
        self.lifetimes = self.lifetime_batch = None
        if common == self.mission:
            self.lifetimes = Lifetimes(used.time, used.observed, used.weights)
            self.lifetime_batch = self.lifetimes.to_batch()

    def reason_to_skip(self, fitter: Any) -> str | None:
        model = declared_model(fitter)
        if isinstance(model, CountModel):
            if model.mission != self.mission:
                return f"Its mission is not {self.mission:g}."
            if model.family is POISSON_TREND and (self.sample.case_weights != 1).any():
                return "Weighted rows have no order in time."
        elif self.lifetimes is None:
            return "It needs every period's exposure to equal the mission."
        elif isinstance(model, SmoothModel):
            return "It takes lifetimes, not counts."
        return None

    def rows_for(self, fitter: Any) -> tuple[Any, Any]:
        if isinstance(fitter, CountFitter):
            return self.sample, self.batch
        return self.lifetimes, self.lifetime_batch

    def mle_fitter(self, family: Family) -> Any:
        return PoissonFitter(mission=self.mission)

    def trials_in_full(self, population: Any, count: int, seed: int) -> Trials | None:
        if self.lifetimes is None or (pooled := self.trials(population, 1, seed)) is None:
            return None
        periods = np.ones((1, int(self.lifetimes.case_weights.sum())))
        counts = resample_stream(seed).poisson(population.rate * self.mission, (count, periods.size))
        samples = CountBatch(counts.astype(float), periods > 0, periods, periods * self.mission)
        return Trials(iter([samples]), pooled.grid)

    def trials(self, population: Any, count: int, seed: int) -> Trials | None:
        """Every constant-rate estimate depends on the total alone, so a sample is one long period."""
        if self.batch.is_censored[0]:
            return None
        exposure = self.batch.total_exposure[None]
        totals = resample_stream(seed).poisson(population.rate * exposure, (count, 1)).astype(float)
        samples = CountBatch(totals, exposure > 0, np.ones((1, 1)), exposure)
        first, last = population.percentile(np.array([0.99, 0.01]))[0]
        return Trials(iter([samples]), np.unique(np.rint(np.linspace(first, last, 50))))


class CountJudge(Judge):
    def passes(self, mle: Entry) -> bool:
        p_value = self.outcome(mle).p_value
        if mle.family is POISSON and POISSON.dispersion(mle.fit.curves, self.data.batch).is_excessive:
            return False
        return self.follows_kaplan_meier(mle, through_steps=False) if np.isnan(p_value) else p_value >= LEVEL


def _ranked(mles: dict[Family, Entry]) -> list[Entry]:
    return sorted(mles.values(), key=lambda mle: (mle.aicc, len(mle.model.parameters)))


def _choose_family(mles: dict[Family, Entry], judge: Judge) -> Verdict:
    """The lowest AICc of those that pass; else Kaplan-Meier, if that could be fitted and can give a stock."""
    if not mles:
        return Verdict(None, judged=False)
    ranked = _ranked(mles)
    chosen = next(filter(judge.passes, ranked), None)
    if chosen is None and (judge.entries[0].fit is None or judge.data.n < _FEWEST_WITHOUT_MODEL):
        return Verdict(ranked[0], fits=False)
    return Verdict(chosen, ground="supported" if len(mles) > 1 else "only")


def _default_counts(answer: Any) -> Array:
    """0, and a few counts across the fitted range."""
    counts = answer.percentile([0.9, 0.5, 0.1, 0.01])
    return np.unique(np.append(0.0, counts[np.isfinite(counts)]))


def _stock_without_model(steps: Any, model: Any, data: CountData) -> Array:
    """A new count is at most the j-th of n, in order, with a chance of j / (n + 1) or more (Wilks 1941).

    Where no count is large enough for that, it is the largest, or the `model`'s stock if that is more.
    """
    levels = np.array(_PERCENTS) / 100
    rank = np.ceil(np.array(_PERCENTS) * (data.n + 1) / 100)
    stock = steps.percentile(1 - (np.minimum(rank, data.n) - 0.5) / data.n)
    beyond = np.maximum(data.sample.time.max(), model.spares(levels, predictive=True))
    return np.where((rank <= data.n) & np.isfinite(stock), stock, beyond).astype(int)


def compare_counts(
    sample: Counts, request: Request, mission: float | None, prior_rate: float | None
) -> Comparison:
    """Fit every method, choose a family, and then its best estimator."""
    data, fitters = CountData(sample, mission), request.fitters
    if fitters is None:
        fitters = count_methods(data.mission, prior_rate)
    elif prior_rate is not None:
        raise ValueError(
            "With your own `fitters`, put a PoissonShrinkageFitter among them in place of `prior_rate`."
        )
    entries = fit_entries(fitters, request.alpha, data)
    trends = [entry for entry in entries if entry.fit and entry.family is POISSON_TREND]
    for entry in trends:
        entry.answers_another_question = True
        entry.notes.append("For the next period, taking the rows as in time order.")

    mles, judge = family_mles(entries, data), CountJudge(entries, data, request.seed)
    verdict = _choose_family(mles, judge)
    judge.test_the_rest(mles.values())
    chosen = entries[0]
    if verdict.mle is not None:
        chosen = choose_estimator(
            entries, verdict.mle, data, request.times, request.seed, request.fitters is None
        )
        score_outsiders(entries, verdict.mle, data, request.times, request.seed)

    answer, spares = chosen.fitter, None
    with collected_notes() as notes:
        reliability = answer.reliability(_default_counts(answer) if request.times is None else request.times)
        lives = answer.b_life(_PERCENTS)
    if isinstance(answer, CountFitter):
        spares = pd.Series(answer.spares(lives.index / 100, predictive=True), lives.index, name="spares")
    elif mles:
        stock = _stock_without_model(answer, _ranked(mles)[0].fitter, data)
        spares = pd.Series(stock, lives.index, name="spares")
    return Comparison(
        summary=method_summary(entries, data),
        fitters=fitted_by_name(entries),
        recommended_name=chosen.name,
        reason=reason(chosen, verdict, data),
        cautions=count_cautions(trends, verdict, data) + [note.message for note in notes],
        shortcuts=shortcuts(data),
        reliability=reliability,
        b_lives=lives,
        description=describe_counts(data, request.time_unit),
        time_unit=request.time_unit,
        mission=data.mission,
        random_state=request.seed,
        spares=spares,
    )
