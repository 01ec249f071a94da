"""The likelihood of units from two populations, of which the first has a Weibull life.

The second has another, or never fails. Each observation's probability is the shares' mean of the two
populations', so its derivatives follow from theirs and from the chance that it belongs to each.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np

from lifelines_ext._types import Array
from lifelines_ext.distributions.curves import quiet
from lifelines_ext.estimators.solvers import Derivatives, symmetric
from lifelines_ext.estimators.weibull_mle import weibull_mle
from lifelines_ext.samples.batch import Batch, chunks, row_dot, take_rows

# Beyond this log cumulative hazard a population's probability is nothing, and its square would overflow.
_FAR = 100.0


def _survival_terms(x: Array, shape: Array, level: Array) -> Array:
    """log R, then its derivatives in log shape, level, log shape twice, both, and level twice."""
    tilt = shape * x
    value = -np.exp(np.minimum(level + tilt, _FAR))
    by_shape = value * tilt
    return np.array([value, by_shape, value, by_shape * (1 + tilt), by_shape, value])


def _density_terms(x: Array, shape: Array, level: Array) -> Array:
    terms, tilt = _survival_terms(x, shape, level), shape * x
    terms[0] += np.log(shape) + level + tilt
    terms[1] += 1 + tilt
    terms[2] += 1
    terms[3] += tilt
    return terms


def _interval_terms(start: Array, end: Array, shape: Array, level: Array) -> Array:
    terms = np.nan_to_num(_survival_terms(start, shape, level))
    drop = terms - _survival_terms(end, shape, level)
    drop[0] = np.maximum(drop[0], 1e-150)
    odds = 1 / np.expm1(drop[0])
    terms[0] += np.log(-np.expm1(-drop[0]))
    terms[1:] += odds * drop[1:]
    terms[3:] -= (odds * drop[[1, 1, 2]]) * ((1 + odds) * drop[[1, 2, 2]])
    return terms


class Populations:
    """The observations of a batch, side by side: exact failures, intervals, survivors and entries."""

    @quiet()
    def __init__(self, batch: Batch) -> None:
        self.batch, self.centre = batch, batch.mean_log_failure
        upper = batch.time if batch.upper is None else batch.upper
        inside = np.where(upper > batch.time, batch.failures, 0.0)
        kinds: list[tuple[Any, Array, list[Array]]] = [
            (_density_terms, batch.failures - inside, [batch.time]),
            (_interval_terms, inside, [batch.time, upper]),
            (_survival_terms, batch.survivors * (batch.time > 0), [batch.time]),
        ]
        if batch.entry is not None:
            kinds.append(
                (
                    _survival_terms,
                    -batch.weight * (batch.entry > 0),
                    [np.broadcast_to(batch.entry, upper.shape)],
                )
            )
        self.kinds, weights = [], []
        for terms, weight, times in kinds:
            used, weight = weight.any(axis=0), np.broadcast_to(weight, upper.shape)
            logs = [
                np.where(weight != 0, np.log(time) - self.centre[:, None], at)[:, used]
                for at, time in enumerate(times)
            ]
            self.kinds += [(terms, logs)] * bool(used.any())
            weights.append(weight[:, used])
        self.weight = np.hstack(weights)
        self.is_failure = np.arange(self.weight.shape[1]) < weights[0].shape[1] + weights[1].shape[1]

    def _terms(self, point: Array, rows: Any) -> Array:
        shape, level = np.exp(point[:, :1]), point[:, 1:]
        return np.concatenate(
            [terms(*(take_rows(x, rows) for x in logs), shape, level) for terms, logs in self.kinds], axis=2
        )

    def _mixed(
        self, share: Array, lives: Sequence[Array], rows: Any
    ) -> tuple[list[Array], Array, list[Array]]:
        """Each population's terms, each observation's log probability, and each one's ratio to that."""
        terms = [self._terms(life, rows) for life in lives]
        first = terms[0][0]
        second = terms[1][0] if len(lives) > 1 else np.where(self.is_failure, -np.inf, 0.0)
        total = np.logaddexp(np.log(share) + first, np.log1p(-share) + second)
        return terms, total, [np.exp(np.minimum(own - total, _FAR)) for own in (first, second)]

    @quiet()
    def failures_of_first(self, share: Array, lives: Sequence[Array], rows: Any) -> Array:
        """The expected number of the failures that belong to the first population."""
        ratio = self._mixed(share[:, None], lives, rows)[2][0]
        return share * row_dot(ratio * self.is_failure, take_rows(self.weight, rows))

    @quiet()
    def derivatives(self, share: Array, lives: Sequence[Array], rows: Any) -> Derivatives:
        """In the share, then in the log shape and level of each life."""
        sample = np.arange(len(share)) % len(self.weight) if isinstance(rows, slice) else rows
        parts = [
            self._block(share[part, None], [life[part] for life in lives], sample[part])
            for part in chunks(len(share), 8 * self.weight.shape[1])
        ]
        value, gradient, hessian = (np.concatenate(values) for values in zip(*parts, strict=True))
        return value, gradient, hessian

    def _block(self, share: Array, lives: Sequence[Array], rows: Array) -> Derivatives:
        (terms, total, ratios), weight = self._mixed(share, lives, rows), take_rows(self.weight, rows)
        slopes, hessian = [ratios[0] - ratios[1]], np.zeros((len(share), *(1 + 2 * len(lives),) * 2))
        for number, (own, ratio, part) in enumerate(zip(terms, ratios, (share, 1 - share), strict=False)):
            place, belongs = slice(1 + 2 * number, 3 + 2 * number), part * ratio
            slopes += [belongs * own[1], belongs * own[2]]
            hessian[:, 0, place] = hessian[:, place, 0] = (-1) ** number * row_dot(own[1:3], weight * ratio).T
            hessian[:, place, place] = symmetric(
                *row_dot(own[3:] + own[[1, 1, 2]] * own[[1, 2, 2]], weight * belongs)
            )
        stacked = np.stack(slopes, axis=1)
        weighted = stacked * weight[:, None]
        return row_dot(weight, total), weighted.sum(axis=2), hessian - weighted @ stacked.transpose(0, 2, 1)


def in_coordinate(derivatives: Derivatives, slope: Array, bend: Array) -> Derivatives:
    """Chain from the share to a first coordinate, in which the share has this slope and bend."""
    value, gradient, hessian = derivatives
    hessian[:, 0] *= slope[:, None]
    hessian[:, :, 0] *= slope[:, None]
    hessian[:, 0, 0] += gradient[:, 0] * bend
    gradient[:, 0] *= slope
    return value, gradient, hessian


@quiet()
def rough_life(populations: Populations, failures: Array, survivors: Array | float) -> Array:
    """The log shape and level of a Weibull fitted to part of each sample, to start a search from."""
    batch = populations.batch
    part = Batch.from_columns(batch.typical_time, failures, survivors + np.zeros_like(failures))
    fit = weibull_mle(part)
    shape = np.where(fit.ok, np.minimum(fit.curves.shape, 1e6), 2.0)
    return np.column_stack([np.log(shape), shape * (populations.centre - _log_scale_at(part, shape))])


def _log_scale_at(batch: Batch, shape: Array) -> Array:
    """The log of the best scale at each row's shape."""
    total = row_dot(batch.weight, (batch.time / batch.time[:, -1:]) ** shape[:, None])
    return np.log(batch.time[:, -1]) + np.log(total / batch.n_failures) / shape
