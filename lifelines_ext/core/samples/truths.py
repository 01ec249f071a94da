"""A scipy.stats distribution, frozen or new-style, as a simulation uses one."""

from __future__ import annotations

from typing import Any

import numpy as np
from scipy import stats

from lifelines_ext._types import Array


class Truth:
    """Refuses all but one distribution on values of 0 or more. `name` is the argument that held it."""

    def __init__(self, name: str, distribution: Any) -> None:
        self.distribution, self.is_frozen = distribution, hasattr(distribution, "dist")
        if isinstance(distribution, type) or not hasattr(distribution, "ppf" if self.is_frozen else "icdf"):
            raise ValueError(
                f"`{name}` must be a frozen scipy.stats distribution, such as "
                f"stats.weibull_min(2, scale=10), or a new-style one; got {distribution!r}."
            )
        self.ppf = distribution.ppf if self.is_frozen else distribution.icdf
        self.sf = distribution.sf if self.is_frozen else distribution.ccdf
        lowest = distribution.support()[0]
        if np.ndim(lowest) or np.isnan(lowest):
            raise ValueError(f"`{name}` has invalid parameters: {self}.")
        # A normal distribution cut off at 0 starts a rounding error below it.
        if lowest < 0 and lowest < -1e-12 * abs(self.ppf(0.5)):
            raise ValueError(
                f"`{name}`, {self}, can be negative, and a time or count cannot. "
                "Choose one that starts at 0, such as stats.lognorm or stats.truncnorm."
            )

    def __str__(self) -> str:
        """As it would be typed."""
        if not self.is_frozen:
            return " ".join(str(self.distribution).split())

        def short(value: Any) -> str:
            return str(value) if np.ndim(value) else f"{value:g}"

        arguments = [short(value) for value in self.distribution.args]
        arguments += [f"{key}={short(value)}" for key, value in self.distribution.kwds.items()]
        return f"{self.distribution.dist.name}({', '.join(arguments)})"

    @property
    def is_discrete(self) -> bool:
        if self.is_frozen:
            return isinstance(self.distribution.dist, stats.rv_discrete)
        if hasattr(self.distribution, "is_discrete"):
            return self.distribution.is_discrete
        # scipy does not export this base class, and gives its continuous distributions a `pmf` too.
        return any(base.__name__ == "DiscreteDistribution" for base in type(self.distribution).__mro__)

    def sample(self, shape: tuple[int, int], rng: np.random.Generator) -> Array:
        if self.is_frozen:
            return np.maximum(self.distribution.rvs(size=shape, random_state=rng), 0.0)
        return np.maximum(self.distribution.sample(shape, rng=rng), 0.0)

    @np.errstate(all="ignore")
    def cumulative_hazard(self, times: Array) -> Array:
        return -(self.distribution.logsf(times) if self.is_frozen else np.log(self.sf(times)))

    def life(self, cumulative_hazard: Array) -> Array:
        return np.maximum(self.ppf(-np.expm1(-cumulative_hazard)), 0.0)
