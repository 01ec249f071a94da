import pickle
import re

import numpy as np
import pandas as pd
import pytest

import lifelines_ext as lx


@pytest.fixture(scope="module")
def ward():
    lives = np.random.default_rng(0).weibull(2, 80) * np.repeat([100, 250], 40)
    ward = np.repeat(["heart failure", "Unit B"], 40)
    return pd.DataFrame({"days": lives.clip(max=200), "died": lives < 200, "ward": ward})


def flat(analysis):
    return " ".join(str(analysis).split())


def test_a_status_named_for_death_brings_an_analysts_terms(ward):
    analysis = lx.analyse(ward[["days", "died"]])
    events = ward["died"].sum()
    assert f"80 subjects: {events} had the event, {80 - events} censored. The median survival" in flat(
        analysis
    )
    assert not re.search(r"\bunits?\b|failure|still working|R\(", str(analysis.result))
    assert "80 subjects" in analysis.to_html()
    assert flat(pickle.loads(pickle.dumps(analysis))) == flat(analysis)


def test_the_option_overrules_the_heading_and_changes_no_field(ward):
    table = ward[["days", "died"]]
    plain, named = lx.analyse(table, terms="reliability"), lx.analyse(table)
    assert "80 units" in flat(plain) and plain.to_dict() == named.to_dict()
    assert "80 subjects" in flat(lx.analyse(table.rename(columns={"died": "failed"}), terms="survival"))


def test_the_users_own_names_are_not_translated(ward):
    assert "ward = Unit B survives longer than ward = heart failure" in flat(lx.analyse(ward, by="ward"))
    words = flat(lx.analyse(ward, covariates=["ward"]))
    assert "(ward = Unit B)" in words and "heart event" not in words


def test_other_kinds_of_table_refuse_it():
    with pytest.raises(ValueError, match="`terms` does not apply"):
        lx.analyse(pd.DataFrame({"failures": [3, 4, 2]}), counts=True, terms="survival")
