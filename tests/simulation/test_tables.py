"""Tables as papers print them, with the best marked and ties shown as ties."""

import lzma
import pickle
import re
from pathlib import Path

import numpy as np
import pytest
from matplotlib import pyplot
from numpy.testing import assert_allclose
from scipy import stats

import lifelines_ext as lx
from lifelines_ext.simulation.ties import BEHIND, paired_standings
from lifelines_ext.simulation.typeset import significant

FITTERS = {"KM": lx.ProductLimitFitter(), "MLE": lx.WeibullMLEFitter(), "twin": lx.WeibullMLEFitter()}
SCENARIOS = [lx.Scenario(stats.weibull_min(2), n, name=name) for n, name in [(40, "z"), (10, "a")]]


@pytest.fixture(scope="module")
def study():
    return lx.simulate(FITTERS, SCENARIOS, [0.5, 1], replications=400)


def test_rows_and_columns_keep_the_order_given_and_twins_tie(study):
    table = study.table()
    assert (list(table.index), list(table.columns)) == (["z", "a"], [*FITTERS, "best"])
    assert_allclose(table[list(FITTERS)].to_numpy().ravel(), study.summary["imse"])
    assert list(table["best"]) == list(study.table("mse", times=1)["best"]) == ["MLE = twin"] * 2
    assert_allclose(study.table(relative_to="MLE")["KM"], table["KM"] / table["MLE"])


def test_each_measure_comes_from_its_long_table(study):
    assert_allclose(study.table("bias")["KM"], study.pointwise.query("estimator == 'KM'")["bias"])
    assert_allclose(study.table("mean", times=1)["truth"], np.exp(-1))
    shape = study.table("mse", parameter="rho_")
    assert list(shape.columns) == ["MLE", "twin", "best"]
    assert_allclose(shape["MLE"], study.parameters.query("estimator == 'MLE' and parameter == 'rho_'")["mse"])
    assert study.table("bias", parameter=["lambda_", "rho_"]).index.names == ["scenario", "parameter"]


def test_the_best_bias_is_the_nearest_to_zero():
    fitters = {
        name: lambda t, e, r=r: lambda times: r + 0 * times for name, r in {"low": 0.3, "near": 0.52}.items()
    }
    study = lx.simulate(fitters, lx.Scenario(stats.uniform(), 3), [0.5], replications=5)
    assert study.table("bias")["best"].item() == "near"


@pytest.mark.parametrize(("gap", "share"), [(0.0, 0.055), (0.4, 0.81)])
def test_ties_are_those_of_a_paired_test(gap, share):
    """With 50 groups, 1.96 is the 5.5% point of t; and a gap of 0.4 is 2.83 standard errors."""
    rng = np.random.default_rng(0)
    shared = 100 + 10 * rng.normal(size=(50, 1, 4000))
    sums = shared + np.stack([np.zeros((50, 4000)), rng.normal(gap, 1, (50, 4000))], axis=1)
    separated = (paired_standings(np.stack([sums, np.ones_like(sums)])) == BEHIND).any(axis=0)
    assert separated.mean() == pytest.approx(share, abs=4 * np.sqrt(share * (1 - share) / 4000))


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"measure": "coverage"}, "intervals=True"),
        ({"relative_to": "OLS"}, "'KM', 'MLE'"),
        ({"measure": "mse", "parameter": "shape"}, "'lambda_', 'rho_'"),
        ({"measure": "mse", "times": 7}, "no time 7"),
        ({"times": 1}, "ask for"),
    ],
)
def test_a_table_that_the_study_lacks_is_refused(study, options, message):
    with pytest.raises(ValueError, match=message):
        study.table(**options)


def test_significant_digits_keep_their_zeros():
    values = [0.00123456, 0.5, 9.996, 12345.6, -0.02, 1.5e-7, 0, np.nan]
    assert [significant(v, 3) for v in values] == [
        "0.00123",
        "0.500",
        "10.0",
        "12300",
        "-0.0200",
        "1.50e-7",
        "0.00",
        "-",
    ]


def test_latex_and_html_mark_the_best_and_escape_the_names():
    fitters = {"A&B_1 <5% θ": lx.WeibullMLEFitter(), r"$\hat R$": lx.WeightedKaplanMeierFitter("rank")}
    study = lx.simulate(fitters, SCENARIOS, replications=50)
    latex, page, best = study.to_latex(digits=2), study.to_html(digits=2), study.summary["imse"][0]
    assert r"A\&B\_1 $<$5\% $\theta$ & $\hat R$ \\" in latex and rf"z & \textbf{{{best:#.2g}}} &" in latex
    assert "A&amp;B_1 &lt;5% &#952;" in page and f"<b>{best:#.2g}</b>" in page
    assert latex.count("{") == latex.count("}") and "usepackage" not in latex


def test_a_large_study_prints_in_a_screen_and_its_plot_averages_nothing():
    study = lx.run_study("weibull-complete", replications=3)
    assert str(study).count("\n") < 25 and study._repr_html_().count("<tr") < 20
    ax = study.plot()
    first = study.summary.query("estimator == 'MLM'")[:5]
    assert ax.get_title() == "case I, paper's grid"
    assert_allclose(ax.lines[0].get_xydata(), first[["n", "imse"]])
    both = ["case I, n=20, paper's grid", "case I, n=20, default grid"]
    drawn = study.plot(scenario=both, ax=pyplot.figure().gca()).lines[0].get_ydata()
    assert_allclose(np.array(drawn, float), study.table().loc[both, "MLM"])
    assert study.to_latex(standalone=True).count(r"\begin{tabular}") == 3


def test_the_mean_estimate_is_drawn_against_the_truth(study):
    truth = next(line for line in study.plot("mean").lines if line.get_label() == "Truth")
    assert_allclose(truth.get_ydata(), np.exp(-np.square(truth.get_xdata())))


def test_a_study_stored_by_the_last_release_has_its_tables():
    stored = pickle.loads(
        lzma.decompress((Path(__file__).parents[1] / "data" / "study_format_4.pickle.xz").read_bytes())
    )
    assert list(stored.table()["best"]) == list(stored.table("mse", times=1)["best"]) == ["MLE"] * 2
    assert "MLE" in str(stored) and stored.plot("mean").lines


def test_the_command_writes_one_table_or_all(run, tmp_path):
    options = "study", "weibull-type2", "--replications", 2, "--jobs", 1
    choice = "--at-failures", "--measure", "mse", "--parameter", "rho_", "--relative-to", "MLE"
    assert (
        run(*options, *choice, "--output", tmp_path / "t.tex")[0]
        == run(*options, "--output", tmp_path / "all")[0]
        == 0
    )
    assert re.search(
        r"(?s)documentclass.*MSE of rho\\_, relative to MLE.*end{document}", (tmp_path / "t.tex").read_text()
    )
    assert {"table.tex", "table.html", "summary.csv"} <= {path.name for path in (tmp_path / "all").iterdir()}
