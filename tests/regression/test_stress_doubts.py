"""What a stress test says when its shape or its law is in doubt."""

import json

import numpy as np
import pandas as pd
import pytest
from lifelines.exceptions import StatisticalWarning
from matplotlib.figure import Figure
from scipy import stats

import lifelines_ext as lx
from lifelines_ext.regression.life.checks import _null_means
from lifelines_ext.regression.life.family import FamilyFit


def lognormal_test(column, levels, medians, sigmas, units=12):
    scores = stats.norm.ppf((np.arange(units) + 0.5) / units)
    hours = np.array(medians)[:, None] * np.exp(np.outer(sigmas, scores))
    return pd.DataFrame({"hours": hours.ravel(), "failed": 1, column: np.repeat(levels, units)})


def test_the_correction_has_the_means_of_simulated_normal_statistics():
    y = np.random.default_rng(0).normal(size=(100_000, 4, 3))
    separate = 3 * np.log(y.var(axis=2)).sum(axis=1)
    common, law = 12 * np.log(y.var(axis=2).mean(axis=1)), 12 * np.log(y.var(axis=(1, 2)))
    means = np.mean([common - separate, law - common, law - separate], axis=1)
    assert _null_means(np.full(4, 3.0), 1) == pytest.approx(means, rel=0.01)


def test_a_rejected_shape_points_to_separate_fits():
    table = lognormal_test("volts", [10, 20], [1000, 100], [0.2, 1.5])
    with pytest.warns(StatisticalWarning, match="`by` in `analyse`.*`contrast`"):
        lx.LifeRegressionFitter("lognormal").fit(table, "hours", "failed").check_assumptions()
    assert "`by` in place of `stress`" in " ".join(lx.analyse(table, stress={"volts": 15}).result.cautions)
    assert lx.analyse(table, by="volts").contrasts is not None


def test_two_levels_cannot_tell_the_laws_apart():
    table = lognormal_test("volts", [10, 20], [1000, 100], [0.3, 0.3])
    analysis = lx.analyse(table, stress={"volts": 2})
    result = analysis.result
    (other,) = json.loads(json.dumps(analysis.to_dict()))["comparisons"][0]["stress"]["other_laws"]
    assert (other["stress"], other["law"], other["disagrees"]) == ("volts", "exponential", True)
    assert other["log_likelihood"] == pytest.approx(result.fitter.log_likelihood_)
    # Life falls tenfold over 10 volts, or else over a doubling.
    assert other["B10"] / result.b_lives.loc[10, "estimate"] == pytest.approx(10 ** (0.8 - np.log2(5)), 1e-4)
    assert "An exponential law for volts fits the test about as well" in " ".join(result.cautions)
    assert lx.analyse(table, stress={"volts": 15}).result.other_laws is None


def test_a_law_that_fits_badly_brings_no_caution():
    table = lognormal_test("volts", [10, 20, 40], [1000, 100, 10], [0.2] * 3)
    assert not lx.analyse(table, stress={"volts": 2}).result.other_laws["disagrees"].any()


def test_a_temperature_under_another_law_is_tried_under_arrhenius():
    table = lognormal_test("celsius", [100, 150], [1000, 100], [0.3] * 2)
    result = lx.analyse(table, stress={"celsius": 20}, law="exponential").result
    assert "The Arrhenius law for celsius fits" in " ".join(result.cautions)


def test_the_scale_of_a_temperature_changes_nothing():
    celsius, fahrenheit = (
        lx.analyse(lognormal_test(name, levels, [1000, 100], [0.3] * 2), stress={name: use}).result
        for name, levels, use in [("celsius", [100, 150], 20), ("fahrenheit", [212, 302], 68)]
    )
    assert list(celsius.other_laws["law"]) == ["power", "exponential"]
    assert list(fahrenheit.other_laws["B10"]) == pytest.approx(list(celsius.other_laws["B10"]), 1e-4)
    energy = np.log(10) * 8.617333e-5 / (1 / 373.15 - 1 / 423.15)
    assert fahrenheit.effects["coefficient"].item() == pytest.approx(energy, 1e-4)


@pytest.mark.parametrize("no_average", [False, True])
def test_each_family_is_fitted_once(monkeypatch, no_average):
    fits = []
    monkeypatch.setattr(
        "lifelines_ext.regression.life.fit.FamilyFit", lambda *given: fits.append(given) or FamilyFit(*given)
    )
    lx.analyse("device_a", stress={"celsius": 10}, no_average=no_average)
    assert len(fits) == 3


@pytest.mark.parametrize(("use", "failures_in_use"), [(10, 0), (40, 10)])
def test_a_level_at_the_conditions_of_use_is_drawn_once(use, failures_in_use):
    fitter = lx.LifeRegressionFitter().fit(
        lx.datasets.load_device_a(), "hours", "failed", formula="arrhenius(celsius)", weights_col="count"
    )
    ax = fitter.plot_probability({"celsius": use}, Figure().subplots())
    others = [f"celsius = {level}" for level in (10, 40, 60, 80) if level != use]
    assert [text.get_text() for text in ax.get_legend().texts] == [*others, f"use: celsius = {use}"]
    points = [line for line in ax.lines if line.get_marker() == "o" and line.get_color() == "black"]
    assert sum(len(line.get_xdata()) for line in points) == failures_in_use
