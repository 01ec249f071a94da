"""However a log of repairs is spelled, it gives the mean cumulative function that it was made with."""

import numpy as np
import pandas as pd
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose

import lifelines_ext as lx
from lifelines_ext.repairs.mean_cumulative import MeanCumulative
from tests.interpreted import interpreted, interpreted_text

AGES = np.array([20.0, 50.0, 90.0])
NAMES = [int, float, "P-{}".format, lambda number: str(-number)]


@st.composite
def logs(draw):
    """A log in any order, and Nelson's sum of repairs over machines watched, at `AGES`."""
    rng = np.random.default_rng(draw(st.integers(0, 10**6)))
    ends, name = rng.integers(91, 200, draw(st.integers(2, 6))), draw(st.sampled_from(NAMES))
    ends[0] = 60
    rows = [(name(at), end, 0) for at, end in enumerate(ends)]
    rows += [
        (name(at), age, 1) for at, end in enumerate(ends) for age in rng.integers(1, end, rng.poisson(3) + 1)
    ]
    right = [sum(did / (ends >= age).sum() for _, age, did in rows if age <= until) for until in AGES]
    log = pd.DataFrame(draw(st.permutations(rows)), columns=["Machine", "Hours", "Event"])
    return log.astype({"Hours": draw(st.sampled_from([int, float, "Int64"]))}), right


@settings(max_examples=40)
@given(logs(), st.sampled_from([int, bool, float, "boolean"]), st.booleans())
def test_columns(case, flags, as_categories):
    log, right = case
    machines = log["Machine"].astype("category") if as_categories else log["Machine"]
    fitter = lx.MeanCumulativeFitter().fit(log["Hours"], log["Event"].astype(flags), machines)
    assert_allclose(fitter.mean_cumulative(AGES)["estimate"], right)


@settings(max_examples=30)
@given(logs(), st.sampled_from([(0, 1), ("End", "Repair")]), st.sampled_from([(",", "."), (";", ",")]))
def test_a_file(case, words, dialect):
    log, right = case
    text = log.assign(Event=np.take(words, log["Event"])).to_csv(
        index=False, sep=dialect[0], decimal=dialect[1]
    )
    fleet = MeanCumulative(interpreted_text(text, "--unit", "Machine").groups[None].log)
    assert_allclose(fleet.at(fleet.mean, AGES), right)


def spelled(log, spelling, rng):
    """The rows of `log` in another spelling, and the flags that declare it."""
    log = log.astype({"Hours": float}).sort_values(["Hours", "Event"], ascending=[True, False])
    if spelling == "runs":
        ends = log[log["Event"] == 0]
        splits = ends.assign(Hours=rng.integers(1, ends["Hours"].astype(int) - 1) + 0.5)
        log = pd.concat([log, splits]).sort_values("Hours", kind="stable").reset_index(drop=True)
    before = log.groupby("Machine")["Hours"].shift(fill_value=0.0)
    if spelling == "gaps":
        return log.assign(Hours=log["Hours"] - before), ["--gaps"]
    if spelling == "runs":
        log = log.assign(tstart=before).rename(columns={"Hours": "tstop"})
    return log.sample(frac=1, random_state=rng), []


@settings(max_examples=40)
@given(logs(), st.sampled_from(["ages", "gaps", "runs"]), st.booleans(), st.integers(0, 100))
def test_every_spelling_gives_the_same_log(case, spelling, as_file, seed):
    log, right = case
    rows, flags = spelled(log, spelling, np.random.default_rng(seed))
    if as_file:
        reading = interpreted_text(rows.to_csv(index=False), "--unit", "Machine", *flags)
    else:
        reading = interpreted(rows, unit="Machine", gaps=bool(flags) or None)
    found = reading.groups[None].log
    for did, ages in enumerate([found.watches.end, found.repairs.age]):
        assert sorted(ages) == sorted(log["Hours"][log["Event"] == did])
    assert not found.watches.start.any()
    fleet = MeanCumulative(found)
    assert_allclose(fleet.at(fleet.mean, AGES), right)
