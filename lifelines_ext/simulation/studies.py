"""The papers' simulation studies, each with its full design."""

from __future__ import annotations

import itertools
from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

import numpy as np
from scipy import stats

from lifelines_ext.core.samples import settings
from lifelines_ext.core.samples.designs import TypeII
from lifelines_ext.counts.fitters.poisson import PoissonFitter, PoissonShrinkageFitter, PoissonTrendFitter
from lifelines_ext.lifetimes.glfr.curves import glfr
from lifelines_ext.lifetimes.glfr.fitters import GLFRFitter
from lifelines_ext.lifetimes.kaplan_meier.fitters.product_limit import ProductLimitFitter
from lifelines_ext.lifetimes.kaplan_meier.fitters.weighted import (
    ModifiedWeightedKaplanMeierFitter,
    WeightedKaplanMeierFitter,
)
from lifelines_ext.lifetimes.weibull.fitters.classical import (
    WeibullLeastSquaresFitter,
    WeibullMomentFitter,
    WeibullRankRegressionFitter,
)
from lifelines_ext.lifetimes.weibull.fitters.mixed import WeibullMixedFitter
from lifelines_ext.lifetimes.weibull.fitters.mle import WeibullMLEFitter
from lifelines_ext.lifetimes.weibull.fitters.predictive import WeibullPredictiveFitter
from lifelines_ext.simulation.case import fitters_for
from lifelines_ext.simulation.results import Simulation
from lifelines_ext.simulation.runner import simulate
from lifelines_ext.simulation.scenario import Scenario

# Case: (shape, scale). The paper misprints the shape of case IV as 2.
_FADAAM_CASES = {
    "I": (2, 3), "II": (2, 3.5), "III": (2, 4), "IV": (2.5, 3.5), "V": (2.5, 4), "VI": (2.5, 4.5),
    "VII": (3.5, 4.5), "VIII": (3.5, 5), "IX": (3.5, 5.5),
}  # fmt: skip


class Study(NamedTuple):
    """The arguments of `simulate`."""

    fitters: Any
    scenarios: list[Scenario]
    times: Any
    replications: int = 1000


def kadhim_scenarios() -> list[Scenario]:
    """R(t) = exp(-t^beta / theta), with 30% of the units failing."""
    return [
        Scenario(
            stats.weibull_min(beta, scale=theta ** (1 / beta)),
            n,
            TypeII(r),
            f"theta={theta}, beta={beta}, n={n}, r={r}",
        )
        for theta, beta, (n, r) in itertools.product((25, 50, 75), (1.7, 2.7), ((25, 8), (50, 15), (100, 30)))
    ]


def _kadhim() -> Study:
    fitters = {
        "MLE": WeibullMLEFitter(),
        "Moments": WeibullMomentFitter(),
        "Moments, survivors dropped": WeibullMomentFitter("drop"),
        "Least squares": WeibullLeastSquaresFitter(),
        "Mixed": WeibullMixedFitter(),
        "Mixed by parameter": WeibullMixedFitter(target="parameters"),
        "Predictive (not in the thesis)": WeibullPredictiveFitter(),
    }
    return Study(fitters, kadhim_scenarios(), None)


def _fadaam() -> Study:
    fitters = {
        "MLM": WeibullMLEFitter(),
        "MOM": WeibullMomentFitter(),
        "RRYM": WeibullRankRegressionFitter("y"),
        "RRXM": WeibullRankRegressionFitter("x"),
        "NWLSM": WeibullRankRegressionFitter(weighting="binomial"),
        "EM": ProductLimitFitter("hazen"),
        "PLEM": ProductLimitFitter("mean"),
        "EKMEM": ProductLimitFitter(),
        "WEKM": WeightedKaplanMeierFitter("rank"),
        "MKMM": ProductLimitFitter("benard"),
        "WMR": ProductLimitFitter(),
        "MMO": ModifiedWeightedKaplanMeierFitter("edf"),
        "MMT": ModifiedWeightedKaplanMeierFitter("sine"),
    }
    scenarios = [
        Scenario(stats.weibull_min(shape, scale=scale), n, name=f"case {case}, n={n}, {grid} grid")
        for grid in ("paper's", "default")
        for (case, (shape, scale)), n in itertools.product(_FADAAM_CASES.items(), (20, 40, 60, 80, 100))
    ]
    return Study(
        fitters, scenarios, lambda scenario: np.arange(1, 11) / 10 if "paper's" in scenario.name else None
    )


def _atta() -> Study:
    def fitters(scenario: Scenario) -> dict[str, Any]:
        theta = scenario.truth.args[2]
        return {
            "MLE, true theta given": GLFRFitter(theta=theta),
            "Least squares, true theta given": GLFRFitter(theta, "ols"),
            "Mixed, true theta given": GLFRFitter(theta, "mixed", target="parameters"),
            "MLE, theta estimated": GLFRFitter(),
        }

    truths = ((0.5, 0.5, 0.5), (1, 1.5, 0.5), (1, 1, 1), (1, 0.5, 1))
    scenarios = [
        Scenario(glfr(a, b, theta), n, name=f"a={a}, b={b}, theta={theta}, n={n}")
        for (a, b, theta), n in itertools.product(truths, (15, 30, 50, 75, 100))
    ]
    return Study(fitters, scenarios, [1, 3])


def _al_baqer() -> Study:
    # The paper does not state the mission; 50 gives its printed true values.
    mission = 50

    def fitters(scenario: Scenario) -> dict[str, Any]:
        rate = scenario.truth.mean() / mission
        priors = {
            "true rate as prior": 1,
            "prior 30% below the true rate": 0.7,
            "prior 30% above the true rate": 1.3,
        }
        return {
            "MLE": PoissonFitter("mle", mission),
            "UMVUE": PoissonFitter("umvue", mission),
            "Regression on time": PoissonTrendFitter(mission),
            "Kaplan-Meier": ProductLimitFitter(),
        } | {
            f"Shrinkage, {name}": PoissonShrinkageFitter(factor * rate, mission=mission)
            for name, factor in priors.items()
        }

    scenarios = [
        Scenario(stats.poisson(rate * mission), n, name=f"rate={rate}, n={n}")
        for rate, n in itertools.product((0.10, 0.11, 0.12, 0.13, 0.14, 0.15), (10, 20, 30, 40, 50))
    ]
    return Study(fitters, scenarios, [1, 2, 3, 4, 5], replications=5000)


STUDIES: dict[str, Callable[[], Study]] = {
    "weibull-type2": _kadhim,
    "weibull-complete": _fadaam,
    "glfr": _atta,
    "poisson": _al_baqer,
}


def run_study(
    name: str,
    replications: int | None = None,
    random_state: Any = 0,
    n_jobs: int | None = 1,
    show_progress: bool | None = None,
    *,
    fitters: Any = None,
    times: Any = None,
    intervals: bool = False,
) -> Simulation:
    """Rerun one of the papers' simulation studies.

    Parameters
    ----------
    name : {"weibull-type2", "weibull-complete", "glfr", "poisson"}
        Those of Kadhim (2018), Fadaam and Mohammed (2011), Atta and Abbas (2014), and Al-Baqer and
        Al-Tai (2017). An estimator that is told anything about the truth says so in its name.
    replications : int, optional
        By default the paper's: 1,000, or 5,000 for "poisson".
    fitters : dict, or a function of the scenario that gives one; optional
        More estimators, beside the paper's.
    times : optional
        In place of the preset's. Kadhim scores at "failures"; his preset uses the default grid.
    random_state, n_jobs, show_progress, intervals
        As for `simulate`.

    Returns
    -------
    Simulation

    Examples
    --------
    >>> from lifelines_ext import run_study
    >>> run_study("poisson", replications=5).summary["scenario"].nunique()
    30
    """
    study = STUDIES[settings.choice("name", name, STUDIES)]()

    def all_fitters(scenario: Scenario) -> Mapping[Any, Any]:
        papers, more = fitters_for(scenario, study.fitters), fitters_for(scenario, fitters) if fitters else {}
        if shared := papers.keys() & more.keys():
            raise ValueError(
                f"The study already has an estimator named {shared.pop()!r}. Give yours another name."
            )
        return {**papers, **more}

    return simulate(
        all_fitters,
        study.scenarios,
        study.times if times is None else times,
        study.replications if replications is None else replications,
        random_state,
        n_jobs,
        show_progress,
        intervals=intervals,
    )
