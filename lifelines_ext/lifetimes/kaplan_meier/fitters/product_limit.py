"""Fitters of step curves, as lifelines' Kaplan-Meier fitter presents them."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, Self

import numpy as np
import pandas as pd
from lifelines import KaplanMeierFitter

from lifelines_ext._types import Array, Column
from lifelines_ext.core.estimate import Method
from lifelines_ext.core.fitters.answers import restricted_mean
from lifelines_ext.core.fitters.base import Fitter
from lifelines_ext.core.fitters.state import Setting
from lifelines_ext.core.model import Model, labelled
from lifelines_ext.core.quiet import quiet
from lifelines_ext.core.samples import settings
from lifelines_ext.core.samples.lifetimes import check_intervals, check_lifetimes
from lifelines_ext.lifetimes.kaplan_meier.estimators.product_limit import POSITIONS, product_limit
from lifelines_ext.lifetimes.kaplan_meier.limits.product_limit import VARIANCES
from lifelines_ext.lifetimes.kaplan_meier.models import step_limits, step_model
from lifelines_ext.lifetimes.kaplan_meier.restricted_mean import mean_life


class StepFitter(Fitter, KaplanMeierFitter):
    """A product-limit curve. Lookups are exact at any time, whatever the timeline."""

    _keeps_alpha = False
    mean_life = mean_life
    restricted_mean = restricted_mean

    def fit(
        self,
        durations: Column,
        event_observed: Column = None,
        timeline: Column = None,
        entry: Column = None,
        label: str | None = None,
        alpha: float | None = None,
        ci_labels: Sequence[str] | None = None,
        weights: Column = None,
        fit_options: dict[str, Any] | None = None,
    ) -> Self:
        """Fit right-censored lifetimes. The arguments are those of lifelines' `KaplanMeierFitter.fit`.

        `weights` are case weights: how many units each row stands for. Sampling and propensity
        weights need ``ProductLimitFitter(variance="robust")``; without it, fractional ones give a warning.
        """
        self._warn_of_unused(fit_options=fit_options)
        sample = check_lifetimes(durations, event_observed, entry, weights)
        return self._fit_sample(self._model(), sample, timeline, label, alpha, ci_labels)

    def _default_timeline(self) -> Array:
        sample, time = self._fit.sample, self._fit.batch.time[0]
        if self._fit.batch.upper is not None:
            return np.unique([0.0, *time, *self._fit.batch.upper[0], *self._curves.time[0]])
        if sample.entry is not None:
            return np.union1d(time, sample.entry)
        return np.append(0.0, time) if time[0] > 0 else time.copy()

    @property
    def _cumulative_sq_(self) -> pd.Series:
        """The variance of log R for lifelines' fixed-time test, which interpolates it: so, at every step."""
        times = self._default_timeline()
        return pd.Series(self._log_variance(times), index=times)

    def _log_variance(self, times: Array) -> Array:
        return step_limits(self._fit).log_variance(times)

    @property
    def variance_(self) -> pd.DataFrame:
        """The variance of R(t) on the timeline."""
        return self._frame(lambda times: self._curves.survival(times) ** 2 * self._log_variance(times))

    @quiet()
    def plot_loglogs(self, *args: Any, **kwargs: Any) -> Any:
        """Plot log(-log R) against log time, as in lifelines."""
        return KaplanMeierFitter.plot_loglogs(self._with_literal_labels(), *args, **kwargs)


class ProductLimitFitter(StepFitter):
    """Kaplan-Meier, and its variants through other plotting positions (Fadaam and Mohammed 2011).

    With its defaults it equals lifelines' `KaplanMeierFitter`, band included. That band is too narrow
    where under ten units have failed or are left; there, `reliability` and `b_life` widen it to the
    beta-product limits.

    Parameters
    ----------
    positions : {"empirical", "hazen", "mean", "benard"}
        On complete data, the curve at the i-th failure is 1 - i/n (Kaplan-Meier), 1 - (i - 0.5)/n,
        1 - i/(n + 1), or 1 - (i - 0.3)/(n + 0.4). Only "empirical" takes late entry and fractional weights.
    variance : {"greenwood", "peto", "robust"}
        "robust" is for sampling and propensity weights, as in R's ``survfit(robust=TRUE)``.
    interval : {"log-log", "beta"}
        "log-log" is lifelines' band, which is far too narrow where few have failed or few are left.
        "beta" gives the beta-product limits of Fay, Brittain and Proschan (2013), which always hold.
    alpha : float, default 0.05
        Limits have confidence 1 - alpha.
    label : str, optional

    Attributes
    ----------
    survival_function_, variance_ : pandas.DataFrame

    Examples
    --------
    >>> from lifelines_ext import ProductLimitFitter
    >>> ProductLimitFitter("mean").fit([3, 5, 8, 13]).predict([3, 13]).round(2).tolist()
    [0.8, 0.2]
    """

    positions = Setting(settings.choice, POSITIONS)
    variance = Setting(settings.choice, VARIANCES)
    interval = Setting(settings.choice, ("log-log", "beta"), default="log-log")

    def __init__(
        self,
        positions: str = "empirical",
        variance: str = "greenwood",
        *,
        interval: str = "log-log",
        alpha: float = 0.05,
        label: str | None = None,
    ) -> None:
        self._configure(alpha, label, positions=positions, variance=variance, interval=interval)
        self._model()

    def _model(self) -> Model:
        is_plain, is_beta = self.positions == "empirical", self.interval == "beta"
        if self.variance == "robust" and (is_beta or not is_plain):
            raise ValueError('variance="robust" goes with positions="empirical" and interval="log-log" only.')
        label = labelled(
            "Kaplan-Meier" if is_plain else "Product-limit",
            not is_plain and self.positions,
            {"peto": "Peto", "robust": "robust"}.get(self.variance),
        )
        return step_model(
            label,
            Method(product_limit, (self.positions,)),
            variance=self.variance,
            interval="beta" if is_beta else "auto",
            widens=is_beta,
            takes_intervals=is_plain and self.variance == "greenwood",
        )

    def fit_interval_censoring(
        self,
        lower_bound: Column,
        upper_bound: Column,
        event_observed: Column = None,
        timeline: Column = None,
        label: str | None = None,
        alpha: float | None = None,
        ci_labels: Sequence[str] | None = None,
        entry: Column = None,
        weights: Column = None,
        tol: float | None = None,
        show_progress: bool = False,
        fit_options: dict[str, Any] | None = None,
    ) -> Self:
        """Turnbull's estimate, for failures known to lie in (`lower_bound`, `upper_bound`].

        Equal bounds are an exact failure, and an infinite `upper_bound` a survivor. Where the data cannot
        place a drop within a span, it is drawn at the span's end, and the limits allow for that. They are
        binomial limits at the effective sample size, whatever `interval` is. It needs the default
        `positions` and `variance`. The other arguments are lifelines'.

        Examples
        --------
        >>> from lifelines_ext import ProductLimitFitter
        >>> fitter = ProductLimitFitter().fit_interval_censoring([0, 1, 1, 2], [1, 2, 2, float("inf")])
        >>> fitter.predict([1, 2]).round(2).tolist()
        [0.75, 0.25]
        """
        if not (model := self._model()).takes_intervals:
            self._refuse_censoring("interval")
        self._warn_of_unused(tol=tol, show_progress=show_progress, fit_options=fit_options)
        sample = check_intervals(lower_bound, upper_bound, event_observed, entry, weights)
        return self._fit_sample(model, sample, timeline, label, alpha, ci_labels)

    def fit_left_censoring(
        self,
        durations: Column,
        event_observed: Column = None,
        timeline: Column = None,
        entry: Column = None,
        label: str | None = None,
        alpha: float | None = None,
        ci_labels: Sequence[str] | None = None,
        weights: Column = None,
        fit_options: dict[str, Any] | None = None,
    ) -> Self:
        """Turnbull's estimate, for data in which a censored unit had already failed by its time."""
        if not (model := self._model()).takes_intervals:
            self._refuse_censoring("left")
        self._warn_of_unused(fit_options=fit_options)
        sample = check_lifetimes(durations, event_observed, entry, weights, censoring="left")
        return self._fit_sample(model, sample, timeline, label, alpha, ci_labels)


def as_ours(fitter: Any) -> Any:
    """For the workflows: lifelines' plain Kaplan-Meier becomes ours, which equals it and fits in batches."""
    return ProductLimitFitter(alpha=fitter.alpha) if type(fitter) is KaplanMeierFitter else fitter
