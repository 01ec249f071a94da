"""The model-average fitter."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import pandas as pd
from lifelines.fitters import NonParametricUnivariateFitter

from lifelines_ext.core.fitters.access import model_of
from lifelines_ext.core.fitters.coefficients import SummaryPrinter
from lifelines_ext.core.fitters.state import Setting
from lifelines_ext.core.model import Model
from lifelines_ext.core.samples import settings
from lifelines_ext.lifetimes.average.estimators import member_fits
from lifelines_ext.lifetimes.average.models import average_model
from lifelines_ext.lifetimes.glfr.fitters import GLFRFitter
from lifelines_ext.lifetimes.location_scale.background import LADDER, WeibullBackgroundFitter
from lifelines_ext.lifetimes.location_scale.frechet import FrechetMLEFitter
from lifelines_ext.lifetimes.location_scale.loglogistic import LogLogisticMLEFitter
from lifelines_ext.lifetimes.location_scale.lognormal import LogNormalMLEFitter
from lifelines_ext.lifetimes.smooth.continuous import ContinuousFitter
from lifelines_ext.lifetimes.weibull.fitters.mle import WeibullMLEFitter


def _likelihood_fitters(name: str, given: Any) -> tuple[Any, ...]:
    models = [model_of(fitter) for fitter in given] if isinstance(given, Sequence) else []
    if not models or not all(model and model.is_mle and model.takes_intervals for model in models):
        raise ValueError(
            f"`{name}` must be a list of this package's maximum-likelihood fitters of lifetimes, such as "
            f"[WeibullMLEFitter(), LogNormalMLEFitter()]; got {given!r}."
        )
    fitters = tuple(fitter._clone() for fitter in given)
    if len(set(map(_name, fitters))) < len(fitters):
        raise ValueError(f"Two `{name}` have the same label, and would count twice. Leave one out.")
    return fitters


def _name(fitter: Any) -> Any:
    return fitter.label or fitter._model().label


def _usual_members() -> tuple[Any, ...]:
    return WeibullMLEFitter(), LogNormalMLEFitter(), LogLogisticMLEFitter(), GLFRFitter()


def tail_members() -> list[Any]:
    """The members that allow for more early failures than the usual families do, or for fewer."""
    return [FrechetMLEFitter(), *(WeibullBackgroundFitter(background=s, ratio=kappa) for s, kappa in LADDER)]


class ModelAverageFitter(ContinuousFitter, NonParametricUnivariateFitter):
    """Reliability, with limits that allow for not knowing the model.

    Each family is weighed by its support in the data, times prior odds that favour the Weibull and a bathtub.
    The weights are bagged: averaged over resamples, so that no family wins by the luck of one sample.
    The curve is the weighted mean of their predictive curves, and a limit lies where the weighted sum of
    their tail areas is alpha / 2. A family that cannot be fitted gets no weight. The curve has no parameters.
    It takes whatever data its models take.

    Parameters
    ----------
    models : list of maximum-likelihood fitters, optional
        By default the Weibull, log-normal, log-logistic, GLFR and Fréchet ones, and six of
        `WeibullBackgroundFitter`. They are copied, not fitted.
    alpha : float, default 0.05
        Limits have confidence 1 - alpha.
    label : str, optional

    Attributes
    ----------
    model_weights_ : pandas.Series
        By the models' labels.
    models_ : dict
        The models that could be fitted, by label.

    Examples
    --------
    >>> from lifelines_ext import ModelAverageFitter
    >>> fitter = ModelAverageFitter().fit([310, 480, 620, 790, 950, 1000], [1, 1, 1, 1, 1, 0])
    >>> fitter.model_weights_.index[:4].tolist()
    ['Weibull MLE', 'Log-normal MLE', 'Log-logistic MLE', 'GLFR MLE']
    >>> fitter.reliability(500)["estimate"].round(1).item()
    0.7
    """

    models = Setting(settings.optional(_likelihood_fitters))

    def __init__(
        self, models: Sequence[Any] | None = None, *, alpha: float = 0.05, label: str | None = None
    ) -> None:
        self._configure(alpha, label, models=models)

    @property
    def _members(self) -> tuple[Any, ...]:
        return self.models or (*_usual_members(), *tail_members())

    def _own_settings(self) -> dict[str, Any]:
        return self._settings | {"models": self.models and tuple(fitter._clone() for fitter in self.models)}

    def __setstate__(self, stored: dict[str, Any]) -> None:
        fit = stored["fit"]
        if stored["format"] < 3 and fit is not None and fit["settings"]["models"] is None:
            fit["settings"] = fit["settings"] | {"models": _usual_members()}  # the default at the time
        super().__setstate__(stored)

    def _model(self) -> Model:
        return average_model([fitter._model() for fitter in self._members])

    @property
    def model_weights_(self) -> pd.Series:
        """Each model's share of the average. They add up to 1."""
        weights = self._fit.estimate.details["weights"][0].copy()
        return pd.Series(
            weights, [_name(fitter) for fitter in self._clone(as_fitted=True)._members], name="weight"
        )

    @property
    def models_(self) -> dict[Any, Any]:
        """The fitted models, by label."""
        pairs = zip(self._clone(as_fitted=True)._members, member_fits(self._fit), strict=True)
        return {_name(member): self._lend(member, fit) for member, fit in pairs if fit.estimate.ok[0]}

    def print_summary(
        self, decimals: int = 2, style: str | None = None, columns: list[str] | None = None, **kwargs: Any
    ) -> None:
        """Print each model's weight, log-likelihood and parameters, the best supported first.

        Parameters
        ----------
        decimals : int, default 2
        style : {None, "ascii", "html", "latex"}
        columns : list of str, optional
            Which of ``weight``, ``log-likelihood`` and ``parameters`` to show.
        **kwargs
            Further lines for the heading.
        """
        models, weights = self.models_, self.model_weights_.sort_values(ascending=False, kind="stable")
        rows = {
            label: (
                weight,
                models[label].log_likelihood_,
                ", ".join(
                    f"{name} = {value:.{decimals + 2}g}" for name, value in models[label].params_.items()
                ),
            )
            for label, weight in weights.items()
            if label in models
        }
        table = pd.DataFrame(rows.values(), list(rows), ["weight", "log-likelihood", "parameters"])
        noun, total, exact = self._observation_counts()
        headers = [(f"number of {noun}", f"{total:.12g}"), ("number of events observed", f"{exact:.12g}")]
        unfitted = ", ".join(str(label) for label in weights.index if label not in models)
        footers = [("models that could not be fitted", unfitted or "none")]
        SummaryPrinter(self, table, [*headers, *kwargs.items()], footers, decimals, columns).print(
            style=style
        )


def members_of(fitter: Any) -> list[tuple[Any, Any]]:
    """The labels and copies of an average's models; none for another fitter."""
    return [(_name(m), m._clone()) for m in fitter._members] if isinstance(fitter, ModelAverageFitter) else []


def weights_by_group(average: ModelAverageFitter) -> pd.Series:
    """The weights added up under a few plain names, largest first."""
    members = average._fit.model.method.settings[0]
    names = [
        member.family.group or str(label).removesuffix(" MLE")
        for member, label in zip(members, average.model_weights_.index, strict=True)
    ]
    return average.model_weights_.groupby(names, sort=False).sum().sort_values(ascending=False, kind="stable")
