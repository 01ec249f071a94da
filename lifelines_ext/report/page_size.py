"""Keep a page of many groups small enough to send by mail."""

from __future__ import annotations

import functools
from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any

from lifelines_ext.report.description import Report

MOST_BYTES = 1_900_000
_LEFT_OUT = "To keep the page small, this group's {} are left out. Analyse it alone to see them."


def _answer_only(report: Report, has_tables: bool) -> Report:
    left_out = "figures, methods and rows" if has_tables else "tables, figures, methods and rows"
    return replace(
        report,
        tables=report.tables if has_tables else [],
        pictures=list,
        methods=None,
        legend=(),
        footnotes=[_LEFT_OUT.format(left_out)],
        data=None,
        sequel=report.sequel and replace(_answer_only(report.sequel, has_tables), footnotes=()),
    )


def _drawn_once(report: Report) -> Report:
    sequel = report.sequel and _drawn_once(report.sequel)
    return replace(report, pictures=functools.cache(report.pictures), sequel=sequel)


def small_page(render: Callable[[Mapping[Any, Report]], str], reports: Mapping[Any, Report]) -> str:
    """Every group keeps its answer and its cautions. As many as fit, from the first on, are shown whole."""
    if len(reports) == 1:
        return render(reports)

    def size(some: Mapping[Any, Report]) -> int:
        return len(render(some).encode())

    for has_tables in (True, False):
        shown = {label: _answer_only(report, has_tables) for label, report in reports.items()}
        if (room := MOST_BYTES - size(shown)) >= 0:
            break
    for label, report in reports.items():
        whole = _drawn_once(report)
        room -= size({label: whole}) - size({label: shown[label]})
        if room < 0:
            break
        shown[label] = whole
    return render(shown)
