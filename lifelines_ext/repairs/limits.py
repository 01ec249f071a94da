"""Limits for the power law.

With n repairs, the shape has the weight rho^(n - 1) exp(rho sum log t) / S(rho)^n, and given the shape,
level x S(rho) is Gamma(n). For one machine watched to a failure the power is n - 2, and the limits of every
quantity are exact. For watches from new to one set age, the weight is the exact chi-square distribution of
the shape. A watch that ends on time takes Gamma(n + 1) for the upper limit of the level, as Garwood's limits
do.

A fleet's machines may differ, which no test can rule out among a few. So from five machines on, or sooner if
they clearly differ, each limit is moved out to that of the sandwich variance with Student's t, where that is
wider. Nor can a test rule out that their rates go with their watches, so at any sign of that the limits also
span those of `OwnRates`. These rules are ours.
"""

from __future__ import annotations

from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy import interpolate, optimize, special

from lifelines_ext._types import Array
from lifelines_ext.core.limits.base import Pair, weighted_quantiles
from lifelines_ext.core.quiet import quiet
from lifelines_ext.core.solvers.roots import find_root, least_count
from lifelines_ext.counts.curves import negative_binomial_survival
from lifelines_ext.repairs.estimators import Exposure
from lifelines_ext.repairs.likelihood import ShapeLikelihood
from lifelines_ext.repairs.mean_cumulative import LEAST_FLEET
from lifelines_ext.repairs.own_rates import OwnRates
from lifelines_ext.repairs.power_law import PowerLaw

_NODES = 200
_COUNTLESS = 10**14


def _shape_weight(likelihood: ShapeLikelihood, shape: float) -> Pair:
    """Equally spaced log shapes, over the range that a coarse pass finds, and their weights."""
    log = likelihood.log

    @quiet()
    def log_weight(log_shapes: Array) -> Array:
        value, _, curvature = likelihood.evaluate(np.exp(log_shapes))
        if log.watches.start.any():
            # Jeffreys' weight, the root of the information. For a watch from new that is 1 / shape.
            value = value + np.log(-curvature) / 2 + log_shapes
        return np.nan_to_num(value - log.stopped_at_repair * log_shapes, nan=-np.inf)

    error = (-likelihood.evaluate(np.array([shape]))[2, 0]) ** -0.5 / shape
    coarse = np.log(shape) + np.clip(error * np.linspace(-16, 8, 49), -14, 6)
    values = log_weight(coarse)
    ends = np.flatnonzero(values > values.max() - 20)[[0, -1]]
    low, high = coarse[np.clip(ends + [-1, 1], 0, 48)]
    log_shapes = np.linspace(low, high, _NODES)
    return log_shapes, special.softmax(log_weight(log_shapes))


def _shape_quantiles(log_shapes: Array, weight: Array, tail: float) -> Array:
    cdf = interpolate.CubicSpline(log_shapes, weight).antiderivative()
    low, high = log_shapes[[0, -1]]
    return np.exp(
        [optimize.brentq(lambda x, p=p: cdf(x) - p * cdf(high), low, high) for p in (tail, 1 - tail)]
    )


def _spanning(*limits: Array) -> Array:
    """The widest of several limits, each as (2, ...)."""
    lower, upper = np.swapaxes(limits, 0, 1)
    return np.array([np.fmin.reduce(lower), np.fmax.reduce(upper)])


def _count_limits(weight: Array, means: Array, dispersion: float, tail: float) -> Array:
    """Of a negative binomial count that has one of `means` at each shape."""

    def chance_of_more(count: int) -> float:
        return float(weight @ negative_binomial_survival(np.array(float(count)), means, dispersion))

    return np.array(
        [
            least_count(chance_of_more, risk) if chance_of_more(_COUNTLESS) <= risk else np.inf
            for risk in (1 - tail, tail)
        ]
    )


class _Wald(NamedTuple):
    """Limits on the log scale from an estimate of (log level, shape), with Student's t."""

    estimate: Array
    covariance: Array
    machines: int

    def _t(self, tail: float) -> float:
        # Fewer machines do not show how their kind varies: with one degree of freedom, t would be 12.7.
        return float(-special.stdtrit(max(self.machines, LEAST_FLEET) - 1, tail))

    def _limits(self, log_value: Array, by_level: float, by_shape: Array, tail: float) -> Array:
        (aa, ab), (_, bb) = self.covariance
        variance = aa * by_level**2 + 2 * ab * by_level * by_shape + bb * by_shape**2
        return np.exp(log_value + np.array([[-1], [1]]) * self._t(tail) * np.sqrt(np.maximum(variance, 0)))

    def shape(self, tail: float) -> Array:
        return self._limits(np.log(self.estimate[1:]), 0, 1 / self.estimate[1:], tail)[:, 0]

    def rate(self, log_ages: Array, tail: float) -> Array:
        log_level, shape = self.estimate
        return self._limits(log_level + np.log(shape) + (shape - 1) * log_ages, 1, 1 / shape + log_ages, tail)

    def bounds_the_shape(self, tail: float) -> bool:
        """Whether the shape's limits, on its own scale, are both above 0."""
        return bool(self._t(tail) ** 2 * self.covariance[1, 1] < self.estimate[1] ** 2)

    def mean(self, log_ages: Array, tail: float) -> Array:
        """The limits of log M are a hyperbola's branches. As M cannot fall, each is held where it turns."""
        (log_level, shape), ((aa, ab), (_, bb)) = self.estimate, self.covariance
        if (excess := self._t(tail) ** 2 * bb - shape**2) > 0:
            waist, reach = -ab / bb, shape * np.sqrt(max(aa * bb - ab**2, 0) / excess) / bb
            log_ages = np.array([np.minimum(log_ages, waist + reach), np.maximum(log_ages, waist - reach)])
        return self._limits(log_level + shape * log_ages, 1, log_ages, tail)


class PowerLawLimits:
    def __init__(self, fit: PowerLaw) -> None:
        self.fit, log = fit, fit.log
        self.is_fleet = len(log.names) >= LEAST_FLEET or fit.machines_differ
        self.extra_repair = 0 if log.stopped_at_repair else 1
        self.log_shapes, self.weight = _shape_weight(fit.likelihood, fit.shape)
        self.shapes = np.exp(self.log_shapes)
        self.log_totals = np.log(fit.exposure.sums(self.shapes)[0])

    @cached_property
    def _sandwich(self) -> _Wald:
        fit = self.fit
        return _Wald(np.array([np.log(fit.level), fit.shape]), fit.robust_covariance, len(fit.log.names))

    @cached_property
    def _own_rates(self) -> OwnRates | None:
        within = self.fit.within_machines if self.fit.may_be_linked else None
        return None if within is None else OwnRates(*within)

    @cached_property
    def _weight_within(self) -> Pair:
        assert self.fit.within_machines is not None
        return _shape_weight(*self.fit.within_machines)

    @cached_property
    def _of_a_fleet(self) -> list[_Wald]:
        """What the limits of M(t) and of the rate must span, besides those of like machines."""
        return [self._sandwich] if self.is_fleet else []

    @cached_property
    def _of_linked_rates(self) -> list[_Wald]:
        """What they must also span, if the rates may go with the watches."""
        rates = self._own_rates
        return [] if rates is None else [_Wald(*rates.mean_level(), len(self.fit.log.names))]

    def shape(self, tail: float) -> Array:
        """A test for rates that go with the watch can miss, so these also span the limits within machines."""
        limits = [_shape_quantiles(self.log_shapes, self.weight, tail)]
        if self.fit.within_machines is not None:
            limits.append(_shape_quantiles(*self._weight_within, tail))
        if self.fit.machines_differ:
            limits.append(self._sandwich.shape(tail))
        return _spanning(*limits)

    @quiet()
    def _level_times(self, log_factors: Array, tail: float) -> Array:
        """Limits of level x factor(shape), as (2, points), from the factors' logs as (points, nodes).

        P(quantity <= x) is the weighted mean of the Gamma(n) distribution function at x S / factor.
        """
        offsets, limits = self.log_totals - log_factors, []
        for n, share in ((self.fit.n, tail), (self.fit.n + self.extra_repair, 1 - tail)):

            def miss(log_x: Array, rows: Array, n: float = n, share: float = share) -> Pair:
                log_gamma = log_x[:, None] + offsets[rows]
                density = np.exp(n * log_gamma - np.exp(log_gamma) - special.gammaln(n))
                return special.gammainc(n, np.exp(log_gamma)) @ self.weight - share, density @ self.weight

            limits.append(np.exp(find_root(miss, np.log(n) - offsets @ self.weight)))
        return np.array(limits)

    @quiet()
    def mean(self, ages: Array, tail: float) -> Array:
        """Of M(t), as (2, ages)."""
        log_ages = np.log(ages / self.fit.exposure.unit)
        limits = self._level_times(np.outer(log_ages, self.shapes), tail)
        # With so few repairs that it admits a negative shape, the delta method has broken down.
        spanned = self._of_a_fleet + [each for each in self._of_linked_rates if each.bounds_the_shape(tail)]
        limits = _spanning(limits, *(each.mean(log_ages, tail) for each in spanned))
        return np.where(np.isfinite(log_ages), limits, ages)

    @quiet()
    def mtbf(self, ages: Array, tail: float) -> Array:
        """Of 1 / M'(t), as (2, ages)."""
        fit, unit = self.fit, self.fit.exposure.unit
        log_ages = np.log(ages / unit)
        intensity = self._level_times(self.log_shapes + np.outer(log_ages, self.shapes - 1), tail)
        watches = fit.log.watches
        if (
            self.extra_repair
            and fit.log.periods is None
            and (ages == unit).any()
            and not watches.start.any()
            and (watches.end == unit).all()
        ):
            intensity[:, ages == unit] = crow_limits(fit.n, tail)[:, None] / (
                -fit.log_age_sum * len(watches.end)
            )
        spanned = self._of_a_fleet + self._of_linked_rates
        limits = unit / _spanning(intensity, *(each.rate(log_ages, tail) for each in spanned))[::-1]
        return np.where(np.isfinite(log_ages), limits, [[0.0], [np.inf]])

    def scale(self, tail: float) -> Array:
        """The ages at which the limits of M(t) reach 1."""

        def log_mean(log_age: float, side: int) -> float:
            return float(np.log(np.clip(self.mean(np.exp([log_age]), tail)[side, 0], 1e-300, 1e300)))

        limits, centre = [], np.log(self.fit.scale)
        for side, direction in ((1, -1), (0, 1)):
            far = centre + direction * 2.0 ** np.arange(-3, 9)
            crossed = next((x for x in far if direction * log_mean(x, side) > 0), None)
            found = (
                direction * np.inf
                if crossed is None
                else optimize.brentq(log_mean, centre - direction * 1e-9, crossed, (side,))
            )
            limits.append(np.exp(found))
        return np.array(limits)

    def forecast(self, horizon: float, tail: float) -> tuple[float, float, float]:
        """The fleet's repairs as each machine runs on from its last age: their mean, and prediction limits.

        At a given shape the count is negative binomial, with the size n + 1/2 if the watch ended on time.
        A machine that fails more than the rest raises both the future count and, through the fit, the
        forecast. So machines that differ add to the variance only as far as those two effects do not cancel.
        """
        fit, now = self.fit, self.fit.log.last_ages[self.fit.log.in_service]
        if not horizon or not len(now):
            return 0.0, 0, 0
        limits = []
        running = fit.log.in_service
        if self._own_rates is not None and running[self._own_rates.watched].any():
            total, means, dispersion = self._by_machine(horizon, running)
            limits.append(_count_limits(self._weight_within[1], means, dispersion, tail))
            if fit.likelihood.is_conditional:
                return total, limits[0][0], limits[0][1]
        expected = np.zeros(len(running))
        expected[running] = fit.mean(now + horizon) - fit.mean(now)
        ahead = Exposure(now, now + horizon)
        log_ahead = np.log(ahead.sums(self.shapes)[0]) + self.shapes * np.log(ahead.unit / fit.exposure.unit)
        size = fit.n + self.extra_repair / 2
        means = size * np.exp(np.minimum(log_ahead - self.log_totals, 100))
        gradient = (fit.mean_gradient(now + horizon) - fit.mean_gradient(now)).sum(axis=1)
        through_the_fit = fit.expected_gradient @ fit.covariance @ gradient
        dispersion = (
            1 / size + fit.frailty_variance * np.sum((expected - through_the_fit) ** 2) / expected.sum() ** 2
        )
        limits.append(_count_limits(self.weight, means, dispersion, tail))
        lower, upper = _spanning(*limits)
        return float(expected.sum()), lower, upper

    def _by_machine(self, horizon: float, running: Array) -> tuple[float, Array, float]:
        """As `OwnRates.ahead`, with any machine that has not yet run taken as an average one."""
        assert self._own_rates is not None
        total, means, dispersion = self._own_rates.ahead(horizon, np.exp(self._weight_within[0]), running)
        new = (running & ~self._own_rates.watched).sum() * self.fit.mean(np.array([horizon]))[0]
        return total + new, means + new, dispersion

    def fleet_mtbf(self, tail: float) -> Array:
        """The inverse of the machines' mean rate, each at its own and at its last age; and its limits."""
        instant = 1e-6 * self.fit.exposure.unit
        running = self.fit.log.in_service
        running = running | (not self.fit.log.last_ages[running].any())  # with none left, as they last were
        expected, means, dispersion = self._by_machine(instant, running)
        levels = (np.arange(200) + 0.5) / 200
        counts = np.outer(means, dispersion * special.gammaincinv(1 / dispersion, levels)).ravel()
        most, least = weighted_quantiles(counts, self.weight.repeat(len(levels)), np.array([1 - tail, tail]))
        with quiet():
            return running.sum() * instant / np.array([expected, max(most, expected), min(least, expected)])


def crow_limits(n: float, tail: float) -> Array:
    """Crow's (1982) exact limits at the end T of a timed watch, for x = intensity x T x sum of log(T / t).

    Given that sum, the chance of k repairs is in proportion to x^k / (k! (k - 1)!).
    """
    half_width = 40 * np.sqrt(n) + 40
    k = np.arange(max(1, int(n - half_width)), int(n + half_width))

    def at_most(log_x: float, count: float) -> float:
        return float(
            special.softmax(k * log_x - special.gammaln(k + 1) - special.gammaln(k))[k <= count].sum()
        )

    bracket = 2 * np.log(n) + np.array([-30, 5])
    upper = optimize.brentq(lambda log_x: at_most(log_x, n) - tail, *bracket)
    lower = optimize.brentq(lambda log_x: at_most(log_x, n - 1) - (1 - tail), *bracket) if n > 1 else -np.inf
    return np.exp([lower, upper])
