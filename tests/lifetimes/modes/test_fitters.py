"""Failures with labelled causes."""

import pickle

import numpy as np
import pandas as pd
import pytest
from lifelines.exceptions import StatisticalWarning
from numpy.testing import assert_allclose
from scipy import integrate, stats

import lifelines_ext as lx
from lifelines_ext.cli import main
from lifelines_ext.core.fitters.access import model_of
from tests.helpers import every_fitter, field_data, reopened


@pytest.fixture(scope="module")
def device():
    return lx.FailureModesFitter().fit(**field_data("device-g", with_modes=True))


@pytest.mark.parametrize(
    ("name", "published"),
    [
        ("device-g", {"Surge": [15.710, 3.8636, 63.8774], "Wearout": [202.600, 153.199, 267.93]}),
        ("shock absorber", {"Mode1": [16048.1, 12067.2, 21342], "Mode2": [18410.4, 12774.32, 26533]}),
    ],
)
def test_b10_of_each_cause_equals_meeker_and_escobars(name, published):
    fitter = lx.FailureModesFitter(lx.WeibullMLEFitter(interval="wald")).fit(
        **field_data(name, with_modes=True)
    )
    assert list(fitter.modes_) == list(published)
    assert_allclose(
        [own.b_life(10).iloc[0] for own in fitter.modes_.values()], list(published.values()), rtol=1e-4
    )


def test_the_system_is_the_product_and_incidence_the_integral(device):
    surge, wear = (stats.weibull_min(own.rho_, scale=own.lambda_) for own in device.modes_.values())
    assert device.predict(200) == pytest.approx(surge.sf(200) * wear.sf(200))
    expected = [integrate.quad(lambda t: surge.pdf(t) * wear.sf(t), 0, 200)[0]]
    expected.append(device.cumulative_density_at_times(200).item() - expected[0])
    assert_allclose(device.cumulative_incidence_at_times(200).iloc[0], expected, rtol=1e-5)


def test_removing_one_of_two_causes_leaves_the_other(device):
    assert_allclose(device.without("Surge").reliability(200), device.modes_["Wearout"].reliability(200))
    with pytest.raises(ValueError, match="leave at least one"):
        device.without("Surge", "Wearout")


def test_order_unit_and_a_pickle_change_nothing(device):
    data = {name: column[::-1] for name, column in field_data("device-g", with_modes=True).items()}
    other = reopened(lx.FailureModesFitter().fit(**data | {"durations": data["durations"] * 1e9}))
    assert_allclose(other.reliability([50e9, 200e9]), device.reliability([50, 200]), rtol=1e-6)
    assert list(other.cumulative_incidence_) == ["Surge", "Wearout"]


@pytest.mark.parametrize(
    ("label", "words"), [(np.nan, "missing for a failure"), ("Suspended", "marked as failed")]
)
def test_a_failure_needs_a_cause(label, words):
    with pytest.raises(ValueError, match=words):
        lx.FailureModesFitter().fit([1, 2, 3], [1, 1, 1], modes=["a", label, "a"])


TWELVE = {
    "durations": [*range(50, 601, 50), 1000],
    "event_observed": [1] * 12 + [0],
    "weights": [1] * 12 + [88],
}


def test_twelve_exponential_causes_have_nearly_the_limits_of_one():
    fitter = lx.FailureModesFitter(lx.ExponentialReliabilityFitter()).fit(**TWELVE, modes=range(13))
    chi_square = np.exp(-1000 * stats.gamma.ppf([0.975, 0.025], [13, 12]) / 91_900)
    assert_allclose(fitter.reliability(1000).iloc[0, 1:], chi_square, atol=0.007)


def test_causes_of_one_failure_each_add_up_to_one_weibull():
    with pytest.warns(StatisticalWarning, match="rare causes' failures together"):
        fitter = lx.FailureModesFitter().fit(**TWELVE, modes=range(13))
    one = lx.WeibullMLEFitter().fit(**TWELVE)
    assert_allclose(reopened(fitter).reliability([100, 1000]), one.reliability([100, 1000]))


def test_many_vague_shapes_do_not_add_up_to_early_failures():
    lives = stats.weibull_min(2.5).ppf((np.arange(60) + 0.5) / 150)
    data = np.append(lives, lives[-1]), np.arange(61) < 60
    weights, early = [1] * 60 + [90], stats.weibull_min(2.5).isf(0.99)
    fitter = lx.FailureModesFitter().fit(
        *data, weights=weights, modes=np.random.default_rng(0).permutation(61) % 15
    )
    assert fitter.reliability(early)["upper"].item() > 0.99


def test_a_lone_late_failure_borrows_the_shape_of_all_the_failures():
    data = {"durations": [150, 300, 450, 600, 750, 900, 995, 1000], "weights": [1] * 7 + [93]}
    modes = ["seal"] * 6 + ["shaft", None]
    with pytest.warns(StatisticalWarning, match="shape for 'shaft'.*all the failures together"):
        fitter = lx.FailureModesFitter().fit(**data, modes=modes)
    pooled = stats.CensoredData(data["durations"][:7], right=[1000] * 93)
    assert fitter.modes_["shaft"].rho_ == pytest.approx(stats.weibull_min.fit(pooled, floc=0)[0], rel=1e-3)
    assert fitter.forecast(50)["expected"].item() < 1
    assert any("'shaft'" in caution for caution in lx.compare(**data, modes=modes).cautions)


def test_with_two_failures_in_all_the_rate_is_taken_as_constant():
    with pytest.warns(StatisticalWarning, match="a constant failure rate"):
        fitter = lx.FailureModesFitter().fit([90, 99, 100], modes=["a", "b", ""])
    assert fitter.predict(100) == pytest.approx(np.exp(-100 * 2 / 289))


@pytest.mark.filterwarnings("ignore:The mode .* was taken to mark")
@pytest.mark.parametrize("mark", [0, 0.0, "0", "S", "suspended", "", None, np.nan, "n/a"])
def test_python_and_the_command_take_the_same_labels_for_survivors(mark, tmp_path, capsys):
    hours, modes = [12, 31, 44, 58, 67, 83, 101, 140], [1, 2, 1, 2, 1, 2, mark, mark]
    expected = lx.FailureModesFitter().fit(hours, [1] * 6 + [0] * 2, modes=modes)
    assert lx.FailureModesFitter().fit(hours, modes=modes).predict(90) == expected.predict(90)
    assert "6 failed" in lx.compare(hours, modes=modes).description
    pd.DataFrame({"hours": hours, "cause": modes}).to_csv(tmp_path / "data.csv", index=False)
    assert main(["compare", str(tmp_path / "data.csv"), "--mode", "cause"]) == 0
    assert "6 failed, 2 still working" in capsys.readouterr().out


def test_a_code_taken_for_survivors_is_reported_and_a_letter_in_a_series_is_a_cause():
    with pytest.warns(StatisticalWarning, match="mode 0 was taken"):
        lx.FailureModesFitter().fit([1, 2, 3, 4], modes=[1, 1, 1, 0])
    assert list(lx.FailureModesFitter().fit(range(1, 10), modes=list("ABC" * 3)).modes_) == ["A", "B", "C"]


def is_member(fitter):
    return model_of(fitter).is_mle and model_of(fitter).takes_intervals


@pytest.mark.filterwarnings("ignore:Mode .*(no maximum|no second)")
@pytest.mark.parametrize("member", every_fitter(is_member))
def test_every_likelihood_fitter_serves_in_a_series_and_in_an_average(member):
    rng = np.random.default_rng(3)
    hours = np.concatenate([rng.weibull(2, 12), 5 + 3 * rng.weibull(3, 20), 3 + 4 * rng.weibull(2, 5)])
    series = reopened(lx.FailureModesFitter(member).fit(hours, modes=["a"] * 32 + ["b"] * 5))
    average = reopened(lx.ModelAverageFitter([member, lx.LogNormalMLEFitter(label="other")]).fit(hours))
    for whole, parts in ((series, series.modes_), (average, average.models_)):
        assert (np.diff(whole.reliability([2, 6])[["lower", "estimate", "upper"]]) >= 0).all()
        assert whole.forecast(1, ages=[2], weights=[10])["upper"].item() <= 10
        for part in parts.values():
            assert part.summary["coef"].notna().all()
            part.print_summary()


def test_compare_adds_a_section_on_the_causes():
    comparison = pickle.loads(pickle.dumps(lx.compare(**field_data("device-g", with_modes=True))))
    assert all(
        "Wearout" in page and "R without it" in page for page in (str(comparison), comparison.to_html())
    )
