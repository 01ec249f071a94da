"""The signs that a table is a log of repairs: End rows, rows that join up, and names that repeat."""

from __future__ import annotations

import itertools
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy import special

from lifelines_ext._types import Array
from lifelines_ext.tables.columns.cells import quoted
from lifelines_ext.tables.columns.column import ROWS_JUDGED, Column, Columns
from lifelines_ext.tables.load.logs import plain_name
from lifelines_ext.tables.questions import Unclear, offer
from lifelines_ext.tables.suggest import vocabulary
from lifelines_ext.tables.suggest.ages import bounds_among
from lifelines_ext.tables.suggest.codes import (
    failed_are,
    failures_in,
    few_codes,
    holds_statuses,
    inspection_kinds,
)
from lifelines_ext.tables.suggest.draft import Draft
from lifelines_ext.tables.suggest.jobs import as_log_of, machine_candidates
from lifelines_ext.tables.suggest.status import named_as_status
from lifelines_ext.tables.suggest.traits import (
    COLUMNS_JUDGED,
    could_name_machines,
    is_fixed_within,
    is_named_as_age,
    named,
)
from lifelines_ext.tables.suggest.vocabulary import WHOLE

# With fewer names than this, a log's pattern may be chance, or that of groups in a test.
_ENOUGH_MACHINES = 4
# Under a heading that says nothing of machines, this many must have had a repair.
_ENOUGH_UNNAMED = 10
NO_LOG = offer("If each row is the life of a unit of its own", unit="none")


def _take_machines(draft: Draft, column: Column) -> None:
    draft.take("unit", column, named(column, vocabulary.MACHINE), others=[NO_LOG])


def with_end_rows(draft: Draft) -> Column | None:
    """The status, if it has End rows; or, with no status, any column that has."""
    found = (
        [draft.get("event")]
        if not draft.is_open("event")
        else list(filter(holds_statuses, draft.free())) or draft.free()
    )
    return next((column for column in found if column and few_codes(column) & vocabulary.WATCH_ENDS), None)


def take_by_end_rows(draft: Draft) -> None:
    """The machines are the column most of whose names have one End row; after Start rows, any number."""
    if not (event := with_end_rows(draft)):
        return
    others = [column for column in draft.free() if column is not event]
    is_end = np.isin(event.spellings, list(vocabulary.WATCH_ENDS))[event.codes]
    counts = [column for column in others if named(column, vocabulary.WEIGHTS)]
    if few_codes(event) & vocabulary.WATCH_BEGINS:
        machines = machine_candidates(others) if holds_statuses(event) or named_as_status(event) else []
    elif "mend" not in few_codes(event) and any((column.take(is_end).numbers > 1).any() for column in counts):
        machines = []  # the survivors at the end of a test
    else:
        ends = {column: np.bincount(column.codes, is_end) for column in machine_candidates(others)}
        machines = [column for column, each in ends.items() if each.max() == 1 and each.mean() > 0.5]
    if len(machines) > 1:
        raise Unclear(
            "The End rows mark a log of repairs. Which column names the machine?", *map(as_log_of, machines)
        )
    if machines:
        _take_machines(draft, machines[0])


class Runs(NamedTuple):
    unit: Column
    start: Column
    stop: Column


def runs_in(columns: Columns, unit: Column | None = None) -> Runs | None:
    """A unit's rows join up: each starts at the age at which the one before stopped."""
    units = [unit] if unit else list(filter(could_name_machines, columns))[:COLUMNS_JUDGED]
    numeric = [column for column in columns if column.is_numeric and len(column.distinct) > 1]
    for start, stop in itertools.permutations(numeric[:COLUMNS_JUDGED] if units else [], 2):
        begins, ends = start.values, stop.values
        if len(stop.distinct) <= 3 or (~(begins <= ends)).sum() > 1 or (begins < ends).mean() < 0.8:
            continue
        for names in (column for column in units if column not in (start, stop)):
            order = np.lexsort((ends, codes := names.codes[:ROWS_JUDGED]))
            joins = (begins[order][1:] == ends[order][:-1])[np.diff(codes[order]) == 0]
            if joins.sum() >= max(2, 0.8 * len(joins)):
                return Runs(names, start, stop)
    return None


def _runs_on_after_failure(draft: Draft, runs: Runs) -> bool | None:
    """None if it is not clear which rows are failures."""
    found = [
        c
        for c in draft.free()
        if holds_statuses(c) and named_as_status(c) and not named(c, vocabulary.DOUBTFUL_FLAG)
    ]
    if not (event := draft.get("event") or (found[0] if len(found) == 1 else None)):
        return None
    stops = pd.Series(runs.stop.values)
    runs_on = stops < stops.groupby(runs.unit.codes[:ROWS_JUDGED]).transform("max")
    return bool(failures_in(event, draft.options.failed)[:ROWS_JUDGED][runs_on].any())


def take_runs(draft: Draft) -> None:
    """Rows that join up give the entry and the age. If a unit runs on after a failure, they are a log."""
    free = draft.free()
    if not draft.is_open("duration", "entry", "start", "end", "upper") or not (
        runs := runs_in(free, draft.get("unit") or draft.get("subject"))
    ):
        return
    others = [column for column in free if column not in runs]
    clocks = [column for column in free if is_named_as_age(column) and not is_fixed_within(column, runs.unit)]
    # The bounds of inspections join up too.
    are_bounds = any(inspection_kinds(c) or named(c, vocabulary.WEIGHTS) for c in others) or bounds_among(
        draft
    )
    if are_bounds or (len(clocks) == 1 and clocks[0] in others):
        return
    ages = {"entry": runs.start.option, "duration": runs.stop.option}
    problem = f"The rows of each {runs.unit.title} join up, from {runs.start} to {runs.stop}."
    if draft.is_open("unit") and (is_log := _runs_on_after_failure(draft, runs)) is not True:
        if named(runs.start, vocabulary.ENTRY):
            return
        log = offer(as_log_of(runs.unit).meaning, unit=runs.unit.option, **ages)
        pieces = offer("If the rows are pieces of each unit's one life", subject=runs.unit.option, **ages)
        raise Unclear(problem, *((log, pieces) if is_log is None else (pieces, log)))
    if draft.is_open("unit"):
        _take_machines(draft, runs.unit)
    draft.roles |= {"entry": runs.start, "duration": runs.stop}
    if min(named(runs.start, vocabulary.RUN_START), named(runs.stop, vocabulary.RUN_STOP)) != WHOLE:
        draft.guess(f"{problem} Those were taken as the ages of each run.", ages)


def _histories(column: Column, ages: Array, failed: Array) -> pd.DataFrame:
    """For each name among the first rows: its rows and survivors, and how often its ages rise or fall."""
    codes = column.codes[:ROWS_JUDGED]
    names = np.array(list(map(plain_name, column.distinct[: codes.max() + 1])))[codes]
    rows = pd.DataFrame({"name": names, "age": ages, "survivors": ~failed})[names != ""]
    by_name = rows.groupby("name")["age"]
    steps, ends = by_name.diff(), rows["survivors"] & (rows["age"] == by_name.transform("max"))
    return rows.assign(rows=1, falls=steps < 0, rises=steps > 0, ends=ends).groupby("name").sum()


def _survivors_come_last(column: Column, ages: Array, failed: Array) -> bool:
    greatest = np.full(len(column.distinct), -np.inf)
    np.fmax.at(greatest, codes := column.codes[:ROWS_JUDGED], ages)
    return bool((ages == greatest[codes])[~failed & ~column.is_blank[:ROWS_JUDGED]].all())


def take_repeating_names(draft: Draft, ages: Array, failed: Array) -> None:
    """In a log each machine has one row that is no failure, its last.

    Failing that, its ages rise from row to row, as they also do in sorted lives.
    """
    for column in machine_candidates(draft.free()):
        if named(column, vocabulary.TEMPERATURE) or not _survivors_come_last(column, ages, failed):
            continue
        each, strength = _histories(column, ages, failed), named(column, vocabulary.MACHINE)
        if each["rows"].max() == 1 or (each["survivors"] != each["ends"]).any():
            continue
        failures, has_enough = each["rows"] - each["survivors"], len(each) >= _ENOUGH_MACHINES
        is_closed = each["ends"].max() == 1 and failures @ each["ends"] > 0.9 * failures.sum()
        is_log = is_closed and has_enough and (strength or (failures > 0).sum() >= _ENOUGH_UNNAMED)
        if is_log and (strength == WHOLE or not draft.is_pinned):
            draft.notes.append(
                f"Each value of {column} has one row that is no failure, its last, as in a log. If each row "
                'is a unit of its own, give `unit="none"`.'
            )
            return _take_machines(draft, column)
        is_rising = each["rises"].any() and not each["falls"].any()
        is_rare = special.gammaln(each["rows"] + 1).sum() > np.log(20) and (np.diff(ages) < 0).any()
        is_beyond_chance = is_rising and is_rare and each["rises"].sum() >= each["rows"].sum() / 4
        problem = f"The units in {column} repeat, with rising ages, as in a log of repairs."
        if strength and len(each) > 1 and (is_closed or is_beyond_chance):
            return draft.ask(problem, as_log_of(column), NO_LOG)
        if (
            (is_closed and has_enough)
            or (is_beyond_chance and len(each) > _ENOUGH_MACHINES)
            or (is_rising and strength)
        ):
            problem += " The figures here take each row as a unit of its own."
            return draft.doubts.append(Unclear(problem, as_log_of(column), NO_LOG))


def ask_about_last_rows(draft: Draft, ages: Array) -> None:
    """With no status: a code, in any language, that each name has once and at its greatest age."""
    two_codes = [column for column in draft.free() if len(column.distinct) == 2]
    for machine in machine_candidates(draft.free()) if two_codes else ():
        rows = pd.DataFrame({"name": machine.codes[:ROWS_JUDGED], "age": ages})
        last = rows.sort_values("age", kind="stable").groupby("name").tail(1).index
        for column in (column for column in two_codes if column is not machine and len(last) >= 3):
            is_end = column.codes[:ROWS_JUDGED] == (end := column.codes[last[0]])
            if is_end[last].all() and is_end.sum() == len(last):
                repairs = failed_are(column, [column.distinct[1 - end]])
                raise Unclear(
                    f"In {column}, {quoted(column.distinct[end])} marks the last row of each "
                    f"{machine.title}, as in a log.",
                    offer(as_log_of(machine).meaning, unit=machine.option, **repairs),
                    offer("If each row is a unit that failed", event="none", unit="none"),
                )
