import datetime
import decimal

import numpy as np
import pandas as pd
import pytest
from lifelines.exceptions import ConvergenceError

import lifelines_ext as lx

DURATIONS, EVENTS = [3, 5, 8, 13], [1, 1, 0, 1]
TWO_PARAMETER = [
    lx.WeibullMLEFitter,
    lx.WeibullMomentFitter,
    lx.WeibullRankRegressionFitter,
    lx.WeibullLeastSquaresFitter,
    lx.WeibullMixedFitter,
]


@pytest.mark.parametrize(
    "container",
    [
        list,
        tuple,
        np.array,
        pd.Series,
        pd.Index,
        pd.DataFrame,
        pd.Categorical,
        np.ma.array,
        lambda values: np.array(values, dtype=object),
        lambda values: np.array(values, dtype="uint8"),
        lambda values: np.array(values, dtype=">f4"),
        lambda values: pd.Series(values, dtype="Int64"),
        lambda values: [decimal.Decimal(value) for value in values],
    ],
)
def test_every_container_gives_the_same_answer(container):
    fitter = lx.WeibullMLEFitter().fit(container(DURATIONS), container(EVENTS))
    assert (fitter.rho_, fitter.lambda_) == pytest.approx((1.87647, 9.39932), abs=5e-6)


@pytest.mark.parametrize("dtype", [bool, "boolean", object])
def test_events_may_be_booleans(dtype):
    events = pd.Series([True, True, False, True], dtype=dtype)
    assert lx.WeibullMLEFitter().fit(DURATIONS, events).rho_ == pytest.approx(1.87647, abs=5e-6)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"durations": [3, np.nan, 8, 13]}, "`durations` at position 1 is missing"),
        ({"durations": [3, None, 8, 13]}, "position 1 is missing"),
        (
            {"durations": pd.Series([3, pd.NA, 8, 13], index=list("abcd"), dtype="Int64")},
            "label 'b'.*missing",
        ),
        ({"durations": np.ma.array(DURATIONS, mask=[0, 0, 1, 0])}, "position 2 is missing"),
        ({"durations": [3, 5, np.inf, 13]}, "position 2 is infinite"),
        ({"durations": [-1, 5, 8, 13]}, "position 0 is negative"),
        ({"durations": [3, "5", 8, 13]}, "position 1.*pd.to_numeric"),
        ({"durations": [3, 5j, 8, 13]}, "not a number"),
        ({"durations": []}, "empty"),
        ({"durations": 3}, "one column"),
        ({"durations": np.ones((4, 2))}, "one column"),
        ({"durations": [True, True, False, True]}, "swapped"),
        ({"durations": pd.to_timedelta(DURATIONS, unit="D")}, r"/ pd.Timedelta\(days=1\)"),
        ({"durations": [datetime.timedelta(days) for days in DURATIONS]}, "Timedelta"),
        ({"durations": pd.Series(pd.date_range("2020-01-01", periods=4))}, r"date.*\(end - start\)"),
        ({"durations": pd.date_range("2020-01-01", periods=4, tz="UTC")}, "date"),
        ({"durations": [0, 5, 8, 13]}, "position 0.*fit_left_censoring or fit_interval_censoring"),
        ({"event_observed": [1, 1, 0]}, "`event_observed` has length 3"),
        ({"event_observed": [1, 2, 1, 2]}, "position 1.*event_observed == 2"),
        ({"event_observed": ["F", "F", "S", "F"]}, "event_observed == 'F'"),
        ({"event_observed": pd.array([True, None, False, True])}, "position 1 is missing"),
        ({"event_observed": [1, np.nan, 0, 1]}, "position 1 is missing"),
        ({"entry": [0, 6, 0, 0]}, "`entry` at position 1.*after"),
        ({"entry": [0, 5, 0, 0]}, "never at risk"),
        ({"weights": [1, -1, 1, 1]}, "`weights` at position 1 is negative"),
        ({"weights": [0, 0, 0, 0]}, "No unit"),
        (
            {"durations": pd.Series(DURATIONS), "event_observed": pd.Series(EVENTS, index=[3, 2, 1, 0])},
            "reindex",
        ),
        ({"alpha": 95}, "`alpha`"),
        ({"ci_labels": ["one"]}, "`ci_labels`"),
    ],
)
def test_bad_input_is_named_with_its_place_and_the_way_out(arguments, message):
    with pytest.raises(ValueError, match=message):
        lx.WeibullMLEFitter().fit(**{"durations": DURATIONS, "event_observed": EVENTS, **arguments})


@pytest.mark.parametrize("kind", TWO_PARAMETER)
@pytest.mark.parametrize(
    "data", [([3, 5, 8], [0, 0, 0]), ([5, 5, 5], [1, 1, 1]), ([3, 5, 8], [0, 0, 1]), ([4], [1])]
)
def test_data_without_a_shape_point_to_the_fixed_shape(kind, data):
    with pytest.raises(ConvergenceError, match="fixed shape"):
        kind().fit(*data)


@pytest.mark.parametrize("kind", TWO_PARAMETER[1:])
@pytest.mark.parametrize("option", [{"entry": [0, 1, 0, 2]}, {"weights": [1, 0.5, 1, 1]}])
def test_entry_and_fractional_weights_are_refused_where_undefined(kind, option):
    with pytest.raises(ValueError, match=f"`{next(iter(option))}`"):
        kind().fit(DURATIONS, EVENTS, **option)


def test_a_rank_method_refuses_to_expand_a_billion_failures():
    with pytest.raises(ValueError, match="at most 50,000,000"):
        lx.WeibullRankRegressionFitter().fit([1, 2], weights=[1, 1e9])


@pytest.mark.parametrize(
    ("bounds", "message"),
    [
        (([1, 5], [2, 4]), "position 1.*below `lower_bound`"),
        (([0, 1], [0, 2]), "failure at time 0"),
        (([1, 3], [2, 3], [1, 1]), "position 0 contradicts"),
    ],
)
def test_bad_intervals_are_named(bounds, message):
    with pytest.raises(ValueError, match=message):
        lx.WeibullMLEFitter().fit_interval_censoring(*bounds)


def test_bad_settings_list_the_valid_choices():
    with pytest.raises(ValueError, match="'benard', 'median', 'hazen', 'mean'; got 'Benard'"):
        lx.WeibullRankRegressionFitter(positions="Benard")
