import pytest
from numpy.testing import assert_allclose


def ages(read, start, end, *options):
    return (
        read(f"start,end\n{start},{end}\n", "--start", "start", "--end", "end", *options)
        .groups[None]
        .sample.time
    )


@pytest.mark.parametrize(
    ("start", "end", "options", "days"),
    [
        ("21-Mar-05", "21-Mar-09", ["--date-order", "ymd"], 4),
        ("21-Mar-05", "21-Mar-06", [], 365),
        ("01/02/2024", "", ["--as-of", "03/02/2024", "--date-order", "dmy"], 2),
        ("01/02/2024", "", ["--as-of", "03/02/2024", "--date-order", "mdy"], 60),
        ("2024-03-01 08:00", "", ["--as-of", "2024-03-01"], 0),
        ("2024-03-01 10:00:00+02", "2024-03-02 08:00Z", [], 1),
        ("2024-03-01 6:00 p.m.", "2024-03-01 24:00", [], 0.25),
    ],
)
def test_dates_and_clock_times_become_days(read, start, end, options, days):
    assert_allclose(ages(read, start, end, *options), [days], atol=1e-9)


@pytest.mark.parametrize("clock", ["10:99", "10:00:75", "25:00", "24:30", "13:00 am"])
def test_an_impossible_clock_time_is_refused(read, clock):
    with pytest.raises(ValueError, match="is not a date"):
        ages(read, "2024-03-01", f"2024-03-02 {clock}")


def test_an_ambiguous_as_of_asks_for_the_order(read):
    with pytest.raises(ValueError, match="--date-order"):
        ages(read, "2024-01-01", "", "--as-of", "03/02/2024")
