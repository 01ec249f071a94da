"""Lives and inspections, and the kinds of table that come down to them."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from lifelines_ext.analysis.kinds.base import DEMANDS, Kind
from lifelines_ext.comparison.compare import checked_lives, compare, refuse_count_settings
from lifelines_ext.comparison.entries import Request, fit_entries
from lifelines_ext.comparison.lifetimes.brief import brief_comparisons
from lifelines_ext.comparison.lifetimes.data import LifetimeData
from lifelines_ext.comparison.lifetimes.plans import OFFER_OF_RENEWAL
from lifelines_ext.comparison.result import Comparison
from lifelines_ext.core.samples.lifetimes import Lifetimes
from lifelines_ext.core.samples.rounding import first_step, step_of
from lifelines_ext.lifetimes.weibull.models import EXPONENTIAL
from lifelines_ext.report.lifetimes.first_step import first_step_words
from lifelines_ext.report.overview import glance
from lifelines_ext.report.views import view_for
from lifelines_ext.tables.load.samples import Group
from lifelines_ext.tables.options import Options


def lives_of(group: Group, options: Options) -> Lifetimes:
    if options.stop_at_failure is None:
        return group.sample
    if group.sample.upper is not None or group.modes is not None:
        raise ValueError("`stop_at_failure` needs exact failure times, and no `mode`.")
    return group.sample.stopped_at_failure(options.stop_at_failure)


def compare_group(group: Group, options: Options) -> Comparison:
    sample = lives_of(group, options)
    return compare(
        sample.time,
        sample.observed,
        sample.entry,
        sample.weights,
        times=options.at,
        random_state=options.seed,
        kind="counts" if options.counts else "lifetimes",
        exposure=getattr(sample, "exposure", None),
        mission=options.mission,
        prior_rate=options.prior_rate,
        alpha=options.alpha,
        upper_bound=sample.upper,
        modes=group.modes,
        average=not options.no_average,
        forecast=options.forecast,
        renew=options.renew,
        costs=options.costs,
        rounding=options.rounding,
        step=options.step,
        warranty=sample.warranty,
        time_unit=options.time_unit,
        shape=options.shape,
    )


def _compared_data(group: Group, options: Options) -> LifetimeData:
    """The group as `compare_group` has it fitted."""
    sample = lives_of(group, options)
    lives, _ = checked_lives(
        sample.time,
        sample.observed,
        sample.entry,
        sample.weights,
        sample.upper,
        options.rounding,
        options.step,
    )
    return LifetimeData(lives)


class Lives(Kind):
    settings: tuple[str, ...] = (
        "forecast",
        "renew",
        "costs",
        "shape",
        "rounding",
        "stop_at_failure",
        "terms",
        *DEMANDS,
    )
    stopped_subject = "Analysed"

    def shared_options(self, groups: Sequence[Group], options: Options) -> tuple[Options, list[str]]:
        notes = []
        if options.stop_at_failure is not None:
            notes.append(
                f"{self.stopped_subject} as if the test had stopped at failure {options.stop_at_failure}."
            )
        if options.counts or any(
            group.modes is not None or group.sample.upper is not None for group in groups
        ):
            return options, notes
        # A small group may not show the step by itself.
        samples = [group.sample for group in groups]
        times, observed, weights = (
            np.concatenate([getattr(s, name) for s in samples])
            for name in ("time", "observed", "case_weights")
        )
        pooled = Lifetimes(times, observed, weights)
        if options.rounding and options.step is None:
            options = options.but(step=step_of(pooled))
        elif not options.rounding and (step := first_step(pooled)):
            options = options.but(rounding="down", step=step)
            notes.append(first_step_words(step, options.time_unit))
        return options, notes

    def analyse(self, group: Group, options: Options, doubt: str) -> Any:
        comparison = replace(compare_group(group, options), terms=options.spoken_terms)
        if comparison.terms == "survival" and OFFER_OF_RENEWAL in comparison.cautions:
            comparison.cautions.remove(OFFER_OF_RENEWAL)  # people are not replaced
        if not doubt:
            return comparison
        # A mix of unlike units has a failure rate that none of them has, so nothing is said of it.
        grounds = comparison.grounds.replace(EXPONENTIAL.words, "The exponential model")
        return replace(comparison, failure_rate=doubt, reason=f"{doubt} {grounds}", weibull_shape=None)

    def glance(self, result: Any, time: float) -> dict[str, str]:
        return glance(result, time)

    def can_defer(self, groups: Sequence[Group], options: Options) -> bool:
        """Plans and causes can fail in ways that only the whole comparison shows."""
        wants_more = options.forecast or options.costs or any(group.modes is not None for group in groups)
        has_demands = options.require or options.percent or options.bound
        return not (wants_more or has_demands or options.counts or options.no_average or options.shape)

    def check(self, group: Group, options: Options) -> None:
        refuse_count_settings(getattr(group.sample, "exposure", None), options.mission, options.prior_rate)
        # Wherever the curve that assumes no model can be fitted, there is an answer.
        if fit_entries([], options.alpha, _compared_data(group, options))[0].fitter is None:
            compare_group(group, options)

    def glances(self, groups: Sequence[Group], options: Options, time: float) -> list[dict[str, str]]:
        request = Request(
            None,
            np.array([time]),
            options.seed,
            options.alpha,
            percent=50 if options.terms == "survival" else 10,
        )
        briefs = brief_comparisons([_compared_data(group, options) for group in groups], request)
        return [
            self.glance(replace(brief or compare_group(group, options), terms=options.spoken_terms), time)
            for group, brief in zip(groups, briefs, strict=True)
        ]

    def test_groups(self, groups: Sequence[Group], options: Options) -> tuple[float, str]:
        return view_for(options.counts).test_groups([lives_of(group, options) for group in groups])

    @property
    def has_steps(self) -> bool:
        return self.has_lives

    def lives(self, group: Group, options: Options) -> Lifetimes:
        return lives_of(group, options)
