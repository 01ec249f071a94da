"""Turnbull's curve of units that are inspected."""

import lifelines_ext as lx
from tests.calibration.random_designs.life_tests import curve_figures, draw_truth, pick
from tests.calibration.random_designs.records import draw_records
from tests.calibration.random_designs.scoring import Design


def draw_design(rng):
    words, truth = draw_truth(rng, pick(rng, ["Weibull", "log-normal"]))
    records = draw_records(rng, truth, most=200, extra="inspections")
    figures = curve_figures(records.test)
    return Design(
        f"{words}; {records}",
        lambda rng: figures(lx.ProductLimitFitter().fit_interval_censoring(**records.draw(rng))),
    )
