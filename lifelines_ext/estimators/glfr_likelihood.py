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
        capped = np.minimum(hazard, 40.0)
        inverse_odds = 1 / np.expm1(capped)
        minus_log_cdf = np.log1p(inverse_odds)
        self.hazard, self.log_cdf = hazard, -minus_log_cdf
        self.loglog = np.log(minus_log_cdf) + (capped - hazard)
        self.log_cdf_slope = capped * inverse_odds
        self.decay = 1 - hazard - self.log_cdf_slope
        self.loglog_slope = hazard * inverse_odds / self.log_cdf
        self.loglog_bend = self.loglog_slope * (self.decay - self.loglog_slope)


class _Terms:
    """Sums, over some times, of functions of y = log(-log F), with derivatives in (q, log s, log theta)."""

    def __init__(self, u: Array, share: Array, scale: Array, log_theta: Array) -> None:
        self.positive = u > 0
        u = u if self.positive.all() else np.where(self.positive, u, 1.0)
        remainder = 1 - u
        mix = share + (1 - share) * u
        self.u, self.share, self.tilt = u, share, remainder / mix
        self.base = _Baseline(scale * u * mix)
        self.y = np.minimum(log_theta + self.base.loglog, 300.0)
        self.minus_log_cdf = np.exp(self.y)

    def derivatives(self, first: Array, second: Array, exact: Array | None = None) -> tuple[Array, Array]:
        """Chain derivatives in y; `exact` weighs the rest of the log density."""
        base, tilt = self.base, self.tilt
        cross = second * base.loglog_slope
        slope, bend = first * base.loglog_slope, cross * base.loglog_slope + first * base.loglog_bend
        count = by_share = by_share_twice = np.zeros(1)
        if exact is not None:
            slope = slope - exact * (base.hazard + base.log_cdf_slope)
            bend = bend - exact * (base.hazard + base.log_cdf_slope * base.decay)
            rate_tilt = (1 - 2 * self.u) / self.rate()
            count, by_share, by_share_twice = (
                exact.sum(axis=1),
                row_dot(exact, rate_tilt),
                row_dot(exact * rate_tilt, rate_tilt),
            )
        gradient = np.column_stack(
            [row_dot(slope, tilt) + by_share, slope.sum(axis=1) + count, first.sum(axis=1) + count]
        )
        hessian = symmetric(
            row_dot((bend - slope) * tilt, tilt) - by_share_twice,
            row_dot(bend, tilt),
            row_dot(cross, tilt),
            bend.sum(axis=1),
            cross.sum(axis=1),
            second.sum(axis=1),
        )
        return gradient, hessian

    def rate(self) -> Array:
        """dH/du over s."""
        return self.share + 2 * (1 - self.share) * self.u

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
        return np.stack([slope * self.tilt, slope, np.ones_like(slope)], axis=-1)


def _interval_terms(lower: _Terms, upper: _Terms, weight: Array) -> Derivatives:
    """log(F(upper) - F(lower))."""
    gap = np.where(lower.positive & (weight > 0), lower.minus_log_cdf - upper.minus_log_cdf, np.inf)
    value = row_dot(weight, log_one_minus_exp(gap) - upper.minus_log_cdf)
    gradient = hessian = own_gradient = np.zeros(1)
    for end, part in ((upper, -1 / np.expm1(-gap)), (lower, -1 / np.expm1(gap))):
        first = -part * end.minus_log_cdf
        end_gradient, end_hessian = end.derivatives(weight * first, weight * first * (1 - end.minus_log_cdf))
        gradient, hessian = gradient + end_gradient, hessian + end_hessian
        own_gradient = own_gradient + first[..., None] * end.y_gradient()
    return value, gradient, hessian - np.einsum("...j,...jk,...jl->...kl", weight, own_gradient, own_gradient)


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
        value, gradient, hessian = (
            np.zeros(len(points)),
            np.zeros((len(points), 3)),
            np.zeros((len(points), 3, 3)),
        )
        # Small tiles, as each one has some twenty temporaries to keep in cache.
        for part, block in itertools.product(chunks(len(points), 8 * width), chunks(width, 8)):
            tile, parameters = (
                samples.take(part).columns(block),
                (share[part, None], scale[part, None], points[part, 2:]),
            )
            for term in self._terms(tile, take_rows(unit, part), *parameters):
                value[part] += term[0]
                gradient[part] += term[1]
                hessian[part] += term[2]
        # From (q, log s, log theta) to the coordinates, log s being a function of v - log theta.
        base = _Baseline(scale)
        slope, share_slope = 1 / base.loglog_slope, stretch * (share + 1 / np.expm1(stretch))
        jacobian = np.zeros(hessian.shape)
        jacobian[:, 0, 0], jacobian[:, 1, 1], jacobian[:, 1, 2], jacobian[:, 2, 2] = (
            share_slope,
            slope,
            -slope,
            1.0,
        )
        hessian = jacobian.transpose(0, 2, 1) @ hessian @ jacobian
        hessian[:, 0, 0] += gradient[:, 0] * share_slope * stretch
        bend = -gradient[:, 1] * base.loglog_bend * slope**3
        hessian[:, 1:, 1:] += bend[:, None, None] * np.array([[1, -1], [-1, 1]])
        return value, np.einsum("ij,ijk->ik", gradient, jacobian), hessian

    @staticmethod
    def _terms(batch: Batch, unit: Array, share: Array, scale: Array, log_theta: Array) -> list[Derivatives]:
        def at(time: Array) -> _Terms:
            return _Terms(time / unit, share, scale, log_theta)

        terms, exits, exact = [], at(batch.time), batch.failures
        if batch.upper is not None:
            inside = np.where(batch.upper > batch.time, batch.failures, 0.0)
            exact = batch.failures - inside
            terms.append(_interval_terms(exits, at(np.minimum(batch.upper, 1e30 * unit)), inside))
        rest = np.log(exits.rate()) - exits.base.hazard - exits.base.log_cdf - exits.minus_log_cdf
        value = row_dot(exact, rest) + exact.sum(axis=1) * (log_theta + np.log(scale))[:, 0]
        first = second = -exact * exits.minus_log_cdf
        if batch.survivors.any():
            survived = exits.survival(batch.survivors)
            value, first, second = value + survived[0], first + survived[1], second + survived[2]
        terms.append((value, *exits.derivatives(first, second, exact)))
        if batch.entry is not None:
            entries = at(batch.entry)
            value, first, second = entries.survival(-batch.weight)
            terms.append((value, *entries.derivatives(first, second)))
        return terms
