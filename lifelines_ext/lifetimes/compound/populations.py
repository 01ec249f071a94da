"""The likelihood of units from two populations, of which the first has a Weibull life.

The second has another, or never fails. With s the first one's share, an observation has the probability
p = s p1 + (1 - s) p2. Write l_k = log p_k, and w_k = s_k p_k / p for the chance that the observation belongs
to population k. In the share, and in the parameters of population k:

    d log p / ds = (p1 - p2) / p                 d log p / d(k) = w_k l_k'
    p_ss / p = 0                                 p_kk / p = w_k (l_k'' + l_k' l_k'^T)
    p_sk / p = +-(p_k / p) l_k'                  p_12 / p = 0

The Hessian of log p is the matrix of these second derivatives, less the gradient times its transpose.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from lifelines_ext._types import Array
from lifelines_ext.core.quiet import quiet
from lifelines_ext.core.samples.batch import Batch, chunks, row_dot, take_rows
from lifelines_ext.core.solvers.newton import Derivatives, symmetric
from lifelines_ext.lifetimes.weibull.estimators.mle import weibull_mle

# Beyond this log cumulative hazard a population's probability is nothing, and its square would overflow.
_FAR = 100.0


class Terms(NamedTuple):
    """A Weibull's log probability of each observation, with its derivatives in log shape and in level.

    Each is (samples, observations).
    """

    value: Array
    by_shape: Array
    by_level: Array
    shape_twice: Array
    both: Array
    level_twice: Array


def _survival_terms(x: Array, shape: Array, level: Array) -> Terms:
    """log R = -exp(level + shape x), at the log times x."""
    shape_x = shape * x
    value = -np.exp(np.minimum(level + shape_x, _FAR))
    by_shape = value * shape_x
    return Terms(value, by_shape, value, by_shape * (1 + shape_x), by_shape, value)


def _density_terms(x: Array, shape: Array, level: Array) -> Terms:
    """log f = log R + log shape + level + shape x, apart from a constant."""
    survival, shape_x = _survival_terms(x, shape, level), shape * x
    return survival._replace(
        value=survival.value + (np.log(shape) + level + shape_x),
        by_shape=survival.by_shape + (1 + shape_x),
        by_level=survival.by_level + 1,
        shape_twice=survival.shape_twice + shape_x,
    )


def _interval_terms(start: Array, end: Array, shape: Array, level: Array) -> Terms:
    """log R(start) + log(1 - exp(-D)), with D = log R(start) - log R(end).

    The second term has the derivative o = 1 / (exp(D) - 1) in D, and the second derivative -o (1 + o).
    """
    at_start = Terms(*np.nan_to_num(_survival_terms(start, shape, level)))  # a start of 0 adds nothing
    fall = Terms(*np.subtract(at_start, _survival_terms(end, shape, level)))
    size = np.maximum(fall.value, 1e-150)
    odds = 1 / np.expm1(size)
    return Terms(
        at_start.value + np.log(-np.expm1(-size)),
        at_start.by_shape + odds * fall.by_shape,
        at_start.by_level + odds * fall.by_level,
        at_start.shape_twice
        + odds * fall.shape_twice
        - (odds * fall.by_shape) * ((1 + odds) * fall.by_shape),
        at_start.both + odds * fall.both - (odds * fall.by_shape) * ((1 + odds) * fall.by_level),
        at_start.level_twice
        + odds * fall.level_twice
        - (odds * fall.by_level) * ((1 + odds) * fall.by_level),
    )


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
            if used.any():
                self.kinds.append((terms, logs))
            weights.append(weight[:, used])
        self.weight = np.hstack(weights)
        self.is_failure = np.arange(self.weight.shape[1]) < weights[0].shape[1] + weights[1].shape[1]

    def _terms(self, life: Array, rows: Any) -> Terms:
        """Of all the observations, for a Weibull given as (samples, 2): log shape and level."""
        shape, level = np.exp(life[:, :1]), life[:, 1:]
        parts = [terms(*(take_rows(x, rows) for x in logs), shape, level) for terms, logs in self.kinds]
        return Terms(*(parts[0] if len(parts) == 1 else map(np.hstack, zip(*parts, strict=True))))

    def _mixed(
        self, share: Array, lives: Sequence[Array], rows: Any
    ) -> tuple[list[Terms], Array, list[Array]]:
        """Each population's terms, each observation's log p, and the ratios p1 / p and p2 / p."""
        terms = [self._terms(life, rows) for life in lives]
        first = terms[0].value
        second = terms[1].value if len(lives) > 1 else np.where(self.is_failure, -np.inf, 0.0)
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
        """The formulas at the top of this file, summed over the observations."""
        terms, log_probability, ratios = self._mixed(share, lives, rows)
        weight = take_rows(self.weight, rows)
        size = 1 + 2 * len(lives)
        scores = [ratios[0] - ratios[1]]
        second_derivatives = np.zeros((len(share), size, size))
        for k, own in enumerate(terms):
            own_share, sign = (share, 1) if k == 0 else (1 - share, -1)
            membership = own_share * ratios[k]
            scores += [membership * own.by_shape, membership * own.by_level]

            place = slice(1 + 2 * k, 3 + 2 * k)
            with_share = sign * row_dot(np.array([own.by_shape, own.by_level]), weight * ratios[k]).T
            second_derivatives[:, 0, place] = second_derivatives[:, place, 0] = with_share
            within = [
                own.shape_twice + own.by_shape * own.by_shape,
                own.both + own.by_shape * own.by_level,
                own.level_twice + own.by_level * own.by_level,
            ]
            second_derivatives[:, place, place] = symmetric(*row_dot(np.array(within), weight * membership))

        score = np.stack(scores, axis=1)  # (samples, coordinates, observations)
        weighted_score = score * weight[:, None]
        hessian = second_derivatives - weighted_score @ score.transpose(0, 2, 1)
        return row_dot(weight, log_probability), weighted_score.sum(axis=2), hessian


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


def is_spike(failures: Array, shape: Array, single_shape: Array) -> Array:
    """Whether one of two Weibulls has merely closed in on the `failures` that it accounts for.

    It has if they are fewer than three, or if with k of them it has over k^2 times the shape of one Weibull
    through all the data. The rule is ours.
    """
    return ~((failures >= 3 - 1e-6) & (shape <= failures**2 * single_shape))
