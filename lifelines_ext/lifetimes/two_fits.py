"""One fit against another, independent one.

Each fit's weighted draws give the distribution of its own figure. Every draw of one is set against every draw
of the other. A lower limit sets the second fit's shorter lives against the first's longer ones, and an upper
limit the reverse: the melded limits of Fay, Proschan and Brittain (2015).
"""

from __future__ import annotations

from collections.abc import Callable, Sequence

import numpy as np
from scipy import special

from lifelines_ext._types import Array
from lifelines_ext.core.curves import Curves
from lifelines_ext.core.fit import Fit
from lifelines_ext.core.limits.base import Draws, Quantity, weighted_quantiles
from lifelines_ext.core.quiet import quiet

# A distribution is kept as its quantiles at these normal scores.
_SCORES = np.linspace(-4, 4, 101)
_PAIR_WEIGHTS = special.softmax(-np.add.outer(_SCORES**2, _SCORES**2).ravel() / 2)
# For the chance to outlast: the draws kept of each fit, and the ages at which curves are compared.
_DRAWS, _AGES = 600, 224
_MOST_DROPS = 5000
_HAZARDS = np.append(np.geomspace(1e-12, 5e-3, 14), np.geomspace(0.01, 30, 50))


def _quantiles(parts: Sequence[Draws], quantity: Quantity, points: Array) -> Array:
    """Of the quantity at each point, as (points, scores)."""
    weight = np.concatenate([part.weight for part in parts])
    quantiles = np.empty((len(points), len(_SCORES)))
    for at in range(len(points)):
        values = np.concatenate([quantity(part.curves, points[[at]])[:, 0] for part in parts])
        quantiles[at] = weighted_quantiles(values, weight, special.ndtr(_SCORES))
    return quantiles


def _on_each_side(fit: Fit, summary: Callable[[Sequence[Draws]], Array]) -> tuple[Array, Array]:
    shorter, longer = fit.limits.sides
    of_shorter = summary(shorter)
    return of_shorter, of_shorter if longer is shorter else summary(longer)


@quiet()
def _melded(
    first: Fit, second: Fit, quantity: Quantity, points: Array, against: np.ufunc, tail: float
) -> Array:
    """`against`(second's, first's) of a quantity that grows with life, and its limits, as three rows."""
    (short_1, long_1), (short_2, long_2) = (
        _on_each_side(fit, lambda parts: _quantiles(parts, quantity, points)) for fit in (first, second)
    )

    def limit(own: Array, other: Array, share: float, if_undefined: float) -> Array:
        pairs = against.outer(own, other).ravel()
        return weighted_quantiles(
            np.where(np.isnan(pairs), if_undefined, pairs), _PAIR_WEIGHTS, np.array(share)
        )

    estimate = against(quantity(second.curves, points), quantity(first.curves, points))[0]
    lower = [limit(own, other, tail, 0.0) for own, other in zip(short_2, long_1, strict=True)]
    upper = [limit(own, other, 1 - tail, np.inf) for own, other in zip(long_2, short_1, strict=True)]
    return np.array([estimate, np.fmin(lower, estimate), np.fmax(upper, estimate)])


def life_ratios(first: Fit, second: Fit, percents: Array, tail: float) -> Array:
    """The second's B-lives over the first's. Where both are infinite, the estimate is NaN."""
    return _melded(
        first, second, lambda curves, at: curves.percentile(at), 1 - percents / 100, np.divide, tail
    )


def reliability_differences(first: Fit, second: Fit, times: Array, tail: float) -> Array:
    """The second's R(t) less the first's."""
    return _melded(first, second, lambda curves, at: curves.survival(at), times, np.subtract, tail)


def restricted_mean_difference(first: Fit, second: Fit, horizons: Array, tail: float) -> Array:
    """The second's restricted mean less the first's, and its limits, as three rows.

    The distances to each fit's own limits add in squares, as in Newcombe's limits for two proportions.
    Melding would add up both fits' allowances for a small sample, and be wider than it need be.
    """
    (mean_1, lower_1, upper_1), (mean_2, lower_2, upper_2) = (
        fit.restricted_means(horizons, tail) for fit in (first, second)
    )
    estimate = mean_2 - mean_1
    below = np.hypot(mean_2 - lower_2, upper_1 - mean_1)
    above = np.hypot(upper_2 - mean_2, mean_1 - lower_1)
    return np.array([estimate, estimate - below, estimate + above])


def _equally_likely(parts: Sequence[Draws], count: int) -> list[Curves]:
    """So many of the draws, by systematic resampling."""
    running = np.concatenate([part.weight for part in parts]).cumsum()
    chosen = np.searchsorted(running[:-1], (np.arange(count) + 0.5) / count * running[-1])
    starts = np.cumsum([0, *(len(part.weight) for part in parts)])
    rows = [
        chosen[(chosen >= start) & (chosen < end)] - start
        for start, end in zip(starts, starts[1:], strict=False)
    ]
    return [part.curves.take(own) for part, own in zip(parts, rows, strict=True) if len(own)]


def _common_ages(fits: Sequence[Fit]) -> Array:
    """Ages that lie closest where the fits' draws put their failures."""
    some = [curves for fit in fits for side in fit.limits.sides for curves in _equally_likely(side, 8)]
    lives = np.concatenate(
        [*(curves.life(_HAZARDS).ravel() for curves in some), *(fit.batch.time[0, -1:] for fit in fits)]
    )
    return np.unique(np.quantile(lives[np.isfinite(lives)], np.linspace(0, 1, _AGES), method="nearest"))


def _finer(ages: Array, fits: Sequence[Fit]) -> Array:
    """Eight times as many, and both sides of each age at which a step curve could drop."""
    between = np.interp(np.arange(0, len(ages), 1 / 8), np.arange(len(ages)), ages)
    drops = np.concatenate([fit.curves.drops() for fit in fits])
    drops = drops[:: len(drops) // _MOST_DROPS + 1]
    return np.unique(np.concatenate([between, drops, np.nextafter(drops, 0)]))


def _chance_to_outlast(first: Array, second: Array) -> Array:
    """The integral of R2 dF1 by the trapezoid rule, for every pair of rows. So a tie counts half.

    Each argument holds curves at the same ages, as (curves, ages).
    """
    first, second = (np.pad(each, ((0, 0), (1, 1)), constant_values=(1, 0)) for each in (first, second))
    return -np.diff(first) @ (second[:, :-1] + second[:, 1:]).T / 2


@quiet()
def outlasts(first: Fit, second: Fit, tail: float) -> tuple[Array, float]:
    """The chance that a unit of the second outlives one of the first, with its limits, as three rows.

    The other value is the chance that both units outlast a step curve's data, or never fail.
    """
    fits = first, second
    ages = _common_ages(fits)

    def curves_of(parts: Sequence[Draws]) -> Array:
        return np.vstack([curves.survival(ages) for curves in _equally_likely(parts, _DRAWS)])

    (short_1, long_1), (short_2, long_2) = (_on_each_side(fit, curves_of) for fit in fits)
    least = _chance_to_outlast(long_1, short_2)
    most = least if short_1 is long_1 and short_2 is long_2 else _chance_to_outlast(short_1, long_2)
    lower, upper = np.quantile(least, tail), np.quantile(most, 1 - tail)

    # A predictive curve is slow to evaluate. It is the mean of its draws, unless they lean to one side.
    if most is least and all(fit.curves.is_predictive for fit in fits):
        estimate = least.mean()
    else:
        fine = _finer(ages, fits)
        estimate = _chance_to_outlast(first.curves.survival(fine), second.curves.survival(fine)).item()
    known_until = min(fit.batch.time[0, -1] if len(fit.curves.drops()) else np.inf for fit in fits)
    undecided = np.prod([fit.curves.survival(np.array([known_until])) for fit in fits])
    estimate = estimate if undecided < 1 else np.nan
    rows = np.array([[estimate], [np.fmin(lower, estimate)], [np.fmax(upper, estimate)]])
    return np.clip(rows, 0, 1), float(undecided)
