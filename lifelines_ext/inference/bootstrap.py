"""The parametric bootstrap, under the data's own design."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

import numpy as np

from lifelines_ext._types import Array
from lifelines_ext.distributions.curves import Curves, quiet
from lifelines_ext.distributions.location_scale import LocationScaleCurves
from lifelines_ext.distributions.parameters import Parameter, each_range, parameter_values
from lifelines_ext.estimators.result import Method
from lifelines_ext.exceptions import warn
from lifelines_ext.inference.limits import DrawLimits
from lifelines_ext.samples.batch import CHUNK_CELLS, Batch
from lifelines_ext.samples.plans import Plan

# Leaving out more resamples than this share is worth a warning.
_TOLERATED_LOSS = 0.1


def resample_stream(seed: int) -> np.random.Generator:
    """A stream of its own, so that resamples never mirror data simulated with the same seed."""
    return np.random.default_rng(np.random.SeedSequence(seed, spawn_key=(0xB007,)))


def resamples(plan: Plan, world: Curves, count: int, seed: int, first: int | None = None) -> Iterator[Batch]:
    """Draw `count` samples from one curve, in chunks. A caller that may stop early starts with a few."""
    rng, drawn = resample_stream(seed), 0
    while drawn < count:
        size = min(
            count - drawn, max(1, CHUNK_CELLS // plan.width), count if first is None else first + 2 * drawn
        )
        yield plan.draw(world, size, rng)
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
    """An estimator's refits to resamples drawn from `world`."""

    def __init__(self, method: Method, plan: Plan, world: Curves, count: int, seed: int) -> None:
        parts = [
            estimate.curves.take(estimate.ok)
            for estimate in (method(batch) for batch in resamples(plan, world, count, seed))
        ]
        self.refits = type(parts[0]).concatenate(parts)
        self.world, self.shrink = world, np.sqrt(plan.thinning)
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

    def pivotal_limits(self, fitted: LocationScaleCurves, consistent: bool = True) -> DrawLimits:
        """Turn a log-location-scale family's two pivots into draws of the parameters.

        The pivots, shape*/shape and shape* log(scale*/scale), do not depend on the truth when the data
        are complete or Type II and the estimator is equivariant. These limits are then exact, where
        percentile limits would double the small-sample bias.
        """
        assert isinstance(self.refits, LocationScaleCurves) and isinstance(self.world, LocationScaleCurves)
        log_ratio = np.log(self.refits.shape / self.world.shape)
        pivots = np.array([log_ratio, self.refits.shape * (self.refits.log_scale - self.world.log_scale)])
        lasting_bias = 0.0 if consistent else pivots.mean(axis=1, keepdims=True)
        log_ratio, offset = lasting_bias + (pivots - lasting_bias) * self.shrink
        draws = type(fitted)(fitted.log_scale - offset / fitted.shape, fitted.shape * np.exp(-log_ratio))
        return DrawLimits(f"pivotal {self.name}", draws)

    def percentile_limits(self) -> DrawLimits:
        """Take the refits themselves as the draws."""
        fields = {
            name: centre + (getattr(self.refits, name) - centre) * self.shrink
            for name, centre in vars(self.world).items()
        }
        return DrawLimits(
            f"percentile {self.name}", self.refits if self.shrink == 1 else type(self.world)(**fields)
        )
