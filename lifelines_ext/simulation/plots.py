"""A study's figures: one measure, a line for each estimator."""

from __future__ import annotations

from typing import TYPE_CHECKING

import pandas as pd

from lifelines_ext.core.plotting import axes_or_current, legend_for, line_style, literal

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_AXIS_LABELS = {
    "n": "Sample size",
    "time": "Time",
    "imse": "IMSE of R(t)",
    "mse": "MSE of R(t)",
    "bias": "Bias of R(t)",
    "coverage": "Coverage",
}


def plot_by_estimator(table: pd.DataFrame, x: str, y: str, title: str, ax: Axes | None = None) -> Axes:
    """Draw column `y` against column `x`, with bars of twice the column ``y_se``."""
    ax = axes_or_current(ax)
    for number, (name, rows) in enumerate(table.groupby("estimator", sort=False)):
        rows = rows.sort_values(x)
        ax.errorbar(
            rows[x],
            rows[y],
            2 * rows[f"{y}_se"],
            label=literal(name),
            marker="o",
            markersize=3,
            linewidth=1.2,
            **line_style(number),
        )
    if y == "bias":
        ax.axhline(0, color="0.5", linewidth=0.8)
    if y in ("imse", "mse") and table[y].max() > 10 * table[y].min() > 0:
        ax.set_yscale("log")
    if x == "n" and table[x].nunique() <= 8:
        ax.set_xticks(sorted(table[x].unique()))
    ax.set(xlabel=_AXIS_LABELS[x], ylabel=_AXIS_LABELS[y], title=literal(title))
    legend_for(ax, table["estimator"].nunique())
    return ax
