"""Only blank rows and true margins go, and whatever is left out is said."""

import numpy as np
import pandas as pd
import pytest

from tests.interpreted import interpreted
from tests.known_tables import FAILED, HOURS, KINDS, PUMPS, TRUE_LIVES, figures, lives_in


@pytest.fixture(params=["frame", "file"])
def taken(request, saved):
    return lambda frame: interpreted(frame if request.param == "frame" else saved(frame.to_csv(index=False)))


def with_rows(frame, *rows):
    return pd.concat([frame, pd.DataFrame(rows, columns=frame.columns)], ignore_index=True)


@pytest.mark.parametrize("rows", [1, 5, 10])
def test_a_brand_named_total_is_kept(taken, rows):
    table = taken(PUMPS.assign(oil=["Shell"] * (10 - rows) + ["Total"] * rows))
    assert lives_in(table) == TRUE_LIVES
    assert ("do not add up" in str(table.doubt)) == (rows == 1)


def test_a_brand_is_kept_even_where_one_of_its_rows_adds_up(taken):
    frame = pd.DataFrame(
        {"oil": ["a", "a", "Total", "Total"], "hours": [100, 200, 300, 450], "failed": [1, 0, 1, 0]}
    )
    assert lives_in(taken(frame))[0] == [100, 200, 300, 450]


def test_margins_that_add_up_go_and_are_named(taken):
    frame = PUMPS.assign(pump=list("abdghjkmnp"), peak=np.arange(70, 80) ** 2)
    table = taken(with_rows(frame, [sum(HOURS), 4, "Grand total", 79**2], [1067, 0.4, "Average", 5558.5]))
    assert lives_in(table) == TRUE_LIVES
    assert any(note.startswith("Left out rows 1") and "(total)" in note for note in table.notes)


def test_subtotals_go(taken):
    frame = PUMPS.assign(pump=list("abdghjkmnp"))
    parts = [
        with_rows(part, [part["hours"].sum(), part["failed"].sum(), "Subtotal"])
        for part in (frame[:4], frame[4:])
    ]
    assert lives_in(taken(pd.concat(parts))) == TRUE_LIVES


def test_survivors_at_age_zero_are_counted(taken):
    table = taken(pd.DataFrame({"hours": [0, 0, *HOURS], "failed": [0, 0, *FAILED]}))
    assert any(note.startswith("2 more were censored at age 0") for note in table.notes)


def test_blank_readings_of_wear_are_left_out():
    frame, options = KINDS["wear"]
    wear = interpreted(frame.assign(wear=frame["wear"].mask(frame.index == 2)), **options).groups[None].wear
    assert len(wear.readings.value) == 15 and "Blank readings" in wear.readings.notes[0]


@pytest.mark.parametrize("index", [[0, 1, 0], [1, 2, 3], [3, 1, 2], [0, 2, 3]])
def test_an_unnamed_index_of_row_numbers_means_nothing(index):
    frame = KINDS["shipments"][0].drop(columns="month")
    assert figures(interpreted(frame.set_axis(index), shipped="sold")) == figures(
        interpreted(frame, shipped="sold")
    )
