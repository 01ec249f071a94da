"""What every estimate is: a batch of reliability curves."""

from __future__ import annotations

import dataclasses
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, ClassVar, Self

import numpy as np

from lifelines_ext._types import Array
from lifelines_ext.core.quiet import quiet
from lifelines_ext.core.solvers.roots import find_root
from lifelines_ext.core.solvers.special import legendre_rule

# An area is found in panels, which end where these shares of the failures before the horizon have come.
_PANEL_SHARES = np.array([1e-9, 1e-5, 2e-3, 0.05, 0.3, 0.7, 0.95, 1 - 2e-3, 1 - 1e-5, 1 - 1e-9])


@dataclass
class Curves:
    """One curve a row. Every field is an array whose first axis runs over the rows.

    Methods take times of shape (times,) or (rows, times), and return (rows, times).
    A subclass defines `cumulative_hazard` or `survival`. Its `kind` and field names are stored in pickles.
    """

    kinds: ClassVar[dict[str, type[Curves]]] = {}
    kind: ClassVar[str]
    # Whether the curve is a mean over the parameters' uncertainty, and so no one unit's true life.
    is_predictive: ClassVar[bool] = False

    def __init_subclass__(cls) -> None:
        if "kind" in vars(cls):
            Curves.kinds[cls.kind] = cls

    def __len__(self) -> int:
        return len(next(iter(vars(self).values())))

    def take(self, rows: Any) -> Self:
        return type(self)(**{name: values[rows] for name, values in vars(self).items()})

    @classmethod
    def concatenate(cls, parts: Sequence[Self]) -> Self:
        return cls(
            **{name: np.concatenate([getattr(part, name) for part in parts]) for name in vars(parts[0])}
        )

    def parameters(self) -> dict[str, Array]:
        """The parameters under their public names."""
        return {}

    def family_member(self) -> Curves:
        """The member of the family that has these parameters. An unbiased estimate of R(t) is not one."""
        return self

    @quiet()
    def cumulative_hazard(self, times: Array) -> Array:
        return 0.0 - np.log(self.survival(times))

    def survival(self, times: Array) -> Array:
        return np.exp(-self.cumulative_hazard(times))

    def cumulative_density(self, times: Array) -> Array:
        return -np.expm1(-self.cumulative_hazard(times))

    @quiet()
    def mission_hazard(self, times: Array, given: Array | float) -> Array:
        """-log of the chance to last `times` more, having reached the age `given`."""
        if not np.any(given):
            return self.cumulative_hazard(times)
        return np.maximum(
            self.cumulative_hazard(given + times) - self.cumulative_hazard(np.atleast_1d(given)), 0.0
        )

    def hazard(self, times: Array) -> Array:
        raise NotImplementedError("A step curve has no hazard rate or density. Fit a parametric model.")

    @quiet()
    def density(self, times: Array) -> Array:
        survival = self.survival(times)
        return np.where(survival == 0, 0.0, self.hazard(times) * survival)

    def drops(self) -> Array:
        """The times at which the first curve may jump."""
        return np.empty(0)

    def life(self, cumulative_hazard: Array) -> Array:
        """The first time at which the cumulative hazard reaches the given values."""
        raise NotImplementedError

    @quiet()
    def percentile(self, survival: Array) -> Array:
        """The first time at which the curve is at or below the given values."""
        return self.life(0.0 - np.log(survival))

    @quiet()
    def remaining_life(self, survival: Array, given: Array | float) -> Array:
        """The time after the age `given` that the share `survival` of its survivors outlast.

        Here and below, `given` may be a column with an age for each row.
        """
        if not np.any(given):
            return self.percentile(survival)
        accrued = self.cumulative_hazard(np.atleast_1d(given))
        remaining = np.maximum(self.life(accrued - np.log(survival)) - given, 0.0)
        return np.where(accrued == np.inf, 0.0, remaining)

    def mean(self) -> Array:
        raise NotImplementedError

    @quiet()
    def areas(self, horizons: Array) -> tuple[Array, Array]:
        """The areas under R and under 1 - R up to each horizon. Each keeps its digits when it is small.

        For a smooth curve, by Gauss and Legendre's rule in log time. The panels follow each curve's own
        failures, so the horizon may lie far before or beyond them.
        """
        nodes, weights = legendre_rule(8)[:2]
        under, over = np.empty((2, len(self), horizons.shape[-1]))
        for at, horizon in enumerate(np.atleast_2d(horizons).T):
            end = horizon[:, None] + np.zeros((len(self), 1))
            ages = self.life(-np.log1p(-self.cumulative_density(end) * _PANEL_SHARES))
            edges = np.sort(np.hstack([np.fmin(np.fmax(ages, 1e-100 * end), end), end]), axis=1)
            starts = np.hstack([edges[:, :1] / 2, edges[:, :-1]])[..., None]
            growth = np.nan_to_num(edges[..., None] / starts, nan=1.0) ** ((nodes + 1) / 2)
            shares = weights * growth / (growth @ weights)[..., None]
            widths = (np.diff(edges, prepend=0.0)[..., None] * shares).reshape(len(self), -1)
            hazard = self.cumulative_hazard((starts * growth).reshape(len(self), -1))
            under[:, at] = (widths * np.exp(-hazard)).sum(axis=1)
            over[:, at] = -(widths * np.expm1(-hazard)).sum(axis=1)
        return under, over

    @quiet()
    def odds_of_loss(self, horizons: Array) -> Array:
        """The time lost before each horizon, over the time lived. Any value of it is a possible one."""
        under, over = self.areas(horizons)
        return np.where(over == 0, 0.0, over / under)

    @quiet()
    def mean_remaining_life(self, given: Array | float) -> Array:
        """E[T - given | T > given], for a smooth curve.

        The hazard h that a survivor goes on to accrue is standard exponential, so this is the integral of
        (life(H(given) + h) - given) exp(-h), here by the trapezoid rule in log h.
        """
        if not np.any(given):
            return self.mean()
        log_hazard, step = np.linspace(-9, 6.5, 42, retstep=True)
        hazard, accrued = np.exp(log_hazard), self.cumulative_hazard(np.atleast_1d(given))
        terms = np.maximum(self.life(accrued + hazard) - given, 0.0) * np.exp(log_hazard - hazard)
        integral = step * np.where(np.isfinite(terms), terms, 0.0).sum(axis=1)
        # No rule reaches the end of a very heavy tail, but the whole mean gives a bound that does.
        bound = (self.mean() - np.ravel(given)) * np.exp(accrued[:, 0])
        return np.fmax(integral, bound)


@dataclass
class CompoundCurves(Curves):
    """Curves made from others. A subclass gives `cumulative_hazard` and `density`."""

    @quiet()
    def hazard(self, times: Array) -> Array:
        return self.density(times) / self.survival(times)

    def rough_log_life(self, cumulative_hazard: Array) -> Array:
        """Where the search for `life` starts."""
        return np.zeros(cumulative_hazard.shape)

    @quiet()
    def life(self, cumulative_hazard: Array, given: Array | float = 0.0) -> Array:
        """The time after `given` at which `mission_hazard` reaches the values.

        A search in log time over the whole range of floats, as the tail can be too heavy to guess at.
        """
        target, ages = np.log(cumulative_hazard) + np.zeros((len(self), 1)), given + np.zeros((len(self), 1))

        def miss(log_time: Array, cells: Array) -> tuple[Array, Array]:
            times = np.exp(log_time[:, None] + [0, 1e-7])
            if len(self) == 1:
                here, ahead = np.log(self.mission_hazard(times.ravel(), given)).reshape(-1, 2).T
            else:
                rows = cells // target.shape[1]
                here, ahead = np.log(self.take(rows).mission_hazard(times, ages[rows])).T
            return here - target.flat[cells], (ahead - here) / 1e-7

        start = np.clip(np.nan_to_num(self.rough_log_life(np.exp(target))), -700, 700) + 0 * target
        found = find_root(miss, start.ravel(), -746.0, 710.0).reshape(target.shape)
        return np.exp(np.where(np.isinf(target), target, np.where(found > 709, np.inf, found)))


@dataclass
class MeanCurves(CompoundCurves):
    """A weighted mean of the curves that the data allow. A subclass gives `mission_hazard` and `density`.

    From an age a on, it is the mean of their R(a + t) / R(a), with the same weights. The ratio of the mean
    curve would take a as an age that some further unit had reached, and so favour the longest-lived curves.
    """

    is_predictive = True

    def cumulative_hazard(self, times: Array) -> Array:
        return self.mission_hazard(times, 0.0)

    @quiet()
    def remaining_life(self, survival: Array, given: Array | float) -> Array:
        return self.life(0.0 - np.log(survival), given)


def packed(curves: Curves, width: int) -> Array:
    """The fields as (curves, width), so that families with different ones can share an array."""
    fields = np.column_stack(list(vars(curves).values()))
    return np.pad(fields, ((0, 0), (0, width - fields.shape[1])))


def unpacked(kind: str, fields: Array) -> Curves:
    family = Curves.kinds[kind]
    return family(*fields.T[: len(dataclasses.fields(family))])
