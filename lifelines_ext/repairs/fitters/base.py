"""What the fitters of repair logs share."""

from __future__ import annotations

from typing import Any, Self

import numpy as np
import pandas as pd
from lifelines.fitters import BaseFitter

from lifelines_ext._types import Array, Column
from lifelines_ext.core.fitters.state import RefitsWhenOpened, require_fit
from lifelines_ext.core.samples import settings
from lifelines_ext.exceptions import Note, warn
from lifelines_ext.repairs.plots import draw_timelines
from lifelines_ext.repairs.rows import check_repairs
from lifelines_ext.repairs.samples import RepairLog


def frame_with_limits(times: Array, estimate: Array, limits: Any) -> pd.DataFrame:
    lower, upper = limits
    return pd.DataFrame({"estimate": estimate, "lower": lower, "upper": upper}, pd.Index(times, name="time"))


class RepairFitter(RefitsWhenOpened, BaseFitter):
    """What the fitters of repair logs share. A subclass gives `_estimate` and `mean_cumulative`."""

    _default_label: str
    _data_key = "log"

    def __init__(self, alpha: float = 0.05, label: str | None = None) -> None:
        self.alpha, self._label = alpha, label or self._default_label

    def __setattr__(self, name: str, value: Any) -> None:
        super().__setattr__(name, settings.fraction(name, value) if name == "alpha" else value)

    def _estimate(self, log: RepairLog) -> Any:
        raise NotImplementedError

    def _notes(self, result: Any) -> list[Note]:
        return [Note(message) for message in result.log.notes()]

    def mean_cumulative(self, times: Column) -> pd.DataFrame:
        raise NotImplementedError

    def fit(
        self,
        ages: Column,
        event_observed: Column = None,
        units: Column = None,
        entry: Column = None,
        weights: Column = None,
        *,
        label: str | None = None,
    ) -> Self:
        """Fit a log that has a row for each repair, and one for each end of a watch.

        Parameters
        ----------
        ages : array-like of shape (n,)
            The machine's running age, counted from new and not from its last repair.
        event_observed : array-like of shape (n,), optional
            1 for a repair, 0 for the end of a watch. By default every row is a repair. A machine with no end
            row is taken as watched to its last repair.
        units : array-like of shape (n,), optional
            Which machine a row belongs to. By default there is one.
        entry : array-like of shape (n,), optional
            On an end row, the age at which that watch began; 0 by default. A machine may have several
            watches. Or, as in R and lifelines, each row's own start: a later one than the row before it
            stopped at is downtime. Entries that contradict each other are an error.
        weights : array-like of shape (n,), optional
            On a repair's row, how many repairs it stands for or, for `MeanCumulativeFitter`, their cost. On
            an end row it is not looked at.
        label : str, optional

        Returns
        -------
        self

        Raises
        ------
        ValueError
            If a repair lies outside its machine's watch, or two watches overlap. The message names the
            machine.
        """
        return self._fit_log(check_repairs(ages, event_observed, units, entry, weights), label)

    def _fit_log(self, log: RepairLog, label: str | None = None) -> Self:
        result = self._estimate(log)
        for note in self._notes(result):
            warn(*note)
        self._result, self._label = result, label or self._label
        return self

    @property
    def _fit(self) -> Any:
        return require_fit(self, self._result)

    @property
    def timeline(self) -> Array:
        """The ages at which the frames are tabulated: 0, each repair, and each start and end of a watch."""
        log = self._fit.log
        return np.unique(np.concatenate([[0.0], log.repairs.age, log.watches.start, log.watches.end]))

    def _frame(self, values: Any, *names: str) -> pd.DataFrame:
        return pd.DataFrame(np.asarray(values), pd.Index(self.timeline, name="timeline"), list(names))

    @property
    def confidence_interval_(self) -> pd.DataFrame:
        """Pointwise limits of M(t) on the timeline."""
        names = (f"{self._label}_{side}_{1 - self.alpha:g}" for side in ("lower", "upper"))
        return self._frame(self.mean_cumulative(self.timeline)[["lower", "upper"]], *names)

    def plot_timelines(self, ax: Any = None) -> Any:
        """Plot each machine's watches and repairs. Returns the axes."""
        return draw_timelines(self._fit.log, ax)

    def __repr__(self) -> str:
        name = f"lifelines_ext.{type(self).__name__}"
        if self._result is None:
            return f"<{name}>"
        log = self._result.log
        return (
            f'<{name}:"{self._label}", fitted with {len(log.names)} machines, {log.n_repairs:.12g} repairs>'
        )

    def _encode_data(self) -> Any:
        return self._fit.log.stored()

    def _refit(self, stored: Any) -> Any:
        return self._estimate(RepairLog.restored(stored))


def fitted_to(fitter: RepairFitter, log: RepairLog) -> Any:
    """The workflows' way to fit a log that is already checked."""
    return fitter._fit_log(log)


def repair_fit_of(fitter: RepairFitter) -> Any:
    """The workflows' way to the estimate behind a fitter."""
    return fitter._fit
