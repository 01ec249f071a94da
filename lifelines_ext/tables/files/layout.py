"""Find the table in a grid: its header, and the rows that are data."""

from __future__ import annotations

import numpy as np
import pandas as pd

from lifelines_ext._types import Array
from lifelines_ext.core.samples.words import key
from lifelines_ext.tables.columns.cells import MISSING, Cell, as_text
from lifelines_ext.tables.columns.column import Column
from lifelines_ext.tables.columns.dates import is_figure
from lifelines_ext.tables.columns.numerals import is_number
from lifelines_ext.tables.columns.table import Table, told_apart
from lifelines_ext.tables.files.grid import UNSAVED, UNSAVED_ADVICE, Grid, Hints

_TOP_ROWS = 300


def _is_spoilt_number(cell: Cell) -> bool:
    """Such as "12h", ">100" or "n/a": a bad cell to report, not a name."""
    text = key(as_text(cell))
    return cell != "" and (not text or text in MISSING or (text[0].isdecimal() and len(text) < 12))


def _texts(row: Array) -> list[str]:
    return [as_text(cell) for cell in row if cell != ""]


def _find_header(top: Array, hints: Hints) -> tuple[int | None, int]:
    """The position of the header among the first rows, and that of the first row of data."""
    filled: Array = top != ""
    numbers: Array = np.vectorize(is_figure, otypes=[bool])(top)
    if not numbers.any():
        return 0, 1
    body: Array = np.any(numbers, axis=1)
    in_table = filled[body].mean(axis=0) > 0.5
    numeric = in_table & (2 * numbers[body].sum(axis=0) > filled[body].sum(axis=0))
    numeric = numeric if numeric.any() else numbers.any(axis=0)
    header, best, past_data = None, (0, 0), False
    for position, row in enumerate(top):
        in_front = _texts(row[: numbers[position].argmax()]) if numbers[position].sum() > 1 else []
        if header is None and any(map(hints.precedes_figures, in_front)):
            return position, position + 1
        if numbers[position, numeric].any():
            if numbers[position, numeric].all():
                # A title such as "Year; 2024" is like data, but for its first cell.
                if numbers[position, filled[position].argmax()]:
                    break
                past_data = True
            continue
        rank = (int(filled[position, in_table].sum()), sum(map(hints.familiarity, _texts(row))))
        if not rank[1] and (past_data or any(map(_is_spoilt_number, row[numeric]))):
            continue
        names_the_table = filled[position, numeric].any() and (rank[0] > 1 or in_table.sum() < 3)
        is_title = rank[0] == 1 and in_table.sum() == 2 and filled[position, in_table.argmax()]
        # A header stands close above its data, so a line that more prose follows is none.
        is_stale = header is not None and not past_data and position - header > 2 and rank[0] >= best[0]
        is_ruled = position + 1 < len(top) and _is_rule(top[position + 1])
        if (
            names_the_table
            and not is_title
            and (rank > best or (rank == best and not past_data) or is_stale or is_ruled)
        ):
            header, best = position, rank
    if header is not None:
        return header, header + 1
    is_data = [body[at] or any(map(_is_spoilt_number, row[numeric])) for at, row in enumerate(top)]
    return None, is_data.index(True)


def _is_rule(row: Array) -> bool:
    texts = _texts(row)
    return len("".join(texts)) > 2 and not any(map(key, texts))


def _holds_units(row: Array, hints: Hints) -> bool:
    """Under a header: units, or the dashes that stand for none or make a rule."""
    texts = _texts(row)
    has_dash = len(row) > 1 and any(not key(text) for text in texts)
    is_dashes = _is_rule(row) or (
        has_dash and not any(map(is_figure, texts)) and max(map(len, map(key, texts))) <= 4
    )
    return is_dashes or (any(map(hints.is_unit, texts)) and not any(map(is_number, texts)))


def _is_remark(row: Array, is_apart: bool) -> bool:
    """One cell of text, which stands apart from the data or runs to a sentence."""
    texts = _texts(row)
    if UNSAVED in texts or any(map(is_figure, texts)) or _is_spoilt_number(texts[0]):
        return False
    return len(texts) == 1 and (is_apart or len(texts[0].split()) > 2)


def _listed_rows(rows: Array) -> str:
    if len(rows) > 2 and rows[-1] - rows[0] == len(rows) - 1:
        return f"rows {rows[0] + 1} to {rows[-1] + 1}"
    more = f" and {len(rows) - 5:,} more" if len(rows) > 5 else ""
    return f"row{'s' if len(rows) > 1 else ''} {', '.join(map(str, rows[:5] + 1))}{more}"


def _refuse_overlong_rows(grid: Grid, header: int | None, rows: Array) -> None:
    """A stray delimiter moves the cells after it into the wrong columns."""
    width = np.bincount(grid.lengths[rows]).argmax() if header is None else grid.lengths[header]
    spilt = (grid.cells[rows, width:] != "").any(axis=1)
    if spilt.any():
        row = rows[spilt.argmax()]
        raise ValueError(
            f"row {row + 1}, column {width + 1}: the row has more cells than the "
            f"{'others' if header is None else 'header'}. If a cell contains {grid.delimiter!r}, put it in "
            "quotation marks."
        )


def _data_rows(grid: Grid, hints: Hints, notes: list[str]) -> tuple[int | None, Array]:
    """The position of the header, and those of the data."""
    cells = grid.cells
    rows = occupied = np.flatnonzero((cells != "").any(axis=1))
    if not len(rows):
        raise ValueError("The file is empty.")

    def leave_out(unwanted: Array, what: str) -> Array:
        if unwanted.any():
            notes.append(f"Left out {_listed_rows(rows[unwanted])} ({what}).")
        return rows[~unwanted]

    # "#" also heads a column of row numbers, and begins labels such as "#3" and errors such as "#N/A".
    remarks = [row for row in rows[cells[rows, 0] != ""] if str(cells[row, 0]).startswith("# ")]
    rows = leave_out(np.isin(rows, [row for row in remarks if not (cells[row, 1:] != "").any()]), "comment")
    position, first = _find_header(cells[rows[:_TOP_ROWS]], hints)
    header = None if position is None or not len(rows) else rows[position]
    start = rows[first] if first < len(rows) else len(cells)
    rows = rows[rows != header]
    rows = leave_out(rows < start, "title")
    if header is None:
        notes.append("There is no header, so the columns go by number.")
    elif len(rows):
        rows = leave_out((cells[rows] == cells[header]).all(axis=1), "the header again")
        if _holds_units(cells[start], hints):
            rows = leave_out(rows == start, "units")
    end, gaps = len(rows), np.flatnonzero(np.diff(rows) > 1)
    while end > 1 and _is_remark(cells[rows[end - 1]], len(gaps) > 0 and end - 5 < gaps[-1] < end - 1):
        end -= 1
    rows = leave_out(np.arange(len(rows)) >= end, "remark")
    if not len(rows):
        raise ValueError("There are no rows of data.")
    if cells.shape[1] == 1 and len(
        blank := np.setdiff1d(np.arange(start if header is None else header, rows[-1]), occupied)
    ):
        # In a single column, a blank row may be a missing value.
        notes.append(f"Left out {_listed_rows(blank)} (blank).")
    return header, rows


def find_table(grid: Grid, hints: Hints, notes: list[str]) -> Table:
    header, rows = _data_rows(grid, hints, notes)
    _refuse_overlong_rows(grid, header, rows)
    columns = []
    for number, cells in enumerate(grid.cells.T, 1):
        name = "" if header is None else as_text(cells[header])
        if header is not None and name == UNSAVED:
            raise ValueError(f"row {header + 1}, column {number}: {UNSAVED_ADVICE}")
        option = name if name and name.lower() != "none" and not name.startswith("-") else str(number)
        codes, distinct = pd.factorize(cells[rows])
        if name or (distinct != "").any():
            columns.append(Column(number, name, name or number, option, codes, distinct, rows + 1))
    outside = np.delete(grid.cells, rows if header is None else np.append(rows, header), axis=0)
    asides = tuple(text for row in outside[:_TOP_ROWS] for text in _texts(row))
    return Table(told_apart(columns), grid.delimiter, tuple(notes), asides=asides)
