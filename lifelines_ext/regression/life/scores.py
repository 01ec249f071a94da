"""What lifelines' functions read from a regression fitter: its columns, its scores and its residuals."""

from __future__ import annotations

from typing import Any

import numpy as np
import pandas as pd
from lifelines.statistics import StatisticalResult
from lifelines.utils import CensoringType, concordance_index
from scipy import special

from lifelines_ext._types import Array
from lifelines_ext.core.samples import settings
from lifelines_ext.core.samples.frames import as_pandas, require_columns
from lifelines_ext.core.samples.lifetimes import Lifetimes, check_rows
from lifelines_ext.regression.collinearity import column_sizes
from lifelines_ext.regression.life.family import FamilyFit
from lifelines_ext.regression.life.fit import checked_rows
from lifelines_ext.regression.life.likelihood import Design
from lifelines_ext.regression.life.predictions import Predictions
from lifelines_ext.regression.life.residuals import KINDS, draw_residuals, residuals, row_log_likelihoods


def _column_of(role: str, what: str) -> Any:
    def column(self: Scores) -> Any:
        return self._roles.get(role)

    return property(column, doc=f"The column of {what}, or None.")


class Scores(Predictions):
    """Rows count once each in the concordance, whatever their weights, as in lifelines."""

    penalizer, l1_ratio, strata = 0.0, 0.0, None
    # A left-censored fit is made from bounds, and keeps here the columns that it was given.
    _left_roles: dict[str, Any] | None = None

    duration_col = _column_of("durations", "ages")
    event_col = _column_of("event_observed", "failures")
    weights_col = _column_of("weights", "weights")
    entry_col = _column_of("entry", "ages at entry")
    lower_bound_col = _column_of("lower_bound", "lower bounds")
    upper_bound_col = _column_of("upper_bound", "upper bounds")

    @property
    def _roles(self) -> dict[str, Any]:
        return self._left_roles or self._fitted.arguments["roles"]

    @property
    def _censoring_type(self) -> CensoringType:
        if self._left_roles:
            return CensoringType.LEFT
        return CensoringType.INTERVAL if "upper_bound" in self._roles else CensoringType.RIGHT

    def _series(self, values: Array, role: str) -> pd.Series:
        return pd.Series(values, self._fitted.data.index, name=self._roles.get(role), copy=True)

    @property
    def durations(self) -> pd.Series:
        """The fitted rows' ages."""
        if "durations" not in self._roles:
            raise AttributeError("An interval-censored fit has bounds, not `durations`.")
        return self._series(self._fitted.sample.bounds()[1 if self._left_roles else 0], "durations")

    @property
    def event_observed(self) -> pd.Series:
        """True for each fitted row that is an exact failure."""
        return self._series(np.equal(*self._fitted.sample.bounds()), "event_observed")

    @property
    def weights(self) -> pd.Series:
        """The fitted rows' weights."""
        return self._series(self._fitted.sample.case_weights, "weights")

    def _rows_of(self, df: pd.DataFrame) -> tuple[Array, Lifetimes]:
        """The terms and the lives of a frame like the fitted one. It may lack the weights."""
        roles = {role: name for role, name in self._roles.items() if role != "weights" or name in df}
        require_columns(df, roles.values())
        if self._left_roles:
            sample = check_rows(**{role: df[name] for role, name in roles.items()}, censoring="left")
        else:
            sample = checked_rows(df, roles)
        return self._fitted.covariates.matrix(df), sample

    def _concordance(self, matrix: Array, sample: Lifetimes) -> float:
        if self._censoring_type is not CensoringType.RIGHT:
            raise ValueError("The concordance needs right-censored data. Score by the log-likelihood.")
        # Like rows are predicted once, since rounding in a matrix product could break their tie.
        distinct, slot = np.unique(matrix, axis=0, return_inverse=True)
        medians = self._fitted.curves(distinct).percentile(np.array([0.5]))[slot.ravel(), 0]
        return float(concordance_index(sample.time, medians, sample.observed))

    def score(self, df: pd.DataFrame, scoring_method: str = "log_likelihood") -> float:
        """How well the fit predicts the rows of a frame like the fitted one. Higher is better.

        Parameters
        ----------
        df : DataFrame
        scoring_method : {"log_likelihood", "concordance_index"}
            The mean log-likelihood of a unit; or the share of pairs that fail in the order predicted.
        """
        method = settings.choice("scoring_method", scoring_method, ("log_likelihood", "concordance_index"))
        matrix, sample = self._rows_of(as_pandas(df))
        if method == "concordance_index":
            return self._concordance(matrix, sample)
        terms, weight = row_log_likelihoods(self._fitted.curves(matrix), sample), sample.case_weights
        return float(np.average(terms[weight > 0], weights=weight[weight > 0]))

    @property
    def concordance_index_(self) -> float:
        """The share of the fitted rows' pairs that failed in the order predicted."""
        if self._censoring_type is not CensoringType.RIGHT:
            raise AttributeError("The concordance needs right-censored data. Compare `AIC_` instead.")
        return self._concordance(self._fitted.matrix, self._fitted.sample)

    def log_likelihood_ratio_test(self) -> StatisticalResult:
        """Test that no covariate has an effect, in the best-supported family.

        Raises
        ------
        ValueError
            If the formula has no intercept, nor terms that add up to one.
        """
        fit = self._fitted
        scaled, ones = fit.matrix / column_sizes(fit.matrix), np.ones(len(fit.matrix))
        if not np.allclose(scaled @ np.linalg.lstsq(scaled, ones)[0], ones, rtol=0, atol=1e-7):
            raise ValueError(
                "The formula has no intercept, so one life for all units is not a special case of it, and "
                "the likelihood-ratio test does not apply. Keep the intercept, or compare `AIC_`."
            )
        null = FamilyFit(
            fit.best.family, fit.best.likelihood.law, Design(np.ones((len(fit.matrix), 1)), fit.sample)
        )
        statistic, freedom = 2 * (fit.best.log_likelihood - null.log_likelihood), fit.matrix.shape[1] - 1
        p_value = special.chdtrc(freedom, max(statistic, 0.0)) if freedom else np.nan
        return StatisticalResult(
            p_value,
            statistic,
            test_name="log-likelihood ratio test",
            degrees_freedom=freedom,
            null_distribution="chi squared",
        )

    def compute_residuals(self, training_dataframe: pd.DataFrame, kind: str = "standardized") -> pd.DataFrame:
        """Each row's residual, beside its columns of age and status.

        Parameters
        ----------
        training_dataframe : DataFrame
            The fitted frame, or one like it.
        kind : {"standardized", "cox_snell", "martingale", "deviance"}
            (log t - x'beta) / sigma; the cumulative hazard H, which is standard exponential; the status less
            H; or that made more symmetric. The first two are censored as the ages are, so with left or
            interval censoring they come as two columns, ending in ``lower`` and ``upper``.
        """
        df = as_pandas(training_dataframe)
        values = residuals(self._fitted, *self._rows_of(df), settings.choice("kind", kind, KINDS))
        names = [kind] if values.shape[1] == 1 else [f"{kind} lower", f"{kind} upper"]
        outcome = [name for role, name in self._roles.items() if role not in ("weights", "entry")]
        return df[outcome].assign(**dict(zip(names, values.T, strict=True)))

    def plot_residuals(self, ax: Any = None, **kwargs: Any) -> Any:
        """Plot the residuals on the family's probability paper. If it suits them, they lie along the line."""
        return draw_residuals(self._fitted, ax, **kwargs)
