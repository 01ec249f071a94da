"""The figures by which an engineer checks an accelerated test."""

from __future__ import annotations

import math
from collections.abc import Mapping
from typing import Any

import numpy as np

from lifelines_ext._types import Array
from lifelines_ext.core.curves import Curves
from lifelines_ext.core.plotting import axes_or_current, legend_for, literal
from lifelines_ext.lifetimes.smooth.plotting_points import plotting_points
from lifelines_ext.lifetimes.smooth.probability_plot import plot_probability
from lifelines_ext.regression.life.fit import LifeRegression
from lifelines_ext.regression.life.many_rows import Figure

_MOST_LINES = 12


class TooManyLevels(ValueError):
    """A line for each would be unreadable."""


def describe_conditions(conditions: Mapping[Any, Any]) -> str:
    return ", ".join(
        f"{name} = {value:g}" if isinstance(value, float) else f"{name} = {value}"
        for name, value in conditions.items()
    )


def _ages_between(curve: Curves, reliabilities: Array) -> Array:
    first, last = curve.percentile(reliabilities)[0]
    return np.geomspace(first, last, 40)


def draw_levels(regression: LifeRegression, use: Mapping[Any, Any], tail: float, ax: Any) -> Any:
    """Probability paper, with each level's failures and line, and the use level's line and band."""
    numbers, levels = regression.levels
    if len(levels) > _MOST_LINES:
        raise TooManyLevels(
            f"The covariates take {len(levels):,} combinations of values. Use at(...).plot_probability()."
        )
    paper = regression.best.family.paper
    lines = []
    for number, values in enumerate(levels.to_frame(index=False).to_dict("records")):
        points = plotting_points(regression.sample.take(numbers == number).to_batch(), "benard")
        lines.append((describe_conditions(values), regression.matrix[numbers == number][0], points))
    shares = np.concatenate([points[1] for _, _, points in lines] + [np.array([0.05, 0.5])])
    ends = 1 - np.array([shares.min() / 2, shares.max()])
    use_row = regression.row_at(use) if use else None
    # A level tested at the conditions of use would be hidden under their line, so it is drawn as that line.
    at_use = next(
        (line for line in lines if use_row is not None and np.allclose(line[1], use_row, 1e-12, 0)), None
    )
    lines = [line for line in lines if line is not at_use]
    for label, row, points in lines:
        curve = regression.curves(row[None])
        times = _ages_between(curve, ends)
        times = np.union1d(times, points[0])
        ax = plot_probability(
            paper, times, curve.cumulative_density(times)[0], points, label, ax=ax, linewidth=1
        )
    if use_row is not None:
        points = (np.empty(0), np.empty(0)) if at_use is None else at_use[2]
        curve = regression.curves(use_row[None])
        times = np.union1d(_ages_between(curve, ends), points[0])
        band = -np.expm1(-np.array(regression.limits.at(use_row).band(times, tail)))
        label = f"use: {describe_conditions(use)}"
        ax = plot_probability(
            paper,
            times,
            curve.cumulative_density(times)[0],
            points,
            label,
            band,
            ax,
            color="black",
            linewidth=2,
        )
    legend_for(ax, len(lines) + bool(use))
    return ax


def draw_life_against_stress(
    regression: LifeRegression, stress: Any, use: Mapping[Any, Any], tail: float, ax: Any
) -> Any:
    """B10 with its band and B50, along one stress, with the others at `use`.

    The failures are moved there too.
    """
    ax, data = axes_or_current(ax), regression.data
    # As in `at`, a column named 0 may be given as "0".
    by_text = {str(name): name for name in regression.covariates.columns}
    use = {by_text.get(str(name), name): value for name, value in use.items()}
    values = data[stress].to_numpy(float)
    reach = np.append(values, use.get(stress, values[0]))
    grid = np.linspace(reach.min(), reach.max(), 15)
    rows = np.array([regression.row_at({**use, stress: value}) for value in grid])
    lives = regression.curves(rows).percentile(np.array([0.9, 0.5]))
    lower, upper = regression.limits.at_rows(rows, np.zeros(len(rows)), Figure.LIFE, np.array([0.9]), tail)[
        ..., 0
    ]
    ax.plot(grid, lives[:, 1], color="C0", linewidth=1, label="B50")
    ax.plot(grid, lives[:, 0], color="C0", linewidth=2.5, label="B10")
    ax.fill_between(grid, lower, upper, color="C0", alpha=0.15, linewidth=0)

    at_use = data.copy()
    for name, value in use.items():
        if name != stress:
            at_use[name] = value
    factor = np.exp((regression.covariates.matrix(at_use) - regression.matrix) @ regression.best.coefficients)
    last_good, found = regression.sample.bounds()
    shown = np.arange(len(data)) % math.ceil(len(data) / 2000) == 0
    failed, survived = shown & (found < np.inf), shown & (found == np.inf)
    ax.plot(
        values[failed],
        (found * factor)[failed],
        "o",
        color="black",
        markersize=4,
        markerfacecolor="none",
        label="Failed",
    )
    if survived.any():
        ax.plot(
            values[survived],
            (last_good * factor)[survived],
            "^",
            color="0.5",
            markersize=5,
            label="Still working",
        )
    if stress in use:
        ax.axvline(use[stress], color="0.5", linestyle="--", linewidth=1)
    ax.set(xlabel=literal(stress), ylabel="Life", yscale="log")
    legend_for(ax, 4)
    return ax
