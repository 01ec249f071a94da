"""A table's columns, and how one is found by its name."""

from __future__ import annotations

import datetime
import numbers
from collections import Counter
from collections.abc import Hashable
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from lifelines_ext._types import Array
from lifelines_ext.core.samples.words import key
from lifelines_ext.tables.columns.cells import quoted
from lifelines_ext.tables.columns.column import Column, Columns, listed
from lifelines_ext.tables.columns.dates import is_whole_date
from lifelines_ext.tables.columns.numerals import is_number, value_of
from lifelines_ext.tables.questions import Unclear, offer

# What a schema calls a frame's unnamed index.
INDEX = "(index)"


def told_apart(columns: Columns) -> list[Column]:
    """Columns that share a name go by their numbers."""
    uses = Counter(column.key for column in columns)
    return [c if uses[c.key] == 1 else replace(c, key=c.number, option=str(c.number)) for c in columns]


@dataclass(frozen=True)
class Table:
    """`notes` say what was left out or assumed on the way here. `index` is a frame's unnamed labels.

    `asides` are the texts of a file that stand outside its table, which may hold a legend.
    """

    columns: Columns
    delimiter: str = ","
    notes: tuple[str, ...] = ()
    index: Column | None = None
    asides: tuple[str, ...] = ()

    def __len__(self) -> int:
        return len(self.columns[0].codes)

    def without(self, is_left_out: Array, why: str) -> Table:
        if not len(rows := np.flatnonzero(is_left_out)):
            return self
        names = ", ".join(map(self.columns[0].row_label, rows[:12]))
        more = f" and {len(rows) - 12:,} more" if len(rows) > 12 else ""
        return replace(
            self,
            columns=[column.take(~is_left_out) for column in self.columns],
            notes=(*self.notes, f"Left out row{'s' * (len(rows) > 1)} {names}{more} ({why})."),
            index=self.index and self.index.take(~is_left_out),
        )

    def of_schema(self, name: str | int) -> Column:
        """By its key, in any case. A name never stands for a place, which may be another column's by now."""
        columns = [*self.columns, *filter(None, [self.index])]
        found = [column for column in columns if column.key == name] or [
            column
            for column in columns
            if isinstance(name, str) and column.name.casefold() == name.casefold()
        ]
        if len(found) != 1:
            raise ValueError(
                f"The table does not fit the `schema`: it has {'more than one' if found else 'no'} column "
                f"{quoted(name)}. The columns are {listed(self.columns)}."
            )
        return found[0]

    def entry_value(self, given: Hashable) -> float | str | None:
        """The age or the date that `entry` stands for, if it names no column."""
        if isinstance(given, pd.Period):
            given = given.start_time
        if given is None or isinstance(given, bool) or self._named(given):
            return None
        if isinstance(given, datetime.timedelta | np.timedelta64):
            raise ValueError("`entry` takes a plain number, in the unit of the ages, or a date.")
        if isinstance(given, datetime.date | np.datetime64):
            return str(pd.Timestamp(given)).removesuffix(" 00:00:00")
        if isinstance(given, numbers.Real):
            return float(given)
        if isinstance(given, str) and is_number(given):
            return value_of(given, ".")
        return given if isinstance(given, str) and is_whole_date(given) else None

    def _named(self, name: Hashable) -> list[Column]:
        columns, text = [*self.columns, *filter(None, [self.index])], str(name)
        # Where a frame's labels are numbers, no number stands for a place.
        has_places = not any(isinstance(column.option, int | np.integer) for column in columns)
        return (
            [c for c in self.columns if c.name == text]
            or [c for c in columns if c.option == name]
            or [
                c
                for c in columns
                if key(c.name) and key(c.name).replace(" ", "") == key(text).replace(" ", "")
            ]
            or [c for c in self.columns if has_places and str(c.number) == text]
        )

    def of_option(self, option: str, name: Hashable) -> Column | None:
        """By its exact name, by its name in any case and spacing, or by its number.

        None for "none", and for an `entry` that is a value.
        """
        if option == "entry" and self.entry_value(name) is not None:
            return None
        found, text = self._named(name), str(name)
        if len(found) > 1:
            raise Unclear(
                f"`{option}` {quoted(text)} could be columns {' and '.join(str(c.number) for c in found)}. "
                "Give the number.",
                *(offer(f"For column {c.number}", **{option: str(c.number)}) for c in found),
            )
        if not found and (text.lower() != "none" or option in ("duration", "stress")):
            raise ValueError(
                f"`{option}`: there is no column {quoted(text)}. The columns are {listed(self.columns)}."
            )
        return found[0] if found else None
