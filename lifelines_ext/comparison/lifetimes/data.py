"""Lifetimes, as the steps of a comparison take them."""

from __future__ import annotations

from typing import Any

from lifelines.fitters import ParametricUnivariateFitter

from lifelines_ext.comparison.entries import ComparedData, Trials
from lifelines_ext.core.estimate import Method
from lifelines_ext.core.family import Family
from lifelines_ext.core.fitters.access import declared_model
from lifelines_ext.core.limits.bootstrap import resamples
from lifelines_ext.core.samples.lifetimes import Lifetimes
from lifelines_ext.core.samples.plans import can_be_repeated, plan_of
from lifelines_ext.counts.models import CountModel
from lifelines_ext.lifetimes.glfr.estimators import glfr_least_squares
from lifelines_ext.lifetimes.glfr.fitters import GLFRFitter
from lifelines_ext.lifetimes.glfr.models import GLFR
from lifelines_ext.lifetimes.kaplan_meier.estimators.ranks import is_costly_to_rank
from lifelines_ext.lifetimes.kaplan_meier.estimators.weighted import weighs_by_rank, weighted_kaplan_meier
from lifelines_ext.lifetimes.smooth.models import SmoothModel
from lifelines_ext.lifetimes.weibull.estimators.least_squares import (
    weibull_least_squares,
    weibull_rank_regression,
)
from lifelines_ext.lifetimes.weibull.fitters.exponential import ExponentialReliabilityFitter
from lifelines_ext.lifetimes.weibull.fitters.mle import WeibullMLEFitter
from lifelines_ext.lifetimes.weibull.models import EXPONENTIAL, WEIBULL
from lifelines_ext.report.findings import LARGE


def _ranks_each_failure(method: Method) -> bool:
    if method.function is weighted_kaplan_meier:
        return weighs_by_rank(*method.settings)
    return method.function in (weibull_rank_regression, weibull_least_squares, glfr_least_squares)


class LifetimeData(ComparedData):
    """`has_own_methods` says that the user listed the methods, which are then run whatever they cost."""

    def __init__(self, sample: Lifetimes, has_own_methods: bool = False) -> None:
        super().__init__(sample)
        self._skips_ranks = not has_own_methods and is_costly_to_rank(self.batch, len(sample.time))

    def reason_to_skip(self, fitter: Any) -> str | None:
        model = declared_model(fitter)
        # lifelines' own parametric fitters all take intervals.
        takes_intervals = model.takes_intervals if model else isinstance(fitter, ParametricUnivariateFitter)
        if self.is_inspected and not takes_intervals:
            return "Needs exact failure times."
        if isinstance(model, CountModel):
            return 'It takes counts: pass kind="counts".'
        if self._skips_ranks and model and _ranks_each_failure(model.method):
            return "Skipped: it ranks the failures one by one, and the weights stand for too many."
        needs_bootstrap = isinstance(model, SmoothModel) and model.mixture and model.mixture.weight is None
        if needs_bootstrap and self.size > LARGE:
            return "Skipped: with this many failures its bootstrap gains nothing on the MLE."
        return None

    def mle_fitter(self, family: Family) -> Any:
        kinds: dict[Family, Any] = {
            WEIBULL: WeibullMLEFitter,
            EXPONENTIAL: ExponentialReliabilityFitter,
            GLFR: GLFRFitter,
        }
        return kinds[family]()

    def trials_in_full(self, population: Any, count: int, seed: int) -> Trials | None:
        return None if self.batch.has_late_entry[0] else self.trials(population, count, seed)

    def trials(self, population: Any, count: int, seed: int) -> Trials | None:
        if self.is_inspected or not can_be_repeated(self.batch):
            return None
        plan = plan_of(self.batch, LARGE)
        return Trials(resamples(plan, population, count, seed, first=count // 10), plan.grid(population))
