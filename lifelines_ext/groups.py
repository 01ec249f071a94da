"""Fit one model to every machine or part in a frame."""

from __future__ import annotations

import copy
import functools
from collections import Counter
from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd

from lifelines_ext._types import Array, Column
from lifelines_ext.core.estimate import Estimate, Status
from lifelines_ext.core.fit import Fit
from lifelines_ext.core.fitters.access import FIT_ERRORS, declared_model, model_of, survival_at, unfitted_copy
from lifelines_ext.core.model import Model
from lifelines_ext.core.parameters import parameter_values
from lifelines_ext.core.samples import columns
from lifelines_ext.core.samples.frames import as_pandas, group_numbers, require_columns
from lifelines_ext.core.samples.grouped import Groups
from lifelines_ext.core.samples.lifetimes import NOTHING_OBSERVED
from lifelines_ext.exceptions import collected_notes, first_sentence, warn
from lifelines_ext.lifetimes.kaplan_meier.fitters.product_limit import as_ours


def fit_groups(
    fitter: Any,
    df: pd.DataFrame,
    by: Any,
    duration_col: Any,
    event_col: Any = None,
    times: Column = None,
    *,
    entry_col: Any = None,
    weights_col: Any = None,
    exposure_col: Any = None,
    upper_col: Any = None,
    intervals: bool = False,
) -> pd.DataFrame:
    """Fit every group of a frame in one call, with the values that separate `fit` calls would give.

    Parameters
    ----------
    fitter : any univariate fitter of this package
        It is not changed. A subclass that overrides `fit` or a lookup is fitted group by group.
    df : pandas, polars or pyarrow DataFrame
        A bad value anywhere, such as a missing duration, is an error that names its row.
    by : column name, list of them, or anything else that `DataFrame.groupby` takes
        Rows whose key is missing form a group of their own.
    duration_col, event_col, entry_col, weights_col, exposure_col : column names
        For a Poisson fitter, `duration_col` holds the counts.
    upper_col : column name, optional
        For inspection data: the upper bounds, infinite for a survivor. `duration_col` then holds the lower.
    times : array-like, optional
        Where to report R(t).
    intervals : bool, default False
        Add the limits of each figure. These are found group by group, which takes far longer.

    Returns
    -------
    pandas.DataFrame
        A row for each group, indexed as by `groupby`: ``n``, ``failures``, the estimated parameters,
        ``R(t)`` for each time, and a ``note`` that says why a group has no fit, or what its fit warned of.

    Examples
    --------
    >>> from lifelines_ext import ExponentialReliabilityFitter, datasets, fit_groups
    >>> tyres = datasets.load_tyre_factory()
    >>> fits = fit_groups(ExponentialReliabilityFitter(), tyres, "machine", "hours", times=[24])
    >>> fits.loc["M1", ["n", "lambda_", "R(24)"]].astype(float).round(2).tolist()
    [29.0, 128.01, 0.83]
    """
    fitter = unfitted_copy("fitter", as_ours(fitter))
    if (model := declared_model(fitter)) is None:
        raise ValueError(
            f"`fitter` must be one of this package's own; got {fitter!r}. Use groupby().apply() for others."
        )
    names = {
        "durations": duration_col,
        "event_observed": event_col,
        "entry": entry_col,
        "weights": weights_col,
        "exposure": exposure_col,
        "upper_bound": upper_col,
    }
    names = {argument: name for argument, name in names.items() if name is not None}
    df = as_pandas(df)
    require_columns(df, names.values())
    numbers, index = group_numbers(df, by)
    sample = model.check_rows(**{argument: df[name] for argument, name in names.items()})
    groups = Groups(sample, numbers, len(index))
    table = _Table(
        model,
        groups,
        np.empty(0) if times is None else columns.finite_points("times", times),
        fitter.alpha / 2 if intervals else None,
    )
    if model_of(fitter):
        for members, batch in groups.batches():
            table.add(members, batch)
    else:
        for group, rows in df.groupby(numbers):
            given = {argument: rows[name] for argument, name in names.items()}
            table.fill(group, functools.partial(table.own_figures, fitter, given))
    for category, count in table.warned.items():
        warn(
            f"{count:,} of {len(index):,} groups gave a {category.__name__}; see the `note` column.", category
        )
    return table.frame(index, whole=weights_col is None)


class _Table:
    """The figures of every group, filled in batch by batch. `values` is (side, group, figure)."""

    def __init__(self, model: Model, groups: Groups, times: Array, tail: float | None) -> None:
        self.model, self.groups, self.times, self.tail = model, groups, times, tail
        self.parameters = [parameter.name for parameter in model.parameters]
        self.values = np.full((3 if tail else 1, groups.count, len(self.parameters) + len(times)), np.nan)
        self.notes = np.full(groups.count, "", dtype=object)
        self.notes[groups.sizes == 0] = NOTHING_OBSERVED
        self.warned: Counter[type[Warning]] = Counter()

    def add(self, members: Array, batch: Any) -> None:
        estimate = self.model.method(batch)
        self.notes[members[~estimate.ok]] = [
            Status(status).message for status in estimate.status[~estimate.ok]
        ]
        members, estimate = members[estimate.ok], estimate.take(estimate.ok)
        if not len(members):
            return
        if self.parameters:
            self.values[0, members, : len(self.parameters)] = parameter_values(
                estimate.curves, self.model.parameters
            )
        self.values[0, members, len(self.parameters) :] = estimate.curves.survival(self.times)
        if self.tail or self.model.needs_review(batch):
            for row, group in enumerate(members):
                self.fill(group, functools.partial(self._reviewed, group, estimate.take([row])))

    def _reviewed(self, group: int, estimate: Estimate[Any]) -> Array:
        """Do what a single `fit` does after estimating, and find the limits."""
        sample = self.groups.one(group)
        fit = Fit(self.model, sample, sample.to_batch(), estimate)
        for note in fit.review():
            warn(*note)
        if not self.tail:
            return self.values[:, group]
        of_parameters = (
            [fit.values, *fit.parameter_limits(self.tail)] if self.parameters else np.empty((3, 0))
        )
        return np.hstack([of_parameters, fit.reliability(self.times, self.tail)])

    def own_figures(self, fitter: Any, given: dict[str, pd.Series]) -> Array:
        """The figures that a subclass gives through its own `fit` and lookups."""
        fitted = copy.deepcopy(fitter)
        method = fitted.fit_interval_censoring if "upper_bound" in given else fitted.fit
        positional = [
            given.pop(name) for name in ("durations", "upper_bound", "event_observed") if name in given
        ]
        method(*positional, **given)
        estimates = np.append(
            [getattr(fitted, name) for name in self.parameters], survival_at(fitted, self.times)
        )
        if not self.tail:
            return estimates[None]
        of_parameters = fitted.summary.iloc[:, 2:4] if self.parameters else np.empty((0, 2))
        return np.vstack(
            [estimates, np.vstack([of_parameters, fitted.reliability(self.times).iloc[:, 1:]]).T]
        )

    def fill(self, group: int, figures: Callable[[], Array]) -> None:
        """Take one group's figures, with its warnings or its error as its note."""
        with collected_notes() as notes:
            try:
                self.values[:, group] = figures()
            except FIT_ERRORS as error:
                self.values[:, group], self.notes[group] = np.nan, str(error)
                return
        self.notes[group] = " ".join(first_sentence(note.message) for note in notes)
        self.warned.update({note.category for note in notes})

    def frame(self, index: pd.Index, whole: bool) -> pd.DataFrame:
        tallies = self.groups.sample.tallies()
        table = {name: self.groups.total(values).astype(float) for name, values in tallies.items()}
        if whole:
            table |= {name: table[name].astype("int64") for name in ("n", "failures")}
        for column, name in enumerate(self.parameters + [f"R({time:.15g})" for time in self.times]):
            table |= {
                name + side: values[:, column]
                for side, values in zip(("", " lower", " upper"), self.values, strict=False)
            }
        return pd.DataFrame(table | {"note": self.notes}, index=index)
