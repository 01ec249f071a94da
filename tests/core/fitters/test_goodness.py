import contextlib

import lifelines
import numpy as np
import pytest
from lifelines.statistics import StatisticalResult
from scipy import integrate, stats

import lifelines_ext as lx
from tests.helpers import every_fitter, fit, randomly_censored, takes_counts, tyre_hours

STATISTICS = ["anderson_darling", "kolmogorov_smirnov", "cramer_von_mises", "chi_square"]


@pytest.mark.parametrize(
    ("machine", "statistic", "value", "p_value"),
    [
        ("M1", "kolmogorov_smirnov", 0.20835, 0.029),
        ("M1", "anderson_darling", 1.25655, 0.053),
        ("M2", "kolmogorov_smirnov", 0.10992, 0.61),
        ("M3", "kolmogorov_smirnov", 0.12161, 0.36),
    ],
)
def test_tyre_factory(machine, statistic, value, p_value):
    result = lx.goodness_of_fit(lx.ExponentialReliabilityFitter().fit(tyre_hours(machine)), statistic, 10_000)
    assert isinstance(result, StatisticalResult) and result.test_statistic == pytest.approx(value, abs=5e-6)
    assert result.p_value == pytest.approx(p_value, abs=4 * np.sqrt(p_value * (1 - p_value) / 10_000))


def test_complete_data_give_the_classical_statistics():
    lives = np.random.default_rng(0).weibull(2, 30)
    fitter = lx.WeibullMLEFitter().fit(lives)
    life = stats.weibull_min(fitter.rho_, scale=fitter.lambda_)
    pearson = stats.chisquare(np.histogram(life.cdf(lives), 6, (0, 1))[0]).statistic
    for name, expected in [
        ("cramer_von_mises", stats.cramervonmises(lives, life.cdf).statistic),
        ("chi_square", pearson),
    ]:
        assert lx.goodness_of_fit(fitter, name, 10).test_statistic == pytest.approx(expected)


def test_censored_statistic_weighs_the_gap_to_kaplan_meier_by_the_share_uncensored():
    durations, events = randomly_censored(np.random.default_rng(0), 12)
    events[durations.argmax()] = False
    fitter, steps = (
        lx.WeibullMLEFitter().fit(durations, events),
        lifelines.KaplanMeierFitter().fit(durations, events),
    )
    edges, levels = (
        1 - fitter.predict(steps.timeline).to_numpy(),
        steps.cumulative_density_.iloc[:, 0].to_numpy(),
    )
    pieces = [
        integrate.quad(lambda u, g=g: (g - u) ** 2 / u / (1 - u), *ends)[0]
        for g, *ends in zip(levels, edges, edges[1:], strict=False)
    ]
    watched = lifelines.KaplanMeierFitter().fit(durations, ~events).survival_function_.iloc[:-1, 0]
    assert watched.min() < 0.9
    assert lx.goodness_of_fit(fitter, n_resamples=10).test_statistic == pytest.approx(12 * watched @ pieces)


@pytest.mark.parametrize(
    "template",
    every_fitter(
        lambda fitter: hasattr(type(fitter), "summary") and getattr(fitter, "censored", "") != "drop"
    ),
)
def test_every_fitter_but_the_mixture_rejects_two_far_apart_clusters(template):
    values = np.append(np.linspace(1, 2, 20), np.linspace(30, 31, 20))
    if takes_counts(template):
        with (
            pytest.warns(lx.OverdispersionWarning)
            if "Poisson" in repr(template)
            else contextlib.nullcontext()
        ):
            fitter = fit(template, np.rint(values).reshape(2, 20).ravel(order="F"))
    else:
        fitter = fit(template, values)
    for statistic in STATISTICS:
        is_rejected = lx.goodness_of_fit(fitter, statistic, 60).p_value < 0.05
        assert is_rejected != isinstance(fitter, lx.WeibullMixtureFitter)


def test_late_entry_and_a_large_sample_do_not_reject_a_true_model():
    rng = np.random.default_rng(0)
    lives, entry = rng.weibull(2, 30_000), rng.uniform(0.2, 1, 30_000)
    fitter = lx.WeibullMLEFitter().fit(lives[lives > entry], entry=entry[lives > entry])
    assert lx.goodness_of_fit(fitter, n_resamples=50).p_value > 0.05


@pytest.mark.parametrize(
    ("fitted", "message"),
    [
        (lambda: lx.ProductLimitFitter().fit([1, 2]), "parametric"),
        (lambda: lx.WeibullMLEFitter().fit([1, 2, 3], weights=[0.5, 1, 1]), "fractional"),
        (lambda: lx.ExponentialReliabilityFitter().fit([1, 2], [0, 0]), "No failure"),
        (lambda: lx.PoissonFitter().fit([1, 2], [1, 0]), "censored counts"),
        (lambda: lx.WeibullMLEFitter().fit([1, 2], weights=[1e9, 1e9]), "at most 1,000,000"),
    ],
)
def test_what_cannot_be_tested_is_refused(fitted, message):
    with pytest.raises(ValueError, match=message):
        lx.goodness_of_fit(fitted())
