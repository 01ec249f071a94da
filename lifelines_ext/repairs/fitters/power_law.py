"""The power-law fitter."""

from __future__ import annotations

from typing import Any, Self

import numpy as np
import pandas as pd
from lifelines.statistics import StatisticalResult

from lifelines_ext._types import Array, Column
from lifelines_ext.core.fit_test import FitTest
from lifelines_ext.core.fitters.coefficients import Rows, coefficient_table, print_summary
from lifelines_ext.core.p_values import p_value_words
from lifelines_ext.core.samples import columns
from lifelines_ext.exceptions import Note, OverdispersionWarning, warn
from lifelines_ext.repairs.fit_test import power_law_test
from lifelines_ext.repairs.fitters.base import RepairFitter, frame_with_limits
from lifelines_ext.repairs.limits import PowerLawLimits
from lifelines_ext.repairs.mean_cumulative import MeanCumulative
from lifelines_ext.repairs.plots import draw_mean
from lifelines_ext.repairs.power_law import BEYOND_REACH, PowerLaw
from lifelines_ext.repairs.rows import check_repairs
from lifelines_ext.repairs.samples import RepairLog
from lifelines_ext.repairs.spellings import has_long_first_period, looks_grouped


class PowerLawFitter(RepairFitter):
    """The power law, or Crow-AMSAA model: by age t, a machine has had (t / lambda_) ** rho_ repairs on
    average.

    A repair leaves the machine as it was just before it failed. It takes one machine or a fleet, watched to a
    set age or to a failure. One machine's limits are exact, or err on the safe side; a fleet's also allow for
    machines that differ. If their rates go with the length of their watch, the shape is
    taken from within each machine, and each is forecast at its own rate. Test the fit with `goodness_of_fit`.

    Parameters
    ----------
    alpha : float, default 0.05
        Limits have confidence 1 - alpha.
    label : str, optional

    Attributes
    ----------
    lambda_, rho_ : float
        Scale and shape, by maximum likelihood. Above a shape of 1 the machine is getting worse.
    summary : pandas.DataFrame
    log_likelihood_, dispersion_ : float

    Examples
    --------
    >>> from lifelines_ext import PowerLawFitter
    >>> hours = [5, 40, 43, 175, 389, 712, 747, 795, 1299, 1478, 1500]
    >>> fitter = PowerLawFitter(alpha=0.2).fit(hours, [1] * 10 + [0])
    >>> round(fitter.rho_, 3), fitter.mtbf(1500).round().iloc[0].tolist()
    (0.537, [279.0, 153.0, 596.0])
    """

    _default_label = "Power law"

    def fit(
        self,
        ages: Column,
        event_observed: Column = None,
        units: Column = None,
        entry: Column = None,
        weights: Column = None,
        *,
        label: str | None = None,
        grouped: bool = False,
    ) -> Self:
        """Fit a log of repairs. The arguments are those of `MeanCumulativeFitter.fit`, and one more.

        Parameters
        ----------
        grouped : bool, default False
            Each row's weight counts the repairs since its machine's row before, as in a monthly report. They
            are then fitted as lying anywhere in that period. Keep the rows whose count is 0.

        Returns
        -------
        self
        """
        return self._fit_log(
            check_repairs(ages, event_observed, units, entry, weights, grouped=grouped), label
        )

    def _estimate(self, log: RepairLog) -> PowerLaw:
        return PowerLaw(log)

    def _notes(self, result: PowerLaw) -> list[Note]:
        notes = super()._notes(result)
        if looks_grouped(result.log):
            message = (
                "The repairs come in batches at a few ages, like counts by period. They were taken to happen "
                "at "
                "just those ages. If they are counts since the row before, give `grouped`."
            )
            notes.append(Note(message))
        if has_long_first_period(result.log):
            message = (
                "The first period runs from age 0, and is far longer than the others. If the counting began "
                "later, give that age with `entry`, or the trend is false."
            )
            notes.append(Note(message))
        if result.machines_differ:
            ratio, p_value, _ = result.dispersion
            message = (
                f"The machines differ: their numbers of repairs vary {float(f'{ratio:.2g}'):,.12g} times as "
                f"much as chance would make them ({p_value_words(p_value)}). The figures are for an average "
                "machine, and the limits are widened."
            )
            notes.append(Note(message, OverdispersionWarning))
        return notes

    @property
    def lambda_(self) -> float:
        """The scale: the age by which one repair is expected."""
        return self._fit.scale

    @property
    def rho_(self) -> float:
        """The shape: above 1 repairs come faster with age, below 1 slower."""
        return self._fit.shape

    @property
    def params_(self) -> pd.Series:
        """The scale and the shape."""
        return pd.Series({"lambda_": self.lambda_, "rho_": self.rho_}, name="coef")

    @property
    def log_likelihood_(self) -> float:
        """The maximised log-likelihood."""
        return self._fit.log_likelihood

    @property
    def dispersion_(self) -> float:
        """Pearson's chi-square of the machines' counts over its degrees of freedom: 1 if alike."""
        return self._fit.dispersion.ratio

    @property
    def summary(self) -> pd.DataFrame:
        """lifelines' table of parameters.

        ``z`` and ``p`` are large-sample tests on the log scale; trust the limits.
        """
        fit, estimate = self._fit, self.params_
        gradient = (
            np.array([[-1, np.log(fit.level) / fit.shape], [0, 1]]) / fit.shape
        )  # of the parameters' logs
        covariance = fit.robust_covariance if fit.machines_differ else fit.covariance
        error = estimate * np.sqrt(np.diag(gradient @ covariance @ gradient.T))
        limits = PowerLawLimits(fit)
        ends = np.array([limits.scale(self.alpha / 2), limits.shape(self.alpha / 2)])
        return coefficient_table(estimate, error, ends, self.alpha, null=1.0)

    print_summary = print_summary

    def _summary_margins(self, decimals: int) -> tuple[Rows, Rows]:
        headers = [("log-likelihood", f"{self.log_likelihood_:.{decimals}f}")]
        return headers, [("dispersion", f"{self.dispersion_:.{decimals}f}")]

    @property
    def timeline(self) -> Array:
        """200 ages, from 0 to the last one seen."""
        return np.linspace(0, self._fit.exposure.unit, 200)

    @property
    def mean_cumulative_(self) -> pd.DataFrame:
        """M(t) on the timeline."""
        return self._frame(self._fit.mean(self.timeline), self._label)

    def mean_cumulative(self, times: Column) -> pd.DataFrame:
        """The repairs expected of one machine by each age, as ``estimate``, ``lower`` and ``upper``."""
        points = columns.query_points("times", times)
        return frame_with_limits(
            points, self._fit.mean(points), PowerLawLimits(self._fit).mean(points, self.alpha / 2)
        )

    def mtbf(self, times: Column) -> pd.DataFrame:
        """One machine's mean time between failures at each age: the inverse of its failure rate just then."""
        points = columns.query_points("times", times)
        return frame_with_limits(
            points, self._fit.mtbf(points), PowerLawLimits(self._fit).mtbf(points, self.alpha / 2)
        )

    def predict(self, times: Column) -> Any:
        """M(t): a number for one age, else a Series."""
        points = columns.query_points("times", times)
        return pd.Series(self._fit.mean(points), points, name=self._label).squeeze()

    def forecast(self, horizon: Column) -> pd.DataFrame:
        """The whole fleet's repairs, if every machine runs on for `horizon` from its last age.

        The columns are ``expected``, and the prediction limits ``lower`` and ``upper``. These allow for
        chance and for the error of the estimate. It warns of a horizon too far for so steep a law.
        """
        horizons = columns.finite_points("horizon", horizon)
        if len(too_far := horizons[~self._fit.within_reach(horizons)]):
            warn(f"Do not trust the forecast for a horizon of {too_far.min():g} or more: {BEYOND_REACH}")
        limits = PowerLawLimits(self._fit)
        rows = [limits.forecast(each, self.alpha / 2) for each in horizons]
        return pd.DataFrame(rows, pd.Index(horizons, name="horizon"), ["expected", "lower", "upper"], float)

    def _test_fit(self, test: FitTest) -> StatisticalResult:
        return power_law_test(self._fit, test)

    def _draw_mean(self, ages: Array, ax: Any, ci_show: bool, style: dict[str, Any]) -> Any:
        rows = self.mean_cumulative(ages).to_numpy().T if ci_show else self._fit.mean(ages)[None]
        return draw_mean(ages, rows, style.pop("label", self._label), ax, **style)

    def plot(self, ax: Any = None, ci_show: bool = True, **kwargs: Any) -> Any:
        """Plot M(t) with its band. `kwargs` go to matplotlib. Returns the axes."""
        return self._draw_mean(self.timeline, ax, ci_show, kwargs)

    plot_mean_cumulative = plot

    def plot_loglog(self, ax: Any = None, ci_show: bool = True, **kwargs: Any) -> Any:
        """Plot M(t) on log scales, where a power law is straight, with the observed values as circles."""
        observed = MeanCumulative(self._fit.log)
        ax = self._draw_mean(
            np.geomspace(observed.ages[0] / 1.5, self._fit.exposure.unit, 60), ax, ci_show, kwargs
        )
        shown = np.unique(np.geomspace(1, len(observed.ages), 3000).astype(int)) - 1
        colour = ax.lines[-1].get_color()
        ax.plot(
            observed.ages[shown],
            observed.mean[shown],
            "o",
            markersize=4,
            markerfacecolor="none",
            color=colour,
        )
        ax.set(xscale="log", yscale="log", ylim=(observed.mean[0] / 5, 3 * observed.mean[-1]))
        ax.tick_params(which="minor", labelbottom=False)  # they would run into each other
        return ax


def shape_limits_of(fitter: PowerLawFitter) -> tuple[float, float]:
    """The shape's row of `summary`, without the scale's, which takes far longer."""
    lower, upper = PowerLawLimits(fitter._fit).shape(fitter.alpha / 2)
    return float(lower), float(upper)


def has_own_rates(fitter: PowerLawFitter | None) -> bool:
    """Whether the machines' rates go with their watches, so that each is forecast at its own."""
    return fitter is not None and fitter._fit.likelihood.is_conditional


def may_be_linked(fitter: PowerLawFitter | None) -> bool:
    """Whether the machines' rates may go with their watches, so that those seen at an age are atypical."""
    return fitter is not None and fitter._fit.may_be_linked


def present_mtbf(fitter: PowerLawFitter, age: float) -> pd.DataFrame:
    """That at the typical `age`; or with own rates, the one that the forecast starts from."""
    if not has_own_rates(fitter):
        return fitter.mtbf(age)
    estimate, *limits = PowerLawLimits(fitter._fit).fleet_mtbf(fitter.alpha / 2)[:, None]
    return frame_with_limits(np.array([age]), estimate, limits)
