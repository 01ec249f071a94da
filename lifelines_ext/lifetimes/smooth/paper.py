"""Probability paper: the scale on which a family's distributions are straight lines in log time."""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from lifelines_ext._types import Array
from lifelines_ext.core.quiet import quiet


class Paper(NamedTuple):
    """The two functions are a location-scale law's: z from the cumulative hazard, and log R from z."""

    name: str
    standard_life: Callable[[Array], Array]
    log_survival: Callable[[Array], Array]

    def ordinate(self, share: Array) -> Array:
        """Where a share of failed units lies on the vertical axis."""
        return self.standard_life(-np.log1p(-np.clip(share, 1e-300, 1 - 1e-16)))

    @quiet()
    def share(self, ordinate: Array) -> Array:
        return -np.expm1(self.log_survival(ordinate))


WEIBULL_PAPER = Paper("Weibull", np.log, lambda z: -np.exp(z))
