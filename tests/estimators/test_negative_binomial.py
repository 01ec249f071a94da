import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import stats
from statsmodels.discrete.discrete_model import NegativeBinomial

import lifelines_ext as lx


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
