"""What the data show of the failure rate."""

from __future__ import annotations

import numpy as np
from scipy import special

from lifelines_ext._types import Array
from lifelines_ext.comparison.lifetimes.families import PRACTICAL, shape_limits
from lifelines_ext.core.family import Family
from lifelines_ext.core.likelihood import log_likelihood
from lifelines_ext.core.samples.data import Data
from lifelines_ext.lifetimes.weibull.models import EXPONENTIAL, WEIBULL
from lifelines_ext.report.findings import Entry, Verdict

# Two tests share the 5% chance of claiming a change where the rate is constant. The Weibull's shape, which
# sees a steady rise or fall, gets this much on each side.
_SHAPE_TAIL = 0.02
# The chosen model's likelihood ratio against a constant rate, which also sees a turn, gets this. It is
# less than the 1% left over, since that model was chosen for its fit.
_RATIO_LEVEL = 0.005


def _course(rates: Array) -> str:
    """How a failure rate runs. A turn counts if the rate changes by a practical factor on both sides."""
    highs, lows = (
        [end.accumulate(rates), end.accumulate(rates[::-1])[::-1]] for end in (np.maximum, np.minimum)
    )
    dips = (np.min(highs, axis=0) > PRACTICAL * rates).any()
    peaks = (PRACTICAL * np.max(lows, axis=0) < rates).any()
    if dips or peaks:
        return "waves" if dips and peaks else "bathtub" if dips else "hump"
    return "rises" if rates[-1] > rates[0] else "falls"


def failure_rate_trend(verdict: Verdict, mles: dict[Family, Entry], data: Data) -> str:
    """What the data show of the failure rate. Two tests share the 5% chance of a false claim."""
    if verdict.ground in ("constant", "assumed"):
        return "constant" if verdict.ground == "constant" else "unknown"
    if verdict.mle is None:
        return "unknown"
    lower, upper = shape_limits(mles, _SHAPE_TAIL)
    if verdict.mle.family is WEIBULL:
        return "rises" if lower > 1 else "falls" if upper < 1 else "unknown"
    constant = EXPONENTIAL.mle(data.batch).curves
    gain = log_likelihood(verdict.mle.fit.curves, data.batch)[0] - log_likelihood(constant, data.batch)[0]
    if not (
        lower > 1 or upper < 1 or special.chdtrc(len(verdict.mle.model.parameters), 2 * gain) < _RATIO_LEVEL
    ):
        return "unknown"
    return _course(verdict.mle.fit.curves.hazard(np.geomspace(*data.failure_span, 50))[0])
