import numpy as np
import pytest
from lifelines.exceptions import StatisticalWarning
from numpy.testing import assert_allclose
from scipy import stats
from statsmodels.discrete.discrete_model import NegativeBinomial

import lifelines_ext as lx
from tests.helpers import reopened


@pytest.mark.parametrize(("rate", "dispersion"), [(0.5, 2.0), (4, 0.3), (3000, 0.01)])
def test_the_fit_with_unequal_exposures_equals_statsmodels(rate, dispersion):
    rng = np.random.default_rng(1)
    exposure = rng.uniform(0.5, 3, 60)
    counts = rng.poisson(rate * exposure * rng.gamma(1 / dispersion, dispersion, 60))
    ours = lx.NegativeBinomialFitter(mission=2).fit(counts, exposure=exposure)
    theirs = NegativeBinomial(counts, np.ones(60), exposure=exposure).fit(
        [np.log(rate), dispersion], "nm", 2000, disp=0, xtol=1e-9, ftol=1e-12
    )
    assert_allclose([np.log(ours.rate_), ours.dispersion_], theirs.params, rtol=1e-5)
    assert_allclose(ours.summary["se(coef)"] / [ours.rate_, 1], theirs.bse, rtol=1e-3)
    assert ours.log_likelihood_ == pytest.approx(theirs.llf)
    size = 1 / ours.dispersion_
    assert ours.predict(2 * rate) == pytest.approx(
        stats.nbinom.sf(2 * rate, size, size / (size + 2 * ours.rate_))
    )


@pytest.mark.parametrize("counts", [[4, 5, 6, 5, 4], [0, 0, 0], [3]])
def test_it_reduces_to_the_poisson(counts):
    ours, poisson = lx.NegativeBinomialFitter().fit(counts), lx.PoissonFitter().fit(counts)
    assert (ours.rate_, ours.dispersion_) == (np.mean(counts), 0)
    assert ours.log_likelihood_ == pytest.approx(poisson.log_likelihood_)
    table = ours.reliability([0, 3, 7])
    assert_allclose(table["estimate"], stats.poisson.sf([0, 3, 7], np.mean(counts)))
    assert (table["lower"] < table["upper"]).all()


def test_the_overdispersion_warning_names_it():
    with pytest.warns(lx.OverdispersionWarning, match="NegativeBinomialFitter"):
        lx.PoissonFitter().fit([0, 0, 1, 30])


def slow_log_likelihood(counts, exposure, rate, dispersion):
    return stats.nbinom.logpmf(counts, 1 / dispersion, 1 / (1 + dispersion * rate * exposure)).sum(axis=-1)


def test_very_unequal_exposures_do_not_hide_the_higher_peak():
    fitter = lx.NegativeBinomialFitter(mission=30).fit([100, 0, 6], exposure=[1000, 30, 10])
    assert_allclose(
        [fitter.rate_, fitter.dispersion_, fitter.log_likelihood_], [0.21453, 2.0326, -11.0348], 3e-5
    )
    rng = np.random.default_rng(0)
    rates, dispersions = np.geomspace(0.01, 3, 80)[:, None, None], np.geomspace(1e-4, 30, 60)[:, None]
    for _ in range(100):
        exposure = 10 ** rng.uniform(0.5, 3.5, 4)
        counts = rng.poisson(0.2 * exposure * rng.gamma(1, 1, 4))
        on_a_grid = slow_log_likelihood(counts, exposure, rates, dispersions).max()
        assert lx.NegativeBinomialFitter().fit(counts, exposure=exposure).log_likelihood_ > on_a_grid - 1e-6


def test_a_long_mission_says_whether_one_rate_holds_throughout():
    counts = [0, 1, 0, 14, 2, 19, 0, 0, 25, 1]
    with pytest.warns(StatisticalWarning, match="need 347 spares.*need 152"):
        assert lx.NegativeBinomialFitter(mission=12).fit(counts).spares() == 347
    assert lx.NegativeBinomialFitter(mission=12, independent_periods=False).fit(counts).spares() == 347
    fitter = reopened(lx.NegativeBinomialFitter(mission=12, independent_periods=True).fit(counts))
    assert (
        fitter.spares()
        == stats.nbinom.ppf(0.95, 12 / fitter.dispersion_, 1 / (1 + fitter.dispersion_ * 6.2))
        == 152
    )
    one_rate = lx.NegativeBinomialFitter(mission=12, independent_periods=False).fit(counts)
    assert 152 < fitter.spares(predictive=True) < one_rate.spares(predictive=True)
    assert any("need 152" in caution for caution in lx.compare(counts, kind="counts", mission=12).cautions)
