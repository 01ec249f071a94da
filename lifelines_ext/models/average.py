"""Weigh several families by their support in the data, and average their curves.

A log-location-scale family's support is the integral of its conditional weight, which is comparable between
such families (Berger, Pericchi and Varshavsky 1998). Any other is charged as they are, and besides, for each
parameter beyond two, half the log of the failures and a half. A family's weight is its support times its
prior odds.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np
from scipy import special

from lifelines_ext._types import Array
from lifelines_ext.distributions.average import AverageCurves, packed, unpacked
from lifelines_ext.distributions.curves import Curves, quiet
from lifelines_ext.distributions.location_scale import LocationScaleCurves
from lifelines_ext.estimators.conditional import LEVELS, ConditionalWeight, Tilt, screen_conditional
from lifelines_ext.estimators.likelihood import log_likelihood
from lifelines_ext.estimators.result import Estimate, Method, Status, flag, screen_input
from lifelines_ext.inference.likelihood_region import MOST_DRAWS, LikelihoodLimits, ratio_stretch
from lifelines_ext.inference.limits import Draws
from lifelines_ext.models.model import Estimated, Model
from lifelines_ext.samples.batch import Batch, chunks

# Nodes of the shape, and every how many of the tabulated levels serves as a node.
_SHAPES, _THINNING = 24, 3
_NODES = _SHAPES * len(LEVELS[::_THINNING])


# A family of less weight than this takes no part in the limits.
NEGLIGIBLE = 1e-4


def parameter_charge(failures: Any) -> Any:
    return (np.log(np.maximum(failures, 1)) + 1) / 2


def takes_conditional_weight(batch: Batch) -> Array:
    """Mark the samples, of those that have an MLE, for which the default limits are conditional."""
    if batch.upper is not None:
        return np.zeros(len(batch), dtype=bool)
    return (screen_input(batch) == 0) & (~batch.stopped_at_failure | (screen_conditional(batch) == 0))


def _integrated(batch: Batch, mle: LocationScaleCurves) -> tuple[Array, Array, Array]:
    """The nodes' fields and weights, and the log of the integral over the likelihood's maximum."""
    weight = ConditionalWeight(batch, mle, Tilt.of(batch))
    shape, centre, spread, heights = weight.table(_SHAPES, _THINNING)
    level, shape = centre[..., None] + spread[..., None] * LEVELS[::_THINNING], shape[..., None]
    fields = np.stack(np.broadcast_arrays(weight.log_unit[:, None, None] - level / shape, shape), axis=-1)
    heights = heights.reshape(len(batch), -1)
    peak = weight.likelihood.values(
        mle.shape[:, None], (mle.shape * (weight.log_unit - mle.log_scale))[:, None]
    )
    shares = special.softmax(heights, axis=1)
    return (
        fields.reshape(len(batch), -1, 2),
        shares * (shares > 1e-12),
        special.logsumexp(heights, axis=1) - peak[:, 0],
    )


def _drawn(member: Model, batch: Batch, mle: Curves) -> Draws:
    """The nodes of a family that has no conditional weight: the draws of its likelihood-ratio limits."""
    likelihood = member.likelihood(batch, 24)
    return LikelihoodLimits(likelihood, mle, ratio_stretch(batch, len(member.parameters))).draws


@quiet()
def model_average(
    batch: Batch, members: tuple[Model, ...], fits: Sequence[tuple[Estimate[Any], Any]] = ()
) -> Estimate[AverageCurves]:
    """The members' predictive curves, or where they have none their MLEs, weighted by their support.

    A caller may pass each member's estimate and log-likelihood. `details` holds the estimates and weights.
    """
    mles = [mle for mle, _ in fits] or [member.method(batch) for member in members]
    heights = [height for _, height in fits] or [log_likelihood(mle.curves, batch) for mle in mles]
    width, conditional = max(len(vars(mle.curves)) for mle in mles), takes_conditional_weight(batch)
    peaks = np.stack([packed(mle.curves, width) for mle in mles], axis=1)
    sizes = [{"location-scale": _NODES, "likelihood": MOST_DRAWS}.get(member.limits, 1) for member in members]
    fields, shares = [np.repeat(peaks[:, [at]], size, axis=1) for at, size in enumerate(sizes)], []
    charge = np.full((len(members), len(batch)), np.nan)
    for at, (mle, size) in enumerate(zip(mles, sizes, strict=True)):
        shares.append(np.tile(np.eye(1, size), (len(batch), 1)))
        rows = np.flatnonzero(conditional & mle.ok & (size == _NODES))
        for part in (rows[block] for block in chunks(len(rows), _NODES)):
            fields[at][part, :, :2], shares[at][part], charge[at, part] = _integrated(
                batch.take(part), mle.curves.take(part)
            )

    extra = np.array([len(member.parameters) - 2 for member in members])[:, None]
    usual = np.nan_to_num(charge[np.isfinite(charge).argmax(axis=0), np.arange(len(batch))])
    charge = np.where(np.isnan(charge), usual - extra * parameter_charge(batch.n_failures), charge)
    support = np.where([mle.ok for mle in mles], np.reshape(heights, charge.shape), -np.inf) + charge
    support = np.nan_to_num(support, nan=-np.inf, neginf=-np.inf)
    odds = np.nan_to_num(
        [member.family.log_odds(mle.curves) for member, mle in zip(members, mles, strict=True)]
    )
    weights = special.softmax(support + odds, axis=0)
    for at, row in np.argwhere((weights > NEGLIGIBLE) & (np.array(sizes) == MOST_DRAWS)[:, None]):
        nodes, share = _drawn(members[at], batch.take([row]), mles[at].curves.take([row]))
        fields[at][row, : len(share)], shares[at][row, : len(share)] = packed(nodes, width), share

    status = np.where(np.any([mle.ok for mle in mles], axis=0), 0, mles[0].status)
    status = flag(status, np.isnan(weights).any(axis=0), Status.NOT_CONVERGED)
    curves = AverageCurves(
        np.tile([mle.curves.kind for mle in mles], (len(batch), 1)),
        np.tile(sizes, (len(batch), 1)),
        np.concatenate(fields, axis=1),
        np.hstack([share * weight[:, None] for share, weight in zip(shares, weights, strict=True)]),
    )
    return Estimate(
        curves,
        status,
        {
            "weights": weights.T,
            "support": special.softmax(support, axis=0).T,
            "members": peaks,
            "status": np.array([mle.status for mle in mles]).T,
        },
    )


def average_model(members: Sequence[Model]) -> Model:
    takes_logs = any(member.takes_logs for member in members)
    return Model(
        "Model average",
        Method(model_average, (tuple(members),)),
        "average",
        widens=True,
        takes_logs=takes_logs,
        takes_intervals=True,
    )


def member_estimates(fit: Estimated) -> list[tuple[Model, Estimate[Any]]]:
    """Each member of a fitted average, with its own estimate."""
    details = fit.estimate.details
    return [
        (
            member,
            Estimate(
                unpacked(fit.curves.families[0, at], details["members"][:, at]), details["status"][:, at]
            ),
        )
        for at, member in enumerate(fit.model.method.settings[0])
    ]
