"""Logs kept as gaps, as counts by period, and as start and stop rows."""

import pandas as pd
import pytest

import lifelines_ext as lx
from tests.interpreted import interpreted, interpreted_text

GAPS, COUNTS = [120, 30, 200, 45], [20, 0, 6, 0]


def log_of(columns, **options):
    return interpreted(pd.DataFrame(columns), **options).groups[None].log


def test_gaps_of_one_machine_and_of_several():
    assert list(log_of({"tbf": GAPS}, gaps=True).repairs.age) == [120, 150, 350, 395]
    assert list(log_of({"pump": list("ABAB"), "hours": GAPS}, gaps=True).repairs.age) == [120, 320, 30, 75]
    assert lx.analyse(pd.DataFrame({"tbf": GAPS}), gaps=True).kind == "a repair log"
    assert interpreted(pd.DataFrame({"tbf": GAPS})).kind == "lives"
    with pytest.raises(lx.UnclearTableError, match="names the machine"):
        log_of({"line": list("ABAB"), "hours": GAPS}, gaps=True)


@pytest.mark.parametrize(("heading", "ages"), [("tbf", sorted(GAPS)), ("hours", GAPS)])
def test_what_looks_like_gaps_is_asked_about(heading, ages):
    text = pd.DataFrame({"pump": "A", heading: ages}).to_csv(index=False)
    with pytest.raises(ValueError, match=r"(?s)--gaps.*--no-gaps"):
        interpreted_text(text, "--unit", "pump")
    assert interpreted_text(text, "--unit", "pump", "--no-gaps").groups[None].log.last_ages == 200


@pytest.mark.parametrize("heading", ["repairs", "failures", "count"])
@pytest.mark.parametrize(
    ("when", "ends"),
    [
        ({"hours": [100, 200, 300, 400]}, [100, 200, 300, 400]),
        ({"month": [1, 2, 3, 4]}, [1, 2, 3, 4]),
        ({"month": pd.period_range("2023-01", periods=4, freq="M")}, [31, 59, 90, 120]),
        ({"date": ["2023-01-31", "2023-02-28", "2023-03-31", "2023-04-30"]}, [31, 59, 90, 120]),
    ],
)
def test_counts_by_period(heading, when, ends):
    periods = log_of(when | {heading: COUNTS}, grouped=True).periods
    assert (list(periods.start), list(periods.end), list(periods.repairs)) == ([0, *ends[:-1]], ends, COUNTS)


def test_periods_in_the_index_with_one_absent():
    months = pd.PeriodIndex(["2023-01", "2023-02", "2023-04", "2023-05"], freq="M")
    periods = log_of(pd.DataFrame({"repairs": COUNTS}, months), grouped=True).periods
    assert (list(periods.start), list(periods.end)) == ([0, 31, 90, 120], [31, 59, 120, 151])


def test_undeclared_counts_are_asked_about():
    with pytest.raises(lx.UnclearTableError, match="evenly spaced") as caught:
        log_of({"pump": "A", "hours": [100, 200, 300, 400], "repairs": COUNTS}, unit="pump")
    assert {"grouped": True} in caught.value.readings.values()


@pytest.mark.parametrize("spelling", ["gaps", "grouped"])
@pytest.mark.parametrize("other", [{"counts": True}, {"stress": {"c": 40}}, {"upper": "c"}])
def test_contradictions(spelling, other):
    with pytest.raises(ValueError, match="does not apply to (counts|a repair log)"):
        log_of({"hours": GAPS, "c": 1}, **{spelling: True}, **other)


@pytest.mark.parametrize(("start", "stop"), [("start", "stop"), ("tstart", "tstop"), ("entry", "exit")])
def test_planned_work_leaves_no_hole_but_downtime_does(start, stop):
    rows = {"id": "A", start: [0, 10, 20, 35], stop: [10, 20, 30, 50], "job": ["fix", "pm", "fix", "fix"]}
    log = log_of(rows, unit="id", event="job", failed="fix")
    assert (list(log.watches.start), list(log.watches.end), log.n_repairs) == ([0, 35], [30, 50], 3)


def test_an_entry_that_contradicts_a_start_row():
    rows = {"id": "A", "entry": [0, 8, 8], "hours": [5, 20, 30], "event": ["Start", "Repair", "End"]}
    with pytest.raises(ValueError, match="began at 5"):
        log_of(rows, unit="id")
