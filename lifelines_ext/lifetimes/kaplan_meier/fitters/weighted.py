"""The weighted Kaplan-Meier fitters."""

from __future__ import annotations

from typing import Any

import numpy as np
import pandas as pd

from lifelines_ext.core.estimate import Method
from lifelines_ext.core.fitters.state import Setting
from lifelines_ext.core.model import Model
from lifelines_ext.core.samples import settings
from lifelines_ext.lifetimes.kaplan_meier.estimators.product_limit import kaplan_meier
from lifelines_ext.lifetimes.kaplan_meier.estimators.weighted import weighted_kaplan_meier
from lifelines_ext.lifetimes.kaplan_meier.fitters.product_limit import StepFitter
from lifelines_ext.lifetimes.kaplan_meier.models import step_model
from lifelines_ext.lifetimes.kaplan_meier.own_weighting import WeightFunction, own_weighting


class WeightedStepFitter(StepFitter):
    """Kaplan-Meier with a weight on each factor, and a warning about the bias."""

    variance = "greenwood"

    @property
    def weight_table_(self) -> pd.DataFrame:
        """At each observed time: the counts, the weight applied, this curve and Kaplan-Meier's."""
        batch = self._fit.batch
        time, at_risk, failures, survivors = (column[0] for column in batch.risk_table())
        weights = np.ones(len(time))
        slots = np.searchsorted(time, self._curves.time[0], side="right") - 1
        np.multiply.at(weights, slots, self._fit.estimate.details["weights"][0])
        columns = {"at_risk": at_risk, "observed": failures, "censored": survivors, "weight": weights}
        curves = {"estimate": self._curves.survival(time)[0], "kaplan_meier": kaplan_meier(batch).level[0]}
        return pd.DataFrame(columns | curves, index=pd.Index(time, name="event_at"))[failures + survivors > 0]


def _name_or_function(name: str, weighting: Any) -> Any:
    return weighting if callable(weighting) else settings.choice(name, weighting, ("censoring", "rank"))


class WeightedKaplanMeierFitter(WeightedStepFitter):
    """Kaplan-Meier with each factor multiplied by a weight. **Biased low; not for decisions.**

    It does not converge to the true R(t), and its band (Greenwood's, around the biased curve) does not
    cover the bias. `fit` gives a `BiasedEstimatorWarning` with the largest gap to Kaplan-Meier.
    It is not propensity weighting: the weights of units belong in ``fit(..., weights=...)`` of any fitter.

    Parameters
    ----------
    weighting : {"censoring", "rank"} or callable
        "censoring" (Jan et al. 2005) is (n - c) / n at every observed time, for n at risk and c
        censored. It converges to R(t) P(C > t), C being the censoring time, and is Kaplan-Meier if
        nothing is censored. "rank" (Fadaam and Mohammed 2011) is (n - i) / n at the failure of rank i
        among all n units, and converges to 0. A callable takes lifelines' event table and returns a
        weight from 0 to 1 for each row; rows at which no unit leaves are not used.
    alpha : float, default 0.05
    label : str, optional

    Attributes
    ----------
    weight_table_ : pandas.DataFrame
        The weight at each time, beside both curves.

    Examples
    --------
    >>> import warnings
    >>> from lifelines_ext import WeightedKaplanMeierFitter
    >>> with warnings.catch_warnings(record=True, action="always") as caught:
    ...     fitter = WeightedKaplanMeierFitter().fit([3, 5, 8, 13], [1, 0, 1, 1])
    >>> caught[0].category.__name__, fitter.weight_table_["weight"].round(2).tolist()
    ('BiasedEstimatorWarning', [1.0, 0.67, 1.0, 1.0])
    """

    weighting = Setting(_name_or_function)

    def __init__(
        self, weighting: str | WeightFunction = "censoring", *, alpha: float = 0.05, label: str | None = None
    ) -> None:
        self._configure(alpha, label, weighting=weighting)

    def _model(self) -> Model:
        name, function = (
            ("own weights", own_weighting)
            if callable(self.weighting)
            else (self.weighting, weighted_kaplan_meier)
        )
        return step_model(f"Weighted KM ({name})", Method(function, (self.weighting,)), is_biased=True)


class ModifiedWeightedKaplanMeierFitter(WeightedStepFitter):
    """Weighted Kaplan-Meier with the modified weights. **Biased low; not for decisions.**

    It does not converge to the true R(t), and its band (Greenwood's, around the biased curve) does not
    cover the bias. `fit` gives a `BiasedEstimatorWarning` with the largest gap to Kaplan-Meier.
    It is not propensity weighting: the weights of units belong in ``fit(..., weights=...)`` of any fitter.

    Parameters
    ----------
    weighting : {"edf", "sine", "shafiq"}
        From Fadaam and Mohammed (2011), at the failure of rank i among all n units: "edf" is
        1 - i / n^2, and converges to R exp(-F^2 / 2) on complete data; "sine" is 1 - sin((n - i) / n),
        in degrees, and converges to 0. "shafiq" (Shafiq et al. 2007) is 1 - sin(c p / n) at every
        observed time, and converges to nearly R(t) P(C > t), C being the censoring time. That
        p = (n - d) / n is our reading of the formula as Fadaam and Mohammed quote it.
    alpha : float, default 0.05
    label : str, optional

    Attributes
    ----------
    weight_table_ : pandas.DataFrame
        The weight at each time, beside both curves.

    Examples
    --------
    >>> import warnings
    >>> from lifelines_ext import ModifiedWeightedKaplanMeierFitter
    >>> with warnings.catch_warnings(record=True, action="always"):
    ...     fitter = ModifiedWeightedKaplanMeierFitter().fit([3, 5, 8, 13])
    >>> fitter.weight_table_.loc[3, ["estimate", "kaplan_meier"]].round(3).tolist()
    [0.703, 0.75]
    """

    weighting = Setting(settings.choice, ("edf", "sine", "shafiq"))

    def __init__(self, weighting: str = "edf", *, alpha: float = 0.05, label: str | None = None) -> None:
        self._configure(alpha, label, weighting=weighting)

    def _model(self) -> Model:
        method = Method(weighted_kaplan_meier, (self.weighting,))
        return step_model(f"Modified WKM ({self.weighting})", method, is_biased=True)
