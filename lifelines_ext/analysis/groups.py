"""Analyse each group of a table, and set the groups side by side."""

from __future__ import annotations

import copy
import functools
import itertools
from collections.abc import Collection, Hashable, Mapping
from typing import Any

from lifelines_ext.analysis.deferred import DeferredResults
from lifelines_ext.analysis.kinds.base import Kind
from lifelines_ext.analysis.parallel import in_order
from lifelines_ext.analysis.result import MOST_IN_FULL, glance_table
from lifelines_ext.comparison.differences import group_differences
from lifelines_ext.core.fitters.access import fit_of
from lifelines_ext.core.samples.lifetimes import Lifetimes
from lifelines_ext.lifetimes.kaplan_meier.sampling import has_sampling_weights
from lifelines_ext.report.demands import requirement_cell
from lifelines_ext.report.description import Overview
from lifelines_ext.report.differences import Differences
from lifelines_ext.report.overview import MOST_LINES, common_time
from lifelines_ext.report.tables import Table
from lifelines_ext.tables.columns.numerals import code_of
from lifelines_ext.tables.load.samples import Group, naming_group
from lifelines_ext.tables.options import Options

# A longer one, said with every label, would swamp the verdict.
_LONGEST_HEADING = 24


def _one_group(
    kind: Kind, options: Options, doubt: str, time: float | None, labelled: tuple[Any, Group]
) -> tuple[Any, dict[str, str]]:
    """Its result and, beside others, its row of the overview."""
    with naming_group(labelled[0]):
        result = kind.answer(labelled[1], options, doubt)
    cells = {} if time is None else kind.glance(result, time)
    return result, cells | ({"Requirement": requirement_cell(result.requirement)} if options.require else {})


def _deferred(
    kind: Kind, labelled: Mapping[Any, Group], options: Options, doubt: str, time: float
) -> tuple[DeferredResults, Overview]:
    """Only the checks and the test of the groups. `Analysis` fills in the table when it is shown."""
    for label, group in labelled.items():
        with naming_group(label):
            kind.check(group, options)
    p_value, words = kind.test_groups(list(labelled.values()), options)
    results = DeferredResults(kind, labelled, options, doubt, time)
    return results, Overview(Table(kind.glance_title(options), [], []), p_value, words)


def _reference(labels: Collection[Any], given: Hashable) -> Any:
    """The command gives every label as text."""
    found = [label for label in labels if label == given] or [
        label for label in labels if code_of(str(label)) == code_of(str(given))
    ]
    if len(found) != 1:
        raise ValueError(
            f"`reference` must be one of the groups: {', '.join(map(str, labels))}; got {given}."
        )
    return found[0]


def _differences(
    kind: Kind, results: Mapping[Any, Any], samples: Mapping[Any, Lifetimes] | None, options: Options
) -> Differences | None:
    if not kind.has_lives or len(results) > MOST_IN_FULL:
        return None
    reference = None if options.reference is None else _reference(results, options.reference)
    fits = {label: fit_of(each.answer) for label, each in results.items()}
    rounding = (options.rounding, options.step) if options.rounding and options.step else None
    found = group_differences(
        fits, samples, reference, options.at[0] if options.at else None, options.alpha, rounding
    )
    return found._replace(time_unit=options.time_unit)


def _samples(kind: Kind, labelled: Mapping[Any, Group], options: Options) -> dict[Any, Lifetimes] | None:
    """Of the groups that are drawn. They are copied, as they may be views of the user's frame."""
    if not kind.has_steps:
        return None
    first = itertools.islice(labelled.items(), max(MOST_LINES, MOST_IN_FULL))
    return copy.deepcopy({label: kind.lives(group, options) for label, group in first})


def analyse_groups(
    kind: Kind, labelled: Mapping[Any, Group], options: Options, doubt: str, by: str | int | None
) -> tuple[Mapping[Any, Any], Overview | None]:
    """`by` is the heading of the groups' column, or its number if it has none."""
    column = by if isinstance(by, str) and len(by) <= _LONGEST_HEADING else "group"
    groups = list(labelled.values())
    if options.reference is not None and not (kind.has_lives and 1 < len(groups) <= MOST_IN_FULL):
        raise ValueError(f"`reference` needs `by`, with 2 to {MOST_IN_FULL} groups of lives.")
    time = None if len(groups) == 1 else (options.at or [common_time([group.sample for group in groups])])[0]
    if time is not None and len(groups) > MOST_IN_FULL and kind.can_defer(groups, options):
        waiting, overview = _deferred(kind, labelled, options, doubt, time)
        return waiting, overview._replace(
            column=column, samples=_samples(kind, labelled, options), terms=options.spoken_terms
        )
    work = functools.partial(_one_group, kind, options, doubt, time)
    found, glances = zip(*in_order(work, list(labelled.items()), options.jobs), strict=True)
    results = dict(zip(labelled, found, strict=True))
    if time is None:
        return results, None
    p_value, words = kind.test_groups(groups, options)
    if words and (cautioned := sum(bool(result.cautions) for result in found)):
        words += f" See the cautions on {cautioned} of the {len(groups)} groups."
    samples, title = _samples(kind, labelled, options), kind.glance_title(options)
    if samples and has_sampling_weights(samples.values()):
        title += "; this table takes the weights as counts"
    table = glance_table(title, column, results, glances)
    differences = _differences(kind, results, samples, options)
    return results, Overview(table, p_value, words, differences, column, samples, options.spoken_terms)
