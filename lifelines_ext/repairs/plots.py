"""Figures of a repair log."""

from __future__ import annotations

from typing import Any

import numpy as np

from lifelines_ext._types import Array
from lifelines_ext.core.plotting import axes_or_current, literal
from lifelines_ext.repairs.samples import RepairLog

_MOST_TIMELINES = 40


def draw_timelines(log: RepairLog, ax: Any = None) -> Any:
    """A line for each machine's watches, with a mark at each repair.

    Of many machines, those with most repairs.
    """
    ax = axes_or_current(ax)
    shown = np.sort(np.argsort(-log.counts, kind="stable")[:_MOST_TIMELINES])
    row = np.full(len(log.names), -1)
    row[shown] = np.arange(len(shown))
    watch_row, repair_row = row[log.watches.machine], row[log.repaired_machine]
    ax.hlines(
        watch_row[watch_row >= 0],
        log.watches.start[watch_row >= 0],
        log.watches.end[watch_row >= 0],
        color="0.7",
    )
    ax.plot(log.repairs.age[repair_row >= 0], repair_row[repair_row >= 0], "x", color="C3", markersize=4)
    names = ["" if name is None else literal(name) for name in log.names[shown]]
    ax.set_yticks(np.arange(len(shown)), names, fontsize="xx-small" if len(shown) > 20 else "small")
    ax.set(xlabel="Age", ylim=(len(shown) - 0.5, -0.5))
    if len(shown) < len(log.names):
        ax.set_ylabel(f"The {len(shown)} of {len(log.names):,} with most repairs")
    return ax


def draw_mean(ages: Array, rows: Array, label: Any, ax: Any, **style: Any) -> Any:
    """`rows` holds M(t) and, if they are to be shaded, its limits."""
    ax = axes_or_current(ax)
    (line,) = ax.plot(ages, rows[0], label=literal(label), **style)
    if len(rows) > 1:
        ax.fill_between(ages, rows[1], rows[2], color=line.get_color(), alpha=0.15, linewidth=0)
    ax.set(xlabel="Age", ylabel="Repairs per machine so far")
    ax.legend(loc="upper left")
    return ax
