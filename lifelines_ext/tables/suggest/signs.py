"""Rows were taken as lives. Each test here looks at one other column for a sign that they are not.

A firm sign holds up the answer with a question. Any other leads the answer as a doubt.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy import special, stats

from lifelines_ext._types import Array
from lifelines_ext.tables.columns.cells import quoted
from lifelines_ext.tables.columns.column import ROWS_JUDGED, Column
from lifelines_ext.tables.questions import Offer, offer
from lifelines_ext.tables.suggest import vocabulary
from lifelines_ext.tables.suggest.ages import AGE_AT_FAILURE, could_be_age_at_failure
from lifelines_ext.tables.suggest.codes import (
    ALL_FAILED,
    failed_are,
    failure_offers,
    holds_statuses,
    is_planned,
)
from lifelines_ext.tables.suggest.draft import Draft
from lifelines_ext.tables.suggest.jobs import dated_log_offers, machine_candidates
from lifelines_ext.tables.suggest.log_signs import NO_LOG
from lifelines_ext.tables.suggest.status import holds_reasons
from lifelines_ext.tables.suggest.tallies import as_one_batch
from lifelines_ext.tables.suggest.traits import (
    are_evenly_spaced,
    are_planned,
    could_be_entry,
    could_name_machines,
    holds_codes,
    holds_quantities,
    is_fixed_within,
    is_free_text,
    is_named_as_age,
    is_named_as_downtime,
    is_named_as_stress,
    is_never_above,
    named,
)

# A pattern counts if an idle column would show it less often than this.
_BY_CHANCE = 0.002


class Sign(NamedTuple):
    """With `explains_life`, life is bound to differ by the column, so that is not worth saying too."""

    problem: str
    offers: list[Offer]
    is_firm: bool = False
    explains_life: bool = False


class Taken(NamedTuple):
    """The rows as they were taken. `age` is the column of their `ages`, unless those are bounds or dates."""

    draft: Draft
    age: Column | None
    ages: Array
    failed: Array
    units: Array

    def lacks(self, *roles: str) -> bool:
        return self.draft.is_open(*roles)

    @property
    def guesses_all_failed(self) -> bool:
        return self.age is not None and self.lacks("event", "mode")


def _is_amount(column: Column) -> bool:
    return holds_quantities(column) and not named(column, vocabulary.COST)


def _is_check_before(column: Column, ages: Array) -> bool:
    """Never above the age, and nearly always 0 or an age in another row."""
    return bool((column.values <= ages).all() and np.isin(column.values, [0, *ages]).mean() > 0.9)


def steps_of_stress(column: Column, taken: Taken) -> Sign | None:
    if (
        len(column.distinct) > 12
        or not holds_quantities(column)
        or is_named_as_age(column)
        or holds_statuses(column)
    ):
        return None
    failed = taken.failed[:ROWS_JUDGED] & np.isfinite(column.values)
    levels, ages = column.values[failed], taken.ages[failed]
    order, sizes = np.lexsort((ages, levels)), np.unique(levels, return_counts=True)[1]
    rise_in_steps = (np.diff(ages[order])[np.diff(levels[order]) > 0] > 0).all() and 1 < len(sizes) <= len(
        ages
    ) / 2
    log_chance = special.gammaln(sizes + 1).sum() - special.gammaln(len(ages) + 1)
    if not rise_in_steps or log_chance >= np.log(_BY_CHANCE) or _is_check_before(column, taken.ages):
        return None
    problem = (
        f"The ages at each level of {column} all lie beyond those of the level below, as in a step-stress "
        "test, where the stress on every unit is raised as time goes on. That is not handled, and figures "
        "that take the stress as constant would be wrong."
    )
    # Life may well rise with a thickness, say. Only the heading tells that from a stress.
    is_firm = is_named_as_stress(column) and not taken.draft.options.law
    if taken.lacks("by") and column in taken.draft.free():
        return Sign(
            problem, [offer("If each unit ran at one level throughout", by=column.option)], is_firm, True
        )
    return Sign(
        problem + " If each unit ran at one level throughout, name the `law`." * is_firm, [], is_firm, True
    )


def calendar(column: Column, taken: Taken) -> Sign | None:
    """An age may keep step with the day of failure, but not with the day of starting."""
    if not (
        taken.age
        and taken.draft.options.duration is None
        and column.holds_dates
        and len(column.distinct) >= 8
    ):
        return None
    later = [c for c in taken.draft.free() if c.holds_dates and (c.values > column.values).all()]
    if not later or np.ptp(taken.ages) == 0 or not np.corrcoef(column.values, taken.ages)[0, 1] > 0.999:
        return None
    meaning = f"If each row is a unit in service from {column.title} to {later[0].title}"
    offers = [
        offer(meaning, start=column.option, end=later[0].option),
        offer(f"If {taken.age.title} is the age all the same", duration=taken.age.option),
    ]
    return Sign(
        f"{taken.age} keeps step with {column}, so it is the calendar and no age.", offers, is_firm=True
    )


def visits(column: Column, taken: Taken) -> Sign | None:
    """Names that repeat, and fail only in their last row; or have the same life in every row."""
    is_named = named(column, vocabulary.MACHINE)
    if not (taken.age and taken.lacks("unit", "entry", "weights") and (is_named or are_planned(taken.ages))):
        return None
    if not (could_name_machines(column) and (is_named or len(column.distinct) > 2)):
        return None
    problem = (
        f"The units in {column} repeat, {{}}, so the rows look like visits to them. Keep only each unit's "
        "last row, which has its whole life so far."
    )
    has_repeats = (
        2 < len(column.distinct) <= len(column.codes) - 3
        and len(taken.age.distinct) > len(column.distinct) / 2
    )
    if is_named and has_repeats and is_fixed_within(taken.age, column):
        return Sign(problem.format("each with one age"), [NO_LOG], explains_life=True)
    rows = pd.DataFrame({"name": column.codes[:ROWS_JUDGED], "age": taken.ages})
    by_name, failed = rows.groupby("name")["age"], taken.failed[:ROWS_JUDGED]
    if not failed.any() or rows.duplicated().any() or (rows["age"] < by_name.transform("max"))[failed].any():
        return None
    is_rare = is_named and np.prod(1 / by_name.transform("size")[failed]) <= 10 * _BY_CHANCE
    if not (is_rare or (are_planned(taken.ages) and by_name.size().min() >= 3)):
        return None
    wear = " For readings of wear, give `reading` and `threshold`."
    return Sign(problem.format("and fail only in their last row") + wear, [NO_LOG], is_firm=True)


def age_at_failure(column: Column, taken: Taken) -> Sign | None:
    if not (taken.age and column.is_blank.any() and _is_amount(column)) or is_named_as_downtime(column):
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
    if not (taken.guesses_all_failed and taken.lacks("upper") and _is_amount(column)):
        return None
    if not is_never_above(taken.ages, column.values):
        return None
    problem = (
        f"{column} is never below {taken.age}, as an upper bound from an inspection would be. The rows are "
        "otherwise failures at exact ages."
    )
    offers = [offer("If each unit was found failed by then", upper=column.option), ALL_FAILED]
    return Sign(problem, offers, bool(np.isnan(column.values).any()), True)


def tally(column: Column, taken: Taken) -> Sign | None:
    """A short schedule of rising ages, beside small counts. Firm if the steps are even."""
    is_schedule = (
        taken.age and taken.age.is_whole and 3 <= len(taken.ages) <= 30 and (np.diff(taken.ages) > 0).all()
    )
    if not (is_schedule and taken.guesses_all_failed and taken.lacks("weights") and holds_quantities(column)):
        return None
    if (
        not column.is_whole
        or not (column.values >= 0).all()
        or is_named_as_age(column)
        or is_named_as_stress(column)
    ):
        return None
    problem = f"{taken.age} rises like a schedule of inspections, and {column} may count units."
    if named(column, vocabulary.SURVIVAL_FLAG):
        problem += " Give the numbers newly found failed as `weights`, and the size of the `batch`."
        return Sign(problem, [ALL_FAILED], is_firm=True)
    is_firm = are_evenly_spaced(taken.ages, 5)
    is_small = np.median(column.values) <= 20
    return Sign(problem, [as_one_batch(column), ALL_FAILED], is_firm, True) if is_firm or is_small else None


def _drifts(column: Column, ages: Array) -> bool:
    drift = stats.spearmanr(ages, column.values, nan_policy="omit")
    return bool(abs(drift.statistic) > 0.4 and drift.pvalue < 0.2)


def thing_measured(column: Column, taken: Taken) -> Sign | None:
    """A number that varies at a few planned ages, or drifts over evenly spaced ones."""
    is_open = taken.draft.options.event is None and taken.lacks("mode")
    if not (taken.age and is_open and taken.failed.all() and holds_quantities(column)):
        return None
    times, rows = np.unique(taken.ages), len(taken.ages)
    if len(times) < 2 or len(np.unique(column.values)) <= max(min(rows / 3, 12), 3):
        return None
    are_set = taken.lacks("event") and (are_evenly_spaced(times, 6) or len(times) <= min(8, rows / 4))
    if not (are_planned(taken.ages) or (are_set and _drifts(column, taken.ages))):
        return None
    problem = f"These look like measurements: {column} is read at set values of {taken.age}, and no unit is "
    problem += "still working. "
    if len(times) == rows and sum(map(holds_quantities, taken.draft.free())) > 1:
        problem += (
            f"If each column is the wear of one unit, melt them first: df.melt({taken.age.title}, "
            'var_name="unit", value_name="wear"). Then give `reading` and `threshold`.'
        )
    else:
        problem += (
            "One reading from each specimen is a destructive test, which is not handled. If each unit was "
            "read several times, give `reading`, `threshold` and `unit`."
        )
    return Sign(
        problem, [offer("If each row is in fact a unit that failed", event="none", unit="none")], True
    )


def filled_for_failures(column: Column, taken: Taken) -> Sign | None:
    is_named, blanks = bool(named(column, vocabulary.FAILURE_FLAG, vocabulary.CAUSE)), column.is_missing.sum()
    is_partly_filled = (1 if is_named else max(2, 0.2 * len(column.codes))) <= blanks < len(column.codes)
    # With dates, a blank end already marks the survivors.
    is_unsaid = taken.guesses_all_failed or (
        is_named and taken.lacks("event", "mode", "upper") and taken.failed[column.is_missing].any()
    )
    if not (is_partly_filled and is_unsaid) or (is_free_text(column) and not is_named):
        return None
    role = "event" if column.holds_dates or holds_quantities(column) else "mode"
    problem = (
        f"{column} is filled in only some rows, as if the others had not failed. No other column says which "
        "units failed."
    )
    offers = [
        offer(f"If only the rows with a {column.title} are failures", **{role: column.option}),
        ALL_FAILED,
    ]
    return Sign(problem, offers, is_firm=is_named and (taken.guesses_all_failed or column.holds_dates))


def planned_removals(column: Column, taken: Taken) -> Sign | None:
    if taken.draft.options.event == "none" or not holds_reasons(column):
        return None
    is_counted = np.array(list(map(is_planned, column.spellings)))[column.codes] & taken.failed
    if not is_counted.any():
        return None
    example = quoted(column.distinct[column.codes[is_counted.argmax()]])
    problem = f"Some rows are counted as failures, though {column} reads as planned work, such as {example}."
    not_as_cause = {"mode": "none"} if column is taken.draft.get("mode") else {}
    offers = [Offer(meaning, options | not_as_cause) for meaning, options in failure_offers(column)[:1]]
    return Sign(problem, offers, explains_life=True)


def dates_of_jobs(column: Column, taken: Taken) -> Sign | None:
    """Nothing says that a unit failed, nor that the number taken is an age."""
    is_open = taken.guesses_all_failed and taken.draft.options.duration is None and taken.lacks("unit")
    if not (taken.age and is_open and column.holds_dates) or is_named_as_age(taken.age):
        return None
    free = taken.draft.free()
    if not any(
        len(c.distinct) > 2 and not (named(c, vocabulary.GROUP) or is_free_text(c))
        for c in machine_candidates(free)
    ):
        return None
    problem = (
        f"{taken.age} could be the age only for want of another, and {column} may date the jobs in a log."
    )
    as_age = offer(f"If {taken.age.title} is the age at failure", duration=taken.age.option)
    return Sign(problem, [*dated_log_offers(free)[:3], as_age], is_firm=True)


def status_codes(column: Column, taken: Taken) -> Sign | None:
    """Firm for a code that marks the rows tied at the greatest age, and few others."""
    if not taken.guesses_all_failed or not 1 < len(column.distinct) <= 4:
        return None
    at_end, codes = taken.ages == taken.ages.max(), column.codes[:ROWS_JUDGED]
    has_code = codes == (code := codes[at_end.argmax()])
    if at_end.sum() > 1 and has_code[at_end].all() and at_end.sum() >= has_code.sum() / 2:
        working = offer(
            "If those units were still working", **failed_are(column, np.delete(column.distinct, code))
        )
        problem = f"{column} looks like a status: {quoted(column.distinct[code])} marks all the oldest rows."
        return Sign(problem, [working, ALL_FAILED], is_firm=True)
    is_group = named(column, vocabulary.GROUP, vocabulary.MACHINE) or is_named_as_stress(column)
    if is_group or not holds_codes(column) or column.is_blank.any():
        return None
    problem = f"Every row is taken as a failure, but {column} holds a few codes, and may be a status."
    return Sign(problem, [*failure_offers(column)[:3], ALL_FAILED])


def like_rows(column: Column, taken: Taken) -> Sign | None:
    """Grouped data have failures in ones and twos, and survivors in far larger lots."""
    values, failed = column.values, taken.failed[:ROWS_JUDGED]
    if not (
        taken.lacks("weights")
        and column.is_whole
        and holds_quantities(column)
        and failed.any()
        and (values >= 1).all()
    ):
        return None
    has_lots = not failed.all() and values[~failed].mean() >= 3 * values[failed].mean() and values.max() >= 10
    is_mostly_ones = failed.sum() >= 5 and (values[failed] == 1).mean() >= 0.7 and values.max() > 4
    if not ((has_lots and np.median(values[failed]) <= 5) or (is_mostly_ones and len(column.distinct) > 2)):
        return None
    offers = [
        offer(f"If {column.title} is that", weights=column.option),
        offer(f"If {column.title} is not", weights="none"),
    ]
    return Sign(f"{column} may be the number of like rows.", offers, is_firm=True)


def age_at_entry(column: Column, taken: Taken) -> Sign | None:
    if not (taken.age and taken.lacks("entry") and len(column.distinct) > 3 and _is_amount(column)):
        return None
    is_check = _is_check_before(column, taken.ages)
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


def level_of_all_failures(column: Column, taken: Taken) -> Sign | None:
    failed, units = taken.failed, taken.units
    if not 1 < len(column.distinct) <= 12 or not failed.any() or column.is_blank.any():
        return None
    is_at_level = column.codes == (code := column.codes[failed.argmax()])
    if (
        not is_at_level[failed].all()
        or (units[is_at_level].sum() / units.sum()) ** units[failed].sum() > _BY_CHANCE
    ):
        return None
    # A column that only repeats the status has no survivor at that level.
    if (
        holds_statuses(column)
        or is_named_as_age(column)
        or not (is_named_as_stress(column) or is_at_level[~failed].any())
    ):
        return None
    problem = (
        f"Every failure is at {quoted(column.distinct[code])} in {column}. The figures here pool all its "
        "values, so they describe none of them."
    )
    return Sign(
        problem, [offer(f"For each {column.title} apart", by=column.option)] * taken.lacks("by"), False, True
    )


def one_meter(column: Column, taken: Taken) -> Sign | None:
    """Of the age itself. Sorted lives rise too, so only the heading tells a machine's meter."""
    is_rising = len(taken.ages) > 2 and (np.diff(taken.ages) > 0).all()
    if not (
        is_rising and taken.guesses_all_failed and taken.lacks("unit") and named(column, vocabulary.METER)
    ):
        return None
    problem = f"{column} rises like one machine's meter, but each row is taken as a unit of its own."
    return Sign(problem, [offer("If it is a log of repairs to one machine", gaps=False, unit="none"), NO_LOG])


# For the columns with no part, the strongest first.
TESTS = (
    *(steps_of_stress, calendar, visits, age_at_failure, upper_bound, tally, thing_measured),
    *(filled_for_failures, planned_removals, dates_of_jobs, status_codes, like_rows, age_at_entry),
    level_of_all_failures,
)
