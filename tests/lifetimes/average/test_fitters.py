import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import stats

import lifelines_ext as lx
from tests.helpers import HOURS, randomly_censored, slow_bagging, stopped_at

DATA = stopped_at(HOURS, 6)
SCIPY = {
    lx.WeibullMLEFitter: stats.gumbel_l,
    lx.LogNormalMLEFitter: stats.norm,
    lx.LogLogisticMLEFitter: stats.logistic,
}


def test_weights_curve_and_limits_equal_a_plain_sum_over_a_grid():
    location, log_spread = np.meshgrid(np.linspace(1, 10, 700), np.linspace(-2.5, 2.5, 300))
    z = (np.log(DATA[0]) - location[..., None]) / np.exp(log_spread)[..., None]
    with np.errstate(all="ignore"):
        terms = [
            np.where(DATA[1], law.logpdf(z) - log_spread[..., None], law.logsf(z)) for law in SCIPY.values()
        ]
        masses = np.exp(np.sum(terms, axis=3))
        survival = np.array([law.sf((np.log(20) - location) / np.exp(log_spread)) for law in SCIPY.values()])
    at_peaks = np.array([own[mass == mass.max()][0] for own, mass in zip(terms, masses, strict=True)])
    support, prior_odds = masses.sum(axis=(1, 2)), [5, 3, 1]
    masses *= (slow_bagging(np.log(prior_odds * support), at_peaks) / support)[:, None, None]
    fitter = lx.ModelAverageFitter([kind() for kind in SCIPY]).fit(*DATA)
    estimate, lower, upper = fitter.reliability(20).iloc[0]
    assert_allclose(fitter.model_weights_, masses.sum(axis=(1, 2)), atol=5e-4)
    assert estimate == pytest.approx((masses * survival).sum(), abs=5e-4)
    assert_allclose([masses[survival < lower].sum(), masses[survival > upper].sum()], 0.025, atol=1e-3)


def test_an_average_of_one_is_its_predictive_curve_with_its_own_limits():
    table = lx.ModelAverageFitter([lx.WeibullMLEFitter()]).fit(*DATA).reliability([10, 50, 150])
    assert_allclose(table, lx.WeibullPredictiveFitter().fit(*DATA).reliability([10, 50, 150]), atol=2e-4)


@pytest.mark.parametrize(
    ("truth", "label"),
    [
        (stats.weibull_min(4), "Weibull MLE"),
        (stats.lognorm(1), "Log-normal MLE"),
        (stats.fisk(2), "Log-logistic MLE"),
        (lx.glfr(0.1, 1, 0.3), "GLFR MLE"),
    ],
)
@pytest.mark.parametrize("inspected", [False, True])
def test_much_data_put_the_weight_on_the_true_family(truth, label, inspected):
    lives = truth.ppf((np.arange(4000) + 0.5) / 4000)
    visits = np.append(truth.ppf([0, 0.003, 0.01, 0.03, 0.1, 0.3, 0.5, 0.7, 0.9, 0.97, 0.99, 0.997]), np.inf)
    slot = np.searchsorted(visits, lives)
    fitter = lx.ModelAverageFitter().fit_interval_censoring(
        *((visits[slot - 1], visits[slot]) if inspected else (lives, lives))
    )
    assert fitter.model_weights_[label] > 0.99 and fitter.model_weights_.sum() == pytest.approx(1)
    assert_allclose(fitter.reliability(lives[400]), fitter.models_[label].reliability(lives[400]), atol=5e-4)


@pytest.mark.parametrize("interval", ["likelihood", "wald", "bootstrap"])
def test_two_like_models_average_to_their_own_limits(interval):
    data = randomly_censored(np.random.default_rng(0), 60)
    twins = [lx.WeibullMLEFitter(interval=interval, label=label) for label in "ab"]
    average, own = (
        fitter.fit(*data).reliability([2, 10]) for fitter in (lx.ModelAverageFitter(twins), twins[0])
    )
    assert_allclose(average.iloc[:, 1:], own.iloc[:, 1:], atol=0.012)


@pytest.mark.parametrize(
    "models", [[], [lx.WeibullMomentFitter()], [lx.PoissonFitter()], [lx.WeibullMLEFitter()] * 2, 0.05]
)
def test_only_distinct_likelihood_fitters_can_be_averaged(models):
    with pytest.raises(ValueError, match="`models`"):
        lx.ModelAverageFitter(models)
