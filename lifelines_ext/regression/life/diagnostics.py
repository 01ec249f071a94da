"""A life regression's checks of its assumptions, and its plots."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from lifelines_ext.core.p_values import p_value_words
from lifelines_ext.core.samples import settings
from lifelines_ext.exceptions import warn
from lifelines_ext.regression.life.checks import assumption_tests, has_levels, separate_fits
from lifelines_ext.regression.life.departures import departure_tests
from lifelines_ext.regression.life.plots import draw_levels, draw_life_against_stress
from lifelines_ext.regression.life.scores import Scores
from lifelines_ext.regression.plots import chosen_terms, plot_coefficients


def rejected(tests: pd.DataFrame) -> pd.DataFrame:
    """The rows that fail at 5% for all the tests together, by Bonferroni's rule."""
    return tests[tests["p"] * tests["p"].count() < 0.05]


def _doubt(assumption: str, p: float) -> str:
    kind, _, name = assumption.partition(": ")
    return {
        "common shape": f"The shape seems to depend on `{name}` ({p_value_words(p)}), so no one factor on "
        "life describes it. lifelines' AFT fitters allow for that, with `ancillary`.",
        "linear effect": f"The effect of `{name}` does not seem straight ({p_value_words(p)}). Try a "
        "logarithm or a spline of it in `formula`.",
        "family": f"The family does not seem to suit the data ({p_value_words(p)}). See `plot_residuals`, "
        "and try another, or lifelines' CoxPHFitter.",
    }[kind]


class Diagnostics(Scores):
    def check_assumptions(self) -> pd.DataFrame:
        """Test the model's assumptions. Each row has a ``statistic``, its ``df`` and ``p``.

        Where the covariates are the levels of a test, the rows are ``common shape``, ``law`` and both
        together. They are likelihood ratios against a separate fit at each level that has two distinct
        failure times or more. ``p`` has Bartlett's correction for few failures, so it is larger than the
        chi-squared tail of ``statistic``.

        Otherwise they are score tests: ``common shape: x`` for each covariate, ``linear effect: x`` for each
        numeric one that could bend, on the formula's scale, and ``family``, of the best-supported family.
        Each ``p`` is that of its own test. Fractional weights are taken as sampling weights. A fit with
        robust or clustered errors always gets these tests, which then allow for its weights and clusters.

        Warns
        -----
        lifelines.exceptions.StatisticalWarning
            If the levels' common shape is rejected, at p < 0.05; or if a score test is, at 0.05 over the
            number of tests. The warning says what to do.
        """
        tests = assumption_tests(self._fitted) if has_levels(self._fitted) else None
        if tests is None:
            tests = departure_tests(self._fitted)
            if doubts := [_doubt(name, p) for name, p in rejected(tests)["p"].items()]:
                warn(" ".join(doubts))
        elif (p := tests.loc["common shape", "p"]) < 0.05:
            warn(
                f"The levels do not seem to share one shape ({p_value_words(p)}), as this model assumes. "
                "Fit them apart, with `by` in `analyse`, and compare two of them with `contrast`."
            )
        return tests

    @property
    def levels_(self) -> pd.DataFrame:
        """Each level's units and failures, with the parameters and log-likelihood of a fit to it alone."""
        (numbers, levels), sample = self._fitted.levels, self._fitted.sample
        counts = {
            name: np.bincount(numbers, sample.case_weights * each) for name, each in sample.tallies().items()
        }
        alone = {
            number: {name: values[0] for name, values in fit.curves.parameters().items()}
            | {"log_likelihood": fit.log_likelihood}
            for number, fit in separate_fits(self._fitted).items()
        }
        return pd.DataFrame(counts).join(pd.DataFrame.from_dict(alone, "index")).set_axis(levels)

    def plot(
        self,
        columns: list[str] | None = None,
        ax: Any = None,
        *,
        parameter: str | None = None,
        **errorbar_kwargs: Any,
    ) -> Any:
        """Plot the coefficients with their limits; by default, all but the intercept. Returns the axes.

        `parameter` may be lifelines' name for the scale, which alone has covariates here.
        """
        if parameter is not None:
            settings.choice("parameter", parameter, ("lambda_", "mu_", "alpha_"))
        table = pd.concat([self.params_, self.confidence_intervals_], axis=1)
        table = chosen_terms(table, columns)
        return plot_coefficients(
            table, 0.0, f"log(factor on life) ({100 * (1 - self.alpha):g}% CI)", ax, **errorbar_kwargs
        )

    def plot_probability(self, use: Mapping[Any, Any] | None = None, ax: Any = None) -> Any:
        """Plot each level's failures and line on probability paper, and the line at the conditions `use`."""
        return draw_levels(self._fitted, self._fitted.conditions_in(use), self.alpha / 2, ax)

    def plot_life(self, stress: Any, use: Mapping[Any, Any] | None = None, ax: Any = None) -> Any:
        """Plot life against one numeric covariate.

        `use` gives the others' values, and may mark this one's.
        """
        covariates = self._fitted.covariates
        if stress not in covariates.columns or stress in covariates.levels:
            raise ValueError(f"`stress` must be a numeric column of the formula; got {stress!r}.")
        return draw_life_against_stress(
            self._fitted, stress, self._fitted.conditions_in(use), self.alpha / 2, ax
        )
