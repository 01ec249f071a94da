"""A life regression's checks of its assumptions, and its plots."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from lifelines_ext.core.samples import settings
from lifelines_ext.exceptions import warn
from lifelines_ext.regression.life.checks import assumption_tests, separate_fits
from lifelines_ext.regression.life.plots import draw_levels, draw_life_against_stress
from lifelines_ext.regression.life.scores import Scores
from lifelines_ext.regression.plots import plot_coefficients


class Diagnostics(Scores):
    def check_assumptions(self) -> pd.DataFrame:
        """Test the common shape, the law of the stress, and both together, against a separate fit at each
        level.

        The tests are likelihood ratios, with ``statistic``, ``df`` and ``p``. They use the levels that have
        two distinct failure times or more. ``p`` has Bartlett's correction for few failures, so it is larger
        than the chi-squared tail of ``statistic``.

        Warns
        -----
        lifelines.exceptions.StatisticalWarning
            If a common shape is rejected, at p < 0.05. Then fit the levels apart, with `by` in `analyse`, and
            compare two of them with `contrast`.
        """
        tests = assumption_tests(self._fitted)
        if (p := tests.loc["common shape", "p"]) < 0.05:
            warn(
                f"The levels do not seem to share one shape (p = {p:.2g}), as this model assumes. Fit them "
                "apart, with `by` in `analyse`, and compare two of them with `contrast`."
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
        table = table.loc[columns or [name for name in table.index if name != "Intercept"] or table.index]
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
