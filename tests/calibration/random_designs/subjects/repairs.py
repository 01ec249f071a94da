"""Repair logs: power-law machines that may differ in rate and in watch, with the two linked or not."""

import numpy as np
from scipy import special

import lifelines_ext as lx
from lifelines_ext.comparison.repairs import trend_shape_limits
from lifelines_ext.repairs.fitters.power_law import (
    has_own_rates,
    may_be_linked,
    present_mtbf,
    shape_limits_of,
)
from lifelines_ext.repairs.mean_cumulative import LEAST_FLEET, well_watched_to
from tests.calibration.random_designs.scoring import Design


def log_uniform(rng, low, high):
    return np.exp(rng.uniform(np.log(low), np.log(high)))


def draw_design(rng):
    machines = int(log_uniform(rng, 1, 41))
    each, shape = log_uniform(rng, max(4 / machines, 0.7), 25), log_uniform(rng, 0.5, 3)
    spread = rng.uniform(0.2, 0.8) * (rng.random() < 0.7) * (machines > 1)
    shortest = rng.uniform(0.02, 0.7) if machines > 1 and rng.random() < 0.75 else 1.0
    link = rng.uniform(-0.9, 0.9) if spread and shortest < 1 and rng.random() < 0.6 else 0.0
    horizon, shares = log_uniform(rng, 0.05, 0.5), rng.uniform([0.1, 0.6], [0.5, 1])
    latest_entry = rng.uniform(0, 0.6) * (rng.random() < 0.2)
    level = each / np.mean(np.linspace(shortest, 1, 100) ** shape)

    def trial(rng):
        own, other = rng.normal(size=(2, machines))
        rates = level * np.exp(spread * own - spread**2 / 2)
        # With a link above 0, machines that fail more are watched less.
        ends = shortest + (1 - shortest) * special.ndtr(np.sqrt(1 - link**2) * other - link * own)
        starts = ends * latest_entry * rng.random(machines)
        exposure = ends**shape - starts**shape
        units = np.repeat(np.arange(machines), rng.poisson(rates * exposure))
        ages = (starts[units] ** shape + exposure[units] * rng.random(len(units))) ** (1 / shape)
        rows = (
            np.append(ages, ends),
            np.arange(len(units) + machines) < len(units),
            np.append(units, np.arange(machines)),
            np.append(starts[units], starts),
        )
        # The answer on a few machines is about those machines, and on a fleet about their kind.
        mean_rate = level if machines >= LEAST_FLEET else rates.mean()
        times, now = shares * ends.max(), np.median(ends)

        figures, law = {}, lx.PowerLawFitter().fit(*rows)
        for when, time in zip(("early", "late"), times, strict=True):
            # Left out where the answer says that the curve omits some ages, or that it cannot be trusted.
            is_thin = time > well_watched_to(law._fit.log)
            if not (law._fit.cannot_reach_back or (is_thin and machines < LEAST_FLEET)):
                _, *limits = law.mean_cumulative(time).iloc[0]
                figures[f"M {when}, power law"] = (mean_rate * time**shape, *limits)
            if not (latest_entry or is_thin or (may_be_linked(law) and time > ends.min())):
                _, *limits = lx.MeanCumulativeFitter().fit(*rows).mean_cumulative(time).iloc[0]
                figures[f"M {when}, no model"] = (mean_rate * time**shape, *limits)
        rate = shape * (
            np.mean(rates * ends ** (shape - 1)) if has_own_rates(law) else mean_rate * now ** (shape - 1)
        )
        to_come = rng.poisson(rates @ ((ends + horizon) ** shape - ends**shape))
        return figures | {
            "shape, fitter": (shape, *shape_limits_of(law)),
            "shape, answer": (shape, *trend_shape_limits(law)),
            "MTBF now": (1 / rate, *present_mtbf(law, now).to_numpy()[0, 1:]),
            # One more on each, so that a lower limit of 0 has a width.
            "forecast + 1": (to_come + 1, *law.forecast(horizon).to_numpy()[0, 1:] + 1),
        }

    return Design(
        f"{machines} x {each:.1f}, shape {shape:.1f}, spread {spread:.1f}, watch from {shortest:.1f}, "
        f"entry to {latest_entry:.1f}, link {link:.1f}",
        trial,
    )
