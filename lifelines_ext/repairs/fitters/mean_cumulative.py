"""The fitter of the mean cumulative function."""

from __future__ import annotations

import copy
from typing import Any

import numpy as np
import pandas as pd
from lifelines.plotting import _plot_estimate

from lifelines_ext._types import Array, Column
from lifelines_ext.core.plotting import is_mathematics, literal, with_literal_label
from lifelines_ext.core.samples import columns
from lifelines_ext.exceptions import Note
from lifelines_ext.repairs.fitters.base import RepairFitter, frame_with_limits
from lifelines_ext.repairs.mean_cumulative import MeanCumulative
from lifelines_ext.repairs.samples import RepairLog


class MeanCumulativeFitter(RepairFitter):
    """The mean number, or cost, of repairs that a machine has had by each age (Nelson 1995). It assumes no
    model.

    A curve that bends upwards means that the machines are getting worse. From five machines on, the limits
    allow for machines that differ; with fewer they are for those machines alone. They take the length of a
    watch to say nothing of a machine's rate. It presents its estimate as lifelines' `NelsonAalenFitter` does.

    Parameters
    ----------
    alpha : float, default 0.05
        Limits have confidence 1 - alpha.
    label : str, optional

    Attributes
    ----------
    mean_cumulative_, standard_error_, confidence_interval_ : pandas.DataFrame
        On the timeline. The standard error is Lawless and Nadeau's (1995).

    Examples
    --------
    >>> from lifelines_ext import MeanCumulativeFitter
    >>> ages, repaired = [40, 95, 200, 120, 170, 210], [1, 1, 0, 1, 1, 0]
    >>> fitter = MeanCumulativeFitter().fit(ages, repaired, units=list("AAABBB"))
    >>> fitter.mean_cumulative([100, 200])["estimate"].tolist()
    [1.0, 2.0]
    """

    _default_label = "MCF_estimate"

    def _estimate(self, log: RepairLog) -> MeanCumulative:
        return MeanCumulative(log)

    def _notes(self, result: MeanCumulative) -> list[Note]:
        notes, log = super()._notes(result), result.log
        starts = np.unique(log.watches.start[log.watches.start > 0])
        if len(unwatched := starts[log.watched(starts) == 0]):
            notes.append(
                Note(
                    f"No machine was watched just before age {unwatched[0]:g}, so the mean cumulative "
                    "function leaves out the repairs of that time. PowerLawFitter can bridge it."
                )
            )
        return notes

    def mean_cumulative(self, times: Column) -> pd.DataFrame:
        """M(t) at the given ages, as ``estimate``, ``lower`` and ``upper``.

        Beyond the data it has no upper limit.
        """
        points, fit = columns.query_points("times", times), self._fit
        return frame_with_limits(points, fit.at(fit.mean, points), fit.limits(points, self.alpha / 2))

    def mean_cumulative_at_times(self, times: Column, label: str | None = None) -> pd.Series:
        """M(t) at the given ages, without limits."""
        points = columns.query_points("times", times)
        return pd.Series(self._fit.at(self._fit.mean, points), points, name=label or self._label)

    def predict(self, times: Column) -> Any:
        """M(t): a number for one age, else a Series."""
        return self.mean_cumulative_at_times(times).squeeze()

    @property
    def mean_cumulative_(self) -> pd.DataFrame:
        """M(t) on the timeline."""
        return self._frame(self._fit.at(self._fit.mean, self.timeline), self._label)

    @property
    def standard_error_(self) -> pd.DataFrame:
        """Lawless and Nadeau's standard error on the timeline.

        With few machines the limits are wider than it implies.
        """
        return self._frame(np.sqrt(self._fit.at(self._fit.variance, self.timeline)), self._label)

    @property
    def confidence_interval_mean_cumulative_(self) -> pd.DataFrame:
        """The same as `confidence_interval_`, under the name that lifelines' plots look for."""
        return self.confidence_interval_

    @property
    def event_table(self) -> pd.DataFrame:
        """lifelines' table.

        ``observed`` counts repairs, which remove no machine; ``at_risk`` counts machines.
        """
        log, ages = self._fit.log, self.timeline

        def count(at: Array, weights: Array | None = None) -> Array:
            return np.bincount(np.searchsorted(ages, at), weights, len(ages))

        ends = count(log.watches.end)
        table = {"removed": ends, "observed": count(log.repairs.age, log.repairs.weight), "censored": ends}
        table |= {"entrance": count(log.watches.start), "at_risk": log.watched(ages)}
        return pd.DataFrame(table, pd.Index(ages, name="event_at"))

    def plot(self, **kwargs: Any) -> Any:
        """Plot M(t) with its band. Takes lifelines' plotting options, and returns the axes."""
        shown = copy.copy(self)
        shown._label = self._label if is_mathematics(self._label) else literal(self._label)
        options = {"drawstyle": "steps-post"} | with_literal_label(kwargs)
        return _plot_estimate(shown, estimate="mean_cumulative_", **options)

    plot_mean_cumulative = plot
