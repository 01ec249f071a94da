"""A wide table as text, HTML and LaTeX."""

from __future__ import annotations

import html
import re
import textwrap
import unicodedata
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from lifelines_ext.core.plotting import is_mathematics
from lifelines_ext.simulation.ties import BEST, TIED
from lifelines_ext.simulation.wide_tables import Wide


class Marks(NamedTuple):
    """How one format writes a label and a number, and marks the best, a tie, and failed fits."""

    label: Callable[[str], str]
    number: Callable[[str], str]
    best: str
    tied: str
    failed: str
    key: str


def significant(value: float, digits: int) -> str:
    """With its trailing zeros, and with an exponent only where it is very small or large."""
    if not np.isfinite(value):
        return "-" if np.isnan(value) else f"{value:g}"
    mantissa, power = f"{value:.{digits - 1}e}".split("e")
    if not -5 <= int(power) < 6:
        return f"{mantissa}e{int(power)}"
    return f"{float(f'{mantissa}e{power}'):.{max(digits - 1 - int(power), 0)}f}"


def _cells(wide: Wide, digits: int, marks: Marks) -> tuple[list[str], list[list[str]], int]:
    """The headings as they were typed, the rows, and how many of their cells are labels."""
    labels = wide.values.index.to_frame(index=False)
    headings = [*(name.capitalize() for name in labels), *["True"] * (wide.truth is not None)]
    rows, before = [], None
    for at, (scenario, *points) in enumerate(labels.itertuples(index=False)):
        row = [marks.label(str(scenario)) * (scenario != before)]
        row += [
            marks.label(each) if isinstance(each, str) else f"{each:.4g}".replace("nan", "")
            for each in points
        ]
        row += [] if wide.truth is None else [marks.number(significant(wide.truth.iloc[at], digits))]
        standing = wide.standing.iloc[at].to_numpy()
        mark = marks.tied if (standing == TIED).any() else marks.best
        for value, own, failed in zip(wide.values.iloc[at], standing, wide.failed.iloc[at], strict=True):
            number = marks.number(significant(value, digits))
            row.append(
                (mark.replace("@", number) if own in (BEST, TIED) else number)
                + marks.failed * bool(failed > 0)
            )
        rows.append(row)
        before = scenario
    return [*headings, *map(str, wide.values.columns)], rows, labels.shape[1]


def _note(wide: Wide, replications: int, marks: Marks) -> str:
    note = f"{replications:,} replications."
    if wide.standing.to_numpy().any():
        note += f" {marks.key}, within 1.96 Monte Carlo standard errors."
    if worst := wide.failed.to_numpy().max():
        share = marks.label(f"{max(100 * worst, 0.1):.3g}%")
        note += f" {marks.failed} leaves out the samples that could not be fitted, at most {share}."
    return note


_TEXT = Marks(str, str, "*@", "=@", "!", "* marks the best, and = a tie for it")


def as_text(wide: Wide, replications: int, digits: int = 3) -> str:
    headings, rows, labels = _cells(wide, digits, _TEXT)
    widths = [max(map(len, column)) for column in zip(headings, *rows, strict=True)]
    lines = [
        "  ".join(
            cell.ljust(w) if at < labels else cell.rjust(w)
            for at, (cell, w) in enumerate(zip(row, widths, strict=True))
        )
        for row in (headings, *rows)
    ]
    return "\n".join([wide.title, *lines, textwrap.fill(_note(wide, replications, _TEXT), 80)])


_HTML = Marks(
    html.escape,
    lambda number: number.replace("-", "&minus;"),
    "<b>@</b>",
    "<u>@</u>",
    "&dagger;",
    "<b>Bold</b> marks the best, and <u>underlining</u> a tie for it",
)


def as_html(wide: Wide, replications: int, digits: int, caption: str | None) -> str:
    headings, rows, labels = _cells(wide, digits, _HTML)

    def line(cells: list[str], tag: str) -> str:
        sides = ("left" if at < labels else "right" for at in range(len(cells)))
        styles = (f"text-align: {side}; padding: 0.15em 0.6em" for side in sides)
        return (
            "<tr>"
            + "".join(f'<{tag} style="{s}">{cell}</{tag}>' for cell, s in zip(cells, styles, strict=True))
            + "</tr>"
        )

    return "\n".join(
        [
            '<table style="border-collapse: collapse; border-top: 2px solid; border-bottom: 2px solid">',
            f"<caption>{html.escape(caption or wide.title)}</caption>",
            f'<thead style="border-bottom: 1px solid">{line(list(map(html.escape, headings)), "th")}</thead>',
            *("<tbody>", *(line(row, "td") for row in rows), "</tbody>", "</table>"),
            f"<p><small>{_note(wide, replications, _HTML)}</small></p>\n",
        ]
    )


_LATEX_SIGNS = {
    **{sign: f"\\{sign}" for sign in "&%$#_{}"},
    **{
        "\\": r"\textbackslash{}",
        "~": r"\textasciitilde{}",
        "^": r"\textasciicircum{}",
        "[": "{[}",
        "*": "{*}",
    },
    **{
        "<": "$<$",
        ">": "$>$",
        "|": "$|$",
        "≤": r"$\le$",
        "≥": r"$\ge$",
        "−": "$-$",
        "√": r"$\surd$",
        "∞": r"$\infty$",
    },
}
_GREEK = """alpha beta gamma delta epsilon zeta eta theta iota kappa lambda mu nu xi pi rho sigma tau upsilon
phi chi psi omega Gamma Delta Theta Lambda Xi Pi Sigma Upsilon Phi Psi Omega"""
_LATEX_SIGNS |= {
    unicodedata.lookup(
        f"GREEK {'CAPITAL' if name.istitle() else 'SMALL'} LETTER {name.upper().replace('MBD', 'MD')}"
    ): f"$\\{name}$"
    for name in _GREEK.split()
}


def _latex_label(text: str) -> str:
    """Mathematics between dollars stays as it was typed, as it does in the plots."""
    parts = re.split(r"(\$[^$]+\$)", text) if is_mathematics(text) else [text]
    return "".join(
        part if at % 2 else "".join(_LATEX_SIGNS.get(c, c) for c in part) for at, part in enumerate(parts)
    )


def _latex_number(number: str) -> str:
    number = re.sub(r"e(-?\d+)", r"$\\times10^{\1}$", re.sub("^-(?=.)", "$-$", number))
    return "--" if number == "-" else number.replace("inf", r"$\infty$")


_LATEX = Marks(
    _latex_label,
    _latex_number,
    r"\textbf{@}",
    r"\underline{@}",
    r"$^\dagger$",
    r"\textbf{Bold} marks the best, and \underline{underlining} a tie for it",
)
_HEADING_WIDTH, _ROWS_A_PAGE = 12, 50


def _latex_heading(heading: str) -> str:
    lines = [heading] if "$" in heading else textwrap.wrap(heading, _HEADING_WIDTH, break_long_words=False)
    stacked = r"\\".join(map(_latex_label, lines))
    return rf"\shortstack[r]{{{stacked}}}" if len(lines) > 1 else stacked


def _tabular(wide: Wide, digits: int) -> list[str]:
    headings, rows, labels = _cells(wide, digits, _LATEX)
    lines = [" & ".join(cells) + r" \\" for cells in (map(_latex_heading, headings), *rows)]
    opening = rf"\begin{{tabular}}{{{'l' * labels}{'r' * (len(headings) - labels)}}}"
    return [opening, r"\hline", lines[0], r"\hline", *lines[1:], r"\hline", r"\end{tabular}"]


def _document(wide: Wide, digits: int, title: str, note: str) -> list[str]:
    """Its pages are as wide as the table needs, at about 2 mm a character."""
    headings, rows, _ = _cells(wide, digits, _TEXT)
    columns = zip((heading[:_HEADING_WIDTH] for heading in headings), *rows, strict=True)
    width = max(210, 30 + 2 * sum(3 + max(map(len, cells)) for cells in columns))
    lines = [
        r"\documentclass{article}",
        rf"\usepackage[papersize={{{width}mm,297mm}}, margin=15mm]{{geometry}}",
    ]
    lines.append(r"\begin{document}")
    for start in range(0, len(rows), _ROWS_A_PAGE):
        page = Wide(
            wide.title,
            *(each if each is None else each.iloc[start : start + _ROWS_A_PAGE] for each in wide[1:]),
        )
        lines += [
            r"\begin{table}[!ht]",
            r"\centering\small",
            "Continued\\par" if start else title,
            r"\smallskip",
        ]
        lines += [*_tabular(page, digits), note, r"\end{table}", r"\clearpage"]
    return [*lines, r"\end{document}"]


def as_latex(
    wide: Wide, replications: int, digits: int, caption: str | None, label: str | None, standalone: bool
) -> str:
    """A float that needs no package; or a whole document, whose table may run over several pages."""
    title = rf"\caption{{{_latex_label(caption or wide.title)}}}" + (rf"\label{{{label}}}" if label else "")
    note = rf"\par\smallskip{{\footnotesize {_note(wide, replications, _LATEX)}\par}}"
    if standalone:
        return "\n".join([*_document(wide, digits, title, note), ""])
    return "\n".join(
        [
            r"\begin{table}",
            r"\centering\small",
            title,
            r"\smallskip",
            *_tabular(wide, digits),
            note,
            r"\end{table}",
            "",
        ]
    )
