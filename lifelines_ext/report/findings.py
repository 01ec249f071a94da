"""What a comparison found, as plain values."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from lifelines_ext.report.mean_life import mean_life_of

KAPLAN_MEIER = "Kaplan-Meier"
# A fit test casts doubt below the first p-value, and can rule a family out below the second.
LEVEL = 0.05
DECISIVE = 0.01
# Beyond this many failures (or periods of counts), no estimator improves on maximum likelihood.
LARGE = 400
# Beyond this size a test rejects for gaps too small to matter, and the gap itself is judged.
MOST_TESTED = 5000


@dataclass(eq=False)
class Entry:
    """One row of the comparison. `fitter` is None if it was not fitted, and `model` if it is not ours."""

    name: Any
    model: Any
    fitter: Any = None
    fit: Any = None
    notes: list[str] = field(default_factory=list)
    aicc: float = np.nan
    support: float = np.nan
    p_value: float = np.nan
    distance: float = np.nan
    imse: float = np.nan
    imse_se: float = np.nan
    answers_another_question: bool = False

    @property
    def family(self) -> Any:
        return self.model and self.model.family

    @property
    def is_eligible(self) -> bool:
        """Whether it estimates the same thing as its family's MLE, and gets there with enough data."""
        return bool(self.fit and self.family and self.fit.is_consistent and not self.answers_another_question)

    @property
    def parameters(self) -> str:
        words = {parameter.name: parameter.word for parameter in getattr(self.model, "parameters", ())}
        values = getattr(self.fitter, "params_", {})
        return ", ".join(f"{words.get(name, name.rstrip('_'))} {value:.4g}" for name, value in values.items())


@dataclass(eq=False)
class Verdict:
    """Why a family was chosen, or none.

    Attributes
    ----------
    mle
        The chosen family's maximum-likelihood fit, or None.
    fits
        False if it failed its test, and stands only because Kaplan-Meier cannot.
    ground : {"only", "usual", "supported", "constant", "assumed", "bend", "given", "no shape"}
        It had no rival; it is the Weibull, and no rival is clearly better; it is clearly the best supported;
        the rate is shown to be about constant; too few failed to tell; only a more flexible model fits;
        the user gave its shape; or there is none, as the data cannot show a shape.
    judged
        Whether any family could be fitted and judged.
    trend : {"rises", "falls", "bathtub", "hump", "waves", "constant", "unknown", "depends on rounding"}
        What the data show of the failure rate.
    coarse_step
        The step of the ages, if they are rounded so coarsely that it matters how.
    """

    mle: Entry | None
    fits: bool = True
    ground: str = "only"
    judged: bool = True
    trend: str = "unknown"
    ends_in_steep_wear: bool = False
    coarse_step: float | None = None


@dataclass(repr=False, eq=False, kw_only=True)
class Demands:
    """Fields that the answers on lives, stresses, covariates and wear all have."""

    bound: str | None = None
    requirement: pd.Series | None = None
    has_own_times: bool = False
    has_own_percents: bool = False


@dataclass(repr=False, eq=False)
class Findings(Demands):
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
    average: Any = None
    failure_rate: str = ""
    modes: Any = None
    spares: Any = None
    forecast: Any = None
    replacement: Any = None
    costs: tuple[float, float] | None = None
    saving_limits: tuple[float, float] | None = None
    time_unit: str | None = None
    shape: tuple[float, float] | None = None
    data_alone: Any = None
    objection: str = ""
    weibull_shape: tuple[float, float, float] | None = None
    terms: str = "reliability"
    within_cover: Any = None
    forecast_by_period: Any = None

    @property
    def recommended(self) -> Any:
        """The fitted object to use."""
        return self.fitters[self.recommended_name]

    @property
    def reference_name(self) -> Any:
        """The curve that assumes no model: Kaplan-Meier's or, for inspection data, Turnbull's."""
        return self.summary.index[0]

    @property
    def answer(self) -> Any:
        """The fitted object that `reliability` and `b_lives` come from."""
        return self.average or self.recommended

    @property
    def mean_life(self) -> pd.DataFrame | None:
        """The answer's, with limits. None for counts."""
        return mean_life_of(self).frame if self.mission is None else None

    @property
    def grounds(self) -> str:
        """The reason, without its opening."""
        return self.reason.removeprefix(self.failure_rate).strip()
