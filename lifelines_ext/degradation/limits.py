"""Limits that count the error of the paths, which moves all the lives together. The method is ours.

Another form or bend would give other lives. On the log scale they are nearly a straight line of those in use,
so it would give the same curves on a warped axis of time: log t' = shift + stretch log t. Each draw behind
the limits gets one such warp, picked by the support of its form and bend.
"""

from __future__ import annotations

import functools
import operator
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Any, NoReturn, Self

import numpy as np
from lifelines.fitters import NonParametricUnivariateFitter

from lifelines_ext._types import Array
from lifelines_ext.core.curves import Curves
from lifelines_ext.core.fit import Fit
from lifelines_ext.core.fitters.access import fit_of
from lifelines_ext.core.limits.base import Draws, Limits, Pair, Quantity, weighted_limits
from lifelines_ext.core.model import AUTO, LimitMethod
from lifelines_ext.core.quiet import quiet
from lifelines_ext.core.samples.schedules import GOLDEN
from lifelines_ext.degradation.lives import Wear
from lifelines_ext.lifetimes.smooth.continuous import ContinuousFitter


def path_warps(wear: Wear) -> Array:
    """As (warps, 3): the weight, the shift and the stretch that match the log lives' mean and spread."""
    if not wear.failed.any():
        return np.array([[1.0, 0.0, 1.0]])
    used, warps = np.log(wear.life[wear.failed]), []
    for _, weight, lives in wear.rivals:
        stretch = np.clip(np.log(lives).std() / used.std(), 1 / 3, 3) if used.std() > 1e-9 else 1.0
        warps.append([weight, np.log(lives).mean() - stretch * used.mean(), stretch])
    return np.array(warps)


@dataclass
class WarpedCurves(Curves):
    plain: Any
    shift: Array
    stretch: Array

    def take(self, rows: Any) -> Self:
        return type(self)(self.plain.take(rows), self.shift[rows], self.stretch[rows])

    @quiet()
    def _unwarped(self, times: Array) -> Array:
        return np.exp((np.log(times) - self.shift[:, None]) / self.stretch[:, None])

    def cumulative_hazard(self, times: Array) -> Array:
        return self.plain.cumulative_hazard(self._unwarped(times))

    @quiet()
    def hazard(self, times: Array) -> Array:
        plain = self._unwarped(times)
        return self.plain.hazard(plain) * np.where(times > 0, plain / times / self.stretch[:, None], 1.0)

    @quiet()
    def life(self, cumulative_hazard: Array) -> Array:
        return np.exp(
            self.shift[:, None] + self.stretch[:, None] * np.log(self.plain.life(cumulative_hazard))
        )

    @quiet()
    def mean(self) -> Array:
        """The trapezoid rule in log H. A tail too heavy for that is taken from the plain curve."""
        log_hazard, step = np.linspace(-10, 5.5, 40, retstep=True)
        mean = self.life(np.exp(log_hazard)) @ (step * np.exp(log_hazard - np.exp(log_hazard)))
        return np.where(self.plain.mean() == np.inf, np.inf, mean)


class WarpedLimits(Limits):
    def __init__(self, plain: Limits, warps: Array) -> None:
        self.name = f"{plain.name}, with the error of the paths"
        weight, shift, stretch = warps.T

        def warped(draws: Draws) -> Draws:
            places = np.arange(len(draws.weight)) * (GOLDEN / 3**0.5) % 1
            picked = np.searchsorted(weight.cumsum()[:-1], places * weight.sum())
            return Draws(WarpedCurves(draws.curves, shift[picked], stretch[picked]), draws.weight)

        shorter, longer = plain.sides
        self._shorter = list(map(warped, shorter))
        self._longer = self._shorter if longer is shorter else list(map(warped, longer))

    @property
    def parts(self) -> Sequence[Draws]:
        return self._shorter

    @property
    def sides(self) -> tuple[Sequence[Draws], Sequence[Draws]]:
        return self._shorter, self._longer

    @quiet()
    def of(self, quantity: Quantity, points: Array, tail: float) -> Pair:
        sides = self.sides[: 1 if self._longer is self._shorter else 2]
        lowers, uppers = zip(*(weighted_limits(side, quantity, points, tail) for side in sides), strict=True)
        return np.fmin.reduce(lowers), np.fmax.reduce(uppers)


@dataclass
class MedianCurve(Curves):
    """Each figure is the median over the draws behind the limits, and so lies between its own limits.

    The mean curve of the lives need not. It knows one form of path, and at a great age it is made of its
    longest-lived draws alone.
    """

    limits: Callable[[], Limits]

    def __len__(self) -> int:
        return 1

    def _median(self, quantity: Quantity, points: Array) -> Array:
        return np.mean(self.limits().of(quantity, np.ravel(points), 0.5), axis=0)[None]

    def cumulative_hazard(self, times: Array) -> Array:
        return self._median(lambda curves, ages: curves.cumulative_hazard(ages), times)

    def mission_hazard(self, times: Array, given: Array | float) -> Array:
        return self._median(lambda curves, ages: curves.mission_hazard(ages, given), times)

    def hazard(self, times: Array) -> Array:
        return self._median(lambda curves, ages: curves.hazard(ages), times)

    def life(self, cumulative_hazard: Array) -> Array:
        return self._median(lambda curves, levels: curves.life(levels), cumulative_hazard)

    def remaining_life(self, survival: Array, given: Array | float) -> Array:
        return self._median(lambda curves, levels: curves.remaining_life(levels, given), survival)

    def odds_of_loss(self, horizons: Array) -> Array:
        return self._median(lambda curves, ages: curves.odds_of_loss(ages), horizons)

    def mean(self) -> Array:
        return self.mean_remaining_life(0.0)

    def mean_remaining_life(self, given: Array | float) -> Array:
        return self._median(lambda curves, _: curves.mean_remaining_life(given)[:, None], np.zeros(1))[0]


class LifeFromWear(ContinuousFitter, NonParametricUnivariateFitter):
    """The `answer` on readings of wear: a fit to the lives, whose limits count the error of the paths."""

    def __init__(self, source: Any, plain: Any, warps: Array) -> None:
        self._source, fit = source, fit_of(plain)
        self._configure(plain.alpha, plain.label)
        warped = functools.cache(lambda: WarpedLimits(fit.limits, warps))
        model = replace(fit.model, limits=(LimitMethod(AUTO, lambda _: warped()),), widens=True)
        estimate = fit.estimate
        if fit.has_failures and fit.curves.is_predictive:
            estimate = replace(estimate, curves=MedianCurve(warped))
        self._adopt(Fit(model, fit.sample, fit.batch, estimate))

    def fit(self, *args: Any, **kwargs: Any) -> NoReturn:
        """Not defined: call `analyse` again."""
        raise NotImplementedError("This is the answer on some readings of wear. Call `analyse` again.")

    fit_left_censoring = fit_interval_censoring = fit

    def __reduce_ex__(self, protocol: Any) -> Any:
        """A pickle holds the result that it belongs to, and so names nothing private."""
        return operator.attrgetter("answer"), (self._source,)
