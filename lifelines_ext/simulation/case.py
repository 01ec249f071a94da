"""A scenario with its estimators, and what they are scored against."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from lifelines.fitters import UnivariateFitter

from lifelines_ext._types import Array
from lifelines_ext.core.custom.estimates import check_estimator
from lifelines_ext.core.custom.fitter import CustomEstimator
from lifelines_ext.core.fitters.access import unfitted_copy
from lifelines_ext.core.samples import columns, settings
from lifelines_ext.core.samples.batch import Batch, spread_out
from lifelines_ext.counts.fitters.base import CountFitter
from lifelines_ext.lifetimes.kaplan_meier.fitters.product_limit import as_ours
from lifelines_ext.simulation.scenario import Scenario
from lifelines_ext.simulation.true_parameters import Target, targets_of

MOST_TIMES = 1000


def fitters_for(scenario: Scenario, fitters: Any) -> Mapping[Any, Any]:
    found = fitters(scenario) if callable(fitters) else fitters
    if not isinstance(found, Mapping) or not found:
        raise ValueError(
            '`fitters` must be a dict of names and fitters, such as {"MLE": WeibullMLEFitter()}, or a '
            "function of the scenario that gives one."
        )
    return found


def _own_copy(name: Any, fitter: Any, scenario: Scenario) -> Any:
    if isinstance(fitter, CountFitter) and not scenario.is_counts:
        raise ValueError(
            f"`fitters[{name!r}]` takes counts, but the truth of {scenario.name!r} is continuous."
        )
    if isinstance(fitter, UnivariateFitter):
        return unfitted_copy(name, as_ours(fitter))
    return fitter.estimator if isinstance(fitter, CustomEstimator) else check_estimator(name, fitter)


def _grid(scenario: Scenario, times: Any) -> Array | None:
    times = times(scenario) if callable(times) else times
    if isinstance(times, str):
        settings.choice("times", times, ["failures"])
        if scenario.is_counts:
            raise ValueError('Counts have no failure times, so `times` cannot be "failures".')
        settings.count("the failures in a sample", scenario._design.width(scenario.n), most=MOST_TIMES)
        return None
    grid = scenario.default_times() if times is None else columns.finite_points("times", times)
    settings.count("len(times)", len(grid), most=MOST_TIMES)
    return grid


@dataclass(frozen=True)
class Case:
    """`times` is None if each sample is scored at its own failures, and then so is the `truth`."""

    scenario: Scenario
    fitters: dict[Any, Any]
    times: Array | None
    truth: Array | None
    targets: list[list[Target]]

    @classmethod
    def of(cls, scenario: Scenario, fitters: Any, times: Any) -> Case:
        own = {name: _own_copy(name, each, scenario) for name, each in fitters_for(scenario, fitters).items()}
        grid = _grid(scenario, times)
        truth = None if grid is None else scenario._truth.sf(grid)
        return cls(scenario, own, grid, truth, [targets_of(scenario, fitter) for fitter in own.values()])

    @property
    def width(self) -> int:
        return self.scenario._design.width(self.scenario.n)

    def times_and_truth(self, batch: Batch) -> tuple[Array, Array]:
        """At the failures, each has a row for each sample, padded with NaN."""
        if self.times is not None and self.truth is not None:
            return self.times, self.truth
        is_failure, source = spread_out(np.broadcast_to(batch.failures, batch.time.shape).astype(int))
        times, truth = np.full((2, len(batch), self.width), np.nan)
        is_failure = np.pad(is_failure, ((0, 0), (0, self.width - is_failure.shape[1])))
        times[is_failure] = batch.time.ravel()[source]
        truth[is_failure] = self.scenario._truth.sf(times[is_failure])
        return times, truth
