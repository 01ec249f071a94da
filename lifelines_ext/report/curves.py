"""Several reliability curves on one pair of axes."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any, NamedTuple

from lifelines_ext._types import Array
from lifelines_ext.core.plotting import axes_or_current, legend_for, line_style, literal

if TYPE_CHECKING:
    from matplotlib.axes import Axes


class Curve(NamedTuple):
    """A line to draw. One with a `band` (lower, upper) is the answer."""

    name: str
    times: Array
    values: Array
    stepped: bool = False
    band: Array | tuple[Array, Array] | None = None
    is_reference: bool = False


def plot_curves(curves: Sequence[Curve], x_label: str, y_label: str, ax: Axes | None = None) -> Axes:
    """Draw the reference in black, the answer bold with its band, and the others thin."""
    ax = axes_or_current(ax)
    others = 0
    for curve in curves:
        style: dict[str, Any] = {
            "color": "black" if curve.is_reference else "C0",
            "linewidth": 1.5,
            "zorder": 3,
        }
        if curve.band is not None:
            style["linewidth"] = 2.5
            ax.fill_between(
                curve.times,
                curve.band[0],
                curve.band[1],
                step="post" if curve.stepped else None,
                color=style["color"],
                alpha=0.15,
                linewidth=0,
            )
        elif not curve.is_reference:
            others += 1
            style = {"linewidth": 1.0, **line_style(others)}

        ax.plot(
            curve.times,
            curve.values,
            drawstyle="steps-post" if curve.stepped else "default",
            label=literal(curve.name),
            **style,
        )
    ax.set(xlabel=x_label, ylabel=y_label)
    legend_for(ax, len(curves))
    return ax
