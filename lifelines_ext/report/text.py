"""A comparison for an 80-column terminal."""

from __future__ import annotations

import itertools
import re
import textwrap

from lifelines_ext.report.findings import Findings
from lifelines_ext.report.lifetimes.wording import advice
from lifelines_ext.report.tables import GLOSSARY, Table, method_table
from lifelines_ext.report.views import view_of

WIDTH = 80
_NAME_WIDTH = 23


def paragraph(text: str, indent: str = "") -> str:
    return textwrap.fill(text, WIDTH, subsequent_indent=indent)


def aligned(table: Table) -> str:
    rows = [table.header, *table.rows]
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return "\n".join(
        [
            table.title,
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


def as_text(comparison: Findings) -> str:
    """The verdict first, then the answer, then the evidence."""
    view = view_of(comparison)
    methods, notes = method_table(comparison)
    legend = [f"{term}: {meaning}" for term, meaning in GLOSSARY.items()]
    legend += [f"Note {number}: {note}" for number, note in enumerate(notes, 1)]
    blocks = [
        paragraph(f"{comparison.description}."),
        paragraph(comparison.failure_rate),
        paragraph(f"Recommended: {comparison.recommended_name}") + "\n" + paragraph(comparison.grounds),
        *(paragraph(f"Caution: {caution}") for caution in comparison.cautions),
        paragraph(view.source(comparison)),
        *map(aligned, view.tables(comparison)),
        paragraph(advice(comparison)),
        _methods(methods, str(comparison.recommended_name)),
        "\n".join(paragraph(line, "  ") for line in legend),
        paragraph(" ".join(comparison.shortcuts)),
    ]
    return "\n\n".join(block for block in blocks if block)
