"""What a family says of each of its parameters."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from lifelines_ext._types import Array
from lifelines_ext.core.curves import Curves
from lifelines_ext.core.quiet import quiet


class Range(NamedTuple):
    """The values that a parameter can take, as a rising map onto the positive numbers.

    Limits and variances are found for the log of that image, which has no bounds.
    """

    to_positive: Callable[[Array], Array]
    from_positive: Callable[[Array], Array]
    slope: Callable[[Array], Array]  # of the parameter, in the log of its image


POSITIVE = Range(np.asarray, np.asarray, np.asarray)
REAL = Range(np.exp, np.log, np.ones_like)
SHARE = Range(np.asarray, lambda image: np.minimum(image, 1.0), lambda share: share * (share < 1))


class Parameter(NamedTuple):
    """`name` is the fitter's attribute, `word` is for reports, and `summary` tests against `null`."""

    name: str
    word: str
    null: float = 0.0
    range: Range = POSITIVE


def parameter_values(curves: Curves, parameters: Sequence[Parameter]) -> Array:
    """As (curves, parameters)."""
    values = curves.parameters()
    return np.column_stack([values[parameter.name] for parameter in parameters])


@quiet()
def each_range(step: str, parameters: Sequence[Parameter], values: Array) -> Array:
    """Apply one of the maps of its `Range` to each parameter's column."""
    return np.stack([getattr(p.range, step)(values[..., at]) for at, p in enumerate(parameters)], axis=-1)
