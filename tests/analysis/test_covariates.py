import json
import pickle

import lifelines
import numpy as np
import pandas as pd
import pytest
from lifelines.datasets import load_lung, load_rossi
from numpy.testing import assert_allclose

import lifelines_ext as lx
from lifelines_ext.cli import main

ROSSI = {"duration": "week", "event": "arrest"}
FACTORS = ["factor", "factor_lower", "factor_upper"]


@pytest.fixture(scope="module")
def trial():
    """The drug doubles life, and each year of age shortens it by 3%."""
    rng = np.random.default_rng(1)
    arm, age = rng.choice(["placebo", "drug"], 300), rng.integers(40, 80, 300)
    lives = 500 * np.where(arm == "drug", 2, 1) * 0.97 ** (age - 60) * rng.weibull(1.5, 300)
    return pd.DataFrame({"days": np.minimum(lives, 900), "died": lives < 900, "arm": arm, "age": age})


@pytest.fixture(scope="module")
def analysis(trial):
    return lx.analyse(trial, covariates=["arm", "age"])


def test_the_factors_are_those_of_lifelines():
    rossi = load_rossi()
    effects = lx.analyse(rossi, **ROSSI, covariates=["fin", "prio"], no_average=True).result.effects
    theirs = lifelines.WeibullAFTFitter().fit(rossi, "week", "arrest", formula="fin + prio")
    assert_allclose(effects["factor"], np.exp(theirs.params_["lambda_"][["fin", "prio"]]), rtol=1e-3)


def test_the_limits_hold_a_known_truth_and_the_words_follow_them(analysis):
    effects = analysis.result.effects
    assert ((effects["factor_lower"] < [0.5, 0.97]) & (effects["factor_upper"] > [0.5, 0.97])).all()
    assert effects["change"].tolist() == ["arm = placebo against drug", "each 1 more of age"]
    assert "for arm = placebo against drug, by 0." in analysis.result.answers[0]


def test_an_effect_whose_limits_hold_1_is_not_claimed(trial):
    noise = np.random.default_rng(0).normal(size=len(trial))
    result = lx.analyse(trial.assign(noise=noise), covariates=["arm", "noise"]).result
    assert (
        "no clear effect for each 1 more of noise" in result.answers[0]
        and "noise, by" not in result.answers[0]
    )


def test_a_term_that_interacts_is_not_judged_at_age_0(trial):
    words = lx.analyse(trial, covariates="arm * age").result.answers[0]
    assert "placebo against drug" not in words and "has no one factor" in words


def test_another_spelling_gives_the_same_factors(trial, analysis, tmp_path):
    expected = analysis.result.effects[FACTORS]
    trial.to_csv(tmp_path / "trial.csv", index=False)
    for other in (
        lx.analyse(trial.sample(frac=1, random_state=0), covariates=["arm", "age"]),
        lx.analyse(trial.assign(days=trial["days"] * 24, age=trial["age"] * 1.0), covariates="arm + age"),
        lx.analyse(tmp_path / "trial.csv", covariates=["arm", "age"]),
        lx.analyse(trial, schema=json.loads(json.dumps(analysis.to_dict()))),
        pickle.loads(pickle.dumps(analysis)),
    ):
        assert_allclose(other.result.effects[FACTORS], expected, rtol=1e-4)


def test_a_frames_own_order_of_categories_sets_the_reference(trial, analysis):
    ordered = trial.assign(arm=pd.Categorical(trial["arm"], ["placebo", "drug"]))
    effect = lx.analyse(ordered, covariates=["arm", "age"]).result.effects.iloc[0]
    assert effect["change"] == "arm = drug against placebo"
    assert effect["factor"] == pytest.approx(1 / analysis.result.effects["factor"].iloc[0])


def test_numbers_typed_as_categories_are_no_trend(trial):
    staged = trial.assign(stage=pd.Categorical(trial["age"] % 3 + 1))
    changes = lx.analyse(staged, covariates=["stage"]).result.effects["change"]
    assert changes.tolist() == ["stage = 2 against 1", "stage = 3 against 1"]


def test_missing_values_are_refused_with_a_line_that_leaves_them_out():
    df = load_lung()
    with pytest.raises(ValueError, match="15 of the 228 rows") as refusal:
        lx.analyse(df, covariates=["sex", "ph.ecog", "wt.loss"])
    complete = eval(str(refusal.value).split(" with ")[-1].rstrip("."))
    assert lx.analyse(complete, covariates=["sex", "ph.ecog", "wt.loss"]).result.description.startswith("213")


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"covariates": ["age"], "by": "arm"}, "among the `covariates`"),
        ({"covariates": ["age"], "forecast": 5}, "`forecast` does not apply"),
        ({"covariates": "age + weight"}, "`covariates` names 'weight'"),
        ({"covariates": ["weight"]}, 'no column "weight"'),
        ({"covariates": "age - 1"}, "intercept"),
        ({"covariates": ["days"], "duration": "days"}, "both name"),
    ],
)
def test_what_cannot_be_answered_is_refused(trial, options, message):
    with pytest.raises(ValueError, match=message):
        lx.analyse(trial, **options)


def test_a_trial_is_offered_its_arms_and_its_covariates_but_no_stress(trial):
    offers = list(lx.analyse(trial).doubt.readings.values())
    assert offers[0] == {"by": "arm"} and {"covariates": ["arm", "age"]} in offers
    assert not any("stress" in each for each in offers)


def test_what_is_named_as_a_stress_is_still_offered_as_one(trial):
    doubt = lx.analyse(trial.drop(columns="arm").rename(columns={"age": "volts"})).doubt
    assert next(iter(doubt.readings.values())) == {"stress": {"volts": ...}}


def test_collinear_columns_are_not_offered_together(trial):
    offers = lx.analyse(trial.assign(score=12 * trial["age"] + 1, copy=trial["arm"])).doubt.readings.values()
    (chosen,) = (each["covariates"] for each in offers if "covariates" in each)
    assert len(chosen) == 2


def test_the_forest_plot_has_a_row_for_each_term(analysis):
    ax = analysis.plot()
    assert [label.get_text() for label in ax.get_yticklabels()] == analysis.result.effects["change"].tolist()
    assert_allclose(ax.lines[0].get_xdata().astype(float), analysis.result.effects["factor"])
    assert "Forest plot" in analysis.to_html()


def test_the_command_gives_the_same(trial, analysis, tmp_path, capsys):
    trial.to_csv(path := tmp_path / "trial.csv", index=False)
    main(["compare", str(path), "--covariates", "arm", "age", "--format", "json"])
    effects = json.loads(capsys.readouterr().out)["comparisons"][0]["covariates"]["effects"]
    assert_allclose([each["factor"] for each in effects], analysis.result.effects["factor"])
