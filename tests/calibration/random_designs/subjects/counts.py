"""Failure counts through `analyse`'s defaults, whose mission is the median period."""

import numpy as np
import pandas as pd
from scipy import stats

import lifelines_ext as lx
from tests.calibration.random_designs.scoring import Design


def count_law(mean, dispersion):
    return stats.nbinom(1 / dispersion, 1 / (1 + dispersion * mean)) if dispersion else stats.poisson(mean)


def draw_design(rng, heeds_caution=False):
    """With `heeds_caution`, an answer that warns of unseen bursts is not scored if the truth has bursts."""
    periods = int(np.exp(rng.uniform(np.log(4), np.log(60))))
    mean = np.exp(rng.uniform(np.log(0.5), np.log(30)))
    # The variance over the mean, in a period of the mission's length.
    ratio = 1.0 if rng.random() < 0.4 else np.exp(rng.uniform(np.log(1.3), np.log(8)))
    is_equal = rng.random() < 0.5
    exposure = np.ones(periods) if is_equal else rng.lognormal(0, 0.5, periods)
    exposure /= np.median(exposure)
    dispersion = (ratio - 1) / mean
    truth = count_law(mean, dispersion)
    counts = truth.isf([0.5, 0.05])

    def trial(rng):
        failures = count_law(mean * exposure, dispersion).rvs(random_state=rng)
        table = pd.DataFrame({"failures": failures, "exposure": exposure})
        result = lx.analyse(table, counts=True, exposure="exposure", at=np.unique(counts)).result
        if heeds_caution and dispersion and any("can come in bursts" in each for each in result.cautions):
            return {}
        limits = ["lower", "upper"]
        figures = {"rate": (mean, *result.answer.mean_life()[limits].iloc[0])}
        for name, count in zip(["the median", "the 95% count"], counts, strict=True):
            figures[f"more than {name}"] = (truth.sf(count), *result.reliability.loc[count, limits])
        figures["the 95% count"] = (counts[1], *result.b_lives.loc[95, limits])
        # The stock has one side, which is to hold in 95% of new periods. Its width is left blank.
        stock = result.b_lives["estimate"] if result.spares is None else result.spares
        figures["stock for 95%"] = (truth.rvs(random_state=rng), -np.inf, stock[95])
        return figures

    law = f"variance {ratio:.2g} times that" if dispersion else "Poisson"
    return Design(f"{periods} {'equal' if is_equal else 'unequal'} periods, mean {mean:.2g}, {law}", trial)
