"""The forecast over time, and the cost of replacing by age."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from lifelines_ext._types import Array
from lifelines_ext.core.plotting import axes_or_current, legend_for, literal

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def draw_forecast(horizons: Array, rows: Array, ax: Axes | None, label: Any, **style: Any) -> Axes:
    """`rows` holds the expected count and its limits."""
    ax = axes_or_current(ax)
    (line,) = ax.plot(horizons, rows[0], label=literal(label), **style)
    ax.fill_between(horizons, rows[1], rows[2], color=line.get_color(), alpha=0.15, linewidth=0)
    ax.set(xlabel="Time from now", ylabel="Failures so far")
    legend_for(ax, len(ax.lines))
    return ax


def draw_cost(
    ages: Array,
    rates: Array,
    best: tuple[float, ...],
    baseline: float,
    ax: Axes | None,
    label: Any,
    **style: Any,
) -> Axes:
    """`best` starts with the cheapest age and its rate, and `baseline` is the rate of running to failure."""
    ax = axes_or_current(ax)
    (line,) = ax.plot(ages, rates, label=literal(label), **style)
    ax.axhline(baseline, color=line.get_color(), linestyle="--", linewidth=1, label="Run to failure")
    if best[0] <= ages[-1]:
        age = float(f"{best[0]:.4g}")
        ax.plot(*best[:2], "o", color=line.get_color(), label=f"Replace at {age:,.12g}")
    ax.set(
        xlabel="Age at replacement", ylabel="Cost per unit of time", ylim=(0, 2 * max(baseline, rates.min()))
    )
    legend_for(ax, len(ax.lines))
    return ax
