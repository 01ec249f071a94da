"""Run a Monte Carlo study."""

from __future__ import annotations

import functools
import itertools
import sys
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from lifelines_ext._types import Array, Column
from lifelines_ext.core.fitters.access import unfitted_copy
from lifelines_ext.core.samples import columns, settings
from lifelines_ext.core.samples.batch import CHUNK_CELLS
from lifelines_ext.counts.fitters.base import CountFitter
from lifelines_ext.lifetimes.kaplan_meier.fitters.product_limit import as_ours
from lifelines_ext.simulation.estimation import run_fitter
from lifelines_ext.simulation.results import Simulation
from lifelines_ext.simulation.scenario import Scenario
from lifelines_ext.simulation.tables import scenario_tables
from lifelines_ext.simulation.tally import Tally, score
from lifelines_ext.simulation.true_parameters import true_parameters

MOST_REPLICATIONS = 100_000_000
MOST_DRAWS = 100_000_000_000
MOST_TIMES = 1000
# Blocks handed to joblib at once, which bounds the results in flight.
_WAVE = 512


@dataclass(frozen=True)
class Case:
    """A scenario with its fitters, and what they are scored against."""

    scenario: Scenario
    fitters: dict[Any, Any]
    times: Array
    truth: Array
    parameters: list[dict[str, float]]

    @classmethod
    def of(cls, scenario: Scenario, fitters: Mapping[Any, Any], times: Column = None) -> Case:
        if not isinstance(fitters, Mapping) or not fitters:
            raise ValueError(
                '`fitters` must be a dict of names and fitters, such as {"MLE": WeibullMLEFitter()}.'
            )
        for name, fitter in fitters.items():
            if isinstance(fitter, CountFitter) and not scenario.is_counts:
                raise ValueError(
                    f"`fitters[{name!r}]` takes counts, but the truth of {scenario.name!r} is continuous."
                )
        own = {name: unfitted_copy(name, as_ours(fitter)) for name, fitter in fitters.items()}
        grid = scenario.default_times() if times is None else columns.finite_points("times", times)
        settings.count("len(times)", len(grid), most=MOST_TIMES)
        return cls(
            scenario,
            own,
            grid,
            scenario._truth.sf(grid),
            [true_parameters(scenario.truth, f) for f in own.values()],
        )

    @property
    def width(self) -> int:
        return self.scenario._design.width(self.scenario.n)


def _run_block(case: Case, samples: int, seed: np.random.SeedSequence, intervals: bool) -> Tally:
    batch = case.scenario._draw(samples, np.random.default_rng(seed))
    outcomes = [
        run_fitter(fitter, batch, case.times, list(parameters), intervals)
        for fitter, parameters in zip(case.fitters.values(), case.parameters, strict=True)
    ]
    return score(outcomes, case.truth, case.parameters)


def _blocks(cases: Sequence[Case], replications: int) -> Iterator[tuple[int, int, int]]:
    """(case's number, block's number, samples). The cut never depends on the workers or the fitters."""
    for number, case in enumerate(cases):
        size = max(1, min(CHUNK_CELLS // max(case.width, 32), max(32, -(-replications // 4))))
        for block, start in enumerate(range(0, replications, size)):
            yield number, block, min(size, replications - start)


def run_cases(
    cases: Sequence[Case],
    replications: int,
    random_state: Any,
    n_jobs: int | None,
    show_progress: bool | None,
    intervals: bool = False,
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
    tables = [
        scenario_tables(
            case.scenario,
            list(case.fitters),
            case.times,
            case.truth,
            case.parameters,
            tallies[number],
            replications,
        )
        for number, case in enumerate(cases)
    ]
    return Simulation.from_parts(tables, replications)


def simulate(
    fitters: Mapping[Any, Any],
    scenarios: Scenario | Sequence[Scenario],
    times: Column = None,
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
    fitters : dict
        Names and unfitted fitters. This package's, and a plain `KaplanMeierFitter`, fit thousands of
        samples in one call; any other lifelines univariate fitter runs in a loop.
    scenarios : Scenario or list of Scenario
    times : array-like, optional
        Where R(t) is scored. By default, each scenario's `default_times`.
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
    return run_cases(cases, replications, random_state, n_jobs, show_progress, intervals)
