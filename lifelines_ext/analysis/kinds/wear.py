"""Readings of wear."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import numpy as np

from lifelines_ext.analysis.kinds.base import DEMANDS
from lifelines_ext.analysis.kinds.stress import StressTest
from lifelines_ext.comparison.wear import analyse_wear
from lifelines_ext.report.wear import wear_glance
from lifelines_ext.tables.load.samples import Group
from lifelines_ext.tables.options import Options


class WearTest(StressTest):
    """With or without stresses."""

    settings = ("shape", *DEMANDS)

    def analyse(self, group: Group, options: Options, doubt: str) -> Any:
        assert group.wear is not None
        found = analyse_wear(
            group.wear,
            stresses=group.stresses,
            times=None if options.at is None else np.array(options.at),
            alpha=options.alpha,
            average=not options.no_average,
            shape=options.shape,
            reading_name=group.reading_name,
            time_unit=options.time_unit,
        )
        return replace(found, cautions=[doubt, *found.cautions]) if doubt else found

    def glance(self, result: Any, time: float) -> dict[str, str]:
        return wear_glance(result)
