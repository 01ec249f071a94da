"""A fitted fitter as the truth of a study."""

from __future__ import annotations

from typing import Any

import numpy as np

from lifelines_ext._types import Array
from lifelines_ext.core.fitters.access import fit_of, model_of, survival_at
from lifelines_ext.core.solvers.inversion import first_time_at_or_below
from lifelines_ext.counts.fitters.base import CountFitter


class FittedTruth:
    """Its curve, with the methods of a new-style scipy.stats distribution."""

    def __init__(self, fitter: Any) -> None:
        if getattr(fitter, "timeline", None) is None:
            raise ValueError(
                f"`truth` is a {type(fitter).__name__} that is not fitted yet. Call `fit` first."
            )
        self.fitter, self.is_discrete = fitter, isinstance(fitter, CountFitter)

    def __str__(self) -> str:
        return f"the fitted {self.fitter.label}"

    def support(self) -> tuple[float, float]:
        return 0.0, np.inf

    def ccdf(self, times: Any) -> Array:
        return survival_at(self.fitter, np.ravel(times).astype(float)).reshape(np.shape(times))

    def icdf(self, probabilities: Any) -> Array:
        survival = 1 - np.asarray(probabilities, dtype=float)
        if model_of(self.fitter):
            return fit_of(self.fitter).curves.percentile(survival.ravel())[0].reshape(survival.shape)
        return first_time_at_or_below(self.ccdf, survival, float(np.max(self.fitter.timeline)) or 1.0)

    def sample(self, shape: tuple[int, int], rng: np.random.Generator) -> Array:
        return self.icdf(rng.random(shape))
