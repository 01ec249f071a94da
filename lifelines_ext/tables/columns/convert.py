"""All of a column's cells as numbers or as days. A cell that is neither is refused by its row."""

from __future__ import annotations

import re
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from lifelines_ext._types import Array
from lifelines_ext.core.samples.words import key, keys
from lifelines_ext.lifetimes.warranty.labels import Style, read_label
from lifelines_ext.tables.columns.cells import EPOCH, MISSING, Cell, Day, as_text, quoted
from lifelines_ext.tables.columns.column import Column, Columns
from lifelines_ext.tables.columns.dates import ORDERS, day_number, spelled
from lifelines_ext.tables.columns.numerals import is_ambiguous, is_number, proven_mark, value_of
from lifelines_ext.tables.questions import offer

_NO_NUMBER = keys("na n_a nan null none inf infinity") | {""}
_DATE = re.compile(r"\d{1,4}[-/.]\d{1,2}[-/.]\d{1,4}\b|\d+:\d\d|\d+ days?,")


def _decimal_mark(column: Column, delimiter: str) -> str:
    if mark := column.decimal_mark or proven_mark(column.distinct):
        return mark
    marked = (cell for cell in column.distinct if isinstance(cell, str) and not cell.isdecimal())
    if (doubtful := next(filter(is_ambiguous, marked), None)) is None:
        return "."
    # Every mark is followed by three digits. Beside numbers without one, those may well be thousands.
    usual = "," if delimiter == ";" else "."
    has_whole_numbers = any(value_of(cell, ".") == value_of(cell, ",") for cell in column.distinct)
    if usual in doubtful and (delimiter == "," or not has_whole_numbers):
        return usual
    column.refuse_cell(
        doubtful,
        f"may mean {value_of(doubtful, '.'):g} or {value_of(doubtful, ','):g}.",
        *(offer(f"If it is {value_of(doubtful, mark):g}", decimal=mark) for mark in ".,"),
    )


def _what_is_wrong(cell: Cell, mark: str) -> str:
    text = as_text(cell)
    if is_number(cell):
        return f'is not a number where the decimal mark is "{mark}". Write the whole column one way.'
    if _DATE.match(text):
        return "is a date or a clock time. Give a plain number, or name dates with `start` and `end`."
    if is_number(text.strip("+>* ")):
        return "is not a number. Mark a unit that is still working in a status column."
    return "is not a number. Correct it, or delete the row."


def _running_hours(column: Column) -> Array | None:
    """Cells such as 1250:30, if some are too large for a time of day."""
    if ":" not in as_text(column.distinct[0]):
        return None
    parts = [re.fullmatch(r"(\d+):([0-5]\d)(?::([0-5]\d))?", as_text(cell)) for cell in column.distinct]
    hours = np.array(
        [np.array(part.groups(0), dtype=float) @ [1, 1 / 60, 1 / 3600] for part in parts if part]
    )
    return hours if len(hours) == len(parts) and hours.max() > 24 else None


def numbers_in(
    column: Column, decimal: str | None, delimiter: str, notes: list[str], blank: float | None = None
) -> Array:
    """`blank` is the value of a cell that is empty, a dash, "NA" or "inf", where that has a meaning."""
    if column.distinct.dtype == float:
        return column.distinct[column.codes]
    if (hours := _running_hours(column)) is not None:
        notes.append(f"In {column}, h:mm was read as hours.")
        return hours[column.codes]
    mark = decimal or _decimal_mark(column, delimiter)
    values = np.array([value_of(cell, mark) for cell in column.distinct])
    for at in np.flatnonzero(np.isnan(values)):
        if blank is None or key(as_text(column.distinct[at])) not in _NO_NUMBER:
            column.refuse_cell(column.distinct[at], _what_is_wrong(column.distinct[at], mark))
        values[at] = blank
    if shown := next((cell for cell in column.distinct[:500] if isinstance(cell, str) and "," in cell), None):
        notes.append(f'In {column}, "{shown}" was read as {value_of(shown, mark):.15g}.')
    return values[column.codes]


def zone_of(column: Column) -> Any:
    return getattr(column.originals, "tz", None)


def _is_typed(column: Column) -> bool:
    return isinstance(column.originals, pd.DatetimeIndex) and len(column.originals) > 0


def _is_filled(cell: Cell) -> bool:
    return key(as_text(cell)) not in {"", *MISSING}


def date_order_of(columns: Columns) -> str | None:
    """The one order of day and month in which most cells are dates; None if the order does not matter."""
    # Dates that are typed, or begin with their year, are the same in every order.
    holders = {
        cell: column
        for column in columns
        if not _is_typed(column)
        for cell in column.distinct
        if isinstance(cell, str) and not re.match(r"\d{4}", cell) and _is_filled(cell)
    }
    days = {order: np.array([day_number(cell, order) for cell in holders]) for order in ORDERS}
    best = min(ORDERS, key=lambda order: np.isnan(days[order]).sum())
    others = [order for order in ORDERS if not np.array_equal(days[order], days[best], equal_nan=True)]
    if rivals := [order for order in others if not np.isnan(days[order]).any()]:
        at = (days[rivals[0]] != days[best]).argmax()
        cell, column = list(holders.items())[at]
        ways = [offer(f"If it is {spelled(days[order][at])}", date_order=order) for order in (best, *rivals)]
        column.refuse_cell(cell, "can be read in more than one way.", *ways)
    return best if others else None


def dates_in(columns: Columns, order: str | None, notes: list[str]) -> list[Array]:
    """Each column's days, NaN where it is empty. One order of day and month holds for them all."""
    if len({zone_of(column) is None for column in columns if _is_typed(column)}) > 1:
        raise ValueError(
            f"Only one of {' and '.join(map(str, columns))} has a time zone. Give both one, or neither."
        )
    order, found, shown = order or date_order_of(columns) or "dmy", [], None
    for column in columns:
        if _is_typed(column):
            found.append(np.where(column.distinct == "", np.nan, column.distinct).astype(float)[column.codes])
            continue
        days = np.array([day_number(cell, order, is_stated=True) for cell in column.distinct])
        for cell in filter(_is_filled, column.distinct[np.isnan(days)]):
            column.refuse_cell(cell, "is not a date such as 2024-03-31, written like the others. Correct it.")
        dates = column.distinct[~np.isnan(days)]
        shown = shown or next((cell for cell in dates if not re.match(r"\d{4}-", as_text(cell))), None)
        found.append(days[column.codes])
    if shown:
        notes.append(
            f"Dates: {quoted(shown)} was read as {spelled(day_number(shown, order, is_stated=True))}."
        )
    return found


def as_periods(column: Column) -> Column:
    """Text such as 2024-01 or 2024Q1, as a frame's Periods would be. Any other column stays as it is."""
    if not all(isinstance(cell, str) and not is_number(cell) for cell in column.top):
        return column
    labels: list[Any] = [read_label(cell, Style()) for cell in column.distinct]
    if not all(isinstance(label, pd.Period) for label in labels) or len({label.freq for label in labels}) > 1:
        return column
    periods = pd.PeriodIndex(labels)
    days = np.array([Day((start.date() - EPOCH).days) for start in periods.start_time], dtype=object)
    return replace(column, distinct=days, originals=periods)
