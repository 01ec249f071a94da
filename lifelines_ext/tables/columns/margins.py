"""Margins: rows of totals or averages. A label alone does not make one, as "Total" is also a brand of oil."""

from __future__ import annotations

from collections.abc import Callable, Iterable

import numpy as np

from lifelines_ext._types import Array
from lifelines_ext.core.samples.words import key, keys
from lifelines_ext.tables.columns.column import ROWS_JUDGED, Column, Columns
from lifelines_ext.tables.columns.table import Table

# Each word that labels a margin, and what its figures may be.
MARGINS: dict[str, list[Callable[[Array], float]]] = {
    **dict.fromkeys(
        keys("all overall ytd total totals subtotal sum summe gesamt المجموع الاجمالي"), [np.sum, len]
    ),
    **dict.fromkeys(keys("mean average المتوسط"), [np.mean]),
    "median": [np.median],
}
# In a column of more names than this, only the last few rows are searched.
_MOST_NAMES = 1000


def labelled_rows(table: Table) -> dict[str, Array]:
    """Each word of a margin that is in a short label, and the positions of the rows with such labels."""
    found: dict[str, Array] = {}
    for column in filter(None, [*table.columns, table.index]):
        codes = np.arange(len(column.distinct)) if len(column.distinct) <= _MOST_NAMES else column.codes[-5:]
        for code, cell in zip(codes, column.distinct[codes], strict=True):
            words = key(cell).split() if isinstance(cell, str) else []
            for word in MARGINS.keys() & words if len(words) <= 4 else ():
                rows = np.flatnonzero(column.codes == code)
                found[word] = np.union1d(found.get(word, rows), rows)
    return found


def _adds_up(figures: Array, row: int, word: str, is_data: Array) -> bool:
    """Over all the data, or over those since the margin before, to the decimals that are shown."""
    start = np.flatnonzero(~is_data[:row]).max(initial=-1) + 1
    decimals = len(f"{figures[row]:.6f}".rstrip("0").partition(".")[2])
    blocks = [figures[is_data], figures[start:row]] if start < row else [figures[is_data]]
    filled = [block[np.isfinite(block)] if np.isfinite(block).any() else np.zeros(1) for block in blocks]
    margins = [margin_of(block) for margin_of in MARGINS[word] for block in filled]
    return bool(np.isclose(figures[row], margins, rtol=1e-9, atol=0.5001 * 10.0**-decimals).any())


def without_margins(table: Table, judged: Columns, needs: Callable[[Iterable[bool]], bool] = all) -> Table:
    """The rows of one label go only if, in each of them, the figures of the `judged` columns add up.

    With `needs=any`, one figure a row will do.
    """
    if not (labelled := labelled_rows(table)):
        return table
    is_data, is_margin = np.ones(len(table), dtype=bool), np.zeros(len(table), dtype=bool)
    is_data[np.concatenate(list(labelled.values()))] = False
    numeric = [column.as_numbers(column.distinct)[column.codes] for column in judged if column.is_numeric]

    def is_one(row: int, word: str) -> bool:
        sums = [_adds_up(figures, row, word, is_data) for figures in numeric if np.isfinite(figures[row])]
        return needs(sums) if sums else sum(not column.is_blank[row] for column in judged) <= 1

    for word, rows in labelled.items():
        is_margin[rows] |= is_data.any() and all(is_one(row, word) for row in rows)
    return table.without(is_margin, "total")


def doubtful_margins(whole: Table, kept: Table, ages: Column | None) -> list[str]:
    """Why the closing rows that were `kept` may be margins all the same."""
    last, advice = kept.columns[0].row_label(len(kept) - 1), "If it is a margin, delete it."
    # A label that only the last row has is more likely a total that is out of date than a brand.
    if words := [word for word, rows in labelled_rows(kept).items() if rows.tolist() == [len(kept) - 1]]:
        problem = f'Row {last} is labelled "{words[0]}", but its figures do not add up'
        return [f"{problem}, so it is taken as data. {advice}"]
    labelled = np.concatenate([[-1], *labelled_rows(whole).values()]) if len(kept) < len(whole) else [-1]
    if len(whole) - len(kept) == 1 and 0 < (following := len(whole) - 1 - max(labelled)) < len(kept) / 2:
        return [f"The rows after the total ({following}) are taken as data. Delete any that is not."]
    values = ages.values if ages and 3 < len(kept) <= ROWS_JUDGED else np.zeros(1)
    if values[-1] >= 10 and np.count_nonzero(values) > 3 and np.isclose(values[-1], values[:-1].sum()):
        return [f"In {ages}, row {last} is the sum of the others, but is taken as data. {advice}"]
    return []
