"""Maximum likelihood for the power law M(t) = (t / lambda)^rho (Crow-AMSAA).

For n repairs at ages t, let S(rho) be the sum over the watches of end^rho - start^rho. Then lambda^rho = S /
n, and rho solves S'/S - 1/rho = the mean of log t. This is the Weibull's equation, with each gap entered
late.
"""

from __future__ import annotations

import numpy as np

from lifelines_ext._types import Array
from lifelines_ext.core.quiet import quiet
from lifelines_ext.core.samples.batch import chunks
from lifelines_ext.core.solvers.roots import find_root
from lifelines_ext.lifetimes.weibull.estimators.mle import power_sums


class Exposure:
    """S(rho) of some watches, with ages as shares of `unit`, the last age seen."""

    @quiet()
    def __init__(self, start: Array, end: Array) -> None:
        self.unit = end.max()
        late_starts = start[start > 0]
        ages, slot = np.unique(np.append(end, late_starts), return_inverse=True)
        signs = np.bincount(slot, np.repeat([1.0, -1.0], [len(end), len(late_starts)]))
        kept = (ages > 0) & (signs != 0)
        self.log_ages, self.signs = np.log(ages[kept] / self.unit), signs[kept]

    def sums(self, shape: Array) -> tuple[Array, Array, Array]:
        """S and its two derivatives, at each shape."""
        parts = [
            power_sums(self.log_ages, self.signs, shape[some]) for some in chunks(len(shape), len(self.signs))
        ]
        total, first, second = np.concatenate(parts, axis=1)
        return total, first, second


@quiet()
def power_law_shape(exposure: Exposure, mean_log_age: Array) -> Array:
    """The shape for each of several logs with the same watches; NaN where the likelihood has no maximum."""

    def score(log_shape: Array, rows: Array) -> tuple[Array, Array]:
        shape = np.exp(log_shape)
        total, first, second = exposure.sums(shape)
        value = first / total - 1 / shape - mean_log_age[rows]
        return value, shape * (second / total - (first / total) ** 2) + 1 / shape

    # The start is the answer if every watch runs from 0 to the last age.
    shape = np.exp(find_root(score, -np.log(-mean_log_age), lower=-9.0))
    return np.where(shape > 2e-4, shape, np.nan)
