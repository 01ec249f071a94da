"""Check a frame, fit a rate regression to it, and say what is wrong with the result."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import pandas as pd
from lifelines.exceptions import ConvergenceWarning

from lifelines_ext._types import Array
from lifelines_ext.core.samples.frames import refuse_missing, require_columns
from lifelines_ext.counts.dispersion import Dispersion
from lifelines_ext.counts.samples import NO_EXPOSURE, check_count_rows
from lifelines_ext.exceptions import Note
from lifelines_ext.regression.covariates import MIXES_ROWS, Covariates
from lifelines_ext.regression.formulas.formula import Formula, formula_of_the_rest
from lifelines_ext.regression.poisson.dispersion import regression_dispersion
from lifelines_ext.regression.poisson.rates import RateRegression


@dataclass
class RegressionFit:
    """All that one call of `PoissonRegressionFitter.fit` leaves behind.

    `formula_fault` says why new rows cannot be predicted, if they cannot.
    """

    arguments: dict[str, Any]
    data: pd.DataFrame
    covariates: Covariates
    model: RateRegression
    failures: float
    dispersion: Dispersion
    formula_fault: str
    notes: list[Note]


def fit_regression(
    df: pd.DataFrame,
    count_col: Any,
    exposure_col: Any,
    formula: str | None,
    robust: bool,
    cluster_col: Any,
    small_sample: bool = False,
) -> RegressionFit:
    roles = [name for name in (count_col, exposure_col, cluster_col) if name is not None]
    require_columns(df, roles)
    if formula is None:
        formula = formula_of_the_rest(df, roles)
    parsed = Formula(formula, df)
    if count_col in parsed.columns:
        formula_fault = f"`formula` uses the counts, {count_col!r}, to explain themselves. Leave them out."
    else:
        formula_fault = ""
    needed = list(dict.fromkeys(roles + parsed.columns))
    require_columns(df, needed)
    refuse_missing(df, needed)
    exposure = None if exposure_col is None else df[exposure_col]
    sample = check_count_rows(df[count_col], exposure=exposure, names=(str(count_col), str(exposure_col)))
    exposed = sample.exposures > 0
    if not exposed.any():
        raise ValueError(NO_EXPOSURE)
    data, counts = df.loc[exposed, needed], sample.time[exposed]
    covariates = Covariates(data, parsed)
    errors = "cluster" if cluster_col is not None else "HC0" if robust else "nonrobust"
    clusters = None if cluster_col is None else data[cluster_col].to_numpy()
    matrix = covariates.matrix(data)
    if covariates.mixes_rows(data, matrix):
        formula_fault = MIXES_ROWS
    model = RateRegression(
        matrix, covariates.names, counts, sample.exposures[exposed], errors, clusters, small_sample
    )
    notes = list(covariates.notes)
    separated = model.separation.rows
    if separated.any():
        notes.append(
            Note(
                f"No failures in {_describe(data[covariates.columns], separated)}. The rate there is "
                "estimated as 0, with an upper limit, and its coefficient is not finite. To get a finite "
                "one, merge it with a like level.",
                ConvergenceWarning,
            )
        )
    dispersion = regression_dispersion(model.counts, model.means, model.design.to_numpy())
    if errors == "nonrobust":
        notes += dispersion.notes(
            "Pass robust=True or a `cluster_col`, or add the missing covariate. With no covariates, use "
            "NegativeBinomialFitter."
        )
    arguments = {
        "count_col": count_col,
        "exposure_col": exposure_col,
        "formula": formula,
        "robust": bool(robust),
        "cluster_col": cluster_col,
        "small_sample": bool(small_sample),
    }
    return RegressionFit(
        arguments, data, covariates, model, float(counts.sum()), dispersion, formula_fault, notes
    )


def _describe(data: pd.DataFrame, rows: Array) -> str:
    """Name the marked rows by the levels that hold nothing else, or failing that by label."""
    levels = [
        f"{name} = {level!r}"
        for name in data
        if data[name].nunique() <= len(data) / 2 or not pd.api.types.is_float_dtype(data[name])
        for level in dict.fromkeys(data.loc[rows, name].tolist())
        if rows[(data[name] == level).to_numpy()].all()
    ]
    return ", ".join(levels[:10]) or f"the {rows.sum()} rows that include {data.index[rows][:5].tolist()}"
