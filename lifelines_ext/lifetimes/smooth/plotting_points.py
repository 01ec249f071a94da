"""The observed failures as points of a probability plot."""

import numpy as np

from lifelines_ext._types import Array
from lifelines_ext.core.estimate import screen_input
from lifelines_ext.core.samples.batch import Batch
from lifelines_ext.lifetimes.kaplan_meier.estimators.product_limit import kaplan_meier
from lifelines_ext.lifetimes.kaplan_meier.estimators.ranks import is_costly_to_rank, rank_failures
from lifelines_ext.lifetimes.kaplan_meier.estimators.turnbull import turnbull


def plotting_points(sample: Batch, positions: str) -> tuple[Array, Array]:
    """Return failure times and estimates of F.

    Where ranks are undefined, or weights stand for very many failures, Kaplan-Meier's mid-steps serve.
    """
    if sample.upper is not None:
        steps = turnbull(sample).curves
        shown = (steps.level[0] > 0) & (steps.level[0] < 1)
        return steps.time[0, shown], 1 - steps.level[0, shown]
    if screen_input(sample, ranks=True)[0] or is_costly_to_rank(sample, sample.time.shape[1]):
        level = kaplan_meier(sample).level[0]
        before = np.append(1.0, level[:-1])
        time, share, shown = sample.time[0], 1 - (before + level) / 2, level < before
    else:
        ranked = rank_failures(sample)
        time, share, shown = ranked.time[0], ranked.positions(positions)[0], ranked.present[0] > 0
    shown &= (time > 0) & (share < 1)
    return time[shown], share[shown]
