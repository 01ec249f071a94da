"""The threshold, defective and mixture Weibulls."""

import numpy as np
import pytest
from lifelines.exceptions import StatisticalWarning
from numpy.testing import assert_allclose
from scipy import optimize, special, stats

import lifelines_ext as lx
from tests.calibration import designs
from tests.helpers import field_data, fit, reopened, slow_log_likelihood


def test_alloy_threshold_equals_that_of_sas():
    fitter = lx.WeibullThresholdFitter().fit(**field_data("alloy"))
    assert_allclose(fitter.params_, [93.2642, 1.3202, 92.9928], atol=1e-4)
    assert_allclose(fitter.summary["se(coef)"], [9.4082, 0.1565, 1.9516], rtol=1e-3)
    assert fitter.has_failure_free_period_


def test_without_a_maximum_the_threshold_is_scipys_spacings_estimate():
    lives = 50 + 10 * np.random.default_rng(1).weibull(0.7, 15)
    with pytest.warns(StatisticalWarning, match="maximum product of spacings"):
        fitter = lx.WeibullThresholdFitter().fit(lives)

    def loss(point):
        curve = stats.weibull_min(point[1], point[2], point[0])
        return -np.log(np.diff(curve.cdf(np.sort(lives)), prepend=0, append=1).clip(1e-300)).sum()

    best = optimize.minimize(loss, [10, 0.7, 49.9], method="Nelder-Mead", options={"xatol": 1e-7})
    assert_allclose(fitter.params_, best.x, rtol=1e-4)


def test_a_plain_weibull_supports_no_failure_free_period(capsys):
    lx.WeibullThresholdFitter().fit(stats.weibull_min(2).ppf((np.arange(40) + 0.5) / 40)).print_summary()
    assert "not supported by the data" in capsys.readouterr().out


def test_a_known_threshold_is_a_shift():
    lives = np.array([13.0, 15, 18, 23])
    assert_allclose(
        lx.WeibullThresholdFitter(threshold=10).fit(lives).params_,
        lx.WeibullMLEFitter().fit(lives - 10).params_,
    )
    with pytest.raises(ValueError, match="threshold"):
        lx.WeibullThresholdFitter(threshold=14).fit(lives)


def test_lfp1370_equals_meekers_fit_and_gets_that_model():
    fitter = lx.WeibullDefectiveFitter().fit(**field_data("lfp1370"))
    assert_allclose(fitter.params_, [28.36719, 0.495976, 0.00674445], rtol=1e-5)
    comparison = lx.compare(**field_data("lfp1370"))
    assert comparison.recommended_name == "Weibull defective" and "have a defect" in comparison.reason


def test_a_share_that_the_data_cannot_bound_reaches_1():
    assert lx.WeibullDefectiveFitter().fit(**field_data("bearing cage")).summary.iloc[2, 3] == pytest.approx(
        1
    )


def test_armature_bars_equal_the_mixture_of_weibulltools():
    share, *lives = lx.WeibullMixtureFitter().fit(**field_data("armature")).params_
    found = [share, *np.log(lives[::2]), *np.reciprocal(lives[1::2])]
    assert_allclose(found, [0.2574, 4.244, 5.8001, 1.214, 0.2081], atol=5e-4)


def test_two_close_failures_are_no_population():
    lives = np.append(stats.weibull_min(2).ppf((np.arange(20) + 0.5) / 20), [0.9, 0.9 + 1e-7])
    fitter = fit(lx.WeibullMixtureFitter(), lives)
    assert max(fitter.rho_1_, fitter.rho_2_) < 20


def test_the_usual_case_tries_none_of_them():
    assert "Weibull mixture" not in lx.compare(lx.datasets.load_wool_factory()["days"]).summary.index


def as_distribution(kind, values):
    if kind is lx.WeibullThresholdFitter:
        return stats.weibull_min(values[1], values[2], values[0])
    if kind is lx.WeibullDefectiveFitter:
        return designs.Populations(values[2], stats.weibull_min(values[1], scale=values[0]))
    return designs.Populations(
        values[0], *(stats.weibull_min(values[at + 1], scale=values[at]) for at in (1, 3))
    )


@pytest.mark.parametrize("kind", designs.BENT)
@pytest.mark.parametrize("inspected", [False, True])
def test_entry_intervals_and_weights_give_a_maximum_of_the_plain_likelihood(kind, inspected):
    rng = np.random.default_rng(1)
    lives, entry = designs.BENT[kind].ppf(rng.random(200)), rng.uniform(-3, 3, 200).clip(0)
    lives, entry = lives[lives > entry], entry[lives > entry]
    lower, upper = (np.maximum(np.floor(lives), entry), np.ceil(lives)) if inspected else (lives, lives)
    data = np.minimum(lower, 25), np.where(upper > 25, np.inf, upper)
    more = {"entry": entry, "weights": rng.uniform(0.5, 2, len(lives)).round()}
    fitter = reopened(kind().fit_interval_censoring(*data, **more))

    def loss(values):
        return -slow_log_likelihood(as_distribution(kind, values), *data, **more)

    assert -loss(fitter.params_.to_numpy()) == pytest.approx(fitter.log_likelihood_)
    steps = 1 + 1e-3 * rng.normal(size=(30, len(fitter.params_)))
    assert min(map(loss, fitter.params_.to_numpy() * steps)) > -fitter.log_likelihood_
    estimate, low, high = fitter.reliability(8).iloc[0]
    assert low < estimate < high < low + 0.25


def weibull_terms(time, failed, log_scale, log_shape):
    z = np.minimum(np.exp(log_shape) * (np.log(time) - log_scale), 200)
    return failed * (log_shape + z - np.log(time)) - np.exp(z)


def seeded_samples(kind):
    for seed in range(200):
        rng = np.random.default_rng(seed)
        lives, stop = designs.BENT[kind].ppf(rng.random(rng.choice([30, 60, 100]))), rng.uniform(12, 25)
        yield rng, np.minimum(lives, stop), lives < stop


@pytest.mark.slow
def test_no_local_maximum_on_a_fine_grid_of_thresholds_is_higher():
    for _, time, failed in seeded_samples(lx.WeibullThresholdFitter):
        ages = time - time.min() * (1 - np.geomspace(1, 1e-5, 400))[:, None]
        low, high = np.full((2, 400, 1), [[[0.01]], [[60.0]]])
        for _ in range(40):
            shape = (low + high) / 2
            powers = special.softmax(shape * np.log(ages), axis=1)
            rises = 1 / shape[:, 0] + np.log(ages[:, failed]).mean(axis=1) > (powers * np.log(ages)).sum(
                axis=1
            )
            low, high = np.where(rises[:, None], [shape, high], [low, shape])
        log_scale = np.log((ages**shape).sum(axis=1, keepdims=True) / failed.sum()) / shape
        heights = weibull_terms(ages, failed, log_scale, np.log(shape)).sum(axis=1)
        peaks = heights[:-1][(np.diff(heights) < 0) & (np.diff(heights, prepend=-np.inf)[:-1] > 0)]
        fitter = fit(lx.WeibullThresholdFitter(), time, failed)
        assert fitter.log_likelihood_ > peaks.max(initial=-np.inf) - 1e-6


@pytest.mark.slow
def test_no_search_from_many_starts_finds_a_better_defective_fit():
    def loss(point, time, failed):
        terms = point[0] + weibull_terms(time, failed, *point[1:])
        return -terms[failed].sum() - np.log(np.exp(terms[~failed]) - np.expm1(point[0]) + 1e-300).sum()

    for rng, time, failed in seeded_samples(lx.WeibullDefectiveFitter):
        bounds = [(-8, 0), (-3, 12), (-3, 4)]
        starts = rng.uniform([-3, 0, -1], [0, 4, 2], (6, 3))
        best = min(optimize.minimize(loss, start, (time, failed), bounds=bounds).fun for start in starts)
        assert lx.WeibullDefectiveFitter().fit(time, failed).log_likelihood_ > -best - 1e-6


@pytest.mark.slow
def test_no_search_from_many_starts_finds_a_better_mixture_within_the_constraints():
    def parts(point, time, failed):
        shares = -np.logaddexp(0, [[-point[0]], [point[0]]])
        return shares + weibull_terms(time, failed, point[1::2, None], point[2::2, None])

    def loss(*arguments):
        return -np.logaddexp(*parts(*arguments)).sum()

    for rng, time, failed in seeded_samples(lx.WeibullMixtureFitter):
        fitter, single = fit(lx.WeibullMixtureFitter(), time, failed), lx.WeibullMLEFitter().fit(time, failed)
        for start in rng.uniform([-2, -1, -0.5, 1, -0.5], [2, 2.5, 2, 3, 2], (6, 5)):
            found = optimize.minimize(loss, start, (time, failed), bounds=[(-8, 8)] * 5)
            failures = special.softmax(parts(found.x, time, failed), axis=0)[:, failed].sum(axis=1)
            if (failures >= 3).all() and (np.exp(found.x[2::2]) <= failures**2 * single.rho_).all():
                assert fitter.log_likelihood_ > -found.fun - 1e-6
