"""Excel workbooks, through openpyxl."""

from __future__ import annotations

import datetime
import io
import itertools
import re
import warnings
import zipfile
import zlib
from typing import Any
from xml.etree.ElementTree import ParseError

import numpy as np
import pandas as pd

from lifelines_ext.core.samples.words import key
from lifelines_ext.tables import MOST_BYTES
from lifelines_ext.tables.columns.cells import Cell, Span, quoted, visible
from lifelines_ext.tables.columns.dates import is_figure
from lifelines_ext.tables.files.grid import UNSAVED, Grid, check_size, too_large
from lifelines_ext.tables.questions import Unclear, offer

# What openpyxl lets through from a damaged file, or from a zip archive that is no workbook.
_DAMAGE = (
    zipfile.BadZipFile,
    zlib.error,
    ParseError,
    LookupError,
    OSError,
    EOFError,
    TypeError,
    RuntimeError,
)


def _cell(cell: Any) -> Cell:
    if isinstance(value := cell.value, int | float) and not isinstance(value, bool):
        return float(value)
    if isinstance(value, datetime.timedelta):  # formatted as [h]:mm, [mm]:ss or [ss]
        shown = cell.number_format.lower()
        unit = "minutes" if "[m" in shown else "seconds" if "[s" in shown else "hours"
        span = Span(value / datetime.timedelta(**{unit: 1}))
        span.unit = unit
        return span
    return "" if value is None else visible(str(value))


def _rows(sheet: Any, most: int | None = None) -> list[list[Cell]]:
    """Not by `pandas.read_excel`, which pads a sheet to its farthest cell before its size can be checked."""
    sheet.reset_dimensions()
    rows, width = [], 1
    for cells in itertools.islice(sheet.iter_rows(), most):
        row = list(map(_cell, cells))
        while row and row[-1] == "":
            row.pop()
        rows.append(row)
        width = max(width, len(row))
        check_size(len(rows), width if row else 1)
    while rows and not rows[-1]:
        rows.pop()
    return rows


def _mark_unsaved(rows: list[list[Cell]], values: Any, formulas: Any) -> None:
    """A formula that gave empty text was saved as text; one that was never calculated, as nothing."""
    formulas.reset_dimensions()
    for number, (saved, typed) in enumerate(zip(values.iter_rows(), formulas.iter_rows(), strict=False)):
        for at, (value, formula) in enumerate(zip(saved, typed, strict=False)):
            if formula.data_type == "f" and value.value is None and value.data_type == "n":
                # Rows and cells that hold nothing else were trimmed as empty.
                check_size(number + 1, at + 1)
                rows += [[] for _ in range(number + 1 - len(rows))]
                rows[number] += [""] * (at + 1 - len(rows[number]))
                rows[number][at] = UNSAVED


def _choose_sheet(sheets: list[Any], name: str | None) -> Any:
    titles = ", ".join(quoted(visible(sheet.title)) for sheet in sheets)
    if name is not None:
        named = [s for s in sheets if s.title == name] or [s for s in sheets if key(s.title) == key(name)]
        if len(named) != 1:
            raise ValueError(f"There is no sheet {quoted(name)}. The sheets are {titles}.")
        return named[0]
    heights = {
        sheet: sum(any(map(is_figure, row)) for row in _rows(sheet, 200))
        for sheet in sheets
        if sheet.sheet_state == "visible"
    }
    tables = [s for s in heights if heights[s] > 1] or [s for s in heights if heights[s]]
    if not tables:
        raise ValueError("No sheet holds numbers. If formulas make them, open and save the file in Excel.")
    if len(tables) > 1:
        raise Unclear(
            f"Several sheets hold numbers. Choose with `sheet` from {titles}.",
            *(offer(f"For {quoted(table.title)}", sheet=table.title) for table in tables),
        )
    return tables[0]


def read_workbook(data: bytes, sheet: str | None, notes: list[str]) -> Grid:
    """The cells of the named sheet, or of the only one with a table. Formulas give their saved values."""
    try:
        import openpyxl
    except ImportError:
        raise ValueError('Reading a workbook needs the "excel" extra: pip install openpyxl.') from None
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            if sum(member.file_size for member in archive.infolist()) > MOST_BYTES:
                raise too_large(f"Unpacked, the workbook is larger than {MOST_BYTES // 10**6} MB")
            sheets = (name for name in archive.namelist() if "worksheets/" in name)
            has_formulas = any(re.search(rb"[<:]f[ >]", archive.read(name)) for name in sheets)
        with warnings.catch_warnings():
            # They concern styles and extensions that would be lost on saving, and nothing is saved.
            warnings.filterwarnings("ignore", category=UserWarning, module="openpyxl")
            book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True)
            chosen = _choose_sheet(book.worksheets, sheet)
            rows = _rows(chosen)
            if has_formulas:
                _mark_unsaved(
                    rows, chosen, openpyxl.load_workbook(io.BytesIO(data), read_only=True)[chosen.title]
                )
    except _DAMAGE:
        raise ValueError("This is not an xlsx workbook, or it is damaged. Save it as xlsx or CSV.") from None
    if len(book.worksheets) > 1:
        notes.append(f"Read sheet {quoted(visible(chosen.title))}.")
    cells = pd.DataFrame(rows, dtype=object).to_numpy(na_value="")
    return Grid(cells, np.full(len(cells), cells.shape[1]))
