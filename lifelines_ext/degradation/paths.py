"""The forms of a path, fitted to every unit by least squares, and weighed against each other.

A path is g(reading) = a + b f(age). Each unit has its own a and b; the bend of f is common to them all.

    linear        f = t
    power         f = t^bend
    exponential   f = t and g = log; or, where the readings' logs do not serve, f = (exp(bend t) - 1) / bend
                  or f = t and g = log |reading - baseline|, the bend setting a baseline that the units share
    saturating    f = (1 - exp(-bend t)) / bend

Ages are shares of the last one seen. With d spare readings, a path's log-likelihood is -d/2 log(residual sum
of squares). A form's support is its likelihood averaged over a wide prior for the bend.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy import optimize, special, stats

from lifelines_ext._types import Array
from lifelines_ext.core.quiet import quiet
from lifelines_ext.degradation.readings import Readings

PATHS = ("linear", "power", "exponential", "saturating")
_NODES = 15
_GAUSS_NEWTON_STEPS = 4


class Form(NamedTuple):
    """`clock` is f(t, bend), and `age` its inverse. `prior` is the mean and deviation of a bend's log."""

    name: str
    clock: Callable[[Array, float], Array] = lambda t, _: t
    age: Callable[[Array, float], Array] = lambda f, _: f
    prior: tuple[float, float] | None = None
    takes_logs: bool = False
    has_baseline: bool = False


LINEAR = Form("linear")
_ON_LOGS = Form("exponential", takes_logs=True)
FORMS = (
    LINEAR,
    Form("power", lambda t, p: t**p, lambda f, p: f ** (1 / p), (0.0, 0.7)),
    _ON_LOGS,
    Form("exponential", lambda t, k: np.expm1(k * t) / k, lambda f, k: np.log1p(k * f) / k, (0.0, 0.8)),
    # With a common bend, a quick unit is only steeper. Here it also bends sooner, as when wear feeds on
    # itself. The bend is a typical unit's growth, exp(k) - 1, and its prior is like that of k above.
    Form("exponential", prior=(0.6, 1.2), has_baseline=True),
    Form("saturating", lambda t, k: -np.expm1(-k * t) / k, lambda f, k: -np.log1p(-k * f) / k, (0.3, 0.8)),
)


@dataclass
class Paths:
    """Every unit's least-squares path, at one form and bend. A unit with one reading has no slope."""

    readings: Readings
    form: Form
    bend: float = np.nan

    @quiet()
    def __post_init__(self) -> None:
        data = self.readings
        self.last_age = data.age.max()
        self.sign, self.baseline = np.sign(data.value[0]) if self.form.takes_logs else 1.0, 0.0
        f = self.form.clock(data.age / self.last_age, self.bend)
        if self.form.has_baseline:
            self._fit_from_baseline(f)
        else:
            self.residuals = self._fit_lines(f, self.scaled(data.value), np.ones(len(f)))

    def _fit_lines(self, f: Array, y: Array, weight: Array) -> Array:
        """Weighted least squares for each unit. Returns the residuals."""
        data = self.readings
        total = data.by_unit(weight)
        self.mean_f, self.mean_y = data.by_unit(weight * f) / total, data.by_unit(weight * y) / total
        f, y = f - self.mean_f.repeat(data.counts), y - self.mean_y.repeat(data.counts)
        self.spread = data.by_unit(weight * f * f) * (data.counts > 1)
        self.slope = np.where(self.spread > 0, data.by_unit(weight * f * y) / self.spread, 0.0)
        return y - self.slope.repeat(data.counts) * f

    def _fit_from_baseline(self, f: Array) -> None:
        """Least squares in the readings' own unit, since noise may carry one across the baseline."""
        start, change = self.readings.typical_course
        self.sign, self.baseline = np.sign(change), start - change / self.bend
        distance = self.sign * (self.readings.value - self.baseline)
        fitted = np.maximum(distance, abs(change) / self.bend / 2)
        for _ in range(_GAUSS_NEWTON_STEPS):
            y = self.sign * (np.log(fitted) + np.clip(distance / fitted - 1, -1, 1))
            fitted = np.exp(self.sign * (y - self._fit_lines(f, y, fitted**2)))
        self.residuals = self.sign * (distance - fitted)

    @property
    def _has_log_scale(self) -> bool:
        return self.form.takes_logs or self.form.has_baseline

    @quiet()
    def scaled(self, values: Array | float) -> Array:
        """g, which rises with the reading."""
        if not self._has_log_scale:
            return np.asarray(values)
        return self.sign * np.log(self.sign * (values - self.baseline))

    @property
    def spare_readings(self) -> int:
        return int(np.maximum(self.readings.counts - 2, 0).sum()) - (self.form.prior is not None)

    @cached_property
    def variance(self) -> float:
        """Of a reading about its path, on the scale of the residuals."""
        return float(self.residuals @ self.residuals / max(self.spare_readings, 1))

    @property
    def misfit(self) -> float:
        """The log of the residual sum of squares, in the readings' own unit (Box and Cox 1964)."""
        values = self.readings.value
        jacobian = np.exp(2 * np.log(np.abs(values)).mean()) if self.form.takes_logs else 1.0
        return float(
            np.log(
                jacobian * (self.residuals @ self.residuals)
                + len(values) * (1e-6 * np.ptp(values)) ** 2
                + 1e-300
            )
        )

    @quiet()
    def at(self, ages: Array) -> Array:
        """The fitted readings, for ages as (units, points)."""
        f = self.form.clock(ages / self.last_age, self.bend)
        y = self.mean_y[:, None] + self.slope[:, None] * (f - self.mean_f[:, None])
        return self.baseline + self.sign * np.exp(self.sign * y) if self._has_log_scale else y

    @quiet()
    def crossings(self, threshold: float, direction: float, steeper_by: Array | float = 0.0) -> Array:
        """The age at which each path meets the threshold; infinity if it never does, or 0 if it starts
        beyond.
        """
        slope = self.slope + direction * steeper_by
        f = self.mean_f + (self.scaled(threshold) - self.mean_y) / slope
        ages = self.last_age * self.form.age(np.maximum(f, 0.0), self.bend)
        return np.where((direction * slope > 0) & ~np.isnan(ages), ages, np.inf)

    def coefficients(self) -> dict[str, list[float]]:
        """a and b, with the ages in their own unit where the form allows."""
        per_age = self.last_age ** -(self.bend if self.form.name == "power" else 1.0)
        intercept, slope = (
            self.sign * (self.mean_y - self.slope * self.mean_f),
            self.sign * self.slope * per_age,
        )
        return {"intercept": intercept.tolist(), "slope": slope.tolist()}


class Candidate(NamedTuple):
    """A form's best paths, and the bends that the readings allow, with the log of each one's support."""

    best: Paths
    bends: Array
    log_support: Array

    @property
    def total(self) -> float:
        return float(special.logsumexp(self.log_support))


def _best(readings: Readings, form: Form) -> Paths:
    if form.prior is None:
        return Paths(readings, form)
    mean, sd = form.prior
    found = optimize.minimize_scalar(
        lambda u: Paths(readings, form, np.exp(u)).misfit,
        bounds=(mean - 3.5 * sd, mean + 3.5 * sd),
        options={"xatol": 1e-6},
    )
    return Paths(readings, form, float(np.exp(found.x)))


def _information(paths: Paths) -> float:
    """The spare readings, counted for less where neighbouring residuals go together (AR(1) errors)."""
    residuals, is_pair = paths.residuals, np.diff(paths.readings.unit) == 0
    together = (residuals[1:] * residuals[:-1])[is_pair].sum() / max(residuals @ residuals, 1e-300)
    # A fit of two coefficients to m readings lowers that correlation by about 2 / m.
    correlation = np.clip(together + 2 / paths.readings.counts.mean(), 0.0, 0.95)
    return float(max(paths.spare_readings, 1) * (1 - correlation) / (1 + correlation))


def _candidate(best: Paths, information: float) -> Candidate:
    if best.form.prior is None:
        return Candidate(best, np.array([np.nan]), np.array([-information / 2 * best.misfit]))
    mean, sd = best.form.prior

    def log_likelihood(log_bend: float) -> float:
        return -information / 2 * Paths(best.readings, best.form, np.exp(log_bend)).misfit

    # The nodes span four standard errors each way, as a step from the peak shows them.
    centre, peak = np.log(best.bend), -information / 2 * best.misfit
    fall = max(peak - (log_likelihood(centre - 0.02) + log_likelihood(centre + 0.02)) / 2, 0.0)
    precision = 2 * fall / 0.02**2 + 1 / sd**2
    centre += (mean - centre) / sd**2 / precision
    nodes, step = np.linspace(
        centre - 4 / np.sqrt(precision), centre + 4 / np.sqrt(precision), _NODES, retstep=True
    )
    log_support = [log_likelihood(node) for node in nodes] + stats.norm.logpdf(nodes, mean, sd) + np.log(step)
    return Candidate(best, np.exp(nodes), log_support)


def weigh_forms(readings: Readings, threshold: float, path: str) -> list[Candidate]:
    """The forms that `path` allows and the readings can tell, the best supported first."""
    has_logs = bool((np.append(readings.value, threshold) * np.sign(threshold) > 0).all())
    forms = [form for form in FORMS if path in ("auto", form.name) and (has_logs or not form.takes_logs)]
    if not readings.typical_course[1]:
        forms = [form for form in forms if not form.has_baseline]
    if path == "exponential" and has_logs:
        forms = [_ON_LOGS]
    if readings.counts.max() < 3:
        forms = [form for form in forms if form.prior is None][:1]
    if not forms:
        raise ValueError(f"A {path} path needs three readings of a unit. Use a linear `path`.")
    fitted = [_best(readings, form) for form in forms]
    information = _information(min(fitted, key=lambda paths: paths.misfit))
    return sorted((_candidate(paths, information) for paths in fitted), key=lambda each: -each.total)
