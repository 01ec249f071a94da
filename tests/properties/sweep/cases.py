"""Random tables of every kind, with options that may lie far outside them. A seed gives one case."""

import numpy as np
import pandas as pd


def pick(rng, *choices):
    return choices[rng.integers(len(choices))]


def _size(rng):
    return pick(rng, 2, 3, 4, 5, 6, 8, 12, 20, 40, 90)


def _scale(rng):
    return pick(rng, 1e-9, 1e-3, 1, 30, 1000, 1000, 1e6, 1e12)


def _ages(rng, n, scale):
    shape = pick(rng, 0.25, 0.6, 1, 2, 2, 4, 15, 300)
    ages = rng.weibull(shape, n)
    match pick(rng, "plain", "plain", "plain", "ties", "few values", "burst", "two kinds", "stray"):
        case "ties":
            ages = np.ceil(ages * 4) / 4
        case "few values":
            ages = rng.choice(ages[: rng.integers(1, 5)], n)
        case "burst":
            ages[: n // 2] = ages[0] * (1 + pick(rng, 1e-6, 1e-3) * rng.random(n // 2))
        case "two kinds":
            ages[: n // 3] /= 100
        case "stray":
            ages[0] *= pick(rng, 1e-4, 1e4)
    return scale * ages


def _censored(rng, ages):
    ends = pick(
        rng, np.inf, np.inf, np.quantile(ages, rng.random()), rng.permutation(ages) * 1.5, ages.min() * 0.9
    )
    return pd.DataFrame({"age": np.minimum(ages, ends), "failed": (ages <= ends) * 1})


def _some(rng, chance, **options):
    return {name: value for name, value in options.items() if rng.random() < chance}


def _far(rng, scale):
    return scale * pick(rng, 1e-6, 0.01, 0.3, 1, 1, 1.7, 10, 1e4)


def _demands(rng, scale):
    options = _some(rng, 0.15, percent=pick(rng, 0.001, [1, 10], 50, 99.9), bound="lower")
    options |= _some(rng, 0.1, confidence=pick(rng, 60, 90, 99.9), no_average=True)
    if rng.random() < 0.5:
        options |= {"at": _far(rng, scale)} | _some(rng, 0.4, require=pick(rng, 0.5, 0.9, 0.999999))
    elif rng.random() < 0.5:  # whole curves
        options |= {
            "at": (scale * np.geomspace(0.02, 5, 14).round(2)).tolist(),
            "percent": [1, 5, 10, 30, 50, 70, 95],
        }
    return options


def _plans(rng, scale):
    options = _some(rng, 0.15, costs=pick(rng, (1, 10), (1, 1.01), (1, 1e6)))
    options |= _some(rng, 0.12, shape=pick(rng, 0.3, 2, 40, (1.5, 3), (0.5, 20)))
    if rng.random() < 0.25:
        options |= {"forecast": _far(rng, scale)} | _some(rng, 0.3, renew=True)
    return options


def _grouped(rng, table, options, chance=0.12):
    if rng.random() >= chance:
        return table, options
    return table.assign(site=rng.choice(list("abc")[: rng.integers(2, 4)], len(table))), options | {
        "by": "site"
    }


def lives(rng):
    n, scale = _size(rng), _scale(rng)
    table = _censored(rng, _ages(rng, n, scale))
    options = {"duration": "age", "event": "failed"} | _demands(rng, scale) | _plans(rng, scale)
    if rng.random() < 0.2:
        table["entered"], options["entry"] = table["age"] * rng.random(n) * (rng.random(n) < 0.7), "entered"
    if rng.random() < 0.2:
        table["qty"] = pick(rng, rng.integers(1, 5, n), rng.integers(1, 3000, n), rng.uniform(0.1, 3, n))
        options["weights"] = "qty"
    if rng.random() < 0.1:
        step = scale * pick(rng, 0.01, 0.25, 2)
        table["age"] = step * np.ceil(table["age"] / step)
        options |= {"rounding": pick(rng, "up", "nearest", "down"), "step": step}
    return _grouped(rng, table, options)


def causes(rng):
    n, scale = _size(rng), _scale(rng)
    table = _censored(rng, _ages(rng, n, scale))
    table["cause"] = np.where(
        table["failed"], rng.choice(["seal", "shaft", "bolt"], n, p=[0.6, 0.3, 0.1]), None
    )
    options = {"duration": "age", "event": "failed", "mode": "cause"}
    return table, options | _demands(rng, scale) | _plans(rng, scale)


def covariates(rng):
    n, scale = _size(rng) + pick(rng, 0, 10), _scale(rng)
    load, maker = rng.normal(size=n), rng.choice(["p", "q"], n)
    table = _censored(rng, _ages(rng, n, scale) * np.exp(pick(rng, 0, 0.5, 3) * load))
    table = table.assign(load=load * pick(rng, 1e-4, 1, 1, 1e5), maker=maker)
    names = pick(rng, ["load"], ["maker"], ["load", "maker"])
    return table, {"duration": "age", "event": "failed", "covariates": names} | _demands(rng, scale)


def subjects(rng):
    n, scale = _size(rng), _scale(rng)
    last = _censored(rng, _ages(rng, n, scale)).assign(who=np.arange(n))
    last["entered"] = last["age"] * rng.uniform(0.1, 0.9, n)
    first = last.assign(age=last["entered"], entered=0.0, failed=0)
    table = pd.concat([first, last], ignore_index=True).assign(dose=np.tile(rng.normal(size=n), 2))
    options = {"duration": "age", "event": "failed", "entry": "entered", "subject": "who"}
    return table, options | _demands(rng, scale) | _some(rng, 0.4, covariates=["dose"], terms="survival")


def inspections(rng):
    n, scale = _size(rng), _scale(rng)
    ages, visits = _ages(rng, n, scale), pick(rng, 1, 2, 5, 12)
    gaps = pick(rng, np.ones((n, visits)), rng.uniform(0.2, 1.8, (n, visits)))
    ends = np.c_[
        np.zeros(n), np.cumsum(gaps, 1) * scale * pick(rng, 0.5, 1.5, 4) / visits, np.full(n, np.nan)
    ]
    passed, rows = (ends[:, 1:] < ages[:, None]).sum(1), np.arange(n)
    table = pd.DataFrame({"good": ends[rows, passed], "bad": ends[rows, passed + 1]})
    options = {"duration": "good", "upper": "bad"} | _demands(rng, scale) | _plans(rng, scale)
    return _grouped(rng, table, options)


def totals(rng):
    n, scale = pick(rng, 2, 3, 5, 10), _scale(rng)
    ages, seen = np.cumsum(rng.uniform(0.05, 0.5, n)), rng.integers(1, pick(rng, 4, 30, 2000), n)
    found = rng.binomial(seen, -np.expm1(-(ages ** pick(rng, 0.1, 1, 3, 30))))
    table = pd.DataFrame({"age": ages * scale, "seen": seen, "found": found})
    return table, {"duration": "age", "inspected": "seen", "event": "found"} | _demands(rng, scale)


def stress(rng):
    n, scale = _size(rng) + pick(rng, 0, 8), _scale(rng)
    level = rng.choice([80, 120, 160, 200][: rng.integers(2, 5)], n)
    table = _censored(rng, _ages(rng, n, scale) * (level / 120) ** pick(rng, 1, 0, -3, -3, -12))
    name = pick(rng, "celsius", "volts")
    options = {"duration": "age", "event": "failed", "stress": {name: pick(rng, 1, 40, 40, 120, 900)}}
    return table.assign(**{name: level}), options | _demands(rng, scale)


def repairs(rng):
    scale, shape, rows = _scale(rng), pick(rng, 0.3, 1, 1, 2, 30), []
    for machine in range(pick(rng, 1, 1, 2, 4, 12)):
        end = scale * pick(rng, 1, rng.uniform(0.2, 1))
        shares = rng.random(rng.poisson(pick(rng, 0.5, 3, 12))) ** (1 / shape)
        shares = pick(rng, shares, shares, np.ceil(shares * 5) / 5, 0.5 + shares / 1e4)
        rows += [(f"M{machine}", end * share, 1) for share in np.sort(shares)] + [(f"M{machine}", end, 0)]
    table = pd.DataFrame(rows, columns=["machine", "age", "repaired"])
    options = {"unit": "machine", "duration": "age", "event": "repaired", "gaps": False}
    return table, options | _plans(rng, scale) | _some(rng, 0.3, at=_far(rng, scale))


def counts(rng):
    n, scale = _size(rng), _scale(rng)
    rates = pick(rng, 0.05, 1, 5, 300, 1e5) * pick(
        rng, np.ones(n), rng.gamma(0.5, 2, n), np.linspace(0.1, 2, n)
    )
    table, options = pd.DataFrame({"failures": rng.poisson(rates)}), {"counts": True, "duration": "failures"}
    if rng.random() < 0.5:
        table["run"] = scale * rng.uniform(0.2, 2, n)
        options |= {"exposure": "run"} | _some(rng, 0.5, mission=_far(rng, scale))
    return _grouped(rng, table, options)


def wear(rng):
    scale, size, units, readings = (
        _scale(rng),
        pick(rng, 1e-4, 1, 1e5),
        pick(rng, 1, 2, 3, 6, 15),
        pick(rng, 2, 3, 8),
    )
    ages = np.tile(np.arange(readings) + pick(rng, 0, 1), units) / readings
    rates = np.repeat(np.exp(pick(rng, 0, 0.01, 0.3, 2) * rng.normal(size=units)), readings)
    worn = rates * ages ** pick(rng, 0.5, 1, 1, 3) + pick(rng, 0, 0.01, 0.3) * rng.normal(size=len(ages))
    table = pd.DataFrame(
        {"part": np.repeat(np.arange(units), readings), "age": ages * scale, "worn": worn * size}
    )
    options = {
        "unit": "part",
        "duration": "age",
        "reading": "worn",
        "threshold": size * pick(rng, 0.5, 2, 2, 1e3),
    }
    return table, options | _demands(rng, scale) | _some(rng, 0.1, shape=3)


def warranty(rng):
    n, shape, life = pick(rng, 2, 3, 6, 12), pick(rng, 0.4, 1, 2, 12), pick(rng, 2, 10, 300)
    sold, returns = rng.integers(1, pick(rng, 5, 200, 20_000), n), np.full((n, n), np.nan)
    for row in range(n):
        chances = -np.diff(np.exp(-((np.arange(n - row + 1) / life) ** shape)), append=0)
        returns[row, row:] = rng.multinomial(sold[row], chances)[:-1]
    months = pd.period_range("2024-01", periods=n + 1, freq="M").astype(str)
    table = pd.DataFrame({"month": months[:-1], "sold": sold} | dict(zip(months[1:], returns.T, strict=True)))
    options = _some(rng, 0.4, warranty=pick(rng, 1, 12, 120), forecast=pick(rng, 1, 6, 100))
    return table, {"shipped": "sold"} | options | _demands(rng, n)


KINDS = {
    kind.__name__: kind
    for kind in (
        lives,
        causes,
        covariates,
        subjects,
        inspections,
        totals,
        stress,
        repairs,
        counts,
        wear,
        warranty,
    )
}
# Lives have the most options, and so the most turns.
TURNS = [*KINDS, "lives", "lives", "lives", "inspections"]


def case(kind, seed):
    """A table, and the keywords for `analyse`."""
    return KINDS[kind](np.random.default_rng(seed))
