"""Every kind of `Analysis` is stored, drawn and written out alike."""

import functools
import io
import json
import pickle
import re

import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure

import lifelines_ext as lx
from lifelines_ext.cli import main

HOURS = [310, 480, 620, 790, 950, 1000, 150, 530]
LIVES = pd.DataFrame({"hours": HOURS, "failed": [1, 1, 1, 1, 1, 0, 1, 0]})
MIXED = pd.DataFrame({"hours": HOURS + [20 * age for age in HOURS], "supplier": ["A"] * 8 + ["B"] * 8})
OVEN = pd.DataFrame({"hours": np.outer([9, 3, 1], HOURS).ravel(), "celsius": np.repeat([60, 80, 100], 8)})
LOG = pd.DataFrame({"machine": list("AAAABBBB"), "hours": [90, 250, 330, 400, 60, 210, 380, 450]})
RETURNS = {"shipped": [900, 800, 850], "1": [3, None, None], "2": [5, 2, None], "3": [8, 6, 4]}
# Each table, its options, and the class of its results.
CASES = {
    "lives": (LIVES, {"at": 500, "forecast": 100}, lx.Comparison),
    "inspections": (
        pd.DataFrame({"lower": [0, 10, 20, 30], "upper": [10, 20, 30, None], "count": [2, 5, 6, 7]}),
        {"at": 15},
        lx.Comparison,
    ),
    "counts": (pd.DataFrame({"failures": [4, 7, 5, 4, 6, 3]}), {"counts": True}, lx.Comparison),
    "warranty": (pd.DataFrame(RETURNS), {"warranty": 12, "own_period": "yes"}, lx.Comparison),
    "repairs": (LOG.assign(failed=[1, 1, 1, 0] * 2), {"unit": "machine"}, lx.RepairComparison),
    "stress": (OVEN, {"stress": {"celsius": 40}}, lx.StressComparison),
    "groups": (MIXED, {"by": "supplier"}, lx.Comparison),
    "doubt": (MIXED, {}, lx.Comparison),
}
every_kind = pytest.mark.parametrize("name", CASES)


@functools.cache
def analysed(name):
    return lx.analyse(CASES[name][0], **CASES[name][1])


def flags(options):
    for name, value in options.items():
        yield f"--{name.replace('_', '-')}"
        if isinstance(value, dict):
            yield from (f"{column}={use}" for column, use in value.items())
        elif value is not True:
            yield str(value)


def printed(name, form, folder, capsys):
    frame, options, _ = CASES[name]
    frame.to_csv(folder / "data.csv", index=False)
    assert main(["compare", str(folder / "data.csv"), "--format", form, *flags(options)]) == 0
    return capsys.readouterr().out


@every_kind
def test_the_dict_of_a_frame_is_the_json_of_its_file(name, tmp_path, capsys):
    theirs = json.loads(printed(name, "json", tmp_path, capsys))
    assert analysed(name).to_dict() == theirs | {"source": ""}


@pytest.mark.parametrize("name", ["counts", "repairs", "stress", "groups"])
def test_to_frame_is_the_csv(name, tmp_path, capsys):
    theirs = pd.read_csv(io.StringIO(printed(name, "csv", tmp_path, capsys)))
    ours = pd.read_csv(io.StringIO(analysed(name).to_frame().to_csv(index=False)))
    assert len(ours) > 1
    pd.testing.assert_frame_equal(ours, theirs)


@every_kind
def test_pickles_by_public_names(name):
    analysis = analysed(name)
    stored = pickle.dumps(analysis, protocol=2)
    again = pickle.loads(stored)
    assert {type(result) for result in again.results.values()} == {CASES[name][2]}
    assert (repr(again), again.to_dict()) == (repr(analysis), analysis.to_dict())
    assert not re.findall(rb"lifelines_ext\.(?:analysis|reading|report|comparison)[\w.]*\n\w+", stored)


@every_kind
def test_plot_draws_on_the_given_axes(name):
    ax = Figure().subplots()
    assert analysed(name).plot(ax) is ax
    assert ax.has_data()
    assert ax.get_xlabel()


# Drawing is slow, and the page of the groups holds that of plain lives.
@pytest.mark.parametrize("name", [name for name in CASES if name not in ("lives", "doubt")])
def test_the_page_has_figures_and_no_flags(name, tmp_path):
    assert analysed(name).to_html(tmp_path / "page.html", title="Pumps & <seals>") is None
    page = (tmp_path / "page.html").read_text("utf-8")
    assert "Pumps &amp; &lt;seals&gt;" in page
    assert "<svg" in page or "<img" in page
    assert not re.search(r"\s--[a-z]", repr(analysed(name)))


def test_the_figures_are_those_of_compare():
    expected = lx.compare(LIVES["hours"], LIVES["failed"], times=[500]).reliability
    pd.testing.assert_frame_equal(analysed("lives").result.reliability, expected)


def test_a_stress_result_pickles_alone_and_finds_the_activation_energy():
    result = pickle.loads(pickle.dumps(analysed("stress").result))
    # Every level has the same lives but for a factor, so the slope is close to that of least squares.
    slope = np.polyfit(11604.518 / (np.array([60, 80, 100]) + 273.15), np.log([9, 3, 1]), 1)[0]
    assert result.effects["coefficient"].item() == pytest.approx(slope, rel=0.01)
    assert result.answer.b_life(10)["estimate"].item() == pytest.approx(result.b_lives["estimate"][10])


def test_a_doubt_survives_pickling_and_offers_the_groups():
    doubt = pickle.loads(pickle.dumps(analysed("doubt"))).doubt
    assert list(doubt.readings.values()) == [{"by": "supplier"}, {"covariates": ["supplier"]}]
    assert 'lx.analyse(df, by="supplier")' in str(doubt)
    assert analysed("groups").doubt is None


def test_several_groups_have_no_single_result():
    assert list(analysed("groups").results) == ["A", "B"]
    with pytest.raises(ValueError, match="results"):
        _ = analysed("groups").result
