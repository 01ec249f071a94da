"""Timing and memory, always as ratios within one process."""

import compileall
import subprocess
import sys
import time
import tracemalloc

import numpy as np
import pandas as pd

import lifelines_ext
from tests.calibration.repairs import fleet
from tests.helpers import stopped_at


def seconds(*calls, budget=1.5):
    """The best time of each call. They take turns, so that a busy moment slows all alike."""
    best, repeats = [], []
    for call in calls:
        start = time.perf_counter()
        call()
        best.append(time.perf_counter() - start)
        repeats.append(int(np.clip(0.03 / best[-1], 1, 1000)))
    deadline, rounds = time.perf_counter() + budget, 0
    while rounds < 2 or time.perf_counter() < deadline:
        for number, call in enumerate(calls):
            start = time.perf_counter()
            for _ in range(repeats[number]):
                call()
            best[number] = min(best[number], (time.perf_counter() - start) / repeats[number])
        rounds += 1
    return best


def import_seconds():
    """The time to import lifelines, and lifelines_ext on top of it, in a fresh interpreter."""
    # As pip would on installing, and as it has for lifelines.
    compileall.compile_dir(lifelines_ext.__path__[0], quiet=1)
    code = "from time import perf_counter as t; a = t(); import lifelines; b = t(); "
    code += "from lifelines_ext import compare; print(t() - a, b - a)"
    runs = [
        subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True)
        for _ in range(7)
    ]
    return np.median([[float(word) for word in run.stdout.split()] for run in runs], axis=0)


def peak_bytes(call):
    tracemalloc.start()
    call()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak


def spelled(duration):
    unit, factor = ("s", 1) if duration >= 1 else ("ms", 1e3) if duration >= 1e-3 else ("µs", 1e6)
    return f"{duration * factor:.3g} {unit}"


def type_two_sample(n=25, failures=8, seed=0):
    return stopped_at(10 * np.random.default_rng(seed).weibull(1.7, n), failures)


def censored_sample(n):
    """30% censored at random."""
    rng = np.random.default_rng(n)
    lives, stops = 10 * rng.weibull(1.7, n), 10 * (7 / 3) ** (1 / 1.7) * rng.weibull(1.7, n)
    return np.minimum(lives, stops), lives <= stops


def inspection_table(n, lives=None, seed=1):
    """Each unit has five visits of its own. By default the lives are Weibull."""
    rng = np.random.default_rng(seed)
    lives = 1000 * rng.weibull(2, n) if lives is None else lives
    visits = np.cumsum(rng.uniform(100, 400, (n, 5)), axis=1)
    passed, ends = (visits < lives[:, None]).sum(axis=1), np.c_[np.zeros(n), visits, np.full(n, np.inf)]
    return pd.DataFrame({"lower": ends[np.arange(n), passed], "upper": ends[np.arange(n), passed + 1]})


def repair_log(repairs):
    """The ages, events and units of machines with ten repairs each on average, sorted by machine and age."""
    log = fleet(np.random.default_rng(0), repairs // 10, mean=13.8)[0]
    order = np.lexsort((log["ages"], log["units"]))
    return log["ages"][order], 1 * log["event_observed"][order], log["units"][order]


def stress_table(n):
    table = pd.DataFrame(np.random.default_rng(0).normal(size=(n, 5))).add_prefix("x")
    durations, events = censored_sample(n)
    return table.assign(t=durations * np.exp(0.3 * table.sum(axis=1)), e=1 * events)
