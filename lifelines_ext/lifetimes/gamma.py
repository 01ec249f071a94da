"""The gamma distribution of lives: density t^(k - 1) exp(-t / lambda) / (Gamma(k) lambda^k)."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import special

from lifelines_ext._types import Array
from lifelines_ext.core.curves import Curves
from lifelines_ext.core.estimate import Estimate, Method, Status, flag, screen_failures
from lifelines_ext.core.fit import Fit
from lifelines_ext.core.fitters.state import Setting
from lifelines_ext.core.fitters.summary import parameter
from lifelines_ext.core.general_limits import (
    CORRECTED_RATIO,
    PERCENTILE_BOOTSTRAP,
    PLAIN_RATIO,
    WALD,
    inverse_information,
)
from lifelines_ext.core.likelihood import QuickValues, climb
from lifelines_ext.core.limits.base import Draws, Limits, WeightedLimits, normal_scores
from lifelines_ext.core.limits.profile import Peak, Profile
from lifelines_ext.core.location_scale.conditional_weight import Tilt
from lifelines_ext.core.model import AUTO, LimitMethod
from lifelines_ext.core.parameters import Parameter
from lifelines_ext.core.quiet import quiet
from lifelines_ext.core.samples import settings
from lifelines_ext.core.samples.batch import Batch, chunks, row_dot, take_rows
from lifelines_ext.core.samples.condensed import condense
from lifelines_ext.core.solvers.differences import by_differences
from lifelines_ext.core.solvers.newton import Derivatives
from lifelines_ext.core.solvers.special import stirling_error
from lifelines_ext.lifetimes.smooth.averaging import LikelihoodAveraging, takes_conditional_weight
from lifelines_ext.lifetimes.smooth.models import LifetimeFamily
from lifelines_ext.lifetimes.smooth.parametric import ParametricFitter
from lifelines_ext.lifetimes.weibull.estimators.mle import weibull_mle


def _log_density(times: Array, log_mean: Array, shape: Array) -> Array:
    """With u = t / mean, log f = k (log u - u + 1) + log(k / 2 pi) / 2 - log t, less Stirling's error.

    Unlike the plain formula, this keeps its digits at the huge shapes of tight data.
    """
    log_u = np.log(times) - log_mean
    constant = np.log(shape / (2 * np.pi)) / 2 - stirling_error(1 / shape)
    return shape * (log_u - np.expm1(log_u)) + constant - np.log(times)


def _log_survival(times: Array, log_mean: Array, shape: Array) -> Array:
    """The log of the upper incomplete gamma function, accurate in both tails."""
    times, log_mean, shape = np.broadcast_arrays(times, log_mean, shape)
    x = shape * times * np.exp(-log_mean)
    failed = special.gammainc(shape, x)
    value, late = np.log1p(-failed), failed > 0.9
    value[late] = np.log(special.gammaincc(shape[late], x[late]))
    if (far := (value < -600) & (x < np.inf)).any():
        # R underflows. There R = t f(t) / (x + 1 - k), the start of its continued fraction.
        density = _log_density(times[far], log_mean[far], shape[far])
        value[far] = density + np.log(times[far] / (x[far] + 1 - shape[far]))
    return value


@dataclass
class GammaCurves(Curves):
    """Kept by the mean, which unlike the scale is estimated independently of the shape."""

    kind = "gamma"

    log_mean: Array
    shape: Array

    @classmethod
    def from_parameters(cls, lambda_: Array, k_: Array) -> GammaCurves:
        return cls(np.log(lambda_ * k_), k_)

    @quiet()
    def parameters(self) -> dict[str, Array]:
        return {"lambda_": self.mean() / self.shape, "k_": self.shape}

    @quiet()
    def cumulative_hazard(self, times: Array) -> Array:
        return 0.0 - _log_survival(times, self.log_mean[:, None], self.shape[:, None])

    @quiet()
    def hazard(self, times: Array) -> Array:
        log_mean, shape = self.log_mean[:, None], self.shape[:, None]
        rate = np.exp(_log_density(times, log_mean, shape) + self.cumulative_hazard(times))
        at_infinity = shape * np.exp(-log_mean)
        at_zero = np.select([shape < 1, shape == 1], [np.inf, at_infinity], 0.0)
        return np.where(times == 0, at_zero, np.where(times == np.inf, at_infinity, rate))

    @quiet()
    def life(self, cumulative_hazard: Array) -> Array:
        shape = self.shape[:, None]
        early = special.gammaincinv(shape, -np.expm1(-cumulative_hazard))
        late = special.gammainccinv(shape, np.exp(-cumulative_hazard))
        return np.where(cumulative_hazard < 1, early, late) * np.exp(self.log_mean[:, None]) / shape

    @quiet()
    def mean(self) -> Array:
        return np.exp(self.log_mean)


class GammaLikelihood(QuickValues):
    """Coordinates: log k, and the level sqrt(k) (log mean - centre), whose error does not depend on k.

    Times are measured in units of exp(centre), the central failure. The incomplete gamma function has no
    handy derivative in k, so derivatives are by differences.
    """

    lower, upper, fixed = np.array([-9.0, -np.inf]), np.array([30.0, np.inf]), np.zeros(2, dtype=bool)

    @quiet()
    def __init__(self, batch: Batch, fixed_shape: bool = False) -> None:
        self.batch, self.centre = batch, batch.mean_log_failure
        upper = batch.time if batch.upper is None else batch.upper
        inside = batch.failures * (upper > batch.time)
        self.kinds: list[tuple[Callable[..., Array], list[Array]]] = []
        self._add(_log_density, batch.failures - inside, batch.time)
        self._add(_log_survival, batch.survivors, batch.time)
        self._add(_log_interval, inside, batch.time, upper)
        if batch.entry is not None:
            self._add(_log_survival, -batch.weight, batch.entry)

    def _add(self, term: Callable[..., Array], weight: Array, *times: Array) -> None:
        """Keep the arrays that have some weight of one kind of observation."""
        if (used := weight.any(axis=0)).any():
            unit = np.exp(self.centre)[:, None]
            self.kinds.append((term, [weight[:, used], *(time[:, used] / unit for time in times)]))

    @quiet()
    def curves(self, points: Array) -> GammaCurves:
        shape = np.exp(points[:, 0])
        return GammaCurves(self.centre + points[:, 1] / np.sqrt(shape), shape)

    def locate(self, curves: GammaCurves) -> Array:
        return np.column_stack(
            [np.log(curves.shape), np.sqrt(curves.shape) * (curves.log_mean - self.centre)]
        )

    @quiet()
    def _on_grid(self, points: Array, rows: Any = slice(None)) -> Array:
        """The log-likelihood at points laid out as (samples, places, 2)."""
        shape = np.exp(points[..., :1])
        log_mean = points[..., 1:] / np.sqrt(shape)
        total = np.zeros(points.shape[:2])
        for term, arrays in self.kinds:
            for block in chunks(arrays[0].shape[1], total.size):
                weight, *times = (take_rows(each[:, block], rows)[:, None] for each in arrays)
                total += row_dot(np.where(weight != 0, term(*times, log_mean, shape), 0.0), weight)
        return total

    def values(self, points: Array) -> Array:
        return self._on_grid(points[None])[0]

    def evaluate(self, points: Array, rows: Any = slice(None)) -> Derivatives:
        return by_differences(lambda near: self._on_grid(near, rows), points)


def _log_interval(start: Array, end: Array, log_mean: Array, shape: Array) -> Array:
    """log(R(start) - R(end))."""
    at_start = _log_survival(start, log_mean, shape)
    return at_start + np.log(-np.expm1(_log_survival(end, log_mean, shape) - at_start))


def _start(likelihood: GammaLikelihood) -> Array:
    """The gamma that has a rough Weibull fit's F, and about its slope, at the central failure."""
    batch = likelihood.batch
    weibull = weibull_mle(
        Batch.from_columns(batch.typical_time, batch.failures, np.maximum(batch.survivors, 0))
    )
    rho = np.where(weibull.ok, weibull.curves.shape, 1.0)
    failed = weibull.curves.cumulative_density(np.exp(likelihood.centre)[:, None])[:, 0]
    failed = np.where(weibull.ok, failed, 0.5)
    # In the far lower tail k is the Weibull's shape. In the middle, log T has the variance 1 / k.
    shape = np.maximum(rho, (rho / (1 - np.log(failed))) ** 2)
    log_mean = np.log(shape / special.gammaincinv(shape, failed))
    return np.column_stack([np.log(shape), np.sqrt(shape) * log_mean])


@quiet()
def gamma_mle(batch: Batch) -> Estimate[GammaCurves]:
    """Maximise the likelihood by Newton's method, under any censoring.

    A large sample starts from a stand-in.
    """
    status = screen_failures(batch, np.zeros(len(batch), dtype=int))
    likelihood = GammaLikelihood(condense(batch))
    tolerance = 1e-11 * np.maximum(batch.n_failures, 10)  # above the noise of the differences
    best = climb(likelihood, np.where(status[:, None] == 0, _start(likelihood), np.nan)[None], tolerance)
    if likelihood.batch is not batch:
        rough, likelihood = likelihood.curves(best.point), GammaLikelihood(batch)
        best = climb(likelihood, likelihood.locate(rough)[None], tolerance)
    has_run_away = best.is_flat(0, [0, 1], 100 * np.minimum(batch.n_failures, 1.0)) | (
        best.point[:, 0] <= likelihood.lower[0]
    )
    status = flag(flag(status, has_run_away, Status.NO_OPTIMUM), ~best.converged, Status.NOT_CONVERGED)
    return Estimate(likelihood.curves(best.point), status)


@quiet()
def _weighted_limits(fit: Fit) -> Limits:
    """Weigh the parameters by their likelihood, flat in log k and the log mean.

    The gamma is nearly a log-location-scale family, and this is Lawless's weight for one, with the same tilt
    under censoring by time. The grid has equal steps in log k, and normal scores of the level at each.
    """
    likelihood = GammaLikelihood(condense(fit.batch, 32))
    profile = Profile(likelihood, Peak.of(likelihood, fit.curves))
    low, high = profile.bracket(profile.peak.log_likelihood - 10)[1]
    maxima = profile.at(np.linspace(low, high, 96))
    errors = profile.covariance_roots(maxima)[:, 0]
    scores, log_proposal = normal_scores(96 * 32, 1)
    points = np.repeat(maxima.point, 32, axis=0)
    points[:, 1] += (errors * scores.reshape(96, 32)).ravel()
    # A step in the level is 1 / sqrt(k) of one in the log mean.
    log_weight = likelihood.values(points) - log_proposal + np.log(errors).repeat(32) - points[:, 0] / 2
    curves, tilt = likelihood.curves(points), Tilt.of(fit.batch)
    if tilt.slope.any():
        sample = condense(fit.batch, 4)
        expected, further = (
            curves.cumulative_hazard(sample.time[0] * factor) @ sample.weight[0] for factor in (1, 1.001)
        )
        log_weight += tilt.slope * np.log(np.log(further / expected)) + tilt.failures * np.log(expected)
    weight = special.softmax(np.where(np.isfinite(log_weight), log_weight, -np.inf))
    kept = weight > 1e-9
    return WeightedLimits("weighted by the likelihood", Draws(curves.take(kept), weight[kept]))


_WEIGHTED = LimitMethod(
    AUTO, _weighted_limits, inverse_information, lambda fit: takes_conditional_weight(fit.batch)[0]
)


def _from_scipy(name: str, shapes: list[float], scale: float) -> dict[str, float]:
    if name == "expon":
        return {"lambda_": scale, "k_": 1.0}
    return {"lambda_": scale, "k_": shapes[0]} if name in ("gamma", "erlang") else {}


GAMMA = LifetimeFamily(
    "Gamma",
    "The gamma model",
    (Parameter("lambda_", "scale", 1.0), Parameter("k_", "shape", 1.0)),
    Method(gamma_mle),
    (_WEIGHTED, CORRECTED_RATIO, PLAIN_RATIO, WALD, PERCENTILE_BOOTSTRAP),
    curves=GammaCurves.from_parameters,
    likelihood=GammaLikelihood,
    averaging=LikelihoodAveraging(),
    from_scipy=_from_scipy,
    resample_cost=5,
)


class GammaMLEFitter(ParametricFitter):
    """Gamma fit by maximum likelihood, with limits that hold from about ten failures.

    Takes right, left and interval censoring, late entry, and whole or fractional weights.

    Parameters
    ----------
    interval : {"auto", "likelihood", "wald", "bootstrap"}
        "auto" weighs the parameters as the log-normal's conditional limits do, though for the gamma that is
        not exact. With late entry or inspections it is the likelihood ratio, corrected for the sample size.
    alpha, label, n_resamples, random_state
        As for `WeibullMLEFitter`, by keyword.

    Attributes
    ----------
    lambda_, k_ : float
        Scale and shape. The mean life is their product.

    Examples
    --------
    >>> from lifelines_ext import GammaMLEFitter
    >>> fitter = GammaMLEFitter().fit([45, 60, 75, 90, 115])
    >>> round(fitter.lambda_ * fitter.k_, 3), round(fitter.k_, 1)
    (77.0, 9.9)
    """

    _family = GAMMA
    interval = Setting(settings.choice, ("auto", "likelihood", "wald", "bootstrap"))
    lambda_ = parameter("lambda_", "The scale.")
    k_ = parameter("k_", "The shape: below 1 the failure rate falls with age, above 1 it rises.")
