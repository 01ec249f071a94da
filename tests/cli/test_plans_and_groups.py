"""Forecasts, costs and groups side by side, in each format."""

import io
import json
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest
from lifelines.statistics import multivariate_logrank_test
from scipy import stats

import lifelines_ext as lx
from lifelines_ext.cli import study
from lifelines_ext.simulation.studies import STUDIES
from tests.helpers import field_data

TYRES = ("compare", "tyre_factory", "--by", "machine")


def test_every_format_has_the_forecast_and_the_replacement_age(run, saved, tmp_path):
    file = saved(
        pd.DataFrame(field_data("bearing cage"))
        .set_axis(["hours", "failed", "count"], axis=1)
        .to_csv(index=False)
    )
    command = "compare", file, "--weights", "count", "--no-average", "--forecast", 300, "--costs", 1, 50
    age = lx.WeibullMLEFitter().fit(**field_data("bearing cage")).replacement_age(1, 50)["age"]
    (found,) = json.loads(run(*command, "--format", "json")[1])["comparisons"]
    row = pd.read_csv(io.StringIO(run(*command, "--format", "csv")[1])).query("recommended").iloc[0]
    assert [found["forecast"][0]["expected"], found["replacement"]["age"]] == pytest.approx(
        [5.0582, age], abs=1e-4
    )
    assert row[["forecast(300)", "replacement age"]].tolist() == pytest.approx([5.0582, age], abs=1e-4)
    table = run(*command, "--report", tmp_path / "page.html")[1]
    page = (tmp_path / "page.html").read_text(encoding="utf-8")
    assert " 5.1 " in table and ">5.1<" in page and all("Best age" in text for text in (table, page))
    assert 'alt="Forecast"' in page and 'alt="Cost"' in page


def test_without_a_model_the_plans_give_way_to_a_caution():
    comparison = lx.compare(
        np.add.outer([1, 30, 90], np.linspace(0, 1, 25)).ravel(), forecast=1, costs=(1, 9)
    )
    assert comparison.forecast is None and "needs a model" in comparison.cautions[-1]


def test_counts_get_the_predictive_stock_and_no_forecast(run, saved):
    command = "compare", saved("failures\n1\n0\n1\n"), "--counts"
    (found,) = json.loads(run(*command, "--format", "json")[1])["comparisons"]
    assert [row["spares"] for row in found["spares"]] == stats.nbinom(2.5, 0.75).ppf(
        [0.9, 0.95, 0.99]
    ).tolist()
    assert "Stock" in run(*command)[1]
    assert "--forecast does not apply" in run(*command, "--forecast", 1)[2]


def test_groups_open_with_one_table_and_the_log_rank_test(run, tmp_path):
    tyres = lx.datasets.load_tyre_factory()
    p_value = multivariate_logrank_test(tyres["hours"], tyres["machine"]).p_value
    output = run(*TYRES, "--at", 50, "--report", tmp_path / "page.html")[1]
    opening, page = output.split("== machine = M1")[0], (tmp_path / "page.html").read_text(encoding="utf-8")
    assert all(text in opening for text in ("M3", "R(50)", "B10", f"p = {p_value:.2f}", "do not show"))
    assert max(map(len, output.splitlines())) <= 80
    assert page.count('<details class="group">') == 3 and page.index("groups together") < page.index(
        "<details"
    )


@pytest.mark.slow
def test_any_number_of_jobs_gives_the_same_figures(saved):
    frame = pd.DataFrame(
        {"part": np.repeat(list("abcd"), 8), "hours": np.random.default_rng(0).weibull(2, 32)}
    )
    frame.loc[frame["part"] == "d", "hours"] *= 20
    command = [
        sys.executable,
        "-m",
        "lifelines_ext",
        "compare",
        saved(frame.to_csv(index=False)),
        "--by",
        "part",
    ]
    one, two = (
        subprocess.run([*command, "--format", "json", "--jobs", jobs], capture_output=True, check=True)
        for jobs in "12"
    )
    assert (one.stdout, one.stderr) == (two.stdout, two.stderr)
    assert "The groups differ" in json.loads(one.stdout)["log_rank"]["words"]


@pytest.mark.parametrize("arguments", [["--help"], ["compare", "no-such-file.csv"]])
def test_help_and_a_missing_file_need_no_heavy_import(arguments):
    command = [sys.executable, "-X", "importtime", "-m", "lifelines_ext", *arguments]
    imported = subprocess.run(command, capture_output=True, text=True).stderr
    assert "lifelines_ext.cli" in imported and "numpy" not in imported
    assert list(study.STUDIES) == list(STUDIES)


def test_a_column_of_modes_gives_each_cause_its_published_life(run, saved):
    data = field_data("device-g", with_modes=True)
    file = saved(pd.DataFrame({"cycles": data["durations"], "cause": data["modes"]}).to_csv(index=False))
    (found,) = json.loads(run("compare", file, "--mode", "cause", "--format", "json")[1])["comparisons"]
    lives = {mode["mode"]: mode["b_lives"][0]["estimate"] for mode in found["modes"]}
    assert lives == pytest.approx({"Surge": 15.710, "Wearout": 202.600}, abs=1e-3)
