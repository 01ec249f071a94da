"""The ``lifelines-ext`` command."""

import argparse
import contextlib
import io
import os
import signal
import sys
import threading
from collections.abc import Iterator, Sequence
from concurrent.futures import BrokenExecutor

from lifelines_ext._version import __version__
from lifelines_ext.cli import compare, plan, study

_STOP_SIGNALS = signal.SIGINT, signal.SIGTERM


def main(arguments: Sequence[str] | None = None) -> int:
    """Run the command and return its exit status."""
    parser = argparse.ArgumentParser(
        prog="lifelines-ext", description="Reliability estimates from failure data."
    )
    parser.add_argument("--version", action="version", version=f"%(prog)s {__version__}")
    commands = parser.add_subparsers(required=True, metavar="COMMAND")
    compare.add_command(commands)
    plan.add_command(commands)
    study.add_command(commands)
    options = parser.parse_args(arguments)
    if isinstance(sys.stdout, io.TextIOWrapper):
        # A console that cannot show a label still gets the figures.
        sys.stdout.reconfigure(errors="backslashreplace")
    try:
        with _stopping_cleanly(restore=arguments is not None):
            status = options.run(options)
            sys.stdout.flush()
    except BrokenPipeError:
        # The reader, such as `head`, has had enough. This keeps Python's last flush quiet too.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 141
    except OSError as error:
        return _fail(f"{error.filename}: {error.strerror}." if error.filename else error)
    except ValueError as error:
        return _fail(error)
    except BrokenExecutor:
        return _fail("a worker process was killed, perhaps for lack of memory. Try --jobs 1.")
    except KeyboardInterrupt as stop:
        is_terminated = stop.args == (signal.SIGTERM,)
        _fail("terminated." if is_terminated else "interrupted.")
        return 143 if is_terminated else 130
    return status


def _fail(message: object) -> int:
    print(f"lifelines-ext: {message}", file=sys.stderr)
    return 1


def _stop_once(number: int, frame: object) -> None:
    """Ctrl-C and SIGTERM both unwind the work. A second one is ignored, so that the clean-up can finish."""
    for each in _STOP_SIGNALS:
        signal.signal(each, signal.SIG_IGN)
    threading.excepthook = _unless_joblibs_race
    raise KeyboardInterrupt(number)


def _unless_joblibs_race(error: threading.ExceptHookArgs) -> None:
    """Stopped just as it starts, joblib kills its workers, and then looks for a task that it has dropped."""
    if not (error.exc_type is KeyError and error.thread and error.thread.name == "ExecutorManagerThread"):
        threading.__excepthook__(error)


@contextlib.contextmanager
def _stopping_cleanly(restore: bool) -> Iterator[None]:
    """`restore` gives a caller in Python its own handlers back."""
    if threading.current_thread() is not threading.main_thread():
        yield
        return
    before = {each: signal.signal(each, _stop_once) for each in _STOP_SIGNALS}
    hook = threading.excepthook
    try:
        yield
    finally:
        if restore:
            threading.excepthook = hook
            for each, handler in before.items():
                signal.signal(each, handler)
