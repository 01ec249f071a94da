"""Dates as people write them, as days. Where day and month could be swapped, the user is asked."""

import datetime
import math
import re
from collections.abc import Sequence

import numpy as np

from lifelines_ext._types import Array
from lifelines_ext.cli.reading.grid import Cell, SheetColumn, as_text, quoted
from lifelines_ext.cli.reading.numerals import is_number, value_of
from lifelines_ext.cli.reading.vocabulary import MISSING, key

ORDERS = ("dmy", "mdy", "ymd")
# By how their names begin in English, German, French and Spanish.
_MONTHS = {
    start: number
    for number, starts in enumerate(
        [
            "jan ene",
            "feb fev",
            "mar mrz",
            "apr avr abr",
            "may mai",
            "jun juin",
            "jul juil",
            "aug aou ago",
            "sep",
            "oct okt",
            "nov",
            "dec dez dic",
        ],
        1,
    )
    for start in starts.split()
}
_CLOCK = re.compile(
    r"(?:T|,? )(\d\d?):(\d\d)(?::(\d\d(?:\.\d+)?))? ?(?:([ap])\.?m\.?)? ?(?:z|utc|([+-])(\d\d):?(\d\d))?$",
    re.IGNORECASE,
)
_NUMERIC = re.compile(r"(\d{1,4}) ?([-/.]) ?(\d\d?) ?\2 ?(\d{1,4})\.?")
_WEEKDAY = re.compile(r"^(mon|tue|wed|thu|fri|sat|sun)[a-z]*,? ", re.IGNORECASE)
# Day 0 of spreadsheets, so that a date that has lost its format is read alike.
_EPOCH = datetime.date(1899, 12, 30)


def _days(day: str, month: str | int, year: str) -> float:
    century = 0 if len(year) > 2 else 2000 if int(year) < 69 else 1900
    if len(year) not in (2, 4) or len(day) > 2:
        return math.nan
    try:
        return (datetime.date(century + int(year), int(month), int(day)) - _EPOCH).days
    except ValueError:
        return math.nan


def _time_of_day(clock: re.Match[str]) -> float:
    hour = int(clock[1]) % 12 + 12 * (clock[4].lower() == "p") if clock[4] else int(clock[1])
    zone = int(f"{clock[5]}1") * (60 * int(clock[6]) + int(clock[7])) if clock[5] else 0
    return (60 * hour + int(clock[2]) + float(clock[3] or 0) / 60 - zone) / 1440 if hour <= 24 else math.nan


def _written(text: str, order: str) -> float:
    """A date with separators or a month's name. A four-digit year in front settles the order."""
    clock = _CLOCK.search(text)
    text, hours = (text[: clock.start()], _time_of_day(clock)) if clock else (text, 0.0)
    if numeric := _NUMERIC.fullmatch(text):
        parts = dict(zip("ymd" if len(numeric[1]) == 4 else order, numeric.group(1, 3, 4), strict=True))
        return _days(parts["d"], parts["m"], parts["y"]) + hours
    words = [
        w
        for w in re.findall(r"\d+|[a-z]+", key(_WEEKDAY.sub("", text)))
        if w not in ("st", "nd", "rd", "th", "de", "of")
    ]
    numbers = sorted(filter(str.isdecimal, words), key=lambda number: len(number) > 2)
    months = [_MONTHS.get(word[:4]) or _MONTHS.get(word[:3]) for word in words if not word.isdecimal()]
    return (
        _days(numbers[0], months[0], numbers[1]) + hours
        if len(numbers) == 2 and len(months) == 1 and months[0]
        else math.nan
    )


def day_number(cell: Cell, order: str) -> float:
    """Days since the epoch, or NaN. A plain number may be yyyymmdd, or a spreadsheet's own count of days."""
    if not is_number(cell):
        return _written(as_text(cell).removeprefix("'"), order)
    number = np.fmin(value_of(cell, "."), value_of(cell, ","))
    if 19e6 < number < 22e6 and number % 1 == 0:
        return _days(f"{number % 100:.0f}", int(number // 100 % 100), f"{number // 10000:.0f}")
    return number if 20_000 < number < 80_000 else math.nan


def is_whole_date(cell: Cell) -> bool:
    return (
        isinstance(cell, str)
        and 5 < len(cell) < 45
        and any(not math.isnan(_written(cell, order)) for order in ORDERS)
    )


def is_figure(cell: Cell) -> bool:
    return is_number(cell) or is_whole_date(cell)


def holds_dates(column: SheetColumn) -> bool:
    filled = [cell for cell in column.top[:50] if cell != ""]
    return 2 * sum(map(is_whole_date, filled)) > len(filled)


def dates_in(columns: Sequence[SheetColumn], order: str | None, notes: list[str]) -> list[Array]:
    """Each column's days, NaN where it is empty. One order of day and month holds for them all."""
    cells = np.concatenate([column.distinct for column in columns])
    filled = np.array([key(as_text(cell)) not in {"", *MISSING} for cell in cells])
    readings = {
        each: np.array([day_number(cell, each) for cell in cells]) for each in ([order] if order else ORDERS)
    }
    unread = {each: filled & np.isnan(days) for each, days in readings.items()}
    best = min(readings, key=lambda each: unread[each].sum())
    problem, odd = "is not a date such as 2024-03-31, written like the others. Correct it.", unread[best]
    rivals = [
        each
        for each in readings
        if not unread[each].any() and (readings[each] != readings[best])[filled].any()
    ]
    if rivals:
        odd = filled & (readings[rivals[0]] != readings[best])
        ways = " or ".join(
            f"--date-order {each} if it is {_spelled(readings[each][odd.argmax()])}"
            for each in (best, *rivals)
        )
        problem = f"can be read in more than one way. Give {ways}."
    if odd.any():
        next(column for column in columns if cells[odd.argmax()] in column.distinct).refuse_cell(
            cells[odd.argmax()], problem
        )
    if shown := next((cell for cell in cells[filled] if not re.match(r"\d{4}-", as_text(cell))), None):
        notes.append(f"Dates: {quoted(shown)} was read as {_spelled(day_number(shown, best))}.")
    parts = np.split(readings[best], np.cumsum([len(column.distinct) for column in columns]))
    return [days[column.codes] for days, column in zip(parts, columns, strict=False)]


def _spelled(days: float) -> str:
    date = _EPOCH + datetime.timedelta(days=math.floor(days))
    return f"{date.day} {date:%B %Y}"


def as_of_day(text: str) -> float:
    days = {day_number(text, order) for order in ORDERS}
    days = {day for day in days if not math.isnan(day)}
    if len(days) != 1:
        raise ValueError(f"--as-of must be a date such as 2024-03-31; got {quoted(text)}.")
    return days.pop()
