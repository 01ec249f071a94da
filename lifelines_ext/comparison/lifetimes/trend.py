"""What the data show of the failure rate."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from scipy import special

from lifelines_ext._types import Array
from lifelines_ext.comparison.lifetimes.families import PRACTICAL, shape_limits
from lifelines_ext.core.fit import Fit
from lifelines_ext.core.likelihood import log_likelihood
from lifelines_ext.core.samples.batch import Batch
from lifelines_ext.core.samples.data import Data
from lifelines_ext.lifetimes.kaplan_meier.rates import piecewise_rates
from lifelines_ext.lifetimes.kaplan_meier.sampling import has_sampling_weights
from lifelines_ext.lifetimes.weibull.models import EXPONENTIAL, WEIBULL
from lifelines_ext.report.findings import Entry, Verdict

# Two tests share the 5% chance of claiming a change where the rate is constant. The Weibull's shape, which
# sees a steady rise or fall, gets this much on each side.
_SHAPE_TAIL = 0.02
# The chosen model's likelihood ratio against a constant rate, which also sees a turn, gets this. It is
# less than the 1% left over, since that model was chosen for its fit.
_RATIO_LEVEL = 0.005
_STEEP = 3.0
# The rate is called constant only if the Weibull shape's limits lie within this factor of 1.
_NEARLY_CONSTANT = 1.25


def _course(rates: Array) -> str:
    """How a failure rate runs. A turn counts if the rate changes by a practical factor on both sides."""
    highest_before, highest_after = np.maximum.accumulate(rates), np.maximum.accumulate(rates[::-1])[::-1]
    lowest_before, lowest_after = np.minimum.accumulate(rates), np.minimum.accumulate(rates[::-1])[::-1]
    dips = (np.minimum(highest_before, highest_after) > PRACTICAL * rates).any()
    peaks = (PRACTICAL * np.maximum(lowest_before, lowest_after) < rates).any()
    if dips or peaks:
        return "waves" if dips and peaks else "bathtub" if dips else "hump"
    return "rises" if rates[-1] > rates[0] else "falls"


def _by_weibull_shape(weibull: Fit | None) -> str:
    lower, upper = shape_limits(weibull, _SHAPE_TAIL)
    return "rises" if lower > 1 else "falls" if upper < 1 else "unknown"


def _by_model(mle: Entry, weibull: Fit | None, data: Data) -> str:
    """The course of the chosen model's failure rate across the failures, if it is clearly not constant."""
    by_shape = _by_weibull_shape(weibull)
    if mle.family is WEIBULL:
        return by_shape
    constant = EXPONENTIAL.mle(data.batch).curves
    gain = log_likelihood(mle.fit.curves, data.batch)[0] - log_likelihood(constant, data.batch)[0]
    if by_shape == "unknown" and not special.chdtrc(len(mle.model.parameters), 2 * gain) < _RATIO_LEVEL:
        return "unknown"
    return _course(mle.fit.curves.hazard(np.geomspace(*data.failure_span, 50))[0])


def _by_observed_rates(sample: Batch) -> str:
    rates, _ = piecewise_rates(sample)
    return _course(rates) if len(rates) > 1 else "unknown"


def _as_recorded(verdict: Verdict, weibull: Fit | None, data: Data) -> str:
    """A model says whether the rate changes. The rates observed, where they are clear, say how."""
    if verdict.ground in ("constant", "assumed"):
        lower, upper = shape_limits(weibull, _SHAPE_TAIL)
        return "constant" if lower > 1 / _NEARLY_CONSTANT and upper < _NEARLY_CONSTANT else "unknown"
    # The shape's test is one of a constant rate, and so holds even where no model fits.
    by_model = _by_weibull_shape(weibull) if verdict.mle is None else _by_model(verdict.mle, weibull, data)
    if verdict.mle is not None and by_model == "unknown":
        return "unknown"
    observed = _by_observed_rates(data.batch)
    # A usual family sees a turn with less data than the observed rates need. But the last turn of a model
    # that bends is often only the tail of one of its parts.
    is_its_first_leg = (by_model, observed) in (("bathtub", "falls"), ("hump", "rises"))
    if observed == "unknown" or (is_its_first_leg and verdict.ground != "bend"):
        return by_model
    return observed


def failure_rate_trend(verdict: Verdict, weibull: Fit | None, data: Data, readings: Sequence[Fit]) -> str:
    """What the data show of the failure rate, unless one of the `readings` of rounded ages overturns it."""
    if has_sampling_weights([data.sample]):
        return "weighted"
    trend = _as_recorded(verdict, weibull, data)
    if trend in ("constant", "unknown"):
        return trend
    for fit in readings:
        observed = _by_observed_rates(fit.batch)
        if trend != (_by_weibull_shape(fit) if observed == "unknown" else observed):
            return "depends on rounding"
    return trend


def ends_in_steep_wear(data: Data) -> bool:
    """Whether the last rate observed is the highest, far above the one before it, and late in coming."""
    rates, failures = piecewise_rates(data.batch)
    if len(rates) < 2 or failures[-1] > failures.sum() / 2:
        return False
    return bool(rates[-1] == rates.max() and rates[-1] > _STEEP * rates[-2])
