"""Fitters whose curve is smooth: they also have a hazard, a density and a probability plot."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, Self

import numpy as np
import pandas as pd

from lifelines_ext._types import Array, Column
from lifelines_ext.core.fitters.answers import restricted_mean
from lifelines_ext.core.fitters.base import Fitter
from lifelines_ext.core.samples.lifetimes import check_intervals, check_lifetimes
from lifelines_ext.lifetimes.smooth import decisions
from lifelines_ext.lifetimes.smooth.mean_life import estimated_mean, mean_life
from lifelines_ext.lifetimes.smooth.models import SmoothModel
from lifelines_ext.lifetimes.smooth.plotting_points import plotting_points
from lifelines_ext.lifetimes.smooth.probability_plot import plot_probability

_UNIT_GRID = np.linspace(0, 1, 200)


class ContinuousFitter(Fitter):
    """A fitter of a smooth curve to right-censored lifetimes."""

    _drawstyle = "default"
    mean_life = mean_life
    restricted_mean = restricted_mean
    forecast = decisions.forecast
    plot_forecast = decisions.plot_forecast
    replacement_age = decisions.replacement_age
    plot_replacement_cost = decisions.plot_replacement_cost

    def fit(
        self,
        durations: Column,
        event_observed: Column = None,
        timeline: Column = None,
        label: str | None = None,
        alpha: float | None = None,
        ci_labels: Sequence[str] | None = None,
        show_progress: bool = False,
        entry: Column = None,
        weights: Column = None,
        initial_point: Any = None,
        fit_options: dict[str, Any] | None = None,
    ) -> Self:
        """Fit right-censored lifetimes.

        Parameters
        ----------
        durations : array-like of shape (n,)
            Each unit's age at failure, or when it was last seen working.
        event_observed : array-like of shape (n,), optional
            True or 1 for a failure, False or 0 for a survivor. By default every unit failed.
        timeline : array-like, optional
            Where to tabulate the frames. By default 200 points across the data.
        label : str, optional
            The name in frames and legends.
        alpha : float, optional
            Replaces the fitter's `alpha`.
        ci_labels : two str, optional
            Column names for the lower and upper limits.
        entry : array-like of shape (n,), optional
            The age at which each unit came under observation.
        weights : array-like of shape (n,), optional
            How many units each row stands for.
        show_progress, initial_point, fit_options
            These steer lifelines' optimiser, which is not used. Giving one raises a warning.

        Returns
        -------
        self

        Raises
        ------
        ValueError
            If the input is unusable, or the method is not defined for it.
        lifelines.exceptions.ConvergenceError
            If no estimate exists for these data.
        """
        self._warn_of_unused(
            show_progress=show_progress, initial_point=initial_point, fit_options=fit_options
        )
        model = self._model()
        sample = check_lifetimes(durations, event_observed, entry, weights, takes_logs=model.takes_logs)
        return self._fit_sample(model, sample, timeline, label, alpha, ci_labels)

    def fit_left_censoring(
        self,
        durations: Column,
        event_observed: Column = None,
        timeline: Column = None,
        label: str | None = None,
        alpha: float | None = None,
        ci_labels: Sequence[str] | None = None,
        show_progress: bool = False,
        entry: Column = None,
        weights: Column = None,
        initial_point: Any = None,
        fit_options: dict[str, Any] | None = None,
    ) -> Self:
        """Fit data in which a censored unit had already failed by its time. Maximum likelihood only.

        The arguments are those of `fit`.
        """
        if not (model := self._model()).takes_intervals:
            self._refuse_censoring("left")
        self._warn_of_unused(
            show_progress=show_progress, initial_point=initial_point, fit_options=fit_options
        )
        sample = check_lifetimes(durations, event_observed, entry, weights, censoring="left")
        return self._fit_sample(model, sample, timeline, label, alpha, ci_labels)

    def fit_interval_censoring(
        self,
        lower_bound: Column,
        upper_bound: Column,
        event_observed: Column = None,
        timeline: Column = None,
        label: str | None = None,
        alpha: float | None = None,
        ci_labels: Sequence[str] | None = None,
        show_progress: bool = False,
        entry: Column = None,
        weights: Column = None,
        initial_point: Any = None,
        fit_options: dict[str, Any] | None = None,
    ) -> Self:
        """Fit failures known only to lie between two inspections. Maximum likelihood only.

        Equal bounds are an exact failure, and an infinite `upper_bound` a survivor. The other
        arguments are those of `fit`.
        """
        if not (model := self._model()).takes_intervals:
            self._refuse_censoring("interval")
        self._warn_of_unused(
            show_progress=show_progress, initial_point=initial_point, fit_options=fit_options
        )
        sample = check_intervals(lower_bound, upper_bound, event_observed, entry, weights)
        return self._fit_sample(model, sample, timeline, label, alpha, ci_labels)

    def _default_timeline(self) -> Array:
        batch = self._fit.batch
        first, last = batch.time[0, 0], batch.time[0, -1] if batch.upper is None else batch.upper.max()
        first = first if first < last else 0.0
        return first * (1 - _UNIT_GRID) + last * _UNIT_GRID

    @property
    def mean_survival_time_(self) -> float:
        """The mean time to failure: the estimate of `mean_life`."""
        return estimated_mean(self._fit)

    def density_at_times(self, times: Column, label: str | None = None) -> pd.Series:
        """The probability density at the given times."""
        return self._series(self._curves.density, times, label)

    @property
    def hazard_(self) -> pd.DataFrame:
        """The failure rate on the timeline."""
        return self._frame(self._curves.hazard)

    @property
    def density_(self) -> pd.DataFrame:
        """The probability density on the timeline."""
        return self._frame(self._curves.density)

    @property
    def confidence_interval_hazard_(self) -> pd.DataFrame:
        """Pointwise limits of the failure rate."""
        return self._band(*self._timeline_limits("hazard", self._curves.hazard))

    @property
    def confidence_interval_density_(self) -> pd.DataFrame:
        """Pointwise limits of the density."""
        return self._band(*self._timeline_limits("density", self._curves.density))

    def plot_hazard(self, **kwargs: Any) -> Any:
        """Plot the failure rate with its band."""
        return self._plot("hazard_", kwargs)

    def plot_density(self, **kwargs: Any) -> Any:
        """Plot the density with its band."""
        return self._plot("density_", kwargs)

    def plot_probability(
        self,
        ax: Any = None,
        ci_show: bool = True,
        label: str | None = None,
        show_failures: bool = True,
        **kwargs: Any,
    ) -> Any:
        """Plot the fit and the failures on probability paper. Pass the same `ax` to overlay several fits.

        Parameters
        ----------
        ax : matplotlib.axes.Axes, optional
        ci_show : bool, default True
            Whether to shade the confidence band.
        label : str, optional
        show_failures : bool, default True
            Whether to mark the failures, at this method's own plotting positions.
        **kwargs
            Passed to matplotlib for the line.

        Returns
        -------
        matplotlib.axes.Axes

        Notes
        -----
        The paper is the family's own, else Weibull paper; an `ax` that has some already keeps it.
        For left- and interval-censored data the points are the steps of Turnbull's estimate.

        Examples
        --------
        >>> from lifelines_ext import WeibullMLEFitter, WeibullMomentFitter
        >>> hours = [12, 31, 44, 58, 67, 83, 101, 140]
        >>> ax = WeibullMLEFitter().fit(hours).plot_probability()
        >>> ax = WeibullMomentFitter().fit(hours).plot_probability(ax=ax, ci_show=False)
        """
        batch, model = self._fit.batch, self._fit.model
        assert isinstance(model, SmoothModel)
        points = plotting_points(batch, model.positions)
        known = batch.time if batch.upper is None else np.append(batch.time, batch.upper)
        first, last = points[0][0] if len(points[0]) else known[known > 0].min(), known.max()
        margin = (last / first) ** 0.1 if first < last else 2.0
        times = np.geomspace(first / margin, last * margin, 100)
        band = 1 - self._fit.reliability(times, self.alpha / 2)[:0:-1] if ci_show else None
        shares = self._curves.cumulative_density(times)[0]
        label = str(self._label if label is None else label)
        return plot_probability(model.paper, times, shares, points, label, band, ax, show_failures, **kwargs)
