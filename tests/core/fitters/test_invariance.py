"""Changes to the data that must not change the answer."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

from lifelines_ext.core.fitters.access import fit_of, model_of
from lifelines_ext.core.samples.batch import Batch
from tests.helpers import data_for, every_fitter, fit, needs_type_two, stopped_at, takes_lifetimes

lifetime_fitters = pytest.mark.parametrize("template", every_fitter(takes_lifetimes))
TIMES = np.array([1.3, 4.1, 7.7])


@lifetime_fitters
@pytest.mark.parametrize("unit", [1e-12, 1e12])
def test_unit_of_time_changes_neither_curve_nor_limits(template, unit):
    durations, events = data_for(template, seed=4)
    expected = fit(template, durations, events).reliability(TIMES)
    assert_allclose(
        fit(template, durations * unit, events).reliability(TIMES * unit), expected, rtol=1e-6, atol=1e-12
    )


@pytest.mark.parametrize("template", every_fitter(lambda fitter: "Trend" not in type(fitter).__name__))
def test_row_order_changes_nothing(template):
    durations, events = data_for(template, seed=5)
    order = np.random.default_rng(0).permutation(len(durations))
    expected = fit(template, durations, events).reliability(TIMES)
    assert_allclose(fit(template, durations[order], events[order]).reliability(TIMES), expected, rtol=1e-12)


@pytest.mark.parametrize("template", every_fitter())
def test_whole_weights_equal_repeated_rows(template):
    durations, events = data_for(template, seed=6)
    weights = np.random.default_rng(0).integers(0, 4, len(durations))
    weights[np.argmax(durations * events)] = 2
    weighted = fit(template, durations, events, weights=weights)
    repeated = fit(template, np.repeat(durations, weights), np.repeat(events, weights))
    assert_allclose(weighted.reliability(TIMES), repeated.reliability(TIMES), rtol=1e-12)
    assert weighted.survival_function_.equals(repeated.survival_function_)


@lifetime_fitters
def test_restricted_mean_follows_the_unit_of_time_and_takes_weights_as_repeated_rows(template):
    durations, events = data_for(template, seed=6)
    weights = np.random.default_rng(0).integers(1, 4, len(durations))
    expected = fit(template, np.repeat(durations, weights), np.repeat(events, weights)).restricted_mean(TIMES)
    for unit in (1e-12, 1e12):
        fitter = fit(template, durations * unit, events, weights=weights)
        assert_allclose(fitter.restricted_mean(TIMES * unit) / unit, expected, rtol=1e-5)


@lifetime_fitters
def test_a_unit_censored_at_zero_is_absent(template):
    durations, events = data_for(template, seed=7)
    padded = fit(template, np.append(durations, 0), np.append(events, False))
    assert padded.survival_function_.equals(fit(template, durations, events).survival_function_)


@lifetime_fitters
def test_a_billion_survivors_are_never_expanded(template):
    durations = np.array(
        [1.1, 2.3, 3.2, 4.7, 5.9, 6.4, 7.3, 8.8, 9.1, 9.9, 9.9 if needs_type_two(template) else 10.4]
    )
    fitter = fit(template, durations, np.arange(11) < 10, weights=[1] * 10 + [1e9])
    failed = 1 - fitter.reliability(9.5).iloc[0]
    assert 0 <= failed["upper"] <= failed["estimate"] <= failed["lower"] <= 1
    if fit_of(fitter).is_consistent and getattr(fitter, "rho", None) is None:
        assert failed["estimate"] == pytest.approx(9e-9, rel=0.3)


@lifetime_fitters
@pytest.mark.parametrize("design", ["type two", "random"])
def test_batch_rows_equal_single_fits_and_a_bad_row_spoils_none(template, design):
    samples = [data_for(template, seed, n=16) for seed in range(5)]
    if design == "type two":
        samples = [stopped_at(durations, 9) for durations, _ in samples]
    samples[1] = np.ceil(samples[1][0]), samples[1][1]
    samples[2] = samples[2][0], np.zeros(16, dtype=bool)
    estimate = model_of(template).method(Batch.from_units(*map(np.array, zip(*samples, strict=True))))
    assert estimate.ok[[0, 1, 3, 4]].all()
    for row, sample in enumerate(samples):
        if estimate.ok[row]:
            assert_allclose(
                estimate.curves.survival(TIMES)[row], fit(template, *sample).predict(TIMES), rtol=1e-7
            )
        else:
            with pytest.raises(ValueError):
                fit(template, *sample)
