"""Numbers of any size are written briefly."""

import math
import re

import pytest
from hypothesis import given
from hypothesis import strategies as st

from lifelines_ext.report.digits import (
    amount,
    amounts,
    chances,
    factor,
    factors,
    failure_cells,
    fixed,
    number,
)
from lifelines_ext.report.units import span


@given(st.floats(), st.floats(), st.floats())
def test_any_float_is_written_briefly(a, b, c):
    row = [a, b, c]
    cells = [amount(a), number(a), fixed(a, 2), factor(a), span(a, None), *amounts(row), *failure_cells(row)]
    assert all(len(cell) <= 20 and not re.search("nan|inf", cell) for cell in cells)


@pytest.mark.parametrize(
    ("cells", "expected"),
    [
        (amounts([5e-324, 5e-324, 3.0]), ["near 0", "near 0", "3.0"]),
        (amounts([50, 1e-200, 1e200]), ["50", "0", "unbounded"]),
        ([amount(3e149), number(3e149), number(1234567.5)], ["over 1e+40", "3e+149", "1,234,567.5"]),
        (factors([1.114, 1.102, 1.127]), ["1.11", "1.1", "1.13"]),
        (chances([1, 1, 1]), [">0.99"] * 3),
        (failure_cells([1.234567e20, 0, math.inf]), ["1.23e+20", "0", "unbounded"]),
        (chances([math.nan, 0, 1]), ["unknown", "0.00", "1.00"]),
        ([factor(2e51), factor(1.004), factor(1e-40)], [">1e+12", "1.004", "<1e-12"]),
    ],
)
def test_extremes(cells, expected):
    assert cells == expected
