"""Failures with labelled causes."""

import pickle

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import integrate, stats

import lifelines_ext as lx
from tests.helpers import field_data, reopened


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


def test_a_failure_needs_a_cause_and_a_cause_enough_failures():
    with pytest.raises(ValueError, match="missing for a failure"):
        lx.FailureModesFitter().fit([1, 2, 3], modes=["a", np.nan, "a"])
    with pytest.raises(ValueError, match="Mode 'b'"):
        lx.FailureModesFitter().fit([1, 2, 3], modes=["a", "a", "b"])


def test_compare_adds_a_section_on_the_causes():
    comparison = pickle.loads(pickle.dumps(lx.compare(**field_data("device-g", with_modes=True))))
    assert all(
        "Wearout" in page and "R without it" in page for page in (str(comparison), comparison.to_html())
    )
