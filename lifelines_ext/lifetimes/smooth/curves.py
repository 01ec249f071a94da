"""The interface of the families that have a mixed estimator."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Self

from lifelines_ext._types import Array
from lifelines_ext.core.curves import Curves


@dataclass
class MixableCurves(Curves):
    """A family within which two estimates can be averaged."""

    def blend(self, other: Self, weight: Array) -> Self:
        """Mix the curves, with one weight a row on `self`."""
        raise NotImplementedError

    def mixed_parameters(self) -> Array:
        """The two parameters that the papers mix, as (rows, 2)."""
        raise NotImplementedError

    def blend_parameters(self, other: Self, weights: Array) -> Self:
        """Mix each of `mixed_parameters` with its own weight."""
        raise NotImplementedError
