"""Means over simulated samples."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np

from lifelines_ext._types import Array
from lifelines_ext.core.quiet import quiet


@dataclass
class Average:
    """A mean over replications, with its Monte Carlo standard error. NaNs are left out."""

    count: Any
    total: Any
    squares: Any  # about the mean

    @classmethod
    @quiet()
    def of(cls, values: Array) -> Average:
        total = values.sum(axis=0)
        if not np.isnan(total).any():
            centred = values - total / len(values)
            squares = np.einsum("i...,i...->...", centred, centred)
            return cls(np.full(values.shape[1:], len(values)), total, squares)
        count, total = (~np.isnan(values)).sum(axis=0), np.nansum(values, axis=0)
        return cls(count, total, np.nansum((values - total / count) ** 2, axis=0))

    @quiet()
    def __add__(self, other: Average) -> Average:
        count, both = self.count + other.count, (self.count > 0) & (other.count > 0)
        gap = np.divide(self.total, self.count) - np.divide(other.total, other.count)
        between = np.where(both, gap**2 * self.count * (other.count / count), 0.0)
        return Average(count, self.total + other.total, self.squares + other.squares + between)

    @property
    @quiet()
    def mean(self) -> Any:
        return np.divide(self.total, self.count)

    @property
    @quiet()
    def error(self) -> Any:
        return np.where(self.count > 1, np.sqrt(self.squares / (self.count - 1) / self.count), np.nan)[()]
