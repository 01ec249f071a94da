"""Pack groups of unequal size into batches, with little padding."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

import numpy as np

from lifelines_ext._types import Array
from lifelines_ext.core.samples.batch import Batch, chunks
from lifelines_ext.core.samples.lifetimes import Lifetimes

# A batch holds groups whose sizes lie within this factor of one another.
_SIZE_RATIO = 1.5
# From this size a group is a batch by itself, with its ties pooled.
_ALONE = 2000


class Groups:
    """A sample's informative rows, sorted by group and otherwise in the user's order."""

    def __init__(self, sample: Lifetimes, group: Array, count: int) -> None:
        at_zero = sample.observed & (sample.time == 0) & (sample.case_weights > 0)
        kept = np.flatnonzero(sample.informative(np.bincount(group, at_zero, count)[group] > 0))
        # In a narrow type, NumPy sorts by radix.
        kept = kept[np.argsort(group[kept].astype(np.min_scalar_type(count)), kind="stable")]
        self.sample, self.group, self.count = sample.take(kept), group[kept], count
        self.sizes = np.bincount(self.group, minlength=count)
        self.starts = self.sizes.cumsum() - self.sizes

    def total(self, values: Array) -> Array:
        """The weighted sum over each group."""
        return np.bincount(self.group, self.sample.case_weights * values, self.count)

    def one(self, group: int) -> Lifetimes:
        return self.sample.take(slice(self.starts[group], self.starts[group] + self.sizes[group]))

    def batches(self) -> Iterator[tuple[Array, Any]]:
        """Yield group numbers with their batch. Groups without a row are left out."""
        if self.sample.upper is not None:
            yield from self._stacked()
            return
        # Some methods give each unit of a weighted row its own cell, so weight counts towards size.
        spread = self.total(self.sample.is_spread_out)
        cells = np.where(self.sizes > 0, np.maximum(self.sizes, spread), 0)
        for group in np.flatnonzero(cells >= _ALONE):
            yield np.array([group]), self.one(int(group)).to_batch()
        shared = np.flatnonzero((cells > 0) & (cells < _ALONE))
        tier = (np.log(cells[shared]) / np.log(_SIZE_RATIO)).astype(int)
        for level in np.unique(tier):
            members = shared[tier == level]
            for part in chunks(len(members), int(cells[members].max())):
                yield members[part], self._padded(members[part])

    def _stacked(self) -> Iterator[tuple[Array, Batch]]:
        """Groups with intervals go apart from those without, which some methods treat otherwise."""
        alike: dict[tuple[int, bool], dict[int, Batch]] = {}
        for group in np.flatnonzero(self.sizes).tolist():
            sample = self.one(group).to_batch()
            alike.setdefault((sample.time.size.bit_length(), sample.upper is None), {})[group] = sample
        for (bits, _), samples in alike.items():
            for part in chunks(len(samples), 1 << bits):
                yield np.array(list(samples)[part]), Batch.stacked(list(samples.values())[part])

    def _padded(self, members: Array) -> Any:
        sizes = self.sizes[members, None]
        place = np.arange(sizes.max())
        rows = self.starts[members, None] + np.minimum(place, sizes - 1)
        return self.sample.padded_batch(rows, place < sizes)
