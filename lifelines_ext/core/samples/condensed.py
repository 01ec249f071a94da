"""A small stand-in for a very large sample, for work that evaluates its likelihood many times."""

import numpy as np

from lifelines_ext._types import Array
from lifelines_ext.core.samples.batch import Batch, kept

# Intervals share a cell only if the logs of their widths, in log time, differ by less than this.
_WIDTH_BIN = 0.35


def _two_points_a_bin(time: Array, weight: Array, bins: int) -> tuple[Array, Array]:
    """Replace each narrow bin of log time by two points with its weight, mean and variance."""
    present = (weight > 0) & (time > 0)
    time, weight = time[present], weight[present]
    if len(time) <= 4 * bins:
        return time, weight
    x = np.log(time / time[-1])
    by_width = np.searchsorted(x, np.linspace(x[0], 0, bins, endpoint=False))
    # The earliest times keep bins of their own: a threshold, or an early population, rests on them.
    by_rank = np.append(
        np.linspace(0, len(x), bins, endpoint=False), np.geomspace(1, len(x) / bins, bins // 4)
    )
    starts = np.union1d(by_width, by_rank.astype(int))
    total = np.add.reduceat(weight, starts)
    mean = np.add.reduceat(weight * x, starts) / total
    x -= np.repeat(mean, np.diff(starts, append=len(x)))
    spread = np.sqrt(np.add.reduceat(weight * x * x, starts) / total)
    return time[-1] * np.exp(np.append(mean - spread, mean + spread)), np.tile(total / 2, 2)


def _bins_of(x: Array, bins: int) -> Array:
    """Number the values by bins that are narrow, hold few of them, and hold fewer still of the least."""
    ranks = np.append(np.linspace(0, len(x), bins, endpoint=False), np.geomspace(1, len(x) / bins, bins // 4))
    by_width = np.linspace(x.min(), x.max(), bins, endpoint=False)
    return np.searchsorted(np.union1d(by_width, np.sort(x)[ranks.astype(int)]), x, side="right")


def _four_intervals_a_cell(
    lower: Array, upper: Array, weight: Array, bins: int
) -> tuple[Array, Array, Array]:
    """Replace each cell of like intervals by four with its weight, means and covariance.

    An interval is placed by x, the log of its upper end, and y, the log of its width in log time.
    """
    if len(lower) <= 16 * bins:
        return lower, upper, weight
    x, y = np.log(upper / upper.max()), np.log(np.log1p((upper - lower) / lower))
    rows = np.floor((y - y.min()) / _WIDTH_BIN).astype(int)
    cell = np.unique(_bins_of(x, bins) * (rows.max() + 1) + rows, return_inverse=True)[1]
    total = np.bincount(cell, weight)
    if 4 * len(total) >= len(lower):
        return lower, upper, weight

    def mean(values: Array) -> Array:
        return np.bincount(cell, weight * values) / total

    x_mean, y_mean = mean(x), mean(y)
    dx, dy = x - x_mean[cell], y - y_mean[cell]
    x_spread = np.sqrt(mean(dx * dx))
    y_with_x = mean(dx * dy) / np.where(x_spread > 0, x_spread, np.inf)
    y_alone = np.sqrt(np.maximum(mean(dy * dy) - y_with_x**2, 0.0))
    first, second = np.array([[-1, -1, 1, 1], [-1, 1, -1, 1]])[..., None]
    ends = upper.max() * np.exp(x_mean + first * x_spread).ravel()
    log_widths = np.exp(y_mean + first * y_with_x + second * y_alone).ravel()
    return ends * np.exp(-log_widths), ends, np.tile(total / 4, 4)


@kept
def _condensed_inspections(sample: Batch, bins: int) -> Batch:
    assert sample.upper is not None
    lower, upper, failures = sample.time[0], sample.upper[0], sample.failures[0]
    is_exact = upper == lower
    is_inside, is_first = (failures > 0) & ~is_exact & (lower > 0), ~is_exact & (lower == 0)

    exact, exact_weight = _two_points_a_bin(lower, failures * is_exact, bins)
    first, first_weight = condensed_ages(upper[is_first], failures[is_first], bins)
    starts, ends, weight = _four_intervals_a_cell(
        lower[is_inside], upper[is_inside], failures[is_inside], bins
    )
    seen, survivors = _two_points_a_bin(lower, sample.survivors[0], bins)
    # Each kind of column as (time, failures, survivors, upper).
    kinds: list[tuple[Array | float, ...]] = [
        (exact, exact_weight, 0.0, exact),
        (0.0, first_weight[1:], 0.0, first[1:]),
        (starts, weight, 0.0, ends),
        (seen, 0.0, survivors, seen),
    ]
    columns = np.hstack([np.broadcast_arrays(*kind) for kind in kinds])
    time, failed, survived, found = columns.take(np.argsort(columns[0], kind="stable"), axis=1)[:, None]
    return Batch(time, failed, survived, upper=found)


def condense(sample: Batch, bins: int = 512) -> Batch:
    """Return a few columns a bin with nearly the likelihood of one large sample; others as they are.

    Late entries become survivors of negative weight, so the result is fit for likelihoods only.
    """
    if len(sample) > 1 or sample.time.shape[1] <= 8 * bins:
        return sample
    if sample.upper is None:
        return _condensed(sample, bins)
    # Intervals need more columns a bin, so only a larger sample gains.
    is_worth_it = sample.entry is None and sample.time.shape[1] > 40 * bins
    return _condensed_inspections(sample, bins) if is_worth_it else sample


@kept
def _condensed(sample: Batch, bins: int) -> Batch:
    parts = [
        _two_points_a_bin(sample.time[0], weight[0], bins) for weight in (sample.failures, sample.survivors)
    ]
    if sample.entry is not None:
        order = np.argsort(sample.entry[0])
        entry, entering = _two_points_a_bin(sample.entry[0, order], sample.weight[0, order], bins)
        parts.append((entry, -entering))
    time, weight = (np.concatenate(column) for column in zip(*parts, strict=True))
    failed, order = np.arange(len(time)) < len(parts[0][0]), np.argsort(time)
    return Batch(time[None, order], (weight * failed)[None, order], (weight * ~failed)[None, order])


def condensed_ages(ages: Array, counts: Array, bins: int) -> tuple[Array, Array]:
    """A stand-in for the ages of many units, for sums of a smooth function of age."""
    distinct, slot = np.unique(ages, return_inverse=True)
    some, weight = _two_points_a_bin(distinct, np.bincount(slot, counts, len(distinct)), bins)
    return np.append(0.0, some), np.append(counts[ages == 0].sum(), weight)
