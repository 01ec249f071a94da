"""The answer as a reader gets it: its lead, its unit and its digits."""

import pickle
import re

import numpy as np
import pandas as pd
import pytest

import lifelines_ext as lx
from lifelines_ext.report.digits import amounts, chances
from lifelines_ext.report.units import unit_in

AGES, FAILED = [310, 480, 620, 790, 950, 1000, 1000, 1000], [1, 1, 1, 1, 1, 0, 0, 0]


def pumps(heading="hours"):
    return pd.DataFrame({heading: AGES, "failed": FAILED})


def words(result):
    return " ".join(str(result).split())


@pytest.mark.parametrize(
    ("row", "cells"),
    [
        ((60667, 28123, 192373), ["61,000", "28,000", "190,000"]),
        ((1002.34, 998.12, 1006.71), ["1,002", "998.1", "1,007"]),
        ((0.416, 0.304, 0.506), ["0.42", "0.30", "0.51"]),
        ((np.inf, 68.2, np.inf), ["unbounded", "68", "unbounded"]),
    ],
)
def test_a_time_has_the_digits_that_its_limits_warrant(row, cells):
    assert amounts(row) == cells


@pytest.mark.parametrize(
    ("row", "cells"),
    [
        ((0.771, 0.492, 0.953), ["0.77", "0.49", "0.95"]),
        ((0.9979, 0.984, 0.999999999954), ["0.998", "0.984", ">0.999"]),
        ((0.0042, 0.00014, 0.051), ["0.004", "<0.001", "0.051"]),
    ],
)
def test_a_chance_is_never_rounded_to_a_certainty(row, cells):
    assert chances(row) == cells


@pytest.mark.parametrize(
    ("heading", "unit"),
    [
        *[
            ("Life (hrs)", "hours"),
            ("time_h", "hours"),
            ("CyclesToFailure", "cycles"),
            ("t [min]", "minutes"),
        ],
        *[("age min", None), ("life", None), ("1000 km", None), ("miles per day", None), (0, None)],
    ],
)
def test_a_heading_gives_a_unit_only_beyond_doubt(heading, unit):
    assert unit_in(heading) == unit


def test_the_unit_reaches_every_format():
    analysis = lx.analyse(pumps(), at=500)
    assert re.search(r"lasting 500 hours.* 10% of the units fail by \d+ hours .* mean life", words(analysis))
    assert analysis.to_dict()["comparisons"][0]["time_unit"] == "hours"
    assert analysis.to_frame()["time unit"].dropna().tolist() == ["hours"]
    assert analysis.plot().get_xlabel() == "Time (hours)"


def test_the_unit_is_given_or_read_but_never_invented():
    assert lx.analyse(pumps("life")).result.time_unit is None
    assert lx.analyse(pumps(), time_unit="starts").result.time_unit == "starts"
    assert lx.compare(pumps("km")["km"], FAILED).time_unit == "km"
    assert re.search(r"once every [\d,]+ days", words(lx.compare_repairs(AGES[:6], time_unit="days")))
    with pytest.raises(ValueError, match="`time_unit` must be a name"):
        lx.compare(AGES, time_unit=3)


def test_timedeltas_are_days_whatever_their_heading():
    frame = pumps().assign(hours=pd.to_timedelta(AGES, unit="h"))
    assert lx.analyse(frame).result.time_unit == "days"
    with pytest.raises(ValueError, match="converts nothing"):
        lx.analyse(frame, time_unit="hours")


def test_the_mean_life_of_an_exponential_is_the_time_on_test_per_failure():
    comparison = lx.compare(AGES, FAILED, fitters=[lx.ExponentialReliabilityFitter()], average=False)
    assert comparison.mean_life["estimate"].item() == pytest.approx(6150 / 5)
    assert "The mean life is 1,200 (" in words(pickle.loads(pickle.dumps(comparison)))
    assert lx.compare([4, 7, 5], kind="counts").mean_life is None


def test_the_files_hold_the_mean_life_in_full():
    analysis = lx.analyse(pumps())
    mean = analysis.result.mean_life.iloc[0]
    assert analysis.to_dict()["comparisons"][0]["mean_life"]["lower"] == mean["lower"]
    assert analysis.to_frame()["mean life"].dropna().tolist() == [mean["estimate"]]


def test_what_was_not_fitted_folds_into_a_line():
    comparison = lx.compare([100, 200, 300], [0, 0, 0])
    for shown in (words(comparison), comparison._repr_html_()):
        assert shown.count("Not fitted") == 1
        assert "Weibull background" not in shown and "Weibull RRX" not in shown
    assert "Weibull RRX" in comparison.summary.index


def test_a_doubt_is_said_once_and_options_are_set_as_code():
    lives = np.r_[np.linspace(10, 20, 15), np.linspace(100, 200, 15)]
    analysis = lx.analyse(pd.DataFrame({"hours": lives, "site": ["a"] * 15 + ["b"] * 15}))
    ending = analysis.doubt.problem[-25:]
    for shown in (words(analysis), analysis._repr_html_(), analysis.to_html()):
        assert shown.count(ending) == 1
    notebook = lx.analyse(
        pd.DataFrame({"failures": [1, 2, 4], "hours": [5, 6, 9]}), counts=True
    )._repr_html_()
    assert "<code>mission</code>" in notebook and "`" not in notebook
