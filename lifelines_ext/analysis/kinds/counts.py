"""The failures in each period."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from lifelines_ext.analysis.kinds.lives import Lives
from lifelines_ext.report.overview import plot_answers
from lifelines_ext.report.views import view_for
from lifelines_ext.tables.load.samples import Group
from lifelines_ext.tables.options import Options


class Counts(Lives):
    has_lives = False
    settings = ("mission", "prior_rate")

    def shared_options(self, groups: Sequence[Group], options: Options) -> tuple[Options, list[str]]:
        """Where the periods differ in length, the median one: a mission of one hour would say little."""
        samples: list[Any] = [group.sample for group in groups]
        exposures = np.concatenate([sample.exposures for sample in samples])
        exposures = exposures[exposures > 0]
        if options.mission or len(set(exposures)) < 2:
            return options, []
        mission = float(f"{np.median(exposures):.3g}")
        return options.but(mission=mission), [f"The mission is {mission:g}, a typical period; see `mission`."]

    def glance_title(self, options: Options) -> str:
        return "The groups at a glance"

    def plot_groups(self, results: Mapping[Any, Any], ax: Any) -> Any:
        return plot_answers({label: each.answer for label, each in results.items()}, view_for(True), ax)
