"""What an earlier release saved still opens, with the answers that it gave then."""

import io
import json
import lzma
import pickle
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from lifelines import KaplanMeierFitter
from lifelines.exceptions import StatisticalWarning
from numpy.testing import assert_allclose
from scipy import stats

import lifelines_ext as lx
from tests.helpers import PublicNamesOnly, reopened
from tests.interface import fields


@pytest.fixture(scope="module")
def stored():
    with (Path(__file__).parent / "data" / "fitters_format_1.pickle").open("rb") as file:
        return PublicNamesOnly(file).load()


def test_univariate_fitters_keep_their_data_and_curves(stored):
    assert len({type(fitter) for fitter, *_ in stored["univariate"]}) == 14
    for fitter, label, durations, survival in stored["univariate"]:
        assert (fitter.label, fitter.durations.tolist()) == (label, durations)
        table = fitter.reliability([2, 5, 8])
        np.testing.assert_allclose(table["estimate"], survival, rtol=1e-12)
        assert (table["lower"] <= table["upper"]).all()


def test_other_kinds_of_state_open_whole(stored):
    fitter, scale, shape = stored["interval"]
    assert (fitter.lambda_, fitter.rho_) == pytest.approx((scale, shape), rel=1e-12)
    assert (fitter.alpha, fitter.label, fitter.upper_bound.tolist()) == (0.1, "inspected", [3, 5, 7, np.inf])
    assert stored["regression"].summary.loc["site[T.b]", "exp(coef)"] == pytest.approx(20 / 5)
    assert (stored["unfitted"].theta, stored["unfitted"].method) == (0.5, "ols")


@pytest.fixture(scope="module")
def more():
    return pickle.loads((Path(__file__).parent / "data" / "comparisons_format_1.pickle").read_bytes())


def test_comparisons_keep_their_answers_and_still_make_a_report(more):
    for comparison, name, reliability, lives, reason in more["comparisons"]:
        assert (comparison.recommended_name, comparison.reason) == (name, reason)
        assert_allclose(comparison.recommended.reliability(comparison.reliability.index), reliability)
        assert_allclose(comparison.b_lives, lives)
        assert name in str(comparison) and name in pickle.loads(pickle.dumps(comparison)).to_html()


def test_regressions_open_with_their_errors_even_where_a_new_fit_is_refused(more):
    for fitter, coefficients, _ in more["regressions"]:
        assert_allclose(fitter.params_, coefficients, atol=1e-9)
    clustered, centred, degenerate = (fitter for fitter, *_ in more["regressions"])
    assert_allclose(clustered.standard_errors_, more["regressions"][0][2])
    assert degenerate.standard_errors_.isna().all()
    with pytest.raises(ValueError, match="center"):
        centred.predict_rate(pd.DataFrame({"age": [1.0]}))


def test_format_2_keeps_the_curves_of_the_fitters_that_came_with_it():
    with (Path(__file__).parent / "data" / "fitters_format_2.pickle").open("rb") as file:
        stored = PublicNamesOnly(file).load()
    assert len({type(fitter) for fitter, _ in stored}) == 9
    for fitter, table in stored:
        now = fitter.reliability([2, 5, 8]).to_numpy()
        assert_allclose(now[:, 0], table[:, 0], rtol=1e-12)
        if isinstance(fitter, lx.ProductLimitFitter):
            # Turnbull's limits were too narrow where intervals overlap, as these do.
            assert (now[:, 1] <= table[:, 1] + 1e-9).all() and (now[:, 2] >= table[:, 2] - 1e-9).all()
            continue
        # That release's limits for several causes leaned low, and have been corrected.
        assert_allclose(now, table, atol=0.05 if isinstance(fitter, lx.FailureModesFitter) else 0.01)


def test_comparisons_and_regressions_of_format_2_open_whole():
    stored = pickle.loads((Path(__file__).parent / "data" / "comparisons_format_2.pickle").read_bytes())
    for comparison, name, reliability, lives, reason in stored["comparisons"]:
        assert (comparison.recommended_name, comparison.reason) == (name, reason)
        assert_allclose(comparison.answer.reliability(comparison.reliability.index)["estimate"], reliability)
        assert_allclose(comparison.b_lives, lives)
        assert name in str(comparison) and name in pickle.loads(pickle.dumps(comparison)).to_html()
    for fitter, coefficients, errors in stored["regressions"]:
        assert_allclose([fitter.params_, fitter.standard_errors_], [coefficients, errors], rtol=1e-6)


def test_format_3_keeps_the_answers_of_the_fitters_that_came_with_it():
    with (Path(__file__).parent / "data" / "fitters_format_3.pickle").open("rb") as file:
        stored = PublicNamesOnly(file).load()
    assert len({type(fitter) for fitter, *_ in stored}) == 9
    for fitter, method, table in stored:
        subject = fitter.at(celsius=40) if isinstance(fitter, lx.LifeRegressionFitter) else fitter
        now = getattr(subject, method)([200, 500])
        if isinstance(fitter, lx.MeanCumulativeFitter):
            # That release gave these two machines limits of 0.003 to 1,100, which have been corrected.
            now, table = now["estimate"], np.asarray(table)[:, 0]
        assert_allclose(now, table, rtol=1e-3)


def test_a_stored_answer_on_repairs_keeps_its_figures():
    answer, trend, mtbf = pickle.loads(
        (Path(__file__).parent / "data" / "repairs_format_3.pickle").read_bytes()
    )
    assert answer.trend == trend and "Recommended" in str(answer) and "<img" in answer.to_html()
    assert_allclose(answer.power_law.mtbf(answer.mtbf.index), mtbf, rtol=1e-6)


def test_regressions_of_format_3_open_even_with_a_formula_that_is_now_refused():
    with pytest.warns(StatisticalWarning, match="does not compute what it seems to"):
        stored = pickle.loads((Path(__file__).parent / "data" / "formulas_format_3.pickle").read_bytes())
    for fitter, coefficients in stored:
        assert fitter.params_.to_dict() == pytest.approx(coefficients, rel=1e-6)


def test_comparisons_of_format_3_open_whole():
    stored = pickle.loads((Path(__file__).parent / "data" / "comparisons_format_3.pickle").read_bytes())
    for comparison, name, reliability in stored:
        assert_allclose(comparison.answer.reliability(comparison.reliability.index), reliability, rtol=1e-3)
        assert name in str(comparison) and name in pickle.loads(pickle.dumps(comparison)).to_html()


def test_analyses_of_format_4_open_whole():
    packed = (Path(__file__).parent / "data" / "analyses_format_4.pickle.xz").read_bytes()
    for analysis, kind, columns, doubt, figures in pickle.loads(lzma.decompress(packed)).values():
        again = pickle.loads(pickle.dumps(analysis))
        assert (again.kind, again.to_dict()["columns"]) == (kind, columns)
        assert " ".join(str(again).split()).count(doubt or "Read as") == 1
        for name, values in again.to_frame()[list(figures)].items():
            assert_allclose(values, figures[name], rtol=1e-3)


# These limits were too narrow: a step curve's with few failed or left, a bootstrap's if stopped on time.
WIDENED_SINCE_FORMAT_4 = (
    KaplanMeierFitter,
    lx.WeibullLeastSquaresFitter,
    lx.WeibullMixedFitter,
    lx.WeibullMomentFitter,
    lx.WeibullRankRegressionFitter,
)


def unpacked(name):
    return lzma.decompress((Path(__file__).parent / "data" / f"{name}.pickle.xz").read_bytes())


@pytest.fixture(scope="module")
def fitters_4():
    return PublicNamesOnly(io.BytesIO(unpacked("fitters_format_4"))).load()


@pytest.fixture(scope="module")
def comparisons_4():
    return pickle.loads(unpacked("comparisons_format_4"))


def test_format_4_has_every_fitter_of_its_release_and_each_prints(fitters_4):
    released = json.loads((Path(__file__).parent / "data" / "interface_0.4.json").read_text())
    fitters = [fitter for kind in fitters_4.values() for fitter, *_ in kind]
    assert {type(each).__name__ for each in fitters} == {name for name in released if name.endswith("Fitter")}
    for fitter in fitters:
        assert type(fitter).__name__ in repr(fitter) and repr(reopened(fitter)) == repr(fitter)


def test_univariate_fitters_of_format_4_keep_their_answers(fitters_4):
    for fitter, times, table in fitters_4["univariate"]:
        now = reopened(fitter).reliability(times).to_numpy()
        assert_allclose(now[:, 0], table[:, 0], rtol=1e-9, err_msg=repr(fitter))
        if isinstance(fitter, WIDENED_SINCE_FORMAT_4):
            assert (now[:, 1] <= table[:, 1] + 1e-9).all() and (now[:, 2] >= table[:, 2] - 1e-9).all()
        else:
            assert_allclose(now, table, atol=1e-3, err_msg=repr(fitter))


def test_regressions_and_repairs_of_format_4_keep_their_answers(fitters_4, capsys):
    for fitter, coefficients, errors in fitters_4["regressions"]:
        assert fitter.params_.to_dict() == pytest.approx(coefficients, rel=1e-6)
        assert fitter.standard_errors_.to_dict() == pytest.approx(errors, rel=1e-6)
        fitter.print_summary()
        assert list(coefficients)[-1] in capsys.readouterr().out
    for fitter, table in fitters_4["repairs"]:
        if isinstance(fitter, lx.MeanCumulativeFitter):
            # That release gave 0.17 to 96 for eight repairs of two machines. Garwood's limits replace those.
            table = np.array([table[0], [table[1, 0], *stats.chi2.ppf([0.025, 0.975], [16, 18]) / 4]])
        assert_allclose(fitter.mean_cumulative([600, 1100]), table, rtol=1e-6)


def test_comparisons_of_format_4_open_whole(comparisons_4):
    for comparison, name, reliability in comparisons_4["comparisons"]:
        assert comparison.recommended_name == name
        assert_allclose(comparison.answer.reliability(comparison.reliability.index), reliability, rtol=1e-3)
        assert name in str(comparison) and name in pickle.loads(pickle.dumps(comparison)).to_html()


def test_an_answer_on_repairs_of_format_4_opens_whole(comparisons_4):
    answer, trend, mtbf, forecast = comparisons_4["log"]
    assert answer.trend == trend
    assert_allclose(answer.power_law.mtbf(answer.mtbf.index), mtbf, rtol=1e-6)
    assert_allclose(answer.power_law.forecast(200), forecast, rtol=1e-6)
    assert "getting worse" in str(answer) and "<img" in pickle.loads(pickle.dumps(answer)).to_html()


def test_a_grouped_analysis_of_format_4_gives_the_json_that_it_gave(comparisons_4):
    analysis, text = comparisons_4["groups"]
    again = pickle.loads(pickle.dumps(analysis))
    then, now = json.loads(text), json.loads(json.dumps(again.to_dict(), allow_nan=False))
    assert fields(then) <= fields(now)
    assert numbers_in(then).items() <= numbers_in(now).items()
    for page in (str(again), again.to_html()):
        assert all(machine in page for machine in ("M1", "M2", "M3"))


def numbers_in(value, path=()):
    """Each number of a JSON value, to six digits, by its path."""
    if isinstance(value, dict | list):
        parts = value.items() if isinstance(value, dict) else enumerate(value)
        return {at: number for key, part in parts for at, number in numbers_in(part, (*path, key)).items()}
    return {path: f"{value:.6g}"} if isinstance(value, int | float) else {}
