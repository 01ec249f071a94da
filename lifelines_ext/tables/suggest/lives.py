"""A table with a row for each unit, or for each period of counts."""

from __future__ import annotations

import re

import pandas as pd

from lifelines_ext.core.samples.words import key
from lifelines_ext.report.units import unit_in
from lifelines_ext.tables.columns.cells import quoted
from lifelines_ext.tables.columns.column import Column, listed
from lifelines_ext.tables.columns.numerals import code_of
from lifelines_ext.tables.questions import Unclear, offer
from lifelines_ext.tables.schema import Counts, Lives, LivesUnderStress, Schema, Status
from lifelines_ext.tables.suggest import vocabulary
from lifelines_ext.tables.suggest.ages import likeliest_ages, pick_duration, take_bounds_or_dates
from lifelines_ext.tables.suggest.codes import failures_in, holds_statuses, settled_status
from lifelines_ext.tables.suggest.draft import Draft, each_as, refuse_other_options
from lifelines_ext.tables.suggest.status import named_as_status, pick_status
from lifelines_ext.tables.suggest.stresses import stresses_of
from lifelines_ext.tables.suggest.traits import (
    could_be_entry,
    holds_quantities,
    is_identifier,
    is_named_as_age,
    labels_rows,
    named,
    narrowed,
)
from lifelines_ext.tables.suggest.vocabulary import PART, WHOLE, Names


def _suits_entry(draft: Draft, column: Column) -> bool:
    """Under a whole heading, an entry after the exit is a bad cell to report."""
    age = draft.get("upper") or draft.get("duration")
    is_late = age and named(column, vocabulary.ENTRY) != WHOLE and (column.values > age.values).any()
    has_own_unit = age and len({unit_in(age.name), unit_in(column.name)} - {None}) > 1
    return not (is_late or has_own_unit or is_identifier(column) or labels_rows(column))


def pick_by_name(draft: Draft, role: str, names: Names) -> bool:
    """For a column that a table can do without. Gives whether the role is now settled."""
    found = [column for column in draft.free() if named(column, names) and column.is_numeric]
    found = [column for column in found if role != "entry" or _suits_entry(draft, column)]
    found = narrowed(
        found, lambda column: column.numbers_the_rows, lambda column: named(column, names) != WHOLE
    )
    if not found or not draft.is_open(role):
        return not draft.is_open(role)
    strength = named(found[0], names)
    if role == "weights" and not vocabulary.PIECES.issuperset(
        key(re.sub(r"[^(\[]*", "", found[0].name, count=1)).split()
    ):
        strength = PART  # a number of units is not in hertz or kilograms
    if draft.is_pinned and (strength != WHOLE or len(found) > 1):
        draft.ask_whether(role, found[0])
        return True
    # A running number is seldom an amount, whatever its heading.
    strength -= strength == WHOLE and found[0].numbers_the_rows and role != "exposure"
    draft.take(
        role,
        draft.only_one(role, found),
        strength,
        others=[offer(f"If {found[0].title} is not", **{role: "none"})],
    )
    return True


def _may_be_weights(draft: Draft, column: Column) -> bool:
    age = draft.get("duration")
    if named(column, vocabulary.DOUBTFUL_WEIGHTS):
        return column.is_whole or not (age and could_be_entry(column.values, age.values))
    if draft.options.counts or not column.is_whole or labels_rows(column):
        return False
    if holds_statuses(column) and not (column.name and column.numbers.max() > 2):
        return False
    if not column.name:  # two values may be groups, and so may a column in front
        return len(column.distinct) > 2 and column.number > 1 and column.numbers.min() >= 1
    is_named = named(column, vocabulary.LIKE_COUNTS) and not is_identifier(column)
    return bool(is_named) or key(column.name).startswith(("number of", "no of", "nr of"))


def pick_weights_and_entry(draft: Draft) -> None:
    numeric = [column for column in draft.free() if column.is_numeric and not column.numbers_the_rows]
    if not pick_by_name(draft, "weights", vocabulary.WEIGHTS):
        for column in [column for column in numeric if _may_be_weights(draft, column)][:1]:
            draft.ask_whether("weights", column)
    if not draft.options.counts and not pick_by_name(draft, "entry", vocabulary.ENTRY):
        for column in (column for column in numeric if named(column, vocabulary.ENTRY) == WHOLE):
            problem = f"{column} is named as the age at entry, but does not suit the ages, and was not used."
            draft.doubts.append(Unclear(problem, offer("If all were watched from new", entry="none")))
        for column in [c for c in numeric if named(c, vocabulary.DOUBTFUL_ENTRY) and not labels_rows(c)][:1]:
            draft.ask_whether("entry", column)


def _ask_about_ages_of_survivors(draft: Draft) -> None:
    """Deleting the rows with no age would delete the survivors."""
    age, event = draft.get("duration"), draft.get("event")
    if not age or not event or draft.get("upper") or age.is_blank.sum() < 2:
        return
    failed = failures_in(event, draft.options.failed)
    if not age.is_blank[failed].any() and age.is_blank[~failed].mean() > 0.5:
        others = [c for c in draft.free() if holds_quantities(c) and not named(c, vocabulary.MACHINE)]
        raise Unclear(
            f"Only the failures have a value in {age}. Give each survivor its age so far, or use another "
            "column. Do not delete the survivors, as life would look too short.",
            *each_as("duration", likeliest_ages(others)),
        )


def _doubt_whole_sampling_weights(draft: Draft) -> None:
    if (weights := draft.get("weights")) and weights.is_whole and named(weights, vocabulary.SAMPLING):
        problem = f"{weights} is named as sampling weights, but whole weights are taken as numbers of units."
        draft.doubts.append(
            Unclear(f"{problem} The limits are then far too narrow. Divide them by their mean.")
        )


def _doubt_kinds_of_survivor(draft: Draft, status: Status | None) -> None:
    """Such as "running" and "scrapped". Only a forecast tells them apart."""
    codes = set(map(code_of, status.censored)) - {""} if status else set()
    if draft.options.forecast and len(codes) > 1:
        problem = (
            f"The forecast takes every unit that has not failed as still in use, whether it is marked "
            f"{' or '.join(map(quoted, sorted(codes)))}. If some are gone, it is too high: give the ages of "
            "the rest to the answer's own forecast, as in result.answer.forecast(horizon, ages)."
        )
        draft.doubts.append(Unclear(problem))


def suggest_lives(draft: Draft) -> Schema:
    kind = LivesUnderStress if draft.options.stress else Lives
    refuse_other_options(draft.options, kind)
    take_bounds_or_dates(draft)
    pick_duration(draft)
    pick_status(draft)
    pick_weights_and_entry(draft)
    _ask_about_ages_of_survivors(draft)
    _doubt_whole_sampling_weights(draft)
    _doubt_kinds_of_survivor(draft, status := settled_status(draft))
    return draft.schema(kind, event=status, stress=stresses_of(draft))


def _pick_count(draft: Draft) -> None:
    numeric = [column for column in draft.free() if column.is_numeric and not labels_rows(column)]
    found = [column for column in numeric if named(column, vocabulary.COUNT)]
    found = narrowed(found, lambda column: column.numbers_the_rows, holds_statuses) or narrowed(
        [column for column in numeric if not is_identifier(column)],
        lambda column: not column.is_whole,
        lambda column: column.numbers_the_rows,
        lambda column: named(column, vocabulary.WEIGHTS, vocabulary.ENTRY, vocabulary.EXPOSURE),
        lambda column: named_as_status(column) == WHOLE,
    )
    if not found:
        raise ValueError(
            f"No column looks like the count, as plain numbers. The columns are {listed(draft.columns)}; "
            "name one with `duration`."
        )
    draft.take(
        "duration",
        draft.only_one("duration", found),
        named(found[0], vocabulary.COUNT, vocabulary.REPAIR_COUNT),
    )


def doubt_running_total(draft: Draft, counts: Column) -> None:
    if named(counts, vocabulary.CUMULATIVE):
        problem = f"{counts} is named as a running total, but is taken as each period's own count."
        draft.doubts.append(Unclear(f"{problem} If it is a running total, give its differences."))


def suggest_counts(draft: Draft) -> Schema | None:
    if not draft.options.counts:
        return None
    refuse_other_options(draft.options, Counts)
    dated = [
        c for c in filter(None, [*draft.free(), draft.table.index]) if isinstance(c.originals, pd.PeriodIndex)
    ]
    draft.roles["order"] = next((column for column in dated if not column.is_blank.any()), None)
    if draft.is_open("duration"):
        _pick_count(draft)
    pick_status(draft)
    pick_weights_and_entry(draft)
    pick_by_name(draft, "exposure", vocabulary.EXPOSURE)
    doubt_running_total(draft, draft["duration"])
    return draft.schema(Counts, event=settled_status(draft))


def right_truncation(draft: Draft) -> None:
    """A column says so, or every age lies at or below its row's truncation time."""
    marked = [column for column in draft.free() if named(column, vocabulary.TRUNCATION)]
    ages = [
        column.values
        for column in draft.columns
        if marked and column not in marked and is_named_as_age(column)
    ]
    for column in marked:
        says_right = "right" in {*key(column.name).split(), *column.spellings}
        if says_right or (
            is_named_as_age(column) and ages and all((column.values >= each).all() for each in ages)
        ):
            draft.ask(
                f"{column} shows that the data are right-truncated: only the units that failed before a "
                "cut-off are known. That is not handled, and life would look too short. If you know how many "
                "units outlived the cut-off, add them as survivors and delete this column."
            )
