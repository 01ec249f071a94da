"""Weighted draws that stand for likelihood-ratio limits at every level at once. The method is ours.

The first coordinate is cut into slices, each with the probability that the signed root of the likelihood
ratio gives it. Within a slice, the other coordinates are drawn by importance sampling.
"""

from __future__ import annotations

from typing import Any

import numpy as np
from scipy import special

from lifelines_ext._types import Array
from lifelines_ext.core.curves import Curves
from lifelines_ext.core.likelihood import Likelihood
from lifelines_ext.core.limits.base import Draws, normal_scores
from lifelines_ext.core.limits.profile import Peak, Profile
from lifelines_ext.core.quiet import quiet
from lifelines_ext.core.solvers.newton import Maximum

# Slices, and draws a slice, by the number of coordinates that are free within a slice.
_LAYOUT = {1: (96, 16), 2: (16, 96), 3: (12, 128)}
MOST_DRAWS = 1536
# The slices run out to where the log-likelihood has fallen this far, which leaves 1e-4 on each side.
_RANGE = 7


def _weighted_slices(profile: Profile, bartlett_factor: float, count: int) -> tuple[Maximum, Array]:
    """The maxima of `count` slices, which lie closest near the peak, and each slice's probability."""
    peak, centre = profile.peak, profile.peak.point[0, 0]
    if profile.likelihood.fixed[0]:
        return profile.at(np.full(count, centre)), np.full(count, 1 / count)
    low, high = profile.bracket(peak.log_likelihood - _RANGE * bartlett_factor)[1]
    steps = np.sinh(np.linspace(0, 2, count // 2)) / np.sinh(2)
    first = np.append(centre + (low - centre) * steps[::-1], centre + (high - centre) * steps)
    maxima = profile.at(first)
    half_deviance = np.maximum(peak.log_likelihood - maxima.value, 0) / bartlett_factor

    if not profile.likelihood.has_normal_profile:
        # Signed roots would slight all but the highest peak, so a slice gets its width times its likelihood.
        return maxima, special.softmax(np.log(np.gradient(first)) - half_deviance)
    # Running minima from the outside in make the roots monotone: a second peak takes the dip before it.
    from_left = np.minimum.accumulate(half_deviance[: count // 2])
    from_right = np.minimum.accumulate(half_deviance[::-1][: count // 2])[::-1]
    signed_root = np.append(-np.sqrt(2 * from_left), np.sqrt(2 * from_right))
    edges = special.ndtr((signed_root[1:] + signed_root[:-1]) / 2)
    return maxima, np.diff(edges, prepend=0.0, append=1.0)


@quiet()
def likelihood_draws(profile: Profile, bartlett_factor: float) -> Draws:
    """A slice's probability is shared among its draws in proportion to likelihood / proposal density."""
    likelihood, inner = profile.likelihood, profile.inner
    slices, each = _LAYOUT[min(len(inner), 3)]
    maxima, slice_weight = _weighted_slices(profile, bartlett_factor, slices)

    scores, log_proposal = normal_scores(slices * each, len(inner))
    points = np.repeat(maxima.point[:, None], each, axis=1)
    points[..., inner] += (
        scores.reshape(slices, each, -1) @ profile.covariance_roots(maxima) * bartlett_factor**0.5
    )
    in_bounds: Any = ((points >= likelihood.lower) & (points <= likelihood.upper)).all(axis=2)
    points = np.where(in_bounds[..., None], points, maxima.point[:, None]).reshape(slices * each, -1)

    log_ratio = (likelihood.values(points) / bartlett_factor - log_proposal).reshape(slices, each)
    log_ratio = np.where(in_bounds & np.isfinite(log_ratio), log_ratio, -np.inf)
    weight = np.nan_to_num(special.softmax(log_ratio, axis=1) * slice_weight[:, None]).ravel()
    kept = weight > 1e-8
    return Draws(likelihood.curves(points[kept]), weight[kept] / weight[kept].sum())


@quiet()
def draws_near_peak(likelihood: Likelihood, mle: Curves, bartlett_factor: float, count: int) -> Draws:
    """A rougher and far quicker way: points of Wald's normal distribution, reweighted by the likelihood."""
    peak = Peak.of(likelihood, mle)
    values, vectors = np.linalg.eigh(-peak.hessian / bartlett_factor)
    scores, log_proposal = normal_scores(count, len(values))
    points = peak.point + scores @ (vectors / np.sqrt(np.maximum(values, 0.25))) @ vectors.T
    log_ratio = likelihood.values(points) / bartlett_factor - log_proposal
    weight = special.softmax(np.where(np.isfinite(log_ratio), log_ratio, -np.inf))
    kept = weight > 1e-8
    return Draws(likelihood.curves(points[kept]), weight[kept] / weight[kept].sum())
