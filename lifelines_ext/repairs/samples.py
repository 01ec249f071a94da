"""A checked log of repairs: when each machine was watched, and when it was repaired."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from lifelines_ext._types import Array


class Watches(NamedTuple):
    """Spans (start, end] of age, in order of machine and age.

    One that `ends_at_repair` is the last of a machine that had no end row.
    """

    machine: Array
    start: Array
    end: Array
    ends_at_repair: Array


class Repairs(NamedTuple):
    """In order of machine and age. `watch` is the number of the watch that each lies in."""

    watch: Array
    age: Array
    weight: Array


class Periods(NamedTuple):
    """For repairs that were only counted: spans (start, end] that fill the watches, and the count in each."""

    watch: Array
    start: Array
    end: Array
    repairs: Array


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
    """Machines go by their place in `names`. With `periods`, each repair stands at the end of its period.

    `retired` marks the machines that will not run again, if there are any.
    """

    names: Array
    watches: Watches
    repairs: Repairs
    periods: Periods | None = None
    retired: Array | None = None

    @property
    def in_service(self) -> Array:
        """Which machines a forecast is for."""
        return np.ones(len(self.names), dtype=bool) if self.retired is None else ~self.retired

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
    def free_repairs(self) -> Array:
        """The repairs' weights, less any one that ends a watch, and so lies there by definition."""
        is_last = np.append(np.diff(self.repairs.watch) > 0, True)[: len(self.repairs.watch)]
        return self.repairs.weight - (is_last & self.watches.ends_at_repair[self.repairs.watch])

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
        unknown, unless the machine was only down for a repair.
        """
        watch, age = self.repairs.watch, self.repairs.age
        is_first = np.diff(watch, prepend=-1) > 0
        is_repaired_at_end = np.bincount(watch, age == self.watches.end[watch], len(self.watches.end)) > 0
        resumes = np.append(False, is_repaired_at_end[:-1] & (np.diff(self.watches.machine) == 0))
        from_new = np.where((self.watches.start == 0) | resumes, self.watches.start, np.nan)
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
        parts = {"watches": self.watches, "repairs": self.repairs, "periods": self.periods}
        retired = {} if self.retired is None else {"retired": self.retired}
        return (
            {"names": self.names} | retired | {name: part._asdict() for name, part in parts.items() if part}
        )

    @classmethod
    def restored(cls, stored: dict[str, Any]) -> RepairLog:
        periods = Periods(**stored["periods"]) if "periods" in stored else None
        return cls(
            stored["names"],
            Watches(**stored["watches"]),
            Repairs(**stored["repairs"]),
            periods,
            stored.get("retired"),
        )
