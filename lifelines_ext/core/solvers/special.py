"""Pieces of mathematics that SciPy lacks, or computes anew each time."""

from __future__ import annotations

import functools

import numpy as np
from scipy import special

from lifelines_ext._types import Array

legendre_rule = functools.lru_cache(maxsize=16)(special.roots_legendre)


def stirling_error(inverse: Array) -> Array:
    """log Gamma(x) less Stirling's formula, from 1 / x."""
    x, square = 1 / np.maximum(inverse, 0.02), inverse * inverse
    direct = special.gammaln(x) - (x - 0.5) * np.log(x) + x - np.log(2 * np.pi) / 2
    return np.where(inverse < 0.02, inverse * (1 / 12 - square * (1 / 360 - square / 1260)), direct)
