"""What every univariate fitter does: keep its settings and a fit, and present the fit's curve.

Only this class and the base classes derived from it use lifelines' private attributes.
"""

from __future__ import annotations

import copy
import functools
from collections.abc import Callable, Sequence
from typing import Any, NoReturn, Self

import numpy as np
import pandas as pd
from lifelines.fitters import UnivariateFitter
from lifelines.plotting import _plot_estimate
from lifelines.utils import CensoringType

from lifelines_ext._pickling import reduce_by_public_name
from lifelines_ext._types import Array, Column
from lifelines_ext.core.estimate import Estimate
from lifelines_ext.core.fit import Fit
from lifelines_ext.core.fitters import answers, state
from lifelines_ext.core.limits.base import Pair
from lifelines_ext.core.model import Model
from lifelines_ext.core.plotting import is_mathematics, literal, with_literal_label
from lifelines_ext.core.samples import columns, settings
from lifelines_ext.core.samples.lifetimes import Lifetimes
from lifelines_ext.exceptions import warn

_CENSORING_TYPES = {kind.value: kind for kind in CensoringType}


class Fitter(UnivariateFitter):
    """lifelines' frames, lookups and plots, plus `reliability` and `b_life`.

    A subclass declares its `Setting`s and gives `_model`. All that it hands out is made anew each time.
    """

    _estimate_name = _estimation_method = "survival_function_"
    _drawstyle = "steps-post"
    # As in lifelines, an `alpha` given to `fit` stays with a parametric fitter, but not with Kaplan-Meier.
    _keeps_alpha = True
    _settings: dict[str, Any] = {}
    _result: Fit | None = None
    _fit_alpha: float | None = None
    _censoring_type = None
    reliability = answers.reliability
    b_life = answers.b_life
    __reduce_ex__ = reduce_by_public_name
    __getstate__, __setstate__ = state.stored_state, state.restore_state

    def _configure(self, alpha: float, label: str | None, **given: Any) -> None:
        self.alpha, self._given_label = alpha, label
        for name, value in given.items():
            setattr(self, name, value)

    def _model(self) -> Model:
        raise NotImplementedError

    def _default_timeline(self) -> Array:
        raise NotImplementedError

    @property
    def alpha(self) -> float:
        """Limits have confidence 1 - alpha. Unlike the other settings, it applies without a new `fit`."""
        return self._fit_alpha or self._settings["alpha"]

    @alpha.setter
    def alpha(self, value: float) -> None:
        self._settings, self._fit_alpha = {**self._settings, "alpha": settings.fraction("alpha", value)}, None

    @property
    def _label(self) -> Any:
        return self._result.label if self._given_label is None and self._result else self._given_label

    @_label.setter
    def _label(self, label: Any) -> None:
        self._given_label = label

    @property
    def _class_name(self) -> str:
        return type(self).__name__

    def _fit_sample(
        self,
        model: Model,
        sample: Lifetimes,
        timeline: Column = None,
        label: str | None = None,
        alpha: float | None = None,
        ci_labels: Sequence[str] | None = None,
        estimate: Estimate[Any] | None = None,
    ) -> Self:
        alpha = None if alpha is None else settings.fraction("alpha", alpha)
        if timeline is not None:
            timeline = np.sort(columns.nonnegative("timeline", timeline))
        if ci_labels is not None and (isinstance(ci_labels, str) or len(ci_labels) != 2):
            raise ValueError(
                f"`ci_labels` must be two names, for the lower and upper limit; got {ci_labels!r}."
            )
        fit = Fit.of(model, sample) if estimate is None else Fit(model, sample, sample.to_batch(), estimate)
        for note in fit.review():
            warn(*note)
        self._fit_alpha = alpha
        if alpha is not None and self._keeps_alpha:
            self.alpha = alpha
        return self._adopt(fit, timeline, label, ci_labels)

    def _adopt(
        self, fit: Fit, timeline: Array | None = None, label: Any = None, ci_labels: Any = None
    ) -> Self:
        self._result, self._censoring_type = fit, _CENSORING_TYPES[fit.sample.censoring]
        self._timeline, self._ci_labels = timeline, None if ci_labels is None else list(ci_labels)
        self._fit_settings = self._own_settings()
        self._given_label = self._given_label if label is None else label
        self._bands: dict[tuple[str, float], Pair] = {}
        return self

    def _own_settings(self) -> dict[str, Any]:
        """The settings, with nothing in them that a user could still change."""
        return self._settings

    def _clone(self, as_fitted: bool = False) -> Self:
        """An unfitted fitter with the same settings, or with those of the last fit."""
        twin = object.__new__(type(self))
        twin.__dict__.update(vars(self), _result=None, _censoring_type=None, _fit_alpha=None)
        twin._settings = self._fit_settings if as_fitted else self._settings
        return twin

    def _lend(self, template: Any, fit: Fit, label: Any = None, ci_labels: Any = None) -> Any:
        """A copy of `template` that presents `fit` at this fitter's timeline and alpha."""
        twin = template._clone()._adopt(fit, self._timeline, label, ci_labels)
        twin.alpha = self.alpha
        return twin

    @property
    def _fit(self) -> Fit:
        return state.require_fit(self, self._result)

    @property
    def _curves(self) -> Any:
        return self._fit.curves

    @staticmethod
    def _warn_of_unused(**arguments: Any) -> None:
        for name, value in arguments.items():
            if value is not None and value is not False:
                warn(f"`{name}` has no effect: this fitter does not use lifelines' optimiser.", UserWarning)

    def fit_right_censoring(self, *args: Any, **kwargs: Any) -> Self:
        """Another name for `fit`."""
        return self.fit(*args, **kwargs)

    def _refuse_censoring(self, kind: str) -> NoReturn:
        raise NotImplementedError(
            f"This {type(self).__name__}'s method is not defined for {kind}-censored data. "
            "Use a maximum-likelihood fitter such as WeibullMLEFitter, or a plain ProductLimitFitter."
        )

    def fit_left_censoring(self, *args: Any, **kwargs: Any) -> Self:
        """Not defined for this method."""
        self._refuse_censoring("left")

    def fit_interval_censoring(self, *args: Any, **kwargs: Any) -> Self:
        """Not defined for this method."""
        self._refuse_censoring("interval")

    @property
    def durations(self) -> Array:
        """The fitted durations, without rows of weight 0 or censored at their start."""
        if self._fit.sample.upper is not None:
            raise AttributeError(
                "An interval-censored fit has `lower_bound` and `upper_bound`, not `durations`."
            )
        return self._fit.sample.time.copy()

    @property
    def event_observed(self) -> Array:
        """1 for each row that is an exact failure, else 0."""
        return self._fit.sample.observed.astype(int)

    @property
    def weights(self) -> Array:
        """The case weight of each row."""
        return self._fit.sample.case_weights.copy()

    @property
    def entry(self) -> Array | None:
        """The age at which each row entered, or None."""
        return copy.copy(self._fit.sample.entry)

    @property
    def upper_bound(self) -> Array:
        """The upper bounds of an interval-censored fit."""
        if self._fit.sample.upper is None:
            raise AttributeError("Only an interval-censored fit has bounds. See `durations`.")
        return self._fit.sample.upper.copy()

    @property
    def lower_bound(self) -> Array:
        """The lower bounds of an interval-censored fit."""
        return self._fit.sample.time[: len(self.upper_bound)].copy()

    @property
    def timeline(self) -> Array:
        """The times at which the frames are tabulated."""
        return self._default_timeline() if self._timeline is None else self._timeline.copy()

    @property
    def event_table(self) -> pd.DataFrame | None:
        """lifelines' table of failures, censorings and units at risk; None unless right-censored."""
        return self._fit.sample.event_table() if self._fit.sample.censoring == "right" else None

    def _observation_counts(self) -> tuple[str, float, float]:
        """What the units are called, their number, and the number of exact failures."""
        sample = self._fit.sample
        noun = "weighted observations" if (sample.case_weights % 1).any() else "observations"
        return noun, float(sample.case_weights.sum()), float(sample.case_weights[sample.observed].sum())

    def __repr__(self) -> str:
        name = f"lifelines_ext.{type(self).__name__}"
        if self._result is None:
            return f"<{name}>"
        noun, total, exact = self._observation_counts()
        censored = f"{total - exact:.12g} {self._result.sample.censoring}-censored {noun}"
        return f'<{name}:"{self._label}", fitted with {total:.12g} total {noun}, {censored}>'

    def _with_literal_labels(self) -> Self:
        """Itself or a twin, for lifelines' plots: they need labels as text, and pass them on unescaped."""
        if all(
            literal(label) == label or is_mathematics(label)
            for label in (self._label, *(self._ci_labels or ()))
        ):
            return self
        ci_labels = self._ci_labels and [literal(label) for label in self._ci_labels]
        return self._lend(self._clone(as_fitted=True), self._fit, literal(self._label), ci_labels)

    def _plot(self, estimate: str, options: dict[str, Any]) -> Any:
        options = {"drawstyle": self._drawstyle} | with_literal_label(options)
        return _plot_estimate(self._with_literal_labels(), estimate=estimate, **options)

    @property
    def _cumulative_sq_(self) -> pd.Series:
        raise NotImplementedError(
            f"lifelines' fixed-time test needs a variance of R(t), and the limits of a {type(self).__name__} "
            "come from none. Compare the limits of `reliability`, or test with a parametric lifetime fitter."
        )

    def _alike(self, other: Any) -> Any:
        if other._estimate_name != self._estimate_name:
            raise ValueError(
                f"The main estimate of a {type(self).__name__} is its `{self._estimate_name}`, and that of a "
                f"{type(other).__name__} its `{other._estimate_name}`, so the two cannot be set against each "
                "other. Use `survival_function_at_times` of both."
            )
        return other

    def subtract(self, other: Any) -> pd.DataFrame:
        """The difference of what `confidence_interval_` refers to, which must be the same for both."""
        return super().subtract(self._alike(other))

    def divide(self, other: Any) -> pd.DataFrame:
        """The ratio, as `subtract` gives the difference."""
        return super().divide(self._alike(other))

    def _series(self, quantity: Callable[[Array], Array], times: Column, label: str | None) -> pd.Series:
        points = columns.query_points("times", times)
        return pd.Series(quantity(points)[0], index=points, name=self._label if label is None else label)

    def _frame(self, quantity: Callable[[Array], Array]) -> pd.DataFrame:
        index = self._timeline_index
        return pd.DataFrame(quantity(index.to_numpy()).T, index, _columns(self._label).repeat(1), copy=False)

    @property
    def _timeline_index(self) -> pd.Index:
        return pd.Index(self.timeline, name="timeline", copy=False)

    def _band(self, lower: Array, upper: Array) -> pd.DataFrame:
        names = self._ci_labels or [f"{self._label}_{side}_{1 - self.alpha:g}" for side in ("lower", "upper")]
        return pd.DataFrame(np.column_stack([lower, upper]), index=self._timeline_index, columns=names)

    def _timeline_limits(self, kind: str, quantity: Callable[[Array], Array]) -> Pair:
        """The limits that `Limits` has under the name `kind`, found once for each level."""
        if (key := (kind, self.alpha)) not in self._bands:
            times = self.timeline
            self._bands[key] = self._fit.around(
                quantity(times), getattr(self._fit.limits, kind)(times, self.alpha / 2)
            )
        return self._bands[key]

    def _hazard_band(self) -> Pair:
        """The limits of the cumulative hazard on the timeline, found once for each level."""
        if (key := ("band", self.alpha)) not in self._bands:
            self._bands[key] = self._fit.band(self.timeline, self.alpha / 2)
        return self._bands[key]

    def percentile(self, p: Any) -> Any:
        """The time at which the survival function comes down to `p`, as in lifelines."""
        levels = columns.query_points("p", np.ravel(p))
        columns.refuse_where(levels > 1, "p", None, levels, "is {}", "It is a probability, between 0 and 1.")
        times = self._curves.percentile(levels)[0]
        return float(times[0]) if np.ndim(p) == 0 else times.reshape(np.shape(p))

    @property
    def median_survival_time_(self) -> float:
        """The time by which half of the units have failed."""
        return self.percentile(0.5)

    @property
    def mean_survival_time_(self) -> float:
        """The area under the whole curve: the mean time to failure."""
        mean = float(self._curves.mean()[0])
        if np.isnan(mean):
            raise AttributeError(
                "The curve does not come down to 0, so the mean is unknown. Use `restricted_mean(t)`."
            )
        return mean

    @property
    def conditional_time_to_event_(self) -> pd.DataFrame:
        """The median life that remains at each age."""
        remaining = self._curves.percentile(self._curves.survival(self.timeline)[0] / 2)[0] - self.timeline
        name = f"{self._label} - Conditional median duration remaining to event"
        return pd.DataFrame({name: remaining}, index=self._timeline_index)

    def predict(self, times: Column, interpolate: bool = False) -> Any:
        """The survival function: a number for one time, else a Series.

        `interpolate` joins a step curve's points by lines, as in lifelines. A smooth curve needs none.
        """
        if interpolate and self._drawstyle != "default":
            return super().predict(times, interpolate=True)
        points = columns.query_points("times", times)
        survival = self._curves.survival(points)[0]
        return survival[0] if len(points) == 1 else pd.Series(survival, index=points, name=self._label)

    def survival_function_at_times(self, times: Column, label: str | None = None) -> pd.Series:
        """R(t) at the given times."""
        return self._series(self._curves.survival, times, label)

    def cumulative_density_at_times(self, times: Column, label: str | None = None) -> pd.Series:
        """1 - R(t) at the given times."""
        return self._series(self._curves.cumulative_density, times, label)

    def cumulative_hazard_at_times(self, times: Column, label: str | None = None) -> pd.Series:
        """-log R(t) at the given times."""
        return self._series(self._curves.cumulative_hazard, times, label)

    def hazard_at_times(self, times: Column, label: str | None = None) -> pd.Series:
        """The failure rate at the given times. Smooth curves only."""
        return self._series(self._curves.hazard, times, label)

    @property
    def survival_function_(self) -> pd.DataFrame:
        """R(t) on the timeline."""
        return self._frame(self._curves.survival)

    @property
    def cumulative_density_(self) -> pd.DataFrame:
        """1 - R(t) on the timeline."""
        return self._frame(self._curves.cumulative_density)

    @property
    def cumulative_hazard_(self) -> pd.DataFrame:
        """-log R(t) on the timeline."""
        return self._frame(self._curves.cumulative_hazard)

    @property
    def confidence_interval_cumulative_hazard_(self) -> pd.DataFrame:
        """Pointwise limits of the cumulative hazard."""
        return self._band(*self._hazard_band())

    @property
    def confidence_interval_survival_function_(self) -> pd.DataFrame:
        """Pointwise limits of R(t)."""
        least, most = self._hazard_band()
        return self._band(np.exp(-most), np.exp(-least))

    @property
    def confidence_interval_cumulative_density_(self) -> pd.DataFrame:
        """Pointwise limits of 1 - R(t)."""
        return self._band(*-np.expm1(-np.array(self._hazard_band())))

    @property
    def confidence_interval_(self) -> pd.DataFrame:
        """As in lifelines: limits of the cumulative hazard for a parametric lifetime model, else of R(t)."""
        return getattr(self, f"confidence_interval_{self._estimate_name}")

    def plot(self, **kwargs: Any) -> Any:
        """Plot what `confidence_interval_` refers to. Takes lifelines' plotting options."""
        return self._plot(self._estimate_name, kwargs)

    def plot_survival_function(self, **kwargs: Any) -> Any:
        """Plot R(t) with its band. Takes lifelines' plotting options, and returns the axes."""
        return self._plot("survival_function_", kwargs)

    def plot_cumulative_density(self, **kwargs: Any) -> Any:
        """Plot 1 - R(t) with its band."""
        return self._plot("cumulative_density_", kwargs)

    def plot_cumulative_hazard(self, **kwargs: Any) -> Any:
        """Plot -log R(t) with its band."""
        return self._plot("cumulative_hazard_", kwargs)

    def plot_hazard(self, **kwargs: Any) -> Any:
        """Not defined for a step curve."""
        raise NotImplementedError("A step curve has no hazard rate or density. Fit a parametric model.")

    plot_density = plot_hazard


@functools.lru_cache(maxsize=64, typed=True)
def _columns(label: Any) -> pd.Index:
    """pandas takes longer to build an index of text than we take to fit."""
    return pd.Index([label], tupleize_cols=False)
