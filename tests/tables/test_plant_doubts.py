import numpy as np
import pandas as pd
import pytest

import lifelines_ext as lx
from tests.interpreted import interpreted

RETURNS = pd.DataFrame(
    {"month": ["2024-01", "2024-02"], "shipped": 1000, "2024-02": [20, np.nan], "2024-03": [22, 19]}
)


@pytest.mark.parametrize(("as_of", "oldest"), [("2024-04-02", 2), ("2024-04-30", 3), ("2024-04", 3)])
def test_a_month_that_has_only_begun_has_not_passed(as_of, oldest):
    assert interpreted(RETURNS, as_of=as_of).groups[None].sample.time.max() == oldest


def test_a_running_total_of_shipments_brings_a_doubt():
    table = RETURNS.rename(columns={"shipped": "cumulative shipped"})
    assert "running total" in interpreted(table, shipped="cumulative shipped").doubt.problem


def test_a_forecast_doubts_that_scrapped_units_are_still_in_use():
    table = pd.DataFrame({"hours": [3, 5, 8, 9, 12, 14], "status": ["Failed", "Scrapped", "Running"] * 2})
    assert '"scrapped"' in interpreted(table, failed="Failed", forecast=5).doubt.problem
    assert interpreted(table, failed="Failed").doubt is None


def test_parts_that_were_already_worn_are_not_quietly_taken_as_new():
    rows = [
        (f"Bus {i}", 50_000 * (i + 1) + km, first - km / 5000 * (1 + i / 10))
        for i, first in enumerate([12, 12, 8, 8])
        for km in (0, 5000, 10_000)
    ]
    pads = pd.DataFrame(rows, columns=["unit", "km", "mm"])
    with pytest.warns(lx.ReadingWarning, match="already worn"):
        lx.analyse(pads, reading="mm", threshold=2, from_first=True)
