"""Work through many groups on every core, with progress on a terminal."""

from __future__ import annotations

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


def in_order(work: Callable[[Any], Any], groups: Sequence[Any], jobs: int) -> list[Any]:
    """The results in the groups' order. `jobs` is the most processes, or -1 for one a core."""
    if len(groups) >= 2 * _GROUPS_A_WORKER and jobs == -1:
        from joblib import cpu_count

        jobs = cpu_count()
    if (workers := min(jobs, len(groups) // _GROUPS_A_WORKER)) < 2:
        return _with_progress(map(work, groups), len(groups))
    # The workers leave an interrupt to the command, which reports it once.
    context = multiprocessing.get_context("fork" if _FORKS else "spawn")
    pool = ProcessPoolExecutor(workers, context, signal.signal, (signal.SIGINT, signal.SIG_IGN))
    try:
        return _with_progress(pool.map(work, groups), len(groups))
    finally:
        pool.shutdown(cancel_futures=True)
