"""Whether rounded ages, fitted as they stand, could have changed the answer."""

from __future__ import annotations

import contextlib
from typing import NamedTuple

from lifelines.exceptions import ConvergenceError

from lifelines_ext.core.fit import Fit
from lifelines_ext.core.location_scale.likelihood import LocationScaleLikelihood
from lifelines_ext.core.samples.data import Data
from lifelines_ext.core.samples.lifetimes import Lifetimes
from lifelines_ext.core.samples.rounding import as_intervals, rounding_step, step_of
from lifelines_ext.lifetimes.smooth.models import mle_model
from lifelines_ext.lifetimes.weibull.curves import WeibullCurves
from lifelines_ext.lifetimes.weibull.estimators.mle import weibull_mle
from lifelines_ext.lifetimes.weibull.models import WEIBULL

# A reading matters if it moves a Weibull fit by this many standard errors. A shift of half a standard error
# makes a limit miss three times as often as it should.
_HARMFUL_SHIFT = 0.5


class Readings(NamedTuple):
    """The step of the ages, and a Weibull fit for each way in which they could have been rounded."""

    step: float
    fits: list[Fit]


def coarse_readings(data: Data) -> Readings | None:
    """None unless the ages are rounded so coarsely that it matters how."""
    if data.is_inspected or rounding_step(data.batch) is None or (step := step_of(data.sample)) is None:
        return None
    rows = Lifetimes.from_batch(data.batch, 0)
    has_zeros = data.batch.first_failure[0] == 0
    fits = []
    for rounding in ("nearest", "down") if has_zeros else ("nearest", "down", "up"):
        with contextlib.suppress(ConvergenceError):
            fits.append(Fit.of(mle_model(WEIBULL), as_intervals(rows, rounding, step)))
    if not fits:
        return None
    if has_zeros:  # a Weibull cannot even take the ages as they stand
        return Readings(step, fits)
    likelihood = LocationScaleLikelihood(WeibullCurves, data.batch)
    estimates = WeibullCurves.concatenate([weibull_mle(data.batch).curves, *(fit.curves for fit in fits)])
    values = likelihood.values(likelihood.locate(estimates))
    # The root of the deviance is the largest shift of any figure, in its own standard errors.
    deviance = 2 * (values[0] - values[1:].min())
    return Readings(step, fits) if deviance > _HARMFUL_SHIFT**2 else None
