import json
import math

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import lifelines_ext as lx
from lifelines_ext.cli import main
from lifelines_ext.core.samples import settings

TARGET = ["plan", "--reliability", "0.9", "--time", "1000"]


# With no failure, n = ln 0.1 / (k^shape ln 0.9): 21.85 / 1.837 = 11.9, and 21.85 / 0.125 = 174.8.
@pytest.mark.parametrize(("test_time", "units", "end"), [(1500, 12, 1.5), (500, 175, 3), (1000, 22, 1.5)])
def test_the_units_are_those_of_the_worse_end(test_time, units, end):
    plan = lx.demonstration_plan(0.9, 1000, shape=(1.5, 3), test_time=test_time)
    assert (plan["units"], plan["shape"]) == (units, end)
    shown = [0.1 ** (1 / (units * (test_time / 1000) ** shape)) for shape in (1.5, 3)]
    assert [plan["shown_if_shape_lower"], plan["shown_if_shape_higher"]] == pytest.approx(shown)
    assert plan["shown"] == pytest.approx(min(shown))


@pytest.mark.parametrize(("units", "end"), [(5, 1.5), (21, 1.5), (22, 3), (100, 3)])
def test_the_test_time_is_that_of_the_worse_end(units, end):
    plan = lx.demonstration_plan(0.9, 1000, shape=(1.5, 3), units=units)
    assert plan["test_time"] == pytest.approx(1000 * (math.log(0.1) / math.log(0.9) / units) ** (1 / end))
    assert plan["shape"] == end


@pytest.mark.parametrize("given", [{"units": 8}, {"units": 200}, {"test_time": 0.4}, {"test_time": 3}])
def test_the_confidence_holds_for_every_shape_in_the_range(given):
    plan = lx.demonstration_plan(0.9, 1, shape=(0.7, 4), failures=2, **given)
    failing = 1 - 0.9 ** (plan["test_time"] ** np.linspace(0.7, 4, 30))
    assert 0.08 < stats.binom.cdf(2, plan["units"], failing).max() <= 0.1 + 1e-9


def test_one_shape_keeps_its_fields():
    plan = lx.demonstration_plan(0.9, 1, shape=2, units=5)
    assert "shape" not in plan and plan.equals(lx.demonstration_plan(0.9, 1, shape=[2], units=5))


@pytest.mark.parametrize("kind", [tuple, list, np.array, pd.Series])
def test_a_range_may_be_any_sequence(kind):
    assert settings.shape_range("shape", kind([1.5, 3])) == (1.5, 3)


@pytest.mark.parametrize(
    "shape", [(3, 1.5), (0, 2), (2, 2), (1, math.inf), (math.nan, 2), (1, 2, 3), (), "12", (1, None), True, 0]
)
def test_a_bad_range_is_refused(shape):
    with pytest.raises(ValueError, match="`shape`"):
        lx.demonstration_plan(0.9, 1, shape=shape, units=5)


@pytest.mark.parametrize(
    ("test_time", "words"), [("1500", "1.5, the lower end"), ("500", "3, the upper end")]
)
def test_the_command_says_which_end(capsys, test_time, words):
    assert main([*TARGET, "--shape", "1.5", "3", "--test-time", test_time]) == 0
    assert words in " ".join(capsys.readouterr().out.split())


def test_the_command_refuses_a_reversed_range(capsys):
    assert main([*TARGET, "--shape", "3", "1.5"]) == 1
    assert "--shape must run from a lower shape" in capsys.readouterr().err


@pytest.mark.slow
def test_the_low_shape_is_worse_for_precision_when_all_fail(capsys):
    # The log of the factor is proportional to 1 / shape.
    assert main(["plan", "--factor", "2", "--shape", "1.5", "3", "--scale", "1000"]) == 0
    assert "1.5, the lower end" in " ".join(capsys.readouterr().out.split())


@pytest.mark.slow
def test_the_high_shape_is_worse_for_precision_when_it_leaves_few_failures(capsys):
    # By a fifth of the scale, 3.9% fail at a shape of 2, and 0.16% at 4.
    test = ["--scale", "1000", "--test-time", "200", "--format", "json"]
    assert main(["plan", "--factor", "3", "--shape", "2", "4", *test]) == 0
    plan = json.loads(capsys.readouterr().out)
    assert plan["shape"] == 4
    assert plan["expected_failures"] == pytest.approx(plan["units"] * -math.expm1(-(0.2**4)))
