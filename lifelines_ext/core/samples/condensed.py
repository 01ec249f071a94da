"""A small stand-in for a very large sample, for work that evaluates its likelihood many times."""

import numpy as np

from lifelines_ext._types import Array
from lifelines_ext.core.samples.batch import Batch, kept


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


def condense(sample: Batch, bins: int = 512) -> Batch:
    """Return a few columns a bin with nearly the likelihood of one large sample; others as they are.

    Late entries become survivors of negative weight, so the result is fit for likelihoods only.
    """
    if len(sample) > 1 or sample.time.shape[1] <= 8 * bins or sample.upper is not None:
        return sample
    return _condensed(sample, bins)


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
