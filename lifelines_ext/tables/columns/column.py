"""A column's cells, and its profile: what they look like, worked out once."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, NoReturn

import numpy as np
import pandas as pd

from lifelines_ext._types import Array
from lifelines_ext.tables.columns.cells import Cell, Span, as_text, quoted
from lifelines_ext.tables.columns.dates import day_number, is_whole_date
from lifelines_ext.tables.columns.numerals import any_value_of, code_of, proven_mark, value_of
from lifelines_ext.tables.questions import Offer, Unclear

# The profile is that of this many rows at the top.
ROWS_JUDGED = 3000
_MISSING = frozenset(("", "NA", "NaN", "nan", "NaT"))
_NO_VALUE = _MISSING | {"inf", "Inf", "INF", "Infinity", "infinity"}


@dataclass(frozen=True, eq=False)
class Column:
    """Each `distinct` cell is kept once, in order of appearance, and `codes` says which each row holds.

    A schema names the column by its `key`, and an offer by its `option`. `rows` has a file's row numbers, or
    a frame's labels. A frame's own values are its `originals`, one for each distinct cell. If the
    frame typed them as `categories`, those are its cells in the frame's order.
    """

    number: int
    name: str
    key: str | int
    option: Any
    codes: Array
    distinct: Array
    rows: Any
    originals: Any = None
    categories: Array | None = None

    def __str__(self) -> str:
        return f"column {self.title}"

    @property
    def title(self) -> str:
        return quoted(self.name) if self.name else str(self.key)

    @cached_property
    def is_blank(self) -> Array:
        return (self.distinct == "")[self.codes]

    @cached_property
    def is_missing(self) -> Array:
        """Blank, or written as R and pandas write a blank."""
        return np.array([cell in _MISSING for cell in self.distinct], dtype=bool)[self.codes]

    @cached_property
    def spellings(self) -> list[str]:
        """The `code_of` each distinct cell."""
        return list(map(code_of, self.distinct))

    @cached_property
    def _judged(self) -> tuple[Array, Array]:
        """The distinct cells of the first rows, and those rows' codes."""
        codes = self.codes[:ROWS_JUDGED]
        return self.distinct[: codes.max(initial=-1) + 1], codes

    @cached_property
    def top(self) -> list[Cell]:
        return self.distinct[self.codes[:50]].tolist()

    @cached_property
    def holds_dates(self) -> bool:
        if self.distinct.dtype == float:
            return False
        filled = self.distinct[self.codes[~self.is_blank][:50]].tolist()
        dates = set(filter(is_whole_date, set(filled)))
        return 2 * sum(cell in dates for cell in filled) > len(filled)

    @cached_property
    def decimal_mark(self) -> str | None:
        """The one that its first rows prove."""
        return None if self.distinct.dtype == float else proven_mark(self._judged[0])

    @cached_property
    def values(self) -> Array:
        """Its first rows as numbers, with dates as days, and NaN for any other cell."""
        cells, codes = self._judged
        if self.holds_dates:
            orders = [np.array([day_number(cell, order) for cell in cells]) for order in ("dmy", "mdy")]
            return min(orders, key=lambda days: np.isnan(days).sum())[codes]
        return self.as_numbers(cells)[codes]

    def as_numbers(self, cells: Array) -> Array:
        """Good enough to judge it by. Figures are made by `convert`, which refuses what is unclear."""
        if cells.dtype == float:
            return cells
        has_commas = self.decimal_mark == ","
        return np.array([value_of(cell, ",") if has_commas else any_value_of(cell) for cell in cells], float)

    @cached_property
    def numbers(self) -> Array:
        """Those of its `values` that are finite numbers."""
        return self.values[np.isfinite(self.values) & (not self.holds_dates)]

    @cached_property
    def is_numeric(self) -> bool:
        """At least half of its filled cells are numbers. A typing error must not hide the column."""
        cells, codes = self._judged
        if cells.dtype == float:
            return True
        filled = np.array([cell not in _NO_VALUE for cell in cells], dtype=bool)[codes].sum()
        return bool(0 < filled <= 2 * len(self.numbers))

    @cached_property
    def is_whole(self) -> bool:
        return self.is_numeric and not (self.numbers % 1).any()

    @cached_property
    def numbers_the_rows(self) -> bool:
        return (
            len(self.values) > 2 and self.is_numeric and bool((self.values[1:] == self.values[:-1] + 1).all())
        )

    @property
    def span_unit(self) -> str | None:
        """The unit of its cells, if they were typed as lengths of time."""
        if isinstance(self.originals, pd.TimedeltaIndex):
            return "days"
        return next((cell.unit for cell in self.distinct[:3] if isinstance(cell, Span)), None)

    def take(self, rows: Array) -> Column:
        codes, kept = pd.factorize(self.codes[rows])
        has_originals = self.originals is not None and len(self.originals)
        originals = self.originals[kept] if has_originals else self.originals
        return replace(
            self, codes=codes, distinct=self.distinct[kept], rows=self.rows[rows], originals=originals
        )

    def labels(self) -> tuple[Array, Array]:
        """Each row's label as a number, and the labels. Those of a frame are its own values."""
        self.refuse_blanks()
        if self.originals is not None:
            return self.codes, self.originals.astype(object).to_numpy()
        codes, labels = pd.factorize(np.array(list(map(as_text, self.distinct)), dtype=object))
        return codes[self.codes], labels

    def row_label(self, position: int) -> str:
        label = self.rows[position : position + 1].tolist()[0]
        return repr(label) if isinstance(label, str | tuple) else str(label)

    def refuse(self, position: int, problem: str, *offers: Offer) -> NoReturn:
        raise Unclear(f"row {self.row_label(position)}, {self}: {problem}", *offers)

    def refuse_where(self, is_bad: Array, problem: str, *offers: Offer) -> None:
        if is_bad.any():
            self.refuse(int(is_bad.argmax()), problem, *offers)

    def refuse_blanks(self) -> None:
        if self.is_blank.sum() > 1:
            self.refuse_where(
                self.is_blank,
                f"the cell is empty, as in {self.is_blank.sum():,} rows in all. Fill them in. If those are "
                "units still working, do not delete them, as life would look too short.",
            )
        self.refuse_where(self.is_blank, "the cell is empty. Fill it in, or delete the row.")

    def refuse_cell(self, cell: Cell, problem: str, *offers: Offer) -> NoReturn:
        """Refuse the first row that holds `cell`."""
        if cell == "":
            self.refuse_blanks()
        self.refuse(int(np.argmax((self.distinct == cell)[self.codes])), f"{quoted(cell)} {problem}", *offers)


Columns = Sequence[Column]


def listed(columns: Columns) -> str:
    more = f" and {len(columns) - 20} more" if len(columns) > 20 else ""
    return (", ".join(column.title for column in columns[:20]) or "all in use") + more
