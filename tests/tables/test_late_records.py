"""Records that begin late, retired machines, and wear on a machine's own meter, from known truths."""

import datetime
import json
import pickle

import numpy as np
import pandas as pd
import pytest

import lifelines_ext as lx
from lifelines_ext.cli import main
from lifelines_ext.exceptions import ReadingWarning, UnclearTableError
from lifelines_ext.tables.interpret import interpret
from lifelines_ext.tables.opening import open_table
from lifelines_ext.tables.options import Options
from lifelines_ext.tables.questions import Unclear

TODAY = pd.Timestamp("2025-12-31")
DATED = {"unit": "Asset", "start": "Commissioned", "end": "Date", "as_of": "2025-12-31"}
METERED = {"unit": "Asset", "duration": "Hours", "event": "Event"}
PADS = {"reading": "Pad (mm)", "threshold": 3}
# Four pumps, each of which fails twice a year; the first nine years are not recorded.
PUMPS = pd.DataFrame(
    [
        (f"P{i}", "2014-01-01", f"{year}-{month + i:02}-15")
        for i in range(4)
        for year in (2023, 2024, 2025)
        for month in (2, 8)
    ],
    columns=["Asset", "Commissioned", "Date"],
)
RATES = np.array([1.2, 1.35, 1.45, 1.55, 1.7, 1.85]) / 1e4
BUSES = pd.DataFrame(
    [
        (f"Bus {i}", 20000 * (i + 8) + km, 12 - rate * km)
        for i, rate in enumerate(RATES)
        for km in range(0, 30001, 10000)
    ],
    columns=["Vehicle", "Odometer (km)", "Pad (mm)"],
)


def read(frame, **keywords):
    options = Options.checked(keywords)
    return interpret(open_table(frame, options), options)


def group_of(frame, **keywords):
    return read(frame, **keywords).loaded.samples.groups[None]


def asks(words, frame, **keywords):
    try:
        return any(words in doubt.problem for doubt in read(frame, **keywords).doubts)
    except Unclear as question:
        if words not in question.problem:
            raise
        return True


def random_log(rng, shape, is_dated, missing=0.0, renews=False):
    """The records leave out the share `missing` of the oldest machine's life. None if under 5 repairs."""
    k, spread = rng.integers(1, 31), rng.choice([0, 0.2, 0.8]) * (1 - missing)
    ages, each = np.round(4000 * (1 - spread * rng.random(k))), np.exp(rng.uniform(0, np.log(20)))
    rates = each * (rng.gamma(3, 1 / 3, k) if rng.random() < 0.3 else np.ones(k)) / (1 - missing**shape)
    rows = []
    for i, (age, rate) in enumerate(zip(ages, rates, strict=True)):
        if renews:
            times = np.cumsum(4000 / each * rng.weibull(shape, 100))
        else:
            times = age * rng.random(rng.poisson(rate * (age / 4000) ** shape)) ** (1 / shape)
        times = np.sort(np.ceil(times[(times < age) & (times > age - 4000 * (1 - missing))]))
        rows += [(f"M{i}", age, time, "Repair") for time in times] + [(f"M{i}", age, age, "End")]
    log = pd.DataFrame(rows, columns=["Asset", "age", "Hours", "Event"])
    if len(log) < k + 5:
        return None
    if not is_dated:
        return log.drop(columns="age"), METERED | {"gaps": False}
    start = TODAY - pd.to_timedelta(log.pop("age"), "D")
    log = log.assign(Commissioned=start, Date=start + pd.to_timedelta(log.pop("Hours"), "D"))
    return log, DATED | {"event": "Event"}


def share_of_logs_asked(seed, tables, shapes, missing=(0, 0), renews=False, is_dated=None):
    rng, asked = np.random.default_rng(seed), []
    while len(asked) < tables:
        dated = rng.random() < 0.5 if is_dated is None else is_dated
        if made := random_log(rng, rng.choice(shapes), dated, rng.uniform(*missing), renews):
            asked.append(asks("When do the records begin", made[0], **made[1]))
    return np.mean(asked)


def share_of_wear_asked(seed, tables, on_old_machines):
    """Straight and curved paths, whose first readings are at one age or at many."""
    rng, asked = np.random.default_rng(seed), []
    for _ in range(tables):
        k, visits, power = rng.integers(2, 21), rng.integers(3, 9), rng.choice([0.5, 1, 1, 2])
        first = rng.uniform(0, 0 if on_old_machines else rng.choice([0, 300, 1500]), (k, 1))
        ages = first + np.linspace(0, 1000, visits)
        wear = 4 * rng.lognormal(0, rng.uniform(0.1, 0.4), (k, 1)) * (ages / 1000) ** power
        wear += rng.normal(0, rng.uniform(0, 0.2), (k, 1)) + rng.normal(0, rng.uniform(0.01, 0.2), ages.shape)
        ages += on_old_machines * rng.uniform(0, rng.uniform(2000, 10000), (k, 1))
        rows = pd.DataFrame({"unit": np.repeat(range(k), visits), "km": ages.ravel(), "wear": wear.ravel()})
        named = {"unit": "unit", "duration": "km", "reading": "wear", "threshold": 8, "path": "linear"}
        asked.append(asks("very different ages", rows, **named))
    return np.mean(asked)


@pytest.mark.slow
def test_few_whole_logs_are_asked_and_most_late_ones():
    assert share_of_logs_asked(1, 120, [0.5, 1, 1, 2, 3, 4]) < 0.02
    assert share_of_logs_asked(2, 40, [1], missing=(0.5, 0.9)) > 0.7


@pytest.mark.slow
def test_few_wear_tables_of_own_ages_are_asked_and_most_on_old_machines():
    assert share_of_wear_asked(1, 120, False) < 0.02
    assert share_of_wear_asked(2, 40, True) > 0.8


def test_nine_empty_years_bring_a_doubt():
    with pytest.warns(ReadingWarning, match="When do the records begin"):
        doubt = lx.analyse(PUMPS.assign(since="2023-01-01"), **DATED).doubt
    assert [each["entry"] for each in doubt.readings.values()] == ["since", ..., "2023-02-15", "none"]
    assert not read(PUMPS, entry="none", **DATED).doubts


def test_a_silence_that_no_power_law_explains_is_a_question():
    hours = [*np.linspace(5001, 9999, 400).round(), 10000]
    log = pd.DataFrame({"Asset": "A", "Hours": hours, "Event": ["Repair"] * 400 + ["End"]})
    with pytest.raises(UnclearTableError, match="before the age 5,001"):
        lx.analyse(log, **METERED)
    assert group_of(log, entry=5000, **METERED).log.watches.start.tolist() == [5000]


def test_the_pumps_have_no_trend_once_the_start_is_known():
    result = lx.analyse(PUMPS, entry="2023-01-01", forecast=365, **DATED).result
    assert result.trend == "unclear"
    assert result.forecast.iloc[0, 0] == pytest.approx(8, abs=1)


@pytest.mark.parametrize(
    "entry",
    ["since", "age", 3287, "3287", "1 Jan 2023", datetime.date(2023, 1, 1), np.datetime64("2023-01-01")],
)
def test_every_spelling_of_entry_gives_one_watch_and_survives_in_the_schema(entry):
    log = PUMPS.assign(since="2023-01-01", age=3287)
    schema = read(log, entry=entry, **DATED).schema
    for kept in (schema, json.loads(json.dumps(schema.to_dict())), pickle.loads(pickle.dumps(schema))):
        assert group_of(log, schema=kept, as_of=TODAY).log.watches.start.tolist() == [3287] * 4
    assert not group_of(log, schema=schema, as_of=TODAY, entry="none").log.watches.start.any()


def test_the_command_takes_a_date_for_entry(tmp_path, capsys):
    PUMPS.to_csv(path := tmp_path / "log.csv", index=False)
    flags = [f"--{name.replace('_', '-')}={value}" for name, value in DATED.items()]
    main(["compare", str(path), *flags, "--entry", "2023-01-01", "--format", "json"])
    assert json.loads(capsys.readouterr().out)["schema"]["entry_at"] == "2023-01-01"


def test_a_later_machine_is_watched_from_its_start_and_an_earlier_repair_is_refused():
    log = pd.concat([PUMPS, pd.DataFrame([["Q", "2024-01-01", "2024-06-01"]], columns=PUMPS.columns)])
    assert group_of(log, entry="2023-01-01", **DATED).log.watches.start.tolist() == [3287] * 4 + [0]
    assert group_of(log, entry="2023-02-15", **DATED).log.n_repairs == 25
    with pytest.raises(ValueError, match="row 0.*not after `entry`"):
        read(log, entry="2023-02-16", **DATED)


def test_lives_take_a_date_or_one_age():
    lives = pd.DataFrame({"installed": ["2020-01-01", "2020-02-10"], "removed": ["2020-03-01", "2020-05-01"]})
    assert group_of(lives, entry="2020-01-31").sample.entry.tolist() == [30, 0]
    assert group_of(lives.assign(seen="2020-01-31"), entry="seen").sample.entry.tolist() == [30, 0]
    ages = pd.DataFrame({"hours": [310, 480, 620]})
    assert group_of(ages, entry=100).sample.entry.tolist() == [100] * 3
    for entry, words in ((400, "not after `entry`"), ("2020-01-31", "ages are not"), (-1, "`entry`")):
        with pytest.raises(ValueError, match=words):
            read(ages, entry=entry)


@pytest.mark.parametrize(("word", "told"), [("Retired", {}), ("Pump scrapped", {"failed": "Repair"})])
def test_a_retired_machine_is_neither_watched_nor_forecast(word, told):
    log = PUMPS.assign(Job="Repair")
    log.loc[5, "Job"] = word
    options = DATED | told | {"entry": "2023-01-01"}
    watches = group_of(log, **options).log.watches
    assert (
        watches.end.tolist() == [(pd.Timestamp("2025-08-15") - pd.Timestamp("2014-01-01")).days] + [4382] * 3
    )
    result = pickle.loads(pickle.dumps(lx.analyse(log, forecast=365, **options))).result
    assert result.description == "4 machines, with 23 repairs"
    each = result.power_law.predict(4382 + 365) - result.power_law.predict(4382)
    assert result.forecast.iloc[0, 0] == pytest.approx(3 * each)
    assert result.power_law.forecast(365).iloc[0, 0] == pytest.approx(3 * each)


def test_a_fleet_that_is_all_retired_has_nothing_to_come():
    sold = PUMPS[5::6].assign(Date="2025-12-01", Job="Sold")
    log = pd.concat([PUMPS.assign(Job="Repair"), sold])
    assert lx.analyse(log, entry="2023-01-01", **DATED).result.forecast.iloc[0].tolist() == [0, 0, 0]


def test_a_machine_that_fails_again_was_not_retired():
    log = PUMPS.assign(Job="Repair")
    log.loc[2, "Job"] = "Scrapped"
    found = group_of(log, entry="2023-01-01", **DATED).log
    assert (found.n_repairs, found.in_service.sum()) == (23, 4)


def test_new_pads_on_old_buses_count_from_the_first_reading():
    assert asks("very different ages", BUSES, **PADS)
    assert not read(BUSES, from_first=False, **PADS).doubts
    schema = read(BUSES, from_first=True, **PADS).schema.to_dict()
    np.testing.assert_allclose(group_of(BUSES, schema=schema).sample.time, 9 / RATES)


@pytest.mark.parametrize("from_first", [True, False])
def test_from_first_is_refused_for_other_tables(from_first):
    with pytest.raises(ValueError, match="`from_first` does not apply"):
        read(pd.DataFrame({"hours": [310, 480, 620]}), from_first=from_first)


def test_a_date_beside_a_meter_brings_a_doubt_unless_they_are_one_clock():
    days = np.tile([0, 90, 180, 270], 6)
    dated = BUSES.assign(Date=TODAY + pd.to_timedelta(days, "D"))
    assert asks("may go by the meter", dated, **PADS)
    assert not asks("may go by the meter", dated, end="Date", **PADS)
    assert not asks("may go by the meter", dated, duration="Odometer (km)", **PADS)
    assert not asks("may go by the meter", dated.drop(columns="Odometer (km)").assign(days=days), **PADS)
