"""In a log: which column may name the machines, and which may give the type of each job."""

from __future__ import annotations

import itertools

import numpy as np

from lifelines_ext.tables.columns.column import Column, Columns
from lifelines_ext.tables.questions import Offer, offer
from lifelines_ext.tables.suggest import vocabulary
from lifelines_ext.tables.suggest.codes import failure_offers, holds_statuses, is_planned, is_retirement
from lifelines_ext.tables.suggest.status import holds_planned_work
from lifelines_ext.tables.suggest.traits import (
    could_name_machines,
    holds_codes,
    is_fixed_within,
    is_free_text,
    is_named_as_age,
    named,
    narrowed,
)
from lifelines_ext.tables.suggest.vocabulary import WHOLE


def machine_candidates(columns: Columns) -> list[Column]:
    found = [
        column
        for column in filter(could_name_machines, columns)
        if not (
            holds_statuses(column)
            or is_named_as_age(column)
            or named(column, vocabulary.WEIGHTS, vocabulary.COST)
        )
    ]
    return narrowed(found, lambda column: not named(column, vocabulary.MACHINE))


def as_log_of(machine: Column) -> Offer:
    return offer(f"If it is a log of repairs to each {machine.title}", unit=machine.option)


def surely_types_jobs(column: Column) -> bool:
    return holds_planned_work(column) or named(column, vocabulary.JOB_TYPE) == WHOLE


def job_types(columns: Columns, machine: Column | None) -> list[Column]:
    """Words for planned work, or a few codes that change within a machine. The likeliest is first."""

    def has_few(column: Column) -> bool:
        is_coded = holds_codes(column, 4) or (surely_types_jobs(column) and 1 < len(column.distinct) <= 4)
        return is_coded and not (holds_statuses(column) or (machine and is_fixed_within(column, machine)))

    return sorted(
        (column for column in columns if holds_planned_work(column) or has_few(column)),
        key=lambda c: (
            is_free_text(c),
            not holds_planned_work(c),
            not named(c, vocabulary.JOB_TYPE),
            c.is_numeric,
        ),
    )


def job_offers(column: Column, others: Columns = ()) -> list[Offer]:
    """The commonest type first. One that another column always describes as planned is no failure."""
    codes = column.codes
    for other in filter(holds_planned_work, others):
        is_failure = ~np.array(list(map(is_planned, other.spellings)))[other.codes]
        codes = column.codes[is_failure] if other is not column and is_failure.any() else codes
    kept, counts = np.unique(codes, return_counts=True)
    jobs = [at for at in kept[np.argsort(-counts, kind="stable")] if not is_retirement(column.spellings[at])]
    return failure_offers(column, column.distinct[jobs or kept])


def _dated_log_offer(date: Column, machine: Column | None, others: Columns) -> Offer:
    whose = f"each {machine.title}" if machine else "one machine"
    starts = [
        column
        for column in others
        if machine
        and column.holds_dates
        and is_fixed_within(column, machine)
        and (column.values <= date.values).all()
    ]
    options = {"unit": machine.option if machine else "none", "end": date.option}
    options |= {"start": starts[0].option} if starts else {}
    return Offer(f"If it is a log of repairs to {whose}, dated by {date.title}", options)


def dated_log_offers(columns: Columns) -> list[Offer]:
    """For a table with dates and no age. With no column that is named for machines, it may be of one."""
    if not (dates := [column for column in columns if column.holds_dates]):
        return []
    machines = [
        column
        for column in machine_candidates(columns)
        if named(column, vocabulary.MACHINE)
        or not (is_free_text(column) or surely_types_jobs(column) or named(column, vocabulary.COMPONENT))
    ]
    machines.sort(key=lambda column: (len(column.distinct) > len(column.codes) / 2, -len(column.distinct)))
    may_be_one = len(dates) == 1 and not any(named(column, vocabulary.MACHINE) for column in machines)
    return [
        _dated_log_offer(date, machine, [column for column in columns if column not in (date, machine)])
        for date, machine in itertools.product(dates[:2], [*machines[:2], *[None] * may_be_one])
        if not (machine and is_fixed_within(date, machine))
    ]
