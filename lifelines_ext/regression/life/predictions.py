"""A life regression's predictions for the rows of a frame, under lifelines' names."""

from __future__ import annotations

from typing import Any

import numpy as np
import pandas as pd
from lifelines.fitters import RegressionFitter

from lifelines_ext._types import Array, Column
from lifelines_ext.core.fitters.state import require_fit
from lifelines_ext.core.plotting import axes_or_current, legend_for, literal
from lifelines_ext.core.quiet import quiet
from lifelines_ext.core.samples import columns, settings
from lifelines_ext.core.samples.frames import as_pandas, plainly_typed
from lifelines_ext.regression.life.fit import LifeRegression
from lifelines_ext.regression.life.many_rows import Figure

_SIDES = ["estimate", "lower", "upper"]
_LIFELINES_FITTERS = {"lognormal": "LogNormalAFTFitter", "loglogistic": "LogLogisticAFTFitter"}
_OUTCOMES = {
    "survival_function": "Reliability",
    "cumulative_hazard": "Cumulative hazard",
    "hazard": "Failure rate",
}


def _as_frame(df: Any) -> pd.DataFrame:
    return df.to_frame().T.infer_objects() if isinstance(df, pd.Series) else as_pandas(df)


class Predictions(RegressionFitter):
    """Every prediction takes these two keywords.

    conditional_after : float or array-like, optional
        The age that each row has reached. Times and lives then count from it, as in lifelines.
    limits : bool, default False
        Add the limits: a Series becomes a frame of ``estimate``, ``lower`` and ``upper``, and a frame gets
        those as a first level of its columns. They are those of `at`.
    """

    family: Any
    _result: LifeRegression | None = None
    _timeline: Array | None = None

    @property
    def _fitted(self) -> LifeRegression:
        return require_fit(self, self._result)

    def _refuse_lifelines_only(self, **asked: Any) -> None:
        for name, value in asked.items():
            if value is not None and not (np.isscalar(value) and not value):
                fitter = (
                    "CoxPHFitter"
                    if name == "strata"
                    else _LIFELINES_FITTERS.get(self.family, "WeibullAFTFitter")
                )
                raise ValueError(f"LifeRegressionFitter has no `{name}`. For that, use lifelines' {fitter}.")

    @property
    def timeline(self) -> Array:
        """Where curves are predicted by default: the `timeline` given to `fit`, or else the distinct ages."""
        return np.unique(self._fitted.sample.time) if self._timeline is None else self._timeline.copy()

    @quiet()
    def _predict(self, df: pd.DataFrame, figure: Figure, points: Array, ages: Column, limits: bool) -> Array:
        """The estimate, and with `limits` the lower and the upper, as (1 or 3, rows, points)."""
        fit, given = self._fitted, np.zeros(len(df))
        if ages is not None:
            columns.check_aligned(df=df.index.to_series(), conditional_after=ages)
            given = columns.nonnegative(
                "conditional_after", np.full(len(df), ages) if np.isscalar(ages) else ages, len(df)
            )
        matrix = fit.covariates.matrix(df)
        estimate = figure.of(fit.curves(matrix), points, given[:, None])
        if not settings.flag("limits", limits):
            return estimate[None]
        distinct, slot = np.unique(np.column_stack([given, matrix]), axis=0, return_inverse=True)
        found = fit.limits.at_rows(distinct[:, 1:], distinct[:, 0], figure, points, self.alpha / 2)
        lower, upper = found[:, slot.ravel()]
        if len(fit.fits) > 1:  # far in a tail, a mean of the families' curves can leave their limits
            for row in np.flatnonzero(((estimate < lower) | (estimate > upper)).any(axis=1)):
                curve, own = fit.curves(matrix[[row]]), fit.limits.at(matrix[row])
                lower[row], upper[row] = figure.limits_in_the_tails(
                    curve, estimate[row], own, points, given[row], self.alpha / 2
                )
        return np.array([estimate, lower, upper])

    def _by_time(self, df: Any, figure: Figure, times: Column, ages: Column, limits: bool) -> pd.DataFrame:
        df, points = _as_frame(df), self.timeline if times is None else columns.query_points("times", times)
        frames = [
            pd.DataFrame(each.T, points, df.index) for each in self._predict(df, figure, points, ages, limits)
        ]
        return pd.concat(frames, axis=1, keys=_SIDES) if limits else frames[0]

    def _by_row(self, df: Any, figure: Figure, point: float, ages: Column, limits: bool) -> Any:
        df = _as_frame(df)
        values = self._predict(df, figure, np.array([point]), ages, limits)[..., 0]
        return pd.DataFrame(values.T, df.index, _SIDES) if limits else pd.Series(values[0], df.index)

    def predict_survival_function(
        self,
        df: pd.DataFrame,
        times: Column = None,
        conditional_after: Column = None,
        ancillary: None = None,
        *,
        limits: bool = False,
    ) -> pd.DataFrame:
        """R(t): a row for each time, and a column for each row of `df`."""
        self._refuse_lifelines_only(ancillary=ancillary)
        hazard = self.predict_cumulative_hazard(
            df, times=times, conditional_after=conditional_after, limits=limits
        )
        if limits:
            hazard = pd.concat([hazard[side] for side in ("estimate", "upper", "lower")], axis=1, keys=_SIDES)
        return np.exp(-hazard)

    def predict_cumulative_hazard(
        self,
        df: pd.DataFrame,
        *,
        ancillary: None = None,
        times: Column = None,
        conditional_after: Column = None,
        limits: bool = False,
    ) -> pd.DataFrame:
        """-log R(t), laid out as by `predict_survival_function`."""
        self._refuse_lifelines_only(ancillary=ancillary)
        return self._by_time(df, Figure.CUMULATIVE_HAZARD, times, conditional_after, limits)

    def predict_hazard(
        self,
        df: pd.DataFrame,
        *,
        ancillary: None = None,
        times: Column = None,
        conditional_after: Column = None,
        limits: bool = False,
    ) -> pd.DataFrame:
        """The failure rate, laid out as by `predict_survival_function`."""
        self._refuse_lifelines_only(ancillary=ancillary)
        return self._by_time(df, Figure.HAZARD, times, conditional_after, limits)

    def predict_percentile(
        self,
        df: pd.DataFrame,
        *,
        ancillary: None = None,
        p: Column = 0.5,
        conditional_after: Column = None,
        limits: bool = False,
    ) -> Any:
        """The time at which each row's R(t) comes down to `p`, as in lifelines: 0.9 gives the B10 life.

        `p` is one number, or one for each row.
        """
        self._refuse_lifelines_only(ancillary=ancillary)
        if not np.ndim(p):
            return self._by_row(df, Figure.LIFE, settings.fraction("p", p), conditional_after, limits)
        df, ages = _as_frame(df), 0.0 if conditional_after is None else conditional_after
        columns.check_aligned(df=df.index.to_series(), p=p, conditional_after=ages)
        shares = columns.nonnegative("p", p, len(df))
        ages = columns.nonnegative(
            "conditional_after", np.full(len(df), ages) if np.isscalar(ages) else ages, len(df)
        )
        lives = np.empty((len(df), 3 if limits else 1))
        for share in np.unique(shares):
            rows, point = shares == share, np.array([settings.fraction("p", float(share))])
            lives[rows] = self._predict(df[rows], Figure.LIFE, point, ages[rows], limits)[..., 0].T
        return pd.DataFrame(lives, df.index, _SIDES) if limits else pd.Series(lives[:, 0], df.index)

    def predict_median(
        self,
        df: pd.DataFrame,
        *,
        ancillary: None = None,
        conditional_after: Column = None,
        limits: bool = False,
    ) -> Any:
        """Each row's median life."""
        return self.predict_percentile(
            df, ancillary=ancillary, conditional_after=conditional_after, limits=limits
        )

    def predict_expectation(
        self,
        df: pd.DataFrame,
        ancillary: None = None,
        *,
        conditional_after: Column = None,
        limits: bool = False,
    ) -> Any:
        """Each row's mean life. For the average, it is that of the families' weighted curves."""
        self._refuse_lifelines_only(ancillary=ancillary)
        return self._by_row(df, Figure.MEAN, 0.0, conditional_after, limits)

    @property
    def _central_values(self) -> pd.DataFrame:
        """As in lifelines: each covariate's median or commonest value, over the rows."""
        fit = self._fitted
        data = pd.DataFrame(
            {name: plainly_typed(fit.data[name]) for name in fit.covariates.columns}, fit.data.index
        )
        central = self._compute_central_values_of_raw_training_data(data)
        for name in fit.covariates.labels - fit.covariates.levels.keys() - fit.covariates.flags:
            central[name] = data[name].quantile(0.5, interpolation="lower")
        return central

    @property
    def median_survival_time_(self) -> float:
        """The median life at the covariates' central values."""
        return float(self.predict_median(self._central_values).item())

    @property
    def mean_survival_time_(self) -> float:
        """The mean life at the covariates' central values."""
        return float(self.predict_expectation(self._central_values).item())

    def plot_partial_effects_on_outcome(
        self,
        covariates: Any,
        values: Any,
        plot_baseline: bool = True,
        times: Column = None,
        y: str = "survival_function",
        ax: Any = None,
        *,
        ci_show: bool = True,
        **kwargs: Any,
    ) -> Any:
        """Plot a curve with its band for each value of some covariates, the rest being at their central
        values.

        Parameters
        ----------
        covariates : column name, or a list of them
        values : list
            The values of one covariate; or for several, a list of values for each curve.
        plot_baseline : bool, default True
            Also draw the curve at the central values.
        times : array-like, optional
        y : {"survival_function", "cumulative_hazard", "hazard"}
        ax : matplotlib.axes.Axes, optional
        ci_show : bool, default True
        **kwargs
            Passed to pandas' ``plot``.

        Returns
        -------
        matplotlib.axes.Axes
        """
        predict = getattr(self, f"predict_{settings.choice('y', y, _OUTCOMES)}")
        names, central = covariates if isinstance(covariates, list) else [covariates], self._central_values
        rows = [list(row) if np.ndim(row) else [row] for row in (values if np.ndim(values) else [values])]
        if unknown := [name for name in names if name not in central]:
            raise ValueError(f"`covariates` names {unknown}, but the formula uses {list(central)}.")
        if any(len(row) != len(names) for row in rows):
            raise ValueError(f"Each item of `values` needs {len(names)}: one for each of `covariates`.")
        curves = {
            literal(", ".join(f"{name}={value}" for name, value in zip(names, row, strict=True))): row
            for row in rows
        }
        labels = list(curves)
        varied = pd.DataFrame(curves.values(), labels, names)
        table = central.iloc[[0] * len(labels)].set_axis(labels).drop(columns=names).join(varied)
        if times is None:
            times = self.timeline if len(self.timeline) <= 200 else np.linspace(0, self.timeline[-1], 200)

        found, ax = predict(table, times=times, limits=ci_show), axes_or_current(ax)
        (found["estimate"] if ci_show else found).plot(ax=ax, **kwargs)
        for label, line in zip(labels, ax.lines[-len(labels) :], strict=True) if ci_show else ():
            band = found["lower", label], found["upper", label]
            ax.fill_between(found.index, *band, color=line.get_color(), alpha=0.15, linewidth=0)
        if plot_baseline:
            ax.plot(predict(central, times=times), linestyle=":", color="black", label="baseline")
        ax.set(xlabel=kwargs.get("xlabel", "Time"), ylabel=kwargs.get("ylabel", _OUTCOMES[y]))
        legend_for(ax, len(labels) + plot_baseline)
        return ax
