"""Groups side by side: one table, one figure, and whether they differ."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from lifelines_ext.core.fitters.access import survival_at
from lifelines_ext.core.plotting import legend_for, line_style, literal
from lifelines_ext.core.samples.lifetimes import Lifetimes
from lifelines_ext.report.figures import Picture, as_address
from lifelines_ext.report.findings import Findings
from lifelines_ext.report.tables import Table
from lifelines_ext.report.views import view_of

_MOST_LINES, _MOST_BANDS = 12, 4


class Overview(NamedTuple):
    table: Table
    p_value: float
    words: str


def common_time(samples: Sequence[Lifetimes]) -> float:
    """A round time at which to set the groups side by side: near the middle one's median failure."""
    failures = [times[times < np.inf] for times in (sample.bounds()[1] for sample in samples)]
    middles = [np.median(times) for times in failures if len(times)] or [s.time.max() for s in samples]
    return float(f"{np.median(middles):.1g}")


def glance(comparison: Findings, time: float) -> dict[str, str]:
    """A group's cells in the table."""
    family = comparison.summary.loc[comparison.recommended_name, "family"]
    return {"Model": family or "none"} | view_of(comparison).glance(comparison, time)


def overview(
    comparisons: Mapping[Any, Findings], glances: Sequence[dict[str, str]], p_value: float, words: str
) -> Overview:
    rows = [[label, *cells.values()] for label, cells in zip(comparisons, glances, strict=True)]
    first = next(iter(comparisons.values()))
    title = view_of(first).glance_title(first)
    if cautioned := sum(bool(comparison.cautions) for comparison in comparisons.values()):
        words += f" See the cautions below on {cautioned} of the {len(rows)} groups."
    return Overview(Table(title, ["Group", *glances[0]], rows), p_value, words)


def _draw_together(ax: Any, comparisons: Mapping[Any, Findings]) -> None:
    view = view_of(next(iter(comparisons.values())))
    last = max(each.answer.timeline[-1] for each in comparisons.values())
    for number, (label, comparison) in enumerate(comparisons.items()):
        answer, style = comparison.answer, line_style(number)
        is_smooth = hasattr(answer, "forecast")
        ages = view.plot_times(last, None if is_smooth else answer.timeline)
        ax.plot(
            ages,
            survival_at(answer, ages),
            drawstyle="default" if is_smooth else "steps-post",
            label=literal(label),
            **style,
        )
        if len(comparisons) <= _MOST_BANDS:
            _, lower, upper = answer.reliability(ages).to_numpy().T
            ax.fill_between(
                ages,
                lower,
                upper,
                step=None if is_smooth else "post",
                color=style["color"],
                alpha=0.12,
                linewidth=0,
            )
    ax.set(xlabel=view.axis_labels[0], ylabel=view.axis_labels[1])
    legend_for(ax, len(comparisons))


def joint_picture(comparisons: Mapping[Any, Findings]) -> Picture:
    shown = dict(list(comparisons.items())[:_MOST_LINES])
    caption = "Each group's answer, with its limits" if len(shown) <= _MOST_BANDS else "Each group's answer"
    caption += f"; the first {len(shown)} of {len(comparisons)}." if len(shown) < len(comparisons) else "."
    return Picture("The groups together", caption, as_address(lambda ax: _draw_together(ax, shown)))
