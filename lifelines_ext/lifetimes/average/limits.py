"""The limits of an average over families."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from lifelines_ext._types import Array
from lifelines_ext.core.fit import Fit
from lifelines_ext.core.limits.base import Draws, Limits, Pair, Quantity, weighted_limits
from lifelines_ext.core.quiet import quiet
from lifelines_ext.lifetimes.average.estimators import NEGLIGIBLE, member_fits


class AverageLimits(Limits):
    """Where the families' tail areas, each with its weight, add up to the tail (Turek and Fletcher 2012)."""

    name = "averaged over the models"

    def __init__(self, parts: Sequence[Draws]) -> None:
        self._parts = parts

    @property
    def parts(self) -> Sequence[Draws]:
        return self._parts

    @quiet()
    def of(self, quantity: Quantity, points: Array, tail: float) -> Pair:
        return weighted_limits(self.parts, quantity, points, tail)


def average_limits(fit: Fit) -> Limits:
    parts = []
    member: Any
    for at, (member, weight) in enumerate(
        zip(member_fits(fit), fit.estimate.details["weights"][0], strict=True)
    ):
        if weight >= 1 - NEGLIGIBLE:
            return member.limits
        if weight > NEGLIGIBLE:
            curves, shares = member.model.averaging.draws(member, Draws(*fit.curves.nodes(at)))
            parts.append(Draws(curves, shares * weight))
    return AverageLimits(parts)
