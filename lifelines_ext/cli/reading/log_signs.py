"""The signs that a table is a log of repairs: End rows, planned jobs, and names that repeat."""

from __future__ import annotations

import re

import numpy as np
import pandas as pd
from scipy import special

from lifelines_ext._types import Array
from lifelines_ext.cli.reading import vocabulary
from lifelines_ext.cli.reading.dates import holds_dates
from lifelines_ext.cli.reading.grid import Cell, SheetColumn, as_text, quoted
from lifelines_ext.cli.reading.questions import Question, Reading, as_value
from lifelines_ext.cli.reading.statuses import code_of, failure_readings, holds_statuses
from lifelines_ext.cli.reading.table import FileTable
from lifelines_ext.cli.reading.traits import (
    Columns,
    could_name_machines,
    is_named_as_age,
    is_numeric,
    title_of,
)
from lifelines_ext.core.samples.lifetimes import Lifetimes

# With fewer names than this, a log's pattern may be chance, or that of groups in a test.
_ENOUGH_MACHINES = 4
# Under a heading that says nothing of machines, this many must have had a repair.
_ENOUGH_UNNAMED = 10
_ROWS_JUDGED = 5000


def plain_name(name: Cell) -> str:
    """One spelling for P-101, p-101 and P101."""
    return re.sub(r"[\W_]", "", as_text(name).casefold())


def _codes(column: SheetColumn) -> set[str]:
    return set(map(code_of, column.distinct)) if len(column.distinct) <= 50 else set()


def _machine_candidates(columns: Columns) -> list[SheetColumn]:
    found = [
        c for c in columns if could_name_machines(c) and not holds_statuses(c) and not is_named_as_age(c)
    ]
    found = [
        c for c in found if not any(names.strength(c.name) for names in (vocabulary.WEIGHTS, vocabulary.COST))
    ]
    return [c for c in found if vocabulary.MACHINE.strength(c.name)] or found


def _job_types(columns: Columns) -> list[SheetColumn]:
    """Those that hold a word for planned work; or else those of a few values, named as a type."""
    few = [column for column in columns if len(_codes(column)) > 1 and not holds_dates(column)]
    typed = [column for column in few if vocabulary.JOB_TYPE.strength(column.name)]
    planned = [c for c in few if any(vocabulary.PLANNED & set(code.split()) for code in _codes(c))]
    return [column for column in planned if column in typed] or planned


def dated_log_readings(columns: Columns) -> list[Reading]:
    """For a table with dates and no age."""
    readings: list[Reading] = []
    for date in [column for column in columns if holds_dates(column)][:2]:
        for machine in _machine_candidates(columns)[:2]:
            rest = [column for column in columns if column not in (date, machine)]
            meaning = f"If it is a log of repairs to each {title_of(machine)}, dated by {title_of(date)}"
            options = ["--unit", machine.option, "--end", date.option]
            if types := _job_types(rest):
                readings += [
                    (f"{meaning}, and {words[3:]}", *options, *more)
                    for words, *more in failure_readings(types[0])
                ]
                continue
            parts = [
                c
                for c in rest
                if vocabulary.FAILURE_FLAG.strength(c.name) and not holds_statuses(c) and not is_numeric(c)
            ]
            options += ["--event", "none"] * bool(parts)
            readings.append((meaning, *options))
            readings += [
                (
                    f"The same, with only {quoted(cell)} as a failure",
                    *options[:4],
                    "--event",
                    part.option,
                    "--failed",
                    as_value(as_text(cell)),
                )
                for part in parts[:1]
                if "" not in part.distinct
                for cell in part.distinct[:4]
            ]
    return readings


def find_log_columns(table: FileTable) -> None:
    """Add to `table.given` a log's column of events, and of machines if End rows leave no doubt about it."""
    given, failed = table.given, table.options.failed
    if given["unit"] is not None and table.named("unit") is None:
        return
    if given["event"] is None:
        if ended := [column for column in table.free() if _codes(column) & vocabulary.WATCH_ENDS]:
            given["event"] = ended[0].option
        elif given["unit"] and failed:
            holders = [c for c in table.free() if _codes(c) >= {code_of(value.strip()) for value in failed}]
            given["event"] = holders[0].option if len(holders) == 1 else None
        elif (
            given["unit"]
            and (types := _job_types(table.free()))
            and not any(map(holds_statuses, table.free()))
        ):
            raise Question(
                f"{types[0]} seems to mark some jobs as planned work. Which are the failures?",
                *failure_readings(types[0]),
                ("If every row is a failure", "--event", "none"),
            )
    event = table.named("event")
    if given["unit"] or event is None or table.options.stress or not _codes(event) & vocabulary.WATCH_ENDS:
        return
    is_end = np.isin(list(map(code_of, event.distinct)), list(vocabulary.WATCH_ENDS))[event.codes]
    has_starts = bool(_codes(event) & vocabulary.WATCH_BEGINS)
    machines = [
        column
        for column in _machine_candidates(table.free())
        if has_starts
        or (np.bincount(column.codes, is_end).max() == 1 and np.bincount(column.codes, is_end).mean() > 0.5)
    ]
    if len(machines) == 1:
        given["unit"] = machines[0].option
    elif machines:
        raise Question(
            "The End rows mark a log of repairs. Which column names the machine?", *map(_as_log, machines)
        )


def _as_log(column: SheetColumn) -> Reading:
    return f"If it is a log of repairs to each {title_of(column)}", "--unit", column.option


def _histories(column: SheetColumn, sample: Lifetimes) -> pd.DataFrame:
    """For each name among the first rows: its rows, survivors, and whether its ages rise or end in a
    survivor.
    """
    first = slice(_ROWS_JUDGED)
    names = [plain_name(cell) for cell in column.distinct[column.codes[first]]]
    rows = pd.DataFrame({"name": names, "age": sample.time[first], "survivors": ~sample.observed[first]})
    by_name = rows.groupby("name")["age"]
    rows["falls"] = by_name.diff() < 0
    rows["rises"] = by_name.diff() > 0
    rows["ends"] = rows["survivors"] & (rows["age"] == by_name.transform("max"))
    return rows.drop(columns="age").assign(rows=1).groupby("name").sum()


def repeating_machines(unused: Columns, sample: Lifetimes) -> SheetColumn | Question | None:
    """For rows that were read as lives: the column that shows them to be a log, or a doubt to pass on.

    In a log each machine has one row that is no failure, its last. Failing that, its ages rise from row to
    row, as they also do in sorted lives.
    """
    if (sample.case_weights[~sample.observed] > 1).any():
        return None
    for column in _machine_candidates(unused):
        each = _histories(column, sample)
        if (
            each["rows"].max() == 1
            or (each["survivors"] != each["ends"]).any()
            or vocabulary.TEMPERATURE.strength(column.name)
        ):
            continue
        failures, is_named = each["rows"] - each["survivors"], vocabulary.MACHINE.strength(column.name)
        is_closed = each["ends"].max() == 1 and failures @ each["ends"] > 0.9 * failures.sum()
        if (
            is_closed
            and len(each) >= _ENOUGH_MACHINES
            and (is_named or (failures > 0).sum() >= _ENOUGH_UNNAMED)
        ):
            return column
        is_rising = each["rises"].any() and not each["falls"].any()
        repeats_often = each["rises"].sum() >= each["rows"].sum() / 4
        problem = f"The units in {column} repeat, with rising ages"
        readings = _as_log(column), ("If each row is the life of a unit of its own", "--unit", "none")
        is_sorted = (np.diff(sample.time[:_ROWS_JUDGED]) >= 0).all()
        log_orders = special.gammaln(each["rows"] + 1).sum()
        is_beyond_chance = is_rising and repeats_often and not is_sorted and log_orders > np.log(20)
        if is_named and len(each) > 1 and (is_closed or is_beyond_chance):
            raise Question(f"{problem}.", *readings)
        is_like_a_log = len(each) >= _ENOUGH_MACHINES and (
            is_closed or (is_beyond_chance and len(each) > _ENOUGH_MACHINES)
        )
        if is_like_a_log or (is_rising and is_named):
            return Question(
                f"{problem}, as in a log of repairs. The figures here take each row as a unit of its own.",
                *readings,
            )
    return None


def ask_about_end_rows(unused: Columns, ages: Array) -> None:
    """With no status: a code, in any language, that each name has once and at its greatest age."""
    first = slice(_ROWS_JUDGED)
    for machine in _machine_candidates(unused):
        rows = pd.DataFrame({"name": machine.codes[first], "age": ages[first]})
        last = rows.sort_values("age", kind="stable").groupby("name").tail(1).index
        for column in (c for c in unused if c is not machine and len(c.distinct) == 2 and len(last) >= 3):
            is_end = column.codes[first] == column.codes[last[0]]
            if is_end[last].all() and is_end.sum() == len(last):
                end, repair = (
                    column.distinct[column.codes[last[0]]],
                    column.distinct[1 - column.codes[last[0]]],
                )
                meaning, *options = _as_log(machine)
                raise Question(
                    f"In {column}, {quoted(end)} marks the last row of each {title_of(machine)}, as in a "
                    "log.",
                    (meaning, *options, "--event", column.option, "--failed", as_value(as_text(repair))),
                    ("If each row is a unit that failed", "--event", "none", "--unit", "none"),
                )
