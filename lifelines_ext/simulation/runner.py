"""Run a Monte Carlo study."""

from __future__ import annotations

import functools
import itertools
import sys
from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import Any

import numpy as np

from lifelines_ext._types import Column
from lifelines_ext.core.samples import settings
from lifelines_ext.core.samples.batch import CHUNK_CELLS
from lifelines_ext.exceptions import warn
from lifelines_ext.simulation.case import Case
from lifelines_ext.simulation.estimation import run_fitter
from lifelines_ext.simulation.long_tables import scenario_tables
from lifelines_ext.simulation.results import Simulation
from lifelines_ext.simulation.scenario import Scenario
from lifelines_ext.simulation.tally import Tally, score

MOST_REPLICATIONS = 100_000_000
MOST_DRAWS = 100_000_000_000
# Blocks handed to joblib at once, which bounds the results in flight.
_WAVE = 512


def _run_block(case: Case, samples: int, seed: np.random.SeedSequence, intervals: bool) -> Tally:
    batch: Any = case.scenario._draw(samples, np.random.default_rng(seed))
    times, truth = case.times_and_truth(batch)
    # The padding is never scored, but must be a time.
    asked = times if times.ndim == 1 else np.where(np.isnan(times), batch.time[:, -1:], times)
    own_seed = np.random.SeedSequence(seed.entropy, spawn_key=(*seed.spawn_key, 0))
    outcomes = [
        run_fitter(fitter, batch, asked, [target.own_names for target in targets], intervals, own_seed)
        for fitter, targets in zip(case.fitters.values(), case.targets, strict=True)
    ]
    return score(outcomes, times, truth, [[target.value for target in targets] for targets in case.targets])


def _warn_of_total_failures(cases: Sequence[Case], tallies: Mapping[int, Tally]) -> None:
    """A user's estimator that fits no sample of a scenario most likely has a slip in its code."""
    first: dict[Any, str] = {}
    for number, case in enumerate(cases):
        for at, error in sorted(tallies[number].first_errors.items()):
            if not tallies[number].averages[at, "imse"].count:
                name = list(case.fitters)[at]
                first.setdefault(
                    name,
                    f"{name!r} failed on every sample of {case.scenario.name!r}. Its first error was {error}",
                )
    for message in first.values():
        warn(message)


def _blocks(cases: Sequence[Case], replications: int) -> Iterator[tuple[int, int, int]]:
    """(case's number, block's number, samples). The cut never depends on the workers or the fitters."""
    for number, case in enumerate(cases):
        size = max(1, min(CHUNK_CELLS // max(case.width, 32), max(32, -(-replications // 4))))
        for block, start in enumerate(range(0, replications, size)):
            yield number, block, min(size, replications - start)


def _run_cases(
    cases: Sequence[Case],
    replications: int,
    random_state: Any,
    n_jobs: int | None,
    show_progress: bool | None,
    intervals: bool,
) -> Simulation:
    """Run every block with a random stream of its own, and add the results in a fixed order."""
    import joblib
    from tqdm import tqdm

    replications = settings.count("replications", replications, most=MOST_REPLICATIONS)
    settings.count(
        "replications x sample sizes", replications * sum(case.width for case in cases), most=MOST_DRAWS
    )
    names = [case.scenario.name for case in cases]
    if len(set(names)) < len(names):
        raise ValueError(
            f"Two scenarios are named {max(names, key=names.count)!r}. Give each its own `name`."
        )
    seed = settings.seed("random_state", random_state)
    tallies = dict[int, Tally]()
    blocks = _blocks(cases, replications)
    shown = sys.stderr.isatty() or "ipykernel" in sys.modules if show_progress is None else show_progress
    streams = getattr(joblib.parallel.get_active_backend()[0], "supports_return_generator", False)
    with (
        tqdm(
            total=replications * len(cases),
            unit=" samples",
            disable=not shown,
            delay=0 if show_progress else 2,
            leave=False,
        ) as progress,
        joblib.Parallel(n_jobs=n_jobs, return_as="generator" if streams else "list") as parallel,
    ):
        while wave := list(itertools.islice(blocks, _WAVE)):
            # Bound into the task, since Dask would scatter arguments and lose them with a worker.
            tasks = (
                functools.partial(
                    _run_block,
                    cases[number],
                    samples,
                    np.random.SeedSequence(seed, spawn_key=(number, block)),
                    intervals,
                )
                for number, block, samples in wave
            )
            for tally, (number, _, samples) in zip(
                parallel(joblib.delayed(task)() for task in tasks), wave, strict=True
            ):
                tallies[number] = tallies[number] + tally if number in tallies else tally
                progress.update(samples)
    _warn_of_total_failures(cases, tallies)
    tables = [scenario_tables(case, tallies[number], replications) for number, case in enumerate(cases)]
    return Simulation.from_parts(tables, replications)


def simulate(
    fitters: Mapping[Any, Any] | Callable[[Scenario], Mapping[Any, Any]],
    scenarios: Scenario | Sequence[Scenario],
    times: Column | str | Callable[[Scenario], Any] = None,
    replications: int = 1000,
    random_state: Any = 0,
    n_jobs: int | None = 1,
    show_progress: bool | None = None,
    *,
    intervals: bool = False,
) -> Simulation:
    """Find which estimator of R(t) is best, by fitting all of them to the same simulated samples.

    Parameters
    ----------
    fitters : dict, or a function of the scenario that gives one
        Names and estimators. This package's fitters, and a plain `KaplanMeierFitter`, fit thousands of
        samples in one call. Your own runs in a loop, and may be:

        - a function of ``(durations, event_observed)``, which returns a frozen scipy distribution or a
          function R(t); or a pair of that and a dict of estimates. The arrays are in order of time. If it
          has an argument `rng`, that is a seeded generator;
        - any lifelines univariate fitter, or other object with ``fit(durations, event_observed)`` and a
          method such as `sf` or `survival_function`.

        One that raises, or whose R(t) cannot be a reliability, has failed on that sample.
    scenarios : Scenario or list of Scenario
    times : array-like, "failures", or a function of the scenario that gives one of those; optional
        Where R(t) is scored. By default, each scenario's `default_times`. With "failures", each sample is
        scored at its own failure times.
    replications : int, default 1000
        Samples for each scenario.
    random_state : int, numpy.random.Generator or None, default 0
        One seed gives the same figures for any `n_jobs`, back end, or other fitters in the study.
    n_jobs : int, default 1
        As in joblib; -1 uses every core. ``joblib.parallel_config(backend="dask")`` uses a cluster.
    show_progress : bool, optional
        By default, a bar appears on long runs in a terminal or notebook.
    intervals : bool, default False
        Also measure the coverage and width of each fitter's limits. This takes far longer.

    Returns
    -------
    Simulation

    Warns
    -----
    lifelines.exceptions.StatisticalWarning
        With its first error, if your own estimator fails on every sample of a scenario.

    Examples
    --------
    >>> from scipy import stats
    >>> from lifelines_ext import ProductLimitFitter, Scenario, WeibullMLEFitter, simulate
    >>> fitters = {"MLE": WeibullMLEFitter(), "Kaplan-Meier": ProductLimitFitter()}
    >>> simulate(fitters, Scenario(stats.weibull_min(2), n=25)).summary["rank"].tolist()
    [1, 2]
    """
    listed = list(scenarios) if np.iterable(scenarios) else [scenarios]
    cases = [Case.of(scenario, fitters, times) for scenario in listed if isinstance(scenario, Scenario)]
    if not cases or len(cases) < len(listed):
        raise ValueError("`scenarios` must be a Scenario or a list of them.")
    return _run_cases(cases, replications, random_state, n_jobs, show_progress, intervals)
