"""What each row's status means, by the schema's codes."""

from __future__ import annotations

import numpy as np

from lifelines_ext._types import Array
from lifelines_ext.lifetimes.modes.causes import marks_survivor
from lifelines_ext.tables.columns.cells import as_text, quoted
from lifelines_ext.tables.columns.column import Column
from lifelines_ext.tables.columns.numerals import code_of
from lifelines_ext.tables.schema import MEANINGS, Status

FAILED, CENSORED, LEFT, INTERVAL, STARTS, MANY_ENDS, PLANNED, RETIRED = range(len(MEANINGS))
UNKNOWN = -1


def meanings_in(column: Column, status: Status) -> Array:
    """For each distinct cell."""
    if status.if_filled:
        return np.where(np.bincount(column.codes, column.is_missing), CENSORED, FAILED)
    known = {code_of(code): at for at, meaning in enumerate(MEANINGS) for code in getattr(status, meaning)}
    return np.array([known.get(code, UNKNOWN) for code in column.spellings])


def _in_words(column: Column, meanings: Array, otherwise: str) -> str:
    if np.isin(meanings, [LEFT, INTERVAL]).any():
        return "inspections: Left = failed by then; Right = still working"
    sides = {"failed": column.distinct[meanings == FAILED], otherwise: column.distinct[meanings > FAILED]}
    return "; ".join(
        f"{', '.join(as_text(cell) or 'blank' for cell in cells[:6])}{', ...' * (len(cells) > 6)} = {meaning}"
        for meaning, cells in sides.items()
        if len(cells)
    )


def by_status(column: Column, status: Status, is_running: Array, is_log: bool) -> tuple[Array, str]:
    """Each row's meaning, and the key in words. A unit that `is_running` needs no status."""
    meanings = meanings_in(column, status)
    rows = meanings[column.codes]
    rows[(rows == UNKNOWN) & is_running & column.is_blank] = CENSORED
    if (rows == UNKNOWN).any():
        known = ", ".join(quoted(code) for meaning in MEANINGS for code in getattr(status, meaning)[:6])
        unknown = column.take(rows == UNKNOWN)
        unknown.refuse_cell(
            unknown.distinct[0],
            f"is not a code of the `schema`, which has {known}. Correct it, or add it to the schema.",
        )
    if status.if_filled:
        return rows, "filled = failed; blank = censored"
    return rows, _in_words(column, meanings, "no failure" if is_log else "censored")


def by_cause(column: Column) -> tuple[Array, str]:
    survived = marks_survivor(column.distinct.tolist())
    words = "A row with a mode is a failure"
    if marks := [quoted(label) for label in column.distinct[survived] if label != ""]:
        words += f", but {' or '.join(marks)} marks a survivor; if that is a cause, give `event`"
    return np.where(survived, CENSORED, FAILED)[column.codes], words
