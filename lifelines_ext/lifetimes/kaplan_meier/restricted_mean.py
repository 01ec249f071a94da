"""The mean life of a step curve, restricted to the ages seen."""

from __future__ import annotations

from typing import Any

import numpy as np
import pandas as pd

from lifelines_ext.core.fitters.answers import mean_table, tail_of
from lifelines_ext.core.samples import settings
from lifelines_ext.exceptions import warn


def mean_life(self: Any, given: float = 0, bound: str | None = None) -> pd.DataFrame:
    """The restricted mean life: the area under the curve up to the last age seen, with confidence limits.

    A step curve says nothing of later ages. Where some units survived, this may be less than the mean
    time to failure, and a warning says so.

    Parameters
    ----------
    given : float, default 0
        An age already reached. The result is then the restricted mean of the life that remains.
    bound : {None, "lower", "upper"}
        As for `b_life`.

    Returns
    -------
    pandas.DataFrame
        One row, with the columns ``estimate``, ``lower`` and ``upper``. The last age seen is in its
        ``attrs["restricted_to"]``.

    Examples
    --------
    >>> from lifelines_ext import ProductLimitFitter
    >>> ProductLimitFitter().fit([3, 5, 8, 12]).mean_life()["estimate"].round(3).item()
    7.0
    """
    age, tail = settings.positive("given", given, allow_zero=True), tail_of(self.alpha, bound)
    fit = self._fit.reaching(age)
    edges = np.union1d(age, fit.limits.edges[fit.limits.edges > age])
    if age and len(edges) == 1:
        raise ValueError(
            f"`given` is {age:g}, and no unit was seen at a greater age. Fit a parametric model."
        )
    last, widths = float(edges[-1]), np.diff(edges)
    times = edges[:-1] - age + widths / 2
    areas = widths * np.exp(-fit.curves.mission_hazard(times, age)[0])
    if fit.curves.survival(edges[-1:])[0, 0] > 0 or fit.batch.survivors.any():
        warn(
            f"The mean life is restricted to the ages up to {last:g}, where the data end. The whole mean "
            "may be larger."
        )
    lower, upper = fit.limits.area(age, last, tail) if last else (0.0, 0.0)
    mean = float(areas.sum())
    table = mean_table(mean, (np.fmin([lower], mean), np.fmax([upper], mean)), age, bound)
    table.attrs["restricted_to"] = last
    return table
