"""Read off an answer what the options demand of it: other B-lives, one-sided limits, and a requirement."""

from __future__ import annotations

import copy
from typing import Any

from lifelines_ext.comparison.requirement import pass_or_fail, requirement
from lifelines_ext.comparison.result import Comparison
from lifelines_ext.core.fitters.access import fit_of
from lifelines_ext.exceptions import collected_notes
from lifelines_ext.report.fields import life_name
from lifelines_ext.report.findings import Demands
from lifelines_ext.tables.options import Options


def as_demanded(result: Any, options: Options) -> Any:
    if not issubclass(type(result), Demands):
        return result
    found, answer = copy.copy(result), result.answer
    # The overview of groups of lives has R at one age.
    is_in_overview = (
        options.by not in (None, "none") and isinstance(result, Comparison) and len(options.at or ()) == 1
    )
    found.has_own_times = options.at is not None and not is_in_overview
    found.has_own_percents = options.percent is not None
    if not (options.percent or options.bound or options.require):
        return found
    fit, usual = fit_of(answer), result.b_lives.index
    with collected_notes():  # the answer has given them
        found.bound = options.bound
        found.b_lives = answer.b_life(options.percent or usual, options.bound)
        found.reliability = answer.reliability(result.reliability.index, bound=options.bound)
        if options.require and options.at:
            if fit.batch.has_fractional_weights[0]:
                raise ValueError("`require` needs whole weights, as it takes them for numbers of units.")
            shapes = getattr(result, "shape", None)
            # Only plain lives can be those of a demonstration test.
            test = pass_or_fail(fit.sample, options.at[0], shapes) if isinstance(result, Comparison) else None
            found.requirement = requirement(fit, options.require, options.at[0], options.alpha, shapes, test)
    others = found.b_lives["estimate"].drop(usual, errors="ignore")
    if fit.has_failures and len(beyond := others.index[others > fit.batch.time[0, -1]]):
        found.cautions = [*found.cautions, f"The data do not reach {', '.join(map(life_name, beyond))}."]
    return found
