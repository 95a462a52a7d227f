"""One pool of threads for the process.

Kernels release the GIL and start no threads of their own, and BLAS is held to one thread while
limbseek computes, so there are never more busy threads than cores.
"""

import os
import threading
from collections import deque
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import contextmanager
from functools import cache
from typing import Any, TypeVar

Item = TypeVar("Item")
Result = TypeVar("Result")

# How many results `thread_map` computes ahead of its reader, for each thread.
_AHEAD = 4
THREAD_PREFIX = "limbseek"

_worker = threading.local()


def thread_count() -> int:
    """The cores that this process may use, or LIMBSEEK_THREADS."""
    stated = os.environ.get("LIMBSEEK_THREADS", "")
    if stated.isdecimal() and int(stated) > 0:
        return int(stated)
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


@cache
def _pool(process_id: int) -> ThreadPoolExecutor:
    """Keyed by process, since threads do not survive a fork."""
    return ThreadPoolExecutor(thread_count(), THREAD_PREFIX, lambda: setattr(_worker, "inside", True))


@contextmanager
def alone() -> Iterator[None]:
    """Keep the block's work on this thread, because the other cores have their own."""
    was_inside = getattr(_worker, "inside", False)
    _worker.inside = True
    try:
        yield
    finally:
        _worker.inside = was_inside


def thread_map(function: Callable[[Item], Result], items: Iterable[Item]) -> Iterator[Result]:
    """Results in order, computed a bounded way ahead. A call from a pool thread runs inline."""
    work = list(items)
    if len(work) < 2 or thread_count() == 1 or getattr(_worker, "inside", False):
        yield from map(function, work)
        return
    pending: deque[Future[Result]] = deque()
    try:
        for item in work:
            pending.append(_pool(os.getpid()).submit(function, item))
            if len(pending) > _AHEAD * thread_count():
                yield pending.popleft().result()
        while pending:
            yield pending.popleft().result()
    finally:
        for future in pending:
            future.cancel()


def shared_map(function: Callable[[Item], Result], items: Sequence[Item]) -> list[Result]:
    """Results in order, for a few items of about a millisecond each.

    The caller does the first itself, and any that the pool has not begun, so it never waits behind other work.
    """
    if thread_count() == 1 or getattr(_worker, "inside", False):
        return list(map(function, items))
    futures = [_pool(os.getpid()).submit(function, item) for item in items[1:]]
    results = list(map(function, items[:1]))
    for item, future in zip(items[1:], futures):
        results.append(function(item) if future.cancel() else future.result())
    return results


@cache
def _blas() -> list[Any]:
    from threadpoolctl import ThreadpoolController

    return list(ThreadpoolController().select(user_api="blas").lib_controllers)


class _BlasCap:
    """The limit is global, so the first caller sets it and the last one restores it."""

    lock = threading.Lock()
    holders = 0
    counts: Sequence[int] = ()


@contextmanager
def single_threaded_blas() -> Iterator[None]:
    """Hold BLAS to one thread inside the block. Blocks may nest, and may overlap across threads."""
    with _BlasCap.lock:
        if _BlasCap.holders == 0:
            _BlasCap.counts = [library.get_num_threads() for library in _blas()]
            for library in _blas():
                library.set_num_threads(1)
        _BlasCap.holders += 1
    try:
        yield
    finally:
        with _BlasCap.lock:
            _BlasCap.holders -= 1
            if _BlasCap.holders == 0:
                for library, count in zip(_blas(), _BlasCap.counts):
                    library.set_num_threads(count)
