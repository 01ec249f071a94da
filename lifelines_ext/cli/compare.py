"""``lifelines-ext compare``."""

from __future__ import annotations

import argparse
from pathlib import Path
from typing import Any

from lifelines_ext.tables import DATASETS, MOST_BYTES

_LAWS = ("arrhenius", "power", "exponential", "category")


def add_command(commands: Any) -> None:
    parser = commands.add_parser(
        "compare",
        usage="%(prog)s FILE [options]",
        help="fit many methods to a file of failure data, and recommend one",
        description="Fit many methods to a file of failure data, and recommend one.",
    )
    parser.set_defaults(run=run)
    parser.add_argument(
        "file",
        metavar="FILE",
        help=f"CSV, TSV or xlsx of up to {MOST_BYTES // 10**6} MB; - for standard input; or a bundled data "
        f"set: {', '.join(DATASETS)}",
    )
    add = parser.add_argument_group(
        "columns", 'By name or number, or "none". A column is picked unasked where only one makes sense.'
    ).add_argument
    add("--duration", metavar="COLUMN", help="age at failure or when last seen; with --counts, the count")
    add("--event", metavar="COLUMN", help='status, 1 for a failure; the opposite if named "censored"')
    add("--weights", metavar="COLUMN", help="how many units each row stands for")
    add("--entry", metavar="WHEN", help="when observation began: a column, an age or a date")
    add(
        "--upper",
        metavar="COLUMN",
        help="for inspections: age when found failed; --duration is the lower bound",
    )
    add("--start", metavar="COLUMN", help="date when the unit went into service")
    add("--end", metavar="COLUMN", help="date when it failed or left; empty if it is still running")
    add(
        "--unit",
        metavar="COLUMN",
        help="for a log of repairs: the machine whose running age or date a row gives",
    )
    add("--subject", metavar="COLUMN", help="ties several rows to one life: start and stop pieces, or visits")
    add("--mode", metavar="COLUMN", help="the cause of each failure")
    add(
        "--shipped",
        metavar="COLUMN",
        help="for a warranty table: units shipped; the columns after it are returns",
    )
    add(
        "--inspected",
        metavar="COLUMN",
        help="units inspected at each age; --event is the number found failed",
    )
    add("--batch", type=int, metavar="N", help="units in one batch that was inspected again and again")
    add("--by", metavar="COLUMN", help="analyse each of its values apart")
    add("--reference", metavar="VALUE", help="with --by: the group that the others are set against")
    add(
        "--covariates",
        nargs="+",
        action="extend",
        metavar="COLUMN",
        help="give each one's factor on life; or one formula",
    )
    add("--schema", metavar="FILE", help="read the table just as the earlier one whose JSON this is")
    add = parser.add_argument_group("analysis").add_argument
    add("--at", type=float, nargs="+", action="extend", metavar="TIME", help="where reliability matters")
    add("--require", type=float, metavar="R", help="say whether the data show this reliability at --at")
    add("--percent", type=float, nargs="+", action="extend", metavar="P", help="the B-lives to give: 1 10")
    add("--bound", choices=("lower",), help="make the limits of life and reliability one-sided")
    add(
        "--forecast",
        type=float,
        nargs="+",
        action="extend",
        metavar="TIME",
        help="the failures to come in this much more time",
    )
    add("--renew", action="store_true", help="in the forecast, each failed part is replaced by a new one")
    add(
        "--costs",
        type=float,
        nargs=2,
        metavar=("PLANNED", "FAILURE"),
        help="of a replacement; finds the best age",
    )
    add("--shape", type=float, nargs="+", metavar="S", help="the Weibull shape if known, or its range: 1.5 3")
    add(
        "--rounding",
        choices=("up", "nearest", "down"),
        help="how the ages were rounded; fits them as intervals",
    )
    add("--step", type=float, metavar="TIME", help="to what they were rounded (default: read from the ages)")
    add(
        "--as-of",
        metavar="DATE",
        help="the day on which the units with no end were still running; or a warranty table's last period",
    )
    add("--stop-at-failure", type=int, metavar="R", help="as if the test had stopped at failure R (Type II)")
    add("--confidence", type=float, metavar="PERCENT", help="of the limits (default: 95)")
    add("--no-average", action="store_true", help="answer from the recommended model alone")
    add("--seed", type=int, metavar="N", help="for resampling (default: 0)")
    add("--jobs", type=int, metavar="N", help="processes for --by (default: one a core)")
    add = parser.add_argument_group("logs of repairs").add_argument
    add(
        "--gaps",
        action=argparse.BooleanOptionalAction,
        help="each row holds the time since the machine's row before; or, with --no-gaps, its running age",
    )
    add("--grouped", action="store_true", help="each row counts the repairs in a period that ends at its age")
    add = parser.add_argument_group("readings of wear").add_argument
    add("--reading", metavar="COLUMN", help="what was measured on each --unit, at the age --duration")
    add("--threshold", type=float, metavar="X", help="the reading at which a unit has failed")
    add("--path", metavar="NAME", help="linear, power, exponential or saturating; by default the best fit")
    add(
        "--from-first",
        action=argparse.BooleanOptionalAction,
        help="ages count from each unit's first reading",
    )
    add = parser.add_argument_group("life under stress").add_argument
    add(
        "--stress", nargs="+", action="extend", metavar="COLUMN=USE", help="each stress, and its value in use"
    )
    add(
        "--law",
        nargs="+",
        action="extend",
        type=str.lower,
        choices=_LAWS,
        metavar="NAME",
        help=f"for each stress in turn: {', '.join(_LAWS)}",
    )
    add = parser.add_argument_group("warranty tables").add_argument
    add("--warranty", type=float, metavar="N", help="the periods of cover; inf if every failure comes back")
    add("--own-period", choices=("yes", "no"), help="whether a shipment serves in the period that labels it")
    add("--cumulative", action=argparse.BooleanOptionalAction, help="the returns are running totals")
    add = parser.add_argument_group("counts").add_argument
    add("--counts", action="store_true", help="each row is a number of failures in a period")
    add("--exposure", metavar="COLUMN", help="each period's operating time")
    add("--mission", type=float, metavar="TIME", help="the exposure that the answer refers to")
    add("--prior-rate", type=float, metavar="RATE", help="also shrink towards this rate")
    add = parser.add_argument_group("output").add_argument
    add("--format", choices=("table", "csv", "json"), help="default: table")
    add("--full", action="store_true", help="print the whole answer, with every method")
    add("--time-unit", metavar="NAME", help="such as hours (default: read from the heading or the dates)")
    add("--terms", choices=("reliability", "survival"), help="units and failures, or subjects and events")
    add("--report", type=Path, metavar="FILE.html", help="also write a page with figures")
    add = parser.add_argument_group("where the file is ambiguous").add_argument
    add("--failed", nargs="+", action="extend", metavar="VALUE", help="the statuses that mean a failure")
    add("--decimal", choices=(".", ","), metavar="MARK", help='the decimal mark: "." or ","')
    add("--date-order", choices=("dmy", "mdy", "ymd"), help="of day, month and year")
    add("--skip", type=int, metavar="N", help="leave out the first N rows")
    add("--encoding", metavar="NAME", help="such as cp1256")
    add("--sheet", metavar="NAME", help="the sheet of a workbook")


def _stresses(pairs: list[str]) -> dict[str, str]:
    for pair in pairs:
        if not all(pair.rpartition("=")):
            raise ValueError(f"--stress takes a column and its value in use, such as Celsius=40; got {pair}.")
    return {name: use.strip() for name, _, use in (pair.rpartition("=") for pair in pairs)}


def _check_files(file: str, report: Path | None) -> None:
    """Before the file is read, so that a slip of the pen does not waste the analysis."""
    if file not in ("-", *DATASETS) and not Path(file).exists():
        raise ValueError(f"{file}: There is no such file. The bundled data sets are {', '.join(DATASETS)}.")
    if report is None:
        return
    if report.suffix.lower() not in (".html", ".htm") or report.is_dir():
        raise ValueError(f"--report must name a file that ends in .html; got {report}.")
    if not report.parent.is_dir():
        raise ValueError(f"--report: the folder {report.parent} does not exist.")
    if report.exists() and Path(file).exists() and report.samefile(file):
        raise ValueError("--report would overwrite the data. Give it another name.")


def run(arguments: argparse.Namespace) -> int:
    _check_files(arguments.file, arguments.report)
    typed = {
        name: value for name, value in vars(arguments).items() if value is not None and value is not False
    }
    # Unlike the other switches, these say something when off.
    typed |= {
        name: False for name in ("gaps", "cumulative", "from_first") if getattr(arguments, name) is False
    }
    del typed["run"], typed["file"]
    if "stress" in typed:
        typed["stress"] = _stresses(typed["stress"])
    # Only now, as lifelines takes a second to import.
    from lifelines_ext.cli.output import analyse_and_print

    analyse_and_print(arguments.file, typed)
    return 0
