"""Signs of which units failed, or of how many."""

from __future__ import annotations

import numpy as np

from lifelines_ext.tables.columns.cells import quoted
from lifelines_ext.tables.columns.column import ROWS_JUDGED, Column
from lifelines_ext.tables.questions import Offer, offer
from lifelines_ext.tables.suggest import vocabulary
from lifelines_ext.tables.suggest.codes import (
    ALL_FAILED,
    failed_are,
    failure_offers,
    few_codes,
    is_planned,
)
from lifelines_ext.tables.suggest.signs.base import Sign, Taken
from lifelines_ext.tables.suggest.status import holds_reasons
from lifelines_ext.tables.suggest.tallies import as_one_batch
from lifelines_ext.tables.suggest.traits import (
    are_evenly_spaced,
    holds_codes,
    holds_quantities,
    is_free_text,
    is_named_as_age,
    is_named_as_stress,
    named,
)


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
    if taken.draft.options.event == "none":
        return None
    if not holds_reasons(column):
        has_reasons = (
            named(column, vocabulary.REMOVAL)
            and len(few_codes(column)) > 1
            and not (column.is_numeric or column.holds_dates)
        )
        if not (has_reasons and taken.lacks("event", "mode")):
            return None
        problem = f"Every removal is taken as a failure, whatever its reason in {column}. See `failed`."
        return Sign(problem, [ALL_FAILED, *failure_offers(column)], explains_life=True)
    is_counted = np.array(list(map(is_planned, column.spellings)))[column.codes] & taken.failed
    if not is_counted.any():
        return None
    example = quoted(column.distinct[column.codes[is_counted.argmax()]])
    problem = f"Some rows are counted as failures, though {column} reads as planned work, such as {example}."
    not_as_cause = {"mode": "none"} if column is taken.draft.get("mode") else {}
    offers = [Offer(meaning, options | not_as_cause) for meaning, options in failure_offers(column)[:1]]
    return Sign(problem, offers, explains_life=True)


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
