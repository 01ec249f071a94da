"""A test at several stresses."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from lifelines_ext.analysis.kinds.base import DEMANDS, Kind
from lifelines_ext.comparison.stress import analyse_stress
from lifelines_ext.report.overview import plot_answers
from lifelines_ext.report.stress import stress_glance
from lifelines_ext.report.views import view_for
from lifelines_ext.tables.load.samples import Group
from lifelines_ext.tables.options import Options


class StressTest(Kind):
    """Its rows are lives, inspections or totals."""

    settings: tuple[str, ...] = DEMANDS

    def analyse(self, group: Group, options: Options, doubt: str) -> Any:
        times = None if options.at is None else np.array(options.at)
        found = analyse_stress(group.sample, group.stresses, times, options.alpha, not options.no_average)
        cautions = [doubt, *found.cautions] if doubt else found.cautions
        return replace(found, cautions=cautions, time_unit=options.time_unit)

    def glance(self, result: Any, time: float) -> dict[str, str]:
        return stress_glance(result)

    def plot_groups(self, results: Mapping[Any, Any], ax: Any) -> Any:
        last = max(each.reliability.index.max() for each in results.values())
        view = view_for(False, next(iter(results.values())).time_unit)
        return plot_answers({label: each.answer for label, each in results.items()}, view, ax, last)
