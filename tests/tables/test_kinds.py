"""Tables that are not one sample of lives. Every line of advice is run as a shell would split it."""

import io
import json
import re
import shlex

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy import stats

import lifelines_ext as lx


def table(text):
    return "\n".join(text.split()) + "\n"


def advice_in(text):
    """With a value in place of the dots."""
    text = text.replace("--batch ...", "--batch 500").replace("celsius=...", "celsius=10")
    return [shlex.split(line) for line in re.findall(r"^    lifelines-ext (.*)$", text, re.MULTILINE)]


@pytest.fixture
def answer(run, saved):
    """The JSON of a run that must succeed, with its first group's fields at the top."""

    def of(content, *options):
        status, output, errors = run("compare", saved(content), "--format", "json", *options)
        assert status == 0, errors
        document = json.loads(output)
        return document | document["comparisons"][0]

    return of


def weibull_of(found):
    parameters = next(each for each in found["methods"] if each["method"] == "Weibull MLE")["parameters"]
    return parameters["lambda_"], parameters["rho_"]


JOBS = table(
    "Type,Date,Equipment PM,15.01.2012,P1 PM,17.01.2013,P1 M1,22.04.2013,P1 PM,20.01.2014,P1 "
    "M1,25.11.2015,P1 PM,19.01.2016,P1"
)
SPELLINGS = table(
    "Machine,Hours,Status P-101,400,F p-101,1300,F P101,2100,F P-101,2600,S P-102,650,F P-102,2400,S"
)
ASKED = {
    "counts under any name": (
        "km,state,lorries hit\n38,F,3\n47,F,2\n60,S,25\n71,F,4\n90,S,14\n",
        "48 units: 9 failed",
    ),
    "counts named like an identifier": (
        table("km,state,no_of_trucks 38,F,3 47,F,2 60,S,4"),
        "9 units: 5 failed",
    ),
    "a year beside counts": (
        table("type,year,service,incidents A,60,127,0 A,65,1095,3 B,60,4488,9"),
        "12 failures in 3 periods",
    ),
    "limits beside counts": (
        table("model,drive_days,failed,s_lower,s_upper A,9000,12,0.97,0.98 B,4000,6,0.96,0.99"),
        "18 failures in 2 periods",
    ),
    "a cost beside dates": (
        table("Date,Asset,Cost 2004-07-01,A,183.05 2005-03-20,A,407.4 2005-06-02,B,96.5 2005-09-14,B,2210"),
        "2 machines, with 2 repairs",
    ),
    "an identifier beside dates": (
        table("datetime,machineID,failure 2020-01-05,1,c4 2020-03-06,1,c1 2020-04-20,2,c1 2020-06-19,2,c4"),
        "2 machines, with 2 repairs",
    ),
    "planned jobs": (JOBS, "1 machine, with 2 repairs"),
    "two ages": ("Tire's age,Survival,Failed\n1.2,1.02,0\n0.19,1.05,1\n0.9,1.22,1\n", "3 units: 2 failed"),
    "ends in another language": (
        table("car,days,x A,7,panne2 A,9,fin B,1,panne2 B,8,fin C,6,fin"),
        "3 machines, with 2 repairs",
    ),
    "names that repeat": (SPELLINGS, "4 machines, with 4 repairs"),
    "a status in unknown codes": (table("hours,x 3,-1 5,-1 8,-1 9,Q 9,Q 9,Q"), "6 units: 3 failed"),
    "a triangle with no known name": (
        table("lot,made,a,b,c x,100,1,2,4 y,100,,1,3 z,100,,,1"),
        "300 units: 12 failed",
    ),
    "totals under any name": (table("hours,lot,failed 4,39,0 10,53,4 18,73,7"), "165 units: 11 failed"),
}


@pytest.mark.parametrize(("content", "first_reading"), ASKED.values(), ids=ASKED)
def test_a_doubtful_table_gets_whole_command_lines_that_work(run, tmp_path, content, first_reading):
    path = tmp_path / "the plant's $data.csv"
    path.write_text(content)
    status, output, errors = run("compare", path)
    assert (status, output) == (1, "")
    results = [run(*line) for line in advice_in(errors)]
    assert {status for status, _, _ in results} == {0}
    assert first_reading in results[0][1]


REFUSED = {
    "wear": (
        "Unit,Hours,Wear\n"
        + "".join(f"{u},{t},{t * (1 + u / 9):.2f}\n" for u in (1, 2, 3) for t in (1, 2, 3, 4)),
        "readings of wear",
    ),
    "right truncation by name": (table("Hours,TrunType 1,Right 6,Right"), "right-truncated"),
    "right truncation by value": (table("Hours,TruncTime 1,100 6,100"), "right-truncated"),
    "too many returns": (
        table("Month,Shipped,Feb,Mar Jan,10,3,8 Feb,12,,2"),
        'row 2, column "Mar": by here, more',
    ),
    "a return before its shipment": (
        table("Month,Shipped,Feb,Mar,Apr Jan,90,0,1,1 Feb,90,,2,1 Mar,90,1,,2"),
        'row 4, column "Feb": this return comes before',
    ),
    "more failed than inspected": (
        table("hours,inspected,failed 4,9,0 10,5,7"),
        'row 3, column "failed": more units',
    ),
    "a repair after the end": (
        table("Unit,Days,Event A,5,End A,9,Repair B,4,Repair B,8,End"),
        "Machine 'A' has a repair at 9",
    ),
}


@pytest.mark.parametrize(("content", "reason"), REFUSED.values(), ids=REFUSED)
def test_what_is_not_ours_to_analyse_is_refused_with_the_reason(run, saved, content, reason):
    status, _, errors = run("compare", saved(content))
    assert status == 1 and reason in errors


LOGS = {
    "end rows": (table("VIN,Days,Code V1,77,R44 V1,91,End V2,11,R44 V2,88,End V3,84,End"), 3, 2),
    "ends of many machines": (table("VIN,Days,Code,n_cost V1,77,R44,5.5 V1,91,End,0 G,88,MEnd,50"), 51, 1),
    "windows": (
        table("Unit,Hours,Event A,2,Start A,3,Fail A,4,End A,6,Start A,7,Fail A,7.5,Fail A,8,End"),
        1,
        3,
    ),
    "counts of repairs": (
        table("Engine,Days,Count,Event 1,5,2,Replacement 1,9,0,End 2,4,3,Replacement 2,8,0,End"),
        2,
        5,
    ),
    "numbered machines": (
        "locomotive,days,status\n"
        + "".join(f"{9100 + n},{300 + 7 * n},1\n{9100 + n},730,0\n" for n in range(4)),
        4,
        4,
    ),
}


@pytest.mark.parametrize(("content", "machines", "repairs"), LOGS.values(), ids=LOGS)
def test_a_plain_log_is_read_unasked_in_any_order(answer, content, machines, repairs):
    header, *rows = content.splitlines()
    found, backwards = answer(content), answer("\n".join([header, *rows[::-1]]))
    assert (found["kind"], found["repairs"]["machines"], found["repairs"]["repairs"]) == (
        "a repair log",
        machines,
        repairs,
    )
    assert found["repairs"]["power_law"] == pytest.approx(backwards["repairs"]["power_law"])


def test_planned_jobs_extend_the_watch(read):
    with pytest.raises(ValueError, match="--failed M1"):
        read(JOBS, "--unit", "Equipment")
    log = read(JOBS, "--unit", "Equipment", "--failed", "M1").groups[None].log
    days = (pd.to_datetime(["2013-04-22", "2015-11-25", "2016-01-19"]) - pd.Timestamp("2012-01-15")).days
    assert [*log.repairs.age, *log.watches.end] == list(days)


def test_each_gap_keeps_the_cause_that_ended_it(read):
    data = read(
        table("pump,hours,cause B,9,seal A,7,shaft B,4,belt A,2,seal A,8,"),
        "--unit",
        "pump",
        "--mode",
        "cause",
    )
    assert list(zip(data.groups[None].sample.time, data.groups[None].modes, strict=True)) == [
        (2, "seal"),
        (5, "shaft"),
        (1, None),
        (4, "belt"),
        (5, "seal"),
    ]


def test_names_that_may_be_one_machine_are_pointed_out(answer):
    assert (
        '"P-101", "p-101" and "P101" were counted as 3'
        in answer(SPELLINGS, "--unit", "Machine")["cautions"][0]
    )


def test_a_stray_windows_byte_does_not_split_a_machine(answer):
    found = answer("Unit,Hours\nKühler,4\n".encode() + "Kühler,9\n".encode("cp1252"), "--unit", "Unit")
    assert found["repairs"]["machines"] == 1 and "row 3" in " ".join(found["notes"])


AGES = np.cumsum([90, 70, 75, 50, 40, 31, 20, 22, 9])
WORSENING = "pump,hours\n" + "".join(f"P,{age}\n" for age in AGES)


def test_a_worsening_machine_is_called_one_in_the_fields_of_lives(answer, run, saved):
    options = "--at", "50", "--forecast", "20", "--costs", "1", "5"
    log, lives = answer(WORSENING, "--unit", "pump", *options), answer(WORSENING, "--unit", "none", *options)
    assert "getting worse" in log["failure_rate"] and log.keys() >= lives.keys()
    assert log["repairs"]["power_law"]["rho_"] == pytest.approx(9 / np.log(AGES[-1] / AGES).sum())
    log, lives = (
        pd.read_csv(
            io.StringIO(run("compare", saved(WORSENING), "--unit", unit, "--format", "csv", *options)[1])
        )
        for unit in ("pump", "none")
    )
    # The log's own columns stand before those of the mean life, which close every table.
    shared = lives.columns.get_loc("mean life")
    closing = list(lives.columns[shared:])
    assert list(log.columns[:shared]) == list(lives.columns[:shared]) and log["forecast(20)"].item() > 0
    assert list(log.columns[-len(closing) :]) == closing


def test_one_name_with_rising_ages_leads_with_a_doubt(run, saved):
    status, output, _ = run("compare", saved(WORSENING))
    assert status == 0 and output.startswith("The units in") and "rises with age" not in output
    assert "getting worse" in run(*advice_in(output)[0])[1]


def test_groups_of_machines_get_an_overview_and_a_report(run, saved, tmp_path):
    rows = [f"{site},P,{age}\n" for site, ages in [("a", AGES), ("<b>", AGES[-1] + 5 - AGES)] for age in ages]
    page = tmp_path / "log.html"
    output = run(
        "compare",
        saved("site,pump,hours\n" + "".join(rows)),
        "--unit",
        "pump",
        "--by",
        "site",
        "--report",
        page,
    )[1]
    assert re.search(r"a +1 +9 +worsening", output)
    assert page.read_text().count("<img") >= 4 and "&lt;b&gt;" in page.read_text()


SHIPMENTS = [
    ["Jan", 1000, 3, 5, 8, 9],
    ["Feb", 1200, "", 2, 6, 9],
    ["Mar", 1100, "", "", 4, 5],
    ["Apr", 1300, "", "", "", 3],
]


@pytest.mark.parametrize(
    "months", [["Jan", "Feb", "Mar", "Apr", "May"], [f"2024-0{n}-01" for n in range(1, 6)], range(5)]
)
def test_shipments_are_lives_within_their_months(answer, months):
    rows = [[month, *row[1:]] for month, row in zip(months, SHIPMENTS, strict=False)]
    found = answer(
        pd.DataFrame(rows, columns=["Month", "Shipped", *months[1:]]).to_csv(index=False), "--forecast", "1"
    )
    assert found["description"].startswith("4,600 units: 54 failed")
    assert_allclose(weibull_of(found), [38.497, 1.6404], rtol=1e-4)
    assert found["forecast"][0]["lower"] < 36 < found["forecast"][0]["upper"]


def test_totals_inspected_are_units_seen_once(answer):
    found = answer(table("hours,inspected,failed 4,39,0 10,53,4 18,73,7 26,39,9 34,13,6 42,40,21"))
    assert found["description"].startswith("257 units: 47 failed")
    assert_allclose(weibull_of(found), [48.881, 2.0027], rtol=1e-4)


def test_a_stress_leads_the_output_and_its_line_gives_the_life_in_use(run):
    status, output, _ = run("compare", "device_a")
    assert status == 0 and output.startswith('Life differs by "celsius"') and "failure rate" not in output
    found = json.loads(run(*advice_in(output)[0], "--format", "json")[1])["comparisons"][0]
    log_normal = next(each for each in found["methods"] if each["family"] == "Log-normal")["parameters"]
    assert log_normal["arrhenius(celsius)"] == pytest.approx(0.62786, rel=1e-4)
    assert found["b_lives"][1]["lower"] < 60_500 < found["b_lives"][1]["upper"]


@pytest.mark.parametrize(
    ("name", "scale", "shift"),
    [("Temp (K)", 1, 273.15), ("°F", 1.8, 32), ("temp = __import__('x') + `y`", 1, 0)],
)
def test_a_temperature_is_read_by_its_name_which_is_never_evaluated(answer, tmp_path, name, scale, shift):
    data = lx.datasets.load_device_a()
    expected = answer(data.to_csv(index=False), "--stress", "celsius=10")
    data[name] = data.pop("celsius") * scale + shift
    found = answer(
        data.to_csv(index=False), "--stress", f"{name}={10 * scale + shift}", "--report", tmp_path / "a.html"
    )
    assert found["b_lives"][1] == pytest.approx(expected["b_lives"][1], rel=1e-6)
    assert found["stress"]["effects"][0]["coefficient"] == pytest.approx(
        expected["stress"]["effects"][0]["coefficient"]
    )


def test_each_stress_has_its_law(answer):
    rng = np.random.default_rng(1)
    data = pd.DataFrame({"volts": rng.choice([10, 20, 40], 300), "line": rng.choice(["a", "b"], 300)})
    data["hours"] = 1e5 / data["volts"] ** 2 * np.where(data["line"] == "b", 3, 1) * rng.weibull(8, 300)
    content, options = data.to_csv(index=False), ["--stress", "volts=5", "line=a"]
    assert [effect["factor"] for effect in answer(content, *options)["stress"]["effects"]] == pytest.approx(
        [0.25, 3], rel=0.05
    )
    assert "does not follow the law" in " ".join(
        answer(content, *options, "--law", "exponential", "category")["cautions"]
    )


def idle_columns(rng, n):
    return {
        "serial": rng.permutation(n) + 50_000,
        "lot": rng.choice(list("ABCDE"), n),
        "shift": rng.integers(1, 4, n),
        "humidity": rng.normal(50, 9, n).round(1),
        "load": rng.lognormal(3, 1, n).round(2),
        "rating": rng.integers(1, 100, n),
        "operator": rng.choice([f"op{k}" for k in range(12)], n),
        "comment": rng.choice(["", "", "noisy", "cleaned", "see report"], n),
        "room": rng.choice(["east", "west"], n),
        "offset": rng.normal(0, 1, n).round(3),
    }


def alarm_rate(read, rng, n, stop, files):
    alarms = 0
    for _ in range(files):
        lives = np.sort(100 * rng.weibull(2, n))
        data = pd.DataFrame(
            {"hours": np.minimum(lives, stop).round(1), "failed": 1 * (lives < stop)} | idle_columns(rng, n)
        )
        try:
            found = read(data.to_csv(index=False))
            alarms += found.doubt is not None or found.kind != "lives"
        except ValueError:
            alarms += 1
    return alarms / files


@pytest.mark.slow
@pytest.mark.parametrize(("n", "stop"), [(12, 100), (30, 1000), (100, 30)])
def test_ten_idle_columns_seldom_raise_an_alarm(read, n, stop):
    assert alarm_rate(read, np.random.default_rng(n), n, stop, 100) <= stats.binom(100, 0.05).ppf(0.99) / 100


def test_a_cause_or_another_unit_of_the_age_is_no_stress(read):
    lives = np.sort(np.random.default_rng(0).weibull(2, 60)) + 0.1
    failed = lives < 1.2
    data = {
        "hours": lives,
        "failed": 1 * failed,
        "equivalent": lives * 7,
        "note": np.where(failed, "cracked", ""),
    }
    assert read(pd.DataFrame(data).to_csv(index=False)).doubt is None


@pytest.mark.parametrize(
    "content",
    [
        "Our 3 pumps, 2024:\n\n```csv\nhours,failed\n5,1\n9,0\n```\n\nSee 2 notes, 1 open.\n",
        "```\n| hours | failed |\n|---|---|\n| 5 | 1 |\n| 9 | 0 |\n```\n",
        "hours,failed,temp\nkh,-,°C\n5,1,20\n9,0,20\n",
        "hours,failed\n-,-\n5,1\n9,0\n",
        "hours,failed\n-,\n5,1\n9,0\n",
    ],
)
def test_fences_and_rows_of_units_are_left_out(read, content):
    sample = read(content).groups[None].sample
    assert (sample.time.tolist(), sample.observed.tolist()) == ([5, 9], [True, False])


def test_one_repeated_serial_among_many_survivors_makes_no_log(read):
    rows = [f"{serial},{100 + serial},{int(serial < 5)}" for serial in range(100)]
    assert read("\n".join(["serial,hours,failed", *rows, "0,300,0"])).kind == "lives"


@pytest.mark.parametrize(
    "content",
    [
        "hours,failed,position 5,1,end 9,0,middle 7,1,front 4,1,end",
        "batch,hours,status,count a,5,failed,1 a,9,End,7 b,7,failed,2 b,9,End,6",
        "checked,Age_(yr),failed 2020-01-05,5,1 2021-03-01,9,0",
    ],
)
def test_lives_that_only_resemble_a_log_are_still_read(read, content):
    found = read(table(content))
    assert (found.kind, found.doubt) == ("lives", None)


def test_jobs_of_unknown_types_are_asked_about(read):
    with pytest.raises(ValueError, match="--event type --failed Z2"):
        read(table("pump,hours,type A,5,Z1 A,9,Z2 B,4,Z2"), "--unit", "pump")
