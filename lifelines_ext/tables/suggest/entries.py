"""The question of when a log's records begin."""

from __future__ import annotations

import datetime
import math
from collections.abc import Hashable

import numpy as np

from lifelines_ext.report.digits import number
from lifelines_ext.tables.columns.cells import EPOCH
from lifelines_ext.tables.columns.column import Column
from lifelines_ext.tables.columns.dates import spelled
from lifelines_ext.tables.load.samples import LateStart
from lifelines_ext.tables.questions import Needed, Unclear, offer
from lifelines_ext.tables.suggest.draft import Draft
from lifelines_ext.tables.suggest.traits import is_fixed_within, is_identifier


def _could_begin_records(draft: Draft, column: Column, is_dated: bool) -> bool:
    unit, clock = draft.get("unit"), draft["end" if is_dated else "duration"]
    is_like_clock = column.holds_dates if is_dated else column.is_numeric and not is_identifier(column)
    if not is_like_clock or not (is_fixed_within(column, unit) if unit else len(column.distinct) == 1):
        return False
    is_large = is_dated or np.median(column.values) > np.nanmin(clock.values) / 2
    return bool(is_large and not (column.values > clock.values).any())


def ask_when_records_begin(draft: Draft, late: LateStart) -> None:
    stand_in: Hashable = 0.0
    if late.is_dated:
        stand_in = (EPOCH + datetime.timedelta(days=math.floor(late.first))).isoformat()
        silence, what = f"No repair is recorded before {spelled(late.first)}", "date"
        guesses = [offer("If the records begin with that first repair", entry=stand_in)]
    else:
        silence, what, guesses = f"No repair is recorded before the age {number(late.first)}", "age", []
    columns = [column for column in draft.free() if _could_begin_records(draft, column, late.is_dated)]
    unclear = Unclear(
        f"{silence}, and the silence is long for the rate of repairs after it. When do the records begin? If "
        "they leave out the early life, taking it as free of failures shows wear that is not there.",
        *(offer(f"If they begin at {column.title}", entry=column.option) for column in columns[:2]),
        offer(f"If they begin late, put that {what}, or a column of them, here", entry=Needed(stand_in)),
        *guesses,
        offer("If every repair since new is recorded", entry="none"),
    )
    if not late.wear_may_explain:
        raise unclear
    draft.doubts.append(unclear)
