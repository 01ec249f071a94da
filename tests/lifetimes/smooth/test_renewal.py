import numpy as np
import pandas as pd
import pytest
from scipy import special, stats

import lifelines_ext as lx
from lifelines_ext.report.forecasts import forecast_words


def known(shape):
    """A fit to so many lives that its error is negligible."""
    lives = stats.weibull_min(shape).ppf((np.arange(200) + 0.5) / 200)
    return lx.WeibullMLEFitter().fit(lives, weights=np.full(200, 10**4))


def simulated(scale, shape, ages, spans, runs=20_000):
    rng = np.random.default_rng(0)
    due = scale * ((ages / scale) ** shape + rng.exponential(size=(runs, len(ages)))) ** (1 / shape) - ages
    counts = np.zeros(runs)
    while (due <= spans).any():
        counts += (due <= spans).sum(axis=1)
        due += scale * rng.weibull(shape, due.shape)
    return counts


def sample(failures=15, shape=2.5):
    lives = np.sort(100 * np.random.default_rng(1).weibull(shape, 30))
    return np.minimum(lives, lives[failures - 1]), np.arange(30) < failures


@pytest.mark.parametrize(
    ("shape", "horizon", "positions", "cover"),
    [
        (0.5, 3, 10, np.inf),
        (2.8, 1.2, 30, np.inf),
        (2, 0.1, 30, np.inf),
        (5, 10, 1, np.inf),
        (20, 4, 20, np.inf),
        (1.5, 2, 10, 2.2),
    ],
)
@pytest.mark.slow
def test_the_forecast_agrees_with_a_plain_simulation(shape, horizon, positions, cover):
    fitter, ages = known(shape), np.linspace(0, 0.9, positions)
    counts = simulated(fitter.lambda_, fitter.rho_, ages, np.minimum(horizon, cover - ages))
    expected, *limits = fitter.forecast(horizon, ages, warranty=cover, renew=True).iloc[0]
    assert expected == pytest.approx(counts.mean(), abs=4 * stats.sem(counts))
    assert limits == pytest.approx(np.quantile(counts, [0.025, 0.975, 0.95]), abs=1)
    assert np.mean(counts <= limits[2]) > 0.945


@pytest.mark.parametrize("horizon", [0.01, 3, 100])
def test_exponential_lives_give_a_poisson_count(horizon):
    fitter = lx.ExponentialReliabilityFitter().fit([1.0], weights=[10**9])
    row = fitter.forecast(horizon, [0, 2], [4, 6], renew=True).iloc[0]
    assert row["expected"] == pytest.approx(10 * horizon, rel=1e-4)
    assert list(row)[1:] == pytest.approx(stats.poisson(10 * horizon).ppf([0.025, 0.975, 0.95]), rel=2e-3)


@pytest.mark.parametrize("shape", [0.4, 3])
def test_a_very_long_horizon_has_one_failure_in_each_mean_life(shape):
    fitter = known(shape)
    row = fitter.forecast(1e6, [0.5], [1e9], renew=True).iloc[0]
    assert row["expected"] == pytest.approx(
        1e15 / fitter.lambda_ / special.gamma(1 + 1 / fitter.rho_), rel=1e-3
    )
    assert row["lower"] < row["expected"] < row["stock"] < row["upper"] < 1.01 * row["lower"]


@pytest.mark.parametrize("kind", [lx.WeibullMLEFitter, lx.ModelAverageFitter])
def test_another_unit_of_time_gives_the_same_forecast(kind):
    time, failed = sample()
    one, other = (kind().fit(unit * time, failed).forecast([0, unit * 200], renew=True) for unit in (1, 3600))
    assert other.to_numpy() == pytest.approx(one.to_numpy(), rel=0.01)
    assert not one.iloc[0].any()


def test_draws_with_absurd_lives_do_not_rule_the_expected_count():
    fitter = lx.ModelAverageFitter().fit(*sample(failures=2))
    row = fitter.forecast(500, renew=True).iloc[0]
    assert fitter.forecast(500)["expected"].item() < row["expected"] < row["stock"]


def test_a_complete_sample_needs_ages():
    with pytest.raises(ValueError, match="Give the `ages`"):
        lx.WeibullMLEFitter().fit(*sample(30)).forecast(10, renew=True)
    result = lx.compare(*sample(30), forecast=10, renew=True)
    assert result.forecast is None
    assert "no forecast of spares" in " ".join(result.cautions)


def test_renew_needs_a_forecast():
    with pytest.raises(ValueError, match="`renew` needs `forecast`"):
        lx.compare(*sample(), renew=True)


def test_renewal_is_offered_only_when_much_of_the_fleet_would_fail():
    offered = ["`renew`" in " ".join(lx.compare(*sample(), forecast=h).cautions) for h in (2, 200)]
    assert offered == [False, True]


def test_renewal_is_not_offered_for_people():
    table = pd.DataFrame(dict(zip(["hours", "failed"], sample(), strict=True)))
    assert "`renew`" in " ".join(lx.analyse(table, forecast=200).result.cautions)
    assert "`renew`" not in " ".join(lx.analyse(table, forecast=200, terms="survival").result.cautions)


def test_the_answer_gives_the_stock_in_every_form():
    table = pd.DataFrame(dict(zip(["hours", "failed"], sample(), strict=True)))
    answer = lx.analyse(table, forecast=200, renew=True)
    stock = answer.result.answer.forecast(200, renew=True)["stock"].item()
    assert f"a stock of {stock:.0f} suffices with 95% confidence" in forecast_words(answer.result)
    assert "Stock for 95%" in str(answer)
    assert f"'stock': {stock}" in str(answer.to_dict())
    assert answer.to_frame()["stock(200)"].dropna().item() == stock


def test_a_log_whose_repairs_renew_goes_on_from_each_last_repair():
    ages = 100 * np.random.default_rng(0).weibull(3, (8, 12)).cumsum(axis=1)
    rows = [(age, 1, at) for at in range(8) for age in ages[at] if age < 500] + [
        (500, 0, at) for at in range(8)
    ]
    log = lx.compare_repairs(*zip(*rows, strict=True), forecast=150)
    since = 500 - np.where(ages < 500, ages, 0).max(axis=1)
    pd.testing.assert_frame_equal(log.renewal_forecast, log.gaps.answer.forecast(150, since, renew=True))
    assert "If each repair renews, then in the next 150" in " ".join(str(log).split())


def test_a_lone_lower_limit_of_a_log_says_its_confidence():
    words = " ".join(lx.compare_repairs([1000], [0]).answers)
    assert f"at least {1000 / -np.log(0.025) // 10 * 10:.0f}, with 97.5% confidence" in words
