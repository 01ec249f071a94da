"""What a column may be, by its heading and its profile."""

from __future__ import annotations

import re
from collections.abc import Callable

import numpy as np

from lifelines_ext._types import Array
from lifelines_ext.core.samples.words import key
from lifelines_ext.tables.columns.column import Column, Columns
from lifelines_ext.tables.suggest import vocabulary
from lifelines_ext.tables.suggest.vocabulary import Names

# A search for a pattern among several columns stops at this many.
COLUMNS_JUDGED = 12


def named(column: Column, *names: Names) -> int:
    """How much of its heading is one of these names: `WHOLE`, `PART` or 0."""
    return max(each.strength(column.name) for each in names)


def narrowed(columns: Columns, *unlikely: Callable[[Column], object]) -> list[Column]:
    """Set aside each unlikely kind in turn, as long as a column remains."""
    for test in unlikely:
        columns = [column for column in columns if not test(column)] or columns
    return list(columns)


def is_identifier(column: Column) -> bool:
    return bool(named(column, vocabulary.IDENTIFIER)) or column.name == "#"


def labels_rows(column: Column) -> bool:
    """Calendar years, numbered weeks, or long numbers that all begin alike, as tickets do."""
    if column.span_unit or not column.is_whole or len(values := column.numbers) < 2:
        return False
    if named(column, vocabulary.CALENDAR) and column.numbers_the_rows:
        return True
    amounts = vocabulary.DURATION, vocabulary.OTHER_DURATION, vocabulary.COUNT
    if named(column, *amounts) and not named(column, vocabulary.YEAR):
        return False
    return bool(1900 <= values.min() <= values.max() <= 2100 or 1e5 <= values.max() / 1.1 < values.min())


def is_named_as_age(column: Column) -> bool:
    is_named = column.span_unit or named(column, vocabulary.DURATION)
    return bool(is_named) and column.is_numeric and not labels_rows(column)


def is_named_as_downtime(column: Column) -> bool:
    """Such as "repair hours", but not "hours at repair"."""
    return bool(named(column, vocabulary.DOWNTIME)) and vocabulary.UP_TO.isdisjoint(key(column.name).split())


def is_named_as_stress(column: Column) -> bool:
    return bool(named(column, vocabulary.TEMPERATURE, vocabulary.STRESS))


def holds_quantities(column: Column) -> bool:
    """Numbers that are neither names nor a running count."""
    return column.is_numeric and not (is_identifier(column) or column.numbers_the_rows or labels_rows(column))


def holds_codes(column: Column, most: int = 3) -> bool:
    """A few words or small whole numbers that recur. A stray blank does not count."""
    filled = len(column.distinct) - column.is_blank.any()
    if not 1 < filled <= min(most, len(column.codes) / 2) or column.holds_dates:
        return False
    return not column.is_numeric or set(column.numbers) <= {-1, 0, 1, 2, 3}


def is_free_text(column: Column) -> bool:
    """Most cells are phrases, unlike names such as "Pump 3" or "Line A"."""
    cells = [str(cell) for cell in column.top if cell != ""]
    return 2 * sum(bool(re.search(r"[^\W\d]{2,} [^\W\dA-Z]{2,}", cell)) for cell in cells) > len(cells)


def could_name_machines(column: Column) -> bool:
    """Names or whole numbers, some of which repeat; not a unit of time, as under a heading "unit"."""
    has_blanks = column.is_blank.sum() > max(1, len(column.codes) / 20)
    if len(column.distinct) == len(column.codes) or has_blanks or column.holds_dates:
        return False
    is_unit_of_time = len(column.distinct) == 1 and vocabulary.UNITS.strength(str(column.top[0]))
    return (column.is_whole or not column.is_numeric) and not is_unit_of_time


def is_fixed_within(column: Column, unit: Column) -> bool:
    """As a trait of the unit is, and its clock is not. Among many repeats, one odd cell does not count."""
    changes = len(np.unique(unit.codes * len(column.distinct) + column.codes)) - len(unit.distinct)
    return changes <= (len(unit.codes) - len(unit.distinct) >= 10)


def is_never_above(low: Array, high: Array) -> bool:
    """Row by row, and more than their sizes explain: under 2% of the ways to pair the same numbers would do.

    One quantity in two units does not count.
    """
    both = np.isfinite(low) & np.isfinite(high)
    low, high = low[both], high[both]
    if (low > high).any() or (low < 0).any() or not (low > 0).any():
        return False
    shares = low[high > 0] / high[high > 0]
    if shares.std() < 0.02 * shares.mean() or np.median(shares[shares > 0]) < 0.1:
        return False
    # From the greatest down, each low value needs a partner among the high ones that are left.
    taken = np.arange(len(low))
    partners = len(high) - np.searchsorted(np.sort(high), np.sort(low)[::-1]) - taken
    return bool(np.log(partners / (len(low) - taken)).sum() < np.log(0.02))


def could_be_entry(low: Array, ages: Array) -> bool:
    """A unit is seldom watched for no time at all."""
    return (low == ages).mean() < 0.1 and is_never_above(low, ages)


def are_evenly_spaced(ages: Array, least: int, within: float = 1e-5) -> bool:
    steps = np.diff(np.unique(ages))
    return len(steps) + 1 >= least and np.allclose(steps, steps[0], rtol=within)


def are_planned(ages: Array) -> bool:
    """A few ages, each about as often as the next."""
    repeats = np.unique(ages, return_counts=True)[1]
    return len(repeats) >= 2 and (2 if len(repeats) > 2 else 4) <= repeats.min() >= repeats.max() / 2
