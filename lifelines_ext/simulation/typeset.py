"""A wide table as text, HTML and LaTeX."""

from __future__ import annotations

import html
import re
import textwrap
import unicodedata
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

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
        best = marks.tied.replace("@", marks.best) if (standing == TIED).any() else marks.best
        for value, own, failed in zip(wide.values.iloc[at], standing, wide.failed.iloc[at], strict=True):
            number = marks.number(significant(value, digits))
            row.append(
                {BEST: best, TIED: marks.tied}.get(own, "@").replace("@", number)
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
        note += f" {marks.failed} leaves out some samples, at most {share};"
        note += " the best is judged on those that all share."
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


_LATEX_SIGNS |= {chr(0x2080 + digit): f"$_{digit}$" for digit in range(10)}
_ACCENTS = {"\u0302": "hat", "\u0303": "tilde", "\u0304": "bar"}


def _in_mathematics(text: str) -> str:
    return "".join(c if c.isascii() else _LATEX_SIGNS.get(c, c).strip("$") + " " for c in text)


def _latex_label(text: str) -> str:
    """Mathematics between dollars stays as it was typed; but "$5 to $10" is none."""
    written = []
    for part in re.findall(
        r"(?s)\$[^\s\d$](?:[^$]*[^\s$])?\$(?!\d)|.[\u0302-\u0304]?", unicodedata.normalize("NFC", text)
    ):
        if len(part) > 2:
            written.append(_in_mathematics(part))
        elif len(part) == 2:
            written.append(rf"$\{_ACCENTS[part[1]]}{{{_in_mathematics(part[0])}}}$")
        else:
            written.append(_LATEX_SIGNS.get(part, part))
    return "".join(written)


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
_HEADING_WIDTH, _LINE_WIDTH, _ROWS_A_PAGE = 12, 68, 40


def _latex_heading(heading: str) -> str:
    lines = [heading] if "$" in heading else textwrap.wrap(heading, _HEADING_WIDTH, break_long_words=False)
    stacked = r"\\".join(map(_latex_label, lines))
    return rf"\shortstack[r]{{{stacked}}}" if len(lines) > 1 else stacked


def _widths(wide: Wide, digits: int) -> list[int]:
    """Of the columns, in characters, with their margins."""
    headings, rows, _ = _cells(wide, digits, _TEXT)
    return [
        3 + max(map(len, cells))
        for cells in zip((each[:_HEADING_WIDTH] for each in headings), *rows, strict=True)
    ]


def _float(wide: Wide, digits: int, title: str, note: str, first_column: str) -> list[str]:
    headings, rows, labels = _cells(wide, digits, _LATEX)
    head, *body = [" & ".join(cells) + r" \\" for cells in (map(_latex_heading, headings), *rows)]
    sides = first_column + "l" * (labels - 1) + "r" * (len(headings) - labels)
    return [
        *(
            r"\begin{table}[!htbp]",
            r"\centering\small",
            title,
            r"\smallskip",
            rf"\begin{{tabular}}{{{sides}}}",
        ),
        *(r"\hline", head, r"\hline", *body, r"\hline", r"\end{tabular}"),
        *(rf"\par\smallskip{{\footnotesize {note}\par}}", r"\end{table}"),
    ]


def as_latex(
    wide: Wide, replications: int, digits: int, caption: str | None, label: str | None, standalone: bool
) -> str:
    """A float for each page of the table, which needs no package; or a whole document that is wide enough."""
    title = rf"\caption{{{_latex_label(caption or wide.title)}}}" + (rf"\label{{{label}}}" if label else "")
    note, widths, lines = _note(wide, replications, _LATEX), _widths(wide, digits), []
    # Long names of scenarios are wrapped, and then fewer rows fill a page.
    is_wrapped = not standalone and widths[0] > 30 and sum(widths) > _LINE_WIDTH
    step = _ROWS_A_PAGE // (2 if is_wrapped else 1)
    for start in range(0, len(wide.values), step):
        page = Wide(
            wide.title, *(each if each is None else each.iloc[start : start + step] for each in wide[1:])
        )
        lines += _float(
            page, digits, r"Continued\par" if start else title, note, "p{45mm}" if is_wrapped else "l"
        )
        lines += [r"\clearpage"] * standalone
    if standalone:  # at about 2 mm a character
        paper = (
            rf"\usepackage[papersize={{{max(210, 30 + 2 * sum(widths))}mm,297mm}}, margin=15mm]{{geometry}}"
        )
        lines = [
            r"\documentclass{article}",
            r"\usepackage{amsmath}",
            paper,
            r"\begin{document}",
            *lines,
            r"\end{document}",
        ]
    return "\n".join([*lines, ""])
