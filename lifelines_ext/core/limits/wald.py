"""Large-sample limits from the observed information."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from scipy import special

from lifelines_ext._types import Array
from lifelines_ext.core.curves import Curves
from lifelines_ext.core.likelihood import Likelihood
from lifelines_ext.core.limits.base import Draws, Limits, Pair, Quantity, normal_scores
from lifelines_ext.core.parameters import Parameter, each_range, parameter_values
from lifelines_ext.core.quiet import quiet
from lifelines_ext.core.samples.batch import row_dot


class WaldLimits(Limits):
    """The delta method on the log of a quantity; for reliability, that is on log(-log R)."""

    name = "Wald, on the log scale"
    _STEP = 1e-6

    @quiet()
    def __init__(self, likelihood: Likelihood, curves: Curves) -> None:
        point = likelihood.locate(curves)
        free = ~likelihood.fixed & (point[0] > likelihood.lower) & (point[0] < likelihood.upper)
        self.coordinate_covariance = np.linalg.inv(-likelihood.evaluate(point)[2][0][np.ix_(free, free)])
        self.likelihood, self.point, self.axes = likelihood, point, np.eye(len(free))[free]
        steps = self._STEP * self.axes
        self.curves = curves
        self.ahead = likelihood.curves(point + steps)
        self.behind = likelihood.curves(point - steps)

    @quiet()
    def of(self, quantity: Quantity, points: Array, tail: float) -> Pair:
        slopes = np.log(quantity(self.ahead, points) / quantity(self.behind, points)) / (2 * self._STEP)
        error = np.sqrt(np.einsum("it,ij,jt->t", slopes, self.coordinate_covariance, slopes))
        estimate = quantity(self.curves, points)[0]
        # An estimate of exactly 0 or infinity (at time 0, say) has no slope, and is its own limit.
        factor = np.exp(-special.ndtri(tail) * np.where(np.isfinite(error), error, 0.0))
        return estimate / factor, estimate * factor

    @property
    def draws(self) -> Draws:
        scores, log_proposal = normal_scores(2048, len(self.axes))
        points = self.point + scores @ np.linalg.cholesky(self.coordinate_covariance).T @ self.axes
        return Draws(
            self.likelihood.curves(points), special.softmax(-row_dot(scores, scores) / 2 - log_proposal)
        )

    @quiet()
    def covariance(self, parameters: Sequence[Parameter]) -> Array:
        """The inverse of the observed information; NaN for a parameter on the edge of its range."""
        ahead, behind, fitted = (
            parameter_values(c, parameters) for c in (self.ahead, self.behind, self.curves)
        )
        slopes = (ahead - behind) / (2 * self._STEP)
        slopes[:, each_range("slope", parameters, fitted)[0] == 0] = np.nan
        return slopes.T @ self.coordinate_covariance @ slopes
