"""What ``lifelines-ext compare`` does once its options are checked: read, compare each group, and print."""

from __future__ import annotations

import argparse
import contextlib
import functools
import io
import sys
from collections.abc import Iterator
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
from lifelines_ext.core.files import write_whole
from lifelines_ext.core.samples.lifetimes import Lifetimes
from lifelines_ext.core.samples.rounding import step_of
from lifelines_ext.counts.samples import Counts
from lifelines_ext.report.overview import common_time, glance, overview
from lifelines_ext.report.page import report_page
from lifelines_ext.report.views import view_for


def _typical_mission(data: Observations) -> float | None:
    """Where the periods differ in length, the median one: a mission of one hour would say little."""
    exposures = np.concatenate([getattr(sample, "exposures", np.ones(1)) for sample in data.groups.values()])
    exposures = exposures[exposures > 0]
    if len(set(exposures)) < 2:
        return None
    mission = float(f"{np.median(exposures):.3g}")
    data.notes.append(f"The mission is {mission:g}, a typical period; see --mission.")
    return mission


@contextlib.contextmanager
def _naming(label: str | None) -> Iterator[None]:
    try:
        yield
    except ValueError as error:
        raise ValueError(error if label is None else f"group {quoted(label)}: {error}") from error


def _stop_early(data: Observations, failure: int) -> None:
    for label, sample in data.groups.items():
        with _naming(label):
            if sample.upper is not None or label in data.modes:
                raise ValueError("--stop-at-failure needs exact failure times, and no --mode.")
            data.groups[label] = sample.stopped_at_failure(failure)
    data.notes.append(f"Analysed as if the test had stopped at failure {failure}.")


def _compare(
    label: str | None,
    sample: Lifetimes,
    cautions: list[str],
    modes: Array | None,
    options: argparse.Namespace,
) -> Comparison:
    with _naming(label):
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
            rounding=options.rounding,
            step=options.step,
        )
    comparison.cautions[:0] = cautions
    return comparison


def _group(
    options: argparse.Namespace, time: float | None, group: tuple[Any, ...]
) -> tuple[Comparison, str, Any]:
    """A group's comparison, its text and, beside others, its row of the overview."""
    label, sample, cautions, modes = group
    comparison = _compare(label, sample, cautions, modes, options)
    text = str(comparison) if options.format == "table" else ""
    return comparison, text, None if time is None else glance(comparison, time)


def analyse(options: argparse.Namespace) -> None:
    source = "standard input" if options.file == "-" else options.file
    try:
        data = read_observations(options)
        options.mission = options.mission or _typical_mission(data)
        if options.stop_at_failure is not None:
            _stop_early(data, options.stop_at_failure)
        samples = list(data.groups.values())
        if options.rounding and options.step is None:  # a small group may not show the step by itself
            times, observed = (
                np.concatenate([getattr(each, name) for each in samples]) for name in ("time", "observed")
            )
            options.step = step_of(Lifetimes(times, observed))
        groups = [
            (label, rows, data.cautions[label], data.modes.get(label)) for label, rows in data.groups.items()
        ]
        time = None if len(groups) == 1 else (options.at or [common_time(samples)])[0]
        test = tuple if time is None else functools.partial(view_for(options.counts).test_groups, samples)
        found, tested = in_order(functools.partial(_group, options, time), groups, options.jobs, test)
    except ValueError as error:
        raise ValueError(f"{source}: {error}") from error
    comparisons, texts, glances = zip(*found, strict=True)
    results = dict(zip(data.groups, comparisons, strict=True))
    opening = None if time is None else overview(results, glances, *tested)
    # A name that is not valid Unicode cannot be written out.
    name = Path(source).name.encode(errors="replace").decode()
    if options.report is not None:
        write_whole(options.report, report_page(results, name, data.notes, opening))
    if options.format == "table":
        print(formats.as_table(dict(zip(results, texts, strict=True)), data.notes, opening))
        return
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(encoding="utf-8")
    print(*data.notes, *([opening.words] if opening else []), sep="\n", file=sys.stderr)
    if options.format == "csv":
        print(formats.as_csv(results, options), end="")
    else:
        print(formats.as_json(results, name, data, opening))
