"""The Weibull method of moments, on complete data and restricted to the observed range."""

from __future__ import annotations

import numpy as np
from scipy import special

from lifelines_ext._types import Array
from lifelines_ext.core.estimate import Estimate, Status, flag, screen_failures, screen_input
from lifelines_ext.core.quiet import quiet
from lifelines_ext.core.samples.batch import Batch, row_dot
from lifelines_ext.core.solvers.roots import find_root
from lifelines_ext.lifetimes.weibull.curves import WeibullCurves

CENSORED = ("restrict", "drop")

_ORDERS = np.array([1.0, 2.0])


@quiet()
def weibull_moments(batch: Batch, censored: str = "restrict") -> Estimate[WeibullCurves]:
    """Match the first two moments.

    Complete data use the n - 1 variance, as does ``censored="drop"`` on the failures alone.
    Otherwise the moments of min(T, last time) are matched to Kaplan-Meier's.
    """
    status = screen_failures(batch, screen_input(batch), two_times=censored == "drop")
    time, failures = batch.time / batch.time[:, -1:], batch.n_failures
    if censored == "drop":
        mass, beyond = batch.failures / failures[:, None], np.zeros(len(batch))
        correction = failures / (failures - 1)
    else:
        hazard = np.where(batch.failures > 0, batch.failures / batch.at_risk(), 0.0)
        levels = np.cumprod(1 - hazard, axis=1)
        mass = hazard * np.hstack([np.ones((len(levels), 1)), levels[:, :-1]])
        beyond = np.broadcast_to(levels[:, -1], len(batch))
        correction = np.where(failures == batch.n_units, failures / (failures - 1), 1.0)
    mean = row_dot(mass, time) + beyond
    variance = row_dot(mass, (time - mean[:, None]) ** 2) + beyond * (1 - mean) ** 2
    log_scale, shape = np.full((2, len(batch)), np.nan)
    whole, cut = (status == 0) & (beyond == 0), (status == 0) & (beyond > 0)
    if whole.any():
        log_scale[whole], shape[whole] = _match_whole(mean[whole], (variance * correction)[whole])
    if cut.any():
        # Shortfalls from 1 are summed apart: with a billion survivors, 1 - moment has no digits left.
        moments = np.column_stack([mean, variance + mean * mean])
        shortfalls = np.column_stack([row_dot(mass, 1 - time), row_dot(mass, 1 - time * time)])
        log_scale[cut], shape[cut] = _match_restricted(moments[cut], shortfalls[cut], variance[cut])
    status = flag(status, ~np.isfinite(log_scale + shape), Status.NOT_CONVERGED)
    return Estimate(WeibullCurves(log_scale + np.log(batch.time[:, -1]), shape), status)


def _match_whole(mean: Array, variance: Array) -> tuple[Array, Array]:
    """Solve for 1/shape from the coefficient of variation."""
    target = np.log(np.log1p(variance / mean**2))

    def equation(log_inverse: Array, rows: Array) -> tuple[Array, Array]:
        x = np.exp(log_inverse)
        spread = special.gammaln(1 + 2 * x) - 2 * special.gammaln(1 + x)
        slope = 2 * x * (special.digamma(1 + 2 * x) - special.digamma(1 + x)) / spread
        # For a huge shape the two log-gammas cancel, and their series takes over.
        series = x * x * (np.pi**2 / 6 - 2 * special.zeta(3) * x + 3.5 * special.zeta(4) * x * x)
        return np.log(np.where(x < 1e-4, series, spread)) - target[rows], np.where(x < 1e-4, 2.0, slope)

    inverse = np.exp(find_root(equation, (target - np.log(np.pi**2 / 6)) / 2, tolerance=1e-7))
    return np.log(mean) - special.gammaln(1 + inverse), 1 / inverse


def _restricted_odds(power: Array, log_hazard: Array) -> tuple[Array, Array]:
    """log((1 - M) / M) for M = E[min(T, 1)^k] and `power` = k/shape, and its slope in log H(1)."""
    hazard = np.exp(log_hazard)
    below = np.exp(
        special.gammaln(1 + power) - power * log_hazard + np.log(special.gammainc(1 + power, hazard))
    )
    far = (power > 20) & (power > 2 * hazard)
    if far.any():  # the incomplete gamma function would underflow
        a, z = power[far], np.broadcast_to(hazard, far.shape)[far]
        below[far] = z * np.exp(-z) / (1 + a) * special.hyp1f1(1, 2 + a, z)
    moment, shortfall = below + np.exp(-hazard), -np.expm1(-hazard) - below
    return np.log(shortfall / moment), power * below / (moment * shortfall)


def _match_restricted(moments: Array, shortfalls: Array, variance: Array) -> tuple[Array, Array]:
    """Newton's method in log(1/shape) and log H(1), with steps cut to a safe length."""
    target = np.log(shortfalls / moments)
    # The start is exact under heavy censoring, where shortfall k is H k / (k + shape).
    ratio = shortfalls[:, 1] / shortfalls[:, 0]
    heavy = (2 * ratio - 2) / (2 - ratio)
    light = (variance / moments[:, 0] ** 2) ** -0.5
    shape = np.where(shortfalls[:, 0] ** 2 < variance, heavy, np.minimum(heavy, light))
    log_inverse = -np.log(shape)

    def first_moment(log_hazard: Array, rows: Array) -> tuple[Array, Array]:
        odds, slope = _restricted_odds(1 / shape[rows], log_hazard)
        return odds - target[rows, 0], slope

    log_hazard = find_root(first_moment, np.log(shortfalls[:, 0] * (1 + shape)), tolerance=0.3)
    solved, rows = np.zeros(len(shape), dtype=bool), np.arange(len(shape))
    for _ in range(100):
        power, level = np.exp(log_inverse[rows, None]) * _ORDERS, log_hazard[rows, None]
        odds, by_level = _restricted_odds(power, level)
        by_power = (_restricted_odds(power * np.exp(1e-5), level)[0] - odds) / 1e-5
        miss = target[rows] - odds
        determinant = by_power[:, 0] * by_level[:, 1] - by_power[:, 1] * by_level[:, 0]
        power_step = (miss[:, 0] * by_level[:, 1] - miss[:, 1] * by_level[:, 0]) / determinant
        power_step = np.clip(power_step, -0.5, 0.5)
        level_step = (miss[:, 0] - by_power[:, 0] * power_step) / by_level[:, 0]
        reach = 1 + np.abs(level[:, 0])
        log_inverse[rows] += power_step
        log_hazard[rows] += np.clip(level_step, -reach, reach)
        size = np.abs(power_step) + np.abs(level_step) / reach
        solved[rows] = size < 1e-7
        rows = rows[size >= 1e-7]
        if not len(rows):
            break
    inverse = np.where(solved, np.exp(log_inverse), np.nan)
    return -log_hazard * inverse, 1 / inverse
