"""Signs of another kind of test, or of record."""

from __future__ import annotations

import numpy as np
import pandas as pd
from scipy import special, stats

from lifelines_ext._types import Array
from lifelines_ext.core.samples.words import key
from lifelines_ext.tables.columns.cells import quoted
from lifelines_ext.tables.columns.column import ROWS_JUDGED, Column
from lifelines_ext.tables.questions import offer
from lifelines_ext.tables.suggest import vocabulary
from lifelines_ext.tables.suggest.codes import (
    holds_statuses,
)
from lifelines_ext.tables.suggest.log_signs import NO_LOG
from lifelines_ext.tables.suggest.signs.base import BY_CHANCE, Sign, Taken, is_check_before
from lifelines_ext.tables.suggest.subjects import NO_SUBJECT, as_one_life
from lifelines_ext.tables.suggest.traits import (
    are_evenly_spaced,
    are_planned,
    could_name_machines,
    holds_quantities,
    is_fixed_within,
    is_named_as_age,
    is_named_as_stress,
    named,
)
from lifelines_ext.tables.suggest.vocabulary import WHOLE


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
    if not rise_in_steps or log_chance >= np.log(BY_CHANCE) or is_check_before(column, taken.ages):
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


def visits(column: Column, taken: Taken) -> Sign | None:
    """Names that repeat, and fail only in their last row; or have the same life in every row."""
    is_named = named(column, vocabulary.MACHINE, vocabulary.SUBJECT)
    if not (
        taken.age
        and taken.lacks("unit", "subject", "entry", "weights")
        and (is_named or are_planned(taken.ages))
    ):
        return None
    if not (could_name_machines(column) and (is_named or len(column.distinct) > 2)):
        return None
    problem = f"The units in {column} repeat, {{}}, so the rows look like visits to them."
    offers = [as_one_life(column), NO_LOG]
    has_repeats = (
        2 < len(column.distinct) <= len(column.codes) - 3
        and len(taken.age.distinct) > len(column.distinct) / 2
    )
    if is_named and has_repeats and is_fixed_within(taken.age, column):
        return Sign(problem.format("each with one age"), offers, explains_life=True)
    rows = pd.DataFrame({"name": column.codes[:ROWS_JUDGED], "age": taken.ages})
    by_name, failed = rows.groupby("name")["age"], taken.failed[:ROWS_JUDGED]
    if not failed.any() or rows.duplicated().any() or (rows["age"] < by_name.transform("max"))[failed].any():
        return None
    is_rare = is_named and np.prod(1 / by_name.transform("size")[failed]) <= 10 * BY_CHANCE
    if not (is_rare or (are_planned(taken.ages) and by_name.size().min() >= 3)):
        return None
    wear = " For readings of wear, give `reading` and `threshold`."
    return Sign(
        problem.format("and fail only in their last row") + wear,
        offers,
        is_firm=not named(column, vocabulary.SUBJECT),
    )


def repeated_subject(column: Column, taken: Taken) -> Sign | None:
    """A subject's name in several rows, with no more than one failure among them."""
    is_named = named(column, vocabulary.SUBJECT) == WHOLE or key(column.name) == "id"
    if not (is_named and taken.lacks("unit", "subject", "weights") and could_name_machines(column)):
        return None
    if np.bincount(column.codes, taken.failed).max() > 1:
        return None
    problem = f"The values in {column} repeat, but each row is counted as a life of its own."
    return Sign(problem, [as_one_life(column), NO_SUBJECT], explains_life=True)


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


def level_of_all_failures(column: Column, taken: Taken) -> Sign | None:
    failed, units = taken.failed, taken.units
    if not 1 < len(column.distinct) <= 12 or not failed.any() or column.is_blank.any():
        return None
    is_at_level = column.codes == (code := column.codes[failed.argmax()])
    if (
        not is_at_level[failed].all()
        or (units[is_at_level].sum() / units.sum()) ** units[failed].sum() > BY_CHANCE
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
