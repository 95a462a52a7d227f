"""Work that Python's own lock would keep to one core, shared with other processes."""

from __future__ import annotations

import multiprocessing
import os
import sys
import threading
import warnings
from collections.abc import Callable, Sequence
from concurrent.futures import Executor, Future, ProcessPoolExecutor
from typing import TypeVar

from limbseek.compute.threads import THREAD_PREFIX, alone, thread_count

Item = TypeVar("Item")
Result = TypeVar("Result")

# How long a process takes to be ready, when it is forked and when it must import everything.
FORK_SECONDS = 0.05
START_SECONDS = 1.5


def _can_fork() -> bool:
    """A fork copies any lock that another thread holds, and never frees it. Our own threads are idle, and hold none."""
    others = [thread for thread in threading.enumerate() if thread is not threading.current_thread()]
    return sys.platform == "linux" and all(thread.name.startswith(THREAD_PREFIX) for thread in others)


def is_worth_processes(seconds: float) -> bool:
    """Whether work that takes one core so long is done sooner by `process_map`."""
    if thread_count() == 1 or multiprocessing.current_process().daemon:  # a daemon may have no children
        return False
    return seconds > 3 * (FORK_SECONDS if _can_fork() else START_SECONDS)


def _executor(processes: int) -> Executor:
    if _can_fork():
        return ProcessPoolExecutor(processes, multiprocessing.get_context("fork"))
    # Unlike the standard library's, these processes do not run the user's script again.
    from joblib.externals.loky import ProcessPoolExecutor as FreshProcesses

    fresh: Executor = FreshProcesses(processes)
    return fresh


def _alone(function: Callable[[Item], Result], item: Item) -> Result:
    with alone():
        return function(item)


def process_map(function: Callable[[Item], Result], items: Sequence[Item]) -> list[Result]:
    """Results in order, with this process as one of the workers. Everything must pickle."""
    helpers = thread_count() - 1
    results: dict[int, Result] = {}
    sent: dict[int, Future[Result]] = {}
    with _executor(helpers) as executor:
        for place, item in enumerate(items):
            # Each helper has its next item waiting, but for the last few, so that all finish together.
            wanted = min(2 * helpers, len(items) - 1 - place)
            if sum(not future.done() for future in sent.values()) < wanted:
                with warnings.catch_warnings():
                    warnings.filterwarnings("ignore", ".*fork", DeprecationWarning)  # `_can_fork` has seen to that
                    sent[place] = executor.submit(_alone, function, item)
            else:
                results[place] = _alone(function, item)
        results |= {place: future.result() for place, future in sent.items()}
    return [results[place] for place in range(len(items))]


def module_command(module: str, *arguments: str) -> tuple[list[str], dict[str, str]]:
    """The command and environment that run a module with this process's packages, and none from the current folder."""
    environment = os.environ | {
        "PYTHONPATH": os.pathsep.join(map(os.path.abspath, filter(None, sys.path))),
        "OPENBLAS_NUM_THREADS": "1",
    }
    return [sys.executable, "-P", "-m", module, *arguments], environment
