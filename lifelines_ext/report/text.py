"""Reports for an 80-column terminal."""

from __future__ import annotations

import itertools
import re
import textwrap
from collections.abc import Mapping, Sequence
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
    return aligned(table._replace(rows=rows))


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


def as_text(report: Report, spell: Speller = for_python) -> str:
    """The verdict first, then the answer, then the evidence."""
    choice = report.recommendation

    def words(text: str, indent: str = "") -> str:
        return paragraph(spell(text), indent)

    blocks = [
        words(f"{report.description}."),
        *map(words, report.headlines),
        choice and f"{paragraph(f'Recommended: {choice.name}')}\n{words(choice.grounds)}",
        *(words(f"Caution: {caution}") for caution in report.cautions),
        words(report.preface),
        *map(aligned, report.tables),
        words(report.advice),
        report.methods and _methods(report.methods, choice.name if choice else ""),
        "\n".join(words(f"{term}: {meaning}", "  ") for term, meaning in report.legend),
        *map(words, report.footnotes),
        report.sequel and as_text(report.sequel, spell),
    ]
    return "\n\n".join(block for block in blocks if block)


def groups_text(
    reports: Mapping[Any, Report], notes: Sequence[str], overview: Overview | None, spell: Speller
) -> str:
    blocks = ["\n".join(paragraph(spell(note)) for note in notes)]
    if overview is not None:
        blocks += [
            _unbroken_names(spell(overview.say(overview.verdict))),
            *map(overview_text, overview.tables),
        ]
    for label, report in reports.items():
        name = overview.name(label) if overview else label
        blocks += ["" if label is None else f"== {name} ".ljust(WIDTH, "="), as_text(report, spell)]
    return "\n\n".join(block for block in blocks if block)
