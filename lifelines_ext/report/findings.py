"""What a comparison found, as plain values."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from lifelines_ext.models.counts import POISSON_TREND

KAPLAN_MEIER = "Kaplan-Meier"
LEVEL = 0.05
# Beyond this many failures (or periods of counts), no estimator improves on maximum likelihood.
LARGE = 400
# Beyond this size a test rejects for gaps too small to matter, and the gap itself is judged.
MOST_TESTED = 5000


@dataclass(eq=False)
class Entry:
    """One row of the comparison. `fitter` is None if it could not be fitted, and `model` if it is not
    ours."""

    name: Any
    model: Any
    fitter: Any = None
    fit: Any = None
    notes: list[str] = field(default_factory=list)
    aicc: float = np.nan
    p_value: float = np.nan
    distance: float = np.nan
    imse: float = np.nan
    imse_se: float = np.nan

    @property
    def family(self) -> Any:
        return self.model and self.model.family

    @property
    def is_eligible(self) -> bool:
        """Whether it estimates the same thing as its family's MLE, and gets there with enough data."""
        return bool(self.fit and self.family and self.fit.is_consistent and self.family is not POISSON_TREND)

    @property
    def parameters(self) -> str:
        words = {parameter.name: parameter.word for parameter in getattr(self.model, "parameters", ())}
        values = getattr(self.fitter, "params_", {})
        return ", ".join(f"{words.get(name, name.rstrip('_'))} {value:.4g}" for name, value in values.items())


@dataclass(eq=False)
class Candidate:
    """A family's maximum-likelihood fit, and whether it suits the data."""

    mle: Entry
    fits: bool
    p_value: float


@dataclass(repr=False, eq=False)
class Findings:
    """The fields of `Comparison`, which describes them."""

    summary: pd.DataFrame
    fitters: dict[Any, Any]
    recommended_name: Any
    reason: str
    cautions: list[str]
    shortcuts: list[str]
    reliability: pd.DataFrame
    b_lives: pd.DataFrame
    description: str
    mission: float | None
    random_state: int

    @property
    def recommended(self) -> Any:
        """The fitted object to use."""
        return self.fitters[self.recommended_name]
