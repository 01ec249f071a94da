"""A small run of the calibration on random designs."""

import functools
import importlib

import numpy as np
import pandas as pd
import pytest

from tests.calibration.random_designs.__main__ import SUBJECTS
from tests.calibration.random_designs.scoring import Design, cells, score, sides

DESIGNS, SAMPLES = 4, 25
SAMPLES_OF_THE_COSTLY = {"average": 15, "compound": 15}


def test_each_side_is_scored_apart():
    def trial(rng):
        mean = rng.normal()
        return {"mean": (0.0, mean - 1.96, mean + 0.674)}

    row = cells(Design("one normal value", trial), 4000, np.random.default_rng(0)).iloc[0]
    assert row["lower"] == pytest.approx(97.5, abs=0.75) and row["upper"] == pytest.approx(75, abs=2.1)
    assert row["width"] == pytest.approx(2.634)


@pytest.mark.slow
@pytest.mark.parametrize("subject", SUBJECTS)
def test_each_side_of_each_figure_holds_over_some_random_designs(subject):
    draw_design = importlib.import_module(f"tests.calibration.random_designs.subjects.{subject}").draw_design
    if subject == "counts":  # a side must hold unless the answer says that it will not
        draw_design = functools.partial(draw_design, heeds_caution=True)
    samples = SAMPLES_OF_THE_COSTLY.get(subject, SAMPLES)
    found = sides(pd.concat([score(draw_design, 1, number, samples) for number in range(DESIGNS)]))
    found["missed"] = (1 - found["held"] / 100) * found["samples"]
    pooled = found.groupby(["figure", "side"])[["missed", "samples"]].sum()
    assert pooled["samples"].max() > DESIGNS * samples / 2
    assert (pooled["missed"] <= 0.05 * pooled["samples"] + 3 * np.sqrt(0.0475 * pooled["samples"])).all(), (
        pooled
    )
