"""Which codes a status's heading makes the failures: by a legend, such as (0 = failed), or by its name."""

from __future__ import annotations

import re
from collections.abc import Collection

from lifelines_ext.core.samples.words import key
from lifelines_ext.tables.columns.numerals import code_of
from lifelines_ext.tables.suggest import vocabulary
from lifelines_ext.tables.suggest.vocabulary import WHOLE

# What some words say of a unit. They are `OPEN` if they could say either.
FAILS, SURVIVES, SILENT, OPEN = "fails", "survives", "silent", "open"

_PAIRED = re.compile(r"(\d) *([/,]) *(\d) *[=:] *([^\d/,]+)\2([^\d/,)\]]+)")
_BACKWARDS = re.compile(r"((?:not? )?[^\W\d]{2,}) *= *(\d)\b")
_ENTRY = re.compile(
    r"\b(\d|(?:yes|no|true|false|[a-z])(?= *=))\b *([=:]?)[ >-]*((?:(?!\w+ *=)[^\W\d]+\b[ -]*)+)"
)
_YES_OR_NO = re.compile(r"\b(y(es)?\W+(or\W+)?no?|no?\W+(or\W+)?y(es)?)\b")
_FAILURE_WORDS = vocabulary.FAILURE_FLAG.words | vocabulary.OTHER_FAILURE_FLAG.words | {"failures", "bad"}
_GLUED_NEGATION = re.compile(
    rf"\b(un|non|not|no)(?={'|'.join(word for word in _FAILURE_WORDS if word.isascii())})"
)


def flag_of(code: str) -> bool | None:
    return True if code in vocabulary.YES else False if code in vocabulary.NO else None


def _sense(text: str) -> tuple[str, bool]:
    """What the words say, and whether they hold a negation."""
    words = _GLUED_NEGATION.sub("not ", key(text)).split()
    rest = " ".join(word for word in words if word not in vocabulary.NEGATIONS)
    negated = [
        after for word, after in zip(words, [*words[1:], ""], strict=False) if word in vocabulary.NEGATIONS
    ]
    fails, survives = not _FAILURE_WORDS.isdisjoint(words), vocabulary.SURVIVAL_FLAG.strength(rest)
    if vocabulary.DOUBTFUL_FLAG.strength(rest) or (fails and survives and "event" not in words):
        return OPEN, False
    if not (fails or survives):
        return SILENT if vocabulary.STILL_THERE.isdisjoint(words) else OPEN, bool(negated)
    if not negated:
        return SURVIVES if survives else FAILS, False
    # "No" is also short for "number", so a negation counts only just before the word that it turns round.
    is_plain = len(negated) == 1 and (negated[0] in _FAILURE_WORDS or negated[0] in vocabulary.SURVIVED)
    return (FAILS if survives else SURVIVES) if is_plain else OPEN, True


def _is_failure(phrase: str, name: str) -> bool | None:
    """What a legend's words for one code mean, under a name of that sense."""
    phrase = re.sub(r"^(if|for|means|is) ", "", key(phrase))
    if (flag := flag_of(code_of(phrase))) is not None:
        return None if name == OPEN else flag == (name != SURVIVES)
    if phrase in vocabulary.SURVIVED | vocabulary.STILL_THERE | {"none"}:
        return False
    return {FAILS: True, SURVIVES: False}.get(_sense(phrase)[0])


def _entries(heading: str, codes: Collection[str]) -> tuple[str, list[re.Match[str]]]:
    """The heading with each code before its meaning, and where those stand in it."""
    text = _PAIRED.sub(r"\1=\4, \3=\5", heading.lower().replace("_", " "))
    text = _BACKWARDS.sub(r"\2=\1,", text)
    return text, [
        found
        for found in _ENTRY.finditer(text)
        if code_of(found[1]) in {*codes, "0", "1"}
        and (found[2] or "(" in text[: found.start()] or _is_failure(found[3], SILENT) is not None)
    ]


def legend_in(text: str, codes: Collection[str] = ()) -> dict[str, bool]:
    """Whether each code is a failure, where the text says so outright, as in "0 = failed"."""
    meanings = {
        code_of(found[1]): _is_failure(found[3], OPEN) for found in _entries(text, codes)[1] if found[2]
    }
    return {code: fails for code, fails in meanings.items() if fails is not None}


def by_heading(heading: str, codes: Collection[str]) -> tuple[dict[str, bool], bool | None, bool]:
    """The codes that the legend explains; whether yes is a failure, or None if open; and if that is sure."""
    text, entries = _entries(heading, codes)
    name = _YES_OR_NO.sub("", text[: entries[0].start()] if entries else heading.lower().replace("_", " "))
    sense, is_negated = _sense(name if entries or name != text else heading)
    meanings = {code_of(found[1]): _is_failure(found[3], sense) for found in entries}
    legend = {code: fails for code, fails in meanings.items() if fails is not None}
    directions = {flag_of(code) == fails for code, fails in legend.items() if flag_of(code) is not None}
    if max(len({*codes, *meanings} - {""}), text.count("=")) > 2:
        directions = set()  # among three codes, one is not the opposite of another
    if legend:
        return (
            legend,
            directions.pop() if len(directions) == 1 else None,
            "=" in text or "(" in text or ":" in text,
        )
    if sense == OPEN or (entries and sense == SILENT):
        return {}, None, False
    is_whole = max(n.strength(name) for n in (vocabulary.SURVIVAL_FLAG, vocabulary.FAILURE_FLAG)) == WHOLE
    is_usual = sense != SURVIVES and not is_negated and "cens" not in name.replace("uncens", "")
    return {}, sense != SURVIVES, not entries and (is_whole or is_usual)
