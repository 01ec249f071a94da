"""A row for each reading of wear."""

from __future__ import annotations

import numpy as np
import pandas as pd

from lifelines_ext._types import Array
from lifelines_ext.core.samples.lifetimes import Lifetimes
from lifelines_ext.degradation import lives
from lifelines_ext.degradation.readings import check_readings, named_units
from lifelines_ext.tables.columns.cells import as_text
from lifelines_ext.tables.columns.column import Column
from lifelines_ext.tables.columns.convert import dates_in
from lifelines_ext.tables.load.groups import load_stresses, strata_of
from lifelines_ext.tables.load.samples import Group, Pooled, Samples, Source, naming_group
from lifelines_ext.tables.questions import Unclear
from lifelines_ext.tables.schema import Wear

# A unit with this share of the greatest allowance for wear passes for new.
_NEARLY_NEW = 0.8


def _clock(source: Source) -> Column:
    return source["duration" if "duration" in source else "end"]


def _since_first(times: Array, unit: Array) -> Array:
    return times - pd.Series(times).groupby(unit).transform("min").to_numpy()


def _ages(source: Source, schema: Wear, unit: Array) -> Array:
    (column := _clock(source)).refuse_blanks()
    if schema.calendar_years:
        ages = _since_first(source.numbers(column), unit)
        source.notes.append(f"{column} holds calendar years, so ages count from each unit's first reading.")
    elif "duration" in source:
        ages = source.numbers(column)
    elif "start" in source:
        source["start"].refuse_blanks()
        ages = np.subtract(*dates_in([column, source["start"]], schema.date_order, source.notes))
    else:
        ages = _since_first(dates_in([column], schema.date_order, source.notes)[0], unit)
        source.notes.append(
            "Ages count from each unit's first reading. If it was older by then, give `start`."
        )
    column.refuse_where(ages < 0, "the age is negative. Correct it, or delete the row.")
    if schema.from_first and schema.has_own_origin:
        source.notes.append("Ages count from each unit's first reading.")
        return _since_first(ages, unit)
    return ages


def _unit_names(source: Source, group: Array) -> tuple[Array, Array]:
    """A name that is read at one age under two levels of stress is that of two units."""
    codes, names = source["unit"].labels() if "unit" in source else (np.zeros_like(group), np.array([1]))
    stresses = source.numbered("stress")
    rows = pd.DataFrame(np.column_stack([group, codes, _clock(source).codes, *(c.codes for c in stresses)]))
    if not rows.drop_duplicates().duplicated([0, 1, 2]).any():
        return codes, names
    levels = zip(*(map(as_text, c.distinct[c.codes]) for c in stresses), strict=True)
    full = [f"{name} at {', '.join(level)}" for name, level in zip(names[codes], levels, strict=True)]
    return pd.factorize(np.array(full, dtype=object))


def _doubt_worn_starts(first_readings: Array, schema: Wear) -> Unclear | None:
    allowance = np.abs(first_readings - schema.threshold)
    if not len(allowance) or allowance.min() >= _NEARLY_NEW * allowance.max():
        return None
    return Unclear(
        f"With `from_first`, each unit is taken as new at its first reading, but those run from "
        f"{first_readings.min():g} to {first_readings.max():g}. If some were already worn, life looks too "
        "short."
    )


def load_wear(source: Source, schema: Wear) -> Samples:
    group, labels = source.groups()
    codes, names = _unit_names(source, group)
    # The numbers of units often start again in each group.
    unit = pd.MultiIndex.from_arrays([group, codes]).factorize()[0]
    first_row = np.unique(unit, return_index=True)[1][unit]
    for column in source.numbered("stress"):
        changes = column.codes != column.codes[first_row]
        column.refuse_where(
            changes,
            f"the stress of {named_units(names[codes[changes][:1]])} changes, which is not handled. If it "
            "was meant to be constant, give its set point.",
        )
    ages, values = _ages(source, schema, unit), source.numbers(source["reading"], blank=np.nan)
    stresses, groups, unit_rows = load_stresses(source, schema), {}, []
    for number, label in enumerate(labels):
        rows = np.flatnonzero(group == number)
        with naming_group(label):
            readings = check_readings(ages[rows], values[rows], names[codes[rows]])
            wear = lives.Wear(readings, schema.threshold, schema.path or "auto")
        row_of = dict(zip(names[codes[rows]], rows, strict=True))
        unit_rows.append(own := np.array([row_of[name] for name in wear.readings.names]))
        groups[label] = Group(
            Lifetimes(wear.life, wear.failed),
            stresses={stress: each[own] for stress, each in stresses.items()},
            wear=wear,
            reading_name=source["reading"].name or "Reading",
        )
    rows, samples = np.concatenate(unit_rows), [each.sample for each in groups.values()]
    sample = Lifetimes(
        np.concatenate([s.time for s in samples]), np.concatenate([s.observed for s in samples])
    )
    doubt = (
        _doubt_worn_starts(values[(ages == 0) & np.isfinite(values)], schema) if schema.from_first else None
    )
    return Samples(
        schema.kind, groups, Pooled(sample, rows, strata_of(group, stresses)[rows], unit), doubt=doubt
    )
