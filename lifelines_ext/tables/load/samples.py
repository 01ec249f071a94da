"""What a loader is given, and what it gives back."""

from __future__ import annotations

import contextlib
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from lifelines_ext._types import Array
from lifelines_ext.core.samples.lifetimes import Lifetimes
from lifelines_ext.degradation.lives import Wear
from lifelines_ext.lifetimes.warranty.outlook import Waiting
from lifelines_ext.regression.stress import Stress
from lifelines_ext.repairs.samples import RepairLog
from lifelines_ext.tables.columns.cells import as_text, quoted
from lifelines_ext.tables.columns.column import Column
from lifelines_ext.tables.columns.convert import numbers_in
from lifelines_ext.tables.questions import Unclear

MOST_GROUPS = 200


@dataclass(frozen=True)
class Source:
    """The column of each role, and no other. `notes` collects what is assumed in loading them."""

    roles: dict[str, Column]
    decimal: str | None
    delimiter: str
    as_of: Any
    notes: list[str] = field(default_factory=list)

    def __getitem__(self, role: str) -> Column:
        return self.roles[role]

    def __contains__(self, role: str) -> bool:
        return role in self.roles

    def numbered(self, role: str) -> list[Column]:
        """Such as the columns of "stress 1" and "stress 2"."""
        return [column for name, column in self.roles.items() if name.startswith(f"{role} ")]

    def numbers(self, column: Column, blank: float | None = None) -> Array:
        return numbers_in(column, self.decimal, self.delimiter, self.notes, blank)

    def whole_numbers(self, column: Column, blank: float | None = None) -> Array:
        values = self.numbers(column, blank)
        is_bad = (values < 0) | (values != np.floor(values))
        column.refuse_where(is_bad, "this is not a whole number of units. Correct it.")
        return values

    def groups(self) -> tuple[Array, Array]:
        """Each row's group, and the groups' labels."""
        if "by" not in self:
            return np.zeros(len(next(iter(self.roles.values())).codes), dtype=int), np.array([None])
        group, labels = self["by"].labels()
        if len(labels) > MOST_GROUPS:
            raise ValueError(
                f"`by`: {self['by']} has {len(labels):,} groups; the limit is {MOST_GROUPS}. For more, see "
                "the manual on grouped fits."
            )
        return group, labels

    def causes(self) -> Array | None:
        if "mode" not in self:
            return None
        return np.array([as_text(cell) or None for cell in self["mode"].distinct], object)[self["mode"].codes]


@dataclass(frozen=True)
class Group:
    """One group's data. A repair log has its `log`, and its `sample` is the gaps between failures.

    Readings have their `wear`, and the `sample` and `stresses` have a row for each unit.
    """

    sample: Lifetimes
    modes: Array | None = None
    log: RepairLog | None = None
    stresses: dict[Stress, Array] = field(default_factory=dict)
    cautions: tuple[str, ...] = ()
    wear: Wear | None = None
    reading_name: str = ""
    covariates: pd.DataFrame | None = None
    formula: str | None = None
    waiting: Waiting | None = None


@dataclass(frozen=True)
class Pooled:
    """All the groups as one `sample`, whose rows come from the table's `rows`, so that others can be tested.

    Life may be expected to differ between the `strata`, which are the groups and the levels of stress. If
    several of the table's rows make one life, `units` says which.
    """

    sample: Lifetimes
    rows: Array
    strata: Array
    units: Array | None = None


@dataclass(frozen=True)
class LateStart:
    """A log is silent for too long before its `first` repair, which is a day if it `is_dated`, or an age."""

    first: float
    is_dated: bool
    wear_may_explain: bool


@dataclass(frozen=True)
class Samples:
    """Each group's data under its label; without `by`, under None.

    `status` says in words how failures were told. `time_unit` is the one that the cells themselves fix.
    """

    kind: str
    groups: dict[Any, Group]
    pooled: Pooled | None
    status: str = ""
    time_unit: str | None = None
    doubt: Unclear | None = None
    late_start: LateStart | None = None


@contextlib.contextmanager
def naming_group(label: Any) -> Iterator[None]:
    try:
        yield
    except ValueError as error:
        raise ValueError(error if label is None else f"group {quoted(str(label))}: {error}") from error
