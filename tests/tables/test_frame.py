"""A frame of any type gives the sample that its plain numbers give."""

import datetime
import decimal

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from lifelines_ext import UnclearTableError
from tests.interpreted import interpreted

AGES = [31, 60, 91, 121, 152, 182]  # from New Year 2024 to the first of each month
FAILED = [1, 0, 1, 1, 0, 1]
PLAIN = pd.DataFrame({"age": AGES, "failed": FAILED}, dtype=float)
DATED = pd.DataFrame(
    {"start": pd.Timestamp("2024-01-01"), "end": pd.date_range("2024-02-01", periods=6, freq="MS")}
).assign(failed=FAILED)
SPANS = PLAIN.assign(age=pd.to_timedelta(AGES, "D"))


def dates_as(convert):
    return DATED.assign(start=convert(DATED["start"]), end=convert(DATED["end"]))


def assert_lives(reading, ages=AGES, failed=FAILED, label=None):
    lower, upper = reading.groups[label].sample.bounds()
    assert_allclose(lower, ages, rtol=1e-10)
    assert_array_equal(upper < np.inf, np.array(failed, bool))


FRAMES = {
    **{
        f"age as {dtype}": PLAIN.astype({"age": int}).astype({"age": dtype})
        for dtype in ("float32", "uint8", "Int64", "Float32", "int64[pyarrow]", "category", object, "string")
    },
    **{
        f"status as {dtype}": PLAIN.astype({"failed": bool}).astype({"failed": dtype})
        for dtype in (bool, "boolean", "bool[pyarrow]", "Int8", "category", object, "string[pyarrow]")
    },
    "decimals": PLAIN.assign(age=list(map(decimal.Decimal, AGES))),
    "sparse": PLAIN.astype(pd.SparseDtype(float, 0)),
    "unseen category": PLAIN.assign(
        failed=pd.Categorical.from_codes(FAILED, ["running", "failed", "never used"])
    ),
    "named index": PLAIN.set_index("age"),
    "two named levels": PLAIN.assign(serial=list("uvwxyz")).set_index(["serial", "age"]),
    "index that is also a column": PLAIN.set_index("age", drop=False),
    "repeated labels": PLAIN.set_axis([7] * 6),
    "unused lists": PLAIN.assign(tags=[["a"], [], ["b"], [], ["a"], []]),
    "unused blanks": PLAIN.assign(remark=None, checked=pd.NaT),
    "timedeltas": SPANS,
    **{
        f"timedeltas as {dtype}": SPANS.astype({"age": dtype})
        for dtype in ("timedelta64[s]", "duration[us][pyarrow]", object, "category")
    },
    "datetimes": DATED,
    **{
        f"datetimes as {dtype}": DATED.astype({"start": dtype, "end": dtype})
        for dtype in ("datetime64[s]", "timestamp[us][pyarrow]", "date32[pyarrow]", "category", str)
    },
    "dates": dates_as(lambda column: column.dt.date),
    "months": dates_as(lambda column: column.dt.to_period("M")),
    "zoned": dates_as(lambda column: column.dt.tz_localize("Asia/Tokyo")),
    "datetime index": DATED.set_index("start"),
}


@pytest.mark.parametrize("name", FRAMES)
def test_any_type_gives_the_same_lives_and_is_left_unchanged(name):
    frame = FRAMES[name].copy(deep=True)
    assert_lives(interpreted(frame))
    pd.testing.assert_frame_equal(frame, FRAMES[name])


@pytest.mark.parametrize("make", [pl.from_pandas, pa.Table.from_pandas], ids=["polars", "arrow"])
@pytest.mark.parametrize("name", ["status as boolean", "unseen category", "timedeltas", "dates", "zoned"])
def test_other_libraries(make, name):
    assert_lives(interpreted(make(FRAMES[name])))


def test_a_change_of_clocks_adds_no_hour():
    """Berlin's clocks went forward on 31 March."""
    frame = dates_as(lambda column: column.dt.tz_localize("Europe/Berlin"))
    ages = np.array(AGES) - np.array([0, 0, 1, 1, 1, 1]) / 24
    assert_lives(interpreted(frame), ages)
    assert_lives(interpreted(frame.assign(end=frame["end"].dt.tz_convert("America/Lima"))), ages)


def test_a_zone_on_one_side_only_is_refused():
    with pytest.raises(ValueError, match="zone"):
        interpreted(DATED.assign(end=DATED["end"].dt.tz_localize("UTC")))


@pytest.mark.parametrize("zone", [None, "Asia/Tokyo"])
@pytest.mark.parametrize("as_of", ["2024-12-31", datetime.date(2024, 12, 31), pd.Timestamp("2024-12-31")])
def test_a_missing_end_runs_until_as_of(zone, as_of):
    frame = dates_as(lambda column: column.dt.tz_localize(zone))
    frame["end"] = frame["end"].where(frame.pop("failed") == 1)
    assert_lives(interpreted(frame, as_of=as_of), [31, 365, 91, 121, 365, 182])


def test_numbers_keep_every_digit():
    ages = np.pi * np.array(AGES) / 7e5
    assert_array_equal(interpreted(PLAIN.assign(age=ages)).groups[None].sample.time, ages)


@pytest.mark.parametrize("names", [(0, 1), (1, 0), (2, 1), (2023, 2024)])
def test_an_integer_is_a_name_and_not_a_position(names):
    assert_lives(interpreted(PLAIN.set_axis(names, axis=1), duration=names[0], event=names[1]))


@pytest.mark.parametrize(
    "labels",
    [("A", "B"), (7, 9), (False, True), (2**60, 2**60 + 1), tuple(pd.period_range("2024", "2025", freq="Y"))],
)
@pytest.mark.parametrize("dtype", [None, "category"])
def test_groups_go_by_the_frames_own_values(labels, dtype):
    reading = interpreted(PLAIN.assign(lot=pd.Series(labels * 3, dtype=dtype)), by="lot")
    assert list(reading.groups) == list(labels)
    for first, label in enumerate(labels):
        assert_lives(reading, AGES[first::2], FAILED[first::2], label)


def test_blank_rows_and_a_total_are_left_out():
    frame = PLAIN.reindex([0, 1, "gap", 2, 3, 4, 5])
    frame.loc["Total"] = frame.sum()
    assert_lives(interpreted(frame))


@pytest.mark.parametrize(
    ("index", "label"),
    [
        (list("uvwxyz"), "row 'x'"),
        (range(100, 700, 100), "row 400"),
        (pd.date_range("2020-05-01", periods=6), "row 2020-05-04"),
        (pd.MultiIndex.from_product([["a", "b"], [1, 2, 3]]), "row ('b', 1)"),
    ],
)
@pytest.mark.parametrize("bad", [-5, pd.NA, "soon", np.inf])
def test_an_error_names_the_row_by_its_label(index, label, bad):
    frame = PLAIN.assign(age=[*AGES[:3], bad, *AGES[4:]]).set_axis(index)
    with pytest.raises(ValueError, match='"age"') as caught:
        interpreted(frame, duration="age")
    assert label in str(caught.value)


@pytest.mark.parametrize(
    "frame", [pd.DataFrame(), PLAIN[:0], PLAIN * np.nan, PLAIN.set_index(["age", "failed"])[:0]]
)
def test_a_frame_without_data_is_refused(frame):
    with pytest.raises(ValueError, match="no rows"):
        interpreted(frame)


def test_a_frame_of_nothing_but_an_index():
    assert_lives(interpreted(PLAIN.set_index(["age", "failed"])))


def test_the_sizes_from_a_groupby_are_asked_about():
    rows = pd.DataFrame({"hours": [310, 480, 620, 790, 950] + [1000] * 45, "failed": [1] * 5 + [0] * 45})
    for name in ("size", "n_units", "x"):
        sizes = rows.groupby(["hours", "failed"]).size().reset_index(name=name)
        with pytest.raises(UnclearTableError) as raised:
            interpreted(sizes)
        assert {"weights": name} in raised.value.readings.values()


def test_a_flag_of_unknown_sense_is_offered_both_ways():
    pumps = pd.DataFrame({"hours": [310, 480, 620, 1000], "is_active": [False, False, False, True]})
    with pytest.raises(UnclearTableError) as raised:
        interpreted(pumps)
    found = [interpreted(pumps, **more).groups[None].sample for more in raised.value.readings.values()]
    assert [sample.observed.sum() for sample in found] == [1, 3, 4]


def test_a_warranty_table_s_years_place_its_rows_without_a_name():
    rows = [[100, 1, 2, 3, 4], [100, 0, 0, 1, 2], [100, 0, 0, 0, 1]]
    table = pd.DataFrame(rows, [2020, 2022, 2023], ["sold", 2020, 2021, 2022, 2023])
    sample = interpreted(table, shipped="sold").groups[None].sample
    assert sorted(sample.time[sample.upper == np.inf]) == [1, 2, 4]


def test_counts_are_put_in_the_order_of_their_periods_and_gaps_are_named():
    counts = pd.DataFrame(
        {"failures": [3, 1, 2]}, pd.PeriodIndex(["2024-04", "2024-02", "2024-01"], freq="M")
    )
    reading = interpreted(counts, counts=True)
    assert reading.groups[None].sample.time.tolist() == [2, 1, 3] and "2024-03" in reading.doubt.problem


def test_the_last_possible_date_is_no_end():
    ends = pd.to_datetime([pd.Timestamp("2024-01-11"), pd.Timestamp.max])
    pumps = pd.DataFrame({"start": pd.Timestamp("2024-01-01"), "end": ends})
    sample = interpreted(pumps, as_of="2024-01-31").groups[None].sample
    assert (sample.time.tolist(), sample.observed.tolist()) == ([10, 30], [True, False])
