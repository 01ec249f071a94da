"""The public names. The package imports them on first use."""

import lifelines_ext.datasets as datasets
from lifelines_ext._version import __version__
from lifelines_ext.comparison.compare import compare
from lifelines_ext.comparison.result import Comparison
from lifelines_ext.distributions.glfr import glfr
from lifelines_ext.exceptions import BiasedEstimatorWarning, OverdispersionWarning
from lifelines_ext.fitters.average import ModelAverageFitter
from lifelines_ext.fitters.bent import WeibullDefectiveFitter, WeibullMixtureFitter, WeibullThresholdFitter
from lifelines_ext.fitters.exponential import ExponentialReliabilityFitter
from lifelines_ext.fitters.glfr import GLFRFitter
from lifelines_ext.fitters.goodness import goodness_of_fit
from lifelines_ext.fitters.location_scale import LogLogisticMLEFitter, LogNormalMLEFitter
from lifelines_ext.fitters.modes import FailureModesFitter
from lifelines_ext.fitters.negative_binomial import NegativeBinomialFitter
from lifelines_ext.fitters.poisson import PoissonFitter, PoissonShrinkageFitter, PoissonTrendFitter
from lifelines_ext.fitters.poisson_regression import PoissonRegressionFitter
from lifelines_ext.fitters.steps import ProductLimitFitter
from lifelines_ext.fitters.weibull_classical import (
    WeibullLeastSquaresFitter,
    WeibullMomentFitter,
    WeibullRankRegressionFitter,
)
from lifelines_ext.fitters.weibull_mixed import WeibullMixedFitter
from lifelines_ext.fitters.weibull_mle import WeibullMLEFitter
from lifelines_ext.fitters.weibull_predictive import WeibullPredictiveFitter
from lifelines_ext.fitters.weighted import ModifiedWeightedKaplanMeierFitter, WeightedKaplanMeierFitter
from lifelines_ext.groups import fit_groups
from lifelines_ext.samples.designs import RandomCensoring, TypeI, TypeII
from lifelines_ext.simulation.results import Simulation
from lifelines_ext.simulation.runner import simulate
from lifelines_ext.simulation.scenario import Scenario
from lifelines_ext.simulation.studies import run_study

__all__ = [
    "BiasedEstimatorWarning",
    "Comparison",
    "ExponentialReliabilityFitter",
    "FailureModesFitter",
    "GLFRFitter",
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
    "__version__",
    "compare",
    "datasets",
    "fit_groups",
    "glfr",
    "goodness_of_fit",
    "run_study",
    "simulate",
]
