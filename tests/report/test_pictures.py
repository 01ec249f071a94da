"""Pages are small and legible, and making them changes nothing else."""

import itertools
import warnings
from concurrent.futures import ThreadPoolExecutor

import matplotlib
import numpy as np
import pandas as pd
import pytest
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure

import lifelines_ext as lx
from lifelines_ext.core.plotting import folded, shortened
from lifelines_ext.report import page_size
from lifelines_ext.report.figures import as_address

LONG = "Centrifugal pump, northern plant, line {} of the supplier Hydraulik GmbH"
HOURS = 4e5 * np.random.default_rng(0).weibull(2, 36)


def test_pages_made_at_once_leave_the_settings_and_the_filters():
    analyses = [lx.analyse(pd.DataFrame({"hours": [3, 5, 8, 9, 12 + number]})) for number in range(4)]
    with matplotlib.rc_context({"font.size": 17}), ThreadPoolExecutor(4) as pool:
        before = matplotlib.rcParams.copy(), list(warnings.filters)
        list(pool.map(lambda analysis: analysis.to_html(), analyses))
        assert (matplotlib.rcParams, warnings.filters) == before


def test_a_page_that_would_be_too_large_keeps_each_answer_and_says_what_it_lacks(monkeypatch):
    monkeypatch.setattr(page_size, "MOST_BYTES", 250_000)
    page = lx.analyse(pd.DataFrame({"hours": HOURS, "lot": np.arange(36) % 3}), by="lot").to_html()
    assert len(page.encode()) <= 250_000
    assert page.count("(B10;") >= 3
    assert page.count("To keep the page small") == 2


@pytest.mark.slow
def test_a_page_of_twenty_groups_is_under_two_megabytes():
    table = pd.DataFrame({"hours": np.random.default_rng(0).weibull(2, 200), "lot": np.arange(200) % 20})
    assert len(lx.analyse(table, by="lot").to_html().encode()) < 2e6


def test_a_picture_of_very_many_points_stays_small():
    points = np.random.default_rng(0).normal(size=(2, 20_000))
    assert len(as_address(lambda ax: ax.plot(*points, "x"))) < 300_000


@pytest.mark.parametrize("groups", [1, 3, 12])
def test_long_labels_and_six_digit_ages_fit_the_figure(groups):
    table = pd.DataFrame({"hours": HOURS, "pump": [LONG.format(number % groups) for number in range(36)]})
    figure = Figure(figsize=(4.8, 4.1) if groups == 1 else (6.8, 5.2), layout="constrained")
    ax = lx.analyse(table, by="pump").plot(figure.subplots())
    FigureCanvasAgg(figure).draw()
    assert all(figure.bbox.contains(*corner) for corner in ax.get_legend().get_window_extent().corners())
    left, right = ax.get_xlim()
    ticks = [
        text.get_window_extent() for text in ax.get_xticklabels() if left <= text.get_position()[0] <= right
    ]
    assert len(ticks) > 2
    assert all(one.x1 + 2 < other.x0 for one, other in itertools.pairwise(ticks))


def test_shortened_names_stay_apart():
    names = [LONG.format(number) for number in range(3)]
    assert [name[:7] for name in shortened(names, 26)] == ["…line 0", "…line 1", "…line 2"]
    short = shortened([*names, "Another name that is too long to be shown whole"], 26)
    assert len(set(short)) == 4
    assert max(map(len, short)) <= 30


def test_folding_keeps_dollars_escaped():
    assert folded([r"from \$5 to \$10 a part"], 14) == ["from \\$5 to \\$10\na part"]
