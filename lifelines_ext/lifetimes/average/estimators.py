"""Weigh several families by their support in the data, and average their predictive curves.

A family's plain weight is in proportion to its prior odds times its support, and

    log support = maximum log-likelihood + log Occam factor.

The Occam factor is the integral of the likelihood over its maximum. A family that cannot integrate its own
borrows that of one that can, less a penalty for each parameter beyond two. That rule is ours, in the manner
of Schwarz's criterion. The average uses those weights after bagging.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np
from scipy import special

from lifelines_ext._types import Array
from lifelines_ext.core.curves import packed, unpacked
from lifelines_ext.core.estimate import Estimate, Status, flag
from lifelines_ext.core.fit import Fit
from lifelines_ext.core.likelihood import log_likelihood
from lifelines_ext.core.quiet import quiet
from lifelines_ext.core.samples.batch import Batch
from lifelines_ext.lifetimes.average.bagging import bagged_weights
from lifelines_ext.lifetimes.average.curves import AverageCurves
from lifelines_ext.lifetimes.smooth.averaging import Nodes
from lifelines_ext.lifetimes.smooth.models import SmoothModel

# A family of less weight than this takes no part in the limits.
NEGLIGIBLE = 1e-4


def parameter_penalty(failures: Any) -> Any:
    """What one more parameter costs in log support: (log r + 1) / 2, for r failures."""
    return (np.log(np.maximum(failures, 1)) + 1) / 2


def _log_occam_factors(batch: Batch, members: Sequence[SmoothModel], nodes: Sequence[Nodes]) -> Array:
    """As (members, samples)."""
    own = np.array([each.log_occam_factor for each in nodes])
    first_known = np.isfinite(own).argmax(axis=0)
    borrowed = np.nan_to_num(own[first_known, np.arange(len(batch))])
    extra_parameters = np.array([len(member.parameters) - 2 for member in members])[:, None]
    return np.where(np.isnan(own), borrowed - extra_parameters * parameter_penalty(batch.n_failures), own)


def _joined(
    mles: Sequence[Estimate[Any]], nodes: Sequence[Nodes], weights: Array, width: int
) -> AverageCurves:
    """All the members' nodes side by side, each with `width` fields."""
    samples = weights.shape[1]
    fields = [np.pad(each.fields, ((0, 0), (0, 0), (0, width - each.fields.shape[2]))) for each in nodes]
    return AverageCurves(
        families=np.tile([mle.curves.kind for mle in mles], (samples, 1)),
        sizes=np.tile([each.weight.shape[1] for each in nodes], (samples, 1)),
        fields=np.concatenate(fields, axis=1),
        weight=np.hstack(
            [each.weight * weight[:, None] for each, weight in zip(nodes, weights, strict=True)]
        ),
    )


@quiet()
def model_average(
    batch: Batch, members: tuple[SmoothModel, ...], fits: Sequence[tuple[Estimate[Any], Any]] = ()
) -> Estimate[AverageCurves]:
    """The average for each sample. A caller that has them may pass each member's MLE and log-likelihood.

    The `details` are the members' ``weights``, their ``support`` at even odds, and their ``status``, each as
    (samples, members); and their MLEs' fields, ``members``, as (samples, members, fields).
    """
    mles = [mle for mle, _ in fits] or [member.method(batch) for member in members]
    maxima = [value for _, value in fits] or [log_likelihood(mle.curves, batch) for mle in mles]
    is_fitted = np.array([mle.ok for mle in mles])
    nodes = [member.averaging.nodes(batch, mle) for member, mle in zip(members, mles, strict=True)]

    log_support = np.reshape(maxima, is_fitted.shape) + _log_occam_factors(batch, members, nodes)
    log_support = np.where(is_fitted & ~np.isnan(log_support), log_support, -np.inf)
    log_odds = [member.family.log_odds(mle.curves) for member, mle in zip(members, mles, strict=True)]
    log_weights = log_support + np.nan_to_num(log_odds)
    weights = bagged_weights(batch, [mle.curves for mle in mles], log_weights.T).T

    for member, mle, own, weight in zip(members, mles, nodes, weights, strict=True):
        member.averaging.refine(own, np.flatnonzero(weight > NEGLIGIBLE), member, batch, mle)

    status = np.where(is_fitted.any(axis=0), 0, mles[0].status)
    status = flag(status, np.isnan(weights).any(axis=0), Status.NOT_CONVERGED)
    width = max(each.fields.shape[2] for each in nodes)
    details = {
        "weights": weights.T,
        "support": special.softmax(log_support, axis=0).T,
        "members": np.stack([packed(mle.curves, width) for mle in mles], axis=1),
        "status": np.array([mle.status for mle in mles]).T,
    }
    return Estimate(_joined(mles, nodes, weights, width), status, details)


def member_fits(fit: Fit) -> list[Fit]:
    """Each member of a fitted average, with its own estimate."""
    details, fits = fit.estimate.details, []
    for at, member in enumerate(fit.model.method.settings[0]):
        curves = unpacked(fit.curves.families[0, at], details["members"][:, at])
        fits.append(Fit(member, fit.sample, fit.batch, Estimate(curves, details["status"][:, at])))
    return fits
