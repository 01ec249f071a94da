"""The parametric bootstrap, under the data's own design."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

import numpy as np

from lifelines_ext._types import Array
from lifelines_ext.core.curves import Curves
from lifelines_ext.core.estimate import Method
from lifelines_ext.core.limits.base import DrawLimits, Draws, Limits, Pair, Quantity
from lifelines_ext.core.parameters import Parameter, each_range, parameter_values
from lifelines_ext.core.quiet import quiet
from lifelines_ext.core.samples.batch import CHUNK_CELLS, Batch
from lifelines_ext.core.samples.plans import Plan
from lifelines_ext.exceptions import warn

# Leaving out more resamples than this share is worth a warning.
_TOLERATED_LOSS = 0.1


def resample_stream(seed: int) -> np.random.Generator:
    """A stream of its own, so that resamples never mirror data simulated with the same seed."""
    return np.random.default_rng(np.random.SeedSequence(seed, spawn_key=(0xB007,)))


def resamples(
    plan: Plan, population: Curves, count: int, seed: int, first: int | None = None
) -> Iterator[Batch]:
    """Draw `count` samples from one curve, in chunks. A caller that may stop early starts with a few."""
    rng, drawn = resample_stream(seed), 0
    while drawn < count:
        size = min(
            count - drawn, max(1, CHUNK_CELLS // plan.width), count if first is None else first + 2 * drawn
        )
        yield plan.draw(population, size, rng)
        drawn += size


def report_lost_resamples(usable: int, count: int) -> None:
    """Raise if nothing is left to go on, and warn if much was left out."""
    if usable < 2:
        raise ValueError(
            "Next to no bootstrap resample could be fitted. Raise `n_resamples`, or fix the shape."
        )
    if usable < (1 - _TOLERATED_LOSS) * count:
        warn(
            f"{count - usable} of {count} bootstrap resamples could not be fitted, most often for lack of "
            "failures, and were left out. The result is rough."
        )


class Bootstrap:
    """An estimator's refits to resamples drawn from `population`."""

    def __init__(self, method: Method, plan: Plan, population: Curves, count: int, seed: int) -> None:
        parts = [
            estimate.curves.take(estimate.ok)
            for estimate in (method(batch) for batch in resamples(plan, population, count, seed))
        ]
        self.refits = type(parts[0]).concatenate(parts)
        self.population, self.shrink = population, np.sqrt(plan.thinning)
        self.name = f"bootstrap, {len(self.refits)} of {count} resamples"
        report_lost_resamples(len(self.refits), count)

    @quiet()
    def covariance(self, fitted: Curves, parameters: Sequence[Parameter], log_scale: bool) -> Array:
        """The refits' covariance. On the log scale, a few enormous refits cannot swamp it."""
        values = parameter_values(self.refits, parameters)
        if log_scale:
            slopes = each_range("slope", parameters, parameter_values(fitted, parameters))
            values = np.log(each_range("to_positive", parameters, values)) * slopes
        return np.atleast_2d(np.cov(values, rowvar=False)) * self.shrink**2

    def percentile_limits(self) -> DrawLimits:
        """Take the refits themselves as the draws."""
        fields = {
            name: centre + (getattr(self.refits, name) - centre) * self.shrink
            for name, centre in vars(self.population).items()
        }
        return DrawLimits(
            f"percentile {self.name}", self.refits if self.shrink == 1 else type(self.population)(**fields)
        )


class WiderLimits(Limits):
    """On each side, the further of two methods' limits. So it holds whenever either does."""

    def __init__(self, one: Limits, other: Limits) -> None:
        self.name, self.one, self.other = f"{one.name}; or where wider, {other.name}", one, other

    @property
    def draws(self) -> Draws:
        """Those of both, at even odds. They must be of one family."""
        one, other = self.one.draws, self.other.draws
        curves = type(one.curves).concatenate([one.curves, other.curves])
        return Draws(curves, np.append(one.weight, other.weight) / 2)

    @quiet()
    def of(self, quantity: Quantity, points: Array, tail: float) -> Pair:
        one, other = self.one.of(quantity, points, tail), self.other.of(quantity, points, tail)
        return np.fmin(one[0], other[0]), np.fmax(one[1], other[1])
