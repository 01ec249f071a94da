"""The unit of time: how a heading gives it, and how it is written. Nothing is ever converted."""

from __future__ import annotations

import re
from typing import Any

from lifelines_ext.core.plotting import literal
from lifelines_ext.core.samples.words import key, keys
from lifelines_ext.report.digits import fixed, number

_SPELLINGS = {
    "seconds": "seconds secs sec sekunden",
    "minutes": "minutes minute mins minuten",
    "hours": "hours hour hrs hr stunden betriebsstunden heures horas ساعات",
    "days": "days day tage jours dias ايام",
    "weeks": "weeks week wochen semaines semanas",
    "months": "months month monate mois meses اشهر",
    "quarters": "quarters",
    "years": "years year yrs jahre",
    "periods": "",
    "cycles": "cycles cycle zyklen ciclos دورات",
    "kilocycles": "kilocycles kcycles",
    "revolutions": "revolutions revs",
    "km": "km kilometres kilometers",
    "miles": "miles",
}
_UNIT_OF_WORD = {word: unit for unit, words in _SPELLINGS.items() for word in keys(words)}
# Outside brackets these mean other things, as in "age min".
_UNIT_IN_BRACKETS = {"s": "seconds", "min": "minutes", "h": "hours", "d": "days"}
# With one of these, the numbers are not in the unit that the heading names.
_RESCALED = re.compile(r"\d\d|\de\d|\b(10|k|m|kilo|mega|mio|log|ln|per|(hundred|thousand|million)s?)\b")
_LONGEST = 20


def unit_in(heading: object) -> str | None:
    """The one unit that a heading such as "Life (hrs)" names, or None if that is in any doubt."""
    if not isinstance(heading, str) or _RESCALED.search(key(heading)):
        return None
    words = [word.removeprefix("ال") for word in key(heading).split()]
    found = {_UNIT_OF_WORD.get(word) for word in words}
    found |= {_UNIT_IN_BRACKETS.get(word) for word in re.findall(r"[(\[]\s*(\w+)\s*[)\]]", heading)}
    found |= {"hours"} if words[1:][-1:] == ["h"] else set()
    found.discard(None)
    return found.pop() if len(found) == 1 else None


def check_time_unit(name: str, value: Any) -> str:
    is_word = isinstance(value, str) and value.strip() and value.isprintable()
    if not is_word or len(value) > _LONGEST:
        raise ValueError(
            f'`{name}` must be a name of up to {_LONGEST} letters, such as "hours"; got {value!r}.'
        )
    return str(value).strip()


def unit_of(column: Any, time_unit: Any) -> str | None:
    """The unit that was given, or else that in the name of a Series or of a frame's only column."""
    if time_unit is not None:
        return check_time_unit("time_unit", time_unit)
    headings = list(getattr(column, "columns", ())) or [getattr(column, "name", None)]
    return unit_in(headings[0])


def one(unit: str | None) -> str:
    """In the singular, as after "per"."""
    return "unit of time" if unit is None else unit.removesuffix("s") if unit in _SPELLINGS else unit


def with_unit(number: str, unit: str | None) -> str:
    return number if unit is None else f"{number} {one(unit) if number == '1' else unit}"


def span(time: float, unit: str | None) -> str:
    """A time that was given or observed, and so is not rounded as an estimate is."""
    return with_unit(fixed(time) if 1e5 <= time < 1e12 else number(time, 6), unit)


def moment(time: float, unit: str | None, noun: str = "time") -> str:
    """Such as "500 hours", or "time 500" where a bare number would not read as a time."""
    return span(time, unit) if unit else f"{noun} {span(time, None)}"


def titled(title: str, unit: str | None) -> str:
    return title if unit is None else f"{title} ({unit})"


def with_unit_on_x(ax: Any, unit: str | None) -> Any:
    """For the axes that a fitter has drawn, which knows no unit."""
    ax.set_xlabel(titled(ax.get_xlabel(), unit and literal(unit)))
    return ax
