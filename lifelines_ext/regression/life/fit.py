"""Check a frame, and fit a life regression to it in one family or in all three."""

from __future__ import annotations

import copy
import math
from collections.abc import Mapping
from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
from lifelines.exceptions import ConvergenceError
from scipy import special

from lifelines_ext._types import Array
from lifelines_ext.core.curves import Curves, packed
from lifelines_ext.core.location_scale.likelihood import Law
from lifelines_ext.core.samples import columns
from lifelines_ext.core.samples.frames import group_numbers, refuse_missing, require_columns
from lifelines_ext.core.samples.lifetimes import NOTHING_OBSERVED, Lifetimes, check_interval_rows, check_rows
from lifelines_ext.lifetimes.average.curves import AverageCurves
from lifelines_ext.lifetimes.location_scale.loglogistic import LOG_LOGISTIC, LogLogisticCurves
from lifelines_ext.lifetimes.location_scale.lognormal import LOG_NORMAL, LogNormalCurves
from lifelines_ext.lifetimes.smooth.models import LifetimeFamily
from lifelines_ext.lifetimes.weibull.curves import WeibullCurves
from lifelines_ext.lifetimes.weibull.models import WEIBULL
from lifelines_ext.regression.collinearity import (
    collinear_columns,
    column_sizes,
    null_space,
    refuse_collinear,
    steepest_fall,
)
from lifelines_ext.regression.covariates import MIXES_ROWS, Covariates
from lifelines_ext.regression.formulas.formula import Formula, formula_of_the_rest
from lifelines_ext.regression.life.family import FamilyFit
from lifelines_ext.regression.life.likelihood import Design
from lifelines_ext.regression.life.limits import (
    BySignedRoot,
    RegressionLimits,
    choose_limits,
    has_conditional_weight,
)
from lifelines_ext.regression.life.robust_limits import BySandwich
from lifelines_ext.regression.life.sandwich import Clusters, Sandwich

FAMILIES: dict[str, tuple[LifetimeFamily, Law]] = {
    "weibull": (WEIBULL, WeibullCurves),
    "lognormal": (LOG_NORMAL, LogNormalCurves),
    "loglogistic": (LOG_LOGISTIC, LogLogisticCurves),
}


def checked_rows(df: pd.DataFrame, roles: dict[str, Any]) -> Lifetimes:
    given = {argument: df[name] for argument, name in roles.items()}
    if "upper_bound" in given:
        return check_interval_rows(**given)
    sample = check_rows(**given)
    at_zero = sample.observed & (sample.time == 0) & (sample.case_weights > 0)
    advice = "Give the first inspection as its upper bound, in fit_interval_censoring."
    columns.refuse_where(
        at_zero, str(roles["durations"]), given["durations"], sample.time, "is a failure at time 0", advice
    )
    return sample


def _pooled(matrix: Array, sample: Lifetimes) -> tuple[Array, Lifetimes]:
    """Sort the rows and merge like ones, so that neither their order nor weights can change a result."""
    lower, upper = sample.bounds()
    entry = np.zeros(len(lower)) if sample.entry is None else sample.entry
    rows, slot = np.unique(np.column_stack([lower, upper, entry, matrix]), axis=0, return_inverse=True)
    lower, upper, entry = rows[:, :3].T
    return rows[:, 3:], Lifetimes(
        lower, lower == upper, np.bincount(slot.ravel(), sample.case_weights), entry, upper, "interval"
    )


def _survivors_bound_the_rest(matrix: Array, failed: Array) -> bool:
    """Whether each move that leaves the failures' lives alone shortens some survivor's."""
    scaled = matrix / column_sizes(matrix)
    tilts = scaled[~failed] @ null_space(scaled[failed])
    return not (tilts @ steepest_fall(tilts) < -0.5).any()


def _refuse_unbounded(matrix: Array, failed: Array, names: list[str]) -> None:
    """An effect that the failures do not show is finite only if survivors hold it in from both sides."""
    if not failed.any():
        raise ConvergenceError("No failure was observed, so no effect can be estimated.")
    some_failures = np.flatnonzero(failed)[:: math.ceil(failed.sum() / 1000)]
    if not collinear_columns(matrix[some_failures]).any():
        return
    if (unknown := collinear_columns(matrix[failed])).any():
        refuse_collinear(matrix, names)
        if _survivors_bound_the_rest(matrix, failed):
            return
        terms = [name for name in np.array(names)[unknown] if name != "Intercept"]
        raise ConvergenceError(
            f"The failures do not show the effect of {', '.join(terms)}: they all lie at one level, or a "
            "level has none. Drop the term or merge the level; WeibullMLEFitter(rho=...) gives a level with "
            "no failure a lower limit."
        )


class LifeRegression:
    """All that one call of `LifeRegressionFitter.fit` leaves behind.

    `roles` gives the column for each argument of the checks. `matrix` and `sample` hold the rows of `data`.
    `frame_columns` names every column of the frame, as text, whether it is in use or not.

    With robust errors there are `clusters`, and the weights are sampling weights. `fits` then see them
    divided by their mean, `weight_unit`, so that nothing depends on their scale.
    """

    def __init__(
        self,
        df: pd.DataFrame,
        roles: dict[str, Any],
        formula: str | None,
        family: str,
        interval: str,
        robust: bool = False,
        cluster_col: Any = None,
        small_sample: bool = True,
    ) -> None:
        robust, labels = robust or cluster_col is not None, [] if cluster_col is None else [cluster_col]
        if robust and interval == "likelihood":
            raise ValueError(
                'interval="likelihood" takes the units as independent, and so cannot give robust or '
                'clustered limits. Use interval="auto".'
            )
        named = [*roles.values(), *labels]
        require_columns(df, named)
        refuse_missing(df, labels)
        formula = formula_of_the_rest(df, named) if formula is None else formula
        self.arguments: dict[str, Any] = {
            "roles": roles,
            "formula": formula,
            "family": family,
            "interval": interval,
            "robust": robust,
            "cluster_col": cluster_col,
            "small_sample": small_sample,
        }
        self.frame_columns = [str(name) for name in df.columns]
        parsed = Formula(formula, df)
        used = parsed.columns
        if responses := [
            name for role, name in roles.items() if name in used and role not in ("weights", "entry")
        ]:
            raise ValueError(f"`formula` uses {responses[0]!r} to explain itself. Leave it out.")
        sample = checked_rows(df, roles)
        self.data, informative = df[list(dict.fromkeys([*named, *used]))], sample.informative(False)
        if not informative.any():
            raise ValueError(NOTHING_OBSERVED)
        if not informative.all():
            self.data, sample = self.data[informative], sample.take(informative)
        self.sample, self.covariates = sample, Covariates(self.data, parsed)
        self.matrix = self.covariates.matrix(self.data)
        if self.covariates.mixes_rows(self.data, self.matrix):
            raise ValueError(MIXES_ROWS)
        _refuse_unbounded(self.matrix, sample.bounds()[1] < np.inf, self.covariates.names)

        self.clusters = self._find_clusters() if robust else None
        self.weight_unit = float(sample.case_weights.mean()) if robust else 1.0
        # Sorting many rows would take longer than the fit, and changes only its last digits.
        # A sandwich needs each row's own score.
        design = (
            Design(*_pooled(self.matrix, sample))
            if len(self.matrix) <= 20_000 and not robust
            else Design(self.matrix, self._rescaled())
        )
        names = list(FAMILIES) if family == "average" else [family]
        self.fits = {name: FamilyFit(*FAMILIES[name], design) for name in names}
        self.sandwiches = (
            {} if self.clusters is None else {fit: Sandwich(fit, self.clusters) for fit in self.fits.values()}
        )

    def _find_clusters(self) -> Clusters:
        (rows, terms), name = self.matrix.shape, self.arguments["cluster_col"]
        if rows <= terms + 1:
            raise ValueError("Robust and clustered errors need more rows than coefficients and sigma.")
        numbers = np.arange(rows) if name is None else pd.factorize(self.data[name])[0]
        if name is not None and not np.ptp(numbers[self.sample.bounds()[1] < np.inf]):
            raise ValueError("`cluster_col` must hold at least two clusters with failures.")
        return Clusters(numbers, name is not None, self.arguments["small_sample"])

    def _rescaled(self) -> Lifetimes:
        if self.weight_unit == 1:
            return self.sample
        return replace(self.sample, weights=self.sample.case_weights / self.weight_unit)

    @property
    def is_robust(self) -> bool:
        return self.clusters is not None

    @property
    def covariance(self) -> Array:
        """Of the best-supported family's (beta, sigma)."""
        return (self.sandwiches[self.best] if self.is_robust else self.best).covariance

    @cached_property
    def weights(self) -> Array:
        """Prior odds times support: the integral of the conditional weight, or failing that the maximum
        likelihood.

        Clustered or unevenly weighted rows hold less evidence than their number, so with robust errors the
        log-likelihood is divided by the design effect.
        """
        fits: list[Any] = list(self.fits.values())
        if len(fits) == 1:
            return np.ones(1)
        support = [fit.log_likelihood for fit in fits]
        if self.is_robust:
            design_effect = max(self.sandwiches[fits[np.argmax(support)]].design_effect, 1.0)
            support = [each / design_effect for each in support]
        elif has_conditional_weight(fits, self.arguments["interval"]):
            support = [fit.weighted.log_integral for fit in fits]
        return special.softmax(
            [fit.family.log_odds(fit.curves(self.matrix[:1]))[0] for fit in fits] + np.array(support)
        )

    def alone(self, family: str) -> LifeRegression:
        """One family of an average, without fitting it again."""
        alone = copy.copy(self)
        for averaged in ("weights", "limits"):
            vars(alone).pop(averaged, None)
        alone.arguments, alone.fits = self.arguments | {"family": family}, {family: self.fits[family]}
        return alone

    @property
    def best_name(self) -> str:
        return list(self.fits)[self.weights.argmax()]

    @property
    def best(self) -> FamilyFit:
        return self.fits[self.best_name]

    def curves(self, matrix: Array) -> Curves:
        """The life at each row of terms: the weighted mean of the families' curves."""
        each = [fit.curves(matrix) for fit in self.fits.values()]
        if len(each) == 1:
            return each[0]
        rows = (len(matrix), 1)
        kinds, fields = (
            np.tile([curves.kind for curves in each], rows),
            np.stack([packed(curves, 2) for curves in each], axis=1),
        )
        return AverageCurves(kinds, np.ones(kinds.shape, dtype=int), fields, np.tile(self.weights, rows))

    @cached_property
    def limits(self) -> RegressionLimits:
        fits, order = list(self.fits.values()), np.argsort(-self.weights, kind="stable")
        if self.is_robust:
            return BySandwich([fits[at] for at in order], self.weights[order], self.sandwiches, self.matrix)
        has_no_covariate = self.matrix.shape[1] == 1 and (self.matrix == 1).all()
        return choose_limits(
            [fits[at] for at in order],
            self.weights[order],
            self.arguments["interval"],
            self.sample if has_no_covariate else None,
        )

    def roughness(self) -> str | None:
        """Why r* or the sandwich will not keep its level on these data, if it is used and will not."""
        design = next(iter(self.fits.values())).likelihood.design
        leverage = np.einsum("ij,ij->j", design.basis, design.basis).max() / design.weight.sum()
        if design.failures < 2 * (len(design.basis) + 1):
            reason = "There are under two failures for each parameter"
        elif leverage > 0.499:  # each unit of a level of two has a half
            reason = "Some effect rests on one unit or two"
        else:
            return None
        is_root = self.arguments["interval"] == "auto" and isinstance(self.limits, BySignedRoot)
        return reason if is_root or self.is_robust else None

    def contrasts(self, matrix: Array, tail: float) -> Array:
        """Each row's x'beta with its limits, as (rows, 3)."""
        return np.column_stack([matrix @ self.best.coefficients, *self.limits.contrasts(matrix, tail)])

    def sigma(self, tail: float) -> Array:
        """The best-supported family's own, with its limits."""
        return np.append(self.best.sigma, self.limits.sigma(self.matrix.mean(axis=0), tail))

    def conditions_in(self, row: Mapping[Any, Any] | pd.Series | None) -> dict[Any, Any]:
        """`row` without the frame's columns that are not covariates. Unknown names stay, to be refused."""
        unused = set(self.frame_columns) - {str(name) for name in self.covariates.columns}
        given = {} if row is None else dict(row)
        return {name: value for name, value in given.items() if str(name) not in unused}

    def row_at(self, conditions: Mapping[Any, Any]) -> Array:
        """The terms at one value of each covariate."""
        needed = {str(name): name for name in self.covariates.columns}
        given = {str(name): value for name, value in dict(conditions).items()}
        if extra := [name for name in given if name not in needed]:
            raise ValueError(
                f"The conditions name {extra}, which the formula does not use. "
                f"Its covariates are {list(needed)}."
            )
        if given.keys() != needed.keys() or any(np.ndim(value) for value in given.values()):
            raise ValueError(f"The conditions must give one value for each of {list(needed)}; got {given}.")
        return self.covariates.matrix(
            pd.DataFrame({needed[name]: [value] for name, value in given.items()}, index=[0])
        )[0]

    def outside_the_test(self, conditions: Mapping[Any, Any]) -> list[str]:
        """A sentence for each condition that lies outside the range tested."""
        sentences, given = [], {str(name): value for name, value in dict(conditions).items()}
        for name in self.covariates.columns:
            if name not in self.covariates.levels:
                low, high, value = self.data[name].min(), self.data[name].max(), given[str(name)]
                if not low <= value <= high:
                    sentences.append(
                        f"{name} = {value:g} lies outside the range tested, {low:g} to {high:g}. The answer "
                        "there rests on the law of the stress, which the data cannot check so far out."
                    )
        return sentences

    def moved_to(self, row: Array) -> Lifetimes:
        """The data as if every unit had run at one row of terms: each age times its acceleration factor."""
        factor, sample = np.exp((row - self.matrix) @ self.best.coefficients), self._rescaled()
        entry, upper = (None if ages is None else ages * factor for ages in (sample.entry, sample.upper))
        return replace(sample, time=sample.time * factor, entry=entry, upper=upper)

    @cached_property
    def levels(self) -> tuple[Array, pd.Index]:
        """Each row's combination of the covariates as a number, and the combinations."""
        if not self.covariates.columns:
            raise ValueError("The formula has no covariate, and so no levels.")
        return group_numbers(self.data, self.covariates.columns)
