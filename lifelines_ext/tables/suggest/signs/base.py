"""What a sign is, and the rows that it is tested against."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from lifelines_ext._types import Array
from lifelines_ext.tables.columns.column import Column
from lifelines_ext.tables.questions import Offer
from lifelines_ext.tables.suggest import vocabulary
from lifelines_ext.tables.suggest.draft import Draft
from lifelines_ext.tables.suggest.traits import (
    holds_quantities,
    named,
)

# A pattern counts if an idle column would show it less often than this.
BY_CHANCE = 0.002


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


def is_amount(column: Column) -> bool:
    return holds_quantities(column) and not named(column, vocabulary.COST)


def is_check_before(column: Column, ages: Array) -> bool:
    """Never above the age, and nearly always 0 or an age in another row."""
    return bool((column.values <= ages).all() and np.isin(column.values, [0, *ages]).mean() > 0.9)
