import json
import pickle

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy import stats

import lifelines_ext as lx
from lifelines_ext.cli import main

PUMPS = pd.DataFrame({"hours": [310, 480, 620, 790, 950, 1000, 1000, 1000], "failed": [1] * 5 + [0] * 3})


def passed(units, hours=1000):
    return pd.DataFrame({"Hours": [hours] * units, "Result": "Pass"})


def flat(result):
    return " ".join(str(result).split())


def test_22_units_show_what_they_were_planned_for_and_21_do_not():
    enough, short = (lx.analyse(passed(n), require=0.9, at=1000, confidence=90) for n in (22, 21))
    assert enough.result.requirement["shown"] and not short.result.requirement["shown"]
    assert enough.result.requirement["lower"] == pytest.approx(0.1 ** (1 / 22))
    assert short.result.requirement["confidence_reached"] == pytest.approx(1 - 0.9**21, abs=1e-4)
    assert "Shown: a reliability of 0.9 at 1,000 hours. With 90% confidence it is at least 0.901" in flat(
        enough
    )
    assert "are only too few: they give it 89% confidence" in flat(short)


@pytest.mark.parametrize("seed", range(24))
@pytest.mark.slow
def test_every_plan_that_is_passed_is_shown(seed):
    rng = np.random.default_rng(seed)
    required, confidence = rng.choice([0.8, 0.9, 0.95, 0.99]), rng.choice([60, 80, 90, 95])
    shape = [None, rng.uniform(0.6, 4), (1.5, 3)][seed % 3]
    allowed = int(rng.integers(0, 5))
    choice = {"units": int(rng.integers(6, 60))} if seed % 2 else {"test_time": rng.uniform(300, 1500)}
    plan = lx.demonstration_plan(
        required, 500, confidence / 100, shape=shape, failures=allowed, **(choice if shape else {})
    )
    failures = plan["test_time"] * rng.choice([1e-3, 0.05, 0.5, 0.9, 1], allowed)
    table = pd.DataFrame(
        {
            "hours": [*failures, plan["test_time"]],
            "failed": [1] * allowed + [0],
            "qty": [1] * allowed + [plan["units"] - allowed],
        }
    )
    options = {"duration": "hours", "event": "failed", "weights": "qty", "shape": shape}
    found = lx.analyse(table, **options, require=required, at=500, confidence=confidence).result.requirement
    assert found["shown"] and found["lower"] >= plan["shown"] - 1e-9


def test_with_a_known_shape_and_staggered_ages_the_limit_is_the_chi_square_one():
    table = PUMPS.assign(hours=[310, 480, 620, 790, 950, 400, 1000, 1200])
    found = lx.analyse(table, shape=2, require=0.6, at=500, confidence=90).result.requirement
    rate = stats.chi2.ppf(0.9, 2 * 5 + 2) / 2 / (table["hours"] ** 2).sum()
    assert found["lower"] == pytest.approx(np.exp(-rate * 500**2))
    reached = stats.chi2.cdf(2 * -np.log(0.6) / 500**2 * (table["hours"] ** 2).sum(), 12)
    assert found["confidence_reached"] == pytest.approx(reached, abs=1e-3)


def test_data_that_contradict_it_are_told_from_data_that_are_too_few():
    bad, few = (lx.analyse(PUMPS, require=required, at=500).result for required in (0.99, 0.7))
    assert bad.requirement["contradicted"] and "The data contradict it" in flat(bad)
    assert not few.requirement[["shown", "contradicted"]].any() and "only too few" in flat(few)


def test_an_age_that_no_unit_reached_is_not_shown_without_a_shape():
    assert "No unit ran so long" in flat(lx.analyse(passed(500), require=0.9, at=1001))


@pytest.mark.parametrize(
    ("data", "options"),
    [
        (PUMPS.assign(hours=PUMPS["hours"] + range(8)), {"at": 100}),
        ("device_a", {"stress": {"celsius": 10}, "at": 10_000}),
        (lx.datasets.load_turbine_blades(), {"reading": "crack_mm", "threshold": 30, "at": 150}),
    ],
    ids=["lives", "stress", "wear"],
)
def test_one_sided_limits_are_the_two_sided_ones_at_twice_the_risk(data, options):
    one = lx.analyse(data, **options, require=0.5, bound="lower", percent=[10, 50], confidence=90)
    two = lx.analyse(data, **options, confidence=80).result
    result = pickle.loads(pickle.dumps(one)).result
    assert_allclose(result.b_lives["lower"], two.b_lives.loc[[10, 50], "lower"], rtol=1e-6)
    assert_allclose(result.mean_life["lower"], two.mean_life["lower"], rtol=1e-6)
    assert result.requirement["lower"] == pytest.approx(two.reliability["lower"].item())
    assert result.requirement["shown"] and np.isinf(result.b_lives["upper"]).all()
    assert "One-sided lower 90%" in str(one) and "Shown:" in one.to_html()


def test_percent_picks_the_lives_and_the_first_leads():
    analysis = lx.analyse(PUMPS, percent=[1, 90])
    assert analysis.result.b_lives.index.tolist() == [1, 90]
    assert "1% of the units fail by" in flat(analysis) and "do not reach B90" in flat(analysis)
    assert {"B1 lower", "B90 lower"} <= set(analysis.to_frame())


def test_each_group_gets_its_verdict():
    table = pd.concat([passed(22).assign(lot="A"), passed(10).assign(lot="B")])
    analysis = lx.analyse(table, by="lot", require=0.9, at=1000, confidence=90)
    assert [each.requirement["shown"] for each in analysis.results.values()] == [True, False]
    assert "Requirement" in str(analysis).split("==")[0]


def test_every_at_least_says_its_confidence():
    words = flat(lx.analyse(passed(22), at=1000, confidence=90))
    assert "R(1,000), is at least 0.87, with 95% confidence" in words
    assert all("confidence" in rest[:40] for rest in words.split("at least")[1:])


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"require": 0.9}, "one age"),
        ({"require": 0.9, "at": [100, 200]}, "one age"),
        ({"require": 90, "at": 100}, "such as 0.9"),
        ({"percent": 100}, "between 0 and 100"),
        ({"bound": "upper"}, "lower"),
        ({"require": 0.9, "at": 100, "counts": True, "duration": "failed"}, "does not apply"),
    ],
)
def test_what_makes_no_sense_is_refused(options, message):
    with pytest.raises(ValueError, match=message):
        lx.analyse(PUMPS, **options)


def test_the_command_gives_the_verdict(tmp_path, capsys):
    passed(22).to_csv(path := tmp_path / "test.csv", index=False)
    main(["compare", str(path), "--require", "0.9", "--at", "1000", "--confidence", "90", "--format", "json"])
    assert json.loads(capsys.readouterr().out)["comparisons"][0]["requirement"]["shown"] is True


def test_the_answer_gives_the_weibull_shape_with_limits():
    result = lx.analyse(PUMPS).result
    shape = stats.weibull_min.fit(
        stats.CensoredData.right_censored(PUMPS["hours"], PUMPS["failed"] == 0), floc=0
    )[0]
    assert result.weibull_shape[0] == pytest.approx(shape, rel=1e-3)
    limits = lx.WeibullMLEFitter().fit(PUMPS["hours"], PUMPS["failed"]).summary.loc["rho_"].filter(like="95%")
    assert "The Weibull shape is 2.3 (between {:.2g} and {:.2g})".format(*limits) in flat(result)


def test_the_stress_answer_gives_the_energy_and_each_levels_acceleration():
    result = lx.analyse("device_a", stress={"celsius": 10}).result
    energy = result.effects[["coefficient", "lower", "upper"]].to_numpy()
    steps = 11604.518 * (1 / 283.15 - 1 / (np.array([[40], [60], [80]]) + 273.15))
    assert_allclose(result.acceleration, np.exp(energy * steps), rtol=0.01)
    assert "activation energy of 0.63 eV (between 0.48 and 0.84)" in flat(result)


def test_failures_that_were_only_found_at_the_end_do_not_vouch_for_earlier_ages():
    table = pd.DataFrame({"Hours": 2000, "Result": ["Pass", "Fail"] * 15})
    for shape in (None, 2):
        found = lx.analyse(table, require=0.9, at=1000, shape=shape).result.requirement
        assert not found["shown"]
        assert found["lower"] == pytest.approx(stats.beta.ppf(0.05, 15, 16) ** (0.25 if shape else 1))


def test_with_a_range_of_shapes_the_verdict_is_as_strict_as_the_plan():
    plan = lx.demonstration_plan(0.9, 1000, shape=(1.5, 3), test_time=3000)
    options = {"require": 0.9, "at": 1000, "confidence": 90, "shape": (1.5, 3)}
    results = [lx.analyse(passed(int(plan["units"]) - short, 3000), **options).result for short in (0, 1)]
    assert [each.requirement["shown"] for each in results] == [True, False]
