"""Robust and clustered covariances, in coordinates in which the model's own covariance is the identity.

A fit is drawn towards each cluster, so the residuals understate the scatter. Bell and McCaffrey (2002)
undo that with the inverse root of 1 - leverage, and take Student's t with Satterthwaite's degrees of freedom.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from lifelines_ext._types import Array
from lifelines_ext.core.samples.batch import row_dot


class Sandwich(NamedTuple):
    covariance: Array
    freedom: Array
    fault: str


def _by_cluster(values: Array, groups: Array | None) -> Array:
    if groups is None:
        return values
    totals = np.zeros((groups.max() + 1, *values.shape[1:]))
    np.add.at(totals, groups, values)
    return totals


def _without_leverage(design: Array, groups: Array | None) -> Array | None:
    """The design with each cluster's pull undone, or None if one cluster alone decides some effect."""
    if groups is None:
        room = 1 - row_dot(design, design)[:, None]
        return None if room.min() < 1e-9 else design / np.sqrt(room)
    adjusted = np.empty(design.shape)
    for rows in np.split(np.argsort(groups), np.bincount(groups).cumsum()[:-1]):
        left, sizes, right = np.linalg.svd(design[rows], full_matrices=False)
        if sizes[0] ** 2 > 1 - 1e-9:
            return None
        adjusted[rows] = left * (sizes / np.sqrt(1 - sizes**2)) @ right
    return adjusted


def _satterthwaite(design: Array, influence: Array, groups: Array | None) -> float:
    """The degrees of freedom of one estimate's variance, from each row's influence on the estimate."""
    own, shared = _by_cluster(influence**2, groups), _by_cluster(design * influence[:, None], groups)
    lost = row_dot(shared, shared)
    return float((own - lost).sum() ** 2 / (own @ (own - 2 * lost) + np.square(shared.T @ shared).sum()))


def sandwich(
    design: Array, residuals: Array, groups: Array | None, contrasts: Array, small_sample: bool
) -> Sandwich:
    """`groups` None makes each row a cluster. Without `small_sample`, the figures are statsmodels'."""
    (rows, size), freedom = design.shape, np.full(len(contrasts), np.inf)
    adjusted = _without_leverage(design, groups) if small_sample else design
    if adjusted is not None:
        scores = _by_cluster(adjusted * residuals[:, None], groups)
        covariance = scores.T @ scores
        if small_sample:
            freedom = np.array(
                [_satterthwaite(design, adjusted @ contrast, groups) for contrast in contrasts]
            )
        elif groups is not None:
            covariance *= len(scores) / (len(scores) - 1) * (rows - 1) / (rows - size)
        if (row_dot(contrasts @ covariance, contrasts) > 1e-12 * row_dot(contrasts, contrasts)).all():
            return Sandwich(covariance, freedom, "")
    unit, option = ("row", "robust=True") if groups is None else ("cluster", "`cluster_col`")
    fault = (
        f"With {option} the errors come from the scatter between {unit}s, and some effect has none: a level "
        f"or covariate rests on a single {unit}, or the {unit}s fit exactly. Merge that level with another, "
        f"drop it from the formula, or leave out {option}."
    )
    return Sandwich(np.full((size, size), np.nan), freedom, fault)
