"""Work through many groups on every core, with progress on a terminal."""

from __future__ import annotations

import gc
import multiprocessing
import signal
import sys
from collections.abc import Callable, Iterable, Sequence
from concurrent.futures import ProcessPoolExecutor
from typing import Any

# A forked worker starts at once. Elsewhere it must import lifelines, which takes as long as this many groups.
_FORKS = sys.platform == "linux"
_GROUPS_A_WORKER = 2 if _FORKS else 20


def _with_progress(results: Iterable[Any], total: int) -> list[Any]:
    from tqdm import tqdm

    return list(tqdm(results, total=total, unit="group", leave=False, disable=True if total == 1 else None))


def _start_worker() -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the command reports an interrupt, once
    gc.freeze()  # or each collection would walk through all that the libraries hold


def in_order(
    work: Callable[[Any], Any], groups: Sequence[Any], jobs: int, meanwhile: Callable[[], Any]
) -> tuple[list[Any], Any]:
    """The groups' results in order, and that of `meanwhile`. `jobs` of -1 is one process a core."""
    if len(groups) >= 2 * _GROUPS_A_WORKER and jobs == -1:
        from joblib import cpu_count

        jobs = cpu_count()
    if (workers := min(jobs, len(groups) // _GROUPS_A_WORKER)) < 2:
        return _with_progress(map(work, groups), len(groups)), meanwhile()
    context = multiprocessing.get_context("fork" if _FORKS else "spawn")
    pool = ProcessPoolExecutor(workers, context, _start_worker)
    try:
        aside = pool.submit(meanwhile)
        return _with_progress(pool.map(work, groups), len(groups)), aside.result()
    finally:
        pool.shutdown(cancel_futures=True)
