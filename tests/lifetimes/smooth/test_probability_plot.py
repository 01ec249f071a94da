import numpy as np
from numpy.testing import assert_allclose

import lifelines_ext as lx

LIVES = [12, 31, 44, 58, 67, 83, 101, 140]


def test_fits_overlay_as_straight_lines_over_one_set_of_points():
    ax = lx.WeibullMLEFitter().fit(LIVES).plot_probability()
    lx.WeibullMomentFitter().fit(LIVES).plot_probability(ax=ax)
    line, points, _ = ax.lines
    assert_allclose(points.get_ydata(), (np.arange(1, 9) - 0.3) / 8.4)
    assert_allclose(np.corrcoef(ax.transData.transform(line.get_xydata()).T)[0, 1], 1)
    assert [text.get_text() for text in ax.get_legend().get_texts()] == ["Weibull MLE", "Weibull moments"]
    assert {"10%", "50%", "90%"} <= {text.get_text() for text in ax.get_yticklabels()}


def test_rare_failures_get_small_percentages():
    ax = lx.WeibullMLEFitter().fit([3, 5, 8, 9], [1, 1, 1, 0], weights=[1, 1, 1, 1e5]).plot_probability()
    labels = [text.get_text() for text in ax.get_yticklabels()]
    assert "0.001%" in labels and len(labels) >= 3


def test_a_fit_can_be_overlaid_without_its_own_points():
    ax = lx.WeibullMLEFitter().fit(LIVES).plot_probability()
    lx.WeibullLeastSquaresFitter().fit(LIVES).plot_probability(ax=ax, show_failures=False)
    assert [line.get_marker() for line in ax.lines].count("o") == 1
