"""Barndorff-Nielsen's (1986) modified signed root r*, with Severini's (1999) empirical covariances.

In theta = (b, a), each of sigma, a coefficient, a B-life and R(t) is fixed by one plane, c'theta = v. Let ^
mark the maximum and ~ the maximum on that plane; N a basis of the plane; l_i and s_i a unit's log-likelihood
and score; and j the observed information. With sums over units,

    r  = +-sqrt(2 (l^ - l~))
    q  = sum s^_i (l^_i - l~_i),   S = sum s^_i s~_i',   I = sum s^_i s^_i'
    u  = |det[q, S N]| sqrt(det j^ / det(N' j~ N)) / det I
    r* = r + log(u / |r|) / r

r* is all but standard normal at the true v, and a limit is the v at which it equals the normal quantile.
"""

from __future__ import annotations

import numpy as np

from lifelines_ext._types import Array
from lifelines_ext.core.quiet import quiet
from lifelines_ext.core.samples.batch import row_dot
from lifelines_ext.core.solvers.newton import Derivatives, Maximum, maximise
from lifelines_ext.regression.life.likelihood import RegressionLikelihood

# At the maximum the correction is 0 / 0, so within this many standard errors r* is carried on straight.
_NEAR = 0.05
# In any direction, I is at least this share of j^. See `_log_u`.
_LEAST_SCATTER = 0.5


def _outer(left: Array, right: Array) -> Array:
    return left[:, :, None] * right[:, None]


class SignedRoot:
    """r*, or with `is_modified` False the plain r.

    The work is done in x, where theta = theta^ + L x and j^ is the identity. There a plane is a unit normal
    and a distance, which is Wald's statistic.
    """

    def __init__(self, likelihood: RegressionLikelihood, best: Maximum, is_modified: bool) -> None:
        self.likelihood, self.is_modified, self.peak = likelihood, is_modified, best.point[0]
        value, _, hessian = likelihood.evaluate(best.point)
        self.maximum, self.L = value[0], np.linalg.cholesky(np.linalg.inv(-hessian[0]))
        self.scores = self.L.T @ likelihood.scores(self.peak)
        self.peak_moment, covariance = likelihood.moments(self.scores, best.point)
        # The correction is of the order of parameters / sqrt(failures). More than that is one unit's noise.
        self.most_correction = max(len(self.peak) / np.sqrt(likelihood.design.failures), 1.0)
        self.scatter, axes = np.linalg.eigh(covariance[0] @ self.L)
        self.shortfall = (axes * np.maximum(_LEAST_SCATTER - self.scatter, 0.0)) @ axes.T
        self.log_det_I = np.log(np.maximum(self.scatter, _LEAST_SCATTER)).sum()

    def error(self, c: Array) -> Array:
        """The standard error of c'theta."""
        return np.linalg.norm(c @ self.L, axis=1)

    def _start(self, normal: Array, distance: Array, last: Array) -> Array:
        """A point of each plane with b > 0: if it can be, on the ray through the `last` maximum found."""
        stretch = distance / row_dot(last, normal)
        x = np.where(
            ((stretch > 0) & (stretch < 4))[:, None], stretch[:, None] * last, distance[:, None] * normal
        )
        # b depends on the first coordinate of x alone.
        least = ((self.peak[0] + self.L[0, 0] * last[:, 0]) / 4 - self.peak[0]) / self.L[0, 0]
        along = np.eye(len(self.L))[0] - normal[:, :1] * normal
        is_low = (x[:, 0] < least) & (along[:, 0] > 1e-12)
        return x + np.where(is_low, (least - x[:, 0]) / along[:, 0], 0.0)[:, None] * along

    def _maximum_on(self, normal: Array, start: Array) -> Maximum:
        """Its Hessian is -(P j P + c c'), where P projects on the plane. That has the determinant of N'jN."""

        def within(x: Array, rows: Array) -> Derivatives:
            value, gradient, hessian = self.likelihood.evaluate(self.peak + x @ self.L.T)
            c = normal[rows]
            gradient, hessian = gradient @ self.L, self.L.T @ hessian @ self.L
            across = np.einsum("pij,pj->pi", hessian, c)
            half = _outer(across - (row_dot(across, c) - 1)[:, None] * c / 2, c)
            return value, gradient - row_dot(gradient, c)[:, None] * c, hessian - half - half.mT

        return maximise(within, start, tolerance=1e-6 * np.minimum(row_dot(start, normal) ** 2, 4), steps=60)

    def _log_u(self, normal: Array, best: Maximum) -> Array:
        """det[q, S N] is that of q c' + S P.

        I should be near j^. But an effect that rests on a unit or two fits them closely, so their scores are
        near 0, and S / I is noise. In such directions I is made up from j^, and S and q by as much times the
        mean ratio of S to I. That step is ours, and does nothing where every effect rests on many units.
        """
        moment, covariance = self.likelihood.moments(self.scores, self.peak + best.point @ self.L.T)
        q, S = self.peak_moment - moment, covariance @ self.L
        ratio = np.abs(np.einsum("pii->p", S))[:, None] / self.scatter.sum()
        q, S = q - ratio * best.point @ self.shortfall, S + ratio[:, None] * self.shortfall
        joined = S + _outer(q - np.einsum("pij,pj->pi", S, normal), normal)
        return np.linalg.slogdet(joined)[1] - np.linalg.slogdet(best.hessian)[1] / 2 - self.log_det_I

    @quiet()
    def at(self, c: Array, v: Array, last: Array) -> tuple[Array, Array]:
        """r* of each plane, which rises with v; and the x of its maximum, a good `last` for one nearby."""
        size = self.error(c)
        normal, wanted = c @ self.L / size[:, None], (v - c @ self.peak) / size
        distance = np.copysign(np.maximum(np.abs(wanted), _NEAR), wanted)
        best = self._maximum_on(normal, self._start(normal, distance, last))
        r = np.copysign(np.sqrt(2 * np.maximum(self.maximum - best.value, 0.0)), distance)
        if self.is_modified:
            correction = (self._log_u(normal, best) - np.log(np.abs(r))) / r
            r = r + np.nan_to_num(correction).clip(-self.most_correction, self.most_correction)
        r = np.where(np.isinf(wanted), wanted, r + wanted - distance)
        return r, np.where(np.isfinite(best.value)[:, None], best.point, last)
