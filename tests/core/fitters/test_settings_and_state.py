"""A fit stays as it was made, whatever is set or edited afterwards."""

import copy

import lifelines
import numpy as np
import pandas as pd
import pytest
from lifelines.statistics import survival_difference_at_fixed_point_in_time_test as fixed_time_test

import lifelines_ext as lx
from tests.helpers import HOURS, data_for, every_fitter, fit, reopened

each = pytest.mark.parametrize("template", every_fitter())


@pytest.mark.parametrize(
    ("make", "name", "value"),
    [
        (lambda **s: lx.PoissonFitter(**{"mission": 50} | s), "mission", 5),
        (lambda **s: lx.PoissonShrinkageFitter(**{"prior_rate": 3} | s), "prior_rate", 9),
        (lx.WeibullMLEFitter, "rho", 3.0),
        (lx.WeibullMLEFitter, "interval", "wald"),
        (lx.WeibullMomentFitter, "random_state", 5),
        (lx.WeibullMixedFitter, "target", "parameters"),
        (lx.GLFRFitter, "theta", 2.0),
        (lx.ProductLimitFitter, "variance", "peto"),
    ],
)
def test_a_changed_setting_waits_for_the_next_fit(make, name, value):
    data = data_for(make())
    fitter, untouched, changed = make().fit(*data), make().fit(*data), make(**{name: value}).fit(*data)
    setattr(fitter, name, value)
    for twin in (fitter, reopened(fitter)):
        assert twin.confidence_interval_.equals(untouched.confidence_interval_)
        assert getattr(twin, "summary", pd.DataFrame()).equals(getattr(untouched, "summary", pd.DataFrame()))
        assert twin.fit(*data).confidence_interval_.equals(changed.confidence_interval_)


@pytest.mark.parametrize(
    ("kind", "name", "value"),
    [
        (lx.WeibullMLEFitter, "alpha", 95),
        (lx.WeibullMLEFitter, "rho", -1),
        (lx.PoissonFitter, "method", "x"),
        (lx.PoissonRegressionFitter, "alpha", 95),
    ],
)
def test_a_bad_setting_is_refused_as_it_is_set(kind, name, value):
    with pytest.raises(ValueError, match=f"`{name}`"):
        setattr(kind(), name, value)


def test_a_changed_component_leaves_the_mixed_fit_alone():
    fitter = lx.WeibullMixedFitter([lx.WeibullMLEFitter(), lx.WeibullMomentFitter()]).fit(HOURS)
    before = reopened(fitter).summary
    fitter.components[0].rho = 5
    fitter.components_[0].fit([1, 2, 3])
    assert reopened(fitter).summary.equals(before)
    assert fitter.components_[0].rho_ == pytest.approx(lifelines.WeibullFitter().fit(HOURS).rho_, rel=1e-4)


@each
def test_nothing_handed_out_can_change_a_fit(template):
    durations, events = data_for(template)
    fitter, other = (fit(template, durations, events, weights=np.ones(30), timeline=[1, 4]) for _ in range(2))
    names = [
        "durations",
        "event_observed",
        "weights",
        "timeline",
        "survival_function_",
        "confidence_interval_",
        "event_table",
    ]
    names += [name for name in ("variance_matrix_", "params_", "exposure") if hasattr(type(fitter), name)]
    before = [copy.deepcopy(getattr(fitter, name)) for name in names]
    for name in names:
        value = getattr(fitter, name)
        value *= 0
        if isinstance(value, pd.DataFrame):
            value.columns.values[0], value.index.values[0] = "edited", value.index[-1]
    for name, expected in zip(names, before, strict=True):
        assert pd.DataFrame(getattr(fitter, name)).equals(pd.DataFrame(expected))
    assert list(other.survival_function_) == [other.label]


@pytest.mark.parametrize(("kind", "name"), [(lx.WeibullMLEFitter, "rho"), (lx.GLFRFitter, "theta")])
def test_a_small_first_argument_is_taken_as_told_but_warns(kind, name):
    with pytest.warns(UserWarning, match="alpha=0.05"):
        assert getattr(kind(0.05), name) == 0.05
    assert getattr(kind(**{name: 0.05}), name) == 0.05


@pytest.mark.parametrize(
    ("ours", "theirs"),
    [(lx.ProductLimitFitter, lifelines.KaplanMeierFitter), (lx.WeibullMLEFitter, lifelines.WeibullFitter)],
)
def test_the_alpha_of_one_fit_lasts_as_it_does_in_lifelines(ours, theirs):
    fitters = [kind(label="x").fit(HOURS, alpha=0.32) for kind in (ours, theirs)]
    assert list(fitters[0].confidence_interval_) == list(fitters[1].confidence_interval_)
    fitters[0] = reopened(fitters[0])
    assert list(fitters[0].fit(HOURS).confidence_interval_) == list(
        fitters[1].fit(HOURS).confidence_interval_
    )


def test_the_fixed_time_test_does_not_depend_on_the_timeline():
    samples = np.arange(1, 21), np.arange(6, 26)
    ours = fixed_time_test(12, *(lx.ProductLimitFitter().fit(t, timeline=[0, 10]) for t in samples))
    assert ours.p_value == pytest.approx(
        fixed_time_test(12, *(lifelines.KaplanMeierFitter().fit(t) for t in samples)).p_value
    )


def test_the_fixed_time_test_of_two_exponentials_is_that_of_their_log_rates():
    fitters = [lx.ExponentialReliabilityFitter().fit(factor * HOURS) for factor in (1, 2)]
    assert fixed_time_test(50, *fitters).test_statistic == pytest.approx(np.log(2) ** 2 / (2 / 8))


@pytest.mark.parametrize("kind", [lx.WeibullPredictiveFitter, lx.PoissonFitter])
def test_the_fixed_time_test_says_why_it_does_not_apply(kind):
    with pytest.raises(NotImplementedError, match="needs a variance"):
        fixed_time_test(5, kind().fit([3, 5, 8]), kind().fit([4, 6, 7]))


@pytest.mark.parametrize("operation", ["subtract", "divide"])
def test_survival_is_not_set_against_cumulative_hazard(operation):
    predictive, mle = lx.WeibullPredictiveFitter().fit(HOURS), lx.WeibullMLEFitter().fit(HOURS)
    for one, other in ((predictive, mle), (mle, predictive)):
        with pytest.raises(ValueError, match="cumulative_hazard_"):
            getattr(one, operation)(other)
    assert (getattr(mle, operation)(mle) == (operation == "divide")).all().item()


@each
def test_a_label_from_groupby_plots(template):
    ax = fit(template, *data_for(template), label=("north", 2)).plot_survival_function(at_risk_counts=True)
    assert "north" in ax.get_legend().get_texts()[0].get_text()
