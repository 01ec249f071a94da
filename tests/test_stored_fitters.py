"""What an earlier release saved still opens, with the answers that it gave then."""

import lzma
import pickle
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from lifelines.exceptions import StatisticalWarning
from numpy.testing import assert_allclose

import lifelines_ext as lx
from tests.helpers import PublicNamesOnly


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
