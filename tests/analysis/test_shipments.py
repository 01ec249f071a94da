"""Shipments still to come, the share within the cover, and running totals."""

import json
import pickle
import pickletools

import numpy as np
import pandas as pd
import pytest

import lifelines_ext as lx
from lifelines_ext.report.lifetimes.warranty import forecast_sentence
from tests.warranty_tables import LABELS, WEAR, expected_returns, is_queried, random_table

N = None
PLAN = pd.DataFrame(
    {
        "Ship month": [f"2025-{month:02}" for month in range(1, 8)],
        "Shipped": [1000] * 4 + [5000] * 3,
        "2025-02": [10] + [N] * 6,
        "2025-03": [11, 9] + [N] * 5,
        "2025-04": [10, 10, 10] + [N] * 4,
    }
)
RUNNING = pd.DataFrame(
    [
        ["Jan-25", 1000, 10, 21, 30, 41, 50],
        ["Feb-25", 1000, N, 9, 20, 29, 40],
        ["Mar-25", 1000, N, N, 10, 21, 30],
        ["Apr-25", 1000, N, N, N, 11, 20],
        ["May-25", 1000, N, N, N, N, 10],
    ],
    columns=["Ship month", "Shipped", "Feb-25", "Mar-25", "Apr-25", "May-25", "Jun-25"],
)


@pytest.fixture(scope="module")
def planned():
    return lx.analyse(PLAN, warranty=24, forecast=[2, 6], shape=1)


def simulated_returns(rng, units, shape, scale, cover, periods):
    """Unit by unit, as (shipments, periods). Each shipment serves from the period after its own."""
    returns = np.zeros((len(units), periods))
    for row, count in enumerate(units):
        lives = scale * rng.weibull(shape, count)
        returns[row] = np.bincount(row + lives[lives <= cover].astype(int), minlength=periods)[:periods]
    return returns


def as_table(units, returns):
    months = pd.period_range("2023-01", periods=len(units) + returns.shape[1], freq="M").astype(str)
    cells = pd.DataFrame(returns, columns=months[1 : returns.shape[1] + 1])
    return pd.DataFrame({"month": months[: len(units)], "shipped": units}).join(cells)


def test_units_still_to_ship_are_no_survivors(planned):
    assert planned.result.description == (
        "4,000 units: 60 failed and came back, 2,940 still working when last seen, 1,000 just shipped; "
        "15,000 more still to ship"
    )
    table = PLAN.set_index("Ship month")
    assert lx.warranty_lifetimes(table.pop("Shipped"), table)["weights"].sum() == 4000


def test_a_constant_rate_gives_both_parts_in_closed_form(planned):
    result, lasts = planned.result, 1 - 60 / 5960  # the returns, in the months that units began
    periods = result.forecast_by_period
    assert list(periods.index) == [f"2025-{month:02}" for month in range(5, 11)]
    assert periods["shipped"].sum() == pytest.approx(3940 * (1 - lasts**6), rel=0.02)
    assert periods["to_ship"].sum() == pytest.approx(5000 * (3 - lasts**5 - lasts**4 - lasts**3), rel=0.02)
    assert periods["to_ship"].iloc[0] == 0
    assert list(result.forecast) == ["expected", "lower", "upper"]
    assert result.forecast.to_numpy() == pytest.approx(periods.iloc[[1, 5], -3:].to_numpy())
    share = result.within_cover
    assert share["lower"] < share["estimate"] == pytest.approx(1 - lasts**24, rel=0.02)
    assert share["estimate"] < share["upper"]
    assert any("before the cover does" in caution for caution in result.cautions)


def test_every_format_has_the_outlook(planned):
    for shown in (" ".join(str(planned).split()), planned.to_html()):
        assert "will come back within the cover of 24 months" in shown
        assert "2025-10" in shown
    assert all(name in json.dumps(planned.to_dict()) for name in ('"to_ship"', '"within_cover"'))
    assert f"and {planned.result.forecast_by_period['to_ship'].sum():.0f} from those still to ship." in (
        forecast_sentence(planned.result)
    )
    stored = pickle.dumps(planned)
    assert not [word for _, word, _ in pickletools.genops(stored) if str(word).startswith("lifelines_ext.")]
    assert pickle.loads(stored).to_dict() == planned.to_dict()


@pytest.mark.slow
def test_the_forecast_agrees_with_a_plain_simulation():
    rng, units, truth = np.random.default_rng(0), [60_000] * 13 + [90_000] * 4, (1.5, 40, 8)
    seen = simulated_returns(rng, units, *truth, 12)
    result = lx.analyse(as_table(units, seen), warranty=8, forecast=14).result
    future = np.mean([simulated_returns(rng, units, *truth, 26)[:, 12:] for _ in range(4)], axis=0)
    # The least count that is not 0 is about 1,300, whose mean of four has an error of 1.4%.
    for part, rows in {"shipped": slice(13), "to_ship": slice(13, None)}.items():
        assert result.forecast_by_period[part].to_numpy() == pytest.approx(future[rows].sum(axis=0), rel=0.06)
    assert result.within_cover["estimate"] == pytest.approx(WEAR(8), rel=0.02)
    assert not any("before the cover does" in caution for caution in result.cautions)


def total_and_its_limits(rng):
    periods, ahead, cover = rng.integers(3, 25), rng.integers(1, 13), rng.choice([6, 12, 24, 36])
    units = rng.integers(500, 1500, periods + 1 + rng.integers(1, 7))
    shape = np.exp(rng.uniform(np.log(0.7), np.log(3)))
    exposure = units[:periods] @ np.minimum(np.arange(periods, 0, -1), cover) ** shape
    scale = (exposure / np.exp(rng.uniform(np.log(15), np.log(300)))) ** (1 / shape)
    returns = simulated_returns(rng, units, shape, scale, cover, periods + ahead)
    table = as_table(units, returns[:, :periods])
    options = {"own_period": False, "cumulative": False, "as_of": table.columns[-1]}
    result = lx.analyse(table, warranty=cover, forecast=ahead, **options).result
    return returns[:, periods:].sum(), *result.forecast.iloc[0]


@pytest.mark.slow
def test_each_side_of_the_limits_of_the_total_holds():
    rng = np.random.default_rng(1)
    came, _, lower, upper = np.transpose([total_and_its_limits(rng) for _ in range(20)])
    # More than 3 misses of 20, at 2.5% each, has a chance of 0.001.
    assert (came < lower).sum() <= 3 and (came > upper).sum() <= 3


def test_each_group_has_its_own_shipments_to_come():
    both = pd.concat([PLAN.assign(model="a"), PLAN[:4].assign(model="b")])[["model", *PLAN]]
    results = lx.analyse(both, by="model", warranty=24, forecast=2.5, shape=1).results
    assert results["a"].forecast_by_period["to_ship"].any()
    assert not results["b"].forecast_by_period["to_ship"].any()
    assert results["a"].forecast_by_period.index[-1] == "2025-07 (part)"


@pytest.mark.parametrize("spelling", LABELS)
def test_the_periods_to_come_carry_on_the_labels(spelling):
    table = expected_returns(5).rename(index=LABELS[spelling], columns=LABELS[spelling])
    table.insert(0, "shipped", 1000)
    result = lx.analyse(table.reset_index(names="month"), forecast=2, shape=1.5, cumulative=False).result
    assert list(result.forecast_by_period.index) in (["2023-07", "2023-08"], ["Jul", "Aug"])


def test_running_totals_bring_a_doubt_which_either_answer_settles():
    with pytest.warns(lx.ReadingWarning, match="running totals"):
        doubt = lx.analyse(RUNNING, warranty=24).doubt
    assert list(doubt.readings.values()) == [{"cumulative": True}, {"cumulative": False}]
    settled = lx.analyse(RUNNING, warranty=24, cumulative=True)
    assert "150 failed" in settled.result.description
    assert "150 failed" in lx.analyse(RUNNING, schema=settled.schema.to_dict()).result.description
    assert "352 failed" in lx.analyse(RUNNING, warranty=24, cumulative=False).result.description


def test_running_totals_that_add_up_to_more_than_was_shipped_bring_a_question():
    with pytest.raises(lx.UnclearTableError, match="running totals") as asked:
        lx.analyse(RUNNING.assign(Shipped=100), warranty=24)
    assert list(asked.value.readings.values()) == [{"cumulative": True}]


def test_running_totals_give_the_rows_of_their_returns_in_any_order_of_columns():
    returns = expected_returns(8, warranty=5)
    totals = returns.cumsum(axis=1).iloc[:, ::-1]
    rows = lx.warranty_lifetimes([1000] * 8, totals, warranty=5, cumulative=True)
    pd.testing.assert_frame_equal(rows, lx.warranty_lifetimes([1000] * 8, returns, warranty=5))
    with pytest.raises(ValueError, match="row 0, column 1: a running total cannot fall"):
        lx.warranty_lifetimes([50, 50], [[3, 2], [0, 1]], cumulative=True)


@pytest.mark.parametrize("shape", [None, 2, 4])
def test_few_ordinary_tables_are_queried_and_most_running_totals(shape):
    rng = np.random.default_rng(3)
    tables = [random_table(rng, shape) for _ in range(100)]
    assert sum(is_queried(*table) for table in tables) < 2
    assert sum(is_queried(units, returns.cumsum(axis=1)) for units, returns in tables) > 60


def test_cumulative_outranks_the_heading_of_one_batch():
    found = pd.DataFrame({"hours": [100, 200, 300], "failed": [2, 5, 9]})
    assert "9 failed" in lx.analyse(found, batch=50, cumulative=True).result.description
    headed = found.rename(columns={"failed": "cumulative failures"})
    kept = lx.analyse(headed, batch=50, weights="cumulative failures", cumulative=False)
    assert "16 failed" in kept.result.description


def test_options_that_do_not_apply_are_refused():
    with pytest.raises(ValueError, match="`cumulative` does not apply to lives"):
        lx.analyse(pd.DataFrame({"hours": [3, 5, 8, 9]}), cumulative=True)
    with pytest.raises(ValueError, match="`renew` does not apply to shipments"):
        lx.analyse(PLAN, forecast=6, renew=True)
