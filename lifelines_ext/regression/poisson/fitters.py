"""Poisson regression in the manner of lifelines' regression fitters."""

from __future__ import annotations

from typing import Any, Self

import numpy as np
import pandas as pd
from lifelines.fitters import BaseFitter
from lifelines.statistics import StatisticalResult

from lifelines_ext._types import Array, Column
from lifelines_ext.core.fitters.coefficients import Rows, coefficient_table, print_summary
from lifelines_ext.core.fitters.state import RefitsWhenOpened, decode_frame, encode_frame, require_fit
from lifelines_ext.core.quiet import quiet
from lifelines_ext.core.samples import columns, settings
from lifelines_ext.core.samples.frames import as_pandas, require_columns
from lifelines_ext.counts.curves import PoissonCurves, poisson_survival
from lifelines_ext.counts.estimators.poisson import log_pmf
from lifelines_ext.exceptions import warn
from lifelines_ext.regression.formulas.operators import reopening
from lifelines_ext.regression.plots import chosen_terms, plot_coefficients
from lifelines_ext.regression.poisson.fit import RegressionFit, fit_regression

_SIDES = ["estimate", "lower", "upper"]


class PoissonRegressionFitter(RefitsWhenOpened, BaseFitter):
    """What drives a failure rate: log E[count] = log exposure + x'beta.

    Parameters
    ----------
    alpha : float, default 0.05
        Limits have confidence 1 - alpha.

    Attributes
    ----------
    params_ : pandas.Series
        The coefficients; their exponentials are rate ratios.
    results_ : statsmodels GLMResults
        Without the rows of exposure 0, or of a level with no failures, and with no small-sample correction.
    summary, variance_matrix_, confidence_intervals_ : pandas.DataFrame
    log_likelihood_, AIC_, dispersion_ : float

    Examples
    --------
    >>> import pandas as pd
    >>> from lifelines_ext import PoissonRegressionFitter
    >>> pumps = pd.DataFrame({"failures": [2, 3, 9, 11], "hours": 1000, "site": list("aabb")})
    >>> fitter = PoissonRegressionFitter().fit(pumps, "failures", "hours", formula="site")
    >>> round(float(fitter.summary.loc["site[T.b]", "exp(coef)"]), 2)
    4.0
    >>> fitter.predict_expectation(pd.DataFrame({"site": ["b"], "hours": [500]})).round(2).item()
    5.0
    """

    _result: RegressionFit | None = None

    def __init__(self, alpha: float = 0.05) -> None:
        super().__init__(alpha)

    def __setattr__(self, name: str, value: Any) -> None:
        super().__setattr__(name, settings.fraction(name, value) if name == "alpha" else value)

    def fit(
        self,
        df: pd.DataFrame,
        count_col: Any,
        exposure_col: Any = None,
        formula: str | None = None,
        robust: bool = False,
        cluster_col: Any = None,
        *,
        small_sample: bool = True,
    ) -> Self:
        """Fit the model.

        Parameters
        ----------
        df : pandas, polars or pyarrow DataFrame
            A row for each machine and period. A missing value in a column in use is an error.
        count_col : column name
            The number of failures.
        exposure_col : column name, optional
            The operating time; 1 by default. A row with no exposure and no failure is left out.
        formula : str, optional
            The covariates, as in lifelines: ``"age + C(site)"``. By default, all other columns.
        robust : bool, default False
            Use sandwich standard errors, which allow for overdispersion.
        cluster_col : column name, optional
            Use standard errors that allow for dependence within, say, a machine.
        small_sample : bool, default True
            Correct robust and clustered errors for few rows or clusters (Bell and McCaffrey 2002), and use
            Student's t. False gives statsmodels' plain figures, which are too narrow then.

        Returns
        -------
        self

        Warns
        -----
        lifelines.exceptions.ConvergenceWarning
            If a level has no failures. Its rate is then 0, with an upper limit.
        OverdispersionWarning
            If the counts are overdispersed and the errors are not robust.
        """
        fit = fit_regression(
            as_pandas(df), count_col, exposure_col, formula, robust, cluster_col, small_sample
        )
        if fault := fit.formula_fault or fit.model.fault:
            raise ValueError(fault)
        for note in fit.notes:
            warn(*note)
        self._result = fit
        return self

    @property
    def _fitted(self) -> RegressionFit:
        return require_fit(self, self._result)

    @property
    def _names(self) -> pd.Index:
        return pd.Index(self._fitted.covariates.names, name="covariate")

    @property
    def results_(self) -> Any:
        """statsmodels' own results."""
        return self._fitted.model.statsmodels_results()

    @property
    def params_(self) -> pd.Series:
        """The coefficients. One is infinite, or NaN, if a level has no failures."""
        return pd.Series(
            self._fitted.model.predict(np.eye(len(self._names)))[0], index=self._names, name="coef"
        )

    @property
    def variance_matrix_(self) -> pd.DataFrame:
        """The covariance of the coefficients."""
        finite = np.isfinite(self.params_.to_numpy())
        covariance = np.where(np.outer(finite, finite), self._fitted.model.covariance, np.nan)
        return pd.DataFrame(covariance, index=self._names, columns=self._names)

    @property
    def standard_errors_(self) -> pd.Series:
        """The standard errors of the coefficients."""
        return pd.Series(np.sqrt(np.diag(self.variance_matrix_)), index=self._names, name="se")

    @property
    def confidence_intervals_(self) -> pd.DataFrame:
        """The limits of the coefficients."""
        model = self._fitted.model
        limits = model.limits(np.eye(len(self._names)), self.alpha / 2, model.freedom)
        names = [f"{100 * (1 - self.alpha):g}% {side}-bound" for side in ("lower", "upper")]
        return pd.DataFrame(np.column_stack(limits), index=self._names, columns=names)

    @property
    def log_likelihood_(self) -> float:
        """The maximised log-likelihood."""
        return float(log_pmf(self._fitted.model.counts, self._fitted.model.means).sum())

    @property
    def AIC_(self) -> float:
        """Akaike's information criterion."""
        return 2 * len(self._names) - 2 * self.log_likelihood_

    @property
    def dispersion_(self) -> float:
        """Pearson's chi-square over its degrees of freedom: near 1 for Poisson counts.

        It can be far above 1 where follow-up ends at the event, so go by `check_dispersion`.
        """
        return self._fitted.dispersion.ratio

    def check_dispersion(self) -> StatisticalResult:
        """Test for overdispersion. The statistic shown is `dispersion_`.

        The p-value is that of Pearson's chi-square in a form that also holds for sparse rows, and for events
        with their person-time. So a large `dispersion_` need not have a small p-value.
        """
        ratio, p_value, freedom = self._fitted.dispersion
        return StatisticalResult(p_value, ratio, test_name="Pearson dispersion", degrees_of_freedom=freedom)

    @property
    def summary(self) -> pd.DataFrame:
        """lifelines' table of coefficients; ``exp(coef)`` is the rate ratio."""
        limits = self.confidence_intervals_.to_numpy()
        return coefficient_table(
            self.params_,
            self.standard_errors_,
            limits,
            self.alpha,
            freedom=self._fitted.model.freedom,
            exponentials=True,
        )

    print_summary = print_summary

    def _summary_margins(self, decimals: int) -> tuple[Rows, Rows]:
        fit = self._fitted
        headers = [
            *(
                (name.replace("_", " "), repr(value))
                for name, value in fit.arguments.items()
                if value is not None and (name != "small_sample" or fit.model.errors != "nonrobust")
            ),
            ("number of failures", f"{fit.failures:.12g}"),
            ("log-likelihood", f"{self.log_likelihood_:.{decimals}f}"),
        ]
        dispersion = f"{self.dispersion_:.{decimals}f} (p = {fit.dispersion.p_value:.2g})"
        return headers, [("AIC", f"{self.AIC_:.{decimals}f}"), ("dispersion", dispersion)]

    def plot(
        self,
        columns: list[str] | None = None,
        rate_ratios: bool = False,
        ax: Any = None,
        **errorbar_kwargs: Any,
    ) -> Any:
        """Plot the coefficients, or with `rate_ratios` their exponentials, with limits. Returns the axes.

        `columns` picks coefficients by name; by default, all but the intercept.
        """
        table = pd.concat([self.params_, self.confidence_intervals_], axis=1)
        table = chosen_terms(table, columns)
        label = f"{'rate ratio' if rate_ratios else 'log(rate ratio)'} ({100 * (1 - self.alpha):g}% CI)"
        return plot_coefficients(
            np.exp(table) if rate_ratios else table, float(rate_ratios), label, ax, **errorbar_kwargs
        )

    @quiet()
    def _rates(self, df: pd.DataFrame, intervals: bool, bound: str | None) -> Array:
        """The estimates as one row, and the limits as two more if they are wanted."""
        settings.choice("bound", bound, (None, "lower", "upper"))
        if self._fitted.formula_fault:
            raise ValueError(self._fitted.formula_fault)
        model, matrix = self._fitted.model, self._fitted.covariates.matrix(df)
        logs = [model.predict(matrix)[0]]
        if intervals or bound:
            logs += model.limits(matrix, self.alpha if bound else self.alpha / 2, model.freedom.min())
        rates = np.exp(logs)
        if bound:
            rates[2 if bound == "lower" else 1] = np.inf if bound == "lower" else 0.0
        return rates

    @quiet()
    def _expectations(self, df: pd.DataFrame, intervals: bool, bound: str | None) -> Array:
        rates, name = self._rates(df, intervals, bound), self._fitted.arguments["exposure_col"]
        if name is None:
            return rates
        require_columns(df, [name])
        exposure = columns.nonnegative(name, df[name])
        return np.where(exposure > 0, rates * exposure, 0.0)

    def predict_rate(self, df: pd.DataFrame, intervals: bool = False, bound: str | None = None) -> Any:
        """The failures in one unit of exposure, for each row.

        Parameters
        ----------
        df : pandas.DataFrame
            With the covariates' columns.
        intervals : bool, default False
            Return a frame with the columns ``estimate``, ``lower`` and ``upper``, not a Series.
        bound : {None, "lower", "upper"}
            Return that frame, with a one-sided limit.
        """
        df = as_pandas(df)
        return _by_row(self._rates(df, intervals, bound), df.index, "rate")

    def predict_expectation(self, df: pd.DataFrame, intervals: bool = False, bound: str | None = None) -> Any:
        """The expected failures of each row, in that row's own exposure. See `predict_rate`."""
        df = as_pandas(df)
        return _by_row(self._expectations(df, intervals, bound), df.index, "expected failures")

    def predict_survival_function(
        self, df: pd.DataFrame, times: Column = None, intervals: bool = False, bound: str | None = None
    ) -> pd.DataFrame:
        """P(X > k) in each row's own exposure: a row for each k in `times`, a column for each row of `df`.

        With `intervals` or `bound`, the columns gain a first level: ``estimate``, ``lower``, ``upper``.
        """
        df = as_pandas(df)
        means = self._expectations(df, intervals, bound)
        if times is None:
            largest = means[0].max(initial=0.0, where=np.isfinite(means[0]))
            last = PoissonCurves(np.array([largest]), np.ones(1)).percentile(np.array([1e-4]))[0, 0]
            times = np.unique(np.rint(np.linspace(0, max(last, 3), 1001)))
        counts = columns.query_points("times", times)
        frames = [
            pd.DataFrame(poisson_survival(counts[:, None], mean), index=counts, columns=df.index)
            for mean in means
        ]
        return frames[0] if len(frames) == 1 else pd.concat(frames, axis=1, keys=_SIDES)

    def __repr__(self) -> str:
        fitted = "" if self._result is None else f": fitted with {len(self._result.data)} total observations"
        return f"<lifelines_ext.PoissonRegressionFitter{fitted}>"

    def _encode_data(self) -> dict[str, Any]:
        return {"arguments": dict(self._fitted.arguments), "data": encode_frame(self._fitted.data)}

    def _refit(self, stored: dict[str, Any]) -> RegressionFit:
        with reopening():
            return fit_regression(decode_frame(stored["data"]), **stored["arguments"])


def _by_row(values: Array, index: pd.Index, name: str) -> Any:
    return (
        pd.Series(values[0], index=index, name=name)
        if len(values) == 1
        else pd.DataFrame(values.T, index=index, columns=_SIDES)
    )
