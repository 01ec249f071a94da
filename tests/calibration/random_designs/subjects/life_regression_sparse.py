"""The designs of `life_regression`, with only 1.3 to 3 failures expected for each parameter."""

import functools

from tests.calibration.random_designs.subjects import life_regression

draw_design = functools.partial(life_regression.draw_design, failures_a_parameter=(1.3, 3))
