"""What ``lifelines-ext compare`` prints: text for people, CSV for spreadsheets, JSON for programs."""

from __future__ import annotations

import io
import json
import sys
import warnings
from typing import Any

from lifelines_ext.analysis.analyse import analyse
from lifelines_ext.analysis.result import More, analysis_text, groups_verdict
from lifelines_ext.cli.spelling import as_flags, command_line
from lifelines_ext.exceptions import ReadingWarning, UnclearTableError
from lifelines_ext.report.fields import as_csv

_MORE = More("add --full", "add --report FILE.html for a page with them all, or --format csv for a table")


def for_the_shell(error: ValueError, file: str, typed: dict[str, Any]) -> str:
    """With flags for options, and a line to paste for each reading."""
    if not isinstance(error, UnclearTableError):
        return as_flags(str(error))
    return "\n".join([as_flags(error.problem), *error.lines(lambda more: command_line(file, typed | more))])


def analyse_and_print(file: str, typed: dict[str, Any]) -> None:
    """`typed` holds the flags that were given, by the names of the options."""
    options = {name: value for name, value in typed.items() if name not in ("format", "report", "full")}
    options.setdefault("jobs", -1)
    try:
        with warnings.catch_warnings(action="ignore", category=ReadingWarning):  # the doubt is printed
            analysis = analyse(file, **options)
    except ValueError as error:
        words = for_the_shell(error, file, typed)
        raise ValueError(f"{'standard input' if file == '-' else file}: {words}") from error
    if "report" in typed:
        analysis.to_html(typed["report"])
    if typed.get("format", "table") == "table":
        print(
            analysis_text(
                analysis, "full" in typed, as_flags, lambda more: command_line(file, typed | more), _MORE
            )
        )
        return

    remarks = [as_flags(remark) for remark in (*analysis.notes, groups_verdict(analysis)) if remark]
    doubts = [for_the_shell(analysis.doubt, file, typed)] if analysis.doubt else []
    print(*doubts, *remarks, sep="\n", file=sys.stderr)
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(encoding="utf-8")
    if typed["format"] == "csv":
        print(as_csv(analysis.to_frame()), end="")
    else:
        print(json.dumps(analysis.to_dict(), indent=2, allow_nan=False))
