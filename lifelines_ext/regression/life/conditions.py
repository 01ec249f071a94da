"""The life at one set of conditions, as a univariate fitter."""

from __future__ import annotations

import operator
from typing import Any, NoReturn

import numpy as np
import pandas as pd
from lifelines.fitters import NonParametricUnivariateFitter

from lifelines_ext._types import Column
from lifelines_ext.core.estimate import Estimate, Method
from lifelines_ext.core.fit import Fit
from lifelines_ext.core.model import AUTO, LimitMethod
from lifelines_ext.lifetimes.smooth.continuous import ContinuousFitter
from lifelines_ext.lifetimes.smooth.models import SmoothModel
from lifelines_ext.regression.life.fit import LifeRegression
from lifelines_ext.regression.life.plots import describe_conditions


class LifeAtConditions(ContinuousFitter, NonParametricUnivariateFitter):
    """What `LifeRegressionFitter.at` gives: a fitted univariate fitter, with the limits of the whole
    regression.

    Its data are the test's, with each age multiplied by its acceleration factor to these conditions.

    Attributes
    ----------
    conditions : dict
    cautions : list of str
        Which of the conditions lie outside those tested.
    """

    def __init__(self, source: Any, regression: LifeRegression, conditions: dict[str, Any]) -> None:
        self._source, self._regression, self.conditions = source, regression, conditions
        row = regression.row_at(conditions)
        self.cautions = regression.outside_the_test(conditions)
        self._configure(source.alpha, describe_conditions(conditions) or "all units")
        model = SmoothModel(
            "Life regression",
            Method(self.fit),
            (LimitMethod(AUTO, lambda _: regression.limits.at(row)),),
            regression.best.family,
            widens=len(regression.fits) > 1,
        )
        sample = regression.moved_to(row)
        self._adopt(
            Fit(
                model,
                sample,
                sample.to_batch(),
                Estimate(regression.curves(row[None]), np.zeros(1, dtype=int)),
            )
        )

    def fit(self, *args: Any, **kwargs: Any) -> NoReturn:
        """Not defined: fit the `LifeRegressionFitter` again."""
        raise NotImplementedError(
            "This is one row of a regression. Fit the LifeRegressionFitter again, and call `at`."
        )

    fit_left_censoring = fit_interval_censoring = fit

    @property
    def params_(self) -> pd.Series:
        """The family's parameters at these conditions, under lifelines' names. An average has none."""
        return pd.Series(
            {name: values[0] for name, values in self._curves.parameters().items()}, name="coef", dtype=float
        )

    def forecast(
        self,
        horizon: Column,
        ages: Column = None,
        weights: Column = None,
        *,
        warranty: float | None = None,
        renew: bool = False,
    ) -> pd.DataFrame:
        """As for the other fitters, but `ages` must be given: the test's survivors ran elsewhere."""
        if ages is None:
            raise ValueError(
                "Give the `ages` of the units that run at these conditions, and how many in `weights`."
            )
        return super().forecast(horizon, ages, weights, warranty=warranty, renew=renew)

    def __reduce_ex__(self, protocol: Any) -> Any:
        """A pickle holds the regression and the conditions, and so names nothing private."""
        call = operator.methodcaller("at", self.conditions, warn_outside=False)
        return call, (self._source,), {"alpha": self.alpha, "label": self._given_label}

    def __setstate__(self, stored: dict[str, Any]) -> None:
        self.alpha, self._given_label = stored["alpha"], stored["label"]


def are_of_one_regression(first: Any, second: Any) -> bool:
    if not (isinstance(first, LifeAtConditions) and isinstance(second, LifeAtConditions)):
        return False
    return first._regression is second._regression
