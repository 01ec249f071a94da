import re

import numpy as np
import pandas as pd
import pytest
from lifelines.datasets import load_diabetes

import lifelines_ext as lx
from lifelines_ext.cli import main

THREE = pd.DataFrame({"hours": [310, 480, 620, 1000, 1000, 1000], "failed": [1, 1, 1, 0, 0, 0]})


def flat(text):
    return " ".join(str(text).split())


def test_three_failures_take_one_screen_and_the_rest_is_a_call_away(capsys):
    analysis = lx.analyse(THREE)
    lines = str(analysis).splitlines()
    assert len(lines) <= 48 and max(map(len, lines)) <= 80
    assert all(caution in flat(analysis) for caution in analysis.result.cautions)
    analysis.print_summary()
    for whole in (capsys.readouterr().out, str(analysis.result), analysis.to_html()):
        assert "Weighted KM (rank)" in whole
    assert "Weighted KM (rank)" not in str(analysis)
    assert re.search(r"<details>\s*<summary>All the methods", analysis.to_html())


def test_the_command_has_the_whole_under_a_flag(capsys):
    main(["compare", "wool_factory"])
    short = capsys.readouterr().out
    main(["compare", "wool_factory", "--full"])
    assert "add --full" in short and "All methods" not in short and "All methods" in capsys.readouterr().out


@pytest.mark.parametrize(
    ("options", "opening"),
    [
        ({"at": 500}, "The chance of lasting 500 hours"),
        ({"at": 500, "require": 0.9}, "Not shown"),
        ({"forecast": 100}, "In the next 100 hours"),
        ({"forecast": 100, "renew": True}, "In the next 100 hours, with each failed unit replaced"),
        ({"costs": (1, 10)}, "The data do not show an age at which replacing"),
        ({"by": "make"}, "The data do not show clearly which group"),
        ({"covariates": ["make"]}, "The data show no clear effect"),
    ],
)
def test_what_was_asked_for_comes_first(options, opening):
    table = THREE.assign(make=list("ababab")) if {"by", "covariates"} & set(options) else THREE
    assert flat(lx.analyse(table, **options)).startswith(opening)


def test_a_doubt_comes_before_it():
    with pytest.warns(lx.ReadingWarning):
        analysis = lx.analyse(THREE.rename(columns={"hours": "pump hours"}), at=500)
    assert flat(analysis).startswith(analysis.doubt.problem)


def test_a_reader_who_recomputes_the_recommended_model_finds_that_figure_too():
    own = lx.WeibullMLEFitter().fit(THREE["hours"], THREE["failed"]).b_life(10)["estimate"].item()
    words = flat(lx.analyse(THREE))
    assert "The figures are an average over models" in words
    assert f"Its own B10 is {round(own, -1):.0f} hours. The average's, 160, is shorter" in words


def test_each_groups_cautions_are_kept_in_the_short_answer():
    analysis = lx.analyse(THREE.assign(make=list("ababab")), by="make")
    assert all(caution in flat(analysis) for each in analysis.results.values() for caution in each.cautions)


def test_a_shape_far_above_1_is_a_rising_rate_even_where_no_model_fits():
    result = lx.analyse(load_diabetes()).result
    assert result.weibull_shape[1] > 2.5 and "rises" in result.failure_rate


def test_the_words_on_the_rate_follow_the_shapes_limits_at_any_confidence():
    table = pd.DataFrame({"hours": np.random.default_rng(2).weibull(1.3, 20)})
    for confidence in (50, 80, 95):
        result = lx.analyse(table, confidence=confidence).result
        _, lower, upper = result.weibull_shape
        assert ("cannot tell" in result.failure_rate) == (lower <= 1 <= upper)


def test_groups_keep_all_that_was_asked_and_what_contradicts_it():
    hours = 500 * np.random.default_rng(0).weibull(3, 80)
    makes = np.resize(["Acme Bearings and Seals Limited", "Bolt"], 80)
    table = pd.DataFrame({"hours": hours.clip(max=550), "failed": hours < 550, "make": makes})
    analysis = lx.analyse(table, by="make", shape=1, require=0.8, at=200, forecast=[50, 100], percent=[1, 5])
    for part in (
        "contradict a shape",
        "only if life is Weibull",
        "In the next 100 hours",
        "(B5;",
        "Not shown",
    ):
        assert part in flat(analysis)
    assert max(map(len, str(analysis).splitlines())) <= 80


def test_a_requirement_with_covariates_names_those_that_it_is_for():
    analysis = lx.analyse(THREE.assign(make=list("ababab")), covariates=["make"], require=0.5, at=100)
    assert "at 100 hours, only for make = a" in flat(analysis)
