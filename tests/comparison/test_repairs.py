import pickle

import numpy as np
import pytest

import lifelines_ext as lx
from tests.calibration import repairs

SHORTENING = np.cumsum([90, 70, 75, 50, 40, 31, 20, 22, 9])


def test_a_trend_leads_and_the_gaps_are_not_taken_as_lives():
    answer = pickle.loads(pickle.dumps(lx.compare_repairs(SHORTENING, forecast=[50, 100])))
    assert (answer.trend, answer.gaps) == ("worsening", None)
    assert [sentence.split()[0] for sentence in answer.answers] == ["The", "Now,", "In"]
    assert "1 machine, with 9 repairs" in str(answer) and "early failures" not in str(answer)
    assert all(f'alt="{title}"' in answer.to_html() for title in ("Mean cumulative function", "Timelines"))
    assert lx.compare_repairs(np.cumsum(np.diff(SHORTENING, prepend=0)[::-1])).trend == "improving"


def test_the_classical_tests_follow_their_formulas():
    tests = lx.compare_repairs([*SHORTENING, 420], [1] * 9 + [0]).trend_tests["statistic"]
    laplace, gaps = (SHORTENING.sum() / 420 - 9 / 2) / np.sqrt(9 / 12), np.diff(SHORTENING, prepend=0)
    expected = [laplace, laplace * gaps.mean() / gaps.std(ddof=1), 2 * np.log(420 / SHORTENING).sum()]
    assert tests[["Laplace", "Lewis-Robinson", "MIL-HDBK-189"]].tolist() == pytest.approx(expected)


def test_regular_gaps_are_no_trend_and_go_on_as_lives():
    ages = (100 * np.random.default_rng(0).weibull(8, (30, 3))).cumsum(axis=1)
    answer = lx.compare_repairs(
        np.append(ages, [360] * 30), [1] * 90 + [0] * 30, np.append(np.arange(30).repeat(3), range(30))
    )
    assert answer.trend == "unclear" and answer.trend_tests.loc["MIL-HDBK-189", "p"] < 0.05
    assert "rises with age" in answer.gaps.failure_rate and "Recommended" in answer.to_html()


def test_a_machine_with_far_more_repairs_stands_out():
    rng = np.random.default_rng(0)
    units = np.repeat(list("ABCDEF"), [4, 5, 3, 22, 4, 5])
    answer = lx.compare_repairs([*rng.random(43), *[1] * 6], [1] * 43 + [0] * 6, [*units, *"ABCDEF"])
    assert (
        answer.machines.query("stands_out").index.tolist() == ["D"] and "D has had 22" in answer.answers[-1]
    )
    assert any("machines differ" in caution for caution in answer.cautions)


def test_with_no_repair_the_mtbf_has_a_lower_limit():
    answer = lx.compare_repairs([100, 200], [0, 0], ["a", "b"])
    assert answer.mtbf["lower"].item() == pytest.approx(300 / -np.log(0.025))
    assert "Nothing has failed" in str(answer) and "Timelines" in answer.to_html()


@pytest.mark.slow
@pytest.mark.parametrize(("machines", "shape", "variance"), [(1, 0.6, 0.0), (40, 3, 0.0), (5, 1, 0.5)])
def test_false_trends_are_one_in_twenty(machines, shape, variance):
    assert repairs.false_trends(machines, shape, variance, 600) < 0.05 + 3 * np.sqrt(0.05 * 0.95 / 600)


@pytest.mark.slow
def test_five_machines_that_differ_are_covered_on_each_side():
    held, forecast = repairs.fleet_sides(5, 0.5, 4, 400)
    assert held.min() > 0.95 - 2 * np.sqrt(0.05 * 0.95 / 400) and forecast > 0.93 - 2 * np.sqrt(
        0.07 * 0.93 / 400
    )
