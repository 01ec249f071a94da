"""The columns of `stress`, each with its law and its value in use."""

from __future__ import annotations

import numbers
import re
from typing import Any

import numpy as np

from lifelines_ext.core.samples.words import key
from lifelines_ext.tables.columns.cells import quoted
from lifelines_ext.tables.columns.column import Column
from lifelines_ext.tables.columns.numerals import any_value_of, is_ambiguous, value_of
from lifelines_ext.tables.load.groups import level_name
from lifelines_ext.tables.schema import StressColumn
from lifelines_ext.tables.suggest import vocabulary
from lifelines_ext.tables.suggest.draft import Draft

# A degree sign alone may be that of an angle.
_SCALE = re.compile(r"(?i:(?:[°º]|\bdeg(?:rees?)?) ?[CFK]\b|[℃℉]|^temp[cfk]$)|[a-z]_[CK]$")


def _degrees(heading: str) -> str:
    words = set(key(heading).split())
    if words & {"kelvin", "k", "degk", "tempk"}:
        return "kelvin"
    return "Fahrenheit" if words & {"fahrenheit", "f", "degf", "tempf"} else "Celsius"


def _value_in_use(draft: Draft, column: Column, use: str) -> float:
    """Where 1,125 could mean two numbers, the file's decimal mark decides. A point is the shell's own mark,
    unless the column itself groups thousands with it.
    """
    if not is_ambiguous(use):
        return any_value_of(use)
    marks = {draft.options.decimal} - {None} or {each.decimal_mark for each in draft.columns} - {None}
    if "." in use:
        groups_by_point = marks == {","} and any("." in cell for cell in column.top if isinstance(cell, str))
        marks = {"," if groups_by_point else "."}
    if len(marks) != 1:
        raise ValueError(
            f"`stress`: {use} may mean {value_of(use, ','):g} or {value_of(use, '.'):g}. Write it in "
            "one of those ways."
        )
    level = value_of(use, str(marks.pop()))
    if "," in use or level != value_of(use, "."):
        draft.notes.append(f'The value in use of {column}, "{use}", was read as {level:.15g}.')
    return level


def _stress(draft: Draft, column: Column, use: Any, law: str | None) -> StressColumn:
    if law == "category" or (law is None and not column.is_numeric):
        return StressColumn(column=column.key, law="category", use=level_name(use))
    level = float(use) if isinstance(use, numbers.Real) else _value_in_use(draft, column, str(use))
    if not np.isfinite(level):
        raise ValueError(f"`stress`: the value in use of {column} must be a number; got {quoted(str(use))}.")
    is_temperature = vocabulary.TEMPERATURE.strength(column.name) or _SCALE.search(column.name)
    if law is None and not is_temperature:
        law = "power" if np.nanmin(column.as_numbers(column.distinct), initial=level) > 0 else "exponential"
        title = column.name or str(column)
        draft.notes.append(
            f'{title} is taken to follow the {law} law; for a temperature, give `law="arrhenius"`.'
        )
    degrees = _degrees(column.name) if is_temperature or law == "arrhenius" else None
    return StressColumn(column=column.key, law=law or "arrhenius", use=level, degrees=degrees)


def stresses_of(draft: Draft) -> tuple[StressColumn, ...]:
    given = draft.options.stress or ()
    laws = draft.options.law or [None] * len(given)
    return tuple(
        _stress(draft, draft[f"stress {number}"], use, law)
        for number, ((_, use), law) in enumerate(zip(given, laws, strict=True), 1)
    )
