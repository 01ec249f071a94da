"""Arithmetic without NumPy's warnings."""

from __future__ import annotations

import numpy as np


def quiet() -> np.errstate:
    """For code in which log(0), overflow and NaN are results: a limit, or a row to be flagged."""
    return np.errstate(all="ignore")
