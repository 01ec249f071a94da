"""A date as people write it, as days. pandas knows neither other languages' months nor the year 9999."""

import datetime
import functools
import math
import re
from typing import Any

import numpy as np
import pandas as pd

from lifelines_ext.core.samples.words import key, month_number
from lifelines_ext.tables.columns.cells import EPOCH, Cell, Day, as_text, quoted
from lifelines_ext.tables.columns.numerals import is_number, value_of

ORDERS = ("dmy", "mdy", "ymd")
# Where a clock time begins and ends. pandas reads it.
_CLOCK = re.compile(
    r"(?:T|,? )(\d\d?:\d\d(?::\d\d(?:\.\d+)?)? ?(?:[ap]\.?m\.?)? ?(?:z|utc|[+-]\d\d(?::?\d\d)?)?)$",
    re.IGNORECASE,
)
_NUMERIC = re.compile(r"(\d{1,4}) ?([-/.]) ?(\d\d?) ?\2 ?(\d{1,4})\.?")
_WEEKDAY = re.compile(r"^(mon|tue|wed|thu|fri|sat|sun)[a-z]*,? ", re.IGNORECASE)


def _days(day: str, month: str | int, year: str) -> float:
    century = 0 if len(year) > 2 else 2000 if int(year) < 69 else 1900
    if len(year) not in (2, 4) or len(day) > 2:
        return math.nan
    try:
        return (datetime.date(century + int(year), int(month), int(day)) - EPOCH).days
    except ValueError:
        return math.nan


@functools.lru_cache(maxsize=100_000)
def _time_of_day(clock: str) -> float:
    """The part of a day since midnight, in UTC if a zone is given; NaN for a time such as 10:99."""
    # pandas does not take 24:00 for the end of the day.
    clock, whole_days = re.subn(r"^24(?=:00(?!:(?!00)))", "00", clock)
    clock = re.sub(r"([AP])\.?M\.?", r"\1M", clock.upper())  # nor does it take p.m. for PM
    try:
        moment = pd.Timestamp(f"1970-01-01 {clock}")
    except ValueError:
        return math.nan
    return whole_days + moment.timestamp() / 86_400


def _written(text: str, order: str, is_stated: bool = False) -> float:
    """A date with separators or a month's name. A four-digit year in front settles the order.

    Beside a month's name the day comes before a two-digit year, unless the user has stated otherwise.
    """
    hours = 0.0
    if clock := _CLOCK.search(text):
        text, hours = text[: clock.start()], _time_of_day(clock[1])
    if numeric := _NUMERIC.fullmatch(text):
        parts = dict(zip("ymd" if len(numeric[1]) == 4 else order, numeric.group(1, 3, 4), strict=True))
        return _days(parts["d"], parts["m"], parts["y"]) + hours
    words = re.findall(r"\d+|[a-z]+", key(_WEEKDAY.sub("", text)))
    words = [word for word in words if word not in ("st", "nd", "rd", "th", "de", "of")]
    numbers = [word for word in words if word.isdecimal()]
    months = [month_number(word[:4]) or month_number(word[:3]) for word in words if not word.isdecimal()]
    if len(numbers) != 2 or len(months) != 1 or not months[0]:
        return math.nan
    is_year_first = len(numbers[0]) > 2 or (is_stated and order == "ymd" and len(numbers[1]) <= 2)
    day, year = numbers[::-1] if is_year_first else numbers
    return _days(day, months[0], year) + hours


def day_number(cell: Cell, order: str, is_stated: bool = False) -> float:
    """Days since the epoch, or NaN. A plain number may be yyyymmdd, or a spreadsheet's own count of days."""
    if isinstance(cell, Day):
        return float(cell)
    if not is_number(cell):
        return _written(as_text(cell).removeprefix("'"), order, is_stated)
    number = np.fmin(value_of(cell, "."), value_of(cell, ","))
    if 19e6 < number < 22e6 and number % 1 == 0:
        return _days(f"{number % 100:.0f}", int(number // 100 % 100), f"{number // 10000:.0f}")
    return number if 20_000 < number < 80_000 else math.nan


def is_whole_date(cell: Cell) -> bool:
    return isinstance(cell, Day) or (
        isinstance(cell, str)
        and 5 < len(cell) < 45
        and any(not math.isnan(_written(cell, order)) for order in ORDERS)
    )


def is_figure(cell: Cell) -> bool:
    return is_number(cell) or is_whole_date(cell)


def spelled(days: float) -> str:
    date = EPOCH + datetime.timedelta(days=math.floor(days))
    return f"{date.day} {date:%B %Y}"


def as_of_day(given: Any, order: str | None, zone: Any = None, option: str = "as_of") -> float:
    """A date without a zone of its own is taken in `zone`."""
    text = str(given.end_time.date() if isinstance(given, pd.Period) else given)
    found = {day_number(text, each, bool(order)) for each in ([order] if order else ORDERS)}
    days = {day for day in found if not math.isnan(day)}
    if len(days) > 1:
        raise ValueError(
            f"`{option}` {quoted(text)} can be read in more than one way. Write it like 2024-03-31, or give "
            "`date_order`."
        )
    if not days:
        raise ValueError(f"`{option}` must be a date such as 2024-03-31; got {quoted(text)}.")
    day = days.pop()
    if zone is None or re.search(r":\d\d(\.\d+)? ?(Z|UTC|[+-]\d\d(:?\d\d)?)$", text):
        return day
    local = pd.Timestamp(EPOCH) + pd.Timedelta(days=day)
    return day - local.tz_localize(
        zone, ambiguous=True, nonexistent="shift_forward"
    ).utcoffset() / pd.Timedelta(days=1)
