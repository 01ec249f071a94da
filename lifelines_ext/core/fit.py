"""One model fitted to one sample, and every figure that follows from that."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from lifelines.exceptions import ConvergenceError

from lifelines_ext._types import Array
from lifelines_ext.core.estimate import Estimate, Method, Status
from lifelines_ext.core.likelihood import Likelihood
from lifelines_ext.core.limits import tails
from lifelines_ext.core.limits.base import Limits, Pair
from lifelines_ext.core.limits.bootstrap import Bootstrap
from lifelines_ext.core.limits.wald import WaldLimits
from lifelines_ext.core.model import LimitMethod, Model
from lifelines_ext.core.parameters import parameter_values
from lifelines_ext.core.samples.lifetimes import Lifetimes
from lifelines_ext.core.samples.plans import check_repeatable, plan_of
from lifelines_ext.exceptions import Note


@dataclass(eq=False)
class Fit:
    """What a fitter presents, and what the workflows work with. Limits are found on first use."""

    model: Model
    sample: Lifetimes
    batch: Any
    estimate: Estimate[Any]

    @classmethod
    def of(cls, model: Model, sample: Lifetimes, batch: Any = None) -> Fit:
        """Fit a batch of one, or raise the reason why that cannot be done."""
        batch = sample.to_batch() if batch is None else batch
        estimate = model.method(batch)
        if estimate.status[0]:
            status = Status(estimate.status[0])
            raise (ValueError if status.is_refusal else ConvergenceError)(status.message)
        return cls(model, sample, batch, estimate)

    def review(self) -> list[Note]:
        """Refuse an `interval` that does not suit the data, and say what else the user should know."""
        if self.model.interval != "auto":
            self.limit_method()
        concerned = (review for review in self.model.reviews if review.concerns(self.batch))
        return [note for review in concerned for note in review.notes(self.batch, self.estimate)]

    @property
    def curves(self) -> Any:
        return self.estimate.curves

    @property
    def label(self) -> str:
        return self.model.label_for(self.batch)

    @property
    def has_failures(self) -> bool:
        return bool(self.batch.n_failures[0])

    @property
    def is_consistent(self) -> bool:
        return not self.model.is_biased(self.batch)

    @property
    def refit_method(self) -> Method:
        return self.model.refit_method(self.estimate)

    @property
    def member(self) -> Any:
        """The member of the family that has the fitted parameters."""
        return self.curves.family_member()

    @property
    def population(self) -> Any:
        """The curve that resamples are drawn from. An inconsistent fit is no picture of the data."""
        return self.member if self.is_consistent else self.model.family.mle(self.batch).curves

    def likelihood(self, bins: int = 32) -> Likelihood:
        return self.model.likelihood(self.batch, bins)

    @cached_property
    def wald(self) -> WaldLimits:
        return WaldLimits(self.likelihood(512), self.member)

    @cached_property
    def bootstrap(self) -> Bootstrap:
        model = self.model
        return Bootstrap(
            self.refit_method, plan_of(self.batch), self.population, model.n_resamples, model.seed
        )

    def limit_method(self) -> LimitMethod:
        """The model's first way to find limits that suits the data, or an error that says what is needed."""
        interval = self.model.interval
        for method in self.model.limits:
            if interval in method.intervals and method.applies(self):
                return method
        if interval == "exact":
            raise ValueError(
                'interval="exact" needs right-censored data with whole weights and, unless the shape is '
                'known, two distinct failure times and no late entry. Use interval="auto" or "likelihood".'
            )
        if self.has_failures:
            check_repeatable(self.batch)
        raise ValueError(f'With no failure, interval="{interval}" has no limits. Use interval="auto".')

    @property
    def values(self) -> Array:
        """The estimated parameters."""
        return parameter_values(self.curves, self.model.parameters)[0]

    @cached_property
    def log_likelihood(self) -> float:
        value = self.model.family.log_likelihood(self.member, self.batch)
        if self.sample.upper is None:
            return value
        widths = self.sample.narrow_widths()
        return value + float(self.sample.case_weights[widths > 0] @ np.log(widths[widths > 0]))

    @cached_property
    def limits(self) -> Limits:
        return self.limit_method().limits(self)

    @cached_property
    def covariance(self) -> Array:
        return self.limit_method().covariance(self)

    def around(self, estimate: Array, limits: Pair) -> Pair:
        """The limits, widened to include the estimate if the model calls for that."""
        if self.model.widens or (self.model.family is not None and not self.is_consistent):
            return np.fmin(limits[0], estimate[0]), np.fmax(limits[1], estimate[0])
        return limits

    def parameter_limits(self, tail: float) -> Pair:
        return self.around(self.values[None], self.limits.parameters(self.model.parameters, tail))

    def band(self, times: Array, tail: float) -> Pair:
        """The limits of the cumulative hazard that the fitter's frames and plots show."""
        hazard = self.curves.cumulative_hazard(times)
        if self.curves.is_predictive:
            return self._hazard_limits(hazard, times, 0.0, tail)
        return self.around(hazard, self.limits.band(times, tail))

    def _hazard_limits(self, hazard: Array, times: Array, given: float, tail: float) -> Pair:
        if self.curves.is_predictive:
            limits = tails.hazard_limits(self.curves, hazard[0], self.limits, times, given, tail)
        else:
            limits = self.limits.mission_hazard(times, given, tail)
        return self.around(hazard, limits)

    def reaching(self, age: float) -> Fit:
        """Itself; or, if its curve is 0 by that age, a fit to the units that entered later."""
        if not age or np.isfinite(self.curves.cumulative_hazard(np.array([age]))).all():
            return self
        if (later := self.model.rows_beyond(self.sample, age)) is None:
            raise ValueError(f"`given` is {age:g}, an age that by this estimate no unit reaches.")
        return Fit.of(self.model, later).reaching(age)

    def reliability(self, times: Array, tail: float, given: float = 0.0) -> Array:
        """The estimate, the lower and the upper limit of R(given + t) / R(given), as three rows."""
        if (fit := self.reaching(given)) is not self:
            return fit.reliability(times, tail, given)
        hazard = self.curves.mission_hazard(times, given)
        least, most = self._hazard_limits(hazard, times, given, tail)
        estimate = np.exp(-hazard) if given else self.curves.survival(times)
        return np.array([estimate[0], np.exp(-most), np.exp(-least)])

    def lives(self, survival: Array, tail: float, given: float = 0.0) -> Array:
        """How long after `given` R(t) / R(given) comes down to `survival`, and the limits, as three rows."""
        fit = self.reaching(given)
        estimate = fit.curves.remaining_life(survival, given)
        if fit.curves.is_predictive:
            limits = tails.life_limits(fit.curves, estimate[0], fit.limits, survival, given, tail)
        else:
            limits = fit.limits.remaining_life(survival, given, tail)
        return np.array([estimate[0], *fit.around(estimate, limits)])

    def restricted_means(self, horizons: Array, tail: float) -> Array:
        """The area under R up to each horizon, and its limits, as three rows."""
        rows, ends = np.zeros((3, len(horizons))), horizons[horizons > 0]
        if len(ends):
            self.limits.warn_of_unseen_ages(self.curves, ends.max())
            area = ends / (1 + self.curves.odds_of_loss(ends)[0])
            if self.curves.is_predictive:
                lower, upper = tails.area_limits(area, self.limits, ends, tail)
            else:
                lower, upper = self.limits.restricted_mean(ends, tail)
            rows[:, horizons > 0] = area, np.clip(lower, 0.0, area), np.clip(upper, area, ends)
        return rows
