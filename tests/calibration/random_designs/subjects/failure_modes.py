"""The whole unit's life, from 1 to 20 named Weibull causes of unequal frequency."""

import numpy as np
from scipy import stats

import lifelines_ext as lx
from tests.calibration.designs import FirstOf
from tests.calibration.random_designs.life_tests import curve_figures, draw_test, log_uniform
from tests.calibration.random_designs.scoring import Design


def draw_design(rng):
    causes, usual, spread = int(log_uniform(rng, 1, 21)), log_uniform(rng, 0.8, 3), rng.uniform(0, 0.6)
    shapes = (usual * np.exp(spread * rng.normal(size=causes))).clip(0.6, 6)
    hazards = rng.dirichlet(np.full(causes, 2.0))  # cumulative, at age 1
    lives = map(stats.weibull_min, shapes, np.zeros(causes), hazards ** (-1 / shapes))
    test = draw_test(rng, FirstOf(*lives), least=15, most=120)
    figures = curve_figures(test)

    def trial(rng):
        durations, failed = test.draw(rng)
        # Given the age at failure, each cause's chance is in proportion to its rate.
        rates = (hazards * shapes * durations[:, None] ** (shapes - 1)).cumsum(axis=1)
        modes = (rates < rng.random((test.n, 1)) * rates[:, -1:]).sum(axis=1)
        return figures(lx.FailureModesFitter().fit(durations, failed, modes=modes))

    return Design(f"{causes} causes, shapes {shapes.min():.1f} to {shapes.max():.1f}; {test}", trial)
