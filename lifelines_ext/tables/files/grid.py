"""A file's cells, its limits, and the hints by which its header is found."""

from __future__ import annotations

from collections.abc import Callable, Collection
from dataclasses import dataclass
from typing import NamedTuple

from lifelines_ext._types import Array

# Stands for a formula in a workbook that no spreadsheet program has calculated.
UNSAVED = "#unsaved"
UNSAVED_ADVICE = "the formula has no saved value. Open and save the file in Excel."

MOST_CELLS = 20_000_000
MOST_COLUMNS = 2000


class Hints(NamedTuple):
    """What the caller knows of headings. One that `precedes_figures` may be followed by dates."""

    words: Collection[str]
    familiarity: Callable[[str], int]
    is_unit: Callable[[str], object]
    precedes_figures: Callable[[str], object]


@dataclass
class Grid:
    """Every row of a file, blank ones too, so that row i + 1 is the one a spreadsheet shows.

    `lengths` holds the number of fields typed in each row. `delimiter` is "" for a single column or a
    workbook.
    """

    cells: Array
    lengths: Array
    delimiter: str = ""


def too_large(what: str) -> ValueError:
    return ValueError(
        f"{what}, which is the limit. Keep only the columns needed, or load it as a data frame."
    )


def check_size(rows: int, columns: int) -> None:
    if columns > MOST_COLUMNS:
        raise too_large(f"A row has more than {MOST_COLUMNS:,} cells")
    if rows * columns > MOST_CELLS:
        raise too_large(f"The table has more than {MOST_CELLS:,} cells")
