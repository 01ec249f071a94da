"""Limits for the area under a Kaplan-Meier curve. The method is ours.

As in the beta-product limits of R, each failure time's factor is a beta variable. The first two moments of
the area follow exactly, and a beta between 0 and the horizon is matched to them. In large samples its
variance is the usual sum(A^2 d / (n (n - d))), where A is the area beyond each failure time.

Each limit allows for what a small sample may not have shown: the upper for a further unit that outlasts the
horizon, and the lower for one that fails at once. A whole unit would give Clopper and Pearson's limits for
lives of 0 or the horizon. Lives lie in between, so half a unit is taken, as in Jeffreys' prior.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from scipy import special

from lifelines_ext._types import Array
from lifelines_ext.core.quiet import quiet
from lifelines_ext.core.samples.lifetimes import Lifetimes

_UNSEEN = 0.5


class Spans(NamedTuple):
    """The spans between the ages at which a risk set changes. The failures are those at a span's start."""

    start: Array
    width: Array
    at_risk: Array
    failures: Array
    watched: Array

    def areas(self, extra: float = 0.0) -> Array:
        """Under the curve in each span, with `extra` more survivors."""
        lost = np.where(self.failures > 0, self.failures / (self.at_risk + extra), 0.0)
        return self.width * np.cumprod(np.maximum(1 - lost, 0.0))


def _beyond(areas: Array) -> Array:
    return areas[::-1].cumsum()[::-1]


def _moments(spans: Spans, extra: float, units: float) -> tuple[float, float]:
    """The area's mean and variance, if each factor is Beta(n - d + extra, d), with `units` to a weight."""
    areas, a, b = spans.areas(extra), spans.at_risk - spans.failures + extra, spans.failures
    # The variance of a factor over its squared mean, and that of the product so far.
    of_factor = np.where((b > 0) & (a > 0), b / (a * (units * (a + b) + 1)), 0.0)
    of_product = np.expm1(np.log1p(of_factor).cumsum())
    return areas.sum(), (areas * (2 * _beyond(areas) - areas)) @ np.where(areas > 0, of_product, 0.0)


def _beta_quantile(mean: float, variance: float, share: float) -> float:
    if not (variance > 0 and 0 < mean < 1):
        return mean
    size = max(mean * (1 - mean) / variance - 1, 1e-9)
    if size > 1e12:  # beyond the reach of the beta's inverse, and as good as normal
        return mean + special.ndtri(share) * variance**0.5
    return special.betaincinv(mean * size, (1 - mean) * size, share)


def _design_effect(spans: Spans, rows: Lifetimes, given: float) -> float:
    """The sum over rows of (weight x the area's derivative in that weight)^2, over the usual variance."""
    left = spans.at_risk - spans.failures
    of_failure = np.where((spans.failures > 0) & (left > 0), _beyond(spans.areas()) / left, 0.0)
    of_risk = np.where(spans.failures > 0, of_failure * spans.failures / spans.at_risk, 0.0)
    rows = rows.take(rows.time > given) if given else rows
    entry = np.zeros(len(rows.time)) if rows.entry is None else rows.entry
    first = np.where(entry > 0, np.searchsorted(spans.start, entry, side="right"), 0)
    last = np.searchsorted(spans.start, rows.time, side="right")
    so_far, failed = np.append(0.0, of_risk.cumsum()), rows.observed & (rows.time == spans.start[last - 1])
    derivative = so_far[last] - so_far[first] - failed * of_failure[last - 1]
    return ((rows.case_weights * derivative) ** 2).sum() / (of_risk @ _beyond(spans.areas()))


@quiet()
def area_limits(
    spans: Spans, tail: float, given: float = 0.0, sampled: Lifetimes | None = None
) -> tuple[float, float]:
    """The limits of the area over the spans. `sampled` has the rows, if their weights are no counts."""
    horizon = spans.width.sum()
    spans, units = spans._replace(width=spans.width / horizon), 1.0
    if sampled is not None:
        # The spans count Kish's effective units.
        kish = sampled.case_weights.sum() / (sampled.case_weights @ sampled.case_weights)
        effect = _design_effect(spans, sampled, given) * kish**2
        units = 1 / effect if 0 < effect < np.inf else 1.0
    upper = _beta_quantile(*_moments(spans, _UNSEEN, units), 1 - tail)

    # An unseen failure is a last factor, Beta(m, 1/2). A span rests on watched / R units, which without
    # censoring is all of them; m is the harmonic mean of that number, weighted by area.
    mean, variance = _moments(spans, 0.0, units)
    if not mean > 0:
        return 0.0, horizon * upper
    areas = spans.areas()
    m = mean / np.where(spans.watched > 0, areas**2 / spans.width / spans.watched, 0.0).sum()
    kept = 1 / (1 + _UNSEEN / m)
    of_factor = _UNSEEN / (m * (m + _UNSEEN + 1))
    lower = _beta_quantile(mean * kept, kept**2 * (variance + (variance + mean**2) * of_factor), tail)
    return horizon * lower, horizon * upper
