"""The public names. The package imports them on first use."""

import lifelines_ext.datasets as datasets
from lifelines_ext._version import __version__
from lifelines_ext.analysis.analyse import analyse
from lifelines_ext.analysis.result import Analysis
from lifelines_ext.comparison.compare import compare
from lifelines_ext.comparison.contrast import contrast
from lifelines_ext.comparison.covariates import CovariateComparison
from lifelines_ext.comparison.repairs import RepairComparison, compare_repairs
from lifelines_ext.comparison.result import Comparison
from lifelines_ext.comparison.stress import StressComparison
from lifelines_ext.comparison.wear import WearComparison
from lifelines_ext.core.custom.fitter import CustomEstimator
from lifelines_ext.core.fitters.goodness import goodness_of_fit
from lifelines_ext.core.samples.designs import RandomCensoring, TypeI, TypeII
from lifelines_ext.counts.fitters.negative_binomial import NegativeBinomialFitter
from lifelines_ext.counts.fitters.poisson import PoissonFitter, PoissonShrinkageFitter, PoissonTrendFitter
from lifelines_ext.degradation.lives import degradation_lifetimes
from lifelines_ext.exceptions import (
    BiasedEstimatorWarning,
    OverdispersionWarning,
    ReadingWarning,
    UnclearTableError,
)
from lifelines_ext.groups import fit_groups
from lifelines_ext.lifetimes.average.fitters import ModelAverageFitter
from lifelines_ext.lifetimes.bayesian.fitters import WeibullBayesianFitter
from lifelines_ext.lifetimes.compound.fitters import (
    WeibullCompetingFitter,
    WeibullDefectiveFitter,
    WeibullMixtureFitter,
    WeibullThresholdFitter,
)
from lifelines_ext.lifetimes.gamma import GammaMLEFitter
from lifelines_ext.lifetimes.glfr.curves import glfr
from lifelines_ext.lifetimes.glfr.fitters import GLFRFitter
from lifelines_ext.lifetimes.kaplan_meier.fitters.product_limit import ProductLimitFitter
from lifelines_ext.lifetimes.kaplan_meier.fitters.weighted import (
    ModifiedWeightedKaplanMeierFitter,
    WeightedKaplanMeierFitter,
)
from lifelines_ext.lifetimes.location_scale.background import WeibullBackgroundFitter
from lifelines_ext.lifetimes.location_scale.frechet import FrechetMLEFitter
from lifelines_ext.lifetimes.location_scale.loglogistic import LogLogisticMLEFitter
from lifelines_ext.lifetimes.location_scale.lognormal import LogNormalMLEFitter
from lifelines_ext.lifetimes.modes.fitters import FailureModesFitter
from lifelines_ext.lifetimes.warranty.lifetimes import warranty_lifetimes
from lifelines_ext.lifetimes.weibull.fitters.classical import (
    WeibullLeastSquaresFitter,
    WeibullMomentFitter,
    WeibullRankRegressionFitter,
)
from lifelines_ext.lifetimes.weibull.fitters.exponential import ExponentialReliabilityFitter
from lifelines_ext.lifetimes.weibull.fitters.mixed import WeibullMixedFitter
from lifelines_ext.lifetimes.weibull.fitters.mle import WeibullMLEFitter
from lifelines_ext.lifetimes.weibull.fitters.predictive import WeibullPredictiveFitter
from lifelines_ext.planning.demonstration import demonstration_plan
from lifelines_ext.planning.precision import precision_plan
from lifelines_ext.regression.life.fitters import LifeRegressionFitter
from lifelines_ext.regression.poisson.fitters import PoissonRegressionFitter
from lifelines_ext.regression.stress import arrhenius
from lifelines_ext.repairs.fitters.mean_cumulative import MeanCumulativeFitter
from lifelines_ext.repairs.fitters.power_law import PowerLawFitter
from lifelines_ext.simulation.designs import CustomCensoring, Hybrid, ProgressiveTypeII
from lifelines_ext.simulation.results import Simulation
from lifelines_ext.simulation.runner import simulate
from lifelines_ext.simulation.scenario import Scenario
from lifelines_ext.simulation.studies import run_study
from lifelines_ext.tables.schema import Schema

analyze = analyse

__all__ = [
    "Analysis",
    "StressComparison",
    "CovariateComparison",
    "ReadingWarning",
    "Schema",
    "UnclearTableError",
    "analyse",
    "analyze",
    "BiasedEstimatorWarning",
    "Comparison",
    "ExponentialReliabilityFitter",
    "FailureModesFitter",
    "GLFRFitter",
    "GammaMLEFitter",
    "LogLogisticMLEFitter",
    "LogNormalMLEFitter",
    "ModelAverageFitter",
    "ModifiedWeightedKaplanMeierFitter",
    "NegativeBinomialFitter",
    "OverdispersionWarning",
    "PoissonFitter",
    "PoissonRegressionFitter",
    "PoissonShrinkageFitter",
    "PoissonTrendFitter",
    "ProductLimitFitter",
    "RandomCensoring",
    "Scenario",
    "Simulation",
    "TypeI",
    "TypeII",
    "ProgressiveTypeII",
    "Hybrid",
    "CustomCensoring",
    "CustomEstimator",
    "WeibullBayesianFitter",
    "WeibullDefectiveFitter",
    "WeibullLeastSquaresFitter",
    "WeibullMLEFitter",
    "WeibullMixedFitter",
    "WeibullMixtureFitter",
    "WeibullMomentFitter",
    "WeibullPredictiveFitter",
    "WeibullRankRegressionFitter",
    "WeibullThresholdFitter",
    "WeightedKaplanMeierFitter",
    "WeibullCompetingFitter",
    "WeibullBackgroundFitter",
    "FrechetMLEFitter",
    "MeanCumulativeFitter",
    "PowerLawFitter",
    "RepairComparison",
    "compare_repairs",
    "LifeRegressionFitter",
    "arrhenius",
    "__version__",
    "compare",
    "contrast",
    "degradation_lifetimes",
    "WearComparison",
    "datasets",
    "fit_groups",
    "glfr",
    "goodness_of_fit",
    "run_study",
    "demonstration_plan",
    "precision_plan",
    "simulate",
    "warranty_lifetimes",
]
