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
from lifelines_ext.core.likelihood import Likelihood
from lifelines_ext.core.quiet import quiet
from lifelines_ext.core.samples.batch import Batch, chunks, row_dot, take_rows
from lifelines_ext.core.solvers.newton import Derivatives, symmetric
from lifelines_ext.lifetimes.glfr.curves import GLFRCurves, from_loglog, log_one_minus_exp, to_loglog


class _Baseline:
    """Functions of the baseline hazard H that every term needs. Derivatives are in log H.

    With G = 1 - exp(-H), so that F = G^theta:

    Attributes
    ----------
    minus_log_cdf, loglog
        -log G, and its log.
    log_cdf_slope, loglog_slope, loglog_curvature
        The derivative of log G, which is H / (exp(H) - 1); and the two derivatives of `loglog`.
    minus_log_density_slope
        The derivative of H + log G, which a failure's log density holds with a minus sign.
    log_cdf_slope_growth
        The derivative of the log of `log_cdf_slope`.
    """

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
        self.minus_log_density_slope = hazard + self.log_cdf_slope
        self.log_cdf_slope_growth = 1 - self.minus_log_density_slope

    @property
    def loglog_curvature(self) -> Array:
        return self.loglog_slope * (self.log_cdf_slope_growth - self.loglog_slope)


class _Terms:
    """Sums, over some times u, of functions of y = log(-log F), with derivatives in (q, log s, log theta).

    y = log theta + loglog(H), and log H = log s + log u + log(q + (1 - q) u). So the derivatives of y follow
    from `_Baseline`'s by the chain rule: log H has the slope 1 in log s, and (1 - u) / (q + (1 - q) u) in q.
    Arrays are (points, times).
    """

    def __init__(self, u: Array, share: Array, scale: Array, log_theta: Array) -> None:
        self.positive = u > 0
        u = u if self.positive.all() else np.where(self.positive, u, 1.0)
        self.hazard_factor = share + (1 - share) * u
        self.u, self.share, self.log_hazard_by_share = u, share, (1 - u) / self.hazard_factor
        self.base = _Baseline(scale * u * self.hazard_factor)
        self.y = np.minimum(log_theta + self.base.loglog, 300.0)
        self.minus_log_cdf = np.exp(self.y)

    def derivatives(self, first: Array, second: Array, failures: Array | None = None) -> Array:
        """The gradient and the Hessian's upper triangle, from each cell's derivatives in y.

        `failures` adds those of the part of their log density that does not hold theta.
        """
        base, log_hazard_by_share, ones = (
            self.base,
            self.log_hazard_by_share,
            np.ones(self.log_hazard_by_share.shape[1]),
        )
        slope, cross = first * base.loglog_slope, second * base.loglog_slope
        curvature = slope * base.log_cdf_slope_growth + (cross - slope) * base.loglog_slope
        if failures is not None:
            slope -= failures * base.minus_log_density_slope
            curvature -= failures * (base.log_cdf_slope * base.log_cdf_slope_growth + base.hazard)
        by_share, share_and_scale = slope * log_hazard_by_share, curvature * log_hazard_by_share
        share_twice = (share_and_scale - by_share) * log_hazard_by_share
        terms = (
            by_share,
            slope,
            first,
            share_twice,
            share_and_scale,
            cross * log_hazard_by_share,
            curvature,
            cross,
            second,
        )
        return np.array([each @ ones for each in terms])

    def _survival(self, weight: Array) -> Derivatives:
        """The sum of log R, and each cell's derivatives in y."""
        weight, m = weight * self.positive, np.maximum(self.minus_log_cdf, 1e-300)
        odds = 1 / np.expm1(m)
        # With a billion survivors, log R must keep its digits where R is all but 1.
        value, slope = row_dot(weight, np.where(self.y < -40, self.y, -np.log1p(odds))), m * odds
        return value, weight * slope, weight * slope * (1 - m - slope)

    def entries(self, weight: Array) -> tuple[Array, Array]:
        """Minus the sum of log R, and its derivatives."""
        value, first, second = self._survival(-weight)
        return value, self.derivatives(first, second)

    def exits(self, failures: Array, survivors: Array) -> tuple[Array, Array]:
        """The failures' log density, less log(theta s), and the survivors' log R; and derivatives."""
        base, rate = self.base, 2 * self.hazard_factor - self.share
        value = row_dot(failures, np.log(rate) - base.hazard + base.minus_log_cdf - self.minus_log_cdf)
        first = second = -failures * self.minus_log_cdf
        if survivors.any():
            value, first, second = map(np.add, (value, first, second), self._survival(survivors))
        slopes, log_rate_by_share = self.derivatives(first, second, failures), (1 - 2 * self.u) / rate
        slopes[0] += row_dot(failures, log_rate_by_share)
        slopes[3] -= row_dot(failures, log_rate_by_share * log_rate_by_share)
        return value, slopes

    def y_gradient(self) -> Array:
        slope = self.base.loglog_slope
        return np.array([slope * self.log_hazard_by_share, slope, np.ones_like(slope)])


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


class GLFRLikelihood(Likelihood):
    """The likelihood in (p, v, log theta). Values leave out a constant that depends on the unit."""

    has_normal_profile = False

    @property
    def other_peaks(self) -> Array:
        return np.linspace(0, 1, 9)

    @quiet()
    def __init__(self, batch: Batch, fixed_theta: bool = False) -> None:
        time = batch.typical_time
        self.batch = batch
        self.unit = row_dot(batch.failures, time) / batch.n_failures
        self.log_range = np.log1p(self.unit / np.where(batch.failures > 0, time, np.inf).min(axis=1))
        # Below theta = exp(-6), s underflows.
        self.lower = np.array([0.0, -np.inf, -np.inf if fixed_theta else -6.0])
        self.upper = np.array([1.0, np.inf, np.inf])
        self.fixed = np.array([False, False, fixed_theta])

    @quiet()
    def curves(self, points: Array) -> GLFRCurves:
        place, level, log_theta = points.T
        share, scale = (
            np.expm1(place * self.log_range) / np.expm1(self.log_range),
            from_loglog(level - log_theta),
        )
        return GLFRCurves(scale * share / self.unit, 2 * scale * (1 - share) / self.unit**2, log_theta)

    @quiet()
    def place(self, share: Array) -> Array:
        """p from q."""
        return np.where(share == 1, 1.0, np.log1p(share * np.expm1(self.log_range)) / self.log_range)

    @quiet()
    def locate(self, curves: GLFRCurves) -> Array:
        linear = curves.a * self.unit
        scale = linear + curves.b * self.unit**2 / 2
        return np.column_stack(
            [self.place(linear / scale), curves.log_theta + to_loglog(scale), curves.log_theta]
        )

    @quiet()
    def evaluate(self, points: Array, rows: Any = slice(None)) -> Derivatives:
        rows, width = np.arange(len(points)) if isinstance(rows, slice) else rows, self.batch.time.shape[1]
        unit, log_range = take_rows(self.unit, rows)[:, None], take_rows(self.log_range, rows)
        share = np.expm1(points[:, 0] * log_range) / np.expm1(log_range)
        scale = from_loglog(points[:, 1] - points[:, 2])
        value, slopes = np.zeros(len(points)), np.zeros((9, len(points)))
        # Small tiles, as each one has some twenty temporaries to keep in cache.
        for part, block in itertools.product(chunks(len(points), 6 * width), chunks(width, 6)):
            tile, units = self.batch.columns(block).take(rows[part]), take_rows(unit, part)
            for term in self._terms(tile, units, share[part, None], scale[part, None], points[part, 2:]):
                value[part] += term[0]
                slopes[:, part] += term[1]
        # From (q, log s, log theta) to the coordinates, log s being a function of v - log theta.
        by_q, by_s, by_theta, qq, qs, q_theta, ss, s_theta, theta_theta = slopes
        base = _Baseline(scale)
        slope, share_slope = 1 / base.loglog_slope, log_range * (share + 1 / np.expm1(log_range))
        pv, vv = share_slope * qs * slope, (ss - by_s * base.loglog_curvature * slope) * slope * slope
        mixed = s_theta * slope
        hessian = symmetric(
            (qq * share_slope + by_q * log_range) * share_slope,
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
        """Each kind of observation."""
        # NumPy is quickest along the longer axis.
        order: Any = "F" if len(share) > batch.time.shape[1] else "C"

        def at(time: Array) -> _Terms:
            u = np.divide(time, unit, out=np.empty((len(share), time.shape[1]), order=order))
            return _Terms(u, share, scale, log_theta)

        exact, survivors = (np.asarray(weight, order=order) for weight in (batch.failures, batch.survivors))
        if batch.upper is not None:
            inside = np.where(batch.upper > batch.time, exact, 0.0)
            exact, used = exact - inside, inside.any(axis=0)
            ends = np.minimum(batch.upper[:, used], 1e30 * unit)
            yield _interval_terms(at(batch.time[:, used]), at(ends), inside[:, used])
        (value, slopes), count = at(batch.time).exits(exact, survivors), exact.sum(axis=1)
        slopes[1:3] += count
        yield value + count * (log_theta + np.log(scale))[:, 0], slopes
        if batch.entry is not None:
            yield at(batch.entry).entries(np.asarray(batch.weight, order=order))
