"""A checked log of repairs: when each machine was watched, and when it was repaired."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from lifelines_ext._types import Array, Column
from lifelines_ext.core.samples import columns
from lifelines_ext.core.samples.ties import merge_close_columns, merge_close_times


class Watches(NamedTuple):
    """Spans (start, end] of age, in order of machine and age. One that `ends_at_repair` had no end row."""

    machine: Array
    start: Array
    end: Array
    ends_at_repair: Array


class Repairs(NamedTuple):
    """In order of machine and age. `watch` is the number of the watch that each lies in."""

    watch: Array
    age: Array
    weight: Array


class Gaps(NamedTuple):
    """The times between repairs.

    `repair` is the number of the one that ends each, or -1 if the watch does.
    """

    watch: Array
    length: Array
    repair: Array

    @property
    def failed(self) -> Array:
        return self.repair >= 0


@dataclass
class RepairLog:
    """Machines go by their place in `names`."""

    names: Array
    watches: Watches
    repairs: Repairs

    @property
    def n_repairs(self) -> float:
        return float(self.repairs.weight.sum())

    @property
    def repaired_machine(self) -> Array:
        return self.watches.machine[self.repairs.watch]

    @property
    def counts(self) -> Array:
        """Each machine's repairs."""
        return np.bincount(self.repaired_machine, self.repairs.weight, len(self.names))

    @property
    def last_ages(self) -> Array:
        """Where each machine's last watch ends."""
        return self.watches.end[np.append(np.diff(self.watches.machine) > 0, True)]

    @property
    def stopped_at_repair(self) -> bool:
        """Whether it is one machine, watched from new to a failure."""
        return (
            len(self.watches.end) == 1 and bool(self.watches.ends_at_repair[0]) and not self.watches.start[0]
        )

    def by_machine(self, values: Array) -> Array:
        """Add up a value of each watch."""
        return np.bincount(self.watches.machine, values, len(self.names))

    def watched(self, ages: Array) -> Array:
        """How many machines were watched at each age."""
        late_starts = np.sort(self.watches.start[self.watches.start > 0])
        begun = len(self.watches.start) - len(late_starts) + np.searchsorted(late_starts, ages)
        return begun - np.searchsorted(np.sort(self.watches.end), ages)

    def gaps(self) -> Gaps:
        """The times between repairs, in order of age within a watch.

        Repairs at one age count as one. After a late start the first gap is left out, as its beginning is
        unknown.
        """
        watch, age = self.repairs.watch, self.repairs.age
        is_first = np.diff(watch, prepend=-1) > 0
        from_new = np.where(self.watches.start == 0, 0.0, np.nan)
        last_renewal = from_new.copy()
        last_renewal[watch] = age
        lengths = np.append(
            age - np.where(is_first, from_new[watch], np.roll(age, 1)), self.watches.end - last_renewal
        )
        watch = np.append(watch, np.arange(len(from_new)))
        kept = np.flatnonzero(lengths > 0)
        kept = kept[np.argsort(watch[kept], kind="stable")]
        return Gaps(watch[kept], lengths[kept], np.where(kept < len(age), kept, -1))

    def notes(self) -> list[str]:
        """What was assumed in reading the rows."""
        unended = int(self.watches.ends_at_repair.sum())
        if not unended or len(self.names) == 1:
            return []
        return [
            f"{unended:,} of the {len(self.names):,} machines have no row for the end of their watch, and "
            "are taken as watched to their last repair. If they ran on after it, the failure rate is "
            "overstated."
        ]

    def stored(self) -> dict[str, Any]:
        return {"names": self.names, "watches": self.watches._asdict(), "repairs": self.repairs._asdict()}

    @classmethod
    def restored(cls, stored: dict[str, Any]) -> RepairLog:
        return cls(stored["names"], Watches(**stored["watches"]), Repairs(**stored["repairs"]))


def _machines(units: Column, length: int) -> tuple[Array, Array]:
    if units is None:
        return np.zeros(length, dtype=int), np.array([None])
    is_plain = isinstance(units, np.ndarray | pd.Series) and units.shape == (length,)
    labels = np.asarray(units) if is_plain else columns.labels("units", units, length)
    if labels.dtype.kind in "iu" and _in_order((labels,)):
        is_first = np.append(True, labels[1:] != labels[:-1])
        return np.cumsum(is_first) - 1, labels[is_first]
    machine, names = pd.factorize(labels, sort=True)
    if (machine < 0).any():
        columns.refuse(
            "units", units, int(machine.argmin()), "is missing", "Name the machine, or drop the row."
        )
    return machine, names


def _in_order(keys: tuple[Array, ...]) -> bool:
    """Whether the rows are sorted by the first key, then the next. Most logs are, and sorting takes long."""
    tied = np.ones(len(keys[0]) - 1, dtype=bool)
    for key in keys:
        if (tied & (key[1:] < key[:-1])).any():
            return False
        tied &= key[1:] == key[:-1]
    return True


def _refuse_first(bad: Array, names: Array, machine: Array, problem: str, *values: Array) -> None:
    if bad.any():
        at = int(bad.argmax())
        name = names[machine[at : at + 1]].tolist()[0]
        which = "The machine" if name is None else f"Machine {name!r}"
        raise ValueError(f"{which} {problem.format(*(each[at] for each in values))}")


def check_repairs(
    ages: Column,
    event_observed: Column = None,
    units: Column = None,
    entry: Column = None,
    weights: Column = None,
) -> RepairLog:
    """Check a row for each repair and for each end of a watch.

    A watch begins at the `entry` of its end row. Rows that each begin at the repair before them, as in a
    counting-process table, make one watch together.
    """
    columns.check_aligned(ages=ages, event_observed=event_observed, units=units, entry=entry, weights=weights)
    age = columns.nonnegative("ages", ages)
    is_repair = columns.indicators("event_observed", event_observed, len(age))
    machine, names = _machines(units, len(age))
    start = np.zeros(len(age)) if entry is None else columns.nonnegative("entry", entry, len(age))
    weight = np.ones(len(age)) if weights is None else columns.nonnegative("weights", weights, len(age))
    age, start = (merge_close_times(age), start) if entry is None else merge_close_columns(age, start)
    if not _in_order(keys := (machine, age, ~is_repair, -start)):
        order = np.lexsort(keys[::-1])
        machine, is_repair = machine[order], is_repair[order]
        age, start, weight = age[order], start[order], weight[order]

    # Each row belongs to the watch that closes next: at an end row, or at the machine's last repair.
    is_machines_last = np.append(np.diff(machine) > 0, True)
    closes = ~is_repair | is_machines_last
    watch = np.cumsum(closes) - closes
    if entry is not None:
        continues = np.append(False, ~closes[:-1] & ((start[1:] == age[:-1]) | (start[1:] == start[:-1])))
        start = np.minimum.reduceat(start, np.flatnonzero(~continues))[np.cumsum(~continues) - 1]
    last = np.flatnonzero(closes)
    watches = Watches(machine[last], start[last], age[last], is_repair[last])

    follows_another = np.append(False, np.diff(watches.machine) == 0)
    previous_end = np.roll(watches.end, 1)
    problem = "has a repair at {:g}, after its watch ended at {:g}. Correct the age, or add a later end row."
    _refuse_first(
        follows_another & watches.ends_at_repair, names, watches.machine, problem, watches.end, previous_end
    )
    problem = "has a watch that ends at {:g}, before it begins at {:g}. Correct one of them."
    _refuse_first(watches.end < watches.start, names, watches.machine, problem, watches.end, watches.start)
    problem = (
        "has two watches that overlap: one ends at {:g}, and the next begins at {:g}. Give a later entry, "
        "or drop one end row."
    )
    _refuse_first(
        follows_another & (watches.start < previous_end),
        names,
        watches.machine,
        problem,
        previous_end,
        watches.start,
    )
    begun = watches.start[watch]
    problem = (
        "has a repair at {:g}, when it was not watched: its next watch begins after {:g}. Correct one of "
        "them."
    )
    _refuse_first(is_repair & (age <= begun) & (begun > 0), names, machine, problem, age, begun)
    if not (watches.end > watches.start).any():
        raise ValueError("No machine was watched for any time: every age is 0, or equal to its entry.")
    kept = np.flatnonzero(is_repair & (weight > 0))
    return RepairLog(names, watches, Repairs(watch[kept], age[kept], weight[kept]))
