"""Tables whose columns are separated, or lined up, by runs of spaces or tabs."""

from __future__ import annotations

import re
from collections.abc import Callable

from lifelines_ext.core.samples.words import key
from lifelines_ext.tables.columns.cells import visible
from lifelines_ext.tables.columns.dates import is_whole_date
from lifelines_ext.tables.columns.margins import MARGINS
from lifelines_ext.tables.columns.numerals import is_number
from lifelines_ext.tables.files.grid import Hints

_SAMPLE_LINES = 300
# A word takes along a unit in brackets after it.
_WORD = re.compile(r'"[^"]*"|[^\s"]+(?: [(\[][^)\]]*[)\]])?')


def _by_gaps(line: str) -> list[str]:
    return re.split(r"\s*\t\s*| {2,}", line.strip())


def _has_figure(fields: list[str]) -> bool:
    return any(is_number(visible(field)) or is_whole_date(field) for field in fields)


def _table(lines: list[str], split: Callable[[str], list[str]]) -> tuple[int, int]:
    """The number of columns, and the first line of data; (0, 0) unless nearly all lines below it agree."""
    records = [split(line) for line in lines[:_SAMPLE_LINES]]
    widths = [len(record) if _has_figure(record) else 0 for record in records]
    width = max(set(widths) - {0}, key=widths.count, default=0)
    for first in (at for at, own in enumerate(widths) if own == width > 1):
        below = [own for own, line in zip(widths[first:], lines[first:], strict=False) if line.strip()]
        if below.count(width) >= 0.8 * len(below) and below[:3] == [width] * len(below[:3]):
            return width, first
    return 0, 0


def _as_tabs(lines: list[str], split: Callable[[str], list[str]], width: int, first: int) -> str:
    """A line of another width is prose, and stays one cell; among the data, it would shift the columns."""
    records = [split(line) for line in lines]
    for row, record in enumerate(records):
        if row >= first and len(record) != width and _has_figure(record) and key(record[0]) not in MARGINS:
            raise ValueError(
                f"row {row + 1}: it has {len(record)} cells, and the other rows {width}. Fill in what is "
                "missing, or save the file as CSV."
            )
    return "\n".join(("\t" if len(record) == width else " ").join(record) for record in records)


def _line_above(lines: list[str], first: int) -> str:
    return next((line for line in reversed(lines[:first]) if key(line)), "")


def from_aligned_tabs(text: str) -> str:
    """Drop the tabs that only line the columns up, which show in that the header then fits every row."""
    if "\t\t" not in text:
        return text
    lines = text.split("\n")
    width, first = _table(lines, _by_gaps)
    table = [line for line in [_line_above(lines, first), *lines[first:]] if line.strip()]
    filled = {tuple(at for at, cell in enumerate(line.split("\t")) if cell.strip()) for line in table}
    if not width or len(filled) == 1 or any(len(cells) != width for cells in filled):
        return text
    return "\n".join(re.sub(r"\t[ \t]*", "\t", line.strip()) for line in lines)


def from_spaces(text: str, rival: int, hints: Hints) -> str | None:
    """The text with tabs between its columns; None unless that explains over twice `rival` lines."""
    lines = text.split("\n")
    tables = [(split, *_table(lines, split)) for split in (_by_gaps, _WORD.findall)]
    tables = [(split, width, first) for split, width, first in tables if width]
    for split, width, first in sorted(
        tables, key=lambda table: len(table[0](_line_above(lines, table[2]))) != table[1]
    ):
        above = _line_above(lines, first)
        body = [line.strip() for line in lines[first:_SAMPLE_LINES] if line.strip()]
        # One column of numbers such as "1 200", or of dates and times, is not two.
        if (
            len(body) <= 2 * rival
            or all(is_number(visible(line)) for line in body)
            and len(split(above)) != width
        ):
            continue
        if hints.familiarity(above) and not _has_figure(above.split()) and len(split(above)) != width:
            raise ValueError(
                f"row {lines.index(above) + 1}: the names do not match the {width} columns below them. Put "
                f"two spaces between columns, or give `skip={first}` and name the columns by number."
            )
        return _as_tabs(lines, split, width, first)
    return None
