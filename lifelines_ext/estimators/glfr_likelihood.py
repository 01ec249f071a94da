"""The GLFR log-likelihood and its analytic derivatives, under every kind of censoring.

With u the time over the mean failure time, the baseline hazard is H = s (q u + (1 - q) u^2). The
coordinates are p, v and log theta.

p runs with q from 0 (a = 0) to 1 (b = 0), but like log q once q exceeds the first failure's u: the
likelihood has features at every scale at which the linear term takes over from some early failures.
v is log(-log F) at u = 1. The data pin it down whatever theta is, which straightens the ridge along
which s and theta trade off.
"""

from __future__ import annotations

import itertools
from collections.abc import Iterator
from typing import Any

import numpy as np

from lifelines_ext._types import Array
from lifelines_ext.distributions.curves import quiet
from lifelines_ext.distributions.glfr import GLFRCurves, from_loglog, log_one_minus_exp, to_loglog
from lifelines_ext.estimators.solvers import Derivatives, symmetric
from lifelines_ext.samples.batch import Batch, chunks, row_dot, take_rows


class _Baseline:
    """Functions of H that every term needs. Slopes and bends are derivatives in log H."""

    def __init__(self, hazard: Array) -> None:
        is_small = hazard.max(initial=0.0) <= 40
        capped = hazard if is_small else np.minimum(hazard, 40.0)
        inverse_odds = 1 / np.expm1(capped)
        self.hazard, self.minus_log_cdf = hazard, np.log1p(inverse_odds)
        self.loglog = np.log(self.minus_log_cdf)
        self.log_cdf_slope = capped * inverse_odds
        self.loglog_slope = self.log_cdf_slope / -self.minus_log_cdf
        if not is_small:
            self.loglog += capped - hazard
            self.loglog_slope *= hazard / capped
        self.pull = hazard + self.log_cdf_slope
        self.decay = 1 - self.pull

    @property
    def loglog_bend(self) -> Array:
        return self.loglog_slope * (self.decay - self.loglog_slope)


class _Terms:
    """Sums, over some times, of functions of y = log(-log F), with derivatives in (q, log s, log theta)."""

    def __init__(self, u: Array, share: Array, scale: Array, log_theta: Array) -> None:
        self.positive = u > 0
        u = u if self.positive.all() else np.where(self.positive, u, 1.0)
        self.mix = share + (1 - share) * u
        self.u, self.share, self.tilt = u, share, (1 - u) / self.mix
        self.base = _Baseline(scale * u * self.mix)
        self.y = np.minimum(log_theta + self.base.loglog, 300.0)
        self.minus_log_cdf = np.exp(self.y)

    def _sums(self, slope: Array, bend: Array, cross: Array, first: Array, second: Array) -> Array:
        """The gradient and the Hessian's upper triangle, from derivatives in log H and log theta."""
        tilt, ones = self.tilt, np.ones(self.tilt.shape[1])
        by_share = row_dot((bend - slope) * tilt, tilt), row_dot(bend, tilt), row_dot(cross, tilt)
        return np.array(
            [
                row_dot(slope, tilt),
                slope @ ones,
                first @ ones,
                *by_share,
                bend @ ones,
                cross @ ones,
                second @ ones,
            ]
        )

    def derivatives(self, first: Array, second: Array) -> Array:
        """Chain derivatives in y."""
        base = self.base
        cross = second * base.loglog_slope
        return self._sums(
            first * base.loglog_slope,
            cross * base.loglog_slope + first * base.loglog_bend,
            cross,
            first,
            second,
        )

    def density(self, weight: Array) -> tuple[Array, Array]:
        """The weighted sum of the log density, less log(theta s) for each failure; and its derivatives."""
        base, rate = self.base, 2 * self.mix - self.share
        value = row_dot(weight, np.log(rate) - base.hazard + base.minus_log_cdf - self.minus_log_cdf)
        first = -weight * self.minus_log_cdf
        cross = first * base.loglog_slope
        slope = cross - weight * base.pull
        bend = (cross - weight * base.log_cdf_slope) * base.decay - weight * base.hazard
        slopes, rate_tilt = self._sums(slope, bend, cross, first, first), (1 - 2 * self.u) / rate
        slopes[0] += row_dot(weight, rate_tilt)
        slopes[3] -= row_dot(weight, rate_tilt * rate_tilt)
        return value, slopes

    def survival(self, weight: Array) -> Derivatives:
        """The weighted sum of log R, and each cell's derivatives in y."""
        weight, m = weight * self.positive, np.maximum(self.minus_log_cdf, 1e-300)
        survival = -np.expm1(-m)
        slope = m * (1 - survival) / survival
        # With a billion survivors, log R must keep its digits where R is all but 1.
        log_survival = np.where(self.y < -40, self.y, log_one_minus_exp(m))
        slope = np.where(m > 10, m * np.exp(-m - log_survival), slope) if m.max() > 10 else slope
        return row_dot(weight, log_survival), weight * slope, weight * slope * (1 - m - slope)

    def y_gradient(self) -> Array:
        slope = self.base.loglog_slope
        return np.array([slope * self.tilt, slope, np.ones_like(slope)])


def _interval_terms(lower: _Terms, upper: _Terms, weight: Array) -> tuple[Array, Array]:
    """log(F(upper) - F(lower))."""
    gap = np.where(lower.positive & (weight > 0), lower.minus_log_cdf - upper.minus_log_cdf, np.inf)
    value = row_dot(weight, log_one_minus_exp(gap) - upper.minus_log_cdf)
    slopes = own_gradient = np.zeros(1)
    for end, part in ((upper, -1 / np.expm1(-gap)), (lower, -1 / np.expm1(gap))):
        first = -part * end.minus_log_cdf
        slopes = slopes + end.derivatives(weight * first, weight * first * (1 - end.minus_log_cdf))
        own_gradient = own_gradient + first * end.y_gradient()
    one, other = np.triu_indices(3)
    slopes[3:] -= row_dot((weight * own_gradient)[one], own_gradient[other])
    return value, slopes


class GLFRLikelihood:
    """The likelihood in (p, v, log theta). Values leave out a constant that depends on the unit."""

    @quiet()
    def __init__(self, batch: Batch, fixed_theta: bool = False) -> None:
        time = batch.typical_time
        self.batch = batch
        self.unit = row_dot(batch.failures, time) / batch.n_failures
        self.stretch = np.log1p(self.unit / np.where(batch.failures > 0, time, np.inf).min(axis=1))
        # Below theta = exp(-6), s underflows.
        self.lower = np.array([0.0, -np.inf, -np.inf if fixed_theta else -6.0])
        self.upper = np.array([1.0, np.inf, np.inf])
        self.fixed = np.array([False, False, fixed_theta])

    @quiet()
    def curves(self, points: Array) -> GLFRCurves:
        place, level, log_theta = points.T
        share, scale = np.expm1(place * self.stretch) / np.expm1(self.stretch), from_loglog(level - log_theta)
        return GLFRCurves(scale * share / self.unit, 2 * scale * (1 - share) / self.unit**2, log_theta)

    @quiet()
    def place(self, share: Array) -> Array:
        """p from q."""
        return np.where(share == 1, 1.0, np.log1p(share * np.expm1(self.stretch)) / self.stretch)

    @quiet()
    def locate(self, curves: GLFRCurves) -> Array:
        linear = curves.a * self.unit
        scale = linear + curves.b * self.unit**2 / 2
        return np.column_stack(
            [self.place(linear / scale), curves.log_theta + to_loglog(scale), curves.log_theta]
        )

    @quiet()
    def evaluate(self, points: Array, rows: Any = slice(None)) -> Derivatives:
        samples, width = self.batch.take(rows), self.batch.time.shape[1]
        unit, stretch = take_rows(self.unit, rows)[:, None], take_rows(self.stretch, rows)
        share, scale = (
            np.expm1(points[:, 0] * stretch) / np.expm1(stretch),
            from_loglog(points[:, 1] - points[:, 2]),
        )
        value, slopes = np.zeros(len(points)), np.zeros((9, len(points)))
        # Small tiles, as each one has some twenty temporaries to keep in cache.
        for part, block in itertools.product(chunks(len(points), 8 * width), chunks(width, 8)):
            tile, parameters = (
                samples.take(part).columns(block),
                (share[part, None], scale[part, None], points[part, 2:]),
            )
            for term in self._terms(tile, take_rows(unit, part), *parameters):
                value[part] += term[0]
                slopes[:, part] += term[1]
        # From (q, log s, log theta) to the coordinates, log s being a function of v - log theta.
        by_q, by_s, by_theta, qq, qs, q_theta, ss, s_theta, theta_theta = slopes
        base = _Baseline(scale)
        slope, share_slope = 1 / base.loglog_slope, stretch * (share + 1 / np.expm1(stretch))
        pv, vv = share_slope * qs * slope, (ss - by_s * base.loglog_bend * slope) * slope * slope
        mixed = s_theta * slope
        hessian = symmetric(
            (qq * share_slope + by_q * stretch) * share_slope,
            pv,
            share_slope * q_theta - pv,
            vv,
            mixed - vv,
            theta_theta - 2 * mixed + vv,
        )
        return value, np.array([by_q * share_slope, by_s * slope, by_theta - by_s * slope]).T, hessian

    @staticmethod
    def _terms(
        batch: Batch, unit: Array, share: Array, scale: Array, log_theta: Array
    ) -> Iterator[tuple[Array, Array]]:
        """Each kind of observation, on the columns that have any."""

        def at(time: Array, weight: Array) -> tuple[_Terms, Array]:
            used = weight.any(axis=0)
            time, weight = (
                (time, weight) if used.all() else (time.compress(used, 1), weight.compress(used, 1))
            )
            return _Terms(time / unit, share, scale, log_theta), weight

        exact = batch.failures
        if batch.upper is not None:
            inside = np.where(batch.upper > batch.time, batch.failures, 0.0)
            exact = batch.failures - inside
            yield _interval_terms(
                at(batch.time, inside)[0], *at(np.minimum(batch.upper, 1e30 * unit), inside)
            )
        if exact.any():
            exits, exact = at(batch.time, exact)
            (value, slopes), count = exits.density(exact), exact.sum(axis=1)
            slopes[1:3] += count
            yield value + count * (log_theta + np.log(scale))[:, 0], slopes
        for time, weight in [(batch.time, batch.survivors)] + (
            [] if batch.entry is None else [(batch.entry, -batch.weight)]
        ):
            if weight.any():
                ages, weight = at(time, weight)
                value, first, second = ages.survival(weight)
                yield value, ages.derivatives(first, second)
