import numpy as np
import pandas as pd
import pytest
from lifelines.datasets import load_stanford_heart_transplants
from numpy.testing import assert_allclose

import lifelines_ext as lx
from tests.interpreted import interpreted


@pytest.fixture(scope="module")
def lives():
    rng = np.random.default_rng(0)
    ages, ends = np.ceil(300 * rng.weibull(1.3, 40)), rng.integers(100, 600, 40)
    names = [f"P{number}" for number in range(40)]
    return pd.DataFrame({"patient": names, "days": np.minimum(ages, ends), "event": ages <= ends})


def pieces(lives):
    rows = [
        (name, start, min(start + 90, days), event and start + 90 >= days)
        for name, days, event in lives.itertuples(index=False)
        for start in range(0, int(days), 90)
    ]
    return pd.DataFrame(rows, columns=["patient", "start", "stop", "event"]).sample(frac=1, random_state=0)


def in_dates(lives):
    rows = pieces(lives)
    origin = pd.Timestamp("2020-01-01") + pd.to_timedelta(rows["patient"].str[1:].astype(int), "D")
    return rows.assign(**{name: origin + pd.to_timedelta(rows[name], "D") for name in ("start", "stop")})


def visits(lives):
    return pieces(lives).drop(columns="start").rename(columns={"stop": "days"})


def repeated(lives):
    return lives.loc[lives.index.repeat(3)]


@pytest.mark.parametrize("spelling", [pieces, in_dates, visits, repeated])
def test_rows_tied_by_subject_are_the_lives_that_they_came_from(lives, spelling):
    sample = interpreted(spelling(lives), subject="patient").groups[None].sample
    found = sorted(zip(sample.time, sample.observed, strict=True))
    assert found == sorted(zip(lives["days"], lives["event"], strict=True))
    assert sample.entry is None or not sample.entry.any()


@pytest.mark.parametrize("spelling", [pieces, in_dates, visits, repeated])
def test_it_is_offered_when_a_name_repeats(lives, spelling):
    try:
        doubt = interpreted(spelling(lives)).doubt
    except lx.UnclearTableError as question:
        doubt = question
    assert any(each.get("subject") == "patient" for each in doubt.readings.values())


def test_the_forecast_is_of_people():
    heart = load_stanford_heart_transplants()
    result = lx.analyse(heart, subject="id", forecast=365).result
    whole = heart.groupby("id").last()
    assert result.description == "103 units: 75 failed, 28 still working when last seen"
    assert_allclose(result.forecast, lx.compare(whole["stop"], whole["event"], forecast=365).forecast)


def test_pieces_that_join_up_are_tied_with_a_warning():
    heart, named = load_stanford_heart_transplants(), {"unit": "none", "entry": "start", "duration": "stop"}
    with pytest.warns(lx.ReadingWarning, match="pieces of one life"):
        assert lx.analyse(heart, **named).result.description.startswith("103 units")
    assert len(interpreted(heart, **named, subject="none").groups[None].sample.time) == 172
    assert "are of rows" in interpreted(heart, **named, by="transplant").doubt.problem


def test_what_changes_within_a_subject_is_left_to_lifelines():
    with pytest.raises(ValueError, match="CoxTimeVaryingFitter"):
        lx.analyse(load_stanford_heart_transplants(), subject="id", covariates=["transplant"])


def test_a_subject_that_goes_on_after_its_failure_is_refused(lives):
    rows = visits(lives).assign(event=True)
    with pytest.raises(ValueError, match="later row after its failure"):
        lx.analyse(rows, subject="patient")


def test_long_gaps_between_pieces_are_refused_and_slight_ones_bring_a_doubt(lives):
    rows = pieces(lives)
    rows = rows[(rows["start"] != 90) | (rows["stop"] == rows.groupby("patient")["stop"].transform("max"))]
    named = {"subject": "patient", "entry": "start", "duration": "stop"}
    with pytest.raises(lx.UnclearTableError, match="close the gaps"):
        interpreted(rows, **named)
    next_day = pieces(lives).assign(start=lambda rows: rows["start"] + 0.5 * (rows["start"] > 0))
    assert "taken as watched" in interpreted(next_day, **named).doubt.problem
