"""A forest plot of regression coefficients."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from lifelines_ext.core.plotting import axes_or_current, literal

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def chosen_terms(table: pd.DataFrame, names: Any) -> pd.DataFrame:
    """The rows of one name or several; by default, all but the intercept."""
    names = [] if names is None else [names] if isinstance(names, str) else list(names)
    return table.loc[names or [name for name in table.index if name != "Intercept"] or table.index]


def plot_coefficients(
    table: pd.DataFrame, reference: float, axis_label: str, ax: Axes | None = None, **style: Any
) -> Axes:
    """Draw a row for each (estimate, lower, upper) of `table`. One that is not finite is said to be so."""
    from matplotlib.cbook import normalize_kwargs
    from matplotlib.lines import Line2D

    ax, style = axes_or_current(ax), normalize_kwargs(style, Line2D)
    estimate, lower, upper = table.to_numpy().T
    rows, finite = np.arange(len(table)), np.isfinite(table.to_numpy()).all(axis=1)
    bars = np.array([estimate[finite] - lower[finite], upper[finite] - estimate[finite]])
    defaults: dict[str, Any] = {"fmt": "s", "color": "black", "markerfacecolor": "white", "capsize": 3}
    ax.errorbar(estimate[finite], rows[finite], xerr=np.maximum(bars, 0), **(defaults | style))
    ax.axvline(reference, color="0.5", linestyle="--", linewidth=1)
    ax.set_yticks(
        rows,
        [
            literal(name) + ("" if ok else " (not finite)")
            for name, ok in zip(table.index, finite, strict=True)
        ],
    )
    ax.set(xlabel=axis_label, ylim=(len(table) - 0.5, -0.5))
    return ax
