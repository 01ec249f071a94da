"""The figure of groups of lives: their steps, their fitted curves, and the numbers at risk."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from types import SimpleNamespace
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from lifelines_ext._types import Array
from lifelines_ext.core.fit import Fit
from lifelines_ext.core.fitters.access import survival_at
from lifelines_ext.core.plotting import axes_or_current, legend_for, line_style, literal, shortened
from lifelines_ext.core.samples.lifetimes import Lifetimes
from lifelines_ext.core.samples.ties import is_later
from lifelines_ext.lifetimes.kaplan_meier.sampling import has_sampling_weights, right_censored, step_fit
from lifelines_ext.report.differences import group_name
from lifelines_ext.report.view import View

MOST_BANDS, _MOST_ROWS_AT_RISK = 4, 6
# Beyond these, steps are finer than the eye, and marks hide the curve.
_MOST_STEPS, _MOST_MARKS = 1500, 200
_LONGEST_NAME = 26


class Parts(NamedTuple):
    """What to draw besides the steps. None leaves it to the data."""

    ci_show: bool | None = None
    show_censors: bool | None = None
    show_fits: bool | None = None
    at_risk_counts: bool | None = None

    def chosen_for(self, samples: Sequence[Lifetimes]) -> Parts:
        is_exact = right_censored(samples) is not None
        if not is_exact and (self.at_risk_counts or self.show_censors):
            raise ValueError("`at_risk_counts` and `show_censors` need exact ages, not inspections.")
        are_few = len(samples) <= MOST_BANDS
        marks = max(len(np.unique(each.time[~each.observed])) for each in samples)
        usual = (
            are_few,
            is_exact and are_few and marks <= _MOST_MARKS,
            are_few,
            is_exact and len(samples) <= _MOST_ROWS_AT_RISK,
        )
        return Parts(
            *(auto if given is None else bool(given) for given, auto in zip(self, usual, strict=True))
        )


def _names(column: str, labels: Sequence[Any]) -> tuple[list[str], str | None]:
    """Short enough to leave room for the curves, and the legend's title if they do not name the column."""
    names = ["All" if label is None else group_name(column, label) for label in labels]
    if max(map(len, names)) <= _LONGEST_NAME:
        return names, None
    return shortened(list(map(str, labels)), _LONGEST_NAME), column or None


def _draw_steps(ax: Any, fit: Fit, name: str, style: dict[str, Any], parts: Parts, alpha: float) -> None:
    start, end = fit.batch.first_entry[0], max(fit.batch.time[0, -1], fit.curves.drops().max())
    ages = np.unique(np.concatenate([[start, end], fit.curves.drops(), fit.batch.time[0]]))
    if len(ages) > _MOST_STEPS:
        shares = np.linspace(0, 1, _MOST_STEPS // 2)
        ages = np.union1d(np.quantile(ages, shares, method="nearest"), start + shares * (end - start))
    # The first point lets a drop at age 0 show.
    levels = np.append(1.0, fit.curves.survival(ages)[0])
    ax.plot(np.append(start, ages), levels, drawstyle="steps-post", label=name, linewidth=1.6, **style)
    if parts.ci_show:
        band = fit.reliability(np.append((ages[:-1] + ages[1:]) / 2, end), alpha / 2)[1:]
        ax.fill_between(ages, *band, step="post", color=style["color"], alpha=0.14, linewidth=0)
    if parts.show_censors:
        left = np.unique(fit.batch.time[fit.batch.survivors > 0])
        ax.plot(
            left, fit.curves.survival(left)[0], "|", color=style["color"], markersize=7, markeredgewidth=1
        )


def numbers_at_risk(sample: Lifetimes, ages: Array, is_weighted: bool) -> Array:
    """Those still watched just before each age, as in R. Under sampling weights, the rows."""
    weights = sample.case_weights > 0 if is_weighted else sample.case_weights
    entry = np.zeros(len(weights)) if sample.entry is None else sample.entry
    return np.array(
        [weights[~is_later(age, sample.time) & ((entry == 0) | is_later(age, entry))].sum() for age in ages]
    )


def _add_table(ax: Any, samples: Sequence[Lifetimes], names: list[str], is_weighted: bool) -> None:
    from lifelines.plotting import add_at_risk_counts

    left, right = ax.get_xlim()
    ticks = ax.get_xticks()
    ticks = ticks[(ticks >= left) & (ticks <= right)]
    if max(sample.case_weights.sum() for sample in samples) >= 1e4 and len(ticks) > 6 and not is_weighted:
        ticks = ticks[::2]
    ax.set_xticks(ticks)  # or a change of size would move them away from their counts
    # lifelines reads the last row at or before a tick, which leaves out those who leave at that very age.
    # So its tables get a row at each tick.
    counts = [{"at_risk": numbers_at_risk(sample, ticks, is_weighted)} for sample in samples]
    nothing = dict.fromkeys(["removed", "censored", "observed"], 0)
    tables = [SimpleNamespace(event_table=pd.DataFrame(each | nothing, ticks)) for each in counts]
    figure = ax.get_figure(root=True)
    current = figure.gca()
    add_at_risk_counts(
        *tables,
        labels=[f"{name}: " for name in names],
        rows_to_show=["At risk"],
        xticks=ticks,
        ax=ax,
        fig=figure,
    )
    # lifelines sets it off by a share of the axes' height, which the layout then changes.
    table = figure.axes[-1]
    table.spines["bottom"].set_position(("outward", 34))
    table.tick_params(length=0, labelsize="small")
    for label in table.get_xticklabels():
        label.set(horizontalalignment="right", linespacing=1.4)
    figure.sca(current)


def plot_lives(
    answers: Mapping[Any, Any], samples: Sequence[Lifetimes], column: str, view: View, parts: Parts, ax: Any
) -> Any:
    """`samples` are the groups' lives as recorded, in the order of `answers`."""
    parts, is_weighted = parts.chosen_for(samples), has_sampling_weights(samples)
    ax, (names, title) = axes_or_current(ax), _names(column, list(answers))
    names, has_fits = list(map(literal, names)), False
    for number, (answer, sample) in enumerate(zip(answers.values(), samples, strict=True)):
        fit, style = step_fit(sample, is_weighted), line_style(number)
        _draw_steps(ax, fit, names[number], style, parts, answer.alpha)
        if parts.show_fits and hasattr(answer, "forecast"):
            ages, has_fits = view.plot_times(fit.curves.drops().max(), None), True
            ax.plot(ages, survival_at(answer, ages), color=style["color"], linestyle="--", linewidth=1)
    if has_fits:
        ax.plot([], [], color="0.35", linestyle="--", linewidth=1, label="Fitted")
    ax.set(xlabel=view.axis_labels[0], ylabel=view.axis_labels[1])
    ax.set_xlim(left=0)
    bottom = ax.dataLim.y0
    # Few failures would leave the curves flat along the top.
    bottom = 0.0 if bottom < 0.5 or bottom == 1 else bottom - 0.05 * (1 - bottom)
    ax.set_ylim(bottom, 1 + 0.03 * (1 - bottom))
    legend_for(ax, len(names) + has_fits)
    if title:
        ax.get_legend().set_title(literal(title), prop={"size": "small"})
    if parts.at_risk_counts:
        _add_table(ax, samples, names, is_weighted)
    return ax


def lives_caption(samples: Sequence[Lifetimes]) -> str:
    parts = Parts().chosen_for(samples)
    words = ["Each group's steps, which assume no model" + ", with their limits" * bool(parts.ci_show)]
    words += ["dashes are fitted curves"] * bool(parts.show_fits)
    words += ["marks are censored ages"] * bool(parts.show_censors)
    if parts.at_risk_counts and has_sampling_weights(samples):
        words.append("the numbers at risk are rows, not weights")
    return "; ".join(words)
