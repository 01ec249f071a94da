"""The one likelihood behind the Weibull, log-normal and log-logistic fits."""

import lifelines
import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import optimize, stats

import lifelines_ext as lx
from tests.helpers import HOURS, randomly_censored, slow_log_likelihood

FAMILIES = {
    lx.WeibullMLEFitter: (
        lifelines.WeibullFitter,
        lambda scale, shape: stats.weibull_min(shape, scale=scale),
    ),
    lx.LogNormalMLEFitter: (
        lifelines.LogNormalFitter,
        lambda mu, sigma: stats.lognorm(sigma, scale=np.exp(mu)),
    ),
    lx.LogLogisticMLEFitter: (
        lifelines.LogLogisticFitter,
        lambda scale, shape: stats.fisk(shape, scale=scale),
    ),
}
each = pytest.mark.parametrize("kind", FAMILIES)


@each
@pytest.mark.parametrize("n", [8, 300, 20_000])
def test_the_likelihood_is_never_below_lifelines_in_any_unit(kind, n):
    durations, events = randomly_censored(np.random.default_rng(n), n)
    theirs = FAMILIES[kind][0]().fit(durations, events)
    ours = kind().fit(durations, events)
    assert_allclose(ours.params_, theirs.params_, rtol=1e-3)
    assert_allclose(ours.variance_matrix_, theirs.variance_matrix_, rtol=1e-2)
    for unit in (1e-12, 1, 1e12):
        in_first_unit = kind().fit(durations * unit, events).log_likelihood_ + events.sum() * np.log(unit)
        assert in_first_unit >= theirs.log_likelihood_ - 1e-9 * n


@each
@pytest.mark.parametrize("seed", range(4))
def test_any_mix_of_censoring_entry_and_weights_reaches_the_maximum(kind, seed):
    rng = np.random.default_rng(seed)
    lives, seen = 1 + 5 * rng.weibull(1.5, 30), rng.integers(0, 4, 30)
    entry, weights = rng.random(30) * (seen != 1), rng.uniform(0.2, 3, 30)
    lower = np.choose(seen, [lives, 0 * lives, np.floor(lives), lives])
    upper = np.choose(seen, [lives, lives + 1, np.ceil(lives), np.inf * lives])
    fitter = kind().fit_interval_censoring(lower, upper, entry=entry, weights=weights)

    def loss(parameters):
        return -slow_log_likelihood(FAMILIES[kind][1](*parameters), lower, upper, entry, weights)

    assert fitter.log_likelihood_ == pytest.approx(-loss(fitter.params_))
    assert (
        optimize.minimize(loss, 1.2 * fitter.params_, method="Nelder-Mead").fun
        >= -fitter.log_likelihood_ - 1e-9
    )


@each
@pytest.mark.parametrize("earliest", [0, 0.8])
def test_a_large_sample_with_late_entry_reaches_the_maximum(kind, earliest):
    rng, truth = np.random.default_rng(0), stats.weibull_min(2)
    entry = rng.uniform(earliest, 1, 6000)
    lives = truth.isf(truth.sf(entry) * rng.random(6000))
    fitter = kind().fit(lives.clip(max=1.5), lives < 1.5, entry=entry)

    def loss(parameters):
        law = FAMILIES[kind][1](*parameters)
        return -slow_log_likelihood(law, lives.clip(max=1.5), np.where(lives < 1.5, lives, np.inf), entry)

    best = optimize.minimize(loss, 1.2 * fitter.params_, method="Nelder-Mead")
    assert fitter.log_likelihood_ == pytest.approx(-best.fun, abs=1e-3)


@pytest.mark.parametrize("kind", [*FAMILIES, lx.GLFRFitter, lx.ExponentialReliabilityFitter])
@pytest.mark.parametrize("width", [1e-2, 2e-3, 1e-5, 1e-9])
def test_very_narrow_intervals_give_the_fit_of_exact_times(kind, width):
    narrow, exact = kind().fit_interval_censoring(HOURS, HOURS + width), kind().fit(HOURS + width / 2)
    assert_allclose(narrow.params_, exact.params_, rtol=1e-4)
    assert narrow.log_likelihood_ == pytest.approx(exact.log_likelihood_ + 8 * np.log(width), abs=1e-3)


@pytest.mark.parametrize("bounds", [(0.3, 0.1 + 0.2), (0.1 + 0.2, 0.3)])
def test_bounds_that_differ_by_rounding_are_one_time(bounds):
    ours = lx.WeibullMLEFitter().fit_interval_censoring([bounds[0], 1, 2], [bounds[1], 1, 2])
    assert ours.log_likelihood_ == pytest.approx(lifelines.WeibullFitter().fit([0.3, 1, 2]).log_likelihood_)


@pytest.mark.parametrize("kind", [lx.WeibullMLEFitter, lx.LogNormalMLEFitter, lx.GLFRFitter])
@pytest.mark.parametrize("far", [1e6, 1e300])
def test_a_far_upper_bound_is_as_good_as_none(kind, far):
    fits = [
        kind().fit_interval_censoring([3, 10, 20, 25, 1, 8], [6, 15, 30, end, 2, 9]) for end in (far, np.inf)
    ]
    assert_allclose(fits[0].params_, fits[1].params_, rtol=1e-6)
    assert kind is not lx.GLFRFitter or list(fits[0].params_) == pytest.approx(
        [0.07391, 0, 1.17442], abs=1e-5
    )


def test_a_missing_upper_bound_is_pointed_to_infinity():
    for missing in (np.nan, None):
        with pytest.raises(ValueError, match=r"np\.inf"):
            lx.WeibullMLEFitter().fit_interval_censoring([1, 2, 3], [2, missing, 4])


def test_likelihood_limits_match_reliawikis_example():
    fitter = lx.LogNormalMLEFitter(interval="likelihood", alpha=0.25).fit([45, 60, 75, 90, 115])
    assert_allclose(fitter.b_life(20).iloc[0], [55.718, 43.634, 66.085], atol=2e-3)


@pytest.mark.parametrize("n", [2, 3, 10, 2000])
@np.errstate(divide="ignore")  # an old SciPy's noncentral t warns
def test_exact_log_normal_limits_are_the_textbook_ones(n):
    logs = np.random.default_rng(n).normal(-3, 0.7, n)
    fitter, sides, spread = (
        lx.LogNormalMLEFitter().fit(np.exp(logs)),
        np.array([0.025, 0.975]),
        logs.std(ddof=1),
    )
    error = spread / np.sqrt(n)
    mu, sigma = fitter.summary.iloc[:, 2:4].to_numpy()
    assert_allclose(stats.t.cdf((mu - logs.mean()) / error, n - 1), sides, atol=3e-5)
    assert_allclose(stats.chi2.sf((n - 1) * (spread / sigma) ** 2, n - 1), sides, atol=3e-5)
    b1 = np.log(fitter.b_life(1).iloc[0, 1:].to_numpy())
    assert_allclose(
        stats.nct.cdf((b1 - logs.mean()) / error, n - 1, stats.norm.ppf(0.01) * n**0.5), sides, atol=3e-5
    )


@pytest.mark.parametrize("interval", ["auto", "likelihood", "wald", "bootstrap"])
def test_a_negative_parameter_has_limits_that_move_with_the_unit(interval):
    small, large = (lx.LogNormalMLEFitter(interval=interval).fit(HOURS * unit).summary for unit in (1e-6, 1))
    assert_allclose(small.iloc[0, :4], large.iloc[0, :4] + np.log(1e-6) * np.array([1, 0, 1, 1]), rtol=1e-6)


@each
def test_each_family_is_a_straight_line_on_its_own_paper(kind):
    ax = kind().fit(HOURS).plot_probability()
    x, y = ax.transScale.transform(ax.lines[0].get_xydata()).T
    assert_allclose(y, np.polyval(np.polyfit(x, y, 1), x), atol=1e-8)
