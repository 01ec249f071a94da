"""What the answers on stresses and on covariates share: a life regression, fitted to a sample."""

from __future__ import annotations

import contextlib
from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from lifelines_ext._types import Array
from lifelines_ext.core.samples.lifetimes import Lifetimes
from lifelines_ext.exceptions import collected_notes
from lifelines_ext.regression.life.fit import FAMILIES
from lifelines_ext.regression.life.fitters import LifeRegressionFitter, family_alone
from lifelines_ext.report.digits import ABSURD
from lifelines_ext.report.wording import counted

_SAMPLED = "The weights are not whole, so they are taken as sampling weights, and the limits are robust."


class Regressed(NamedTuple):
    """The `fitter` of the answer, with what it said; and its `life` at some conditions.

    `families` has each one's own fit. `checks` is None where none can be made.
    """

    fitter: LifeRegressionFitter
    remarks: list[str]
    life: Any
    reliability: pd.DataFrame
    b_lives: pd.DataFrame
    families: pd.DataFrame
    checks: pd.DataFrame | None


def b10_at(fitter: LifeRegressionFitter, conditions: Mapping[str, Any]) -> float:
    return float(fitter.predict_percentile(pd.DataFrame([conditions]), p=0.9).item())


class RegressionSample:
    """Lives, each with its value in some `columns`. Weights that are not whole are sampling weights."""

    def __init__(self, sample: Lifetimes, columns: Mapping[str, Any], alpha: float) -> None:
        lower, upper = sample.bounds()
        entry = 0.0 if sample.entry is None else sample.entry
        own = {"_lower": lower, "_upper": upper, "_units": sample.case_weights, "_entry": entry}
        self.table, self.alpha = pd.DataFrame(own | dict(columns)), alpha
        self.is_sampled = bool((sample.case_weights % 1).any())
        counts = sample.case_weights > 0 if self.is_sampled else sample.case_weights
        self.units, self.failures = (
            float(counts.sum()),
            float(counts[upper < np.inf].sum()),
        )

    @property
    def description(self) -> str:
        return f"{counted(self.units, 'unit')}: {self.failures:,.12g} failed"

    def fit(self, family: str, formula: str) -> LifeRegressionFitter:
        return LifeRegressionFitter(family, alpha=self.alpha).fit_interval_censoring(
            self.table,
            "_lower",
            "_upper",
            formula=formula,
            weights_col="_units",
            entry_col="_entry",
            robust=self.is_sampled,
        )

    def regressed(
        self,
        formula: str,
        conditions: Mapping[str, Any],
        times: Array | None,
        average: bool,
        check: Callable[[LifeRegressionFitter], pd.DataFrame | None],
    ) -> Regressed:
        """Without `average`, the best supported family answers alone."""
        with collected_notes() as notes:
            fitter = self.fit("average", formula)
        weights = fitter.model_weights_
        alone = {family: family_alone(fitter, family) for family in FAMILIES}
        if not average:
            fitter, weights = alone[fitter.family_], (weights == weights.max()) * 1.0
        families = {
            FAMILIES[family][0].name: {
                "weight": weights[family],
                "sigma": own.sigma_,
                "B10": b10_at(own, conditions),
                "log_likelihood": own.log_likelihood_,
                "coefficients": own.params_.to_dict(),
            }
            for family, own in alone.items()
        }
        checks = None
        # There may be too few failures to check by.
        with contextlib.suppress(ValueError), collected_notes():
            checks = check(fitter)
        life = fitter.at(conditions, warn_outside=False)
        b_lives = life.b_life([1, 10, 50])
        if times is None:  # far from the conditions tested, a life can lie beyond what a float holds
            times = np.unique([float(f"{age:.1g}") for age in b_lives["estimate"].clip(1 / ABSURD, ABSURD)])
        return Regressed(
            fitter,
            [note.message for note in notes],
            life,
            life.reliability(times),
            b_lives,
            pd.DataFrame.from_dict(families, "index").rename_axis("method"),
            checks,
        )

    def scarcity(self, found: Regressed, nothing: str, last: float) -> list[str]:
        """Cautions on the amount of data. `nothing` ran beyond the age `last`."""
        cautions = [_SAMPLED] * self.is_sampled
        if beyond := [f"B{percent:g}" for percent, age in found.b_lives["estimate"].items() if age > last]:
            cautions.append(
                f"{nothing} ran long enough to reach {' or '.join(beyond)}, so the model extrapolates to it."
            )
        if self.failures < 3 * (len(found.fitter.params_) + 1):
            cautions.append(
                f"The answer rests on only {counted(self.failures, 'failure')}. Go by the limits, not the "
                "estimate."
            )
        return cautions
