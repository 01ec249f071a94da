"""polars and pyarrow frames give what their own `to_pandas` would."""

import datetime

import pandas as pd
import polars as pl
import pyarrow as pa
import pytest

import lifelines_ext as lx


@pytest.fixture(params=["with pyarrow", "without"])
def either_way(request, monkeypatch):
    if request.param == "without":
        monkeypatch.setattr("lifelines_ext.core.samples.frames._has_pyarrow", lambda: False)


def by_group(frame, by):
    return lx.fit_groups(lx.ExponentialReliabilityFitter(), frame, by, "t")


def test_an_enum_keeps_its_base_level_and_a_struct_is_passed_over(either_way):
    site = pl.Series(list("bbaacc"), dtype=pl.Enum(["c", "a", "b"]))
    frame = pl.DataFrame({"n": [2, 3, 9, 11, 5, 5], "site": site, "unused": [{"x": 1, "y": 2}] * 6})
    fitter = lx.PoissonRegressionFitter().fit(frame, "n", formula="site")
    assert fitter.summary["exp(coef)"].to_dict() == pytest.approx(
        {"Intercept": 5, "site[T.a]": 2, "site[T.b]": 0.5}
    )


def test_a_month_is_that_of_the_columns_time_zone(either_way):
    days = pl.Series([datetime.datetime(2024, 1, 15), datetime.datetime(2024, 2, 1, 1)])
    frame = pl.DataFrame({"t": [1.0, 2.0], "day": days.dt.replace_time_zone("Asia/Baghdad")})
    assert by_group(frame, pd.Grouper(key="day", freq="MS"))["lambda_"].tolist() == pytest.approx([1, 2])


def test_null_keys_of_a_dictionary_column_are_a_group_of_their_own():
    table = pa.table({"t": [1.0, 2.0, 4.0], "part": pa.array(["a", None, "b"]).dictionary_encode()})
    assert by_group(table, "part")["lambda_"].tolist() == pytest.approx([1, 4, 2])
