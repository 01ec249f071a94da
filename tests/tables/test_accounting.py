"""Every column has a part, is harmless, or is named. The tables are made from a known truth."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy import stats

import lifelines_ext as lx
from tests.interpreted import interpreted


def outcome(data, **options):
    """The reading, or None if it asks; and the options that it offers."""
    try:
        reading = interpreted(data, **options)
    except lx.UnclearTableError as question:
        assert 0 < len(question.readings) <= 6
        return None, list(question.readings.values())
    return reading, list(reading.doubt.readings.values()) if reading.doubt else []


def lives(rng, n=40):
    ages = 1000 * rng.weibull(2, n)
    ends = rng.uniform(500, 2000, n)
    return {"duration": np.minimum(ages, ends).round(1), "event": 1 * (ages < ends)}


def late_entry(rng):
    entry = rng.uniform(100, 900, 40).round()
    ages = 1000 * np.sqrt((entry / 1000) ** 2 + rng.exponential(size=40))
    return {
        "entry": entry,
        "duration": np.minimum(ages, entry + 600).round(1),
        "event": 1 * (ages < entry + 600),
    }


def inspections(rng):
    ages, gaps = 1000 * rng.weibull(2, 40), rng.uniform(100, 200, 40).round()
    lower = np.minimum(ages, 1100) // gaps * gaps
    return {"duration": lower, "upper": np.where(ages < 1100, lower + gaps, np.inf)}


def log_rows(rng):
    ends = rng.uniform(800, 1200, 14)
    ages = [np.append(np.sort(rng.uniform(0, end, rng.poisson(3) + 1)), end).round(1) for end in ends]
    return [
        (f"K{number}", start, stop, 1 * (stop < own[-1]))
        for number, own in enumerate(ages)
        for start, stop in zip([0, *own[:-1]], own, strict=True)
    ]


def runs(rng):
    return dict(pd.DataFrame(log_rows(rng), columns=["unit", "entry", "duration", "event"]))


def log(rng):
    return {part: values for part, values in runs(rng).items() if part != "entry"}


def dated_jobs(rng):
    days = pd.Timestamp("2020-01-01") + pd.to_timedelta(np.sort(rng.choice(900, 40, replace=False)), "D")
    return {
        "unit": rng.choice([f"K{n}" for n in range(6)], 40),
        "end": days,
        "event": rng.choice(["Q1", "Q2"], 40),
    }


def wear(rng):
    ages = np.tile(np.arange(1, 7) * 250, 8)
    values = ages * rng.uniform(0.5, 1.5, 8).repeat(6) / 1000 + rng.normal(0, 0.03, 48)
    return {"unit": np.repeat(list("ABDGHJKM"), 6), "duration": ages, "reading": values.round(3)}


IDLE = (
    lambda rng, n: np.arange(1, n + 1),
    lambda rng, n: rng.choice(
        ["seen by the day shift", "no remarks made", "photo on file", "sent to lab", "as before"], n
    ),
    lambda rng, n: rng.normal(20, 2, n).round(2),
    lambda rng, n: [f"W{each}" for each in rng.choice(10**6, n, replace=False)],
    lambda rng, n: rng.choice(["north", "south"], n),
    lambda rng, n: rng.uniform(0, 1, n).round(3),
    lambda rng, n: np.full(n, "same"),
    lambda rng, n: rng.integers(100, 1000, n),
    lambda rng, n: rng.choice(list("GHJKM"), n),
    lambda rng, n: rng.normal(0, 1, n).round(2),
)


def with_neutral_headings(rng, parts, idle):
    n = len(next(iter(parts.values())))
    columns = parts | {number: IDLE[number](rng, n) for number in rng.choice(len(IDLE), idle, replace=False)}
    names = dict(
        zip(columns, (f"col{letter}" for letter in rng.permutation(list("abcdefghijkmno"))), strict=False)
    )
    frame = pd.DataFrame({names[key]: values for key, values in columns.items()})
    return frame.sort_index(axis=1), {part: names[part] for part in parts}


def filled(options):
    return options | ({"threshold": 2} if "threshold" in options else {})


def leads_to(frame, truth, given=None, questions=3):
    """Whether it is read rightly, at once or by taking offers that agree with the truth."""
    given = given or {}
    reading, offers = outcome(frame, **given)
    if reading and reading.columns == truth:
        return True
    settings = {"failed", "threshold", "gaps"}
    right = [
        each
        for each in offers
        if all(name in settings or truth.get(name, "none") == value for name, value in each.items())
    ]
    return questions > 0 and any(
        leads_to(frame, truth, given | filled(each), questions - 1) for each in right
    )


@pytest.mark.parametrize("seed", range(10))
@pytest.mark.parametrize("kind", [lives, late_entry, inspections, log, runs, dated_jobs, wear])
def test_any_kind_under_neutral_headings_is_read_rightly_or_offered(kind, seed):
    rng = np.random.default_rng(seed)
    assert leads_to(*with_neutral_headings(rng, kind(rng), idle=seed % 4))


@pytest.mark.parametrize("has_status", [True, False])
@pytest.mark.slow
def test_lives_with_ten_idle_columns_are_answered_unasked(has_status):
    answered = 0
    for seed in range(60):
        rng = np.random.default_rng(seed)
        parts = lives(rng)
        frame = pd.DataFrame(
            {"hours": parts["duration"]} | ({"failed": parts["event"]} if has_status else {})
        )
        reading, _ = outcome(
            frame.assign(
                **{f"col{letter}": make(rng, 40) for letter, make in zip("abcdefghij", IDLE, strict=True)}
            )
        )
        answered += reading is not None and reading.columns["duration"] == "hours"
    assert answered >= 57


@pytest.mark.parametrize("name", ["x", "w"])
def test_a_column_never_above_the_age_leads_with_entry(name):
    frame = pd.DataFrame(late_entry(np.random.default_rng(0))).set_axis([name, "hours", "failed"], axis=1)
    assert outcome(frame.assign(**{name: frame[name] - 0.5}))[1][0] == {"entry": name}


def test_an_upper_bound_that_is_mostly_infinite_is_kept():
    reading, _ = outcome(pd.DataFrame({"lower": [0, 5, 9, 9, 9], "upper": [5, 9, np.inf, np.inf, np.inf]}))
    assert reading.groups[None].sample.upper.tolist() == [5, 9, np.inf, np.inf, np.inf]


def test_a_trait_of_the_unit_is_not_its_clock():
    frame = pd.DataFrame(log_rows(np.random.default_rng(0)), columns=["id", "a", "b", "status"])
    frame["age"] = 40 + frame["id"].factorize()[0]
    assert outcome(frame)[0].columns == {"duration": "b", "event": "status", "entry": "a", "unit": "id"}


def test_one_blank_name_leaves_it_a_log():
    frame = pd.DataFrame(log(np.random.default_rng(0))).set_axis(["pump", "hours", "status"], axis=1)
    frame.loc[0, "pump"] = None
    with pytest.raises(ValueError, match='row 0, column "pump": the cell is empty'):
        lx.analyse(frame)


JOBS = pd.DataFrame(
    {
        "when": pd.date_range("2021-01-01", periods=7, freq="50D"),
        "what": [
            "Planned check done",
            "Belt torn off",
            "Planned check done",
            "Seal gave way",
            "Belt torn off",
            "Planned check done",
            "Seal gave way",
        ],
        "code": ["X1", "Y1", "X1", "Y1", "Y1", "X2", "Y1"],
    }
)


def test_a_dated_log_may_be_of_one_machine_and_its_free_text_is_no_status():
    offered = outcome(JOBS)[1][0]
    assert offered == {"unit": "none", "end": "when", "event": "code", "failed": ["Y1"]}
    assert lx.analyse(JOBS, **offered).result.description == "1 machine, with 4 repairs"


def test_running_ages_of_one_machine_are_a_log():
    assert (
        lx.analyse(pd.DataFrame({"hours": [90, 250, 300, 520]}), gaps=False).result.description
        == "1 machine, with 4 repairs"
    )


def test_downtime_beside_dates_is_no_age():
    frame = JOBS[["when"]].assign(machine=list("AABABAB"), downtime_hours=[2, 5, 1, 7, 3, 4, 9])
    assert outcome(frame)[1][0] == {"unit": "machine", "end": "when"}
    assert "duration" not in outcome(frame, unit="machine")[0].columns


def test_codes_in_a_log_are_named_as_possible_types_of_job():
    frame = JOBS[["when"]].assign(machine=list("AABABAB"), x=["p", "q", "p", "p", "q", "q", "p"])
    assert outcome(frame, unit="machine")[1][0] == {"event": "x", "failed": ["p"]}


def test_a_count_of_events_does_not_hide_the_status():
    frame = pd.DataFrame(
        {"days": range(10, 130, 10), "flag": list("CCCCCCCCFFCC"), "event_number": [1] * 9 + [2, 3, 1]}
    )
    assert outcome(frame)[0].columns["event"] == "flag"


def test_an_age_that_only_failures_have_is_not_mended_by_deleting_survivors():
    frame = pd.DataFrame(
        {"used": [120, 260, 305, 500, 520], "km": [4100, 9800, 7700, None, None], "status": [1, 1, 1, 0, 0]}
    )
    with pytest.raises(lx.UnclearTableError, match="Do not delete the survivors") as caught:
        lx.analyse(frame)
    assert list(caught.value.readings.values()) == [{"duration": "used"}]


@pytest.mark.parametrize(
    ("name", "cells"), [("failure_mode", ["seal", "belt", "seal"]), ("failure_date", JOBS["when"][:3])]
)
def test_a_column_filled_only_for_failures_gives_the_status(name, cells):
    frame = pd.DataFrame({"hours": pd.Series([120, 260, 305, 500, 520]), name: pd.Series(cells)})
    reading, offers = outcome(frame)
    assert reading is None
    assert outcome(frame, **offers[0])[0].groups[None].sample.observed.tolist() == [1, 1, 1, 0, 0]


@pytest.mark.parametrize("options", [{}, {"stress": {"volts": 5}}])
def test_a_step_stress_test_is_refused(options):
    frame = pd.DataFrame({"hours": np.arange(1, 16) ** 1.5, "volts": np.repeat([10, 20, 30], 5)})
    with pytest.raises(ValueError, match="step-stress"):
        lx.analyse(frame, **options)


def test_strengths_at_planned_ages_are_a_destructive_test():
    frame = pd.DataFrame(
        {"days": np.repeat([1, 30, 90], 8), "x": np.random.default_rng(0).normal(900, 40, 24).round()}
    )
    with pytest.raises(lx.UnclearTableError, match="destructive"):
        lx.analyse(frame)


def test_failures_all_at_one_level_lead_the_answer():
    frame = pd.DataFrame(
        {
            "hours": [100, 100, 400, 900, 2000],
            "failed": [0, 0, 1, 1, 0],
            "count": [40, 40, 3, 5, 32],
            "celsius": [140, 170, 240, 240, 240],
        }
    )
    with pytest.warns(lx.ReadingWarning):
        assert str(lx.analyse(frame)).startswith('Every failure is at "240"')


def test_visits_to_units_are_not_lives():
    frame = pd.DataFrame({"id": np.arange(8).repeat(3), "t": [1, 2, 3] * 8, "failed": [0, 0, 1, 0, 0, 0] * 4})
    with pytest.raises(lx.UnclearTableError, match="look like visits") as asked:
        lx.analyse(frame)
    assert next(iter(asked.value.readings.values())) == {"subject": "id"}


def test_one_batch_at_successive_inspections_is_fitted_as_intervals():
    frame = pd.DataFrame({"days": [100, 300, 600], "failures": [2, 6, 9]})
    assert outcome(frame)[1][0] == {"weights": "failures", "batch": ...}
    sample = outcome(frame[::-1], batch=30)[0].groups[None].sample
    ours = lx.WeibullMLEFitter().fit_interval_censoring(*sample.bounds(), weights=sample.weights)
    data = stats.CensoredData(
        interval=np.repeat([[0, 100], [100, 300], [300, 600]], [2, 6, 9], axis=0), right=[600] * 13
    )
    shape, _, scale = stats.weibull_min.fit(data, floc=0)
    assert_allclose([ours.rho_, ours.lambda_], [shape, scale], rtol=1e-3)
    with pytest.raises(ValueError, match="17 units were found failed"):
        lx.analyse(frame, batch=10)


def test_numbers_failed_and_suspended_at_each_age_are_lives():
    frame = pd.DataFrame({"hours": [100, 300, 600], "failed": [2, 0, 9], "suspended": [1, 4, 20]})
    assert lx.analyse(frame).result.description.startswith("36 units: 11 failed")


def fleet(rng, ratio):
    rows = [
        (f"K{number}", age, status, "ab"[number % 2])
        for number in range(30)
        for age, status in [
            *(
                (age, 1)
                for age in np.sort(
                    rng.uniform(0, 1000, rng.poisson(3 * rng.gamma(4, 1 / 4) * ratio ** (number % 2)))
                )
            ),
            (1000, 0),
        ]
    ]
    return pd.DataFrame(rows, columns=["pump", "hours", "status", "x"])


@pytest.mark.parametrize(("ratio", "least", "most"), [(1, 0, 3), (4, 24, 30)])
def test_a_trait_of_a_logs_machines_is_tested(ratio, least, most):
    doubts = [outcome(fleet(np.random.default_rng(seed), ratio))[0].doubt for seed in range(30)]
    assert least <= sum(doubt is not None for doubt in doubts) <= most


@pytest.mark.parametrize(("factor", "differs"), [(1, False), (5, True)])
def test_a_trait_of_the_shipments_is_tested(factor, differs):
    months = [f"2024-{month:02}" for month in range(1, 8)]
    returns = [
        [None if column <= row else 6 * factor ** (row % 2) for column in range(1, 7)] for row in range(6)
    ]
    frame = pd.DataFrame({"month": months[:6], "plant": list("ababab"), "shipped": 2000}).join(
        pd.DataFrame(returns, columns=months[1:])
    )
    assert ('differs by "plant"' in str(lx.analyse(frame).doubt)) == differs


def test_an_age_fixed_within_each_machine_brings_a_question():
    frame = pd.DataFrame(log(np.random.default_rng(0))).set_axis(["pump", "x", "status"], axis=1)
    frame["age"] = 40 + frame["pump"].factorize()[0]
    assert outcome(frame)[1][0] == {"unit": "pump", "duration": "x"}


def test_words_for_most_upper_bounds_are_refused_and_not_passed_over():
    with pytest.raises(ValueError, match='column "upper": "fine"'):
        lx.analyse(pd.DataFrame({"lower": [0, 5, 9, 9, 9], "upper": [5, 9, "fine", "fine", "fine"]}))


AGES = [1287, 1241, 1344, 1300, 1410, 1199]


@pytest.mark.parametrize(
    ("columns", "words"),
    [
        ({"hours": AGES, "x": [333, 625, 1184, None, None, None]}, "age at which those units failed"),
        (
            {"hours": AGES, "failed": [1, 1, 1, 0, 0, 0], "x": [333, 625, 1184, None, None, None]},
            "fill its blanks",
        ),
        ({"hours at failure": [333, 625, 1184, None, None, None], "hours to date": AGES}, "fill its blanks"),
        ({"week": [1, 2, 4, 8], "still working": [49, 47, 44, 38]}, "schedule of inspections"),
        ({"hours": [100, 200, 300, 400, 500], "x": [1, 0, 3, 4, 7]}, "schedule of inspections"),
        ({"hours": [100, 200, 300], "inspected": [50, 48, 45], "failed": [2, 3, 7]}, "less its failures"),
        ({"sold": [900, 900, 800], "months": [1, 2, 1], "returns": [3, 5, 2]}, "Pivot"),
    ],
)
def test_a_table_that_one_row_a_life_does_not_explain_is_not_answered(columns, words):
    with pytest.raises(ValueError, match=words):
        lx.analyse(pd.DataFrame(columns))


def test_a_running_total_of_a_batchs_failures_is_not_added_up():
    frame = pd.DataFrame({"days": [100, 300, 600], "cumulative failures": [2, 8, 17]})
    assert outcome(frame, batch=30)[0].groups[None].sample.weights.tolist() == [2, 6, 9, 13]


def test_a_rising_meter_may_be_one_machines():
    assert outcome(pd.DataFrame({"hour meter": [527, 621, 842, 1500]}))[1][0] == {
        "gaps": False,
        "unit": "none",
    }


def test_the_bounds_of_inspections_that_join_up_are_no_log():
    frame = pd.DataFrame({"lower": [0, 5, 9, 20] * 2, "upper": [5, 9, 20, 31] * 2, "plant": list("aaaabbbb")})
    assert outcome(frame)[0].kind == "inspections"
