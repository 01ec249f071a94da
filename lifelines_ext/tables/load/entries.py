"""When the records begin: at one age, on one date, or on each row's own date."""

from __future__ import annotations

import numpy as np
import pandas as pd

from lifelines_ext._types import Array
from lifelines_ext.repairs.silence import long_silence
from lifelines_ext.tables.columns.convert import dates_in, zone_of
from lifelines_ext.tables.columns.dates import as_of_day, spelled
from lifelines_ext.tables.load.samples import LateStart, Source
from lifelines_ext.tables.schema import Rows

_TOO_EARLY = "this is not after `entry`, when the records begin. Give an earlier `entry`, or delete the row."


def has_entry_ages(source: Source) -> bool:
    return "entry" in source and not source["entry"].holds_dates


def entry_days(source: Source, schema: Rows) -> Array | None:
    """For each row, the day on which its records begin; None if `entry` is not in dates."""
    is_one_date = isinstance(schema.entry_at, str)
    if not is_one_date and ("entry" not in source or has_entry_ages(source)):
        return None
    if "end" not in source:
        raise ValueError(
            "`entry` is in dates, but the ages are not. Give the age at which the records begin, or name "
            "dates with `start` and `end`."
        )
    if is_one_date:
        day = as_of_day(schema.entry_at, schema.date_order, zone_of(source["end"]), "entry")
        source.notes.append(f"The records begin on {spelled(day)}. A later unit is watched from its start.")
        return np.full(len(source["end"].codes), day)
    days = dates_in([source["entry"], source["end"]], schema.date_order, source.notes)[0]
    source["entry"].refuse_where(np.isnan(days), "the cell is empty. Give the date when its records begin.")
    return days


def _one_age(source: Source, schema: Rows) -> float | None:
    if schema.entry_at is None or isinstance(schema.entry_at, str):
        return None
    source.notes.append(f"Every unit is watched from the age {schema.entry_at:,.15g}.")
    return schema.entry_at


def _clock_role(source: Source) -> str:
    return "end" if "end" in source else "duration"


def entries_of_lives(source: Source, schema: Rows, start: Array, end: Array, failed: Array) -> Array | None:
    """Each row's age at entry, from its own `start`."""
    if has_entry_ages(source):
        return source.numbers(source["entry"])
    if (days := entry_days(source, schema)) is not None:
        # A date names a whole day, so a failure on that day was seen.
        entry = np.maximum(days - (failed & (end == days)) - start, 0.0)
    elif (age := _one_age(source, schema)) is not None:
        entry = np.full(len(end), age)
    else:
        return None
    is_early = (end - start < entry) | (failed & (end - start == entry) & (entry > 0))
    source[_clock_role(source)].refuse_where(is_early & ("upper" not in source), _TOO_EARLY)
    return entry


def _ages_on(days: Array | float, rows: pd.DataFrame) -> pd.Series:
    """For each of a dated log's rows, its machine's age on that day. Downtime does not count."""
    run = rows["age"] - rows.groupby("machine")["age"].shift(fill_value=0.0)
    reached = rows["age"] - np.clip(rows["day"] - days, 0.0, run)
    return reached.where(rows["day"] - run < days, 0.0).groupby(rows["machine"]).transform("max")


def first_watched(source: Source, schema: Rows, rows: pd.DataFrame, failed: pd.Series) -> pd.Series | None:
    """For each of a log's rows, its machine's age when the records begin, if a value or a date says so."""
    if (days := entry_days(source, schema)) is None:
        age = _one_age(source, schema)
        return None if age is None else pd.Series(age, rows.index, dtype=float)
    own = pd.Series(days[rows["row"]], rows.index)
    if (differs := own != own.groupby(rows["machine"]).transform("first")).any():
        source["entry"].refuse(
            rows["row"][differs].iloc[0], "the machine's other rows have another date. Give them all one."
        )
    # A date names a whole day, so a repair on that day was seen.
    own -= (failed & (rows["day"] == own)).groupby(rows["machine"]).transform("any")
    if (is_early := failed & (rows["day"] < own)).any():
        source["end"].refuse(rows["row"][is_early].iloc[0], _TOO_EARLY)
    return _ages_on(own.to_numpy(), rows)


def watched_since(source: Source, rows: pd.DataFrame, failed: pd.Series) -> pd.DataFrame:
    """A log's repairs and ends, with no watch that begins before the age `since`."""
    is_early = (rows["age"] < rows["since"]) | (failed & (rows["age"] == rows["since"]) & (rows["since"] > 0))
    if is_early.any():
        source[_clock_role(source)].refuse(rows["row"][is_early].iloc[0], _TOO_EARLY)
    return rows.assign(entry=np.maximum(rows["entry"], rows["since"]))


def late_start(rows: pd.DataFrame, failed: pd.Series) -> LateStart | None:
    """Of a log's rows in order, all taken as watched from new: whether its records seem to begin late."""
    is_dated = "day" in rows
    failed = (
        failed & (rows["weight"] > 0) & ~rows.assign(failed=failed).duplicated(["machine", "age", "failed"])
    )
    if not failed.any():
        return None
    first = float(rows["day" if is_dated else "age"][failed].min())
    cut = _ages_on(first, rows) if is_dated else pd.Series(first, rows.index)
    last_age = rows.groupby("machine")["age"].transform("max")
    columns = (each[failed].to_numpy() for each in (rows["machine"], rows["age"], last_age, cut))
    machine, age, last, cuts = columns
    silence = long_silence(machine, age, last, cuts, is_own=not is_dated)
    return silence and LateStart(first, is_dated, silence.wear_may_explain)
