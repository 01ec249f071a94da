"""Names for the periods after a table's last, carried on from its own labels."""

from __future__ import annotations

import datetime
from collections.abc import Sequence
from typing import Any

import pandas as pd

from lifelines_ext.lifetimes.warranty.calendar import Calendar
from lifelines_ext.lifetimes.warranty.labels import STYLES, Label, Numbered, read_label

_MONTHS = ("Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec")


def _name(label: Label | None, unit: str, steps: int) -> str | None:
    """That of the period so many steps after the label's. None if it cannot be known."""
    if isinstance(label, Numbered):
        number = label.number + steps
        names = {"month": _MONTHS[(number - 1) % 12], "quarter": f"Q{(number - 1) % 4 + 1}"}
        return (names | {"period": str(number)}).get(unit)
    if isinstance(label, pd.Period):
        return str(label + steps)
    if label is None or unit == "period":
        return None
    if days := {"day": 1, "week": 7}.get(unit):
        return str(label + datetime.timedelta(days=days * steps))
    return str(pd.Period(label, unit[0].upper()) + steps)


def names_after(labels: Sequence[Any], calendar: Calendar, last: int, count: int) -> tuple[str, ...]:
    """Of the `count` periods after `last`. They are "+1", "+2" if `labels` cannot be carried on."""
    steps, unit = calendar.columns - calendar.columns[0], calendar.unit
    for style in STYLES if len(labels) else ():
        read = [read_label(label, style) for label in labels]
        own = [_name(label, unit, 0) for label in read]
        if None not in own and own == [_name(read[0], unit, int(step)) for step in steps]:
            ahead = last - int(calendar.columns[0])
            return tuple(str(_name(read[0], unit, ahead + step)) for step in range(1, count + 1))
    return tuple(f"+{step}" for step in range(1, count + 1))
