"""Once the rows are loaded as lives: do the other columns agree?"""

from __future__ import annotations

import numpy as np

from lifelines_ext.core.samples.lifetimes import Lifetimes
from lifelines_ext.tables.columns.column import ROWS_JUDGED, Column
from lifelines_ext.tables.questions import Unclear
from lifelines_ext.tables.suggest.draft import Draft
from lifelines_ext.tables.suggest.log_signs import ask_about_last_rows, take_repeating_names
from lifelines_ext.tables.suggest.signs import clocks, designs, outcomes
from lifelines_ext.tables.suggest.signs.base import Sign, Taken

# For the columns with no part, the strongest first; and for those that have one.
_TESTS = (
    *(designs.steps_of_stress, designs.visits, clocks.age_at_failure, clocks.upper_bound),
    *(outcomes.tally, designs.thing_measured, outcomes.filled_for_failures, outcomes.planned_removals),
    *(outcomes.status_codes, outcomes.like_rows, clocks.age_at_entry),
    *(clocks.units_of_time, clocks.other_end, designs.level_of_all_failures, designs.repeated_subject),
)
_OWN_TESTS = {
    "stress": designs.steps_of_stress,
    "mode": outcomes.planned_removals,
    "duration": clocks.one_meter,
    "end": clocks.far_end,
}


def _taken(draft: Draft, sample: Lifetimes) -> Taken:
    age = draft.get("duration") if sample.upper is None else None
    return Taken(draft, age, sample.time[:ROWS_JUDGED], sample.bounds()[1] < np.inf, sample.case_weights)


def proves_a_log(draft: Draft, sample: Lifetimes) -> bool:
    """If so, the draft now has its machines."""
    taken = _taken(draft, sample)
    if taken.guesses_all_failed:
        ask_about_last_rows(draft, taken.ages)
    has_lots = (taken.units[~taken.failed] > 1).any()
    if (
        taken.age
        and draft.is_open("unit")
        and not (draft.options.stress or draft.options.covariates)
        and not has_lots
    ):
        take_repeating_names(draft, taken.ages, taken.failed[:ROWS_JUDGED])
    return draft.get("unit") is not None


def review_lives(draft: Draft, sample: Lifetimes) -> list[Column]:
    """Ask about, or doubt, each column's strongest sign. Gives those by which life is bound to differ."""
    taken, free = _taken(draft, sample), draft.free()
    tests = [
        (_OWN_TESTS[part], c)
        for role, c in draft.roles.items()
        if c and (part := role.split()[0]) in _OWN_TESTS
    ]
    tests += [(test, column) for test in _TESTS for column in free]
    found = [(column, sign) for test, column in tests if (sign := test(column, taken))]
    strongest: dict[Column, Sign] = {}
    for column, sign in sorted(found, key=lambda each: not each[1].is_firm):
        strongest.setdefault(column, sign)
    for column, sign in list(strongest.items())[:3]:
        if sign.is_firm and not (draft.is_pinned and column in free):
            raise Unclear(sign.problem, *sign.offers)
        draft.doubts.append(Unclear(sign.problem, *sign.offers))
    return [column for column, sign in strongest.items() if sign.explains_life]
