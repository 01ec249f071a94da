"""GLFR estimates by maximum likelihood and by constrained least squares (Atta and Abbas 2014)."""

from __future__ import annotations

import functools

import numpy as np

from lifelines_ext._types import Array
from lifelines_ext.core.estimate import Estimate, Status, flag, screen_failures, screen_input
from lifelines_ext.core.likelihood import climb, highest
from lifelines_ext.core.quiet import quiet
from lifelines_ext.core.samples.batch import Batch, kept, row_dot
from lifelines_ext.core.samples.condensed import condense
from lifelines_ext.core.solvers.newton import Maximum
from lifelines_ext.lifetimes.glfr.curves import GLFRCurves, from_loglog, to_loglog
from lifelines_ext.lifetimes.glfr.likelihood import GLFRLikelihood
from lifelines_ext.lifetimes.kaplan_meier.estimators.ranks import rank_failures
from lifelines_ext.lifetimes.weibull.curves import WeibullCurves
from lifelines_ext.lifetimes.weibull.estimators.mle import weibull_mle

# The values of q at which the search begins.
_SHARES = [1, 0.65, 0.33, 0.11, 0]
# How far below the best the profile may lie near a = 0, or a predicted peak, and still lead higher.
_HIDDEN_GAP, _PREDICTED_GAP = 3.0, 0.375


def _rough_weibull(batch: Batch) -> WeibullCurves:
    if batch.entry is not None or batch.upper is not None or (batch.survivors < 0).any():
        # A rough fit is enough, and this one always exists.
        batch = Batch.from_columns(batch.typical_time, batch.failures, np.maximum(batch.survivors, 0))
    return weibull_mle(batch).curves


def _starts(likelihood: GLFRLikelihood, weibull: WeibullCurves, theta: float | None, shares: Array) -> Array:
    """Points, as (shares, samples, 3), that have a Weibull fit's level and slope at the mean failure."""
    hazard = np.nan_to_num(weibull.cumulative_hazard(likelihood.unit[:, None])[:, 0], nan=0.7)
    level = to_loglog(hazard)
    if theta is None:
        shape = np.nan_to_num(weibull.shape, nan=1.0)
        slope = shape * hazard / np.expm1(hazard) / np.exp(level) / (2 - shares)
        # Nearly inverts the slope of log(-log F) in log s.
        log_theta = level - to_loglog((1 + slope) * np.exp(-1 / np.maximum(slope, 0.01)))
    else:
        log_theta = np.log(theta)
    return np.stack(np.broadcast_arrays(likelihood.place(shares), level, log_theta), axis=-1)


def _climb(likelihood: GLFRLikelihood, starts: Array) -> Maximum:
    """Climb from every start, and keep each sample's highest point."""
    return highest(climb(likelihood, starts, 1e-8), starts.shape[1])


def _profile(likelihood: GLFRLikelihood, starts: Array) -> tuple[Array, Array, Array]:
    """At each start's own q: about the best point, its log-likelihood, and the slope in q there."""
    held = np.append(True, likelihood.fixed[1:])
    point, value, gradient = climb(likelihood, starts, 1.0, held).after_one_step(held)
    value = np.where(np.isnan(value), -np.inf, value).reshape(starts.shape[:2])
    return point.reshape(starts.shape), value, gradient[:, 0].reshape(value.shape)


def _cubic_peak(gain: Array, leaving: Array, arriving: Array) -> tuple[Array, Array]:
    """The place and height of the peak, or NaN, of the cubic from (0, 0) to (1, gain) with these slopes."""
    square, cube = 3 * gain - 2 * leaving - arriving, leaving + arriving - 2 * gain
    place = leaving / (np.sqrt(square * square - 3 * cube * leaving) - square)
    place = np.where((place >= 0) & (place <= 1), place, np.nan)
    return place, place * (leaving + place * (square + place * cube))


def _promising(point: Array, value: Array, slope_in_q: Array) -> Array:
    """A start for each peak that could be the highest, from points of the profile in descending q."""
    known_first = np.argsort(value == -np.inf, axis=0, kind="stable"), np.arange(value.shape[1])
    point, value, slope_in_q = point[known_first], value[known_first], slope_in_q[known_first]
    stride, best = np.diff(point, axis=0), value.max(axis=0)
    place, gain = _cubic_peak(
        np.diff(value, axis=0), slope_in_q[:-1] * stride[..., 0], slope_in_q[1:] * stride[..., 0]
    )
    between, top = point[:-1] + place[..., None] * stride, value[:-1] + gain
    # A point is a start itself if the profile rises to an edge there, or if no peak is predicted above it.
    is_start = np.diff(value == -np.inf, axis=0, append=True) & (slope_in_q <= 0)
    is_start[0] |= slope_in_q[0] >= 0
    is_start |= (value == best) & ~(top >= best).any(axis=0)
    is_high = np.vstack([top, np.where(is_start, value, np.nan)]) > best - _PREDICTED_GAP
    return np.where(is_high[..., None], np.vstack([between, point]), np.nan)


def _search(likelihood: GLFRLikelihood, theta: float | None, wanted: Array) -> Maximum:
    """Find the highest of the likelihood's peaks, for the `wanted` samples. The search is ours.

    The profile in q, the linear term's share, is taken at a few values, with its slope. Cubics through those
    show where it may peak, and Newton's method climbs from each such place.
    """
    batch, only_wanted = likelihood.batch, np.where(wanted, 1.0, np.nan)
    starts = functools.partial(_starts, likelihood, _rough_weibull(batch), theta)
    if theta is not None and theta >= 1 and batch.entry is None and (batch.survivors >= 0).all():
        return _climb(likelihood, starts(only_wanted[None] / 2))  # concave in a and b
    point, value, slope_in_q = _profile(likelihood, starts(np.outer(_SHARES, only_wanted)))
    # For theta below about 1/2, each cluster of early failures can raise a peak of its own at a tiny a.
    has_hidden_peaks = point[-1, :, 2] < np.log(0.6 if theta is None else 0.8)
    has_hidden_peaks &= value[-2:].max(axis=0) > value.max(axis=0) - _HIDDEN_GAP
    if has_hidden_peaks.any():
        minus_log_shares = np.arange(3.3, min(likelihood.log_range[has_hidden_peaks].max(), 40) + 1.5, 1.1)[
            :, None
        ]
        shares = np.where(
            has_hidden_peaks & (minus_log_shares < likelihood.log_range + 0.5),
            np.exp(-minus_log_shares),
            np.nan,
        )
        ladder = zip((point, value, slope_in_q), _profile(likelihood, starts(shares)), strict=True)
        point, value, slope_in_q = (
            np.concatenate([coarse[:-1], fine, coarse[-1:]]) for coarse, fine in ladder
        )

    return _climb(likelihood, _promising(point, value, slope_in_q))


@kept
@quiet()
def glfr_mle(batch: Batch, theta: float | None = None) -> Estimate[GLFRCurves]:
    """Maximise over a >= 0, b >= 0 and, unless it is given, theta. A boundary peak is returned exactly."""
    status = screen_failures(batch, np.zeros(len(batch), dtype=int))
    likelihood = GLFRLikelihood(condense(batch), theta is not None)
    best = _search(likelihood, theta, status == 0)
    if likelihood.batch is not batch:
        rough, likelihood = likelihood.curves(best.point), GLFRLikelihood(batch, theta is not None)
        best = _climb(likelihood, likelihood.locate(rough)[None])
    free = [1, 2] if theta is None else [1]
    runaway = best.is_flat(1, free, np.minimum(batch.n_failures, 1.0)) | (
        best.point[:, 2] <= likelihood.lower[2]
    )
    if theta is None:
        runaway |= best.is_flat(2, free, np.minimum(batch.n_failures, 1.0) / (1 + best.point[:, 2] ** 2))
    status = flag(flag(status, runaway, Status.NO_OPTIMUM), ~best.converged, Status.NOT_CONVERGED)
    return Estimate(likelihood.curves(best.point), status)


@quiet()
def glfr_least_squares(batch: Batch, theta: float | None = None) -> Estimate[GLFRCurves]:
    """Regress -log(1 - F^(1/theta)) on t and t^2/2, with no intercept and no negative coefficient.

    An unknown theta is the MLE's.
    """
    status = screen_failures(batch, screen_input(batch, entry=True, ranks=True), two_times=True)
    ranked = rank_failures(batch)
    hazard = -np.log1p(-ranked.positions("mean"))
    log_theta = np.full(len(batch), np.log(theta or 1.0))
    if theta is None or batch.entry is not None:
        mle = glfr_mle(batch, theta)
        status, log_theta = np.where(status == 0, mle.status, status), mle.curves.log_theta
        if batch.entry is not None:
            # Ranks say nothing of the ages before the first entry; the MLE fills that gap.
            hazard = hazard + mle.curves.cumulative_hazard(batch.first_entry[:, None])
    unit = batch.last_failure
    y = from_loglog(to_loglog(hazard) - log_theta[:, None])
    linear = ranked.present * ranked.time / unit[:, None]
    square = linear * linear / 2
    ll, ls, ly = row_dot(linear, linear), row_dot(linear, square), row_dot(linear, y)
    # The square term is made orthogonal to the linear one, or tight data would lose every digit.
    residual = square - (ls / ll)[:, None] * linear
    b = row_dot(residual, y) / row_dot(residual, residual)
    a = (ly - b * ls) / ll
    a, b = (
        np.where(b < 0, ly / ll, np.maximum(a, 0.0)),
        np.where(a < 0, row_dot(square, y) / row_dot(square, square), np.maximum(b, 0.0)),
    )
    status = flag(status, ~(np.isfinite(a + b) & (a + b > 0)), Status.NOT_CONVERGED)
    return Estimate(GLFRCurves(a / unit, b / unit**2, log_theta), status)
