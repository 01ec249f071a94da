"""A study's tables as papers print them: a row for each scenario, and a column for each estimator."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from lifelines_ext.core.samples import columns, settings
from lifelines_ext.simulation.ties import BEHIND, BEST, TIED, standings

_TITLES = {
    "imse": "IMSE",
    "mse": "MSE",
    "bias": "Bias",
    "mean": "Mean estimate",
    "coverage": "Coverage of the limits",
    "width": "Width of the limits",
}


class Wide(NamedTuple):
    """The `values` and, in frames of their shape, their standings and shares of samples left out."""

    title: str
    values: pd.DataFrame
    standing: pd.DataFrame
    failed: pd.DataFrame
    truth: pd.Series | None

    def best(self) -> list[str]:
        """For each row, the best and then its ties."""
        names, labels = self.values.columns, []
        for standing, failed in zip(self.standing.to_numpy(), self.failed.to_numpy(), strict=True):
            level = [*np.flatnonzero(standing == BEST), *np.flatnonzero(standing == TIED)]
            labels.append(
                " = ".join(
                    f"{names[at]}{f' ({failed[at]:.0%} left out)' * bool(failed[at] >= 0.01)}" for at in level
                )
            )
        return labels


def _at_times(rows: pd.DataFrame, times: Any) -> pd.DataFrame:
    if times is None:
        return rows
    if "failure" in rows:
        raise ValueError("`times` cannot pick among the failures, which differ from sample to sample.")
    matches = np.isclose(rows[["time"]], wanted := columns.finite_points("times", times), atol=0)
    if not matches.any(axis=0).all():
        raise ValueError(
            f"The study has no time {wanted[~matches.any(axis=0)][0]:g}. Give it to `simulate` in `times`."
        )
    return rows[matches.any(axis=1)]


def _rows(
    long: dict[str, pd.DataFrame], measure: str, parameter: Any, times: Any
) -> tuple[pd.DataFrame, list[str]]:
    """Those of the long table that has the measure, and the columns that tell one line from another."""
    if measure in ("coverage", "width") and measure not in long["summary"]:
        raise ValueError(f'"{measure}" needs a study that was run with `intervals=True`.')
    if parameter is not None:
        settings.choice("measure", measure, ("mse", "bias", "mean"))
        rows, wanted = long["parameters"], [parameter] if isinstance(parameter, str) else list(parameter)
        if times is not None:
            raise ValueError("`parameter` does not go with `times`.")
        if rows.empty:
            raise ValueError(
                "No parameter was scored. Declare the true values with Scenario(..., parameters=), under the "
                "names that the estimators give."
            )
        for name in wanted:
            settings.choice("parameter", name, list(rows["parameter"].unique()))
        return rows[rows["parameter"].isin(wanted)], ["scenario", *["parameter"] * (len(wanted) > 1)]
    if measure == "imse" and times is not None:
        raise ValueError('The IMSE is over all the study\'s times. For some `times`, ask for "mse".')
    if measure == "imse" or (measure in ("coverage", "width") and times is None):
        return long["summary"], ["scenario"]
    rows = _at_times(long["pointwise"], times)
    if "failure" in rows:  # some scenarios may have a grid
        rows = rows.assign(time=rows["time"].where(rows["failure"].isna()))
    points = [name for name in ("failure", "time") if name in rows and rows[name].notna().any()]
    return rows, ["scenario", *points * (times is None or np.size(times) > 1)]


def _standing(rows: pd.DataFrame, measure: str, line: pd.Series) -> pd.Series:
    measure = "bias" if measure == "mean" else measure
    if f"_{measure}" in rows or measure == "width":  # the narrowest limits need not be the best
        return rows.get(f"_{measure}", pd.Series(BEHIND, rows.index))
    # A study stored before release 0.5 has only each figure's own error, and so shows more ties.
    loss, found = (rows[measure] - 0.95 * (measure == "coverage")).abs(), pd.Series(BEHIND, rows.index)
    for _, own in loss.dropna().groupby(line):
        errors = np.hypot(rows.loc[own.index, f"{measure}_se"], rows.loc[own.idxmin(), f"{measure}_se"])
        found[own.index] = standings(own.to_numpy()[:, None], errors.to_numpy()[:, None])[:, 0]
    return found


def wide_table(
    long: dict[str, pd.DataFrame],
    replications: int,
    measure: str,
    relative_to: Any,
    parameter: Any,
    times: Any,
) -> Wide:
    settings.choice("measure", measure, _TITLES)
    rows, keys = _rows(long, measure, parameter, times)
    line = rows.groupby(keys, sort=False, dropna=False).ngroup()
    names = [name for name in long["summary"]["estimator"].unique() if (rows["estimator"] == name).any()]
    index = rows[keys].drop_duplicates().set_index(keys).index

    def spread(values: Any, missing: float) -> pd.DataFrame:
        cells = np.full((len(index), len(names)), missing)
        cells[line, [names.index(name) for name in rows["estimator"]]] = values
        return pd.DataFrame(cells, index, pd.Index(names, tupleize_cols=False))

    failed = rows[["scenario", "estimator"]].merge(long["summary"], how="left")["failed"] / replications
    if "samples" in rows:  # few samples may reach a late failure
        failed = np.fmax(failed.to_numpy(), 1 - rows["samples"].to_numpy() / replications)
    values = spread(rows[measure], np.nan)
    subject = "R(t)" if parameter is None else " and ".join(np.ravel(parameter))
    subject = f"R({np.ravel(times)[0]:g})" if times is not None and np.size(times) == 1 else subject
    title = f"{_TITLES[measure]} of {subject}"
    if relative_to is not None:
        if relative_to not in names:
            raise ValueError(
                f"`relative_to` must be one of {', '.join(map(repr, names))}; got {relative_to!r}."
            )
        values, title = values.div(values[relative_to], axis=0), f"{title}, relative to {relative_to}"
    truth = (
        rows["truth"].groupby(line).mean().set_axis(index)
        if measure == "mean" and relative_to is None
        else None
    )
    return Wide(title, values, spread(_standing(rows, measure, line), BEHIND), spread(failed, 0.0), truth)
