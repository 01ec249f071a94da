"""Readings of wear: a number that drifts with age within each unit."""

from __future__ import annotations

import itertools
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy import stats

from lifelines_ext.degradation.readings import DESTRUCTIVE
from lifelines_ext.tables.columns.column import ROWS_JUDGED, Column, Columns
from lifelines_ext.tables.questions import Needed, Offer, Unclear, offer
from lifelines_ext.tables.schema import Schema, Wear
from lifelines_ext.tables.suggest import vocabulary
from lifelines_ext.tables.suggest.ages import bounds_among, pick_duration
from lifelines_ext.tables.suggest.codes import holds_statuses
from lifelines_ext.tables.suggest.draft import Draft, refuse_other_options
from lifelines_ext.tables.suggest.jobs import as_log_of
from lifelines_ext.tables.suggest.log_signs import runs_in
from lifelines_ext.tables.suggest.status import named_as_status
from lifelines_ext.tables.suggest.stresses import stresses_of
from lifelines_ext.tables.suggest.traits import (
    COLUMNS_JUDGED,
    are_planned,
    could_name_machines,
    is_free_text,
    is_identifier,
    is_named_as_age,
    labels_rows,
    named,
    narrowed,
)
from lifelines_ext.tables.suggest.vocabulary import WHOLE
from lifelines_ext.tables.suggest.wear_clocks import doubt_the_clock

# Within the units, the rank correlation of age and reading must reach this, and this many standard errors.
_LEAST_DRIFT, _LEAST_SCORE = 0.5, 1.9
_NAMES = {
    "unit": [vocabulary.MACHINE, vocabulary.SPECIMEN],
    "duration": [vocabulary.DURATION],
    "reading": [vocabulary.READING],
}
_NOT_MEASURED = (
    *(vocabulary.LOWER, vocabulary.UPPER, vocabulary.ENTRY, vocabulary.RUN_START),
    *(vocabulary.COUNT, vocabulary.WEIGHTS, vocabulary.REPAIR_COUNT, vocabulary.RETURNS),
)


class _Layout(NamedTuple):
    """Which column is which, and how strongly the reading drifts within the units, from -1 to 1."""

    unit: Column
    age: Column
    reading: Column
    drift: float

    def open_roles(self, draft: Draft) -> dict[str, Column]:
        roles = {
            "reading": self.reading,
            "unit": self.unit,
            "end" if self.age.holds_dates else "duration": self.age,
        }
        return {role: column for role, column in roles.items() if draft.is_open(role)}

    @property
    def has_named_age(self) -> bool:
        return is_named_as_age(self.age) or self.age.holds_dates

    @property
    def ages_recur(self) -> bool:
        return len(self.age.distinct) <= len(self.age.codes) / 2


def _could_be_measured(column: Column) -> bool:
    is_other = (
        is_named_as_age(column) or named(column, vocabulary.COST) or named(column, *_NOT_MEASURED) == WHOLE
    )
    return len(column.distinct) > 3 and not is_other and not labels_rows(column)


def _layouts_by(unit: Column, ages: Columns, readings: Columns) -> list[_Layout]:
    units = unit.codes[:ROWS_JUDGED]
    pairs = len(units) - len(set(units))
    values = pd.DataFrame({c.number: c.values for c in {*ages, *readings} if c is not unit})
    if pairs < len(units) / 2 or values.shape[1] < 2:
        return []
    by_unit = values.groupby(units)
    # Spearman's correlation of each pair of columns, pooled within the units.
    drifts = (by_unit.rank() - by_unit.rank().groupby(units).transform("mean")).corr()
    varies = by_unit.nunique().sum() / by_unit.count().sum()
    # A count of a machine's jobs goes up by one at each row.
    is_counter = (by_unit.diff().abs() == 1).sum() == pairs
    return [
        _Layout(unit, age, reading, drift)
        for age, reading in itertools.product(ages, readings)
        if len({unit, age, reading}) == 3 and varies[age.number] > 0.8 and values[age.number].min() >= 0
        if abs(drift := drifts.loc[age.number, reading.number]) > max(_LEAST_DRIFT, _LEAST_SCORE / pairs**0.5)
        if not is_counter[reading.number]
    ]


def _layouts(draft: Draft) -> list[_Layout]:
    """Those that agree with the parts settled and with the values, the likeliest first."""
    free = [column for column in draft.free() if len(column.distinct) > 1]
    numbers = [c for c in free if c.is_numeric and not is_identifier(c) and not c.numbers_the_rows]

    def settled_or(candidates: Columns, *roles: str) -> Columns:
        return list(filter(None, map(draft.get, roles))) or candidates[:COLUMNS_JUDGED]

    ages = settled_or([*numbers, *(column for column in free if column.holds_dates)], "duration", "end")
    readings = settled_or(list(filter(_could_be_measured, numbers)), "reading")
    units = settled_or([c for c in free if could_name_machines(c) and not is_named_as_age(c)], "unit")
    return sorted(
        (each for unit in (units if readings else ()) for each in _layouts_by(unit, ages, readings)),
        key=lambda each: (
            not each.has_named_age,
            not named(each.unit, vocabulary.MACHINE),
            len(each.age.distinct) > len(each.reading.distinct),  # planned ages recur, and readings seldom do
            -round(abs(each.drift), 1),
            -len(each.unit.distinct),
        ),
    )


def _rivals(layouts: list[_Layout]) -> list[_Layout]:
    """The likeliest, and those with other readings. The age may be in doubt too, if no heading names it."""
    best = layouts[0]
    is_age_known = best.has_named_age or best.ages_recur
    return [each for each in layouts if each.unit is best.unit and (each.age is best.age or not is_age_known)]


def _is_beyond_doubt(layout: _Layout, columns: int) -> bool:
    """Whether to bring it up unasked. Among many columns, some number drifts within some groups by chance."""
    ages, readings, units = layout.age.values, layout.reading.values, layout.unit.codes[:ROWS_JUDGED]
    if are_planned(ages) and not is_free_text(layout.unit):
        return True
    score = abs(layout.drift) * (len(units) - len(set(units))) ** 0.5
    # The units must matter: two measures of one life go together just as well without them.
    pooled = abs(pd.Series(ages).corr(pd.Series(readings), method="spearman"))
    units_matter = named(layout.unit, vocabulary.MACHINE) or 1 - abs(layout.drift) < (1 - pooled) / 2
    return bool(
        units_matter and score > stats.norm.isf(0.1 / columns**3) and not np.isinf([ages, readings]).any()
    )


def _offer(draft: Draft, layout: _Layout) -> Offer:
    options = {role: column.option for role, column in layout.open_roles(draft).items()}
    meaning = f"If {layout.reading.title} is the wear of each {layout.unit.title} against {layout.age.title}"
    if draft.options.threshold is not None:
        return offer(meaning, **options)
    furthest = layout.reading.numbers.max() if layout.drift > 0 else layout.reading.numbers.min()
    return offer(
        f"{meaning}, put the reading at which it has failed here", **options, threshold=Needed(furthest)
    )


def _ask_if_readings(draft: Draft) -> None:
    """Nothing says that a unit failed, and the user has not said what the rows are."""
    settled = "event", "reading", "mode", "upper", "start", "entry", "weights", "shipped", "inspected"
    has_status = any(named_as_status(c) or (holds_statuses(c) and len(c.distinct) > 1) for c in draft.free())
    if has_status or not draft.is_open(*settled) or draft.roles.get("unit", True) is None:
        return
    layouts = [each for each in _layouts(draft) if _is_beyond_doubt(each, len(draft.columns))]
    if (
        not layouts
        or bounds_among(draft)
        or runs_in(draft.columns)
        or (draft.get("unit") and not layouts[0].ages_recur)
    ):
        return
    best = layouts[0]
    as_log = {role: column.option for role, column in best.open_roles(draft).items()} | {"reading": "none"}
    raise Unclear(
        f"These look like readings of wear: {best.reading} drifts with {best.age} within each value of "
        f"{best.unit}, and nothing says that a unit failed. Give the `threshold` at which one has.",
        *(_offer(draft, each) for each in _rivals(layouts)[:2]),
        Offer(as_log_of(best.unit).meaning, as_log),
    )


def _take_by_headings(draft: Draft) -> None:
    """Where the readings show no drift to tell the columns by."""
    if draft.get("reading") is None or draft.options.threshold is None:
        raise ValueError(
            "Readings of wear need `reading`, the column measured, and `threshold`, its value at failure. "
            "Give a row for each reading; pandas' melt makes that from a column for each unit."
        )
    dated = [column for column in draft.free() if column.holds_dates]
    if dated and not (draft.get("duration") or draft.get("end") or any(map(is_named_as_age, draft.free()))):
        draft.roles["end"] = draft.only_one("end", dated)
    pick_duration(draft)
    if not draft.is_open("unit"):
        return
    age = draft.get("duration") or draft["end"]
    # A unit's rows are at different ages, unlike those of a batch or a level of stress.
    cells = [
        age.codes,
        *(c.codes for role, c in draft.roles.items() if c and role.startswith(("by", "stress"))),
    ]
    names = [
        column
        for column in filter(could_name_machines, draft.free())
        if named(column, vocabulary.MACHINE)
        or np.unique([column.codes, *cells], axis=1).shape[1] > 0.7 * len(age.codes)
    ]
    if names := narrowed(names, lambda column: column.is_numeric):
        draft.take("unit", draft.only_one("unit", names), named(names[0], *_NAMES["unit"]))
    elif len(age.distinct) < 0.7 * len(age.codes):
        raise ValueError(f"{DESTRUCTIVE} If it was, name the units with `unit`.")


def suggest_wear(draft: Draft) -> Schema | None:
    if not draft.options.declares_wear:
        _ask_if_readings(draft)
        return None
    refuse_other_options(draft.options, Wear)
    if not (layouts := _layouts(draft)):
        _take_by_headings(draft)
    elif draft.options.threshold is None:
        raise Unclear(
            "Readings of wear need a `threshold`.", *(_offer(draft, each) for each in _rivals(layouts))
        )
    elif len(rivals := _rivals(layouts)) > 1:
        problem = "It is not clear which column is the reading, and which the age."
        raise Unclear(problem, *(_offer(draft, each) for each in rivals))
    for role, column in layouts[0].open_roles(draft).items() if layouts else ():
        draft.take(role, column, named(column, *_NAMES[role]) if role in _NAMES else WHOLE)
    if statuses := [column for column in draft.free() if holds_statuses(column)]:
        draft.notes.append(
            f"Column {statuses[0].title} could be a status, but only the threshold fails a unit."
        )
    doubt_the_clock(draft)
    age = draft.get("duration")
    are_years = bool(age and named(age, vocabulary.YEAR) and age.numbers.min(initial=np.inf) >= 1900)
    return draft.schema(
        Wear, calendar_years=are_years, from_first=draft.options.from_first, stress=stresses_of(draft)
    )
