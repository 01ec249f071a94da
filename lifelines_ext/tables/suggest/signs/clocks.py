"""Signs of an age of another kind, or that the one taken is none."""

from __future__ import annotations

import numpy as np

from lifelines_ext.report.units import unit_in
from lifelines_ext.tables.columns.column import ROWS_JUDGED, Column
from lifelines_ext.tables.columns.dates import spelled
from lifelines_ext.tables.load.rows import LAST_REAL_DAY
from lifelines_ext.tables.questions import offer
from lifelines_ext.tables.suggest import vocabulary
from lifelines_ext.tables.suggest.ages import AGE_AT_FAILURE, could_be_age_at_failure
from lifelines_ext.tables.suggest.codes import (
    ALL_FAILED,
    few_codes,
)
from lifelines_ext.tables.suggest.log_signs import NO_LOG
from lifelines_ext.tables.suggest.signs.base import Sign, Taken, is_amount, is_check_before
from lifelines_ext.tables.suggest.traits import (
    could_be_entry,
    is_named_as_downtime,
    is_never_above,
    named,
)


def age_at_failure(column: Column, taken: Taken) -> Sign | None:
    if not (taken.age and column.is_blank.any() and is_amount(column)) or is_named_as_downtime(column):
        return None
    agrees = not taken.draft.get("event") or (np.isfinite(column.values) == taken.failed[:ROWS_JUDGED]).all()
    if not (agrees and could_be_age_at_failure(column.values, taken.ages)):
        return None
    is_open = taken.draft.options.duration is None
    all_the_same = offer(
        f"If {taken.age.title} is the age at failure all the same", duration=taken.age.option
    )
    return Sign(AGE_AT_FAILURE.format(column, taken.age), [all_the_same] * is_open, is_open, True)


def upper_bound(column: Column, taken: Taken) -> Sign | None:
    if not (taken.guesses_all_failed and taken.lacks("upper") and is_amount(column)):
        return None
    if not is_never_above(taken.ages, column.values):
        return None
    problem = (
        f"{column} is never below {taken.age}, as an upper bound from an inspection would be. The rows are "
        "otherwise failures at exact ages."
    )
    offers = [offer("If each unit was found failed by then", upper=column.option), ALL_FAILED]
    return Sign(problem, offers, bool(np.isnan(column.values).any()), True)


def age_at_entry(column: Column, taken: Taken) -> Sign | None:
    if not (taken.age and taken.lacks("entry") and len(column.distinct) > 3 and is_amount(column)):
        return None
    is_check = is_check_before(column, taken.ages)
    if (
        not (is_never_above if is_check else could_be_entry)(column.values, taken.ages)
        or column.is_blank.sum() > 1
    ):
        return None
    problem = (
        f"{column} is never above {taken.age}, as an age at entry would be. The figures here take every unit "
        "as watched from new."
    )
    between = offer(
        "If each unit failed between the two ages", duration=column.option, upper=taken.age.option
    )
    offers = [
        offer(f"If the watch began at the age {column.title}", entry=column.option),
        offer("If all were watched from new", entry="none"),
    ]
    return Sign(problem, [between] * (taken.guesses_all_failed or is_check) + offers, explains_life=True)


def one_meter(column: Column, taken: Taken) -> Sign | None:
    """Of the age itself. Sorted lives rise too, so only the heading tells a machine's meter."""
    is_rising = len(taken.ages) > 2 and (np.diff(taken.ages) > 0).all()
    if not (
        is_rising and taken.guesses_all_failed and taken.lacks("unit") and named(column, vocabulary.METER)
    ):
        return None
    problem = f"{column} rises like one machine's meter, but each row is taken as a unit of its own."
    return Sign(problem, [offer("If it is a log of repairs to one machine", gaps=False, unit="none"), NO_LOG])


def units_of_time(column: Column, taken: Taken) -> Sign | None:
    units = {unit_in(f"({code})") for code in few_codes(column)}
    if not taken.age or None in units or len(units) < 2:
        return None
    problem = f"{column} holds several units of time, and nothing is converted. Give {taken.age} in one unit."
    return Sign(problem, [offer(f"For each {column.title} apart", by=column.option)], True, True)


def other_end(column: Column, taken: Taken) -> Sign | None:
    """Dates just where the end has none, as when failures and retirements are kept apart."""
    end = taken.draft.get("end")
    if not (end and column.holds_dates) or (~column.is_missing & ~end.is_missing).any():
        return None
    problem = (
        f"Some rows with no date in {end} have one in {column}, but are taken as running until `as_of`. If "
        "they left then, put both dates in one column, and add a status."
    )
    return Sign(problem, [])


def far_end(column: Column, taken: Taken) -> Sign | None:
    """Of the end itself: a date such as 2099-12-31, ten years beyond all the others, may stand for none."""
    days = np.unique(column.values[column.values <= LAST_REAL_DAY])
    if len(days) < 3 or days[-1] - days[-2] < max(3653, days[-2] - days[0]):
        return None
    problem = f"The last date in {column}, {spelled(days[-1])}, lies far beyond the others."
    return Sign(f"{problem} If it stands for no end, leave those cells empty.", [])
