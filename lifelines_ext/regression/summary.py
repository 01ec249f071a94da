"""The table of a regression's coefficients."""

from __future__ import annotations

from typing import Any

import numpy as np
import pandas as pd
from scipy import special

from lifelines_ext._types import Array
from lifelines_ext.core.quiet import quiet


@quiet()
def coefficient_table(
    coef: pd.Series, error: Any, limits: Array, alpha: float, freedom: Array | float
) -> pd.DataFrame:
    """lifelines' columns.

    The p-values are from Student's t, or from the normal where `freedom` is infinite.
    """
    (lower, upper), level, z = limits.T, f"{100 * (1 - alpha):g}%", coef / error
    log_tail = np.where(
        np.isfinite(freedom), np.log(special.stdtr(freedom, -np.abs(z))), special.log_ndtr(-np.abs(z))
    )
    log_p = np.log(2) + log_tail
    table = {"coef": coef, "exp(coef)": np.exp(coef), "se(coef)": error}
    table |= {f"coef lower {level}": lower, f"coef upper {level}": upper}
    table |= {f"exp(coef) lower {level}": np.exp(lower), f"exp(coef) upper {level}": np.exp(upper)}
    return pd.DataFrame(table | {"cmp to": 0.0, "z": z, "p": np.exp(log_p), "-log2(p)": -log_p / np.log(2)})
