import io
import pickle
import warnings

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
import statsmodels.formula.api as smf
from lifelines.exceptions import ConvergenceWarning
from numpy.testing import assert_allclose
from scipy import stats

import lifelines_ext as lx
from tests.helpers import PublicNamesOnly


@pytest.fixture
def pumps():
    rng = np.random.default_rng(0)
    frame = pd.DataFrame(
        {"site": np.tile(list("abc"), 20), "age": rng.uniform(0, 5, 60), "hours": rng.uniform(50, 400, 60)}
    )
    frame["failures"] = rng.poisson(
        frame["hours"] * np.exp(-4.5 + 0.2 * frame["age"] + 0.5 * (frame["site"] == "b"))
    )
    return frame.assign(machine=np.repeat(np.arange(12), 5)).set_axis(np.arange(100, 160))


def fit(frame, formula="site + age", **options):
    return lx.PoissonRegressionFitter().fit(frame, "failures", "hours", formula, **options)


def glm(frame, formula="site + age", **options):
    return smf.glm(f"failures ~ {formula}", frame, family=sm.families.Poisson(), exposure=frame["hours"]).fit(
        tol=1e-13, **options
    )


@pytest.mark.parametrize("errors", ["plain", "robust", "cluster"])
def test_summary_equals_statsmodels(pumps, errors):
    ours, theirs = {
        "plain": ({}, {}),
        "robust": ({"robust": True}, {"cov_type": "HC0"}),
        "cluster": (
            {"cluster_col": "machine"},
            {"cov_type": "cluster", "cov_kwds": {"groups": pumps["machine"]}},
        ),
    }[errors]
    fitter, expected = fit(pumps, **ours, small_sample=False), glm(pumps, **theirs)
    assert_allclose(
        fitter.summary[["exp(coef)", "se(coef)", "p"]].T,
        [np.exp(expected.params), expected.bse, expected.pvalues],
        rtol=1e-6,
    )
    assert_allclose(
        fitter.summary[["exp(coef) lower 95%", "exp(coef) upper 95%"]], np.exp(expected.conf_int()), rtol=1e-6
    )
    assert (fitter.AIC_, fitter.dispersion_) == pytest.approx(
        (expected.aic, expected.pearson_chi2 / expected.df_resid)
    )


def test_new_rows_are_predicted_with_their_own_exposure(pumps):
    new = pd.DataFrame({"site": ["c", "b"], "age": [1, 4], "hours": [10, 1000]}, index=["x", "y"])
    expected = (
        glm(pumps)
        .get_prediction(new, exposure=new["hours"])
        .summary_frame()[["mean", "mean_ci_lower", "mean_ci_upper"]]
    )
    fitter = fit(pumps)
    assert_allclose(fitter.predict_expectation(new, intervals=True), expected, rtol=1e-6)
    assert_allclose(
        fitter.predict_rate(new.drop(columns="hours")), expected["mean"].to_numpy() / new["hours"]
    )
    assert_allclose(
        fitter.predict_survival_function(new).loc[2, ["x", "y"]], stats.poisson.sf(2, expected["mean"])
    )
    upper = fitter.predict_survival_function(new, [2], intervals=True)["upper"]
    assert_allclose(upper.iloc[0], stats.poisson.sf(2, expected["mean_ci_upper"]), rtol=1e-6)
    with pytest.raises(ValueError, match="no column 'hours'"):
        fitter.predict_expectation(new.drop(columns="hours"))


def test_without_a_formula_all_other_columns_are_used(pumps):
    frame = pumps.drop(columns="machine").rename(columns={"age": "age (years)"}).convert_dtypes()
    assert_allclose(fit(frame, None).params_, glm(pumps).params)


@pytest.mark.parametrize("formula", ["group", "C(group)", "0 + C(group)"])
def test_a_level_without_failures_has_rate_zero_and_the_exact_limit(formula):
    frame = pd.DataFrame({"failures": [0, 0, 4, 6], "hours": 100, "group": [0, 0, 1, 1]})
    with pytest.warns(ConvergenceWarning, match="No failures in group = 0"):
        fitter = fit(frame, formula)
    rates = fitter.predict_rate(frame.iloc[[0, 2]], bound="upper")
    assert_allclose(rates, [[0, 0, 0.0149787], [0.05, 0, 0.05 * np.exp(1.644854 / np.sqrt(10))]], rtol=1e-5)
    assert fitter.params_.iloc[0] == -np.inf
    assert "not finite" in fitter.plot(columns=list(fitter.params_.index)).get_yticklabels()[0].get_text()


def test_levels_without_failures_leave_the_other_effects_alone(pumps):
    idle = pd.DataFrame({"site": ["d", "e"], "age": 2.0, "hours": [30, 60], "failures": 0})
    with pytest.warns(ConvergenceWarning, match="site = 'd', site = 'e'"):
        fitter = fit(pd.concat([pumps, idle]))
    assert_allclose(fitter.params_.drop(["site[T.d]", "site[T.e]"]), glm(pumps).params)
    assert_allclose(fitter.predict_expectation(idle, bound="upper")["upper"], -np.log(0.05), rtol=1e-5)


@pytest.mark.parametrize(
    ("change", "formula", "message"),
    [
        (lambda f: f.assign(months=12 * f["age"]), "age + months + site", "collinear.*: age, months\\."),
        (lambda f: f.assign(age=f["age"].mask(f.index == 103)), "age", "`age` at label 103.*missing"),
        (lambda f: f.assign(site=f["site"].mask(f.index == 104)), "C(site)", "`site` at label 104.*missing"),
        (lambda f: f, "np.log(age - 1)", "label 101.*is nan|label 102.*is nan"),
        (lambda f: f.assign(failures=0.5), "age", "`failures`.*whole number"),
        (lambda f: f.assign(failures=0), "age", "No failure"),
        (lambda f: f, "failures ~ age", "covariates only"),
        (lambda f: f, "load", "load"),
    ],
)
def test_what_cannot_be_fitted_is_named(pumps, change, formula, message):
    with pytest.raises(ValueError, match=message):
        fit(change(pumps), formula)


@pytest.mark.parametrize(("formula", "new"), [("site", {"site": ["z"]}), ("C(machine)", {"machine": [99]})])
def test_an_unseen_category_is_named(pumps, formula, new):
    with pytest.raises(ValueError, match="('z'|99).*not seen|not seen.*99"):
        fit(pumps, formula, robust=True).predict_rate(pd.DataFrame(new))


def test_overdispersion_warns_unless_the_errors_allow_for_it(pumps):
    pumps["failures"] *= 6
    with pytest.warns(lx.OverdispersionWarning, match="robust=True"):
        fit(pumps)
    assert fit(pumps, robust=True).check_dispersion().p_value < 1e-6


def test_rows_without_exposure_say_nothing(pumps):
    idle = pd.DataFrame({"site": ["never run"], "age": 0.0, "hours": 0.0, "failures": 0})
    assert_allclose(fit(pd.concat([pumps, idle])).params_, glm(pumps).params)


def test_prints_plots_and_pickles(pumps, capsys):
    pumps["site"] = pd.Categorical(pumps["site"], list("cbaz"))
    fitter = fit(pumps, "site + center(age)")
    fitter.print_summary(style="ascii")
    assert "site[T.a]" in capsys.readouterr().out
    assert [label.get_text() for label in fitter.plot().get_yticklabels()] == [
        "site[T.b]",
        "site[T.a]",
        "center(age)",
    ]
    twin = PublicNamesOnly(io.BytesIO(pickle.dumps(fitter))).load()
    pd.testing.assert_frame_equal(twin.summary, fitter.summary)
    assert_allclose(twin.predict_expectation(pumps[:1]), fitter.results_.mu[:1])


@pytest.mark.parametrize("formula", ["wet", "C(wet)"])
@pytest.mark.parametrize(
    ("fitted", "new"), [(bool, int), (bool, float), (int, bool), (int, float), (float, int)]
)
def test_flags_and_numbers_name_the_same_levels(formula, fitted, new):
    frame = pd.DataFrame({"failures": [2, 3, 9, 11], "hours": 1000, "wet": np.array([0, 0, 1, 1], fitted)})
    assert_allclose(
        fit(frame, formula).predict_rate(pd.DataFrame({"wet": np.array([0, 1], new)})), [0.0025, 0.01]
    )


@pytest.mark.parametrize(
    "term", ["I(age - age.mean())", "I(age / age.max())", "I(age > np.median(age))", "C(age > age.mean())"]
)
def test_a_term_that_depends_on_other_rows_is_refused(term):
    frame = pd.DataFrame({"failures": [1, 2, 4, 8], "hours": 1, "age": [1, 2, 3, 4]})
    with pytest.raises(ValueError, match="center"):
        fit(frame, term)
    assert fit(frame, "center(age)").predict_rate(frame[-1:]).item() == pytest.approx(8)


@pytest.mark.parametrize("unit", [1e-12, 1, 5e6, 1e12])
def test_the_fit_is_the_same_in_any_unit(unit):
    frame = pd.DataFrame({"failures": [3, 4, 6, 9, 11, 10, 8, 5], "hours": 1, "c": np.arange(1.0, 9)})
    fitter, expected = fit(frame.assign(c=frame["c"] * unit), "c + I(c**2)"), glm(frame, "c + I(c**2)")
    assert (fitter.log_likelihood_, fitter.results_.llf) == pytest.approx((-15.0948, expected.llf), abs=5e-5)
    assert_allclose(fitter.summary["z"], expected.tvalues, rtol=1e-6)
    assert "Deviance" in str(fitter.results_.summary())


def test_columns_are_used_or_left_alone_whatever_their_names(pumps):
    numbered = pumps[["age", "machine", "failures", "hours"]].rename(columns={"age": 0, "machine": 1})
    assert_allclose(fit(numbered, None).params_[["Intercept", "0", "1"]], glm(pumps, "age + machine").params)
    formula = "C(site) + scale(np.log(age))"
    assert fit(pumps.assign(C=np.nan, scale=None, np=1, log=None), formula).summary.equals(
        fit(pumps, formula).summary
    )
    with pytest.raises(ValueError, match="uses the counts"):
        fit(pumps, "age + failures")


@pytest.mark.parametrize("small_sample", [True, False])
@pytest.mark.parametrize(
    ("pump", "options"), [("aaabbb", {"cluster_col": "pump"}), ("abbbbb", {"robust": True})]
)
def test_errors_with_no_scatter_to_go_by_are_refused(pump, options, small_sample):
    frame = pd.DataFrame({"failures": [4, 6, 5, 5, 7, 4], "hours": 1, "pump": list(pump)})
    with pytest.raises(ValueError, match="rests on a single"):
        fit(frame, "pump", small_sample=small_sample, **options)


class InThousands(lx.PoissonRegressionFitter):
    def fit(self, df):
        return super().fit(df.assign(hours=df["hours"] / 1000), "failures", "hours", "age")


def test_a_subclass_is_not_fitted_twice_by_its_pickle(pumps):
    fitter = InThousands().fit(pumps)
    assert_allclose(pickle.loads(pickle.dumps(fitter)).params_, fitter.params_)


def test_the_correction_gives_students_limits_for_a_plain_mean():
    frame = pd.DataFrame(
        {"failures": [4, 9, 2, 5, 18, 3, 7, 12], "hours": 1, "pump": range(8), "wet": [0] * 4 + [1] * 4}
    )
    row = fit(frame, "1", cluster_col="pump").summary.iloc[0]
    error = stats.sem(frame["failures"]) / frame["failures"].mean()
    assert (row["se(coef)"], row["coef upper 95%"] - row["coef"]) == pytest.approx(
        (error, stats.t.ppf(0.975, 7) * error)
    )
    assert_allclose(fit(frame, "wet", robust=True).summary, fit(frame, "wet", cluster_col="pump").summary)


@pytest.mark.parametrize("unit", [1e-9, 1.0, 5e6])
@pytest.mark.parametrize("robust", [False, True])
def test_results_are_a_statsmodels_fit_in_the_users_own_units(unit, robust):
    counts, steps = np.array([3, 4, 6, 9, 11, 10, 8, 5]), np.arange(1.0, 9)
    theirs = sm.GLM(counts, np.vander(steps, 3, True), sm.families.Poisson()).fit(
        cov_type="HC0" if robust else "nonrobust"
    )
    frame, scale = pd.DataFrame({"n": counts, "c": unit * steps}), unit ** np.arange(3)
    ours = lx.PoissonRegressionFitter().fit(frame, "n", formula="c + I(c**2)", robust=robust).results_
    assert (ours.method, ours.converged, ours.df_resid) == ("IRLS", True, 5)
    assert_allclose([ours.params * scale, ours.bse * scale], [theirs.params, theirs.bse], rtol=1e-5)
    assert_allclose(ours.get_prediction().summary_frame(), theirs.get_prediction().summary_frame(), rtol=1e-5)
    assert_allclose(ours.get_influence().summary_frame(), theirs.get_influence().summary_frame(), rtol=1e-4)


@pytest.mark.parametrize("far", [-60, -999, -9999, -1e7])
@pytest.mark.parametrize("robust", [False, True])
def test_a_far_row_whose_mean_vanishes_leaves_the_fit_of_the_others(far, robust):
    frame = pd.DataFrame({"failures": [1, 2, 4, 9, 20, 0], "hours": 1, "x": [0, 1, 2, 3, 4, far]})
    fitter = fit(frame, "x", robust=robust, small_sample=False)
    expected = glm(frame[:-1], "x", cov_type="HC0" if robust else "nonrobust")
    assert_allclose(fitter.params_, [-0.108, 0.773], atol=5e-4)
    assert_allclose([fitter.params_, fitter.standard_errors_], [expected.params, expected.bse], rtol=1e-5)
    results = pickle.loads(pickle.dumps(fitter.results_))
    assert_allclose([results.params, results.bse], [expected.params, expected.bse], rtol=1e-5)
    assert (fitter.log_likelihood_, results.llf) == pytest.approx((expected.llf, expected.llf))
    assert fitter.dispersion_ == pytest.approx(expected.pearson_chi2 / expected.df_resid, rel=1e-4)


def test_a_small_mean_does_not_make_counts_that_fit_closely_overdispersed():
    frame = pd.DataFrame({"failures": [1, 2, 4, 9, 20, 0], "hours": 1, "x": [0, 1, 2, 3, 4, -16]})
    with warnings.catch_warnings(action="error", category=lx.OverdispersionWarning):
        assert fit(frame, "x").dispersion_ < 0.01


@pytest.mark.parametrize("brief", [1e-7, 1e-5, 1e-3])
@pytest.mark.parametrize("counts", [[10, 10, 11, 10, 0], [5, 14, 8, 14, 0], [4, 16, 7, 14, 0]])
def test_the_p_value_of_the_dispersion_is_that_of_simulated_counts_despite_a_tiny_mean(counts, brief):
    hours = np.array([1, 1, 1, 1, brief])
    # So brief a row says nothing of the scatter, and the test is Pearson's of the other four.
    draws = np.random.default_rng(0).multinomial(sum(counts), [0.25] * 4, 100_000)
    simulated = stats.chisquare(draws, axis=1).statistic
    expected = np.mean(simulated >= stats.chisquare(counts[:4]).statistic - 1e-9)
    fitter = fit(pd.DataFrame({"failures": counts, "hours": hours}), "1")
    assert fitter.check_dispersion().p_value == pytest.approx(expected, rel=0.1)
