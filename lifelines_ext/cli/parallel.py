"""Work through many groups on every core, with progress on a terminal.

Each worker has a pipe of its own. With a pool's shared queues, a worker that is killed can leave the rest
waiting for ever.
"""

from __future__ import annotations

import contextlib
import functools
import gc
import multiprocessing
import os
import signal
import sys
import threading
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import BrokenExecutor
from multiprocessing import connection, resource_tracker
from typing import Any

Task = Callable[[], Any]

# A forked worker starts at once. Elsewhere it must import lifelines, which takes as long as this many groups.
_FORKS = sys.platform == "linux"
_GROUPS_A_WORKER = 2 if _FORKS else 20


def _with_progress(results: Iterable[Any], total: int) -> list[Any]:
    from tqdm import tqdm

    return list(tqdm(results, total=total, unit="group", leave=False, disable=True if total == 1 else None))


def _exit_with_parent() -> None:
    parent = multiprocessing.parent_process()
    assert parent is not None
    parent.join()
    os._exit(1)


def _serve(pipe: Any) -> None:
    """A worker: run each task that arrives, and send back its result or the user's error."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the command reports an interrupt, once
    signal.signal(signal.SIGTERM, signal.SIG_DFL)
    threading.Thread(target=_exit_with_parent, daemon=True).start()
    gc.freeze()  # or each collection would walk through all that the libraries hold
    with contextlib.suppress(EOFError, ConnectionError):
        while True:
            task = pipe.recv()
            try:
                outcome = task()
            except ValueError as error:
                outcome = error
            pipe.send(outcome)


@contextlib.contextmanager
def _interrupts_held() -> Iterator[None]:
    """Put off Ctrl-C and SIGTERM, so that no worker is left half started.

    A worker inherits the block on Ctrl-C, which therefore cannot break into its imports.
    """
    if not hasattr(signal, "pthread_sigmask") or threading.current_thread() is not threading.main_thread():
        yield
        return
    if not _FORKS:
        resource_tracker.ensure_running()  # starting it later would lift the block
    arrived: list[int] = []
    handlers = {
        each: signal.signal(each, lambda number, _: arrived.append(number))
        for each in (signal.SIGINT, signal.SIGTERM)
    }
    mask = signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGINT])
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, mask)
        for each, handler in handlers.items():
            signal.signal(each, handler)
    if arrived:
        signal.raise_signal(arrived[0])


@contextlib.contextmanager
def _workers(count: int) -> Iterator[list[Any]]:
    """The pipes to so many workers, none of which outlives the block."""
    context: Any = multiprocessing.get_context("fork" if _FORKS else "spawn")
    processes, pipes = [], []
    try:
        with _interrupts_held():
            for _ in range(count):
                ours, theirs = context.Pipe()
                process = context.Process(target=_serve, args=(theirs,), daemon=True)
                process.start()
                processes.append(process)
                pipes.append(ours)
                theirs.close()
        yield pipes
    finally:
        for process in processes:
            process.kill()
        for process, pipe in zip(processes, pipes, strict=False):
            process.join()
            pipe.close()


def _outcomes(tasks: Sequence[Task], pipes: list[Any]) -> Iterator[Any]:
    """The tasks' results in order. The first error in that order is raised, as it is without workers."""
    waiting, idle = list(enumerate(tasks))[::-1], list(pipes)
    busy: dict[Any, int] = {}
    finished: dict[int, Any] = {}
    for wanted in range(len(tasks)):
        try:
            while wanted not in finished:
                while idle and waiting:
                    pipe: Any = idle.pop()
                    busy[pipe], task = waiting.pop()
                    pipe.send(task)
                for pipe in connection.wait(list(busy)):
                    finished[busy.pop(pipe)] = pipe.recv()
                    idle.append(pipe)
        except (EOFError, OSError) as error:
            raise BrokenExecutor from error
        if isinstance(outcome := finished.pop(wanted), ValueError):
            raise outcome
        yield outcome


def in_order(
    work: Callable[[Any], Any], groups: Sequence[Any], jobs: int, meanwhile: Task
) -> tuple[list[Any], Any]:
    """The groups' results in order, and that of `meanwhile`. `jobs` of -1 is one process a core."""
    if len(groups) >= 2 * _GROUPS_A_WORKER and jobs == -1:
        from joblib import cpu_count

        jobs = cpu_count()
    if (count := min(jobs, len(groups) // _GROUPS_A_WORKER)) < 2:
        return _with_progress(map(work, groups), len(groups)), meanwhile()
    with _workers(count) as pipes:
        outcomes = _outcomes([meanwhile, *(functools.partial(work, group) for group in groups)], pipes)
        aside = next(outcomes)
        return _with_progress(outcomes, len(groups)), aside
