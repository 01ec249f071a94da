"""Tables of totals as lifetimes: shipments and their returns, or units inspected and found failed."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
import pandas as pd

from lifelines_ext._types import Array
from lifelines_ext.cli.reading import vocabulary
from lifelines_ext.cli.reading.grid import SheetColumn, as_text
from lifelines_ext.cli.reading.numerals import is_number
from lifelines_ext.cli.reading.questions import Question
from lifelines_ext.cli.reading.roles import assign_roles
from lifelines_ext.cli.reading.table import FileTable, Roles
from lifelines_ext.cli.reading.traits import is_named_as_age, is_whole, title_of
from lifelines_ext.core.samples.lifetimes import Lifetimes, check_interval_rows
from lifelines_ext.core.samples.words import key
from lifelines_ext.lifetimes.warranty import ReturnsError, warranty_lifetimes


class Totals(NamedTuple):
    """`rows` is the row of the file that each row of the sample comes from."""

    sample: Lifetimes
    rows: Array


def _whole_numbers(table: FileTable, column: SheetColumn) -> Array:
    values = table.numbers(column)
    if (bad := (values < 0) | (values != np.floor(values))).any():
        column.refuse(int(bad.argmax()), "this is not a whole number of units. Correct it.")
    return values


def _refuse_other_roles(table: FileTable, option: str, *allowed: str) -> None:
    if table.options.failed or table.options.as_of:
        raise ValueError(f"--failed and --as-of do not apply to a table with --{option}.")
    for other in table.given:
        if other not in (option, "by", *allowed) and table.named(other) is not None:
            raise ValueError(f"--{other.split()[0]} does not apply to a table with --{option}.")


def shipment_roles(table: FileTable) -> Roles:
    """The periods are the columns after the shipments, but for totals and text."""
    _refuse_other_roles(table, "shipped")
    roles = {option: column for option in ("shipped", "by") if (column := table.named(option))}
    periods = [
        column
        for column in table.free()
        if column.number > roles["shipped"].number
        and vocabulary.TOTALS.isdisjoint(key(column.name).split())
        and (any(map(is_number, column.top)) or not any(key(as_text(cell)) for cell in column.top))
    ]
    if not periods:
        raise ValueError(
            f"--shipped: {roles['shipped']} must be followed by a column of returns for each period."
        )
    labels = [column for column in table.free() if column.number < roles["shipped"].number]
    names = {key(column.name) for column in periods}
    matching = [c for c in labels if names & {key(as_text(cell)) for cell in c.distinct}]
    if labels:
        roles["shipment"] = (matching or labels)[-1]
    return roles | {f"returns {number}": column for number, column in enumerate(periods, 1)}


def _returns_in(table: FileTable, column: SheetColumn) -> Array:
    """NaN where a cell is blank, or a dash."""
    is_filled = np.array([bool(key(as_text(cell))) for cell in column.distinct])[column.codes]
    values = np.full(len(is_filled), np.nan)
    if is_filled.any():
        values[is_filled] = table.numbers(column.take(is_filled))
    return values


def read_shipments(table: FileTable, roles: Roles, group: Array) -> Totals:
    periods = [column for role, column in roles.items() if role.startswith("returns")]
    shipped = _whole_numbers(table, roles["shipped"])
    returns = pd.DataFrame(np.column_stack([_returns_in(table, column) for column in periods]))
    returns.columns = pd.Index([key(column.name) or f"column {column.number}" for column in periods])
    if "shipment" in roles:
        returns.index = pd.Index(
            [key(as_text(cell)) for cell in roles["shipment"].distinct[roles["shipment"].codes]]
        )
    parts = []
    for number in range(group.max() + 1):
        own = np.flatnonzero(group == number)
        try:
            parts.append(warranty_lifetimes(shipped[own], returns.iloc[own]).assign(row=own[0]))
        except ReturnsError as error:
            periods[error.column].refuse(own[error.row], error.problem)
    rows = pd.concat(parts, ignore_index=True)
    table.notes.append(
        "Ages are in periods, and each return failed at some time within its period of service."
    )
    sample = check_interval_rows(rows["lower"], rows["upper"], weights=rows["weights"])
    return Totals(sample, rows["row"].to_numpy())


def inspection_roles(table: FileTable) -> Roles:
    """--event names the numbers found failed."""
    stresses = [option for option in table.given if option.startswith("stress")]
    _refuse_other_roles(table, "inspected", "duration", "event", *stresses)
    if table.named("event") is None:
        names = vocabulary.COUNT, vocabulary.FAILURE_FLAG
        whole = [column for column in table.free() if is_whole(column) and not is_named_as_age(column)]
        if len(found := [c for c in whole if any(each.strength(c.name) for each in names)] or whole) != 1:
            raise Question(
                "Which column holds the numbers found failed? Name it with --event.",
                *((f"If it is {title_of(column)}", "--event", column.option) for column in found),
            )
        table.given["event"] = found[0].option
    given = {option: table.given[option] for option in ("duration", "inspected", "event", "by", *stresses)}
    return assign_roles(table.columns, given | {"upper": "none", "end": "none"}, counts=False)


def read_inspected(table: FileTable, roles: Roles) -> Totals:
    ages = table.numbers(roles["duration"])
    inspected, failed = (_whole_numbers(table, roles[option]) for option in ("inspected", "event"))
    if (failed > inspected).any():
        roles["event"].refuse(
            int((failed > inspected).argmax()), "more units failed than were inspected. Correct it."
        )
    if (bad := (ages < 0) | ((ages == 0) & (failed > 0))).any():
        roles["duration"].refuse(int(bad.argmax()), "an age must be above 0 where units were found failed.")
    table.notes.append("Each unit is taken to have been inspected only once.")
    weights = np.append(failed, inspected - failed)
    lower, upper = np.append(np.zeros(len(ages)), ages), np.append(ages, np.full(len(ages), np.inf))
    kept = weights > 0
    return Totals(
        check_interval_rows(lower[kept], upper[kept], weights=weights[kept]),
        np.tile(np.arange(len(ages)), 2)[kept],
    )
