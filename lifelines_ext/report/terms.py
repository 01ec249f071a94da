"""The glossary: sentences are written in a reliability engineer's terms, and may be shown in an analyst's."""

from __future__ import annotations

import functools
import re
from collections.abc import Callable, Iterable

from lifelines_ext.report.tables import Table

SURVIVAL = {
    "still working when last seen": "censored",
    "still running": "still at risk",
    "still in use": "still at risk",
    "ran long enough": "was followed long enough",
    "nothing has failed": "no event was seen",
    "has failed": "has had the event",
    "have failed": "have had the event",
    "found failed": "found",
    "failed": "had the event",
    "units fail": "subjects have the event",
    "unit fails": "subject has the event",
    "to fail": "to have the event",
    "failure rate": "hazard",
    "a failure": "an event",
    "failures": "events",
    "failure": "event",
    "units": "subjects",
    "unit": "subject",
    "unit of time": "unit of time",
    "with age": "with time",
    "to age": "to time",
    "by age": "by time",
    "the age": "the time",
    "over the ages": "over time",
    "over all ages together": "over the whole follow-up",
    "ages": "times",
    ", as it does with wear": "",
    ", as it does with early failures": "",
    "steep wear": "a steep rise",
    "mean life": "mean survival time",
    "median life": "median survival time",
    "life": "survival time",
    "b10 lives": "B10s",
    "lasts longer": "survives longer",
    "lasting": "surviving",
    "reliability": "survival",
    "r(": "S(",
}


def _whole(phrase: str) -> str:
    return r"\b" * phrase[0].isalnum() + re.escape(phrase) + r"\b" * phrase[-1].isalnum()


def glossary(terms: str, names: Iterable[object] = ()) -> Callable[[str], str]:
    """What is quoted or in backticks stays as it is, and so do the user's own `names`."""
    if terms != "survival":
        return str
    phrases = "|".join(map(_whole, sorted(SURVIVAL, key=len, reverse=True)))
    # A bare name cannot be told from our own word, but one with its value can.
    kept = [
        '"[^"]*"',
        "`[^`]*`",
        *(
            _whole(name)
            for name in sorted(map(str, names), key=len, reverse=True)
            if name and name.lower() not in SURVIVAL
        ),
    ]
    pattern = re.compile(rf"(?P<kept>{'|'.join(filter(None, kept))})|(?i:{phrases})(?! = (?!0\.\d))")

    def translated(found: re.Match[str]) -> str:
        if found["kept"]:
            return found[0]
        words = SURVIVAL[found[0].lower()]
        return words[:1].upper() + words[1:] if found[0][0].isupper() else words

    return functools.partial(pattern.sub, translated)


def table_in(table: Table, say: Callable[[str], str]) -> Table:
    """Its rows are named by figures, or by the user's own words."""
    return table._replace(title=say(table.title), header=list(map(say, table.header)))
