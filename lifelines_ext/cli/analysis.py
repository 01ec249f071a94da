"""What ``lifelines-ext compare`` does once its options are checked: read, compare each group, and print."""

from __future__ import annotations

import argparse
import functools
import io
import sys
from pathlib import Path
from typing import Any

import numpy as np

from lifelines_ext._types import Array
from lifelines_ext.cli import formats
from lifelines_ext.cli.parallel import in_order
from lifelines_ext.cli.reading.grid import quoted
from lifelines_ext.cli.reading.observations import Observations, read_observations
from lifelines_ext.comparison.compare import compare
from lifelines_ext.comparison.result import Comparison
from lifelines_ext.files import write_whole
from lifelines_ext.report.overview import common_time, glance, overview
from lifelines_ext.report.page import report_page
from lifelines_ext.samples.counts import Counts
from lifelines_ext.samples.lifetimes import Lifetimes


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
            forecast=None if options.forecast is None else list(dict.fromkeys(options.forecast)),
            costs=options.costs,
        )
    except ValueError as error:
        raise ValueError(error if label is None else f"group {quoted(label)}: {error}") from error
    comparison.cautions[:0] = cautions
    return comparison


def _group(options: argparse.Namespace, time: float | None, group: tuple[Any, ...]) -> tuple[Comparison, Any]:
    """A group's comparison and, beside others, its row of the overview."""
    label, sample, cautions, modes = group
    comparison = _compare(label, sample, cautions, modes, options)
    return comparison, None if time is None else glance(comparison, time)


def analyse(options: argparse.Namespace) -> None:
    source = "standard input" if options.file == "-" else options.file
    try:
        data = read_observations(options)
        options.mission = options.mission or _typical_mission(data)
        groups = [
            (label, rows, data.cautions[label], data.modes.get(label)) for label, rows in data.groups.items()
        ]
        time = None if len(groups) == 1 else (options.at or [common_time(list(data.groups.values()))])[0]
        found = in_order(functools.partial(_group, options, time), groups, options.jobs)
    except ValueError as error:
        raise ValueError(f"{source}: {error}") from error
    comparisons, glances = zip(*found, strict=True)
    results = dict(zip(data.groups, comparisons, strict=True))
    opening = None if time is None else overview(results, glances)
    if options.stop_at_failure is not None:
        data.notes.append(f"Analysed as if the test had stopped at failure {options.stop_at_failure}.")
    # A name that is not valid Unicode cannot be written out.
    name = Path(source).name.encode(errors="replace").decode()
    if options.report is not None:
        write_whole(options.report, report_page(results, name, data.notes, opening))
    if options.format == "table":
        print(formats.as_table(results, data.notes, opening))
        return
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(encoding="utf-8")
    print(*data.notes, *([opening.words] if opening else []), sep="\n", file=sys.stderr)
    if options.format == "csv":
        print(formats.as_csv(results, options), end="")
    else:
        print(formats.as_json(results, name, data, opening))
