"""The table of parameters, for fitters that have them."""

from __future__ import annotations

from types import SimpleNamespace
from typing import Any

import numpy as np
import pandas as pd
from lifelines.statistics import StatisticalResult
from lifelines.utils import format_p_value, string_rjustify
from lifelines.utils.printer import Printer
from scipy import special

from lifelines_ext._types import Array
from lifelines_ext.core.fit_test import FitTest, bootstrap_test
from lifelines_ext.core.fitters.base import Fitter
from lifelines_ext.core.quiet import quiet

Rows = list[tuple[str, Any]]


class SummaryPrinter(Printer):
    """lifelines' printer, for any `alpha`, and without showing a small rate as 0.00."""

    def __init__(
        self, fitter: Any, headers: Rows, footers: Rows, decimals: int, columns: list[str] | None
    ) -> None:
        self.title, self.name = repr(fitter), type(fitter).__name__
        summary = fitter.summary if columns is None else fitter.summary[list(columns)]
        super().__init__(
            SimpleNamespace(summary=summary), headers, footers, string_rjustify(25), {}, decimals, None
        )

    def _number(self, value: float) -> str:
        visible = value == 0 or 10.0 ** (1 - self.decimals) <= abs(value) < 1e9
        return f"{value:.{self.decimals}f}" if visible else f"{value:.{self.decimals + 1}g}"

    @property
    def _formats(self) -> dict[str, Any]:
        return {"float_format": self._number, "formatters": {"p": format_p_value(self.decimals)}}

    def to_ascii(self) -> str:
        summary = self.model.summary
        tests = [name for name in ("cmp to", "z", "p", "-log2(p)") if name in summary]
        parts = [summary.drop(columns=tests), summary[tests]]
        tables = "\n\n".join(part.to_string(**self._formats) for part in parts if part.shape[1])
        headers = [f"{self.justify(name)} = {value}" for name, value in self.headers]
        footers = [f"{name} = {value}" for name, value in self.footers]
        return "\n".join([self.title, *headers, "", "---", tables, "---", *footers])

    def to_html(self) -> str:
        headers, footers = (
            pd.DataFrame(rows).to_html(header=False, index=False)
            for rows in ([("model", f"lifelines_ext.{self.name}"), *self.headers], self.footers)
        )
        return headers + self.model.summary.to_html(index_names=False, **self._formats) + footers


def parameter(name: str, meaning: str) -> Any:
    """The attribute that gives a parameter of the fitted curve."""
    return property(lambda fitter: float(fitter._curves.parameters()[name][0]), doc=meaning)


class SummarisedFitter(Fitter):
    """`summary`, `params_`, `variance_matrix_` and the information criteria."""

    @property
    def _fitted_parameter_names(self) -> list[str]:
        """The estimated parameters; fixed ones are left out."""
        return [
            parameter.name for parameter in (self._result.model if self._result else self._model()).parameters
        ]

    @property
    def _fitted_parameters_(self) -> Array:
        return self._fit.values

    def _test_fit(self, test: FitTest) -> StatisticalResult:
        return bootstrap_test(self._fit, test)

    def _summary_notes(self) -> Rows:
        """Whatever else the estimator found, such as a mixing weight."""
        details = self._fit.estimate.details.items()
        return [
            (name.replace("_", " "), ", ".join(f"{value:.4f}" for value in np.ravel(values)))
            for name, values in details
        ]

    @property
    def params_(self) -> pd.Series:
        """The estimated parameters."""
        return pd.Series(self._fitted_parameters_, index=self._fitted_parameter_names, name="coef")

    @property
    def variance_matrix_(self) -> pd.DataFrame:
        """The estimates' covariance: the inverse information for an MLE, else from the bootstrap."""
        names = self._fitted_parameter_names
        return pd.DataFrame(self._fit.covariance.copy(), index=names, columns=names)

    @property
    def log_likelihood_(self) -> float:
        """The log-likelihood at this method's own estimate."""
        return self._fit.log_likelihood

    @property
    def AIC_(self) -> float:
        """Akaike's information criterion."""
        return -2 * self.log_likelihood_ + 2 * len(self._fitted_parameter_names)

    @property
    def BIC_(self) -> float:
        """The Bayesian information criterion, with the total weight as the sample size."""
        return -2 * self.log_likelihood_ + len(self._fitted_parameter_names) * float(
            np.log(self.weights.sum())
        )

    @property
    @quiet()
    def summary(self) -> pd.DataFrame:
        """lifelines' table of parameters.

        The limits are those of the fitter's interval method. ``z`` and ``p`` are large-sample Wald
        tests, on the log scale unless ``cmp to`` is 0. With few failures, trust the limits.
        """
        names, estimate = self._fitted_parameter_names, self._fitted_parameters_
        null = np.array([each.null for each in self._fit.model.parameters])
        error = np.sqrt(np.diag(self.variance_matrix_))
        z = np.where(null == 0, estimate, estimate * np.log(estimate / null)) / error
        log_p = np.log(2) + special.log_ndtr(-np.abs(z))
        lower, upper = self._fit.parameter_limits(self.alpha / 2)
        level = f"{100 * (1 - self.alpha):g}%"
        table = {
            "coef": estimate,
            "se(coef)": error,
            f"coef lower {level}": lower,
            f"coef upper {level}": upper,
        }
        return pd.DataFrame(
            {**table, "cmp to": null, "z": z, "p": np.exp(log_p), "-log2(p)": -log_p / np.log(2)}, index=names
        )

    def print_summary(
        self, decimals: int = 2, style: str | None = None, columns: list[str] | None = None, **kwargs: Any
    ) -> None:
        """Print the fit, naming its method and its kind of interval.

        Parameters
        ----------
        decimals : int, default 2
        style : {None, "ascii", "html", "latex"}
        columns : list of str, optional
            The columns of `summary` to show.
        **kwargs
            Further lines for the heading.
        """
        noun, total, exact = self._observation_counts()
        headers: Rows = [
            ("method", self._fit.model.label),
            (f"number of {noun}", f"{total:.12g}"),
            ("number of events observed", f"{exact:.12g}"),
            ("log-likelihood", f"{self.log_likelihood_:.{decimals}f}"),
            ("intervals", self._fit.limits.name),
            *self._summary_notes(),
            *kwargs.items(),
        ]
        SummaryPrinter(self, headers, [("AIC", f"{self.AIC_:.{decimals}f}")], decimals, columns).print(
            style=style
        )
