"""CSV and its kin. pandas reads the cells; this module finds the delimiter."""

from __future__ import annotations

import csv
import io
import re
from collections.abc import Iterator

import numpy as np
import pandas as pd

from lifelines_ext._types import Array
from lifelines_ext.tables.columns.cells import visible
from lifelines_ext.tables.columns.dates import is_whole_date
from lifelines_ext.tables.columns.numerals import is_number
from lifelines_ext.tables.files.grid import Grid, Hints, check_size
from lifelines_ext.tables.files.spaced import from_aligned_tabs, from_spaces
from lifelines_ext.tables.questions import Unclear, offer

# The comma is last, because it also occurs inside numbers.
_DELIMITERS = "\t;|,"
_NO_DELIMITER = "\x1f"
_SAMPLE_LINES = 300


def _records(text: str, delimiter: str) -> Iterator[list[str]]:
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)
    count = 0
    try:
        for record in reader:
            count += 1
            yield record
    except csv.Error:
        raise ValueError(f"row {count + 1}: a cell is far too long. Is a quotation mark left open?") from None


def _is_one_column(lines: list[str], decimal: str | None, hints: Hints) -> bool:
    """Whether the commas are inside numbers, as when a single column is saved with decimal commas."""
    first = next((number for number, line in enumerate(lines) if is_number(line)), None)
    if first is None:
        return False
    heading, body = lines[first - 1] if first else "", [line for line in lines[first:] if is_number(line)]
    if "," in heading or any(", " in line for line in lines[first:]) or len(body) < 0.6 * len(lines[first:]):
        return False
    if decimal is not None:
        return decimal == "," or all(re.fullmatch(r"\d{1,3}(,\d{3})*(\.\d*)?", line) for line in body)
    if sum(line.endswith((",0", ",1")) for line in body) < 0.8 * len(body):
        return bool(heading) or not all("," in line for line in body)
    if hints.familiarity(heading):
        raise Unclear(
            f'"{body[0]}" may be one number, or a time and a status.',
            offer("If it is one number", decimal=","),
            offer("If it is a time and a status", decimal="."),
        )
    return False


def _delimiter_of(text: str, decimal: str | None, hints: Hints) -> tuple[str, int]:
    """The first delimiter that cuts figures out of the rows about as often as any other, and how often."""
    lines = [line for line in text[:1_000_000].split("\n") if line.strip()][:_SAMPLE_LINES]
    scores = {
        delimiter: sum(
            len(record) > 1
            and any(is_number(visible(field)) or is_whole_date(visible(field)) for field in record)
            for line in lines
            for record in _records(line, delimiter)
        )
        for delimiter in _DELIMITERS
    }
    best = max(scores, key=lambda delimiter: scores[delimiter] >= max(scores.values()) / 2)
    if not scores[best]:
        best = max(_DELIMITERS, key=lambda delimiter: sum(delimiter in line for line in lines))
        return _NO_DELIMITER if any(is_number(visible(line).strip('"')) for line in lines) else best, 0
    if best == "," and _is_one_column([visible(line) for line in lines], decimal, hints):
        return _NO_DELIMITER, scores[best]
    return best, scores[best]


def _refuse_swallowed_rows(cells: Array, lengths: Array, delimiter: str) -> None:
    """Two stray quotation marks, such as ditto marks, turn the rows between them into one cell."""
    for column, values in enumerate(cells.T):
        for row, cell in enumerate(values):
            if "\n" not in cell:
                continue
            fields = cell.split("\n")[1].split(delimiter)
            if len(fields) > column and any(map(is_number, fields)) and len(fields) >= lengths[row]:
                raise ValueError(
                    f"row {row + 1}, column {column + 1}: a quotation mark here runs on into the next row. "
                    "Remove it, or close it."
                )


def _inside_fence(text: str) -> str:
    """Of a Markdown page, only what lies in its code fence. Blank lines keep the rows' numbers."""
    if "```" not in text and "~~~" not in text:
        return text
    fences = list(re.finditer(r"^ {0,3}(```|~~~)[\w ]*$", text, re.MULTILINE))
    if len(fences) > 2:
        raise ValueError(
            "The file has several code fences. Save the one with the table as a file of its own."
        )
    if len(fences) < 2:
        return text
    start, end = fences[0].end(), fences[1].start()
    return "\n" * text.count("\n", 0, start) + text[start:end]


def read_delimited(text: str, decimal: str | None, skip: int, hints: Hints) -> Grid:
    """Cut text into cells, leaving each as typed."""
    text = text.lstrip("\ufeff").replace("\r\n", "\n").replace("\r", "\n").rstrip("\x1a\n ") + "\n"
    text = "\n" * min(skip, text.count("\n")) + "".join(text.split("\n", skip)[skip:])
    text = _inside_fence(text)
    if not text.strip():
        raise ValueError("The file is empty.")
    if declared := re.match(r'"?sep=([ -~\t])"?\n', text, re.IGNORECASE):
        delimiter, text = declared[1], text[declared.end() - 1 :]
    else:
        delimiter, score = _delimiter_of(text, decimal, hints)
        if delimiter == "\t" and score:
            text = from_aligned_tabs(text)
        elif spaced := from_spaces(text, score, hints):
            delimiter, text = "\t", spaced
    check_size(text.count("\n"), 1)
    lengths = np.fromiter(map(len, _records(text, delimiter)), dtype=int)
    check_size(len(lengths), lengths.max())
    # A full first line fixes the width for pandas, which would otherwise take it from a title.
    ruler = delimiter.join("x" * max(lengths.max(), 1)) + "\n"
    try:
        frame = pd.read_csv(
            io.StringIO(ruler + text),
            sep=delimiter,
            header=None,
            dtype=object,
            na_filter=False,
            skip_blank_lines=False,
            skipinitialspace=True,
            low_memory=False,
        )
    except pd.errors.ParserError:
        raise ValueError(
            f"row {len(lengths)}, column {lengths[-1]}: a quotation mark is never closed."
        ) from None
    cells = frame.to_numpy()[1:]
    if len(cells) < text.count("\n"):
        _refuse_swallowed_rows(cells, lengths, delimiter)
    return Grid(np.frompyfunc(visible, 1, 1)(cells), lengths, delimiter.strip(_NO_DELIMITER))
