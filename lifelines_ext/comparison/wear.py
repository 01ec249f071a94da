"""What readings of wear say about life."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
from scipy import stats

from lifelines_ext._types import Array
from lifelines_ext.comparison.lifetimes.shape import shape_is_unknowable
from lifelines_ext.comparison.lifetimes.times import default_times
from lifelines_ext.comparison.shown import Shown
from lifelines_ext.comparison.stress import analyse_stress
from lifelines_ext.core.samples.data import Data
from lifelines_ext.core.samples.lifetimes import Lifetimes, check_lifetimes
from lifelines_ext.degradation.limits import path_warps
from lifelines_ext.degradation.lives import Wear
from lifelines_ext.exceptions import collected_notes
from lifelines_ext.lifetimes.average.fitters import ModelAverageFitter
from lifelines_ext.lifetimes.bayesian.fitters import WeibullBayesianFitter
from lifelines_ext.lifetimes.kaplan_meier.fitters.product_limit import ProductLimitFitter
from lifelines_ext.lifetimes.location_scale.frechet import FrechetMLEFitter
from lifelines_ext.lifetimes.location_scale.loglogistic import LogLogisticMLEFitter
from lifelines_ext.lifetimes.location_scale.lognormal import LogNormalMLEFitter
from lifelines_ext.lifetimes.weibull.fitters.mle import WeibullMLEFitter
from lifelines_ext.regression.stress import Stress
from lifelines_ext.report.description import Report
from lifelines_ext.report.digits import amount
from lifelines_ext.report.wear import WearFindings, draw_paths, wear_report

# The typical life is far beyond the readings at this many times their last age.
_FAR = 3.0
# Another form is named if it has this share of the support, and moves the typical life by this factor.
_PLAUSIBLE, _DIFFERENT = 0.1, 1.25


class WearComparison(Shown, WearFindings):
    """The answer on readings of wear, from `analyse`. Print it, or show it in a notebook.

    Attributes
    ----------
    answers, cautions : list of str
        The answer in plain words, and what to know before acting on it.
    lives : pandas.DataFrame
        As from `degradation_lifetimes`.
    reliability, b_lives, mean_life : pandas.DataFrame
        With limits that count the error of the paths. Under stress, at the conditions of use.
    answer : fitter
        The life that those come from.
    stress : StressComparison or None
        The analysis of the lives under stress, which takes them as exact.

    Examples
    --------
    >>> from lifelines_ext import analyse, datasets
    >>> result = analyse(datasets.load_turbine_blades(), reading="crack_mm", threshold=30).result
    >>> int(result.lives["extrapolated"].sum())
    2
    """

    def plot(self, ax: Any = None) -> Any:
        """Draw the readings, their fitted paths and the threshold. Returns the axes."""
        return draw_paths(self, ax)

    def _report(self) -> Report:
        return wear_report(self)


def _ends_to_one_side(wear: Wear) -> bool:
    """A t test of the units' last residuals, from which their paths are carried on."""
    paths = wear.paths
    last = paths.residuals[paths.readings.last][paths.readings.counts > 2]
    values = paths.scaled(paths.readings.value) if paths.form.takes_logs else paths.readings.value
    if len(last) < 4 or abs(last.mean()) < 1e-3 * np.ptp(values):
        return False
    return bool(abs(last.mean()) * len(last) ** 0.5 > stats.t.isf(0.001, len(last) - 1) * last.std(ddof=1))


def _path_cautions(wear: Wear) -> Iterator[str]:
    if not wear.failed.any():
        yield "No unit's path clearly reaches the threshold. Check that it is in the unit of the readings."
    if not (wear.failed & ~wear.crossed).any():
        return
    lives = wear.life[wear.failed]
    if (reach := np.median(lives / wear.last_age[wear.failed])) > _FAR:
        yield (
            f"The typical life is {amount(reach, 2)} times the age of the last reading. So far out, the "
            "answer rests on the form of the path, which the readings cannot check."
        )
    if wear.paths.form.name == "saturating" or (wear.paths.form.name == "power" and wear.paths.bend < 1):
        yield (
            "The paths flatten, so a small error in their bend moves the extrapolated lives far. Do not rely "
            "on the lower limits, which miss more often than their confidence says."
        )
    if wear.paths.spare_readings < 1:
        yield "With so few readings of each unit, neither the form of the path nor its error can be checked."
    if _ends_to_one_side(wear):
        yield (
            "The units' last readings lie to one side of their fitted paths, so the form does not suit them "
            "and the limits may not hold. See the plot. If wear begins with a run-in, leave that out."
        )
    support, log_factor = defaultdict[str, float](float), defaultdict[str, float](float)
    for name, weight, own in wear.rivals:
        support[name] += weight
        log_factor[name] += weight * np.median(np.log(own / lives))
    for name, weight in support.items():
        factor = np.exp(log_factor[name] / weight)
        if name != wear.paths.form.name and weight > _PLAUSIBLE and not 1 / _DIFFERENT < factor < _DIFFERENT:
            how = f"{amount(factor, 2)} times as long" if factor < 10 else "far longer"
            yield (
                f"The {name} form fits the readings about as well, and gives lives {how}. The limits allow "
                "for it. If you know the form, give `path`."
            )


def _fitter_for(sample: Lifetimes, shape: Any, alpha: float, average: bool) -> Any:
    if shape is not None:
        return (
            WeibullBayesianFitter(shape, alpha=alpha)
            if np.ndim(shape)
            else WeibullMLEFitter(rho=shape, alpha=alpha)
        )
    if shape_is_unknowable(Data(sample)) or np.ptp(np.log(sample.time)) < 1e-6:
        return ProductLimitFitter(interval="beta", alpha=alpha)
    if not average:
        return WeibullMLEFitter(alpha=alpha)
    # A life found from a path has no early failures, so the laws that allow for them take no part.
    laws = [WeibullMLEFitter(), LogNormalMLEFitter(), LogLogisticMLEFitter(), FrechetMLEFitter()]
    return ModelAverageFitter(laws, alpha=alpha)


def analyse_wear(
    wear: Wear,
    *,
    stresses: Mapping[Stress, Array] | None = None,
    times: Array | None = None,
    alpha: float = 0.05,
    average: bool = True,
    shape: Any = None,
    reading_name: str = "Reading",
    time_unit: str | None = None,
) -> WearComparison:
    """`stresses` holds each one's value for each unit, in the order of the readings' `names`."""
    readings = wear.readings
    cautions, fitter, stress = [*wear.notes, *_path_cautions(wear)], None, None
    if stresses:
        is_seen = wear.life > 0
        sample = Lifetimes(wear.life[is_seen], wear.failed[is_seen])
        stress = analyse_stress(
            sample, {each: own[is_seen] for each, own in stresses.items()}, times, alpha, average
        )
        stress = replace(stress, time_unit=time_unit)
        times, cautions = stress.reliability.index.to_numpy(), cautions + stress.cautions
    else:
        sample = check_lifetimes(wear.life, wear.failed)
        with collected_notes() as notes:
            fitter = _fitter_for(sample, shape, alpha, average).fit(sample.time, sample.observed)
        cautions += [note.message for note in notes]
        if times is None:  # the last of them is a life, whose digits are not data
            times = np.unique([float(f"{age:.2g}") for age in default_times(Data(sample))])
        if isinstance(fitter, ProductLimitFitter):
            cautions.append(
                "Too few units have lives that differ to fit a model. If you know the Weibull shape, give "
                "`shape`."
            )
        elif wear.failed.sum() <= 5:
            cautions.append(
                f"The answer rests on the lives of only {wear.failed.sum()} units. Go by the limits."
            )
    table = pd.DataFrame({"unit": readings.unit, "age": readings.age, "reading": readings.value})
    return WearComparison(
        table,
        wear.threshold,
        wear.path,
        wear.frame(),
        fitter,
        stress,
        path_warps(wear),
        times,
        cautions,
        reading_name,
        time_unit,
    )
