"""Logs of repairs: from each machine's running age to the gaps between its failures."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy import stats

from lifelines_ext._types import Array
from lifelines_ext.cli.reading.grid import SheetColumn, quoted
from lifelines_ext.cli.reading.vocabulary import MACHINE
from lifelines_ext.repairs.trend import gap_trend


class Gaps(NamedTuple):
    """`rows` are the log's rows that end each gap."""

    rows: Array
    lengths: Array
    failed: Array


def _by_machine(machine: Array, order: Array) -> list[Array]:
    rows = np.lexsort((order, machine))
    return np.split(rows, np.flatnonzero(np.diff(machine[rows])) + 1)


def gaps_of(
    machine: Array,
    start: Array,
    end: Array,
    failed: Array,
    as_of: float,
    column: SheetColumn,
    notes: list[str],
) -> Gaps:
    """`start` is NaN where the log does not tell it: the clock then starts at the machine's first row."""
    parts, repeated = [], 0
    for rows in _by_machine(machine, 2 * stats.rankdata(end, "dense") + ~failed):
        if (early := ~failed[rows] & (end[rows] < end[rows[-1]])).any():
            column.refuse(
                rows[early.argmax()],
                "this row is no failure, yet the unit's log goes on. Delete it if nothing was renewed; if "
                "the unit was, give it a new name from there on.",
            )
        began = np.fmax(start[rows], np.append(np.nan, end[rows[:-1]]))
        gaps = Gaps(
            np.append(rows, rows[-1]),
            np.append(end[rows] - began, as_of - end[rows[-1]]),
            np.append(failed[rows], False),
        )
        kept = gaps.lengths > 0
        kept[-1] &= failed[rows[-1]]
        repeated += int(((gaps.lengths == 0) & gaps.failed).sum())
        parts.append([values[kept] for values in gaps])
    if repeated:
        notes.append(f"Repairs at the same age as the one before count as one with it ({repeated} of them).")
    if np.isnan(start).any():
        notes.append("With no --start, each unit's first row only starts its clock.")
    return Gaps(*map(np.concatenate, zip(*parts, strict=True)))


def trend_caution(machine: Array, lengths: Array, failed: Array) -> list[str]:
    """Each machine's gaps must be in the order in which they came."""
    score, p_value = gap_trend(
        [lengths[rows][failed[rows]] for rows in _by_machine(machine, np.arange(len(machine)))]
    )
    if p_value >= 0.05:
        return []
    return [
        f"There is a trend: the gaps between a unit's failures grow {'shorter' if score < 0 else 'longer'} "
        f"(p = {p_value:.2g}). Repairs do not make it as good as new, which these figures assume."
    ]


def repeat_caution(unused: Sequence[SheetColumn], ages: Array) -> list[str]:
    """Warn of what looks like a log read as separate units."""
    for column in (
        column for column in unused if MACHINE.strength(column.name) and len(column.distinct) < len(ages)
    ):
        rises = np.concatenate(
            [np.diff(ages[rows]) for rows in _by_machine(column.codes, np.arange(len(ages)))]
        )
        if (rises >= 0).all() and rises.any():
            return [
                f"The units in {column} repeat, with rising ages, yet each row was taken as a unit of its "
                f"own. If this is a log of repairs, give --unit {quoted(column.name)}."
            ]
    return []
