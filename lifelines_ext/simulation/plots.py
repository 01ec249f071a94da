"""A study's figures: one measure, a line for each estimator."""

from __future__ import annotations

import re
import textwrap
from collections.abc import Iterable
from typing import TYPE_CHECKING, Any

import pandas as pd

from lifelines_ext.core.plotting import axes_or_current, is_mathematics, legend_for, line_style, literal

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_AXIS_LABELS = {
    "n": "Sample size",
    "scenario": "",
    "time": "Time",
    "imse": "IMSE of R(t)",
    "mse": "MSE of R(t)",
    "bias": "Bias of R(t)",
    "mean": "Mean estimate of R(t)",
    "coverage": "Coverage",
    "width": "Width of the limits",
}


def _plot(table: pd.DataFrame, x: str, y: str, title: str, ax: Axes | None) -> Axes:
    """Draw column `y` against column `x`, with bars of twice its standard error."""
    ax, error = axes_or_current(ax), "bias_se" if y == "mean" else f"{y}_se"
    for number, (name, rows) in enumerate(table.groupby("estimator", sort=False)):
        rows = rows.sort_values(x)
        style: dict[str, Any] = {"marker": "o", "markersize": 3, "linewidth": 1.2, **line_style(number)}
        # Scenarios have no order, so no line joins them.
        style |= {"linestyle": "none", "elinewidth": 1.2, "markersize": 5} if x == "scenario" else {}
        ax.errorbar(
            rows[x], rows[y], 2 * rows[error], label=name if is_mathematics(name) else literal(name), **style
        )
    if y == "mean":
        truth = table.sort_values(x)
        ax.plot(truth[x], truth["truth"], color="black", linestyle="--", label="Truth", zorder=3)
    if y == "bias":
        ax.axhline(0, color="0.5", linewidth=0.8)
    if y in ("imse", "mse") and table[y].max() > 10 * table[y].min() > 0:
        ax.set_yscale("log")
    ax.set(xlabel=_AXIS_LABELS[x], ylabel=_AXIS_LABELS[y], title=literal(title))
    legend_for(ax, table["estimator"].nunique())
    return ax


def plot_along_time(pointwise: pd.DataFrame, kind: str, ax: Axes | None) -> Axes:
    """Of one scenario's rows."""
    ax = _plot(pointwise, "time", kind, pointwise["scenario"].iloc[0], ax)
    if "failure" in pointwise and pointwise["failure"].notna().any():
        ax.set_xlabel("Mean time of each failure")
    return ax


def _in_common(names: Iterable[str]) -> str | None:
    """Such as "Weibull, stopped at failure ...", for a title; None unless they differ only in numbers."""
    parts = [re.split(r"(\d+(?:\.\d+)?)", re.sub(r",? ?\bn=\d+", "", name)) for name in names]
    if len({tuple(each[::2]) for each in parts}) > 1:
        return None
    return "".join(same[0] if len(set(same)) == 1 else "..." for same in zip(*parts, strict=True))


def plot_imse(summary: pd.DataFrame, ax: Axes | None) -> Axes:
    """Against n if the scenarios are alike but for their sizes, and otherwise side by side."""
    sizes = summary.groupby("scenario", sort=False)["n"].first()
    if sizes.is_unique and (title := _in_common(sizes.index)) is not None:
        ax = _plot(summary, "n", "imse", title, ax)
        if len(sizes) <= 8:
            ax.set_xticks(sorted(sizes))
        return ax
    ax = _plot(summary.assign(scenario=summary["scenario"].factorize()[0]), "scenario", "imse", "", ax)
    labels = [literal(textwrap.fill(name, 30)) for name in sizes.index]
    ax.set_xticks(range(len(labels)), labels, rotation=90 * (len(labels) > 3), fontsize="small")
    ax.set_xlim(-0.5, len(labels) - 0.5)
    return ax
