from pathlib import Path

import lifelines
import numpy as np
import pandas as pd
import pytest
from lifelines.exceptions import ConvergenceError, StatisticalWarning
from numpy.testing import assert_allclose
from scipy import stats

import lifelines_ext as lx
from tests.helpers import reopened

DEVICE_A = lx.datasets.load_device_a()
PUBLISHED = dict(list(pd.read_csv(Path(__file__).parents[1] / "data" / "stress_tests.csv").groupby("test")))
PEERS = {
    "weibull": lifelines.WeibullAFTFitter,
    "lognormal": lifelines.LogNormalAFTFitter,
    "loglogistic": lifelines.LogLogisticAFTFitter,
}


def fitted(family="lognormal", data=DEVICE_A, formula="arrhenius(celsius)", **options):
    return lx.LifeRegressionFitter(family, **options).fit(
        data, "hours", "failed", formula=formula, weights_col="count"
    )


def simulated(n=60, seed=0):
    rng = np.random.default_rng(seed)
    table = pd.DataFrame({"x": rng.normal(size=n), "site": rng.choice(["a", "b"], n)})
    return table.assign(t=np.exp(2 + 0.5 * table["x"]) * rng.weibull(2, n), e=rng.random(n) < 0.8)


def test_device_a_has_the_figures_of_meeker_and_escobar():
    fitter = fitted(interval="wald")
    assert_allclose([*fitter.params_, fitter.sigma_], [-13.469, 0.62786, 0.97782], rtol=1e-4)
    assert_allclose(np.diag(fitter.variance_matrix_), [8.3359, 0.0068625, 0.0175952], rtol=2e-4)
    assert_allclose(fitter.levels_["log_likelihood"].dropna(), [-115.46, -89.72, -115.58], atol=0.005)
    assert_allclose(fitter.at(celsius=10).b_life(10).iloc[0], [60535.7, 25583.0, 143242.4], rtol=1e-4)


def test_the_checks_have_the_figures_of_the_nist_handbook():
    fitter = fitted(data=PUBLISHED["nist_arrhenius"])
    assert fitter.log_likelihood_ == pytest.approx(-476.7089, abs=1e-3)
    checks = fitter.check_assumptions()
    assert_allclose(checks.loc["law and common shape", ["statistic", "df"]], [3.194, 3], atol=1e-3)
    assert checks.loc["common shape", "statistic"] == pytest.approx(1.9571, abs=1e-3)


def test_the_tantalum_capacitors_have_the_published_lives():
    fitter = fitted("weibull", PUBLISHED["tantalum"], "log(volts) + arrhenius(celsius)", interval="wald")
    life = fitter.at(volts=35, celsius=85)
    assert_allclose(
        life.b_life([1, 10]), [[378540, 58729, 2440000], [90899000, 4934900, 1674300000]], rtol=2e-4
    )
    assert 1 - life.predict(10_000) == pytest.approx(0.00211438, rel=1e-4)


@pytest.mark.parametrize("family", PEERS)
@pytest.mark.parametrize("kind", ["right", "left", "interval", "late"])
def test_the_maximum_is_that_of_lifelines(family, kind):
    table = simulated().assign(
        low=lambda d: np.floor(d["t"]) + 1e-9, high=lambda d: np.ceil(d["t"]), s=lambda d: d["t"] / 3
    )
    name, columns, options = {
        "right": ("fit", ["t", "e"], {}),
        "left": ("fit_left_censoring", ["t", "e"], {}),
        "interval": ("fit_interval_censoring", ["low", "high"], {}),
        "late": ("fit", ["t", "e"], {"entry_col": "s"}),
    }[kind]
    ours, theirs = (
        getattr(fitter, name)(table.copy(), *columns, formula="x + site", **options)
        for fitter in (lx.LifeRegressionFitter(family), PEERS[family]())
    )
    assert -1e-5 < ours.log_likelihood_ - theirs.log_likelihood_ < 1e-3
    assert_allclose(ours.predict_percentile(table, p=0.9), theirs.predict_percentile(table, p=0.9), rtol=5e-3)
    assert_allclose(
        ours.predict_survival_function(table, [5]),
        theirs.predict_survival_function(table, times=[5]),
        atol=2e-3,
    )


def test_complete_log_normal_lives_have_students_limits():
    table = simulated(12)
    line, fitter = stats.linregress(table["x"], np.log(table["t"])), lx.LifeRegressionFitter("lognormal")
    limits = fitter.fit(table, "t", formula="x").confidence_intervals_.loc["x"]
    assert_allclose((limits - line.slope) / line.stderr, stats.t(10).interval(0.95), rtol=0.02)
    factor = fitter.acceleration_factor({"x": 0}, {"x": 2}).iloc[0]
    assert_allclose(factor, np.exp(2 * np.array([line.slope, *limits])), rtol=1e-3)


@pytest.mark.parametrize("family", ["weibull", "average"])
def test_order_units_and_a_pickle_change_nothing(family):
    table = simulated(30)
    other = table.sample(frac=1, random_state=0).assign(
        t=lambda d: d["t"] * 1e9, x=lambda d: 1e7 + d["x"] * 1e6
    )
    first, second = (
        lx.LifeRegressionFitter(family).fit(each, "t", "e", formula="x") for each in (table, other)
    )
    expected = first.at(x=0).b_life(10)
    assert_allclose(reopened(second).at(x=1e7).b_life(10) / 1e9, expected, rtol=1e-5)
    assert_allclose(reopened(first.at(x=0)).b_life(10), expected)


def test_a_forecast_at_given_conditions_follows_from_the_curve():
    life = fitted().at(celsius=40)
    plain = 1000 * (1 - life.predict(3000) / life.predict(2000))
    estimate, lower, upper = life.forecast(1000, [2000], [1000]).iloc[0]
    assert lower < plain < upper and estimate == pytest.approx(plain, rel=0.1)
    with pytest.raises(ValueError, match="ages"):
        life.forecast(1000)


def test_what_the_data_cannot_show_is_refused_or_said():
    with pytest.raises(ConvergenceError, match="one level"):
        fitted(data=DEVICE_A[DEVICE_A["celsius"] < 50])
    with pytest.raises(ConvergenceError, match=r"C\(celsius\)"):
        fitted(formula="C(celsius)")
    with pytest.raises(ValueError, match="fahrenheit"):
        fitted(
            data=DEVICE_A.assign(fahrenheit=DEVICE_A["celsius"] * 1.8 + 32), formula="celsius + fahrenheit"
        )
    with pytest.raises(ValueError, match="absolute zero"):
        lx.arrhenius(-300)
    with pytest.warns(StatisticalWarning, match="outside the range tested, 10 to 80"):
        fitted().at(celsius=0)


def test_a_level_whose_units_all_failed_before_the_first_inspection_has_no_slope():
    table = pd.DataFrame({"x": [0, 0, 0, 0, 1, 1], "low": [1, 2, 4, 6, 0, 0], "high": [2, 3, 5, 7, 1, 1]})
    with pytest.raises(ConvergenceError):
        lx.LifeRegressionFitter().fit_interval_censoring(table, "low", "high", formula="x")


def test_the_figures_and_the_summary_show_every_level(capsys):
    fitter = fitted("average")
    legend = fitter.plot_probability({"celsius": 10}).get_legend()
    assert {"celsius = 80", "use: celsius = 10"} <= {text.get_text() for text in legend.texts}
    assert fitter.plot_life("celsius", {"celsius": 10}).get_yscale() == "log"
    fitter.print_summary()
    assert "(r*), averaged" in capsys.readouterr().out


def test_many_rows_reach_the_maximum_that_least_squares_gives_for_the_log_normal():
    table = simulated(50_000)
    line, fitter = stats.linregress(table["x"], np.log(table["t"])), lx.LifeRegressionFitter("lognormal")
    assert_allclose(fitter.fit(table, "t", formula="x").params_, [line.intercept, line.slope], rtol=1e-7)
    assert "Wald" in fitter.interval_method_


MIDDLE_LEVEL = pd.DataFrame(
    {
        "celsius": np.repeat([60, 85, 110], 4),
        "hours": [900] * 4 + [300, 450, 620, 800] + [150] * 4,
        "failed": np.repeat([0, 1, 0], 4),
        "count": 1,
    }
)


@pytest.mark.parametrize("family", ["weibull", "average"])
@pytest.mark.filterwarnings("ignore:There are under two failures")
def test_survivors_on_both_sides_of_the_failures_bound_the_slope(family):
    slope = fitted(family, MIDDLE_LEVEL).summary.loc["arrhenius(celsius)"]
    assert 0 < slope["coef lower 95%"] < slope["coef"] < slope["coef upper 95%"] < np.inf


@pytest.mark.filterwarnings("ignore:There are under two failures")
def test_failures_at_the_middle_level_only_have_the_fit_of_survreg():
    slope = fitted("weibull", MIDDLE_LEVEL).summary.loc["arrhenius(celsius)"]
    assert slope["coef"] == pytest.approx(0.4016, abs=5e-5)
    assert slope["se(coef)"] == pytest.approx(0.14, abs=5e-3)


@pytest.mark.parametrize("dropped", [60, 110])
def test_survivors_on_one_side_of_the_failures_do_not_bound_the_slope(dropped):
    with pytest.raises(ConvergenceError, match="one level"):
        fitted("weibull", MIDDLE_LEVEL[MIDDLE_LEVEL["celsius"] != dropped])


@pytest.mark.parametrize("key", [1, "1"])
def test_the_life_plot_moves_failures_to_the_use_level_of_a_numbered_column(key):
    table = simulated(20).assign(v=np.arange(20.0)).rename(columns={"x": 0, "v": 1})[["t", 0, 1]]
    fitter = lx.LifeRegressionFitter().fit(table, "t")
    (points,) = (line for line in fitter.plot_life(0, {key: 100}).lines if line.get_label() == "Failed")
    assert_allclose(points.get_ydata(), table["t"] * np.exp(fitter.params_["1"] * (100 - table[1])))


@pytest.mark.parametrize("form", [pd.Series.to_dict, pd.Series.copy])
@pytest.mark.parametrize("formula", ["x", "C(x)"])
def test_a_whole_row_of_the_frame_serves_as_conditions(form, formula):
    table = simulated().assign(x=np.tile([1, 2, 3], 20), site=0.5)
    fitter = lx.LifeRegressionFitter(interval="wald").fit(table, "t", formula=formula)
    medians = lifelines.WeibullAFTFitter().fit(table, "t", formula=formula).predict_median(table)
    first, second = (form(table.astype(float).iloc[row]) for row in (0, 1))
    for life in (fitter.at(first), reopened(fitter).at(first), reopened(fitter.at(first))):
        assert life.conditions == {"x": 1}
        assert life.median_survival_time_ == pytest.approx(medians[0], rel=1e-3)
    factor = fitter.acceleration_factor(first, second)["estimate"].item()
    assert factor == pytest.approx(medians[1] / medians[0], rel=1e-3)
    assert "use: x = 1" in {text.get_text() for text in fitter.plot_probability(first).get_legend().texts}


def test_conditions_that_do_not_match_the_formula_are_refused_for_their_own_fault():
    fitter = lx.LifeRegressionFitter().fit(simulated(), "t", "e", formula="x")
    with pytest.raises(ValueError, match=r"name \['volts'\], which the formula does not use"):
        fitter.at({"x": 0, "site": "a", "volts": 5})
    with pytest.raises(ValueError, match=r"name \['site'\], which the formula does not use"):
        fitter.at(x=0, site="a")
    with pytest.raises(ValueError, match=r"one value for each of \['x'\]"):
        fitter.at({"site": "a"})
