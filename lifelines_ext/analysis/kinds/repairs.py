"""A log of repairs."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from lifelines_ext.analysis.kinds.lives import Lives, compare_group
from lifelines_ext.comparison.lifetimes.plans import check_renew
from lifelines_ext.comparison.repairs import analyse_repairs
from lifelines_ext.report.repairs import plot_fleets, repair_glance
from lifelines_ext.tables.load.samples import Group
from lifelines_ext.tables.options import Options


class Repairs(Lives):
    """The options of lives apply to the gaps between failures."""

    has_lives = False
    settings = ("forecast", "renew", "costs", "shape", "rounding", "stop_at_failure")
    stopped_subject = "The gaps between failures, but not the log, are analysed"

    def analyse(self, group: Group, options: Options, doubt: str) -> Any:
        assert group.log is not None
        horizons, times = (
            None if each is None else np.array(each) for each in (options.forecast, options.at)
        )
        check_renew(options.renew, horizons)
        # The forecast comes from the log, and not from its gaps.
        for_gaps = options.but(forecast=None, renew=False)
        found = analyse_repairs(
            group.log,
            horizons,
            times,
            options.alpha,
            options.seed,
            lambda _: compare_group(group, for_gaps),
            options.time_unit,
        )
        cautions = [*([doubt] if doubt else []), *group.cautions, *found.cautions]
        if found.gaps is None and (options.costs or options.shape or group.modes is not None):
            cautions.append(
                "The gaps between failures are not lives here, so no costs, shape or causes were used."
            )
        if options.renew and found.renewal_forecast is None:
            why = "are not lives here" if found.gaps is None else "follow no model"
            cautions.append(f"The gaps between failures {why}, so there is no forecast with renewal.")
        return replace(found, cautions=cautions, has_asked_stock=options.renew)

    def glance(self, result: Any, time: float) -> dict[str, str]:
        return repair_glance(result)

    def test_groups(self, groups: Sequence[Group], options: Options) -> tuple[float, str]:
        if options.grouped:  # counts by period do not show the gaps that the test compares
            return np.nan, ""
        p_value, words = super().test_groups(groups, options)
        return (
            p_value,
            f"Of the gaps between failures: {words} That ignores any trend with age; for the present rates, "
            "go by the table.",
        )

    def plot_groups(self, results: Mapping[Any, Any], ax: Any) -> Any:
        return plot_fleets(results, ax)
