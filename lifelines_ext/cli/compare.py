"""``lifelines-ext compare``."""

from __future__ import annotations

import argparse
import io
import sys
from pathlib import Path
from typing import Any

import numpy as np

from lifelines_ext._types import Array
from lifelines_ext.cli import formats
from lifelines_ext.cli.reading.grid import MOST_BYTES, quoted
from lifelines_ext.cli.reading.observations import Observations, read_observations
from lifelines_ext.cli.reading.source import DATASETS
from lifelines_ext.comparison.compare import compare
from lifelines_ext.comparison.result import Comparison
from lifelines_ext.files import write_whole
from lifelines_ext.report.page import report_page
from lifelines_ext.samples import settings
from lifelines_ext.samples.counts import Counts
from lifelines_ext.samples.lifetimes import Lifetimes


def add_command(commands: Any) -> None:
    parser = commands.add_parser(
        "compare",
        usage="%(prog)s FILE [options]",
        help="fit every method to a file of failure data, and recommend one",
        description="Fit every method to a file of failure data, and recommend one.",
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
    add("--entry", metavar="COLUMN", help="age at which observation began")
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
    add("--mode", metavar="COLUMN", help="the cause of each failure")
    add("--by", metavar="COLUMN", help="analyse each of its values apart")
    add = parser.add_argument_group("analysis").add_argument
    add("--at", type=float, nargs="+", action="extend", metavar="TIME", help="where reliability matters")
    add("--as-of", metavar="DATE", help="the day on which the units with no end were still running")
    add("--stop-at-failure", type=int, metavar="R", help="as if the test had stopped at failure R (Type II)")
    add("--confidence", type=float, default=95, metavar="PERCENT", help="of the limits (default: 95)")
    add("--no-average", action="store_true", help="answer from the recommended model alone")
    add("--seed", type=int, default=0, metavar="N", help="for resampling (default: 0)")
    add = parser.add_argument_group("counts").add_argument
    add("--counts", action="store_true", help="each row is a number of failures in a period")
    add("--exposure", metavar="COLUMN", help="each period's operating time")
    add("--mission", type=float, metavar="TIME", help="the exposure that the answer refers to")
    add("--prior-rate", type=float, metavar="RATE", help="also shrink towards this rate")
    add = parser.add_argument_group("output").add_argument
    add("--format", choices=("table", "csv", "json"), default="table", help="default: table")
    add("--report", type=Path, metavar="FILE.html", help="also write a page with figures")
    add = parser.add_argument_group("where the file is ambiguous").add_argument
    add("--failed", nargs="+", action="extend", metavar="VALUE", help="the statuses that mean a failure")
    add("--decimal", choices=(".", ","), metavar="MARK", help='the decimal mark: "." or ","')
    add("--date-order", choices=("dmy", "mdy", "ymd"), help="of day, month and year")
    add("--skip", type=int, default=0, metavar="N", help="leave out the first N rows")
    add("--encoding", metavar="NAME", help="such as cp1256")
    add("--sheet", metavar="NAME", help="the sheet of a workbook")


def _check_options(options: argparse.Namespace) -> None:
    """Before the file is read, so that a slip of the pen does not waste the analysis."""
    lifetimes_only = ("entry", "stop_at_failure", "upper", "start", "end", "as_of", "unit", "mode")
    for name in lifetimes_only if options.counts else ("exposure", "mission", "prior_rate"):
        if getattr(options, name) is not None:
            problem = "does not apply to" if options.counts else "needs"
            raise ValueError(f"--{name.replace('_', '-')} {problem} --counts.")
    for time in options.at or ():
        settings.positive("--at", time, allow_zero=True)
    for name, value in (("--mission", options.mission), ("--prior-rate", options.prior_rate)):
        if value is not None:
            settings.positive(name, value)
    if options.stop_at_failure is not None:
        settings.count("--stop-at-failure", options.stop_at_failure)
    settings.count("--skip", options.skip, least=0)
    settings.count("--seed", options.seed, least=0)
    if not 50 <= options.confidence < 100:
        raise ValueError(f"--confidence is a percentage, from 50 to below 100; got {options.confidence:g}.")
    if (report := options.report) is not None:
        if report.suffix.lower() not in (".html", ".htm") or report.is_dir():
            raise ValueError(f"--report must name a file that ends in .html; got {report}.")
        if not report.parent.is_dir():
            raise ValueError(f"--report: the folder {report.parent} does not exist.")
        if report.exists() and Path(options.file).exists() and report.samefile(options.file):
            raise ValueError("--report would overwrite the data. Give it another name.")


def _typical_mission(data: Observations) -> float | None:
    """Where the periods differ in length, the median one: a mission of one hour would tell nobody
    anything."""
    exposures = np.concatenate([getattr(sample, "exposures", np.ones(1)) for sample in data.groups.values()])
    exposures = exposures[exposures > 0]
    if len(set(exposures)) < 2:
        return None
    mission = float(f"{np.median(exposures):.3g}")
    data.notes.append(f"The mission is {mission:g}, a typical period; see --mission.")
    return mission


def _compare(
    label: str | None,
    sample: Lifetimes,
    cautions: list[str],
    modes: Array | None,
    options: argparse.Namespace,
) -> Comparison:
    try:
        if options.stop_at_failure is not None:
            if sample.upper is not None or modes is not None:
                raise ValueError("--stop-at-failure needs exact failure times, and no --mode.")
            sample = sample.stopped_at_failure(options.stop_at_failure)
        comparison = compare(
            sample.time,
            sample.observed,
            sample.entry,
            sample.weights,
            times=None if options.at is None else list(dict.fromkeys(options.at)),
            random_state=options.seed,
            kind="counts" if options.counts else "lifetimes",
            exposure=sample.exposure if isinstance(sample, Counts) else None,
            mission=options.mission,
            prior_rate=options.prior_rate,
            alpha=(100 - options.confidence) / 100,
            upper_bound=sample.upper,
            modes=modes,
            average=not options.no_average,
        )
    except ValueError as error:
        raise ValueError(error if label is None else f"group {quoted(label)}: {error}") from error
    comparison.cautions[:0] = cautions
    return comparison


def run(options: argparse.Namespace) -> int:
    _check_options(options)
    source = "standard input" if options.file == "-" else options.file
    try:
        data = read_observations(options)
        options.mission = options.mission or _typical_mission(data)
        results = {
            label: _compare(label, sample, data.cautions[label], data.modes.get(label), options)
            for label, sample in data.groups.items()
        }
    except ValueError as error:
        raise ValueError(f"{source}: {error}") from error
    if options.stop_at_failure is not None:
        data.notes.append(f"Analysed as if the test had stopped at failure {options.stop_at_failure}.")
    # A name that is not valid Unicode cannot be written out.
    name = Path(source).name.encode(errors="replace").decode()
    if options.report is not None:
        write_whole(options.report, report_page(results, name, data.notes))
    if options.format == "table":
        print(formats.as_table(results, data.notes))
        return 0
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(encoding="utf-8")
    print(*data.notes, sep="\n", file=sys.stderr)
    if options.format == "csv":
        print(formats.as_csv(results, options.at is not None), end="")
    else:
        print(formats.as_json(results, name, data))
    return 0
