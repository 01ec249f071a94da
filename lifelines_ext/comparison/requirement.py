"""Whether the data show that R(t) is at least what is required."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from scipy import optimize, special

from lifelines_ext.core.fit import Fit
from lifelines_ext.core.fitters.access import model_of
from lifelines_ext.core.quiet import quiet
from lifelines_ext.core.samples.lifetimes import Lifetimes
from lifelines_ext.core.samples.ties import is_later
from lifelines_ext.lifetimes.weibull.fitters.mle import WeibullMLEFitter

# A plan meets its target exactly, and rounding must not undo that.
_ROUNDING = 1e-9
# A fit's limits are not resolved beyond this chance of a miss.
_LEAST_TAIL = 1e-3
_SHAPES_TRIED = 5


class PassOrFail(NamedTuple):
    """A test in which every survivor ran for one time, judged by its count as in a demonstration plan.

    With a Weibull shape rho, a unit of reliability R at the age t survives a test of k t with the chance
    R^stretch, where stretch = k^rho (Meeker and Escobar 1998, section 10.6).
    """

    units: float
    failures: float
    stretch: float
    # Several failures, all at the very end, were found then and not timed.
    is_read_at_end: bool = False

    @quiet()
    def lower(self, tail: float) -> float:
        """From Clopper and Pearson's limit of the chance to survive the test."""
        failing = special.betainccinv(self.failures + 1, self.units - self.failures, tail)
        return float(np.exp(np.log1p(-failing) / self.stretch))

    def confidence(self, reliability: float) -> float:
        """The chance of more failures than were seen, at that reliability."""
        failing = -np.expm1(self.stretch * np.log(reliability))
        return float(special.betainc(self.failures + 1, self.units - self.failures, failing))


@quiet()
def pass_or_fail(sample: Lifetimes, time: float, shapes: tuple[float, float] | None) -> PassOrFail | None:
    """None unless the lives are of such a test; and, with no shape, of one that ran as far as `time`."""
    lower, upper = sample.bounds()
    failed, weights = upper < np.inf, sample.case_weights
    if failed.all() or (sample.entry is not None and sample.entry.any()):
        return None
    end = lower[~failed].min()
    if is_later(np.where(failed, upper, lower), end).any():
        return None
    if shapes is None and is_later(np.array(time), end):
        return None
    # Of a range of shapes, the one by which the test counts for least.
    stretch = np.min((end / time) ** np.array(shapes or [0]))
    failures = float(weights @ failed)
    return PassOrFail(
        float(weights.sum()), failures, float(stretch), failures > 1 and bool((lower == end).all())
    )


def _confidence_of(lower: Callable[[float], float], required: float) -> float:
    """The level at which the `lower` limit is just as required; NaN if that is under 50%."""
    if lower(0.5) < required:
        return np.nan
    if lower(_LEAST_TAIL) >= required:
        return 1 - _LEAST_TAIL
    ends = special.ndtri([_LEAST_TAIL, 0.5])
    return float(
        special.ndtr(-optimize.brentq(lambda z: lower(special.ndtr(z)) - required, *ends, xtol=1e-4))
    )


def _across(fit: Fit, shapes: tuple[float, float] | None) -> list[Fit]:
    """A verdict must hold for every shape in a range, as a plan does, and not only on average."""
    if shapes is None or shapes[0] == shapes[1]:
        return [fit]
    models: list[Any] = [
        model_of(WeibullMLEFitter(rho=shape)) for shape in np.geomspace(*shapes, _SHAPES_TRIED)
    ]
    return [Fit.of(model, fit.sample, fit.batch) for model in models]


def requirement(
    fit: Fit,
    required: float,
    time: float,
    alpha: float,
    shapes: tuple[float, float] | None,
    test: PassOrFail | None,
) -> pd.Series:
    """By the fit's one-sided limit; or by that of the `test`, if it is higher, so that a plan is honoured."""
    times, fits = np.array([time]), _across(fit, shapes)

    def least(tail: float) -> float:
        if test is not None and test.is_read_at_end:
            return 0.0
        return min(float(each.reliability(times, tail)[1, 0]) for each in fits)

    estimate, lower = float(fit.curves.survival(times).item()), least(alpha)
    upper = max(float(each.reliability(times, alpha)[2, 0]) for each in fits)
    reached, is_by_count = _confidence_of(least, required), False
    if test is not None:
        is_by_count = test.lower(alpha) > lower * (1 + _ROUNDING)
        lower, reached = max(lower, test.lower(alpha)), float(np.fmax(reached, test.confidence(required)))
    is_shown = lower >= required - _ROUNDING * (1 - required)
    figures = {
        "required": required,
        "time": time,
        "confidence": 1 - alpha,
        "estimate": estimate,
        "lower": lower,
        "upper": upper,
        "shown": is_shown,
        "contradicted": not is_shown and upper < required,
        "confidence_reached": max(reached, 1 - alpha) if is_shown else min(reached, 1 - alpha),
        "by_count": is_by_count,
        "beyond_data": bool(is_later(times, fit.batch.time[0, -1]).item()),
    }
    return pd.Series(figures, dtype=object, name="requirement")
