"""Groups side by side: a row of the table, and one figure."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np

from lifelines_ext.core.fitters.access import survival_at
from lifelines_ext.core.plotting import axes_or_current, legend_for, line_style, literal
from lifelines_ext.core.samples.lifetimes import Lifetimes
from lifelines_ext.report.curves import Curve
from lifelines_ext.report.figures import Picture, as_address
from lifelines_ext.report.findings import Findings
from lifelines_ext.report.lifetimes.groups import MOST_BANDS
from lifelines_ext.report.view import View
from lifelines_ext.report.views import view_of

MOST_LINES = 12


def common_time(samples: Sequence[Lifetimes]) -> float:
    """A round time at which to set the groups side by side: near the middle one's median failure."""
    failures = [times[times < np.inf] for times in (sample.bounds()[1] for sample in samples)]
    middles = [np.median(times) for times in failures if len(times)] or [s.time.max() for s in samples]
    return float(f"{np.median(middles):.1g}")


def glance(comparison: Findings, time: float) -> dict[str, str]:
    """A group's cells in the table."""
    family = comparison.summary.loc[comparison.recommended_name, "family"]
    return {"Model": family or "none"} | view_of(comparison).glance(comparison, time)


def plot_answers(answers: Mapping[Any, Any], view: View, ax: Any, last: float | None = None) -> Any:
    """Each group's fitted answer up to the age `last`; with its band, if they are few."""
    ax, last = axes_or_current(ax), last or max(answer.timeline[-1] for answer in answers.values())
    for number, (label, answer) in enumerate(answers.items()):
        is_smooth = hasattr(answer, "forecast")
        ages = view.plot_times(last, None if is_smooth else answer.timeline)
        band = answer.reliability(ages).to_numpy().T[1:] if len(answers) <= MOST_BANDS else None
        draw_group(ax, number, Curve(label, ages, survival_at(answer, ages), not is_smooth, band))
    ax.set(xlabel=view.axis_labels[0], ylabel=view.axis_labels[1])
    legend_for(ax, len(answers))
    return ax


def draw_group(ax: Any, number: int, curve: Curve) -> None:
    style, step = line_style(number), "post" if curve.stepped else None
    drawstyle = "steps-post" if curve.stepped else "default"
    ax.plot(curve.times, curve.values, drawstyle=drawstyle, label=literal(curve.name), **style)
    if curve.band is not None:
        ax.fill_between(curve.times, *curve.band, step=step, color=style["color"], alpha=0.12, linewidth=0)


def joint_picture(draw: Callable[[Any], object], groups: int, caption: str | None) -> Picture:
    caption = caption or "Each group's answer" + ", with its limits" * (groups <= MOST_BANDS)
    caption += f"; the first {MOST_LINES} of {groups}." if groups > MOST_LINES else "."
    return Picture("The groups together", caption, as_address(draw, (6.8, 5.2)))
