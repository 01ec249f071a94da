"""One model fitted to one sample, and every figure that follows from that."""

from __future__ import annotations

from functools import cached_property
from typing import Any

import numpy as np
from lifelines.exceptions import ConvergenceError

from lifelines_ext._types import Array
from lifelines_ext.distributions.parameters import parameter_values
from lifelines_ext.estimators.result import Status
from lifelines_ext.exceptions import Note
from lifelines_ext.inference.limits import Limits, Pair
from lifelines_ext.models.limit_table import rule_for
from lifelines_ext.models.model import Estimated, Model
from lifelines_ext.samples.lifetimes import Lifetimes


class Fit(Estimated):
    """What a fitter presents, and what the workflows work with. Limits are found on first use."""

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
            rule_for(self)
        concerned = (review for review in self.model.reviews if review.concerns(self.batch))
        return [note for review in concerned for note in review.notes(self.batch, self.estimate)]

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
        return rule_for(self).limits(self)

    @cached_property
    def covariance(self) -> Array:
        return rule_for(self).covariance(self)

    def around(self, estimate: Array, limits: Pair) -> Pair:
        """The limits, widened to include the estimate if the model calls for that."""
        if self.model.widens or (self.model.family is not None and not self.is_consistent):
            return np.fmin(limits[0], estimate[0]), np.fmax(limits[1], estimate[0])
        return limits

    def parameter_limits(self, tail: float) -> Pair:
        return self.around(self.values[None], self.limits.parameters(self.model.parameters, tail))

    def band(self, times: Array, tail: float) -> Pair:
        """The limits of the cumulative hazard that the fitter's frames and plots show."""
        return self.around(self.curves.cumulative_hazard(times), self.limits.band(times, tail))

    def reliability(self, times: Array, tail: float, given: float = 0.0) -> Array:
        """The estimate, the lower and the upper limit of R(given + t) / R(given), as three rows."""
        if given and np.isinf(self.curves.cumulative_hazard(np.array([given]))).any():
            later = self.sample.time > given
            if not self.model.is_step or self.batch.entry is None or not later.any():
                raise ValueError(f"`given` is {given:g}, an age that by this estimate no unit reaches.")
            # The risk set emptied early, which has no bearing on the product over the later failures.
            return Fit.of(self.model, self.sample.take(later)).reliability(times, tail, given)
        hazard = self.curves.mission_hazard(times, given)
        least, most = self.around(hazard, self.limits.mission_hazard(times, given, tail))
        estimate = np.exp(-hazard) if given else self.curves.survival(times)
        return np.array([estimate[0], np.exp(-most), np.exp(-least)])

    def lives(self, survival: Array, tail: float) -> Array:
        """The times at which R comes down to `survival`, and their limits, as three rows."""
        estimate = self.curves.percentile(survival)
        return np.array([estimate[0], *self.around(estimate, self.limits.percentile(survival, tail))])
