"""A row for each repair, and for each start and end of a machine's watch."""

from __future__ import annotations

import re
from dataclasses import replace

import numpy as np
import pandas as pd

from lifelines_ext._types import Array
from lifelines_ext.core.samples.lifetimes import Lifetimes, check_rows
from lifelines_ext.counts.samples import check_count_rows
from lifelines_ext.repairs.rows import check_repairs
from lifelines_ext.tables.columns.cells import Cell, as_text, quoted
from lifelines_ext.tables.columns.column import Column
from lifelines_ext.tables.columns.convert import as_periods, dates_in
from lifelines_ext.tables.load.entries import first_watched, has_entry_ages, late_start, watched_since
from lifelines_ext.tables.load.periods import ages_of_periods
from lifelines_ext.tables.load.rows import Timed, checked, last_day, timed_rows
from lifelines_ext.tables.load.samples import Group, Pooled, Samples, Source, naming_group
from lifelines_ext.tables.load.statuses import FAILED, INTERVAL, LEFT, MANY_ENDS, PLANNED, RETIRED, STARTS
from lifelines_ext.tables.schema import Log

# The kinds of row, in the order that they take at one age.
_FAILURE, _PASSED_OVER, _END, _START = range(4)
_MOST_MACHINES = 2_000_000


def _in_order(rows: pd.DataFrame) -> pd.DataFrame:
    """By machine and time. A machine's first Start goes before all else at that time."""
    opens = (rows["kind"] == _START) & (rows["age"] == rows.groupby("machine")["age"].transform("min"))
    return rows.iloc[np.lexsort((rows["kind"], ~opens, rows["age"], rows["machine"]))]


def _ages_from_gaps(rows: pd.DataFrame) -> pd.DataFrame:
    """Of rows in the table's order. An end that no Start follows only splits the watch, unless it is last."""
    by_machine = rows.groupby("machine")
    following = by_machine["kind"].shift(-1)
    splits = (rows["kind"] == _END) & following.notna() & (following != _START)
    return rows.assign(age=by_machine["age"].cumsum(), kind=rows["kind"].mask(splits, _PASSED_OVER))


def _entries(rows: pd.DataFrame, source: Source) -> pd.Series:
    """A row's own entry, or else the age of the Start row before it. The two must not disagree."""
    machine, entry = rows["machine"].to_numpy(), rows["entry"]
    started = rows["age"].where(rows["kind"] == _START).groupby(machine).ffill()
    is_first = rows["kind"].groupby(machine).shift() == _START
    disagrees = (entry > 0) & (rows["kind"] != _START) & ((entry < started) | (is_first & (entry > started)))
    if "entry" in source and disagrees.any():
        at = disagrees.argmax()
        source["entry"].refuse(
            rows["row"].iloc[at],
            f"the Start row before it says that the watch began at {started.iloc[at]:g}. Correct one.",
        )
    return entry.where(entry > 0, started.fillna(0.0))


def _ages_from_dates(rows: pd.DataFrame, as_of: float, notes: list[str]) -> pd.DataFrame:
    """A machine ages from each row's start, or else from the row before, so that downtime does not count."""
    last = rows.groupby("machine").tail(1)
    if as_of < np.inf:
        running = last[last["kind"] != _END]
        rows = _in_order(
            pd.concat([rows, running.assign(kind=_END, age=np.maximum(as_of, running["age"]), began=np.nan)])
        )
    began = np.fmax(rows["began"], rows.groupby("machine")["age"].shift())
    starts_clock = began.isna() & (rows["kind"] != _START)
    if (starts_clock & (rows["kind"] == _FAILURE)).any():
        notes.append("With no start dates, each unit's first row only starts its clock.")
    if (rows["began"] > rows.groupby("machine")["age"].shift()).any():
        notes.append("A machine does not age between one row's end and the next one's start.")
    ages = (rows["age"] - began).fillna(0).groupby(rows["machine"]).cumsum()
    is_at_start = (ages == 0) & (rows["kind"] == _FAILURE)
    if on_first_day := (is_at_start & ~starts_clock).sum():
        notes.append(f"Left out the repairs at age 0 ({on_first_day:,} of them).")
    return rows.assign(age=ages, day=rows["age"], kind=rows["kind"].mask(is_at_start, _PASSED_OVER))


def _with_many_ends(source: Source, rows: pd.DataFrame, stands_for_many: Array) -> pd.DataFrame:
    """Repeat each MEnd row for all the machines that it stands for."""
    if (counts := source.roles.get("machines") or source.roles.get("weights")) is None:
        raise ValueError(
            "MEnd rows stand for many machines. Name the column that says how many with `weights`."
        )
    copies = np.ones(len(rows), dtype=int)
    copies[stands_for_many] = source.whole_numbers(counts.take(stands_for_many))
    if copies.sum() > _MOST_MACHINES:
        raise ValueError(
            f"In {counts}, the MEnd rows must stand for 0 to {_MOST_MACHINES:,} machines in all."
        )
    source.notes.append(f"Each MEnd row stands for as many machines without a repair as {counts} says.")
    rows = rows.loc[rows.index.repeat(copies)]
    numbers = " #" + (rows.groupby(level=0).cumcount() + 1).astype(str)
    names = rows["name"].astype(str) + numbers.where(stands_for_many[rows.index], "")
    return rows.assign(name=names).reset_index(drop=True)


def _table_rows(source: Source, timed: Timed) -> pd.DataFrame:
    """In the table's order, each with its machine and its kind."""
    start, end, meanings, _ = timed
    if np.isin(meanings, [LEFT, INTERVAL]).any():
        raise ValueError("`unit` takes a row for each repair at a known age, and no inspections.")
    ages = np.nan_to_num(end - start) if "end" in source else end
    entry = source.numbers(source["entry"]) if has_entry_ages(source) else np.zeros(len(ages))
    # Unlike a life, a second repair at one age may have a row of no length.
    sample = checked(
        source, check_rows, ages, event_observed=meanings == FAILED, entry=np.where(entry == ages, 0.0, entry)
    )
    group = source.groups()[0]
    codes, names = source["unit"].labels() if "unit" in source else (np.zeros_like(group), np.array([""]))
    names = names if len(set(map(type, names))) == 1 else np.array(list(map(str, names)), dtype=object)
    kinds = [meanings == FAILED, meanings == PLANNED, meanings == STARTS], [_FAILURE, _PASSED_OVER, _START]
    rows = pd.DataFrame({"row": np.arange(len(ages)), "group": group, "name": names[codes]}).assign(
        age=end,
        began=start,
        kind=np.select(*kinds, _END),
        weight=sample.case_weights,
        entry=entry,
        retires=meanings == RETIRED,
    )
    if planned := (meanings == PLANNED).sum():
        source.notes.append(
            f"Rows that are no failure ({planned:,} of them) only show that the machine was watched."
        )
    if (meanings == MANY_ENDS).any():
        rows = _with_many_ends(source, rows, meanings == MANY_ENDS)
    return rows.assign(machine=pd.factorize(rows["name"])[0] * (group.max() + 1) + rows["group"])


def _with_true_retirements(source: Source, schema: Log, rows: pd.DataFrame) -> pd.DataFrame:
    """If a machine fails again, what was scrapped was only a part."""
    place = pd.Series(np.arange(len(rows)), rows.index) if schema.gaps else rows["age"]
    last_repair = place.where(rows["kind"] == _FAILURE).groupby(rows["machine"]).transform("max")
    if (runs_on := rows["retires"] & (place < last_repair)).any():
        source.notes.append(
            f"Rows that would retire a machine which was repaired later ({runs_on.sum():,} of them) only "
            "show that it was watched."
        )
    retires = rows["retires"] & ~runs_on
    ended = place.where(retires).groupby(rows["machine"]).transform("min")
    if (is_after := place > ended).any():
        source.notes.append(f"Left out the rows after a machine was retired ({is_after.sum():,} of them).")
    return rows.assign(retires=ended.notna(), kind=rows["kind"].mask(runs_on, _PASSED_OVER))[~is_after]


def _with_running_ages(source: Source, schema: Log, rows: pd.DataFrame) -> pd.DataFrame:
    if "order" in source:  # gaps are added up in order, and an export may begin with the newest
        source["order"].refuse_blanks()
        days = dates_in([source["order"]], schema.date_order, [])[0][rows["row"]]
        if (np.diff(days) < 0).any():
            rows = rows.iloc[np.argsort(days, kind="stable")]
            source.notes.append(f"The rows were put in the order of {source['order']}.")
    if rows["retires"].any():
        rows = _with_true_retirements(source, schema, rows)
    rows = _in_order(_ages_from_gaps(rows) if schema.gaps else rows)
    if "end" not in source:
        return rows
    if schema.grouped:
        return ages_of_periods(source, rows)
    return _ages_from_dates(rows.reset_index(drop=True), last_day(source, schema), source.notes)


def _repairs_and_ends(source: Source, rows: pd.DataFrame) -> pd.DataFrame:
    """A row for each repair and each end of a watch, whose `entry` is the age at which the watch began."""
    kind = rows["kind"].to_numpy().copy()
    is_last = np.append(np.diff(rows["machine"]) != 0, True)
    if (unended := is_last & (kind == _START)).any():
        source.roles.get("unit", source["event"]).refuse(
            rows["row"].iloc[unended.argmax()], "this watch starts but never ends. Add an End row."
        )
    kind[is_last & (kind == _PASSED_OVER)] = _END
    # Among start and stop rows, planned work stays as a repair that counts for nothing, to leave no hole.
    machine = rows["machine"]
    has_runs = machine.isin(machine[rows["entry"] > 0]) & ~machine.isin(machine[kind == _START])
    fills = (kind == _PASSED_OVER) & has_runs.to_numpy()
    kind[fills] = _FAILURE
    rows = rows.assign(kind=kind, entry=_entries(rows, source), weight=rows["weight"].mask(fills, 0.0))
    is_repeated_end = (kind == _END) & rows.duplicated(["machine", "age", "kind", "entry"])
    return rows[np.isin(kind, [_FAILURE, _END]) & ~is_repeated_end]


def plain_name(name: Cell) -> str:
    """One spelling for P-101, p-101 and P101."""
    return re.sub(r"[\W_]", "", as_text(name).casefold())


def _spelling_cautions(column: Column) -> list[str]:
    names = pd.Series(column.labels()[1]).astype(str)
    spellings = names.map(plain_name)
    alike = names[spellings.duplicated(keep=False)].groupby(spellings).agg(list)
    return [
        f"{', '.join(map(quoted, each[:-1]))} and {quoted(each[-1])} were counted as {len(each)} machines, "
        "but may be one. If so, spell them alike."
        for each in alike[:5]
    ]


def _group(source: Source, schema: Log, rows: pd.DataFrame, cautions: list[str]) -> Group:
    is_repair = rows["kind"] == _FAILURE
    names = rows["name"] if "unit" in source or rows["name"].nunique() > 1 else None
    log = check_repairs(rows["age"], is_repair, names, rows["entry"], rows["weight"], grouped=schema.grouped)
    if rows["retires"].any():
        log.retired = pd.Index(log.names).isin(rows["name"][rows["retires"]]) | (names is None)
        cautions = [
            *cautions,
            f"The forecast leaves out the machines that were retired ({log.retired.sum():,} of "
            f"{len(log.names):,}).",
        ]
    gaps = log.gaps()
    if (causes := source.causes()) is not None:
        repairs = rows[is_repair & (rows["weight"] > 0)].sort_values(["name", "age"], kind="stable")
        causes = np.array([*causes[repairs["row"]], None], dtype=object)[gaps.repair]
    return Group(Lifetimes(gaps.length, gaps.failed), causes, log, cautions=tuple(cautions))


def _by_machine(rows: pd.DataFrame, units: Array) -> Pooled | None:
    """A row for each machine: its repairs, and those that the fleet's mean curve gives for its watch."""
    repairs = rows["weight"].where(rows["kind"] == _FAILURE, 0.0)
    summaries = {"row": "first", "group": "first", "entry": "min", "age": "max", "repairs": "sum"}
    each = rows.assign(repairs=repairs).groupby("machine").agg(summaries)
    ages = rows["age"].to_numpy()
    watched = np.searchsorted(np.sort(each["entry"]), ages) - np.searchsorted(np.sort(each["age"]), ages)
    order = np.argsort(ages)
    mean = np.append(0.0, (repairs.to_numpy() / np.maximum(watched, 1))[order].cumsum())
    at_entry, at_end = (mean[np.searchsorted(ages[order], each[name], "right")] for name in ("entry", "age"))
    each = each.assign(expected=at_end - at_entry)[at_end > at_entry]
    if len(each) < 4:
        return None
    counts = check_count_rows(each["repairs"].round(), exposure=each["expected"])
    return Pooled(counts, each["row"].to_numpy(), each["group"].to_numpy(), units)


def load_log(source: Source, schema: Log) -> Samples:
    if schema.grouped:
        dated = {role: as_periods(source[role]) for role in ("start", "end") if role in source}
        source = replace(source, roles=source.roles | dated)
    timed = timed_rows(source, schema)
    rows, late = _with_running_ages(source, schema, _table_rows(source, timed)), None
    if (since := first_watched(source, schema, rows, rows["kind"] == _FAILURE)) is not None:
        rows = _repairs_and_ends(source, rows.assign(since=since))
        rows = watched_since(source, rows, rows["kind"] == _FAILURE)
    else:
        if not (schema.gaps or schema.grouped or "entry" in source or (rows["kind"] == _START).any()):
            late = late_start(rows, rows["kind"] == _FAILURE)
        rows = _repairs_and_ends(source, rows)
    if schema.gaps:
        source.notes.append("Each row holds the time since its machine's row before.")
    if schema.grouped:
        source.notes.append("Each row counts the repairs in a period that ends with it.")
    groups, cautions = {}, _spelling_cautions(source["unit"]) if "unit" in source else []
    for number, label in enumerate(source.groups()[1]):
        with naming_group(label):
            groups[label] = _group(source, schema, rows[rows["group"] == number], cautions)
    pooled = _by_machine(rows, source["unit"].codes) if "unit" in source else None
    return Samples(
        schema.kind,
        groups,
        pooled,
        "" if schema.grouped and not schema.event else timed.status,
        late_start=late,
    )
