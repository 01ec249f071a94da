"""A user's estimator, with the methods of a fitter that a comparison uses."""

from __future__ import annotations

from typing import Any, Self

import numpy as np
import pandas as pd

from lifelines_ext._pickling import reduce_by_public_name
from lifelines_ext._types import Column
from lifelines_ext.core.custom.estimates import Estimated, check_estimator, estimate_with, takes
from lifelines_ext.core.fitters.state import require_fit
from lifelines_ext.core.plotting import axes_or_current, literal
from lifelines_ext.core.samples.lifetimes import check_rows
from lifelines_ext.core.solvers.inversion import first_time_at_or_below

MOST_UNITS = 1_000_000


class CustomEstimator:
    """Your own estimator, as `compare` holds it once fitted. It has a curve, and no limits.

    Parameters
    ----------
    estimator : function or object
        As for `simulate`.
    label : str, optional

    Attributes
    ----------
    params_ : pandas.Series
        The estimates that it gave.
    survival_function_ : pandas.DataFrame

    Examples
    --------
    >>> from scipy import stats
    >>> from lifelines_ext import CustomEstimator
    >>> mine = CustomEstimator(lambda t, failed: stats.expon(scale=t.sum() / failed.sum()))
    >>> mine.fit([3, 5, 12], [1, 1, 0]).survival_function_at_times(10).round(3).item()
    0.368
    """

    def __init__(self, estimator: Any, label: str | None = None) -> None:
        name = getattr(estimator, "__name__", type(estimator).__name__)
        self.label = label or str(name).strip("<>")
        self.estimator = check_estimator("estimator", estimator)
        self._found: Estimated | None = None

    def fit(
        self,
        durations: Column,
        event_observed: Column = None,
        *,
        label: str | None = None,
        entry: Column = None,
        weights: Column = None,
    ) -> Self:
        """Call the estimator, with the units in order of time. A whole weight repeats its row."""
        sample = check_rows(durations, event_observed, entry, weights)
        repeats = sample.case_weights
        if sample.entry is not None and sample.entry.any():
            raise ValueError("An estimator of (durations, event_observed) takes no late entry.")
        if (repeats % 1).any() or repeats.sum() > MOST_UNITS:
            raise ValueError(f"Your own estimator takes whole weights, for up to {MOST_UNITS:,} units.")
        rows = np.lexsort((~sample.observed, sample.time))
        rows = rows.repeat(repeats[rows].astype(int))
        self.durations, self.event_observed = sample.time[rows], sample.observed[rows]
        self.label, self.timeline = label or self.label, np.union1d(0.0, sample.time)
        self._found = None
        self.survival_function_ = self.survival_function_at_times(self.timeline).to_frame()
        self.params_ = pd.Series(dict(self._estimated.estimates), dtype=float)
        return self

    @property
    def _estimated(self) -> Estimated:
        """Made anew after pickling, as a function R(t) can seldom be stored."""
        if self._found is None:
            durations = require_fit(self, vars(self).get("durations"))
            options: dict[str, Any] = (
                {"rng": np.random.default_rng(0)} if takes(self.estimator, "rng") else {}
            )
            self._found = estimate_with(
                self.estimator, durations.copy(), self.event_observed.copy(), **options
            )
        return self._found

    def survival_function_at_times(self, times: Any, label: str | None = None) -> pd.Series:
        """R(t)."""
        times = np.atleast_1d(np.asarray(times, dtype=float))
        return pd.Series(
            self._estimated.survival(times), pd.Index(times, name="timeline"), name=label or self.label
        )

    def predict(self, times: Any, interpolate: bool = False) -> Any:
        """R(t): a number for one time, as in lifelines."""
        return self.survival_function_at_times(times).squeeze()

    def percentile(self, p: Any) -> Any:
        """The first time at which R(t) is at or below `p`."""
        levels = np.asarray(p, dtype=float)
        return first_time_at_or_below(self._estimated.survival, levels, self.timeline[-1] or 1.0)[()]

    def plot_survival_function(self, ax: Any = None, **options: Any) -> Any:
        """Draw R(t) over the observed times, and return the axes. The options are matplotlib's."""
        ax, times = axes_or_current(ax), np.union1d(self.timeline, np.linspace(0, self.timeline[-1], 400))
        options.pop("ci_show", None)
        ax.plot(times, self._estimated.survival(times), **{"label": literal(self.label)} | options)
        ax.legend()
        return ax

    plot = plot_survival_function
    __reduce_ex__ = reduce_by_public_name

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | {"_found": None}

    def __repr__(self) -> str:
        return f"<lifelines_ext.CustomEstimator: {self.label!r}>"
