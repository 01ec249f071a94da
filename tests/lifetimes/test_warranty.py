import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import lifelines_ext as lx

# ReliaSoft's Life Data Analysis Reference, "Warranty Data Analysis".
SHIPPED, RETURNS = [100, 140, 150], [[3, 3, 5], [None, 2, 4], [None, None, 4]]


def fitted(rows):
    return lx.WeibullMLEFitter().fit_interval_censoring(rows["lower"], rows["upper"], weights=rows["weights"])


def test_returns_at_the_months_end_give_reliasofts_shape_and_within_it_a_smaller_one():
    rows = lx.warranty_lifetimes(SHIPPED, RETURNS)
    at_end = rows.assign(lower=rows["upper"].where(rows["upper"] < np.inf, rows["lower"]))
    assert_allclose(fitted(at_end).params_, [6.6951, 2.4928], rtol=1e-4)
    assert_allclose(fitted(rows).params_, [15.3511, 1.3937], rtol=1e-4)


@pytest.mark.parametrize("own_month", [False, True])
def test_labels_place_shipments_in_any_order_and_across_a_gap(own_month):
    returns = pd.DataFrame([[None, None, 4], [3, 3, 5]], ["Aug", "Jun"], ["Jul", "Aug", "Sep"])
    if own_month:
        returns.insert(0, "Jun", None)
    rows = lx.warranty_lifetimes([150, 100], returns)
    assert rows.to_numpy().tolist() == [[0, 1, 7], [1, 2, 3], [2, 3, 5], [1, np.inf, 146], [3, np.inf, 89]]


@pytest.mark.parametrize(
    ("returns", "message"),
    [
        ([[3, 98], [None, 2]], "row 0, column 1: by here, more units have come back than the 100"),
        ([[3, 1], [1, 2]], "row 1, column 0: this return comes before"),
        ([[3, "x"], [None, 2]], "row 0, column 1: this is not a whole number"),
        ([[3, 1]], "a row for each of the 2 shipments"),
    ],
)
def test_a_bad_cell_is_named(returns, message):
    with pytest.raises(ValueError, match=message):
        lx.warranty_lifetimes([100, 140], returns)


def test_the_compressors_have_minitabs_forecast_for_next_month():
    returned, running = (
        [7, 5, 7, 10, 12, 4, 8, 6, 5, 5, 0, 0],
        [998, 999, 998, 999, 994, 994, 988, 989, 993, 979, 1000, 1000],
    )
    months = np.arange(1, 13)
    rows = {
        "lower": [*months - 1, *months],
        "upper": [*months, *[np.inf] * 12],
        "weights": returned + running,
    }
    # Minitab also counts the 1,000 units of next month's shipment.
    forecast = fitted(rows).forecast(1, ages=[0, *months], weights=[1000, *running])
    assert forecast["expected"].item() == pytest.approx(13.1073, rel=1e-4)
