"""The fitter of failures that have labelled causes."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import Any, Self

import numpy as np
import pandas as pd
from lifelines.fitters import NonParametricUnivariateFitter

from lifelines_ext._types import Column
from lifelines_ext.core.estimate import Estimate
from lifelines_ext.core.fitters.access import model_of
from lifelines_ext.core.fitters.state import Setting
from lifelines_ext.core.model import Model
from lifelines_ext.core.samples import columns, settings
from lifelines_ext.core.samples.lifetimes import check_lifetimes, check_rows
from lifelines_ext.exceptions import warn
from lifelines_ext.lifetimes.modes.cause_fits import fit_causes, mode_fits, rare_causes
from lifelines_ext.lifetimes.modes.causes import check_modes, failed_by_cause
from lifelines_ext.lifetimes.modes.curves import SeriesCurves
from lifelines_ext.lifetimes.modes.models import series_model
from lifelines_ext.lifetimes.smooth.continuous import ContinuousFitter
from lifelines_ext.lifetimes.weibull.fitters.mle import WeibullMLEFitter


def _one_model(name: str, given: Any) -> Any:
    if not ((model := model_of(given)) and model.is_mle and model.takes_intervals):
        raise ValueError(
            f"`{name}` must be one of this package's maximum-likelihood fitters of lifetimes; got {given!r}."
        )
    return given._clone()


class FailureModesFitter(ContinuousFitter, NonParametricUnivariateFitter):
    """A model for each labelled cause of failure, and the reliability of a unit exposed to them all.

    The causes are taken to act independently, which the data cannot check. That matters most for `without`.

    A cause with fewer than three failures cannot show its own shape. It gets a Weibull life with the shape of
    all such causes together, or else of all the failures, and a warning says so.

    Parameters
    ----------
    model : maximum-likelihood fitter, optional
        The model of each cause; by default ``WeibullMLEFitter()``. It is copied, not fitted.
    alpha : float, default 0.05
        Limits have confidence 1 - alpha.
    label : str, optional

    Attributes
    ----------
    modes_ : dict
        The fitted model of each cause, were it the only one.
    cumulative_incidence_ : pandas.DataFrame
        On the timeline, the chance to have failed of each cause while all act.

    Examples
    --------
    >>> from lifelines_ext import FailureModesFitter
    >>> hours, causes = [12, 31, 44, 58, 67, 83, 101, 140], ["seal"] * 3 + ["wear", "seal"] + ["wear"] * 3
    >>> fitter = FailureModesFitter().fit(hours, modes=causes)
    >>> list(fitter.modes_), bool(fitter.without("seal").predict(50) > fitter.predict(50))
    (['seal', 'wear'], True)
    """

    model = Setting(settings.optional(_one_model))

    def __init__(self, model: Any = None, *, alpha: float = 0.05, label: str | None = None) -> None:
        self._configure(alpha, label, model=model)

    def _own_settings(self) -> dict[str, Any]:
        return self._settings | {"model": self.model and self.model._clone()}

    def _model(self) -> Model:
        return series_model((self.model or WeibullMLEFitter())._model())

    def fit(
        self,
        durations: Column,
        event_observed: Column = None,
        timeline: Column = None,
        label: str | None = None,
        alpha: float | None = None,
        ci_labels: Sequence[str] | None = None,
        show_progress: bool = False,
        entry: Column = None,
        weights: Column = None,
        initial_point: Any = None,
        fit_options: dict[str, Any] | None = None,
        *,
        modes: Column = None,
    ) -> Self:
        """Fit right-censored lifetimes. The arguments are those of the other fitters, and `modes`.

        Parameters
        ----------
        modes : array-like of shape (n,), optional
            The cause of each failure. Without it, there is one cause. With `event_observed`, a survivor's
            mode is not looked at. Without that, a blank, 0 or a word such as "suspended" marks a survivor.
        """
        self._warn_of_unused(
            show_progress=show_progress, initial_point=initial_point, fit_options=fit_options
        )
        model = self._model()
        if modes is not None and event_observed is None:
            event_observed = failed_by_cause(modes, durations)
        sample = check_lifetimes(durations, event_observed, entry, weights, takes_logs=model.takes_logs)
        if modes is None or not sample.observed.any():
            return self._fit_sample(model, sample, timeline, label, alpha, ci_labels)
        numbers, labels = check_modes(modes, durations, check_rows(durations, event_observed, entry, weights))
        # The sample lacks the rows that say nothing, but has every failure.
        causes = np.full(len(sample.time), -1)
        causes[sample.observed] = numbers[numbers >= 0]
        estimate, notes = fit_causes(model.method.settings[0], sample, causes, labels)
        for note in notes:
            warn(*note)
        return self._fit_sample(model, sample, timeline, label, alpha, ci_labels, estimate=estimate)

    @property
    def _labels(self) -> list[Any]:
        details = self._fit.estimate.details
        return details["labels"][0, details["counted"][0]].tolist() if details else ["failure"]

    @property
    def modes_(self) -> dict[Any, Any]:
        """The fitted model of each cause."""
        template, fitted = self._fit_settings["model"] or WeibullMLEFitter(), {}
        for name, own, is_rare in zip(
            self._labels, mode_fits(self._fit), rare_causes(self._fit), strict=True
        ):
            fitter = WeibullMLEFitter(rho=float(own.curves.shape[0])) if is_rare else template
            fitted[name] = self._lend(fitter, own, name)
        return fitted

    def cumulative_incidence_at_times(self, times: Column) -> pd.DataFrame:
        """The chance to have failed of each cause by the given times. A row adds up to 1 - R(t)."""
        points = columns.query_points("times", times)
        return pd.DataFrame(self._curves.incidence(points).T, index=points, columns=self._labels)

    @property
    def cumulative_incidence_(self) -> pd.DataFrame:
        """The same, on the timeline."""
        return self.cumulative_incidence_at_times(self.timeline).rename_axis("timeline")

    def without(self, *modes: Any) -> Self:
        """A fitted copy in which the named causes have been removed, and the others act as before."""
        fit, labels = self._fit, self._labels
        if not set(modes) < set(labels):
            raise ValueError(f"Name some of the modes {labels}, and leave at least one; got {list(modes)}.")
        kept = np.array([name not in modes for name in labels])
        details = {
            name: values[:, kept] if name == "counted" else values
            for name, values in fit.estimate.details.items()
        }
        estimate = Estimate(
            SeriesCurves(fit.curves.family[:, kept], fit.curves.fields[:, kept]), fit.estimate.status, details
        )
        label = f"{self._label} without {', '.join(map(str, modes))}"
        return self._lend(self._clone(as_fitted=True), replace(fit, estimate=estimate), label)
