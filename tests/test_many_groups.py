"""With more than 12 groups the text is the overview alone, and each full result waits until it is wanted."""

import copy
import pickle

import numpy as np
import pandas as pd
import pytest

import lifelines_ext as lx
from lifelines_ext.analysis.kinds import lives
from lifelines_ext.cli import main


def parts(groups=14):
    """Among them a group with no failure, one with one, a complete one, a large one, and two populations."""
    random, frames = np.random.default_rng(5), []
    for part in range(groups):
        life = 100 * random.weibull(1.8, {3: 250, 4: 40}.get(part, 6 + part))
        if part == 4:
            life = np.append(random.normal(10, 1, 20), random.normal(200, 10, 20))
        end = {0: life.min() / 2, 1: np.sort(life)[:2].mean(), 2: np.inf, 4: np.inf}.get(part)
        end = random.uniform(30, 250, len(life)) if end is None else end
        frames.append(pd.DataFrame({"part": f"p{part}", "hours": life.clip(max=end), "failed": life <= end}))
    return pd.concat(frames, ignore_index=True)


@pytest.fixture
def comparisons_made(monkeypatch):
    made, compare = [], lives.compare
    monkeypatch.setattr(lives, "compare", lambda *data, **more: made.append(data) or compare(*data, **more))
    return made


@pytest.mark.parametrize(
    ("frame", "options"),
    [
        (parts(), {}),
        (parts().eval("since = hours * (hours > 90) / 3"), {"entry": "since", "at": 40, "confidence": 80}),
        (parts().assign(hours=lambda f: 5 * np.ceil(f["hours"] / 5)), {"rounding": "up", "seed": 3}),
    ],
    ids=["censored", "late entry", "rounded"],
)
@pytest.mark.slow
def test_the_overview_has_the_figures_of_the_full_results(frame, options):
    brief, full = (lx.analyse(frame, by="part", **options) for _ in range(2))
    assert len(list(full.results.values())) == 14
    assert repr(brief) == repr(full)


def test_the_text_of_13_groups_is_the_overview_and_the_summary_is_whole(capsys, tmp_path):
    lx.analyse(parts(12), by="part").print_summary()
    assert capsys.readouterr().out.count("\n== part = p") == 12
    parts(13).to_csv(tmp_path / "parts.csv", index=False)
    assert main(["compare", str(tmp_path / "parts.csv"), "--by", "part"]) == 0
    text = capsys.readouterr().out
    assert "== p" not in text and " p12 " in text and "log-rank" in text
    assert "--report" in text and "--format csv" in " ".join(text.split())


def test_only_what_is_shown_is_compared(comparisons_made):
    frame = parts().query("part not in ['p0', 'p4']")
    analysis = lx.analyse(pd.concat([frame, frame.assign(part=frame["part"] + "b")]), by="part")
    assert len(analysis.results) == 24 and "p5" in analysis.results and not comparisons_made
    assert "to_frame()" in repr(analysis)
    assert len(comparisons_made) == 2  # with one failure, there is no average
    assert analysis.results["p5"] is analysis.results["p5"] and len(comparisons_made) == 3
    with pytest.raises(KeyError):
        analysis.results["p0"]


def test_a_result_is_that_of_compare_on_the_rows_as_they_were():
    frame = parts()
    own = frame[frame["part"] == "p7"].copy()
    analysis = lx.analyse(frame, by="part")
    frame.loc[:, "hours"] = 1.0
    pd.testing.assert_frame_equal(
        analysis.results["p7"].b_lives, lx.compare(own["hours"], own["failed"]).b_lives
    )


def test_a_group_that_cannot_be_analysed_is_refused_at_once():
    with pytest.raises(ValueError, match=r"group .p0."):
        lx.analyse(parts(), by="part", stop_at_failure=2)


def test_it_is_stored_as_plain_results():
    analysis = lx.analyse(parts(), by="part")
    stored = pickle.dumps(analysis)
    opened = pickle.loads(stored)
    assert b"lifelines_ext.analysis" not in stored and type(opened.results) is dict
    assert repr(opened) == repr(analysis) == repr(copy.copy(analysis))
    pd.testing.assert_frame_equal(opened.to_frame(), analysis.to_frame())


@pytest.mark.slow
def test_workers_give_the_same_figures():
    frame = parts(40)
    last = lx.analyse(frame, by="part", jobs=2).to_dict()["comparisons"][-1]
    alone = lx.analyse(frame[frame["part"] == "p39"].drop(columns="part")).to_dict()["comparisons"][0]
    assert last == alone | {"group": "p39"}
