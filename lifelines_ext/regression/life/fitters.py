"""Life regression in the manner of lifelines' AFT fitters."""

from __future__ import annotations

import contextlib
import copy
from collections.abc import Mapping
from typing import Any, Self

import numpy as np
import pandas as pd
from lifelines.exceptions import ConvergenceError
from lifelines.statistics import StatisticalResult

from lifelines_ext._types import Array, Column
from lifelines_ext.core.fitters.coefficients import Rows, coefficient_table, print_summary
from lifelines_ext.core.fitters.state import (
    RefitsWhenOpened,
    Setting,
    decode_frame,
    decode_index,
    encode_frame,
    encode_index,
)
from lifelines_ext.core.quiet import quiet
from lifelines_ext.core.samples import columns, settings
from lifelines_ext.core.samples.frames import as_pandas, require_columns
from lifelines_ext.core.samples.lifetimes import check_rows
from lifelines_ext.exceptions import warn
from lifelines_ext.regression.formulas.formula import formula_of_the_rest
from lifelines_ext.regression.formulas.operators import reopening
from lifelines_ext.regression.life.checks import assumption_tests
from lifelines_ext.regression.life.conditions import LifeAtConditions
from lifelines_ext.regression.life.departures import departure_tests
from lifelines_ext.regression.life.diagnostics import Diagnostics
from lifelines_ext.regression.life.fit import FAMILIES, LifeRegression


def _named(roles: dict[str, Any]) -> dict[str, Any]:
    return {role: name for role, name in roles.items() if name is not None}


class LifeRegressionFitter(RefitsWhenOpened, Diagnostics):
    """How life depends on stress or other covariates: log T = x'beta + sigma Z, with limits for few failures.

    Parameters
    ----------
    family : {"weibull", "lognormal", "loglogistic", "average"}
        With "average", predictions and limits weigh the three by their support. `params_`, `sigma_` and
        `log_likelihood_` are then those of the best supported, `family_`.
    interval : {"auto", "likelihood", "wald"}
        "auto" is Lawless's conditional method where that is exact, for complete and Type-II data. Elsewhere
        it is the modified signed root r*, a likelihood ratio corrected for few failures; and with 200
        failures a parameter, Wald's. `interval_method_` says which. "likelihood" is uncorrected, and "wald"
        is what lifelines gives. With `robust` or a `cluster_col` in `fit`, the limits come from the sandwich.
    alpha : float, default 0.05
        Limits have confidence 1 - alpha.
    penalizer, l1_ratio, fit_intercept, model_ancillary
        Only lifelines' defaults are taken, so that a script for its AFT fitters runs.

    Attributes
    ----------
    params_ : pandas.Series
        The coefficients of log life, by term. Their exponentials are factors on life.
    sigma_ : float
        The Weibull and log-logistic shapes are its inverse.
    sigma_interval_ : (float, float)
    summary, variance_matrix_, levels_ : pandas.DataFrame
    log_likelihood_, AIC_, BIC_, concordance_index_ : float
    model_weights_ : pandas.Series

    Examples
    --------
    >>> from lifelines_ext import LifeRegressionFitter, datasets
    >>> fitter = LifeRegressionFitter("lognormal").fit(
    ...     datasets.load_device_a(), "hours", "failed", formula="arrhenius(celsius)", weights_col="count"
    ... )
    >>> round(float(fitter.params_["arrhenius(celsius)"]), 3)
    0.628
    >>> fitter.at(celsius=10).b_life(10)["estimate"].round(-2).item()
    60500.0
    """

    family = Setting(settings.choice, (*FAMILIES, "average"))
    interval = Setting(settings.choice, ("auto", "likelihood", "wald"))
    alpha = Setting(settings.fraction)
    _settings: dict[str, Any] = {}

    def __init__(
        self,
        family: str = "weibull",
        *,
        interval: str = "auto",
        alpha: float = 0.05,
        penalizer: float = 0.0,
        l1_ratio: float = 0.0,
        fit_intercept: bool = True,
        model_ancillary: bool = False,
    ) -> None:
        self.family, self.interval, self.alpha, self._label = family, interval, alpha, None
        self._refuse_lifelines_only(penalizer=penalizer, l1_ratio=l1_ratio, model_ancillary=model_ancillary)
        self._check_lifelines_options(fit_intercept=fit_intercept)

    def _check_lifelines_options(self, fit_intercept: bool | None = None, **options: Any) -> None:
        if fit_intercept is False:
            raise ValueError('`fit_intercept` is always on. For no intercept, end `formula` with "- 1".')
        self._refuse_lifelines_only(**{name: options.pop(name, None) for name in ("ancillary", "strata")})
        for name, value in options.items():
            if name not in ("show_progress", "initial_point", "fit_options"):
                raise TypeError(f"`fit` has no argument `{name}`.")
            if value is not None and value is not False:
                warn(f"`{name}` has no effect: this fitter does not use lifelines' optimiser.", UserWarning)

    def _fit_columns(
        self,
        df: Any,
        formula: str | None,
        timeline: Column,
        robust: bool,
        cluster_col: Any,
        small_sample: bool,
        **roles: Any,
    ) -> Self:
        times = None if timeline is None else np.sort(columns.nonnegative("timeline", timeline))
        self._result = LifeRegression(
            as_pandas(df),
            _named(roles),
            formula,
            self.family,
            self.interval,
            settings.flag("robust", robust),
            cluster_col,
            settings.flag("small_sample", small_sample),
        )
        self._timeline, self._left_roles = times, None
        for note in self._result.covariates.notes:
            warn(*note)
        if not self._result.is_robust and (self._result.sample.case_weights % 1).any():
            warn(
                "The limits take fractional weights as counts of units. For sampling or propensity weights, "
                "pass robust=True."
            )
        if reason := self._result.roughness():
            warn(f"{reason}, so the limits are rough, and may be too narrow. Use fewer terms if you can.")
        return self

    def fit(
        self,
        df: pd.DataFrame,
        duration_col: Any,
        event_col: Any = None,
        *,
        formula: str | None = None,
        weights_col: Any = None,
        entry_col: Any = None,
        timeline: Column = None,
        robust: bool = False,
        cluster_col: Any = None,
        small_sample: bool = True,
        **lifelines_options: Any,
    ) -> Self:
        """Fit right-censored lifetimes.

        Parameters
        ----------
        df : pandas, polars or pyarrow DataFrame
        duration_col, event_col : column names
            Each unit's age at failure or when last seen, and 1 if it failed. By default every unit failed.
        formula : str, optional
            The covariates, as in lifelines: ``"arrhenius(celsius) + log(volts)"``. ``"site"`` gives each site
            its own scale, with a common shape. By default, all other columns.
        weights_col, entry_col : column names, optional
            How many units each row stands for, and the age at which they came under observation.
        timeline : array-like, optional
            Where curves are predicted by default.
        robust : bool, default False
            Use sandwich standard errors, for all limits. Each row is then one unit, and the weights, whole or
            fractional, are sampling weights, as in R: their scale changes no limit. If they are counts,
            repeat each row instead.
        cluster_col : column name, optional
            Use such errors, and allow for dependence within, say, a hospital or a batch.
        small_sample : bool, default True
            Correct robust and clustered errors for few rows or clusters, by the jackknife and Student's t.
            False gives the plain figures of R's ``survreg``, which are too narrow then.
        **lifelines_options
            Those that steer lifelines' optimiser bring a warning; `ancillary` and `strata` an error.

        Returns
        -------
        self

        Raises
        ------
        ValueError
            If the input is unusable, or some terms are collinear.
        lifelines.exceptions.ConvergenceError
            If the data do not bound every effect, as when only the highest level has failures.

        Warns
        -----
        lifelines.exceptions.StatisticalWarning
            If some weights are fractional and the errors are not robust.
        """
        self._check_lifelines_options(**lifelines_options)
        return self._fit_columns(
            df,
            formula,
            timeline,
            robust,
            cluster_col,
            small_sample,
            durations=duration_col,
            event_observed=event_col,
            weights=weights_col,
            entry=entry_col,
        )

    fit_right_censoring = fit

    def fit_interval_censoring(
        self,
        df: pd.DataFrame,
        lower_bound_col: Any,
        upper_bound_col: Any,
        event_col: Any = None,
        *,
        formula: str | None = None,
        weights_col: Any = None,
        entry_col: Any = None,
        timeline: Column = None,
        robust: bool = False,
        cluster_col: Any = None,
        small_sample: bool = True,
        **lifelines_options: Any,
    ) -> Self:
        """Fit failures known to lie in (lower, upper].

        Equal bounds are exact, and an infinite upper one a survivor.
        """
        self._check_lifelines_options(**lifelines_options)
        return self._fit_columns(
            df,
            formula,
            timeline,
            robust,
            cluster_col,
            small_sample,
            lower_bound=lower_bound_col,
            upper_bound=upper_bound_col,
            event_observed=event_col,
            weights=weights_col,
            entry=entry_col,
        )

    def fit_left_censoring(
        self,
        df: pd.DataFrame,
        duration_col: Any,
        event_col: Any = None,
        *,
        formula: str | None = None,
        weights_col: Any = None,
        entry_col: Any = None,
        timeline: Column = None,
        robust: bool = False,
        cluster_col: Any = None,
        small_sample: bool = True,
        **lifelines_options: Any,
    ) -> Self:
        """Fit data in which a censored unit had already failed by its time."""
        df = as_pandas(df)
        require_columns(df, [name for name in (duration_col, event_col) if name is not None])
        rows = check_rows(df[duration_col], None if event_col is None else df[event_col], censoring="left")
        formula = (
            formula_of_the_rest(df, [duration_col, event_col, weights_col, entry_col, cluster_col])
            if formula is None
            else formula
        )
        lower = f"{duration_col} (lower bound)"
        while lower in df.columns:
            lower += "'"
        self.fit_interval_censoring(
            df.assign(**{lower: rows.bounds()[0]}),
            lower,
            duration_col,
            formula=formula,
            weights_col=weights_col,
            entry_col=entry_col,
            timeline=timeline,
            robust=robust,
            cluster_col=cluster_col,
            small_sample=small_sample,
            **lifelines_options,
        )
        self._left_roles = _named(
            {
                "durations": duration_col,
                "event_observed": event_col,
                "weights": weights_col,
                "entry": entry_col,
            }
        )
        return self

    @property
    def params_(self) -> pd.Series:
        """The coefficients of log life."""
        return pd.Series(
            self._fitted.best.coefficients.copy(),
            pd.Index(self._fitted.covariates.names, name="covariate"),
            name="coef",
        )

    @property
    def sigma_(self) -> float:
        """The scale of log life."""
        return self._fitted.best.sigma

    @property
    def sigma_interval_(self) -> tuple[float, float]:
        """The limits of `sigma_`."""
        _, lower, upper = self._fitted.sigma(self.alpha / 2).tolist()
        return lower, upper

    @property
    def log_likelihood_(self) -> float:
        """The maximised log-likelihood."""
        return self._fitted.best.log_likelihood * self._fitted.weight_unit

    @property
    def AIC_(self) -> float:
        """Akaike's information criterion."""
        return 2 * (len(self.params_) + 1) - 2 * self.log_likelihood_

    @property
    def BIC_(self) -> float:
        """The Bayesian information criterion, for all the coefficients and sigma, and the number of units."""
        units = self._fitted.sample.case_weights.sum()
        return float((len(self.params_) + 1) * np.log(units) - 2 * self.log_likelihood_)

    @property
    def standard_errors_(self) -> pd.Series:
        """Of the coefficients, from `variance_matrix_`."""
        return pd.Series(np.sqrt(np.diag(self._fitted.covariance))[:-1], self.params_.index, name="se")

    @property
    def family_(self) -> str:
        """The family whose parameters are given."""
        return self._fitted.best_name

    @property
    def model_weights_(self) -> pd.Series:
        """Each family's share of the answer."""
        return pd.Series(self._fitted.weights.copy(), list(self._fitted.fits), name="weight")

    @property
    def interval_method_(self) -> str:
        """How the limits are found."""
        return self._fitted.limits.at(self._fitted.matrix[0]).name

    @property
    def variance_matrix_(self) -> pd.DataFrame:
        """Of the coefficients and ``sigma_``: the inverse observed information, or the sandwich."""
        names = [*self._fitted.covariates.names, "sigma_"]
        return pd.DataFrame(self._fitted.covariance.copy(), names, names)

    @property
    def confidence_intervals_(self) -> pd.DataFrame:
        """The limits of the coefficients."""
        return pd.DataFrame(
            self._fitted.contrasts(np.eye(len(self.params_)), self.alpha / 2)[:, 1:],
            self.params_.index,
            [f"{100 * (1 - self.alpha):g}% {side}-bound" for side in ("lower", "upper")],
        )

    @property
    def summary(self) -> pd.DataFrame:
        """lifelines' table of coefficients.

        ``p`` comes from the same method as the limits, so it is below `alpha` just when they leave out 0.
        ``z`` is the coefficient over its standard error.
        """
        errors, limits = self.standard_errors_.to_numpy(), self.confidence_intervals_.to_numpy()
        scores = self._fitted.limits.scores(np.eye(len(errors)))
        return coefficient_table(self.params_, errors, limits, self.alpha, scores=scores, exponentials=True)

    def log_likelihood_ratio_test(self) -> StatisticalResult:
        """Test that no covariate has an effect, in the best-supported family. Robust fits refuse it."""
        if self._fitted.is_robust:
            raise ValueError(
                "A likelihood-ratio test takes the units as independent and the weights as counts, so it "
                "does not hold with robust or clustered errors. Use the p-values in `summary`."
            )
        return super().log_likelihood_ratio_test()

    print_summary = print_summary

    def _counts(self) -> Rows:
        fit = self._fitted
        failed, weight = fit.sample.bounds()[1] < np.inf, fit.sample.case_weights
        if fit.clusters is None:
            return [
                ("number of units", f"{weight.sum():.12g}"),
                ("number of failures", f"{weight @ failed:.12g}"),
            ]
        counts: Rows = [("number of units", len(failed)), ("number of failures", failed.sum())]
        if fit.clusters.named:
            counts.append(("clusters", f"{fit.clusters.total}, by {fit.arguments['cluster_col']!r}"))
        if self.weights_col is not None:
            counts.append(("sampling weights", repr(self.weights_col)))
        return counts

    def _scores_and_tests(self, decimals: int) -> Rows:
        """Those of lifelines' last lines that are defined for this fit."""
        rows: Rows = []
        # Each of these is a way to say that no pairs can be compared.
        with contextlib.suppress(AttributeError, ValueError, ZeroDivisionError):
            rows.append(("Concordance", f"{self.concordance_index_:.{decimals}f}"))
        if self._fitted.is_robust:
            return rows
        rows.append(("AIC", f"{self.AIC_:.{decimals}f}"))
        try:
            test = self.log_likelihood_ratio_test()
        except (ValueError, ConvergenceError):  # the model without covariates is not nested, or has no fit
            return rows
        if test.degrees_freedom:
            statistic = f"{test.test_statistic:.{decimals}f} on {test.degrees_freedom} df"
            with quiet():
                surprise = f"{abs(np.log2(test.p_value)):.{decimals}f}"
            rows += [("log-likelihood ratio test", statistic), ("-log2(p) of ll-ratio test", surprise)]
        return rows

    def _summary_margins(self, decimals: int) -> tuple[Rows, Rows]:
        fit = self._fitted
        family = ", ".join(f"{name} {weight:.0%}" for name, weight in self.model_weights_.items())
        headers = [
            ("family", family if len(fit.fits) > 1 else self.family_),
            ("formula", fit.arguments["formula"]),
            *self._counts(),
            ("log-likelihood", f"{self.log_likelihood_:.{decimals}f}"),
            ("intervals", self.interval_method_),
        ]
        sigma = "{:.3g} ({:.3g} to {:.3g})".format(*fit.sigma(self.alpha / 2))
        return headers, [("sigma", sigma), *self._scores_and_tests(decimals)]

    def at(
        self, conditions: Mapping[Any, Any] | None = None, /, *, warn_outside: bool = True, **named: Any
    ) -> LifeAtConditions:
        """The life at one value of each covariate, as a fitted univariate fitter.

        It has `reliability`, `b_life`, `forecast` for given ages, and the usual plots. Give the conditions by
        name, as in ``at(celsius=10)``, or in a dict or Series, which may be a whole row of the fitted frame.
        One that lies outside the range tested brings a warning, unless `warn_outside` is False.
        """
        life = LifeAtConditions(copy.copy(self), self._fitted, self._fitted.conditions_in(conditions) | named)
        for caution in life.cautions if warn_outside else ():
            warn(caution)
        return life

    @quiet()
    def acceleration_factor(self, test: Mapping[Any, Any], use: Mapping[Any, Any]) -> pd.DataFrame:
        """How many times longer a unit lasts at the conditions `use` than at `test`, with limits.

        Both are dicts with a value for each covariate. The columns are ``estimate``, ``lower`` and ``upper``.
        """
        fit = self._fitted
        difference = fit.row_at(fit.conditions_in(use)) - fit.row_at(fit.conditions_in(test))
        factors = np.exp(fit.contrasts(difference[None], self.alpha / 2))
        return pd.DataFrame(factors, ["acceleration factor"], ["estimate", "lower", "upper"])

    def __repr__(self) -> str:
        fitted = "" if self._result is None else f": fitted with {self._counts()[0][1]} units"
        return f"<lifelines_ext.LifeRegressionFitter{fitted}>"

    def _encode_data(self) -> dict[str, Any]:
        fit = self._fitted
        return {
            "arguments": dict(fit.arguments),
            "data": encode_frame(fit.data),
            "index": encode_index(fit.data.index),
            "columns": fit.frame_columns,
        }

    def _refit(self, stored: dict[str, Any]) -> LifeRegression:
        data = decode_frame(stored["data"])
        if "index" in stored:  # from format 5
            data.index = decode_index(stored["index"])
        with reopening():
            fit = LifeRegression(data, **stored["arguments"])
        # Release 0.3 stored only the columns in use.
        fit.frame_columns = stored.get("columns", fit.frame_columns)
        return fit


def family_alone(average: LifeRegressionFitter, family: str) -> LifeRegressionFitter:
    """One of the fits that the average holds already, as a fitter of its own."""
    fitter = LifeRegressionFitter(family, alpha=average.alpha)
    fitter._result = average._fitted.alone(family)
    return fitter


def terms_at(fitter: LifeRegressionFitter, conditions: Mapping[Any, Any]) -> Array:
    """The formula's terms at one value of each covariate."""
    return fitter._fitted.row_at(conditions)


def level_checks(fitter: LifeRegressionFitter) -> pd.DataFrame | None:
    """The tests against a fit at each level, if two levels have one. It does not warn."""
    return assumption_tests(fitter._fitted)


def covariate_checks(fitter: LifeRegressionFitter) -> pd.DataFrame:
    """The score tests, whether or not the covariates are levels. It does not warn."""
    return departure_tests(fitter._fitted)
