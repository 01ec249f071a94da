"""The limits of a life regression, against slow and obvious calculations."""

import lifelines
import numpy as np
import pandas as pd
import pytest
from lifelines.exceptions import StatisticalWarning
from numpy.testing import assert_allclose
from scipy import linalg, optimize, stats

import lifelines_ext as lx

ROSSI = lifelines.datasets.load_rossi()
LAWS = {"weibull": stats.gumbel_l, "lognormal": stats.norm, "loglogistic": stats.logistic}


def stopped_on_time(units=40, seed=0):
    rng = np.random.default_rng(seed)
    x = rng.normal(size=units)
    lives = 20 * np.exp(x / 3) * rng.weibull(2, units)
    return pd.DataFrame({"x": x, "t": np.minimum(lives, 16), "e": lives < 16})


def slow_r_star(unit_log_likelihoods, c, v):
    """Severini's formula for the plane c'theta = v, by a general optimiser and finite differences."""

    def total(theta):
        return unit_log_likelihoods(theta).sum() if theta[0] > 0 else -np.inf

    def slopes(function, theta):
        return np.array([(function(theta + h) - function(theta - h)) / 2e-4 for h in 1e-4 * np.eye(3)])

    def peak(origin, axes):
        options = {"xatol": 1e-9, "fatol": 1e-12, "maxiter": 5000, "maxfev": 5000}
        found = optimize.minimize(
            lambda w: -total(origin + axes @ w), [0.1] * axes.shape[1], method="Nelder-Mead", options=options
        )
        return origin + axes @ found.x

    c, N = np.array(c), linalg.null_space([c])
    best = peak(np.array([2.0, 6.0, 0.5]), np.eye(3))
    held = peak(best + c * (v - c @ best) / (c @ c), N)
    s_best, s_held = slopes(unit_log_likelihoods, best), slopes(unit_log_likelihoods, held)
    j_best, j_held = (-slopes(lambda at: slopes(total, at), theta) for theta in (best, held))
    q = s_best @ (unit_log_likelihoods(best) - unit_log_likelihoods(held))
    u = abs(np.linalg.det(np.column_stack([q, s_best @ s_held.T @ N]))) / np.linalg.det(s_best @ s_best.T)
    u *= np.sqrt(np.linalg.det(j_best) / np.linalg.det(N.T @ j_held @ N))
    r = np.sqrt(2 * (total(best) - total(held)))
    return r + np.log(u / r) / r


@pytest.mark.parametrize(
    ("family", "kind"), [("weibull", "right"), ("lognormal", "late"), ("loglogistic", "inspected")]
)
def test_at_a_limit_the_modified_root_is_the_normal_quantile(family, kind):
    law, table = LAWS[family], stopped_on_time()
    table["entry"] = (kind == "late") * table["t"] * np.tile([0, 0.3], 20)
    table["low"] = np.where(table["e"] & (kind == "inspected"), np.floor(table["t"]), table["t"])
    table["high"] = np.where(table["e"], np.ceil(table["t"]) if kind == "inspected" else table["t"], np.inf)
    x, entry, low, high = table[["x", "entry", "low", "high"]].to_numpy().T

    def units(theta):
        with np.errstate(divide="ignore"):
            z_entry, z_low, z_high = theta[0] * np.log([entry, low, high]) - theta[1] - theta[2] * x
            seen = np.where(low == high, theta[0] * law.pdf(z_low), law.sf(z_low) - law.sf(z_high))
            return np.log(seen / law.sf(z_entry))

    fitter = lx.LifeRegressionFitter(family)
    fitter.fit_interval_censoring(table, "low", "high", formula="x", entry_col="entry")
    life = fitter.at(x=0.5)
    planes = [
        ([1, 0, 0], 1 / fitter.sigma_interval_[0]),
        ([fitter.confidence_intervals_.iloc[1, 1], 0, -1], 0),
        ([np.log(life.b_life(10)["lower"].item()), -1, -0.5], law.ppf(0.1)),
        ([np.log(12), -1, -0.5], law.isf(life.reliability(12)["upper"].item())),
    ]
    assert_allclose([slow_r_star(units, c, v) for c, v in planes], 1.96, atol=3e-3)


def test_rossi_has_the_limits_of_an_independent_prototype():
    fitter = lx.LifeRegressionFitter().fit(ROSSI, "week", "arrest")
    assert_allclose(fitter.sigma_interval_, [0.60698, 0.86233], atol=2e-5)
    assert_allclose(fitter.confidence_intervals_.loc["fin"], [0.00712, 0.56491], atol=2e-5)


def test_many_terms_and_complete_log_normal_lives_have_nearly_students_limits():
    rng = np.random.default_rng(0)
    x, log_life = rng.normal(size=(60, 10)), rng.normal(size=60)
    terms = np.column_stack([np.ones(60), x])
    beta, (squares,) = np.linalg.lstsq(terms, log_life)[:2]
    errors = np.sqrt(squares / 49 * np.diag(np.linalg.inv(terms.T @ terms)))
    table = pd.DataFrame(x).add_prefix("x").assign(t=np.exp(log_life))
    limits = lx.LifeRegressionFitter("lognormal").fit(table, "t").confidence_intervals_
    # Wald's half-width is 12% short here.
    assert np.mean(np.diff(limits).ravel() / errors) == pytest.approx(2 * stats.t.ppf(0.975, 49), rel=0.03)


@pytest.mark.parametrize("family", ["weibull", "average"])
@pytest.mark.parametrize("interval", ["auto", "likelihood", "wald"])
@pytest.mark.parametrize("status", ["e", None])
@pytest.mark.filterwarnings("ignore:There are under two failures")
def test_at_the_level_of_its_p_value_a_coefficients_limit_is_zero(family, interval, status):
    table = stopped_on_time(14, seed=2)

    def slope(alpha):
        fitter = lx.LifeRegressionFitter(family, interval=interval, alpha=alpha)
        return fitter.fit(table, "t", status, formula="x").summary.loc["x"]

    first = slope(0.05)
    assert 0.004 < first["p"] < 0.9
    assert np.abs(slope(first["p"]).iloc[3:5]).min() < 0.02 * first["se(coef)"]


@pytest.mark.parametrize("family", ["weibull", "average"])
def test_a_row_among_many_has_the_limits_that_it_has_alone(family):
    fitter = lx.LifeRegressionFitter(family).fit(stopped_on_time(), "t", "e")
    rows = pd.DataFrame({"x": np.linspace(-2, 1.4, 700)})
    medians = fitter.predict_median(rows, limits=True)
    means = fitter.predict_expectation(rows[::20], conditional_after=5, limits=True)
    for at in (0, 340, 680):
        assert_allclose(medians.loc[[at]], fitter.at(x=rows["x"][at]).b_life(50), rtol=1e-3)
        alone = fitter.predict_expectation(rows.loc[[at]], conditional_after=5, limits=True)
        assert_allclose(means.loc[[at]], alone, rtol=5e-3)


def test_the_band_of_a_long_timeline_is_that_of_single_ages():
    life, times = lx.LifeRegressionFitter().fit(stopped_on_time(), "t", "e").at(x=0), np.linspace(1, 30, 50)
    assert_allclose(life.reliability(times)[::7], life.reliability(times[::7]), atol=5e-4)


@pytest.mark.parametrize("late", [False, True])
@pytest.mark.parametrize(
    ("family", "own"), [("weibull", lx.WeibullMLEFitter), ("lognormal", lx.LogNormalMLEFitter)]
)
def test_with_no_covariate_the_limits_are_those_of_one_sample(family, own, late):
    table = stopped_on_time().assign(s=lambda d: late * d["t"].min() / 2)
    ours = lx.LifeRegressionFitter(family).fit(table, "t", "e", formula="1", entry_col="s")
    alone = own().fit(table["t"], table["e"], entry=table["s"])
    assert_allclose(ours.at().b_life([10, 50]), alone.b_life([10, 50]), rtol=1e-6)
    scale, shape = alone.summary.filter(like="95%").to_numpy()
    assert_allclose(ours.sigma_interval_, shape if family == "lognormal" else 1 / shape[::-1], rtol=1e-6)
    intercept = scale if family == "lognormal" else np.log(scale)
    assert_allclose(ours.confidence_intervals_.iloc[0], intercept, rtol=1e-4)


def test_a_level_of_one_unit_has_finite_limits():
    table = stopped_on_time()
    table["odd"] = table.index == table["e"].idxmax()
    with pytest.warns(StatisticalWarning, match="rests on one unit or two"):
        lower, upper = lx.LifeRegressionFitter().fit(table, "t", "e").confidence_intervals_.iloc[2]
    assert -5 < lower < upper < 5


def test_with_few_failures_a_term_it_warns_and_no_search_ends_far_from_its_limit():
    rng = np.random.default_rng(0)
    x = pd.DataFrame(rng.normal(size=(24, 12))).add_prefix("x")
    for _ in range(40):
        # Any late entry rules out the conditional method.
        table = x.assign(t=rng.weibull(2, 24), entry=1e-9)
        with pytest.warns(StatisticalWarning, match="under two failures for each parameter"):
            life = lx.LifeRegressionFitter().fit(table, "t", entry_col="entry").at(x.iloc[0])
        _, lower, upper = life.reliability(np.sqrt(-np.log(0.9))).iloc[0]
        assert lower < upper


@pytest.mark.parametrize("odd", [[1, 1], [1, 2], [200]])
def test_an_effect_that_rests_on_a_unit_or_two_does_not_collapse_the_limits(odd):
    for seed in range(20):
        table = stopped_on_time(25, seed).sort_values("e", ascending=False)
        table["z"] = np.append(odd, np.random.default_rng(seed).normal(size=25 - len(odd)) * (odd == [200]))
        formula = "x + z" if odd == [200] else "x + C(z)"
        with pytest.warns(StatisticalWarning, match="the limits are rough"):
            modified = lx.LifeRegressionFitter().fit(table, "t", "e", formula=formula)
        plain = lx.LifeRegressionFitter(interval="likelihood").fit(table, "t", "e", formula=formula)
        assert (np.diff(modified.confidence_intervals_) > np.diff(plain.confidence_intervals_) / 2).all()
