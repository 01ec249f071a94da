"""Seeded experiments on repair logs."""

import re
import types

import numpy as np
from scipy import special

import lifelines_ext as lx
from lifelines_ext.comparison.repairs import analyse_repairs
from lifelines_ext.repairs.fitters.power_law import shape_limits_of
from lifelines_ext.repairs.laplace import LaplaceTest
from lifelines_ext.repairs.rows import check_repairs
from lifelines_ext.repairs.trend import trend_tests
from tests.calibration.checks import outcomes, repeat, stream_of


def fleet(rng, machines, shape=1.5, mean=4.0, frailty_variance=0.0):
    """Machines watched to ages from 0.6 to 1, with M(t) = mean t^shape. Also gives their factors and ends."""
    factors = (
        rng.gamma(1 / frailty_variance, frailty_variance, machines) if frailty_variance else np.ones(machines)
    )
    ends = np.linspace(1, 0.6, machines)
    units = np.repeat(np.arange(machines), rng.poisson(mean * factors * ends**shape))
    ages = np.append(ends[units] * rng.random(len(units)) ** (1 / shape), ends)
    log = {
        "ages": ages,
        "event_observed": np.arange(len(ages)) < len(units),
        "units": np.append(units, np.arange(machines)),
    }
    return log, factors, ends


def fleet_sides(machines, frailty_variance, mean, replications, jobs=1):
    """How often each limit of M(t) holds, as (fitters, sides, ages); and how often the forecast's limits
    hold.
    """
    ages = np.array([0.2, 0.5, 0.8])

    def trial(rng):
        log, factors, ends = fleet(rng, machines, 1.5, mean, frailty_variance)
        fitters = lx.MeanCumulativeFitter().fit(**log), lx.PowerLawFitter().fit(**log)
        tables = [fitter.mean_cumulative(ages) for fitter in fitters]
        held = [[table["lower"] <= mean * ages**1.5, table["upper"] >= mean * ages**1.5] for table in tables]
        _, lower, upper = fitters[1].forecast(0.5).iloc[0]
        return [
            *np.ravel(held),
            lower <= rng.poisson(mean * factors @ ((ends + 0.5) ** 1.5 - ends**1.5)) <= upper,
        ]

    rates = repeat(trial, replications, jobs, stream_of(machines, frailty_variance, mean))[0]
    return rates[:-1].reshape(2, 2, 3), rates[-1]


FLEETS = [(1, 15), (1, 30), (3, 8), (10, 3), (41, 1.2), (200, 0.5)]


def as_rows(ages, ends):
    """From each machine's repair ages, as (machines, repairs), which may run past its end."""
    seen = ages < ends[:, None]
    units = np.append(np.nonzero(seen)[0], np.arange(len(ends)))
    return np.append(ages[seen], ends), np.arange(len(units)) < seen.sum(), units


def process(rng, machines, repairs, gap_shape=1.0, frailty_variance=0.0, trend_shape=1.0):
    """A stationary renewal process of Weibull gaps, on the clock age^`trend_shape`, watched to age 1."""
    pace = rng.gamma(1 / frailty_variance, frailty_variance, (machines, 1)) if frailty_variance else 1
    gaps = rng.weibull(gap_shape, (machines, int(12 * repairs) + 30))
    # The watch opens at a random point of a gap that is picked by its length.
    gaps[:, 0] = rng.random(machines) * rng.gamma(1 + 1 / gap_shape, size=machines) ** (1 / gap_shape)
    clock = gaps.cumsum(axis=1) / special.gamma(1 + 1 / gap_shape) / pace / repairs
    return as_rows(clock ** (1 / trend_shape), np.ones(machines))


def trend_rates(machines, repairs, replications, jobs=1, **truth):
    """How often our test, and Laplace's own, have p < 0.05."""

    def trial(rng):
        tests = trend_tests(check_repairs(*process(rng, machines, repairs, **truth)))
        return [p < 0.05 for _, p in list(tests.values())[:2]]

    return repeat(trial, replications, jobs, stream_of(machines, repairs, truth))[0]


def uneven_fleet(rng, machines, link, shape=1.6):
    """Rates differ, and so do the watches. With a `link` of 1, machines that fail more are watched less."""
    scores = rng.normal(size=(2, machines))
    ends = 0.2 + 0.8 * special.ndtr(np.sqrt(1 - link**2) * scores[1] - link * scores[0])
    rates = 10 * np.exp(0.7 * scores[0])
    clock = rng.exponential(size=(machines, 400)).cumsum(axis=1) / rates[:, None]
    return as_rows(clock ** (1 / shape), ends), rates @ ((ends + 0.2) ** shape - ends**shape)


def uneven_coverage(machines, link, replications, jobs=1):
    """Of the fitter's shape, of the answer's, and of the forecast; then the shape's mean and width."""

    def trial(rng):
        rows, ahead = uneven_fleet(rng, machines, link)
        fitter = lx.PowerLawFitter().fit(*rows)
        limits = shape_limits_of(fitter), LaplaceTest(check_repairs(*rows)).shape_limits(0.025)
        _, least, most = fitter.forecast(0.2).iloc[0]
        held = [lower <= 1.6 <= upper for lower, upper in limits]
        return [*held, least <= rng.poisson(ahead) <= most, fitter.rho_, limits[0][1] / limits[0][0]]

    return repeat(trial, replications, jobs, stream_of(machines, link))[0]


def grouped_coverage(machines, periods, repairs, shape, replications, jobs=1):
    """Of the fitter's shape and of the answer's; and how often a trend is claimed."""
    ages = np.arange(periods + 1) / periods

    def trial(rng):
        counts = rng.poisson(repairs * np.diff(ages**shape), (machines, periods)).ravel()
        rows = np.tile(ages[1:], machines), None, np.arange(machines).repeat(periods), None, counts
        test = LaplaceTest(check_repairs(*rows, grouped=True))
        limits = shape_limits_of(lx.PowerLawFitter().fit(*rows, grouped=True)), test.shape_limits(0.025)
        return [*(lower <= shape <= upper for lower, upper in limits), abs(test.score()) > 1.96]

    return repeat(trial, replications, jobs, stream_of(machines, periods, repairs, shape))[0]


def disagrees(answer):
    """Whether the first sentence's verdict is at odds with its p, shape or limits, or the forecast."""
    words, model = answer.answers[0], answer.power_law
    side = ("getting worse:" in words) - ("getting better:" in words)
    p_value = float(re.search(r"p [=<] ([\d.e-]+\d|\d)", words)[1])
    if "no power law describes" in words:
        return p_value > 0.05
    if p_value != 0.05 and (p_value < 0.05) != bool(side):
        return True
    if model is None:
        return False
    shape, lower, *upper = (
        float(n.replace(",", "")) for n in re.findall(r"\d[\d.,e+-]*\d|\d", words.split("shape")[1])
    )
    sides = [(lower > 1) - (min(upper, default=np.inf) < 1)]
    if side:
        age, (near, far) = answer.mtbf.index[0], model.forecast([0.01, 0.02])["expected"]
        sides += np.sign(
            [shape - 1, model.mtbf(age / 2).iloc[0, 0] - model.mtbf(age).iloc[0, 0], far - 2 * near]
        ).tolist()
    return set(sides) != {side}


def disagreements(replications, jobs=1):
    """Among logs of every size, regularity and trend, with even and uneven watches, and some bathtubs."""

    def trial(rng):
        machines = rng.choice([1, 2, 4, 10, 40])
        if rng.random() < 0.3:
            rows = uneven_fleet(rng, machines, rng.uniform(-1, 1), rng.uniform(0.6, 1.8))[0]
        else:
            rows = process(
                rng,
                machines,
                rng.uniform(4, 40) / machines**0.7,
                rng.choice([0.7, 1, 3]),
                rng.choice([0, 0.5]),
                np.exp(rng.normal(0, 0.4)),
            )
        ages = special.betaincinv(0.5, 0.5, rows[0]) if rng.random() < 0.15 else rows[0]
        log = check_repairs(ages, *rows[1:])
        return disagrees(
            analyse_repairs(log, None, None, 0.05, 0, lambda gaps: types.SimpleNamespace(), None)
        )

    return int(outcomes(trial, replications, jobs, stream_of("words")).sum())
