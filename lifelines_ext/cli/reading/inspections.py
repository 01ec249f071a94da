"""From bounds, a status of Left, Right or Interval, or both, to the interval in which each unit failed."""

from __future__ import annotations

import numpy as np

from lifelines_ext._types import Array
from lifelines_ext.cli.reading.grid import SheetColumn
from lifelines_ext.cli.reading.questions import Reading


def _refuse_first(column: SheetColumn, rows: Array, problem: str, *readings: Reading) -> None:
    if rows.any():
        column.refuse(int(rows.argmax()), problem, *readings)


def bounds_of(
    lower: Array, upper: Array | None, kinds: Array | None, status: SheetColumn | None
) -> tuple[Array, Array]:
    """`upper` is infinite where its cell is empty. A lone time may stand in either column, or both."""
    if kinds is None or status is None:
        assert upper is not None
        return lower, upper
    upper = lower if upper is None else upper
    is_span = (upper > lower) & (upper < np.inf)
    _refuse_first(
        status,
        (kinds == "interval") & ~is_span,
        "an interval needs two different bounds. Name the columns with --duration and --upper.",
    )
    contradiction = is_span & ((kinds == "right") | ((kinds == "left") & (lower > 0)))
    _refuse_first(
        status,
        contradiction,
        "the status and the bounds disagree.",
        ("To go by the bounds alone", "--event", "none"),
    )
    end = np.where(upper < np.inf, upper, lower)
    return np.where(kinds == "left", 0.0, lower), np.where(kinds == "right", np.inf, end)
