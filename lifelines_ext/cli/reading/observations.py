"""A file as checked data, with notes on how it was read."""

from __future__ import annotations

import argparse
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from lifelines_ext._types import Array
from lifelines_ext.cli.reading.dates import as_of_day, dates_in
from lifelines_ext.cli.reading.grid import UNSAVED, SheetColumn, as_text, quoted
from lifelines_ext.cli.reading.inspections import bounds_of
from lifelines_ext.cli.reading.layout import find_columns
from lifelines_ext.cli.reading.logs import gaps_of, repeat_caution, trend_caution
from lifelines_ext.cli.reading.numerals import numbers_in
from lifelines_ext.cli.reading.roles import assign_roles, listed
from lifelines_ext.cli.reading.source import read_grid
from lifelines_ext.cli.reading.statuses import failures_in, holds_statuses, kinds_in
from lifelines_ext.cli.reading.vocabulary import KNOWN_WORDS
from lifelines_ext.core.samples.columns import CellError
from lifelines_ext.core.samples.lifetimes import Lifetimes, check_interval_rows, check_rows
from lifelines_ext.counts.samples import check_count_rows
from lifelines_ext.lifetimes.modes.causes import marks_survivor

MOST_GROUPS = 200

# The argument of `compare` that each option's column becomes.
_ARGUMENTS = {
    "duration": "durations",
    "event": "event_observed",
    "weights": "weights",
    "entry": "entry",
    "exposure": "exposure",
    "upper": "upper_bound",
}


_LIFETIME_ROLES = ("duration", "upper", "start", "end", "event", "weights", "entry", "unit", "mode", "by")
_COUNT_ROLES = ("duration", "event", "weights", "exposure", "by")


@dataclass
class Observations:
    """Each group's rows, modes and cautions, under its label; without `--by`, under None."""

    groups: dict[str | None, Lifetimes]
    modes: dict[str | None, Array]
    cautions: dict[str | None, list[str]]
    columns: dict[str, str | int]
    notes: list[str]


def _checked(values: dict[str, Array], roles: dict[str, SheetColumn], counts: bool) -> Lifetimes:
    arguments: dict[str, Any] = {_ARGUMENTS[option]: column for option, column in values.items()}
    check: Any = check_count_rows if counts else check_interval_rows if "upper" in values else check_rows
    try:
        return check(arguments.pop("durations"), **arguments)
    except CellError as error:
        option = next((option for option in roles if _ARGUMENTS.get(option) == error.argument), "duration")
        problem = error.problem.replace("`lower_bound`", "the lower bound")
        roles[option].refuse(error.position, f"the value {problem}. Correct it, or delete the row.")


def _labels(column: SheetColumn) -> tuple[Array, Array]:
    if (column.distinct == "").any():
        column.refuse_cell("", "")
    codes, labels = pd.factorize(np.array([as_text(cell) for cell in column.distinct], dtype=object))
    return codes[column.codes], labels


def _refuse_unsaved(columns: list[SheetColumn], options: argparse.Namespace) -> None:
    """Such a column may be the status or the counts, unless the user has named those and the duration."""
    if not (options.duration and options.event and options.weights):
        for column in (column for column in columns if UNSAVED in column.top):
            column.refuse(
                column.top.index(UNSAVED), "the formula has no saved value. Open and save the file in Excel."
            )


def _status(
    roles: dict[str, SheetColumn], options: argparse.Namespace, is_open: Array | None
) -> tuple[Array | None, str]:
    """Each row's kind of censoring, and in words how that was read. `is_open` marks the empty end dates."""
    if (column := roles.get("event")) is None:
        if options.failed:
            raise ValueError("--failed needs a status column. Name it with --event.")
        if "mode" in roles:
            labels = roles["mode"].distinct
            survived = marks_survivor(labels.tolist())
            words = "A row with a mode is a failure"
            if marks := [quoted(label) for label in labels[survived] if label != ""]:
                words += f", but {' or '.join(marks)} marks a survivor; if that is a cause, give --event"
            return np.where(survived[roles["mode"].codes], "right", "exact"), words
        if is_open is not None:
            by_end = np.where(is_open, "right", "exact")
            return by_end, "No status column, so every row with an end is a failure"
        needs_one = "upper" not in roles and not options.counts
        return None, "No status column, so every row is a failure" if needs_one else ""
    if (kinds := kinds_in(column)) and not options.counts:
        if options.failed:
            raise ValueError(
                f"{column} marks inspection data, in which Left means failed by then. Leave out --failed."
            )
        return np.array(kinds)[column.codes], "inspections: Left = failed by then; Right = still working"
    blank = (column.distinct == "")[column.codes]
    known = np.ones(len(blank), dtype=bool) if is_open is None or options.failed else ~(is_open & blank)
    failed = np.zeros(len(blank), dtype=bool)
    failed[known], meaning = failures_in(column.take(known), options.failed)
    return np.where(failed, "exact", "right"), meaning


def _dates(
    roles: dict[str, SheetColumn], options: argparse.Namespace, notes: list[str]
) -> tuple[Array, Array, Array]:
    """Each row's start and end in days, and whether its end is empty, and so the day of `--as-of`."""
    *given, end = dates_in(
        [roles[name] for name in ("start", "end") if name in roles], options.date_order, notes
    )
    start, is_open = given[0] if given else end * np.nan, np.isnan(end)
    as_of = np.inf if options.as_of is None else as_of_day(options.as_of, options.date_order)
    # --as-of names a whole day, so a unit that started during that day is not yet late.
    started_that_day = np.floor(start) == as_of
    end = np.where(is_open, np.where(started_that_day, start, as_of), end)
    for name, rows, problem in [
        (
            "start",
            np.isnan(start) & (bool(given) and "unit" not in roles),
            "the cell is empty. Fill it in, or delete the row.",
        ),
        (
            "end",
            end == np.inf,
            "the cell is empty. If the unit is still running, give today's date with --as-of.",
        ),
        ("end", end >= as_of + 1, "the date is later than --as-of."),
        ("end", end < start, "the end, or --as-of, is before the start. Correct it, or delete the row."),
    ]:
        if rows.any():
            roles[name].refuse(int(rows.argmax()), problem)
    notes.append("Ages are in days.")
    return start, end, is_open


def _columns_taken(
    columns: list[SheetColumn], roles: dict[str, SheetColumn], status: str, counts: bool
) -> str:
    parts = {"duration": "count" if counts else "duration", "event": "status", "by": "group"}
    parts |= {"duration": "lower bound", "upper": "upper bound"} if "upper" in roles else {}
    taken = [
        f"{parts.get(option, option).capitalize()}: {column}" + (f" ({status})" if option == "event" else "")
        for option, column in roles.items()
    ]
    if status and "event" not in roles:
        taken.append(status)
    if unused := [column for column in columns if column not in roles.values()]:
        taken.append(f"Columns not used: {listed(unused)}")
        if statuses := [column for column in unused if holds_statuses(column)]:
            taken[-1] += f" ({listed(statuses)} could be a status; see --event)"
    return ". ".join(taken) + "."


def read_observations(options: argparse.Namespace) -> Observations:
    """Read the file that the options of `compare` describe."""
    given = {
        option: getattr(options, option) for option in (_COUNT_ROLES if options.counts else _LIFETIME_ROLES)
    }
    names = [name for name in given.values() if name]
    notes: list[str] = []
    expected = KNOWN_WORDS.union(names, options.failed or ())
    grid = read_grid(
        options.file, options.encoding, options.sheet, options.decimal, options.skip, expected, notes
    )
    columns = find_columns(grid, names, notes)
    _refuse_unsaved(columns, options)
    roles = assign_roles(columns, given, options.counts)

    blanks = {"duration": 0.0, "upper": np.inf} if "upper" in roles else {}
    values = {
        option: numbers_in(column, columns, grid.delimiter, options.decimal, notes, blanks.get(option))
        for option, column in roles.items()
        if option in _ARGUMENTS and option != "event"
    }
    if "end" in roles:
        start, end, is_open = _dates(roles, options, notes)
        values["duration"] = np.nan_to_num(end - start)
    elif options.as_of is not None:
        raise ValueError("--as-of applies to dates. Name their columns with --start and --end.")
    else:
        start, end, is_open = np.zeros(len(values["duration"])), values["duration"], None
    kinds, status = _status(roles, options, is_open)
    if is_open is not None and (is_open & (kinds != "right")).any():
        roles["end"].refuse(
            int((is_open & (kinds != "right")).argmax()),
            "the unit failed, but the cell is empty. Fill it in.",
        )
    if "upper" in roles or (kinds is not None and np.isin(kinds, ["left", "interval"]).any()):
        values["duration"], values["upper"] = bounds_of(
            values["duration"], values.get("upper"), kinds, roles.get("event") or roles.get("mode")
        )
    elif kinds is not None:
        values["event"] = kinds == "exact"
    sample = _checked(values, {"duration": roles.get("duration") or roles["end"]} | roles, options.counts)

    group, labels = (
        _labels(roles["by"]) if "by" in roles else (np.zeros(len(end), dtype=int), np.array([None]))
    )
    if len(labels) > MOST_GROUPS:
        raise ValueError(
            f"--by: {roles['by']} has {len(labels):,} groups; the limit is {MOST_GROUPS}. "
            "Use fit_groups in Python."
        )
    rows, repeats = np.arange(len(end)), []
    if "unit" in roles:
        if values.keys() & {"weights", "entry", "upper"}:
            raise ValueError("--unit takes one row an event, with no weights, entry or inspections.")
        machine = _labels(roles["unit"])[0] * len(labels) + group
        as_of = np.nan if options.as_of is None else as_of_day(options.as_of, options.date_order)
        rows, *gaps = gaps_of(machine, start, end, sample.observed, as_of, roles["unit"], notes)
        sample, machine = Lifetimes(gaps[0], gaps[1]), machine[rows]
        notes.append(
            "The times are the gaps between each unit's failures, as if each repair made it as good as new."
        )
    elif not options.counts and "duration" in roles and "upper" not in values:
        repeats = repeat_caution([column for column in columns if column not in roles.values()], end)

    columns_used = {option: column.name or column.number for option, column in roles.items()}
    data = Observations(
        {}, {}, {}, columns_used, [_columns_taken(columns, roles, status, options.counts), *notes]
    )
    for number, label in enumerate(labels):
        own = group[rows] == number
        data.groups[label] = sample.take(own)
        data.cautions[label] = (
            trend_caution(machine[own], sample.time[own], sample.observed[own])
            if "unit" in roles
            else repeats
        )
        if mode := roles.get("mode"):
            causes = np.array([as_text(cell) or None for cell in mode.distinct], dtype=object)
            data.modes[label] = causes[mode.codes[rows[own]]]
    return data
