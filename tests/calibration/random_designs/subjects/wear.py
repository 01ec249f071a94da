"""Readings of wear through `analyse`'s defaults. The threshold and the median life are 1."""

import numpy as np
import pandas as pd
from scipy import special

import lifelines_ext as lx
from tests.calibration.random_designs.scoring import Design
from tests.calibration.wear import PATHS

# The age by which a share p has failed. The scatter is about the deviation of log life.
LIVES = {
    "log-normal": lambda p, scatter: np.exp(scatter * special.ndtri(p)),
    "Weibull": lambda p, scatter: (-np.log2(1 - p)) ** (0.8 * scatter),
    "inverse-normal-rate": lambda p, scatter: 1 / np.maximum(1 - 0.8 * scatter * special.ndtri(p), 1e-3),
}


def design(life, scatter, units, path, readings, last_age, noise):
    ages, shares = np.linspace(0, last_age, readings + 1)[1:], np.array([0.01, 0.1, 0.5])
    true_lives = LIVES[life](shares, scatter)

    def trial(rng):
        lives = LIVES[life](rng.random(units), scatter)
        wear = PATHS[path](ages / lives[:, None]) + rng.normal(0, noise, (units, readings))
        table = pd.DataFrame(
            {"unit": np.arange(units).repeat(readings), "hours": np.tile(ages, units), "wear": wear.ravel()}
        )
        # A unit is read no more once it is far beyond the threshold.
        table = table[(np.append(0, ages[:-1]) < 1.5 * lives[:, None]).ravel()]
        result = lx.analyse(table, reading="wear", threshold=1, at=true_lives).result
        figures, limits = {}, ["lower", "upper"]
        for share, age in zip(shares, true_lives, strict=True):
            figures[f"B{100 * share:g}"] = (age, *result.b_lives.loc[round(100 * share), limits])
            figures[f"R = {1 - share:g}"] = (1 - share, *result.reliability.loc[age, limits])
        return figures

    return Design(
        f"{units} {life} lives, scatter {scatter:.2g}; {path}; {readings} readings to {last_age:.2g}, "
        f"noise {noise:.2g}",
        trial,
    )


def draw_design(rng):
    return design(
        life=str(rng.choice(list(LIVES))),
        scatter=rng.uniform(0.1, 0.45),
        units=int(np.exp(rng.uniform(np.log(5), np.log(40)))),
        path=str(rng.choice(list(PATHS))),
        readings=int(rng.integers(4, 13)),
        last_age=rng.uniform(0.4, 1.2),
        noise=np.exp(rng.uniform(np.log(0.003), np.log(0.05))),
    )
