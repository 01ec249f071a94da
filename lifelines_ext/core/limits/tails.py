"""Limits far out in the tails of a mean curve, such as a predictive or an averaged one.

Its limits are quantiles of the curves that the data allow. Far out, the small chance P (to fail so early, or
to last so long) is so skewed over those curves that their mean passes that quantile. The limit is then the
lesser of two others, which hold as well and lie beyond the mean:

- its value at the age where the two met, since P only shrinks from there on;
- mean / tail, by Markov's inequality.
"""

from __future__ import annotations

import functools
from collections.abc import Callable

import numpy as np
from scipy import optimize

from lifelines_ext._types import Array
from lifelines_ext.core.curves import Curves
from lifelines_ext.core.limits.base import Limits, Pair
from lifelines_ext.core.quiet import quiet

_LOWER, _UPPER = 0, 1
# Limits closer than this factor come from millions of failures. Only rounding can put a mean outside them.
_RESOLVED = 1.001


def _hazard_where_met(
    curve: Curves, limits: Callable[[Array], Pair], side: int, far_time: float, given: float
) -> float:
    """The curve's cumulative hazard where it meets that limit, between its median and `far_time`."""

    def room(log_time: float) -> float:
        time = np.exp([log_time])
        ratio = limits(time)[side].item() / curve.mission_hazard(time, given).item()
        return float(np.tanh(np.log(ratio)))

    ends = np.clip(np.log([curve.remaining_life(np.array([0.5]), given).item(), far_time]), -700, 700)
    if not room(ends[0]) * room(ends[1]) <= 0:
        return np.nan
    met = optimize.brentq(room, *ends, xtol=1e-10)
    return float(curve.mission_hazard(np.exp([met]), given).item())


@quiet()
def hazard_limits(
    curve: Curves, hazard: Array, limits: Limits, times: Array, given: float, tail: float
) -> Pair:
    """The limits of `hazard`, which the curve accrues over `times` from the age `given`."""
    quantiles = functools.partial(limits.mission_hazard, given=given, tail=tail)
    least, most = quantiles(times)
    is_open = (hazard > 0) & (hazard < np.inf) & (most / _RESOLVED >= least)
    if (late := is_open & (least >= hazard)).any():
        met = _hazard_where_met(curve, quantiles, _LOWER, times[late].min(), given)
        by_markov = np.maximum(hazard + np.log(tail), 0.0)
        least = np.where(late, np.fmax(met, by_markov), least)
    if (early := is_open & (most <= hazard)).any():
        met = _hazard_where_met(curve, quantiles, _UPPER, times[early].max(), given)
        by_markov = -np.log1p(np.maximum(np.expm1(-hazard) / tail, -1.0))
        most = np.where(early, np.fmin(met, by_markov), most)
    return least, most


@quiet()
def life_limits(
    curve: Curves, life: Array, limits: Limits, survival: Array, given: float, tail: float
) -> Pair:
    """The limits of `life`, which the share `survival` outlast after `given`: the inverse of the above."""
    lower, upper = limits.remaining_life(survival, given, tail)
    is_open = (life > 0) & (life < np.inf) & (upper / _RESOLVED >= lower)
    if (early := is_open & (lower >= life)).any():
        lower = np.where(early, curve.remaining_life(1 - (1 - survival) * tail, given)[0], lower)
    if (late := is_open & (upper <= life)).any():
        upper = np.where(late, curve.remaining_life(survival * tail, given)[0], upper)
    return lower, upper


@quiet()
def area_limits(area: Array, limits: Limits, horizons: Array, tail: float) -> Pair:
    """The limits of `area`, the curve's restricted mean. Markov's inequality serves where it passes one."""
    lower, upper = limits.restricted_mean(horizons, tail)
    loses_more = (lower >= area) & ((horizons - lower) / _RESOLVED >= horizons - upper)
    lives_longer = (upper <= area) & (upper / _RESOLVED >= lower)
    return (
        np.where(loses_more, horizons - (horizons - area) / tail, lower),
        np.where(lives_longer, area / tail, upper),
    )
