"""Curves that bend on Weibull paper: after a threshold, in a share of the units, or in two populations."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import special

from lifelines_ext._types import Array
from lifelines_ext.core.curves import CompoundCurves, Curves
from lifelines_ext.core.quiet import quiet
from lifelines_ext.lifetimes.weibull.curves import WeibullCurves


@dataclass
class ThresholdCurves(Curves):
    """A Weibull life that begins at the age `threshold`."""

    kind = "weibull_threshold"

    log_scale: Array
    shape: Array
    threshold: Array

    @property
    def _weibull(self) -> WeibullCurves:
        return WeibullCurves(self.log_scale, self.shape)

    def parameters(self) -> dict[str, Array]:
        return self._weibull.parameters() | {"threshold_": self.threshold}

    def cumulative_hazard(self, times: Array) -> Array:
        return self._weibull.cumulative_hazard(np.maximum(times - self.threshold[:, None], 0.0))

    def hazard(self, times: Array) -> Array:
        ages = times - self.threshold[:, None]
        return np.where(ages < 0, 0.0, self._weibull.hazard(np.maximum(ages, 0.0)))

    def life(self, cumulative_hazard: Array) -> Array:
        return np.where(
            cumulative_hazard == 0, 0.0, self.threshold[:, None] + self._weibull.life(cumulative_hazard)
        )

    def mean(self) -> Array:
        return self.threshold + self._weibull.mean()


def _mixed_hazard(share: Array, first: Array, second: Array | float) -> Array:
    """The cumulative hazard of two populations, from each one's."""
    failed = -share * np.expm1(-first) - (1 - share) * np.expm1(-second)
    return np.where(
        failed < 0.5, -np.log1p(-failed), -np.logaddexp(np.log(share) - first, np.log1p(-share) - second)
    )


@dataclass
class DefectiveCurves(Curves):
    """Only `share` of the units can fail, and those have a Weibull life."""

    kind = "weibull_defective"

    log_scale: Array
    shape: Array
    share: Array

    @property
    def _weibull(self) -> WeibullCurves:
        return WeibullCurves(self.log_scale, self.shape)

    def parameters(self) -> dict[str, Array]:
        return self._weibull.parameters() | {"share_": self.share}

    @quiet()
    def cumulative_hazard(self, times: Array) -> Array:
        return _mixed_hazard(self.share[:, None], self._weibull.cumulative_hazard(times), 0.0)

    @quiet()
    def hazard(self, times: Array) -> Array:
        log_odds = special.logit(self.share)[:, None] - self._weibull.cumulative_hazard(times)
        weak = np.where(self.share[:, None] == 1, 1.0, special.expit(log_odds))
        return np.where(weak > 0, weak * self._weibull.hazard(times), 0.0)

    @quiet()
    def life(self, cumulative_hazard: Array) -> Array:
        failed = np.minimum(-np.expm1(-cumulative_hazard) / self.share[:, None], 1.0)
        return self._weibull.life(np.where(self.share[:, None] == 1, cumulative_hazard, -np.log1p(-failed)))

    def mean(self) -> Array:
        return np.where(self.share == 1, self._weibull.mean(), np.inf)


def _numbered_parameters(parts: Sequence[WeibullCurves]) -> dict[str, Array]:
    return {
        f"{name}{number}_": value
        for number, part in enumerate(parts, 1)
        for name, value in part.parameters().items()
    }


@dataclass
class MixtureCurves(CompoundCurves):
    """`share` of the units have the first Weibull life, and the rest the second."""

    kind = "weibull_mixture"

    share: Array
    log_scale_1: Array
    shape_1: Array
    log_scale_2: Array
    shape_2: Array

    @property
    def _both(self) -> tuple[WeibullCurves, WeibullCurves]:
        return WeibullCurves(self.log_scale_1, self.shape_1), WeibullCurves(self.log_scale_2, self.shape_2)

    def parameters(self) -> dict[str, Array]:
        return {"share_": self.share} | _numbered_parameters(self._both)

    @quiet()
    def cumulative_hazard(self, times: Array) -> Array:
        first, second = self._both
        return _mixed_hazard(
            self.share[:, None], first.cumulative_hazard(times), second.cumulative_hazard(times)
        )

    @quiet()
    def density(self, times: Array) -> Array:
        (first, second), share = self._both, self.share[:, None]
        return share * first.density(times) + np.where(share < 1, (1 - share) * second.density(times), 0.0)

    def mean(self) -> Array:
        first, second = self._both
        return self.share * first.mean() + (1 - self.share) * second.mean()


@quiet()
def two_weibull_log_life(
    cumulative_hazard: Array, level_1: Any, shape_1: Any, level_2: Any, shape_2: Any
) -> Array:
    """The x at which exp(level_1 + shape_1 x) + exp(level_2 + shape_2 x) is the cumulative hazard.

    The log of that sum is convex, so Newton's method descends to the root from the earlier of the two points
    at which one term alone gets there.
    """
    target = np.log(cumulative_hazard)
    x = start = np.minimum((target - level_1) / shape_1, (target - level_2) / shape_2)
    for _ in range(40):
        first, second = np.exp(level_1 + shape_1 * x - target), np.exp(level_2 + shape_2 * x - target)
        miss = np.log(first + second)
        x = x - miss * (first + second) / (shape_1 * first + shape_2 * second)
        if not (np.abs(miss) > 1e-8).any():
            break
    return np.where(np.isfinite(start), x, start)


@dataclass
class CompetingCurves(Curves):
    """Every unit has two Weibull lives, and fails at the shorter. Their hazards add up."""

    kind = "weibull_competing"

    log_scale_1: Array
    shape_1: Array
    log_scale_2: Array
    shape_2: Array

    @property
    def _both(self) -> tuple[WeibullCurves, WeibullCurves]:
        return WeibullCurves(self.log_scale_1, self.shape_1), WeibullCurves(self.log_scale_2, self.shape_2)

    def parameters(self) -> dict[str, Array]:
        return _numbered_parameters(self._both)

    def cumulative_hazard(self, times: Array) -> Array:
        first, second = self._both
        return first.cumulative_hazard(times) + second.cumulative_hazard(times)

    def hazard(self, times: Array) -> Array:
        first, second = self._both
        return first.hazard(times) + second.hazard(times)

    @quiet()
    def life(self, cumulative_hazard: Array) -> Array:
        shape_1, shape_2 = self.shape_1[:, None], self.shape_2[:, None]
        level_1, level_2 = -shape_1 * self.log_scale_1[:, None], -shape_2 * self.log_scale_2[:, None]
        return np.exp(two_weibull_log_life(cumulative_hazard, level_1, shape_1, level_2, shape_2))

    def mean(self) -> Array:
        """The trapezoid rule in the log of the cumulative hazard.

        A steep cause makes a corner, so the steps are short.
        """
        log_hazard, step = np.linspace(-20, 6, 521, retstep=True)
        return self.life(np.exp(log_hazard)) @ (np.exp(log_hazard - np.exp(log_hazard)) * step)
