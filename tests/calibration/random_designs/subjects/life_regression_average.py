"""The designs of `life_regression`, fitted without knowing which of the three families is true."""

import functools

from tests.calibration.random_designs.subjects import life_regression

draw_design = functools.partial(life_regression.draw_design, average=True)
