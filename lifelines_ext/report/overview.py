"""Groups side by side: one table, one figure, and whether they differ."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from lifelines_ext.fitters.access import fit_of, survival_at
from lifelines_ext.inference.log_rank import log_rank_p_value
from lifelines_ext.plotting.axes import legend_for, line_style, literal
from lifelines_ext.report.figures import Picture, as_address
from lifelines_ext.report.findings import LEVEL, Findings
from lifelines_ext.report.tables import Table, life_cells, probability
from lifelines_ext.samples.counts import Counts
from lifelines_ext.samples.lifetimes import Lifetimes

_MOST_LINES, _MOST_BANDS = 12, 4
# The log-rank test holds a table of every group at every time.
_MOST_CELLS = 10_000_000


class Overview(NamedTuple):
    table: Table
    p_value: float
    words: str


def common_time(samples: Sequence[Lifetimes]) -> float:
    """A round time at which to set the groups side by side: near the middle one's median failure."""
    failures = [times[times < np.inf] for times in (sample.bounds()[1] for sample in samples)]
    middles = [np.median(times) for times in failures if len(times)] or [s.time.max() for s in samples]
    return float(f"{np.median(middles):.1g}")


def _with_limits(cells: Sequence[str]) -> str:
    return "{} ({} to {})".format(*cells)


def glance(comparison: Findings, time: float) -> dict[str, str]:
    """A group's cells in the table."""
    fit, is_counts = fit_of(comparison.recommended), comparison.mission is not None
    failures = fit.sample.case_weights @ fit.sample.time if is_counts else fit.batch.n_failures[0]
    cells = {
        "Model": comparison.summary.loc[comparison.recommended_name, "family"] or "none",
        "Periods" if is_counts else "Units": f"{fit.sample.case_weights.sum():,.12g}",
        "Failures": f"{failures:,.12g}",
    }
    if is_counts:
        stock = comparison.b_lives["estimate"] if comparison.spares is None else comparison.spares
        return cells | {"Spares for 95%": f"{stock[95]:,.0f}"}
    known = comparison.reliability
    row = known.loc[time] if time in known.index else comparison.answer.reliability(time).iloc[0]
    return cells | {
        f"R({time:,.12g})": _with_limits([probability(value) for value in row]),
        "B10": _with_limits(life_cells(list(comparison.b_lives.loc[10]), comparison)),
    }


def log_rank(samples: Sequence[Lifetimes]) -> tuple[float, str]:
    """Its p-value, or NaN where it does not apply; and what that means."""
    if isinstance(samples[0], Counts):
        return np.nan, "The log-rank test needs lifetimes. To test the rates, use PoissonRegressionFitter."
    if any(batch.upper is not None or batch.entry is not None for batch in map(Lifetimes.to_batch, samples)):
        return np.nan, "The log-rank test is not run with late entry or inspections. Go by the limits."
    time, observed, weights = (
        np.concatenate([getattr(sample, name) for sample in samples])
        for name in ("time", "observed", "case_weights")
    )
    if not observed.any() or (weights % 1).any():
        return np.nan, "The log-rank test needs failures, and whole weights. Go by the limits."
    if len(np.unique(time)) * len(samples) > _MOST_CELLS:
        return np.nan, "The data are too large for the log-rank test. Go by the limits."
    groups = np.repeat(np.arange(len(samples)), [len(sample.time) for sample in samples])
    p_value = log_rank_p_value(time, observed, weights, groups)
    if np.isnan(p_value):
        return p_value, "No two groups were at risk at any failure, so the log-rank test cannot compare them."
    figure = f"log-rank test, p {'< 0.001' if p_value < 0.001 else f'= {p_value:.2g}'}"
    if p_value < LEVEL:
        return p_value, f"The groups differ: chance alone would seldom set them this far apart ({figure})."
    return p_value, (
        f"The data do not show that the groups differ ({figure}). A small difference, or curves that cross, "
        "could be missed."
    )


def overview(
    comparisons: Mapping[Any, Findings], glances: Sequence[dict[str, str]], p_value: float, words: str
) -> Overview:
    rows = [[label, *cells.values()] for label, cells in zip(comparisons, glances, strict=True)]
    first = next(iter(comparisons.values()))
    title = "The groups at a glance" + f", with {100 * (1 - first.answer.alpha):g}% limits" * (
        first.mission is None
    )
    if cautioned := sum(bool(comparison.cautions) for comparison in comparisons.values()):
        words += f" See the cautions below on {cautioned} of the {len(rows)} groups."
    return Overview(Table(title, ["Group", *glances[0]], rows), p_value, words)


def _draw_together(ax: Any, comparisons: Mapping[Any, Findings]) -> None:
    is_counts = next(iter(comparisons.values())).mission is not None
    times = np.linspace(0, max(each.answer.timeline[-1] for each in comparisons.values()), 150)
    for number, (label, comparison) in enumerate(comparisons.items()):
        answer, style = comparison.answer, line_style(number)
        is_smooth = hasattr(answer, "forecast")
        ages = times if is_smooth else np.unique(times.round()) if is_counts else answer.timeline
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
    ax.set_xlabel("Failures in a mission, k" if is_counts else "Time")
    ax.set_ylabel("Chance of more than k" if is_counts else "Reliability")
    legend_for(ax, len(comparisons))


def joint_picture(comparisons: Mapping[Any, Findings]) -> Picture:
    shown = dict(list(comparisons.items())[:_MOST_LINES])
    caption = "Each group's answer" + ", with its limits" * (len(shown) <= _MOST_BANDS)
    caption += f"; the first {len(shown)} of {len(comparisons)}." if len(shown) < len(comparisons) else "."
    return Picture("The groups together", caption, as_address(lambda ax: _draw_together(ax, shown)))
