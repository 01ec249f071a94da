"""Coverage and width of the mean life, the life that remains, and contrasts."""

import numpy as np
import pandas as pd
from scipy import stats

import lifelines_ext as lx
from tests.calibration import designs
from tests.calibration.checks import TRUTH, outcomes, stream_of

OTHER = stats.weibull_min(3, scale=14)
DESIGNS = {"10 of 10, Type II": (designs.type_two, 10, 10)}
TRUTHS = {"log-normal 1": stats.lognorm(1)}
PAIRS = {
    "one Weibull": (stats.weibull_min(2), stats.weibull_min(2)),
    "one log-normal": (stats.lognorm(0.8), stats.lognorm(0.8)),
    "Weibulls of shape 2, one 1.5 times as long": (stats.weibull_min(2), stats.weibull_min(2, scale=1.5)),
    "Weibulls of shapes 1.2 and 3.5, which cross": (stats.weibull_min(1.2), stats.weibull_min(3.5)),
}


def held(row, truth):
    _, lower, upper = row
    return [lower <= truth, truth <= upper]


def weibull_sides(design, count, jobs=1):
    """For the mean, the B10 that remains at the true B20, the B10 ratio and the chance to outlast.

    Each side's coverage, as (figures, 2), and each figure's median ratio of the upper limit to the lower.
    """
    kind, n, failures = DESIGNS[design]
    age = TRUTH.ppf(0.2)
    truths = TRUTH.mean(), TRUTH.isf(0.72) - age, OTHER.ppf(0.1) / TRUTH.ppf(0.1), TRUTH.expect(OTHER.sf)
    draws = [kind(truth, n, failures) for truth in (TRUTH, OTHER)]

    def trial(rng):
        first, second = (lx.WeibullMLEFitter().fit(**draw(rng)) for draw in draws)
        rows = np.vstack([first.mean_life(), first.b_life(10, given=age), lx.contrast(first, second, 10)])
        with np.errstate(divide="ignore", over="ignore", invalid="ignore"):
            return np.column_stack([list(map(held, rows, truths)), rows[:, 2] / rows[:, 1]])

    found = outcomes(trial, count, jobs, stream_of(design))
    return found[..., :2].mean(axis=0), np.nanmedian(found[..., 2], axis=0)


def default_mean(name, count, jobs=1):
    """On 20 complete lives: each side's coverage and the share of finite estimates; and the median of the
    estimate and of its limits over the truth."""
    truth = TRUTHS[name]

    def trial(rng):
        row = lx.ModelAverageFitter().fit(truth.rvs(20, random_state=rng)).mean_life().iloc[0]
        return [*held(row, truth.mean()), row["estimate"] < np.inf, *row / truth.mean()]

    found = outcomes(trial, count, jobs, stream_of(name))
    return found[:, :3].mean(axis=0), np.median(found[:, 3:], axis=0)


def called_different(first, second, n, count, jobs=1):
    """The share of tables of two groups in which `analyse` says that one lasts longer."""

    def trial(rng):
        hours = np.append(first.rvs(n, random_state=rng), second.rvs(n, random_state=rng))
        table = pd.DataFrame({"hours": hours, "design": ["A"] * n + ["B"] * n})
        return "do not show" not in lx.analyse(table, by="design").to_dict()["contrasts"]["words"]

    return outcomes(trial, count, jobs, stream_of(first.args, second.args, second.kwds, n)).mean()
