"""The right way to take a table is offered, and every offer runs, or waits for the user's value."""

import re
import warnings

import numpy as np
import pandas as pd
import pytest
from lifelines import datasets

import lifelines_ext as lx
from tests.interpreted import interpreted
from tests.known_tables import FAILED, HOURS, KINDS, PUMPS


def question(data, **options):
    with pytest.raises(lx.UnclearTableError) as caught:
        interpreted(data, **options)
    return caught.value


def failures_by_offer(data, **options):
    tables = [interpreted(data, **options | more) for more in question(data, **options).readings.values()]
    return [table.groups[None].sample.observed.sum() for table in tables]


# The columns and the number of events, by the data sets' own descriptions.
LIFELINES = {
    "lung": ("time", "status", 165),
    "rossi": ("week", "arrest", 114),
    "waltons": ("T", "E", 156),
    "gbsg2": ("time", "cens", 299),
    "larynx": ("time", "death", 50),
    "kidney_transplant": ("time", "death", 140),
    "leukemia": ("t", "status", 30),
    "lymphoma": ("Time", "Censor", 26),
    "lymph_node": ("survtime", "censdead", 171),
    "psychiatric_patients": ("T", "C", 14),
    "multicenter_aids_cohort_study": ("T", "D", 27, "W"),
    "stanford_heart_transplants": ("stop", "event", 75, "start", "id"),
}


@pytest.mark.parametrize("name", LIFELINES)
def test_lifelines_data_are_read_at_once_or_after_one_line(name):
    frame, (duration, event, events, *entry) = getattr(datasets, f"load_{name}")(), LIFELINES[name]
    try:
        tables = [interpreted(frame)]
    except lx.UnclearTableError as error:
        tables = [interpreted(frame, **more) for more in error.readings.values()]
    right = {"duration": duration, "event": event} | dict(zip(["entry", "subject"], entry, strict=False))
    assert (right, events) in [(table.columns, table.groups[None].sample.observed.sum()) for table in tables]


def test_a_status_in_its_own_codes_outranks_sex():
    frame = pd.DataFrame({"time": HOURS, "status": [2, 2, 0, 2, 1, 0, 2, 0, 1, 0], "sex": list("ffffmfffmf")})
    assert next(iter(question(frame).readings.values())) == {"event": "status", "failed": ["2"]}


def test_dates_outrank_two_measurements():
    seen = pd.Timestamp("2011-01-01") + pd.to_timedelta(HOURS, "D")
    frame = pd.DataFrame(
        {"a.dt": pd.Timestamp("2011-01-01"), "b.dt": seen, "death.dt": seen.where(PUMPS["failed"] == 1)}
    )
    frame = frame.assign(
        marker=np.sqrt(HOURS[::-1]), score=[4.1, 6.2, 3.3, 5.5, 4.4, 7.1, 3.9, 5.8, 2.2, 6.6]
    )
    first = next(iter(question(frame).readings.values()))
    assert first == {"start": "a.dt", "end": "b.dt", "event": "death.dt"}


def test_flags_of_causes_get_a_true_message_and_a_line_for_any_of_them(saved):
    flags = {"CauseOfFailure.A": [1, 0, 0, 1] + [0] * 6, "CauseOfFailure.B": [0, 1, 0, 0, 0, 0, 1, 0, 0, 0]}
    frame = pd.DataFrame(
        {"Weeks": HOURS, **flags, "WeeksReturned": np.where(FAILED, np.add(HOURS, 90), np.nan)}
    )
    path = saved(frame.to_csv(index=False, na_rep="NA"))
    assert "each may flag one cause" in question(path).problem and failures_by_offer(path)[0] == 4


def test_failures_by_age_may_be_one_systems():
    frame = pd.DataFrame({"times": [20, 50, 95, 150], "failures": [2, 3, 1, 4]})
    assert (log := {"grouped": True, "weights": "failures"}) in question(frame).readings.values()
    assert interpreted(frame, **log).groups[None].log.n_repairs == 10


def test_wear_with_a_column_for_each_unit_is_shown_how_to_melt():
    wide = pd.DataFrame({"time": range(1, 7)}).assign(
        **{f"u{n}": np.arange(1, 7) * (1 + n / 7) for n in range(4)}
    )
    long = eval(re.search(r"df\.melt\(.*?\)", question(wide).problem)[0], {"df": wide})
    assert len(interpreted(long, reading="wear", threshold=9).groups[None].wear.life) == 4


REASONS = ["Leaking", "Face cracked", "PM", "Unplanned stop", "Planned overhaul", "No fault found"]
REASONS += ["Leaking", "PM", None, None]


@pytest.mark.parametrize("has_dates", [True, False])
def test_planned_removals_are_asked_about(has_dates):
    frame, options = pd.DataFrame({"hours": HOURS, "Why out": REASONS}), {}
    if has_dates:
        ends = (pd.Timestamp("2020-01-01") + pd.to_timedelta(frame.pop("hours"), "D")).where(
            frame["Why out"].notna()
        )
        frame, options = (
            frame.assign(installed=pd.Timestamp("2020-01-01"), removed=ends),
            {"as_of": "2026-01-01"},
        )
    assert failures_by_offer(frame, **options)[0] == 4


def test_planned_removals_that_a_status_counts_as_failures_bring_a_doubt():
    frame = pd.DataFrame({"hours": HOURS, "event": [1] * 8 + [0] * 2, "reason": REASONS})
    assert "reads as planned work" in interpreted(frame).doubt.problem


NEEDS_A_VALUE = {
    "threshold": KINDS["wear"][0],
    "batch": KINDS["a batch"][0],
    "as_of": pd.DataFrame({"start": "2024-01-01", "end": ["2024-03-01", None]}),
    "stress": lx.datasets.load_device_a(),
}


@pytest.mark.parametrize("option", NEEDS_A_VALUE)
def test_a_line_that_needs_a_value_does_not_run_without_it(option):
    frame = NEEDS_A_VALUE[option]
    unclear = interpreted(frame).doubt if option == "stress" else question(frame)
    with pytest.raises(ValueError, match=f"`{option}` needs your own value"):
        eval(re.search(r"lx\.analyse\(.*", str(unclear))[0], {"lx": lx, "df": frame})


def test_a_line_that_would_fail_is_not_offered():
    days = [0, 12.3456789, 20, 9, 31, 15, 150, 210, 300, 180, 260, 290]
    frame = pd.DataFrame({"days": days, "failed": 1, "dose": [4] * 6 + [1] * 6})
    (offered,) = interpreted(frame).doubt.readings.values()
    with warnings.catch_warnings(action="ignore", category=lx.ReadingWarning):
        assert list(lx.analyse(frame, **offered).results) == [4, 1]


def test_a_bad_cell_does_not_hide_the_column_that_it_is_in():
    asked = question(pd.DataFrame({"hours": [310, "48O", 620, 790], "km": [9100, 15200, 16800, 26000]}))
    assert list(asked.readings.values()) == [{"duration": "km"}] and '"48O" is not a number' in asked.problem
