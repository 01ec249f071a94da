"""Python users see keywords and calls; command users see flags."""

import dataclasses
import inspect
import re
from pathlib import Path
from types import SimpleNamespace

import joblib
import pandas as pd
import pytest

import lifelines_ext as lx
from lifelines_ext.analysis.parallel import in_order
from lifelines_ext.tables.options import Options
from tests.interpreted import PARSER, interpreted

KEYWORDS = {name: each.default for name, each in inspect.signature(lx.analyse).parameters.items()}
del KEYWORDS["data"]
FLAGS = vars(PARSER.parse_args(["compare", "file"])).keys() - {"run", "file"}
HOURS, KM = [310.5, 480, 620, 790], [9100.5, 15200, 16800, 26000]
# Each table, and the ages under each way to read it.
UNCLEAR = {
    "two ages": (pd.DataFrame({"hours": HOURS, "km": KM}), [HOURS, KM]),
    "awkward names": (pd.DataFrame({'hours "run" A': HOURS, "km\\driver's": KM}), [HOURS, KM]),
    "integer names": (pd.DataFrame({1: HOURS, 0: KM}), [HOURS, KM]),
    "no names": (pd.DataFrame(zip(HOURS, KM, strict=True)), [HOURS, KM]),
    "day or month": (
        pd.DataFrame({"start": "01/01/2023", "end": ["02/03/2023", "01/04/2023", "05/02/2023"], "failed": 1}),
        [[60, 90, 35], [33, 3, 121]],
    ),
}


def ages(reading):
    return reading.groups[None].sample.time.tolist()


def test_every_flag_of_the_analysis_is_a_keyword_and_the_reverse():
    assert FLAGS - {"format", "report", "full"} == KEYWORDS.keys()
    assert {field.name: field.default for field in dataclasses.fields(Options)} == KEYWORDS


def test_every_keyword_is_documented():
    entries = re.findall(r"^(\w[\w, ]*) : ", inspect.getdoc(lx.analyse), re.MULTILINE)
    assert set(", ".join(entries).split(", ")) == {"data", *KEYWORDS}


def test_a_misspelt_keyword_is_an_error():
    with pytest.raises(TypeError, match="duraton"):
        lx.analyse("wool_factory", duraton="days")


def test_only_the_command_spells_flags():
    root = Path(lx.__file__).parent
    flag = re.compile(rf"--({'|'.join(FLAGS).replace('_', '-')})\b|import argparse|from argparse")
    files = [path for path in root.rglob("*") if path.suffix in (".py", ".html", ".jinja", ".j2")]
    assert {path.relative_to(root).parts[0] for path in files if flag.search(path.read_text("utf-8"))} == {
        "cli"
    }


@pytest.mark.parametrize("name", UNCLEAR)
def test_readings_can_be_passed_back_and_calls_pasted(name):
    frame, expected = UNCLEAR[name]
    with pytest.raises(lx.UnclearTableError) as caught:
        lx.analyse(frame, at=[5, 50.5])
    passed = [ages(interpreted(frame, **more)) for more in caught.value.readings.values()]
    assert all(each in passed for each in expected)
    names = {"lx": SimpleNamespace(analyse=interpreted), "df": frame}
    pasted = [eval(call, names) for call in re.findall(r"lx\.analyse\(.*", str(caught.value))]
    assert list(map(ages, pasted)) == passed
    assert {reading.options.at for reading in pasted} == {(5, 50.5)}
    assert "--" not in str(caught.value)


def test_the_call_for_a_file_names_it(tmp_path):
    path = tmp_path / "Joe's tyres.csv"
    UNCLEAR["two ages"][0].to_csv(path, index=False)
    with pytest.raises(lx.UnclearTableError) as caught:
        lx.analyse(path)
    result = eval(re.search(r"lx\.analyse\(.*", str(caught.value))[0], {"lx": lx})
    assert (result.source, result.columns) == (path.name, {"duration": "hours"})


@pytest.mark.parametrize("jobs", [1, 2])
def test_jobs_keep_the_order_and_raise_the_first_error(jobs):
    texts = list(map(str, range(50)))
    with joblib.parallel_config("threading"):
        assert in_order(int, texts, jobs) == list(range(50))
        with pytest.raises(ValueError, match="first"):
            in_order(int, [*texts, "first", "second"], jobs)
