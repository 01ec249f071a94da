"""`check_assumptions` where the covariates are not the levels of a test."""

import warnings

import numpy as np
import pandas as pd
import pytest
from lifelines.datasets import load_rossi
from lifelines.exceptions import ConvergenceError, StatisticalWarning
from scipy import stats

import lifelines_ext as lx
from lifelines_ext.regression.life.departures import _Directions, _scores_and_information
from lifelines_ext.regression.life.diagnostics import rejected
from lifelines_ext.regression.life.fit import FAMILIES
from lifelines_ext.regression.life.fitters import covariate_checks

LAWS = {"weibull": stats.gumbel_l, "lognormal": stats.norm, "loglogistic": stats.logistic}
SCHEMES = ("right", "interval", "entry", "sampled")


def random_fit(rng, size, scheme, fault=None, family=None):
    family = family or rng.choice(list(LAWS))
    x = rng.normal(size=size) if rng.random() < 0.5 else rng.exponential(size=size) - 1
    arm, site = rng.random(size) < rng.uniform(0.3, 0.7), rng.choice(list("abc"), size)
    law = LAWS[family if fault != "family" else "lognormal" if family == "weibull" else "weibull"]
    noise = law.rvs(size=size, random_state=rng) / law.std() * np.exp(0.5 * arm * (fault == "shape"))
    life = np.exp(
        rng.uniform(0.3, 1.2) * (rng.normal(0, 0.4) * x + 0.4 * arm + noise + 0.3 * x**2 * (fault == "bend"))
    )
    end = np.quantile(life, rng.uniform(0.5, 1)) * rng.uniform(0.6, 2, size)
    df = pd.DataFrame({"x": x, "arm": arm, "site": site, "t": np.minimum(life, end), "e": life <= end})
    fitter, options = lx.LifeRegressionFitter(family, interval="wald"), {"formula": "x + arm + site"}
    if scheme == "interval":
        step = np.median(life) * rng.uniform(0.3, 0.8, size)
        last = np.ceil(end / step) * step
        lower = np.minimum(np.floor(life / step) * step, last)
        df = df.assign(lower=lower, upper=np.where(life < last, lower + step, np.inf))
        return fitter.fit_interval_censoring(df, "lower", "upper", **options)
    if scheme == "entry":
        df["entry"] = np.quantile(life, 0.3) * rng.random(size)
        df, options["entry_col"] = df[df.entry < df.t], "entry"
    if scheme == "sampled":
        df["w"], options["weights_col"] = 30 * rng.lognormal(0, 0.6, size), "w"
    with warnings.catch_warnings(action="ignore", category=StatisticalWarning):
        return fitter.fit(df, "t", "e", **options)


def random_checks(seed, count, *design):
    rng, tables = np.random.default_rng(seed), []
    while len(tables) < count:
        try:
            tables.append(covariate_checks(random_fit(rng, *design)))
        except ConvergenceError:
            continue
    return tables


def test_rossi_gets_a_row_for_each_assumption():
    checks = lx.LifeRegressionFitter().fit(load_rossi(), "week", "arrest").check_assumptions()
    shapes = [f"common shape: {name}" for name in ["fin", "age", "race", "wexp", "mar", "paro", "prio"]]
    assert list(checks.index) == [*shapes, "linear effect: age", "linear effect: prio", "family"]
    assert (checks.index.name, list(checks)) == ("assumption", ["statistic", "df", "p"])
    assert checks["p"].to_numpy() == pytest.approx(stats.chi2.sf(checks["statistic"], checks["df"]))


@pytest.mark.parametrize("family", LAWS)
def test_scores_and_information_are_the_derivatives_of_scipys_likelihood(family):
    rng, law, rows = np.random.default_rng(0), LAWS[family], np.arange(5)
    inf = np.inf
    z = np.array([[-inf, -2, -inf, -1.5, -3], [0.3, -1, -inf, -0.5, 0.1], [0.3, inf, 0.2, 0.9, 0.1]])
    exact, weight = z[1] == z[2], rng.uniform(1, 2, 5)
    directions = _Directions(rng.normal(size=(1, 5)), rng.normal(size=(1, 5)), np.array([-1, 0, 0.8]))

    def log_likelihood(theta):
        def moved(values):
            return values + theta @ directions.at(np.where(np.isfinite(values), values, 0), rows)

        entry, lower, upper = map(moved, z)
        at = np.where(exact, z[1], 0)
        density = law.pdf(moved(at)) * (moved(at + 1e-3) - moved(at - 1e-3)) / 2e-3
        return weight @ np.log(np.where(exact, density, law.sf(lower) - law.sf(upper)) / law.sf(entry))

    scores, information = _scores_and_information(FAMILIES[family][1], directions, z, exact, weight)
    steps, f = 1e-4 * np.eye(3), log_likelihood
    assert scores @ weight == pytest.approx([(f(a) - f(-a)) / 2e-4 for a in steps], abs=1e-4)
    hessian = [[(f(a + b) - f(a - b) - f(b - a) + f(-a - b)) / 4e-8 for a in steps] for b in steps]
    assert -information == pytest.approx(np.array(hessian), abs=1e-3)


def test_order_units_and_counts_do_not_change_the_checks():
    rossi = load_rossi()[["week", "arrest", "age", "prio"]]
    counted = (
        rossi.value_counts().reset_index().assign(week=lambda d: 7 * d.week, age=lambda d: 2000 - 12 * d.age)
    )
    plain = lx.LifeRegressionFitter().fit(rossi, "week", "arrest").check_assumptions()
    other = lx.LifeRegressionFitter().fit(counted, "week", "arrest", weights_col="count").check_assumptions()
    pd.testing.assert_frame_equal(plain, other, rtol=1e-4)


def test_copies_within_a_cluster_and_sampling_weights_add_no_evidence():
    def checks(df, **options):
        fitter = lx.LifeRegressionFitter().fit(df, "week", "arrest", formula="fin", **options)
        return fitter.check_assumptions()

    rossi = load_rossi().assign(w=50).reset_index()
    once, copied = checks(rossi, robust=True), checks(pd.concat([rossi] * 20), cluster_col="index")
    assert list(once.index) == ["common shape: fin", "family"]
    pd.testing.assert_frame_equal(checks(rossi, robust=True, weights_col="w"), once, rtol=1e-4)
    assert copied["statistic"].to_numpy() == pytest.approx(once["statistic"].to_numpy(), abs=0.2)


def test_an_effect_that_the_formula_leaves_free_is_not_tested():
    rossi = load_rossi().assign(band=lambda d: np.minimum(d.prio, 3))
    checks = covariate_checks(lx.LifeRegressionFitter().fit(rossi, "week", "arrest", formula="C(band) + age"))
    assert [name for name in checks.index if "linear" in name] == ["linear effect: age"]


@pytest.mark.parametrize(
    ("fault", "words"),
    [("shape", "depend on `arm`"), ("bend", "`x` does not seem straight"), ("family", "family")],
)
@pytest.mark.parametrize("scheme", SCHEMES)
def test_a_departure_is_named(scheme, fault, words):
    fitter = random_fit(np.random.default_rng(1), 5000, scheme, fault, "weibull")
    with pytest.warns(StatisticalWarning, match=words):
        fitter.check_assumptions()


@pytest.mark.slow
@pytest.mark.parametrize("size", [30, 300])
@pytest.mark.parametrize("scheme", SCHEMES)
def test_a_true_model_is_seldom_doubted(scheme, size):
    alarms = sum(len(rejected(table)) > 0 for table in random_checks(size, 100, size, scheme))
    assert alarms <= stats.binom.ppf(0.995, 100, 0.05)
