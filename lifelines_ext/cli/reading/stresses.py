"""The columns of --stress, each with its law and its value in use."""

from __future__ import annotations

import numpy as np

from lifelines_ext._types import Array
from lifelines_ext.cli.reading import vocabulary
from lifelines_ext.cli.reading.grid import SheetColumn, quoted
from lifelines_ext.cli.reading.numerals import value_of
from lifelines_ext.cli.reading.statuses import code_of
from lifelines_ext.cli.reading.table import FileTable, Roles, labels_in
from lifelines_ext.cli.reading.traits import is_numeric
from lifelines_ext.core.samples.words import key
from lifelines_ext.regression.stress import Stress


def _degrees(name: str) -> str:
    words = set(key(name).split())
    if words & {"kelvin", "k", "degk", "tempk"}:
        return "kelvin"
    return "Fahrenheit" if words & {"fahrenheit", "f", "degf", "tempf"} else "Celsius"


def _is_temperature(name: str) -> bool:
    return (
        bool(vocabulary.TEMPERATURE.strength(name)) or "°" in name or key(name) in ("tempc", "tempk", "tempf")
    )


def _category(column: SheetColumn, use: str) -> tuple[str, Array]:
    codes, labels = labels_in(column)
    matches = [label for label in labels if label == use] or [
        label for label in labels if code_of(label) == code_of(use)
    ]
    if len(matches) != 1:
        raise ValueError(
            f"--stress: {column} has no value {quoted(use)}. It holds {', '.join(map(quoted, labels[:12]))}."
        )
    return matches[0], labels[codes]


def _stress(table: FileTable, column: SheetColumn, use: str, law: str | None) -> tuple[Stress, Array]:
    title = column.name or f"column {column.number}"
    if law == "category" or (law is None and not is_numeric(column)):
        label, labels = _category(column, use)
        return Stress(title, "category", label), labels
    values, level = table.numbers(column), value_of(use, table.options.decimal or ".")
    if not np.isfinite(level):
        raise ValueError(f"--stress: the value in use of {column} must be a number; got {quoted(use)}.")
    if law is None:
        law = (
            "arrhenius"
            if _is_temperature(column.name)
            else "power"
            if min(values.min(), level) > 0
            else "exponential"
        )
    stress = Stress(title, law, level, _degrees(column.name))
    if level <= stress.least:
        raise ValueError(
            f"--stress: under the {law} law, {column} must be above {stress.least:g}; got {use}."
        )
    if (values <= stress.least).any():
        column.refuse(
            int(values.argmin()), f"under the {law} law, the value must be above {stress.least:g}. See --law."
        )
    return stress, values


def read_stresses(table: FileTable, roles: Roles) -> dict[Stress, Array]:
    """Each stress, with its value in each row."""
    given, laws = table.options.stress or [], table.options.law or []
    laws = laws * len(given) if len(laws) == 1 else laws or [None] * len(given)
    return dict(
        _stress(table, roles[f"stress {number}"], each.rpartition("=")[2].strip(), law)
        for number, (each, law) in enumerate(zip(given, laws, strict=True), 1)
    )
