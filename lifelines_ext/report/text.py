"""Reports for an 80-column terminal."""

from __future__ import annotations

import itertools
import re
import textwrap
from collections.abc import Iterable, Mapping
from typing import Any

from lifelines_ext.report.audience import Speller, for_python
from lifelines_ext.report.description import Overview, Report
from lifelines_ext.report.tables import Table

WIDTH = 80
_NAME_WIDTH = 23


def paragraph(text: str, indent: str = "") -> str:
    return textwrap.fill(text, WIDTH, subsequent_indent=indent, break_on_hyphens=False)


def _unbroken_names(text: str) -> str:
    """A paragraph that keeps "sex = 2" on one line."""
    return paragraph(text.replace(" = ", "\u00a0=\u00a0")).replace("\u00a0=\u00a0", " = ")


def aligned(table: Table) -> str:
    rows = [table.header, *table.rows]
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return "\n".join(
        [
            paragraph(table.title),
            *(
                "".join(cell.rjust(width + 2) for cell, width in zip(row, widths, strict=True))
                for row in rows
            ),
        ]
    )


def overview_text(table: Table) -> str:
    """If the table is too wide, each row's limits go on a line of their own."""
    text = aligned(table)
    if max(map(len, text.splitlines())) <= WIDTH:
        return text
    rows = []
    for label, *cells in table.rows:
        estimates, _, limits = zip(*(cell.partition(" (") for cell in cells), strict=True)
        rows.append([label, *estimates])
        if any(limits):
            rows.append(["", *(each.removesuffix(")") for each in limits)])
    text = aligned(table._replace(rows=rows))
    if max(map(len, text.splitlines())) <= WIDTH:
        return text
    # Long labels go above their rows.
    lines = aligned(Table(table.title, table.header[1:], [row[1:] for row in rows])).splitlines()
    pairs = zip(rows, lines[-len(rows) :], strict=True)
    body = [f"{paragraph(row[0])}\n{line}" if row[0] else line for row, line in pairs]
    return "\n".join([*lines[: -len(rows)], *body])


def _methods(table: Table, recommended: str) -> str:
    rows = [table.header, *table.rows]
    widths = [max(map(len, column)) + 1 for column in zip(*rows, strict=True)]
    name_width = min(widths[0], _NAME_WIDTH)
    room = min(widths[1], WIDTH - 3 - name_width - sum(widths[2:]))
    lines = [table.title]
    for name, parameters, *numbers in rows:
        # textwrap does not break at a no-break space, so a parameter stays with its value.
        glued = re.sub(r"(?<!,) ", "\u00a0", parameters)
        pairs = [line.replace("\u00a0", " ") for line in textwrap.wrap(glued, room, break_on_hyphens=False)]
        figures = "".join(cell.rjust(width) for cell, width in zip(numbers, widths[2:], strict=True))
        mark = "*" if name == recommended else " "
        for left, middle in itertools.zip_longest(textwrap.wrap(name, name_width), pairs, fillvalue=""):
            lines.append(f"{mark} {left:<{name_width}} {middle:<{room}}{figures}".rstrip())
            mark, figures = " ", ""
    return "\n".join(lines)


def _joined(blocks: Iterable[str]) -> str:
    return "\n\n".join(block for block in blocks if block)


def as_text(report: Report, spell: Speller = for_python) -> str:
    """What was asked for first, then the rest of the answer, then the evidence."""
    choice = report.recommendation

    def words(text: str, indent: str = "") -> str:
        return paragraph(spell(text), indent)

    return _joined(
        [
            "\n".join(map(words, report.questions)),
            words(f"{report.description}."),
            "\n".join(map(words, report.headlines)),
            words(report.source),
            f"{words(f'Recommended: {choice.name}{choice.role}')}\n{words(choice.grounds)}" if choice else "",
            "\n".join(words(f"Caution: {caution}") for caution in report.cautions),
            *map(aligned, report.tables),
            _methods(report.methods, choice.name if choice else "") if report.methods else "",
            "\n".join(words(f"{term}: {meaning}", "  ") for term, meaning in report.legend),
            *map(words, report.footnotes),
            as_text(report.sequel, spell) if report.sequel else "",
        ]
    )


def _shared_cautions(reports: Mapping[Any, Report], overview: Overview) -> list[str]:
    """Each once, with the groups that it is on."""
    groups_of: dict[str, list[str]] = {}
    for label, report in reports.items():
        for caution in filter(None, [report.objection, *report.cautions]):
            groups_of.setdefault(caution, []).append(overview.name(label))
    return [
        f"Caution ({'every group' if len(names) == len(reports) else '; '.join(names)}): {caution}"
        for caution, names in groups_of.items()
    ]


def _shared_source(reports: Mapping[Any, Report]) -> list[str]:
    """They differ only where some are averages, which name their weights."""
    if len(sources := {report.source for report in reports.values()}) <= 1:
        return list(sources)
    return ["A group's figures average over the models that fit it, so they are not any one model's own."]


def groups_text(
    reports: Mapping[Any, Report], overview: Overview | None, spell: Speller, is_full: bool
) -> str:
    """In short, groups get only what was asked of each, their overview and their cautions."""
    if overview is None:
        return _joined(as_text(each if is_full else each.shortened(), spell) for each in reports.values())
    verdict, tables = spell(overview.say(overview.verdict)), list(map(overview_text, overview.tables))
    if not is_full:
        asked = [
            f"{overview.name(label)}: {' '.join(report.questions)}"
            for label, report in reports.items()
            if report.questions
        ]
        lines = asked, [verdict], _shared_source(reports), _shared_cautions(reports, overview)
        asked_words, verdict, source, cautions = (
            "\n".join(_unbroken_names(spell(line)) for line in each) for each in lines
        )
        return _joined([asked_words, verdict, source, *tables, cautions])
    blocks = [_unbroken_names(verdict), *tables]
    for label, report in reports.items():
        blocks += [f"== {overview.name(label)} ".ljust(WIDTH, "="), as_text(report, spell)]
    return _joined(blocks)
