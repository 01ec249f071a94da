"""Checked readings of wear."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from lifelines_ext._types import Array, Column
from lifelines_ext.core.samples import columns

DESTRUCTIVE = (
    "Each specimen has one reading, as in a destructive test. That is not handled: a path needs the same "
    "unit "
    "to be read at several ages."
)


@dataclass
class Readings:
    """In order of unit and age, with one value at each. Units go by their place in `names`."""

    names: Array
    unit: Array
    age: Array
    value: Array
    notes: list[str]

    @cached_property
    def first(self) -> Array:
        """The position of each unit's first reading."""
        return np.flatnonzero(np.diff(self.unit, prepend=-1))

    @property
    def last(self) -> Array:
        return np.append(self.first[1:], len(self.unit)) - 1

    @cached_property
    def counts(self) -> Array:
        return self.last - self.first + 1

    @cached_property
    def typical_course(self) -> tuple[float, float]:
        """The medians of the units' first readings, and of their changes from first to last."""
        start, end = self.value[self.first], self.value[self.last]
        return float(np.median(start)), float(np.median(end - start))

    def without(self, left_out: Array) -> Readings:
        kept = ~left_out
        return Readings(self.names, self.unit[kept], self.age[kept], self.value[kept], self.notes)

    def by_unit(self, values: Array) -> Array:
        return np.add.reduceat(values, self.first)

    def named(self, which: Array) -> str:
        """Such as "unit 'A'" or "units 3, 7 and 2 more"."""
        return named_units(self.names[which])


def named_units(names: Array) -> str:
    shown = [repr(int(n) if isinstance(n, float) and n.is_integer() else n) for n in names[:5].tolist()]
    more = f" and {len(names) - 5:,} more" if len(names) > 5 else ""
    return f"unit{'s' * (len(names) > 1)} {', '.join(shown)}{more}"


def _values(readings: Column, length: int) -> Array:
    """Any sign, and NaN for a blank."""
    given = readings.squeeze(axis=1) if isinstance(readings, pd.DataFrame) else readings
    series = given if isinstance(given, pd.Series) else pd.Series(np.asarray(given).ravel())
    if len(series) != length:
        raise ValueError(f"`readings` has {len(series)} values, but `times` has {length}.")
    values = pd.to_numeric(series, errors="coerce").to_numpy(float, na_value=np.nan)
    is_bad = np.isinf(values) | (np.isnan(values) & series.notna().to_numpy())
    if series.dtype.kind in "mM" or is_bad.any():
        at = int(is_bad.argmax())
        columns.refuse(
            "readings", readings, at, f"is {series.iloc[at]!r}", "Give a number, or leave it blank."
        )
    return values


def check_readings(times: Column, readings: Column, units: Column) -> Readings:
    """A blank reading is left out, and a unit's readings at one age are averaged."""
    columns.check_aligned(times=times, readings=readings, units=units)
    age = columns.nonnegative("times", times)
    value = _values(readings, len(age))
    if units is None:
        raise ValueError("`units` must say which unit each reading is of.")
    is_plain = isinstance(units, np.ndarray | pd.Series) and units.shape == age.shape
    labels: Any = np.asarray(units) if is_plain else columns.labels("units", units, len(age))
    unit, names = pd.factorize(labels, sort=True)
    if (unit < 0).any():
        columns.refuse("units", units, int(unit.argmin()), "is missing", "Name the unit, or drop the row.")

    notes, is_read = [], ~np.isnan(value)
    if (unread := np.bincount(unit, is_read, len(names)) == 0).any():
        raise ValueError(
            f"Every reading of {named_units(names[unread])} is blank. Fill one in, or drop the rows."
        )
    if not is_read.all():
        notes.append(f"Blank readings of {named_units(names[np.unique(unit[~is_read])])} were left out.")
    order = np.flatnonzero(is_read)[np.lexsort((age[is_read], unit[is_read]))]
    unit, age, value = unit[order], age[order], value[order]

    starts = np.flatnonzero(np.append(True, (np.diff(unit) > 0) | (np.diff(age) > 0)))
    repeats = np.diff(starts, append=len(unit))
    if (repeats > 1).any():
        notes.append(
            "Readings at one age were averaged, for "
            f"{named_units(names[np.unique(unit[starts][repeats > 1])])}."
        )
    found = Readings(names, unit[starts], age[starts], np.add.reduceat(value, starts) / repeats, notes)
    if (found.counts == 1).all():
        raise ValueError(DESTRUCTIVE)
    return found
