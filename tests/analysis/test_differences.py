import itertools
import json
import pickle
import re

import numpy as np
import pandas as pd
import pytest
from lifelines.datasets import load_lung, load_rossi
from matplotlib import pyplot
from matplotlib.figure import Figure
from numpy.testing import assert_allclose

import lifelines_ext as lx
from lifelines_ext.analysis.result import groups_verdict
from lifelines_ext.core.samples.lifetimes import Lifetimes
from lifelines_ext.lifetimes.kaplan_meier.leads import leads
from lifelines_ext.lifetimes.kaplan_meier.sampling import step_fit
from lifelines_ext.report.differences import LIMITS, Differences
from lifelines_ext.report.group_verdict import difference_words

LUNG = load_lung()[["time", "status", "sex"]]
ROSSI = load_rossi()[["week", "arrest", "fin"]]


@pytest.fixture(scope="module")
def lung():
    return lx.analyse(LUNG, by="sex", at=365)


def test_the_figures_are_those_of_r(lung):
    assert_allclose(lung.hazard_ratios.loc["2"], [0.58800282, 0.42371783, 0.81598481], rtol=1e-7)
    gain, error = 297.46541 - 241.49509, np.hypot(10.358226, 10.791324)
    assert lung.restricted_means.loc["2", "estimate"] == pytest.approx(gain, abs=1e-4)
    _, lower, upper = lung.restricted_means.loc["2"]
    assert lower < gain < upper and 1 < (upper - lower) / (2 * 1.96 * error) < 1.1
    assert groups_verdict(lung).startswith("sex = 2 lasts longer than sex = 1 (log-rank test, p = 0.0013).")
    fields = json.loads(json.dumps(lung.to_dict(), allow_nan=False))
    assert list(fields["contrasts"]) == ["reference", "confidence", "ratios", "words"]
    assert fields["restricted_means"]["restricted_to"] == 365
    assert fields["hazard_ratios"]["ratios"][0]["group"] == "2" and list(lung.results) == [1, 2]


def test_a_horizon_beyond_the_follow_up_gives_way_to_the_common_one():
    analysis = lx.analyse(ROSSI, duration="week", event="arrest", by="fin", at=100)
    assert analysis.restricted_means["estimate"].item() == pytest.approx(46.875 - 44.833333, abs=1e-5)
    assert "up to 52 weeks (where the common follow-up ends)" in groups_verdict(analysis)


def test_curves_that_cross_say_who_leads_when():
    rng = np.random.default_rng(3)
    lives = np.r_[10 * rng.weibull(0.7, 300), 10 * rng.weibull(3, 300)]
    arm = np.repeat(["surgery", "drug"], 300)
    trial = pd.DataFrame({"months": np.minimum(lives, 12), "event": lives < 12, "arm": arm})
    words = groups_verdict(lx.analyse(trial, by="arm"))
    found = re.match(
        r"The curves cross, with arm = drug ahead at first and arm = surgery from about (\S+)", words
    )
    assert float(found[1]) == pytest.approx(10, abs=2)
    assert "surgery has the lower hazard (log-rank" in words and "only an average" in words


@pytest.mark.parametrize("scale", [1, 2])
def test_proportional_hazards_are_seldom_said_to_cross(scale):
    rng = np.random.default_rng(scale)

    def arm(scale):
        return step_fit(Lifetimes(scale * rng.weibull(1.5, 40), rng.random(40) < 0.8), False)

    assert sum(len(leads(arm(1), arm(scale), 1.5, 0.05)) > 1 for _ in range(100)) <= 1


def test_no_mix_of_figures_cites_the_test_for_the_group_that_it_does_not_favour():
    index = pd.MultiIndex.from_product([["b"], [10.0, 50.0]])
    for early, late, favours, p_value in itertools.product(
        [-1, 0, 1], [-1, 0, 1], [-1, 1], [0.001, 0.04, 0.5]
    ):
        ratios = pd.DataFrame(2.0 ** np.add.outer([early, late], [0, -0.5, 0.5]), index, LIMITS)
        hazards = pd.DataFrame([2.0 ** (np.array([0, -0.5, 0.5]) - favours)], ["b"], LIMITS)
        found = Differences(
            "a",
            0.95,
            ratios.assign(direction=[early, late]),
            hazards.assign(p_value=p_value, favours=favours),
        )
        words = difference_words(found, p_value, "x")
        (citing,) = (sentence for sentence in words.split(". ") if "log-rank" in sentence)
        assert re.findall(r"x = (\w)", citing)[:1] in ([], ["b" if favours > 0 else "a"])
        assert "lasts longer than" not in words or min(early * favours, late * favours) >= 0


def test_a_group_without_failures_has_a_bound_for_its_hazard_ratio():
    frame = pd.DataFrame({"hours": [*range(10, 90, 10), *[100] * 8], "failed": [1] * 8 + [0] * 8})
    analysis = lx.analyse(frame.assign(make=np.repeat(["old", "new"], 8)), by="make", reference="old")
    assert re.search(
        r"is at most 0\.\d+ \(with 97.5% confidence\): make = new had no failure", groups_verdict(analysis)
    )


def test_the_scale_of_sampling_weights_changes_no_verdict():
    weights = np.random.default_rng(0).uniform(0.5, 6, len(ROSSI))
    one, other = (
        lx.analyse(ROSSI.assign(w=weights * scale), duration="week", event="arrest", weights="w", by="fin")
        for scale in (1, 10.5)
    )
    assert groups_verdict(one) == groups_verdict(other) and "robust test" in groups_verdict(one)
    for name in ("contrasts", "hazard_ratios", "restricted_means"):
        pd.testing.assert_frame_equal(getattr(one, name), getattr(other, name))
    for result in (one.results[0], other.results[0]):
        assert "nothing is claimed" in result.failure_rate and "." not in result.description
        assert any("weights as counts" in caution for caution in result.cautions)


def test_late_entry_states_the_age_that_the_means_start_from():
    analysis = lx.analyse(LUNG.assign(since=2.0), entry="since", by="sex", at=365)
    assert "given survival to time 2" in groups_verdict(analysis)
    late = LUNG.assign(since=100 * (LUNG["sex"] - 1)).query("time > since")
    analysis = lx.analyse(late, entry="since", by="sex")
    assert analysis.restricted_means is None and analysis.hazard_ratios["upper"].item() < 1


def test_the_figure_counts_those_at_risk_after_a_pickle_and_without_pyplot(lung):
    figure, open_before = Figure(), pyplot.get_fignums()
    ax = pickle.loads(pickle.dumps(lung)).plot(figure.subplots())
    table = figure.axes[1]
    for age, label in zip(table.get_xticks(), table.get_xticklabels(), strict=True):
        counts = [int(line.split()[-1]) for line in label.get_text().splitlines()[1:]]
        assert counts == (LUNG["time"] >= age).groupby(LUNG["sex"]).sum().tolist()
    assert [text.get_text() for text in ax.get_legend().get_texts()] == ["sex = 1", "sex = 2", "Fitted"]
    assert len(ax.collections) == 2 and figure.gca() is ax and pyplot.get_fignums() == open_before


def test_the_switches_leave_only_the_steps(lung):
    off = dict.fromkeys(["ci_show", "show_censors", "show_fits", "at_risk_counts"], False)
    ax = lung.plot(Figure().subplots(), **off)
    assert (len(ax.figure.axes), len(ax.lines), len(ax.collections)) == (1, 2, 0)
    with pytest.raises(ValueError, match="apply to lives"):
        lx.analyse(pd.DataFrame({"failures": [1, 0, 2]}), counts=True).plot(**off)


def test_a_comparison_draws_a_few_curves_unless_asked(lung):
    result = lung.results[1]
    assert len(result.plot(Figure().subplots()).lines) <= 6
    assert len(result.plot(Figure().subplots(), list(result.fitters)).lines) > len(result.fitters) > 6
