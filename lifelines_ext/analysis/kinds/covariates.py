"""Lives with covariates."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import numpy as np

from lifelines_ext.analysis.kinds.base import DEMANDS
from lifelines_ext.analysis.kinds.lives import Lives
from lifelines_ext.comparison.covariates import analyse_covariates
from lifelines_ext.core.samples.rounding import check_rounding
from lifelines_ext.tables.load.samples import Group
from lifelines_ext.tables.options import Options


class LivesWithCovariates(Lives):
    """There is one group only, since a column of groups is one more covariate."""

    settings = ("rounding", "terms", *DEMANDS)
    has_lives = False

    def analyse(self, group: Group, options: Options, doubt: str) -> Any:
        assert group.covariates is not None
        sample = group.sample
        if options.rounding is not None:
            if sample.upper is not None:
                raise ValueError(
                    "`rounding` does not apply to inspections, whose bounds are intervals already."
                )
            sample = check_rounding(sample, options.rounding, options.step)[0]
        if ((sample.bounds()[1] == 0) & (sample.case_weights > 0)).any():
            raise ValueError(
                "A failure at age 0 fits no model of `covariates`. If the ages were rounded, give `rounding` "
                "and `step`."
            )
        times = None if options.at is None else np.array(options.at)
        found = analyse_covariates(
            sample, group.covariates, group.formula, times, options.alpha, not options.no_average
        )
        cautions = [doubt, *found.cautions] if doubt else found.cautions
        return replace(found, cautions=cautions, time_unit=options.time_unit, terms=options.spoken_terms)
