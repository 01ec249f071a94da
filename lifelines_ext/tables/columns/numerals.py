"""Numbers as people write them: any script's digits, either decimal mark, grouped thousands."""

from __future__ import annotations

import math
import re
from collections.abc import Iterable

from lifelines_ext.core.samples.words import key
from lifelines_ext.tables.columns.cells import Cell, Day, as_text

_ARABIC_DECIMAL = "\u066b"
_GROUPING = " '\u2019\u066c"
_VARIANTS = str.maketrans({"\u2212": "-", "\uff0d": "-", "\u060c": ",", "\uff0e": ".", "\uff0c": ","})
# How spreadsheets mark a number that is to stay text: '12 or ="12".
_WRAPPED = re.compile(r"""'(.*)|="(.*)\"""")


def _pattern(mark: str, other: str) -> re.Pattern[str]:
    """`\\d` and `float` both take the digits of every script."""
    thousands = rf"(?![0\u0660\u06f0])\d{{1,3}}(?:[{other}{_GROUPING}]\d{{3}})+"
    whole = rf"\d+|{thousands}"
    point = f"[{mark}{_ARABIC_DECIMAL}]"
    return re.compile(rf"[+-]?(?:(?:{whole})(?:{point}\d*)?|{point}\d+)(?:[eE][+-]?\d+)?")


_STYLES = {
    mark: (_pattern(mark, other), str.maketrans(mark + _ARABIC_DECIMAL, "..", other + _GROUPING))
    for mark, other in (".,", ",.")
}


def value_of(cell: Cell, mark: str) -> float:
    """The cell's number if `mark` is the decimal mark, or NaN."""
    if not isinstance(cell, str):
        return math.nan if isinstance(cell, Day) else cell
    if cell.replace(mark, "", 1).isdecimal():
        return float(cell.replace(mark, "."))
    if wrapped := _WRAPPED.fullmatch(cell):
        cell = wrapped[1] or wrapped[2] or ""
    pattern, plain = _STYLES[mark]
    cell = cell.translate(_VARIANTS)
    value = float(cell.translate(plain)) if pattern.fullmatch(cell) else math.nan
    return value if math.isfinite(value) else math.nan  # such as 1e400


def any_value_of(cell: Cell) -> float:
    """With either decimal mark: good enough to judge a column by."""
    return value_of(cell, ",") if math.isnan(value := value_of(cell, ".")) else value


def is_number(cell: Cell) -> bool:
    return not math.isnan(any_value_of(cell))


def proven_mark(cells: Iterable[Cell]) -> str | None:
    """The decimal mark of most of the cells that read only one way, such as 12,5 or 0.125."""
    marked = (cell for cell in cells if isinstance(cell, str) and not cell.isdecimal())
    fits = ["".join(mark for mark in ".," if not math.isnan(value_of(cell, mark))) for cell in marked]
    return max(".,", key=fits.count) if {".", ","} & set(fits) else None


def is_ambiguous(cell: Cell) -> bool:
    """Such as 1,200."""
    return abs(value_of(cell, ".") - value_of(cell, ",")) > 0


def code_of(cell: Cell) -> str:
    """One spelling for 1, 1.0, "١" and True, and for "Failed" and "FAILED"."""
    if is_number(cell):
        return f"{any_value_of(cell):.15g}"
    code = key(as_text(cell).lower()) or as_text(cell)
    return {"true": "1", "false": "0"}.get(code, code)
