"""Times that are equal but for rounding error."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import lifelines_ext as lx
from tests.helpers import every_fitter, fit

NEARLY = 0.2 + 0.1


def test_turnbull_keeps_the_survivors_of_an_inspection():
    fitter = lx.ProductLimitFitter().fit_interval_censoring([0.2, 0.3], [NEARLY, np.inf], weights=[10, 10])
    assert_allclose(fitter.predict([0.3, NEARLY, 1]), 0.5)


@pytest.mark.parametrize("template", every_fitter(lambda fitter: hasattr(fitter, "plot_loglogs")))
def test_every_step_curve_takes_them_as_tied(template):
    exact, rounded = (fit(template, [0.1, time, 0.3, 0.3, 0.5], [1, 1, 0, 1, 0]) for time in (0.3, NEARLY))
    assert_allclose(rounded.reliability([0.3, 0.4]), exact.reliability([0.3, 0.4]))
    pd.testing.assert_frame_equal(rounded.event_table, exact.event_table)


def test_a_unit_that_enters_at_a_failure_is_not_at_risk_of_it():
    frame = pd.DataFrame({"t": [NEARLY, 1, 1], "failed": [1, 0, 0], "entry": [0, 0, 0.3], "part": "a"})
    assert lx.ProductLimitFitter().fit(frame["t"], frame["failed"], entry=frame["entry"]).predict(0.5) == 0.5
    table = lx.fit_groups(lx.ProductLimitFitter(), frame, "part", "t", "failed", [0.5], entry_col="entry")
    assert table["R(0.5)"].item() == 0.5
    with pytest.raises(ValueError, match="never at risk"):
        lx.ProductLimitFitter().fit([NEARLY], entry=[0.3])
