"""Values on the command line, and the user's own text, mean what they say."""

import io
import json
import re
import shlex
import sys

import numpy as np
import openpyxl
import pandas as pd
import pytest

from lifelines_ext.cli.spelling import command_line
from tests.warranty_tables import by_hand, expected_returns

VOLTS = np.repeat([1.5, 2.5, 4.0], 8)
TEST = pd.DataFrame(
    {"volts": VOLTS, "hours": (900 / VOLTS**3 * np.tile(np.linspace(0.5, 1.5, 8), 3)).round(1), "failed": 1}
)


@pytest.fixture
def stress(run, saved):
    def of(text, *options):
        status, output, errors = run("compare", saved(text), "--format", "json", *options)
        assert status == 0, errors
        return json.loads(output)["comparisons"][0]

    return of


@pytest.mark.parametrize(
    ("typed", "decimal", "meant"),
    [("1,125", ",", 1.125), ("1.125", ",", 1.125), ("1,5", ",", 1.5), ("1,125", ".", 1125)],
)
def test_a_value_in_use_follows_the_files_decimal_mark(stress, typed, decimal, meant):
    found = stress(TEST.to_csv(index=False, sep=";", decimal=decimal), "--stress", f"volts={typed}")
    assert found["stress"]["conditions"][0]["use"] == meant


def test_the_line_offered_for_a_file_with_decimal_commas_runs(run, saved):
    output = run("compare", saved(TEST.to_csv(index=False, sep=";", decimal=",")))[1].replace("=...", "=1,5")
    line = re.search(r"lifelines-ext (.*--stress.*)", output)[1]
    assert "At volts=1.5," in run(*shlex.split(line))[1].replace(" = ", "=")


@pytest.mark.parametrize(("name", "law"), [("Angle (°)", "power"), ("Oven (°C)", "arrhenius")])
def test_a_degree_sign_alone_is_no_temperature(stress, name, law):
    found = stress(TEST.rename(columns={"volts": name}).to_csv(index=False), "--stress", f"{name}=1")
    assert found["stress"]["conditions"][0]["law"] == law


def test_lines_for_windows_quote_the_shells_signs(monkeypatch):
    monkeypatch.setattr(sys, "platform", "win32")
    line = command_line(r"C:\d.csv", {"by": "R&D", "failed": [">5", "a b"]})
    assert line.endswith(r'compare C:\d.csv --by "R&D" --failed ">5" "a b"')


def test_levels_keep_their_names(stress, tmp_path):
    levels = TEST.assign(Lot=np.tile(["stress1", "stress3", "$5", "$x^$"], 6)).to_csv(index=False)
    found = stress(levels, "--stress", "volts=1", "Lot=stress1", "--report", tmp_path / "page.html")
    assert "stress3 in place of stress1" in found["reason"] and "stress1, 10% of" in found["reason"]
    assert any(name.endswith("[T.stress3]") for name in found["methods"][1]["parameters"])


def test_unsaved_formulas_in_a_workbooks_last_rows_are_refused(run, saved):
    book, file = openpyxl.Workbook(), io.BytesIO()
    for row in [("hours", "failed"), *[(10 + n, 1) for n in range(600)], ("=A2*2", "=B2")]:
        book.active.append(row)
    book.save(file)
    status, _, errors = run("compare", saved(file.getvalue()))
    assert status == 1 and 'row 602, column "hours": the formula has no saved value' in errors


def test_a_warranty_table_is_decided_once_for_all_its_groups(read):
    table = expected_returns(5)
    table.index += 1
    later = table.mask(np.eye(5, dtype=bool))  # alone, it would seem to serve from the month after
    both = pd.concat({"a": table, "b": later}, names=["Site", "Month"])
    both.insert(0, "Shipped", 1000)
    data = read(both.to_csv(), "--by", "Site")
    sample = data.groups["b"].sample
    assert np.column_stack([sample.time, sample.upper, sample.weights]).tolist() == by_hand(
        later, 1000, own_period=True
    )
    assert any("serves from its own month" in note for note in data.notes)


@pytest.mark.slow
def test_the_command_asks_about_the_end_of_cover_and_forecasts_only_within_it(run, saved):
    table = expected_returns(18, warranty=6)
    table.insert(0, "Shipped", 1000)
    status, _, errors = run("compare", saved(table.to_csv(index_label="Month")), "--forecast", "99")
    line = shlex.split(re.search(r"lifelines-ext (compare.*--warranty 6)", errors)[1])
    forecast = json.loads(run(*line, "--format", "json")[1])["comparisons"][0]["forecast"][0]
    still_to_come = sum(table.iloc[0, 1 + age : 7].sum() for age in range(1, 6))
    assert status == 1 and forecast["expected"] == pytest.approx(still_to_come, rel=0.05)


def test_temperatures_that_look_like_kelvin_get_a_caution(stress):
    oven = TEST.assign(Temp=300 + 20 * VOLTS).drop(columns="volts").to_csv(index=False)
    assert "330 to 380 is almost surely kelvin" in stress(oven, "--stress", "Temp=313")["cautions"][0]
