"""One cell, and how it is shown."""

from __future__ import annotations

import datetime
import re
import unicodedata

from lifelines_ext.core.samples.words import keys

# Text as typed, or a number from a workbook or a frame. A blank is "".
Cell = str | float
# Day 0 of spreadsheets, so that a date that has lost its format is read alike.
EPOCH = datetime.date(1899, 12, 30)
MISSING = keys("na n_a nan null none nil missing unknown value div_0 ref name num inf tbd")

_INVISIBLE = re.compile("[\u00ad\u061c\u200b\u200e\u200f\u202a-\u202e\u2060-\u2069\ufeff]")
_SPACE = re.compile(r"[\s\x00-\x1f\x7f-\x9f]+")


class Day(float):
    """A frame's date or moment, in days since the epoch. It does not count as a number."""

    __slots__ = ()


class Span(float):
    """A workbook's length of time, in the `unit` that its cell shows first."""

    unit: str


def visible(text: str) -> str:
    """Text without its direction marks, control characters and spare spaces, and with one form of é."""
    if text.isascii() and text.isprintable() and "  " not in text:
        return text.strip()
    return unicodedata.normalize("NFC", _SPACE.sub(" ", _INVISIBLE.sub("", text)).strip())


def as_text(cell: Cell) -> str:
    if isinstance(cell, Day):
        midnight = datetime.datetime.combine(EPOCH, datetime.time())
        moment = midnight + min(datetime.timedelta(seconds=round(cell * 86_400)), midnight.max - midnight)
        return str(moment).removesuffix(" 00:00:00")
    return cell if isinstance(cell, str) else f"{cell:.15g}"


def quoted(cell: Cell) -> str:
    text = as_text(cell)
    return f'"{text}"' if len(text) <= 40 else f'"{text[:37]}..."'
