"""The returns to come, from the units in the field and from those that have yet to serve."""

from __future__ import annotations

from dataclasses import dataclass
from types import SimpleNamespace
from typing import Any

import numpy as np
import pandas as pd

from lifelines_ext._types import Array
from lifelines_ext.core.curves import Curves
from lifelines_ext.core.fit import Fit
from lifelines_ext.lifetimes.smooth.prediction import expected_count, prediction_limits, survivors

# The last row of a longer forecast holds all the later periods.
MOST_PERIODS = 120


@dataclass(frozen=True)
class Waiting:
    """The units that have not served yet.

    `shipped` have left, and serve from now. Each of `to_ship` begins after as many periods as its `delays`.
    `periods` names those to come.
    """

    shipped: float
    to_ship: Array
    delays: Array
    periods: tuple[str, ...]


@dataclass(frozen=True)
class _Delayed:
    """Curves on a clock that starts `lead` before service, so that a unit still to ship has an age."""

    is_predictive = False  # asked by `expected_count`, which may then pool the ages

    curves: Curves
    lead: float

    def __len__(self) -> int:
        return len(self.curves)

    def cumulative_hazard(self, clock: Array) -> Array:
        ages = np.maximum(clock - self.lead, 0.0)
        return np.where(ages > 0, self.curves.cumulative_hazard(ages), 0.0)


def returns_by_horizon(fit: Fit, waiting: Waiting, horizons: Array, tail: float, cover: float) -> Array:
    """As four rows: those expected from the units shipped and from the rest, and the limits of their sum.

    A unit that begins after d periods comes back within h with chance F(min(h - d, cover)). Both parts rest
    on one estimate, so their limits are found together, and are not added.
    """
    ages, counts = survivors(fit)
    ages, counts = np.append(ages[ages < cover], 0.0), np.append(counts[ages < cover], waiting.shipped)
    lead = float(waiting.delays.max(initial=0))
    curve: Any = _Delayed(fit.curves, lead)
    draws: list[Any] = [
        SimpleNamespace(curves=_Delayed(part.curves, lead), weight=part.weight) for part in fit.limits.parts
    ]
    clocks, units = np.append(lead + ages, lead - waiting.delays), np.append(counts, waiting.to_ship)
    return np.vstack(
        [
            expected_count(fit.curves, ages, counts, horizons, cover),
            expected_count(curve, lead - waiting.delays, waiting.to_ship, horizons, lead + cover),
            prediction_limits(draws, clocks, units, horizons, tail, lead + cover),
        ]
    )


def returns_by_period(fit: Fit, waiting: Waiting, horizon: float, tail: float, cover: float) -> pd.DataFrame:
    """Each period's returns in their two parts, and the total so far with its prediction limits."""
    ends = np.append(np.arange(1, min(np.ceil(horizon), MOST_PERIODS)), horizon)
    shipped, to_ship, lower, upper = returns_by_horizon(fit, waiting, ends, tail, cover)
    names = list(waiting.periods[: len(ends)])
    names[-1] += " on" if horizon > len(ends) else " (part)" if horizon < len(ends) else ""
    columns = {
        "horizon": ends,
        "shipped": np.diff(shipped, prepend=0),
        "to_ship": np.diff(to_ship, prepend=0),
        "total": shipped + to_ship,
        "lower": lower,
        "upper": upper,
    }
    return pd.DataFrame(columns, pd.Index(names, name="period"))
