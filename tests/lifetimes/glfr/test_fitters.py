import numpy as np
import pandas as pd
import pytest
from lifelines.exceptions import StatisticalWarning
from numpy.testing import assert_allclose
from scipy import optimize

import lifelines_ext as lx

AARSET = lx.datasets.load_aarset()["time"].to_numpy()


def log_cdf(t, a, b, theta):
    hazard = a * t + b * t * t / 2
    return theta * np.where(hazard < 1, np.log(-np.expm1(-hazard)), np.log1p(-np.exp(-hazard)))


def log_density(t, a, b, theta):
    return np.log(theta * (a + b * t)) - a * t - b * t * t / 2 + log_cdf(t, a, b, theta - 1)


def right_censored(durations, events):
    failed, survived = durations[events], durations[~events]
    return lambda *p: log_density(failed, *p).sum() + np.log(-np.expm1(log_cdf(survived, *p))).sum()


def slow_optimum(log_likelihood, unit):
    """Quasi-Newton from several starts, inside the parameter space and on each of its two boundaries."""
    best = -np.inf
    inside = [(1, 1, start) for start in ([0, 0, 0], [-5, 0, -1], [-11, -2, -2], [1, -3, 2])]
    for with_a, with_b, start in [*inside, (1, 0, [0, 0, 0]), (0, 1, [0, 0, 0])]:

        def loss(logs, with_a=with_a, with_b=with_b):
            value = log_likelihood(*(np.exp(logs) * [with_a / unit, with_b / unit**2, 1]))
            return -value if np.isfinite(value) else 1e10

        with np.errstate(all="ignore"):
            best = max(best, -optimize.minimize(loss, start, method="BFGS").fun)
    return best


@pytest.mark.parametrize("unit", [1e-6, 1e-3, 1, 1e3, 1e6])
def test_aarsets_devices_in_any_unit(unit):
    free, linear = lx.GLFRFitter().fit(AARSET * unit), lx.GLFRFitter(theta=1).fit(AARSET * unit)
    assert_allclose(free.params_ * [unit, unit**2, 1], [3.82076e-3, 3.07430e-4, 0.532728], rtol=3e-6)
    assert_allclose(linear.params_ * [unit, unit**2], [0.0136319, 2.39973e-4], rtol=3e-6)
    heights = np.array([free.log_likelihood_, linear.log_likelihood_]) + 50 * np.log(unit)
    assert_allclose(heights, [-233.144741, -238.063621], atol=1e-6, rtol=0)


@pytest.mark.parametrize("seed", range(200))
def test_mle_is_never_below_a_multistart_search(seed):
    rng = np.random.default_rng(seed)
    a, b = rng.uniform(0.1, 2, 2) * [(0, 1), (1, 0), (1, 1), (1, 1)][seed % 4]
    truth, n, censored = (
        lx.glfr(a, b, 0.2 * 100 ** rng.random()),
        rng.integers(15, 201),
        rng.uniform(0, 0.6) * (seed % 3 > 0),
    )
    lives = truth.rvs(n, random_state=rng)
    stops = truth.isf(rng.random(n) ** ((1 - censored) / censored)) if censored else np.inf
    durations, events = np.minimum(lives, stops), lives <= stops
    fitter, log_likelihood = lx.GLFRFitter().fit(durations, events), right_censored(durations, events)
    with np.errstate(divide="ignore"):
        assert fitter.log_likelihood_ == pytest.approx(log_likelihood(*fitter.params_), abs=1e-8)
    assert fitter.log_likelihood_ >= slow_optimum(log_likelihood, durations.mean()) - 1e-6


def test_interval_censoring_entry_and_weights_reach_the_slow_optimum():
    rng = np.random.default_rng(0)
    lives, weights = lx.glfr(0.5, 1, 0.8).rvs(80, random_state=rng), rng.uniform(0.5, 2, 80)
    kind = rng.integers(0, 4, 80)
    lower = lives * np.choose(kind, [1, 0, 0.7, 0.8])
    upper = lives * np.choose(kind, [1, 1.5, 1.2, np.inf])
    entry = lower * rng.choice([0, 0.5], 80)

    def log_likelihood(*p):
        def cdf(t):
            return np.where(np.isinf(t), 1, np.exp(log_cdf(t, *p)))

        terms = np.where(kind == 0, log_density(lives, *p), np.log(cdf(upper) - cdf(lower)))
        return weights @ (terms - np.log1p(-cdf(entry)))

    fitter = lx.GLFRFitter().fit_interval_censoring(lower, upper, entry=entry, weights=weights)
    assert fitter.log_likelihood_ == pytest.approx(slow_optimum(log_likelihood, 1), abs=1e-6)
    steps, peak = np.diag(1e-4 * fitter.params_), fitter.params_.to_numpy()
    with np.errstate(all="ignore"):
        bends = [
            [
                sum(i * j * log_likelihood(*(peak + i * s + j * t)) for i in (-1, 1) for j in (-1, 1))
                for s in steps
            ]
            for t in steps
        ]
    assert_allclose(
        fitter.variance_matrix_,
        np.linalg.inv(-np.array(bends) / np.outer(2e-4 * peak, 2e-4 * peak)),
        rtol=1e-3,
    )


def test_left_censoring_is_an_interval_from_zero():
    early = AARSET <= 3
    left = lx.GLFRFitter().fit_left_censoring(np.maximum(AARSET, 3), ~early)
    interval = lx.GLFRFitter().fit_interval_censoring(np.where(early, 0, AARSET), np.maximum(AARSET, 3))
    assert_allclose(left.params_, interval.params_)


@pytest.mark.parametrize(("power", "zero"), [(0.2, "a_"), (1.5, "b_")])
def test_a_peak_on_the_boundary_is_exactly_zero_with_limits_from_zero(power, zero):
    lives = (-np.log1p(-np.arange(1, 31) / 31)) ** power
    fitter = lx.GLFRFitter(theta=1).fit(lives)
    estimate, error, lower, upper = fitter.summary.loc[zero].iloc[:4]
    assert estimate == lower == 0 < upper and np.isnan(error)
    other = fitter.b_ if zero == "a_" else fitter.a_
    assert other == pytest.approx(60 / (lives @ lives) if zero == "a_" else 1 / lives.mean())


def test_tight_data_overflow_theta_but_not_the_curve():
    lives = 1000 + np.random.default_rng(0).gumbel(size=40) / 10
    with pytest.warns(StatisticalWarning, match="log_theta_"):
        fitter = lx.GLFRFitter().fit(lives)
    assert fitter.median_survival_time_ == pytest.approx(np.median(lives), abs=0.05)


def test_a_large_sample_is_solved_on_all_its_rows():
    lives = lx.glfr(0.5, 1, 0.7).rvs(20_000, random_state=0)
    fitter, log_likelihood = lx.GLFRFitter().fit(lives), right_censored(lives, lives > 0)
    assert fitter.log_likelihood_ >= slow_optimum(log_likelihood, 1) - 1e-6


@pytest.mark.parametrize("seed", range(12))
def test_least_squares_equals_nonnegative_least_squares(seed):
    lives = np.sort(lx.glfr(0.5, 0.5, 0.5).rvs(15, random_state=seed))
    fitter = lx.GLFRFitter(theta=[0.5, None][seed % 2], method="ols").fit(lives)
    assert fitter.theta_ == pytest.approx(lx.GLFRFitter(theta=fitter.theta).fit(lives).theta_)
    heights = -np.log1p(-((np.arange(1, 16) / 16) ** (1 / fitter.theta_)))
    assert_allclose(
        [fitter.a_, fitter.b_], optimize.nnls(np.column_stack([lives, lives**2 / 2]), heights)[0], atol=1e-10
    )


@pytest.mark.parametrize("method", ["ols", "mixed"])
def test_late_entry_is_allowed_for(method):
    rng, truth = np.random.default_rng(0), lx.glfr(1, 1, 1)
    lives, entry = truth.rvs(4000, random_state=rng), rng.uniform(0.2, 0.5, 4000)
    seen = lives > entry
    fitter = lx.GLFRFitter(1, method, n_resamples=50).fit(lives[seen], entry=entry[seen])
    assert fitter.predict(0.7) == pytest.approx(truth.sf(0.7), abs=0.04)


def test_mixed_estimate_is_the_weighted_mean_of_the_other_two():
    mle, ols = (lx.GLFRFitter(0.5, method).fit(AARSET).params_ for method in ("mle", "ols"))
    for target in ("reliability", "parameters"):
        mixed = lx.GLFRFitter(0.5, "mixed", target=target).fit(AARSET)
        assert_allclose(mixed.params_, mixed.mixing_weight_ * mle + (1 - mixed.mixing_weight_) * ols)


def test_a_batch_gets_the_peaks_that_its_samples_get_alone():
    lives = np.sort(np.vstack([lx.glfr(1, 1, theta).rvs((15, 30), random_state=0) for theta in (0.3, 1, 3)]))
    frame = pd.DataFrame({"sample": np.arange(45).repeat(30), "life": lives.ravel()})
    together = lx.fit_groups(lx.GLFRFitter(), frame, "sample", "life")[["a_", "b_", "theta_"]]
    assert_allclose(together, [lx.GLFRFitter().fit(row).params_ for row in lives], rtol=1e-6)
