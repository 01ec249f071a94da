import numpy as np
import pytest
from lifelines.exceptions import StatisticalWarning
from numpy.testing import assert_allclose

import lifelines_ext as lx
from tests.helpers import randomly_censored, stopped_at


def test_wald_band_stays_inside_the_unit_interval():
    data = [20, 37, 46, 63, 60, 70, 80], [1, 1, 1, 1, 0, 0, 0]
    fitter = lx.WeibullMLEFitter(interval="wald").fit(*data, weights=[1, 1, 1, 2, 500, 700, 400])
    estimate, lower, upper = fitter.reliability(720).iloc[0]
    assert (estimate, upper) == pytest.approx((0.74139, 0.99450), abs=5e-6)
    assert lower == pytest.approx(8.86e-08, abs=5e-11)


def test_bootstrap_variance_is_the_estimators_own():
    rng = np.random.default_rng(0)
    fitter = lx.WeibullLeastSquaresFitter().fit(rng.weibull(2, 100))
    shapes = [lx.WeibullLeastSquaresFitter().fit(rng.weibull(fitter.rho_, 100)).rho_ for _ in range(500)]
    assert fitter.summary.loc["rho_", "se(coef)"] == pytest.approx(
        np.std(shapes), rel=4 * np.sqrt(1 / 1000 + 1 / 4000)
    )


@pytest.mark.parametrize(
    "censor",
    [lambda rng: randomly_censored(rng, 30_000), lambda rng: stopped_at(rng.weibull(2, 30_000), 9000)],
)
def test_thinned_bootstrap_of_a_large_sample_has_the_large_sample_width(censor):
    data = censor(np.random.default_rng(0))
    bootstrap, wald = (
        lx.WeibullMLEFitter(interval=kind, n_resamples=600).fit(*data).b_life([10, 50])
        for kind in ("bootstrap", "wald")
    )
    assert_allclose(
        bootstrap["upper"] - bootstrap["lower"], wald["upper"] - wald["lower"], rtol=4 / np.sqrt(600)
    )


def test_seed_fixes_the_limits():
    data = randomly_censored(np.random.default_rng(0), 20)
    one, same, other = (lx.WeibullMomentFitter(random_state=seed).fit(*data).b_life(10) for seed in (1, 1, 2))
    assert one.equals(same) and not one.equals(other)


def test_many_lost_resamples_are_reported_at_the_callers_line():
    fitter = lx.WeibullMLEFitter(interval="bootstrap").fit([2, 9], [1, 0], weights=[1, 5000])
    with pytest.warns(StatisticalWarning, match="could not be fitted") as caught:
        fitter.b_life(10)
    assert caught[0].filename == __file__


@pytest.mark.parametrize(
    "kind",
    [
        lx.WeibullMixedFitter,
        lx.WeibullMomentFitter,
        lx.WeibullRankRegressionFitter,
        lx.WeibullLeastSquaresFitter,
    ],
)
def test_beyond_a_test_stopped_on_time_other_estimators_claim_no_more_than_the_likelihood(kind):
    lives = np.random.default_rng(0).weibull(2, 60)
    data = np.minimum(lives, 0.4), lives <= 0.4
    ours, mle = (each().fit(*data).b_life([1, 50, 90]) for each in (kind, lx.WeibullMLEFitter))
    assert (ours["lower"] < 1.02 * mle["lower"]).all() and (ours["upper"] > 0.98 * mle["upper"]).all()
