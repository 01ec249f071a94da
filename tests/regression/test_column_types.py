"""Other types of column, and lifelines' other spellings of an argument, give the same answers."""

import pickle
from decimal import Decimal

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest
from lifelines import WeibullAFTFitter

import lifelines_ext as lx

LEVELS = pd.DataFrame(
    {
        "t": [910, 1200, 760, 1500, 420, 610, 380, 700, 150, 260, 210, 330],
        "v": np.repeat([10, 20, 40], 4),
        "g": list("bca") * 4,
    }
)
pytestmark = pytest.mark.filterwarnings("ignore::lifelines_ext.OverdispersionWarning")


def life(df, formula=None):
    return lx.LifeRegressionFitter().fit(df, "t", formula=formula)


def rates(df, formula=None):
    return lx.PoissonRegressionFitter().fit(df, "t", formula=formula)


def spellings():
    pa, pl = pytest.importorskip("pyarrow"), pytest.importorskip("polars")
    decimals = [Decimal(int(v)) for v in LEVELS.v]
    table = pa.table({"t": LEVELS.t, "v": decimals, "g": pa.array(LEVELS.g).dictionary_encode()})
    polars = pl.from_pandas(LEVELS)
    return [
        LEVELS.assign(v=decimals),
        LEVELS.assign(v=[10, *decimals[1:]]),
        table,
        pa.concat_tables([table[:5], table[5:]]).to_pandas(types_mapper=pd.ArrowDtype),
        polars.cast({"g": pl.Categorical, "v": pl.Decimal(10, 2)}),
        polars.cast({"g": pl.Enum(list("abc"))}),
        polars.cast({"g": pl.Categorical, "v": pl.Int128}),
        polars.with_columns(
            id=pl.col("v").cast(pl.Int128) * 10**18 * 10**6, ids=pl.concat_list(pl.col("v").cast(pl.Int128))
        ),
    ]


@pytest.mark.parametrize("fit", [life, rates])
@pytest.mark.parametrize("number", range(8))
def test_the_type_of_a_column_does_not_change_the_fit(fit, number):
    df, expected = spellings()[number], fit(LEVELS, "v + g")
    fitter = fit(df, "v + g")
    for each in (fitter, pickle.loads(pickle.dumps(fitter))):
        pd.testing.assert_series_equal(each.params_, expected.params_)
        pd.testing.assert_series_equal(each.predict_expectation(df), expected.predict_expectation(LEVELS))
    if fit is life:
        assert fitter.median_survival_time_ > 0


def test_a_declared_order_decides_the_reference():
    pa, pl = pytest.importorskip("pyarrow"), pytest.importorskip("polars")
    chosen = pa.Table.from_pandas(LEVELS.assign(g=pd.Categorical(LEVELS.g, list("cab"))))
    for df in (pl.from_pandas(LEVELS).cast({"g": pl.Enum(list("cab"))}), chosen):
        assert list(life(df, "g").params_.index) == ["Intercept", "g[T.a]", "g[T.b]"]


@pytest.mark.parametrize("fit", [life, rates])
@pytest.mark.parametrize(
    ("formula", "values"), [("I(o > 'c')", [1, 0, 1]), ("I(g.map({'a': 1, 'b': 2, 'c': 5}))", [2, 5, 1])]
)
def test_an_expression_of_categories_is_the_column_that_it_gives(fit, formula, values):
    df = LEVELS.assign(o=pd.Categorical(LEVELS.g, list("cab"), ordered=True), x=values * 4)
    fitter, expected = fit(df, formula), fit(df, "x")
    for each in (fitter, pickle.loads(pickle.dumps(fitter))):
        assert each.params_.to_numpy() == pytest.approx(expected.params_.to_numpy())
        assert each.predict_expectation(df[:1]).item() == pytest.approx(expected.predict_expectation(df)[0])


def test_the_central_value_of_a_numbered_category_is_one_of_its_levels():
    assert life(LEVELS[:8], "C(v)").median_survival_time_ == pytest.approx(1110.56, abs=0.01)


def test_each_row_may_have_its_own_percentile():
    df, p = LEVELS[["t", "v"]], np.array([0.9, 0.5, 0.9])
    fitter, rows = life(df), df[::4]
    expected = WeibullAFTFitter().fit(df, "t").predict_percentile(rows, p=p)
    pd.testing.assert_series_equal(fitter.predict_percentile(rows, p=p), expected, rtol=1e-3)
    together = fitter.predict_percentile(rows, p=p, conditional_after=[1, 200, 3], limits=True)
    alone = fitter.predict_percentile(rows[1:2], p=0.5, conditional_after=200, limits=True)
    pd.testing.assert_frame_equal(together[1:2], alone)
    with pytest.raises(ValueError, match="`p`"):
        fitter.predict_percentile(rows, p=[0.5, 0.5, 1.5])


def test_a_repeated_value_is_drawn_once():
    ax = life(LEVELS, "v").plot_partial_effects_on_outcome("v", [10, 10, 20], ax=plt.figure().gca())
    assert [line.get_label() for line in ax.lines] == ["v=10", "v=20", "baseline"]


@pytest.mark.parametrize("fit", [life, rates])
@pytest.mark.parametrize("columns", [pd.Index(["v"]), np.array(["v"]), "v"])
def test_the_plot_takes_matplotlibs_short_names_and_any_list_of_terms(fit, columns):
    ax = fit(LEVELS).plot(columns=columns, ax=plt.figure().gca(), c="red", mfc="blue")
    assert [label.get_text() for label in ax.get_yticklabels()] == ["v"]
    assert (ax.lines[0].get_color(), ax.lines[0].get_markerfacecolor()) == ("red", "blue")


def test_the_likelihood_ratio_test_needs_a_nested_null():
    with pytest.raises(ValueError, match="no intercept"):
        life(LEVELS.assign(u=[1, 2, 3] * 4), "v + u - 1").log_likelihood_ratio_test()
    tests = [life(LEVELS, formula).log_likelihood_ratio_test() for formula in ("g - 1", "g")]
    assert tests[0].p_value == pytest.approx(tests[1].p_value)


@pytest.mark.parametrize("style", ["ascii", "html", "latex"])
def test_a_small_coefficient_shows_in_every_style(style, capsys):
    life(LEVELS.assign(v_1=LEVELS.v * 1000), "v_1").print_summary(style=style)
    printed = capsys.readouterr().out
    assert "-4.95e-05" in printed
    assert (r"coef lower 95\%" in printed and r"v\_1" in printed) == (style == "latex")


@pytest.mark.parametrize("style", ["ascii", "html", "latex"])
def test_the_average_prints_its_members(style, capsys):
    average = lx.ModelAverageFitter().fit(LEVELS.t)
    average.print_summary(style=style)
    printed = capsys.readouterr().out
    shape = lx.WeibullMLEFitter().fit(LEVELS.t).rho_
    assert "Log-normal MLE" in printed and f"= {shape:.4g}" in printed
    assert f"{average.model_weights_.max():.2f}" in printed
