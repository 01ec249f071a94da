"""Inspections, dates, logs and loose layouts; and errors whose advice, followed, gives the right data."""

import datetime
import re
import shlex
from pathlib import Path

import lifelines
import numpy as np
import pytest

import lifelines_ext as lx
from tests.tables.test_files import workbook

INF = np.inf


def rows_of(data):
    sample = data.groups[None].sample
    return list(zip(*(a.tolist() for a in (*sample.bounds(), sample.case_weights)), strict=True))


COUNTED = [(120, 120, 2), (250, INF, 5), (310, 310, 3)]
INSPECTED = [(0, 25, 1), (25, 50, 1), (60, 60, 1), (100, INF, 1)]
AGES = [(252, 252, 1), (384, 384, 1), (467, INF, 1)]
DATES = "unit,installed,removed,status\nA,{},{},failed\nB,{},{},failed\nC,{},{},running\n"
DAYS = [
    datetime.date(*day)
    for day in [(2021, 1, 5), (2021, 9, 14), (2021, 2, 11), (2022, 3, 2), (2021, 3, 20), (2022, 6, 30)]
]


def dated(style):
    return DATES.format(*(f'"{day:{style}}"' for day in DAYS))


UNDERSTOOD = {
    "spaces": ("Hours Event Count\n120 Failed 2\n250 Censored 5\n310 Failed 3\n", COUNTED),
    "spaces, with a unit": ("Life (h) Event Count\n120 Failed 2\n250 Censored 5\n310 Failed 3\n", COUNTED),
    "aligned by spaces": (
        "Rig 4, run 2\n\nRun hours  Pump status    Qty\n      120  failed           2\n      250  still "
        "running    5\n      310  failed           3\n",
        COUNTED,
    ),
    "a doubled tab": ("Hours\tEvent\t\tCount\n120\tFailed\t2\n250\tCensored\t5\n310\tFailed\t3\n", COUNTED),
    "aligned by tabs": ("Km\tEvent\t\tQty\n120\tF\t\t2\n250\tCensored\t5\n310\tF\t\t3\n", COUNTED),
    "prose above": (
        "Bench test\n\nColumns:\n 1. Life in cycles\n\nTo load it:\n SKIP 9\n Y\n------\n 410\n 655\n",
        [(410, 410, 1), (655, 655, 1)],
    ),
    "one column of grouped thousands": ("Hours\n1 200\n3 400\n", [(1200, 1200, 1), (3400, 3400, 1)]),
    "bounds": ("lower,upper\n0,25\n25,50\n60,60\n100,\n", INSPECTED),
    "R's bounds": ("left,right\nNA,25\n25,50\n60,60\n100,Inf\n", INSPECTED),
    "bounds and kinds": (
        "Lower Upper Event\n25 25 Left\n25 50 Interval\n60 60 Exact\n100 100 Right\n",
        INSPECTED,
    ),
    "kinds alone": ("Hours,Event,Count\n100,Left,1\n100,Right,19\n", [(0, 100, 1), (100, INF, 19)]),
    **{
        f"dates as {style}": (dated(style), AGES)
        for style in ("%Y-%m-%d", "%d.%m.%Y", "%m/%d/%Y", "%d-%b-%y", "%B %d, %Y", "%Y-%m-%dT08:00:00Z")
    },
    "dates that lost their format": ("installed,removed\n44201,44453\n", AGES[:1]),
    "date cells": (
        workbook(A=[["start", "end", "failed"], *zip(DAYS[::2], DAYS[1::2], [1, 1, 0], strict=True)]),
        AGES,
    ),
    "[h]:mm cells": (
        workbook(A=[["runtime"], [datetime.timedelta(hours=1250.5)], [datetime.timedelta(hours=3)]]),
        [(1250.5, 1250.5, 1), (3, 3, 1)],
    ),
    "h:mm as text": ("runtime\n1250:30\n3:00\n", [(1250.5, 1250.5, 1), (3, 3, 1)]),
}


@pytest.mark.parametrize(("content", "rows"), UNDERSTOOD.values(), ids=UNDERSTOOD)
def test_is_understood_unasked(read, content, rows):
    assert rows_of(read(content)) == rows


SWAPPABLE = "start,end\n01/02/2021,05/02/2021\n"
ADVISED = {
    "counts under another name": (
        "time,event,n_parts\n120,1,2\n250,0,5\n310,1,3\n",
        "--weights n_parts",
        COUNTED,
    ),
    "a status that is a count": (
        "days,failed\n30,2\n60,5\n90,3\n",
        "--weights failed --event none",
        [(30, 30, 2), (60, 60, 5), (90, 90, 3)],
    ),
    "causes for a status": (
        "km,mode\n5,Wear\n7,Suspended\n9,Surge\n",
        "--event mode --failed Wear Surge",
        [(5, 5, 1), (7, INF, 1), (9, 9, 1)],
    ),
    "an empty status": ("hours,status\n5,\n7,\n", "--event none", [(5, 5, 1), (7, 7, 1)]),
    "day first": (SWAPPABLE, "--date-order dmy", [(4, 4, 1)]),
    "month first": (SWAPPABLE, "--date-order mdy", [(120, 120, 1)]),
    "status against bounds": ("lower,upper,event\n1,2,0\n3,3,1\n", "--event none", [(1, 2, 1), (3, 3, 1)]),
}


@pytest.mark.parametrize(("content", "advice", "rows"), ADVISED.values(), ids=ADVISED)
def test_following_the_advice_gives_the_right_data(read, content, advice, rows):
    with pytest.raises(ValueError, match=re.escape(advice)):
        read(content)
    assert rows_of(read(content, *shlex.split(advice))) == rows


def test_an_empty_end_is_a_survivor_as_of_a_day(read):
    content = dated("%Y-%m-%d").replace('"2022-06-30",running', ",")
    with pytest.raises(ValueError, match=r"row 4.*--as-of"):
        read(content)
    assert rows_of(read(content, "--as-of", "2022-06-30")) == AGES


def test_skip_leaves_out_rows_that_look_like_data(read):
    assert rows_of(read("1993\n31\nhours\n410\n", "--skip", "2")) == [(410, 410, 1)]


def test_years_are_not_ages(read):
    content = "year,service,incidents\n2018,4100,3\n2018,2500,0\n2019,3900,1\n"
    with pytest.raises(ValueError, match="--counts"):
        read(content)
    sample = read(content, "--counts").groups[None].sample
    assert (sample.time.tolist(), sample.exposure.tolist()) == ([3, 0, 1], [4100, 2500, 3900])


def test_ticket_numbers_are_not_ages_but_their_dates_make_a_log(read):
    content = (
        "Job ref,Date,Asset\n70041233,03.02.2021,FAN\n70052871,13.02.2021,FAN\n70060412,28.02.2021,FAN\n"
    )
    with pytest.raises(ValueError, match="--unit Asset --end Date"):
        read(content)
    assert rows_of(read(content, "--unit", "Asset", "--end", "Date", "--as-of", "2021-03-02")) == [
        (10, 10, 1),
        (15, 15, 1),
        (2, INF, 1),
    ]


def test_decimals_are_no_status(read):
    assert read("week,crashes,E\n1,2,0.4\n2,5,1.7\n3,1,2.2\n", "--counts").columns == {"duration": "crashes"}


def test_left_is_not_taken_for_an_exact_failure(read):
    with pytest.raises(ValueError, match="Leave out --failed"):
        read(UNDERSTOOD["kinds alone"][0], "--failed", "Left")


def test_formulas_that_were_never_calculated_are_refused(read):
    with pytest.raises(ValueError, match="no saved value"):
        read(workbook(A=[["hours", "failed"], [5, "=IF(A2<9,1,0)"], [12, "=IF(A3<9,1,0)"]]))


LOG = ["A,40,repair", "A,95,repair", "A,200,end", "B,120,repair", "B,170,repair", "B,210,end"]


def test_a_log_becomes_gaps_in_any_order_and_is_noticed_without_unit(read):
    assert read("\n".join(["Unit,Days,Event", *LOG])).kind == "a repair log"
    for lines in (LOG, LOG[::-1]):
        data = read("\n".join(["Unit,Days,Event", *lines]), "--unit", "Unit")
        assert sorted(row[:2] for row in rows_of(data)) == [
            (40, 40),
            (40, INF),
            (50, 50),
            (55, 55),
            (105, INF),
            (120, 120),
        ]
        assert not data.groups[None].cautions


def test_inspections_get_their_interval_censored_fit(run, saved):
    rows = "".join(
        f"{hours},Left,{failed}\n{hours},Right,{20 - failed}\n"
        for hours, failed in [(100, 1), (200, 4), (300, 9), (400, 14)]
    )
    assert "scale 372, shape 2.35" in run("compare", saved("Hours,Event,Count\n" + rows))[1]


def test_counts_take_a_typical_period_as_the_mission(run, saved):
    output = run("compare", saved("failures,hours\n2,1000\n0,800\n3,1200\n1,900\n"), "--counts")[1]
    assert "failures in 950 hours" in output and "-0" not in output.split()


def test_a_life_beyond_a_step_curve_is_said_to_be_over_its_end():
    comparison = lx.compare([0.5, 1, 2, 1000], [1, 1, 1, 0], weights=[6, 5, 4, 985], fitters=[])
    assert "10% (B10) over 1,000 over 1,000 over 1,000" in " ".join(str(comparison).split())


@pytest.mark.parametrize(
    ("name", "options", "description"),
    [
        ("anderson.csv", [], "42 units: 30 failed"),
        ("gehan.dat", ["--duration", "2"], "42 units: 30 failed"),
        ("interval_diabetes.csv", [], "731 failed (136 found"),
    ],
)
def test_lifelines_own_files_are_read(run, name, options, description):
    assert description in run("compare", Path(lifelines.__file__).parent / "datasets" / name, *options)[1]
