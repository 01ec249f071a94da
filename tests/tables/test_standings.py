"""A guess is sure and silent, likely and said, or open and asked."""

import datetime
import io
import json

import numpy as np
import openpyxl
import pandas as pd
import pytest

import lifelines_ext as lx
from tests.interpreted import interpreted
from tests.known_tables import FAILED, HOURS, PUMPS, TRUE_LIVES, lives_in

AGES = [61, 45, 70, 52, 66, 58, 49, 73, 55, 63]
REPAIRS = [2, 4, 3, 5, 1, 2.5, 6, 3.5, 4.5, 1.5]


def coded(failed, working):
    return np.where(FAILED, failed, working)


SURE = {
    "a legend of words": {"hours": HOURS, "status (1=alive, 2=dead)": coded(2, 1)},
    "half a legend": {"hours": HOURS, "status (2 = dead)": coded(2, 1)},
    "a legend written backwards": {"hours": HOURS, "status (failed=0, ok=1)": coded(0, 1)},
    "a legend against the name": {"hours": HOURS, "failed (0 = yes)": coded(0, 1)},
    "a legend in pairs": {"hours": HOURS, "status (0/1 = dead/alive)": coded(0, 1)},
    "a legend of letters": {"hours": HOURS, "status (R=running, X=failed)": coded("X", "R")},
    "several known words": {"time to failure (h)": HOURS, "is_failed": FAILED},
    "an odometer beside the time to repair": {"repair_hours": REPAIRS, "odometer": HOURS, "failed": FAILED},
    "an age beside a follow-up": {"age": AGES, "followup": HOURS, "failed": FAILED},
    "churn beside other flags": {"tenure": HOURS, "Partner": ["Yes", "No"] * 5, "Churn": coded("Yes", "No")},
    "a serial named for entry": {"Entry No": range(101, 111), "hours": HOURS, "failed": FAILED},
    "the year 9999": {"hours": HOURS, "failed": FAILED, "valid_to": datetime.date(9999, 12, 31)},
}


@pytest.mark.parametrize("name", SURE)
def test_whole_headings_are_read_without_a_word(name):
    table = interpreted(pd.DataFrame(SURE[name]))
    assert (lives_in(table), table.doubt) == (TRUE_LIVES, None)


LIKELY = {
    "part of a duration": ({"seal hours": HOURS, "failed": FAILED}, "on part of its heading"),
    "part of a status": ({"hours": HOURS, "seal failed": FAILED}, "on part of its heading"),
    "a legend with no signs": ({"hours": HOURS, "status_0_failed": coded(0, 1)}, "on part of its heading"),
    "the only numbers": ({"Percent": HOURS, "failed": FAILED}, "its heading does not say so"),
    "a weaker rival": ({"hours": HOURS, "wait days": AGES, "failed": FAILED}, '"wait days" could be'),
    "an age beside other numbers": ({"age": HOURS, "x": AGES, "failed": FAILED}, '"x" could be'),
}


@pytest.mark.parametrize(("columns", "words"), LIKELY.values(), ids=LIKELY)
def test_a_likely_guess_is_said_until_its_line_confirms_it(columns, words):
    table = interpreted(frame := pd.DataFrame(columns))
    assert lives_in(table) == TRUE_LIVES and words in table.doubt.problem
    confirmed = interpreted(frame, **table.doubt.readings["To confirm what was taken"])
    assert (lives_in(confirmed), confirmed.doubt) == (TRUE_LIVES, None)


def test_a_likely_guess_warns_and_leads_every_form_but_changes_no_finding(run, saved):
    frame = PUMPS.rename(columns={"hours": "seal hours"})
    with pytest.warns(lx.ReadingWarning, match="seal hours") as caught:
        analysis = lx.analyse(frame)
    assert caught[0].filename == __file__
    assert str(analysis).startswith('Column "seal hours"') and "on part of its heading" in analysis.to_html()
    assert analysis.to_dict()["comparisons"] == lx.analyse(PUMPS).to_dict()["comparisons"]
    _, output, errors = run("compare", saved(frame.to_csv(index=False)), "--format", "json")
    assert "seal hours" in json.loads(output)["doubt"] and errors.count("on part of its heading") == 1


@pytest.mark.parametrize(
    "name", ["active", "failure_free", "cens", "flag (1=green)", "status (1 = event-free)"]
)
def test_a_status_that_could_run_either_way_is_open_even_if_named(name):
    with pytest.raises(lx.UnclearTableError) as caught:
        interpreted(pd.DataFrame({"hours": HOURS, name: FAILED}), duration="hours", event=name)
    assert [each["failed"] for each in caught.value.readings.values()] == [["1"], ["0"]]


@pytest.mark.parametrize("name", ["entry", "age at entry", "Entry (h)", "qty"])
def test_beside_named_columns_a_whole_heading_gets_its_part(name):
    table = interpreted(PUMPS.assign(**{name: AGES}), duration="hours", event="failed")
    assert (table.columns["weights" if name == "qty" else "entry"], table.doubt) == (name, None)


@pytest.mark.parametrize("name", ["entry fee", "weight", "n_parts", "start"])
def test_beside_named_columns_any_other_brings_only_a_doubt(name):
    table = interpreted(PUMPS.assign(**{name: AGES}), duration="hours", event="failed")
    assert lives_in(table) == TRUE_LIVES and name in table.doubt.problem


def test_a_patients_age_is_tested_as_a_covariate():
    rng = np.random.default_rng(0)
    age = rng.uniform(40, 90, 60).round()
    frame = pd.DataFrame({"age": age, "time": rng.exponential(np.exp(-age / 15)), "death": 1})
    assert lx.analyse(frame).doubt.problem.startswith('Life differs by "age"')


def test_visits_that_repeat_one_life_bring_a_doubt():
    visits = PUMPS.assign(id=range(10)).loc[[0, 0, 1, 2, 2, 2, 3, 4, 4]]
    assert 'units in column "id" repeat' in interpreted(visits).doubt.problem


def test_lettered_bounds_outrank_a_constant_code():
    frame = pd.DataFrame({"KSIL": [40, 41, 42], "KSIU": [41, 42, 43], "Event": 3.0, "Count": [2, 5, 11]})
    assert interpreted(frame).columns == {"duration": "KSIL", "upper": "KSIU", "weights": "Count"}


def test_inspections_with_no_failure_yet_are_all_survivors():
    table = interpreted(pd.DataFrame({"lower": [100, 200, 300], "upper": np.nan}))
    assert table.groups[None].sample.upper.tolist() == [np.inf] * 3


def test_large_counts_are_no_ticket_numbers():
    counts = np.random.default_rng(1).poisson(1e7, 12)
    assert lives_in(interpreted(pd.DataFrame({"failures": counts}), counts=True))[0] == counts.tolist()


def test_a_workbooks_durations_are_in_the_unit_that_they_show(read):
    book, file = openpyxl.Workbook(), io.BytesIO()
    book.active.append(["time"])
    for minutes in (3.5, 7.25):
        book.active.append([minutes / 1440])
        book.active.cell(book.active.max_row, 1).number_format = "[mm]:ss"
    book.save(file)
    table = read(file.getvalue())
    assert (lives_in(table)[0], table.options.time_unit) == ([3.5, 7.25], "minutes")


STARTS = pd.date_range("2020-01-01", periods=10, freq="MS")
ENDS, IS_FAILED = STARTS + pd.to_timedelta(HOURS, "D"), np.array(FAILED, dtype=bool)
NEVER_SILENT = {
    "the dates may give it": {"enrolled": STARTS, "last seen": ENDS, "age": AGES, "died": FAILED},
    "number of like rows": {"hours": HOURS, "failed": FAILED, "Freq (Hz)": [50, 60] * 5},
    "does not suit the ages": {"time (days)": HOURS, "died": FAILED, "age at entry (years)": AGES},
    "several units of time": {"life": HOURS, "failed": FAILED, "in": ["hours", "days"] * 5},
    "stands for no end": {"start": STARTS, "end": ENDS.where(IS_FAILED, pd.Timestamp("2099-12-31"))},
    "whatever its reason": {"hours": HOURS, "Reason for removal": coded("leak", "sold")},
    "sum of the others": {"hours": [*HOURS, sum(HOURS)]},
    "rows after the total": {"pump": [*"abdghjkmnp", "Total", "Max"], "hours": [*HOURS, sum(HOURS), 1900]},
}


@pytest.mark.parametrize("words", NEVER_SILENT)
def test_a_sign_of_misreading_is_never_passed_over(words):
    try:
        unclear = interpreted(pd.DataFrame(NEVER_SILENT[words])).doubt
    except lx.UnclearTableError as question:
        unclear = question
    assert words in unclear.problem


def test_retirements_in_a_column_of_their_own_bring_a_doubt():
    frame = pd.DataFrame(
        {"start": STARTS, "failure date": ENDS.where(IS_FAILED), "left": ENDS.where(~IS_FAILED)}
    )
    assert "put both dates in one column" in interpreted(frame, as_of="2030-01-01").doubt.problem


def test_a_running_total_of_counts_brings_a_doubt():
    table = interpreted(pd.DataFrame({"cumulative failures": [2, 5, 6, 10]}), counts=True, duration=1)
    assert "running total" in table.doubt.problem


@pytest.mark.parametrize(
    "text", ["hours,status\n(h),(0=failed)\n{}", "hours,status\n{}Note: 0 = failed here\n"]
)
def test_a_legend_outside_the_table_is_asked_about(saved, text):
    with pytest.raises(lx.UnclearTableError, match="outside the table") as caught:
        interpreted(saved(text.format("310,0\n480,0\n620,1\n")))
    assert next(iter(caught.value.readings.values()))["failed"] == ["0"]


@pytest.mark.parametrize("codes", [[2, 0, 1, 2, 0] * 2, [0, 1] * 5])
def test_a_third_code_in_a_legend_is_not_taken_for_a_failure(codes):
    with pytest.raises(lx.UnclearTableError):
        interpreted(pd.DataFrame({"time": HOURS, "status (0=censored, 1=transplant, 2=dead)": codes}))
