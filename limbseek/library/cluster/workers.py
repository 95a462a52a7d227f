"""Where per-file and per-shard work runs: in this process, or on a Dask cluster that shares the library's folder."""

from __future__ import annotations

from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import CancelledError
from contextlib import suppress
from functools import lru_cache
from typing import Any, Protocol, TypeVar

from limbseek.compute.threads import thread_map
from limbseek.errors import LimbseekError, import_extra

Item = TypeVar("Item")
Result = TypeVar("Result")

CONNECT_SECONDS = 10
WORKER_SECONDS = 60
# Enough tasks in flight to keep every thread busy, and few enough that their results fit in memory.
_TASKS_PER_THREAD = 4


class Workers(Protocol):
    """Something that runs a function on many items."""

    def map(self, work: Callable[[Item], Result], items: Iterable[Item], *, heavy: bool = False) -> Iterator[Result]:
        """Results in order. `heavy` work uses all of a machine's cores by itself."""


class Local:
    """This process's threads."""

    def map(self, work: Callable[[Item], Result], items: Iterable[Item], *, heavy: bool = False) -> Iterator[Result]:
        """See `Workers.map`."""
        return map(work, items) if heavy else thread_map(work, items)


LOCAL = Local()


class Cluster:
    """A Dask cluster. Tasks change nothing that is in use, so Dask may run one again when its worker dies."""

    def __init__(self, address: str) -> None:
        self.address = address
        self.distributed = import_extra("distributed", "cluster", "--scheduler")
        try:
            self.client = self.distributed.Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
        except (OSError, ValueError, RuntimeError) as error:
            raise LimbseekError(
                f"{address}: no Dask scheduler answers there. Start one with: dask scheduler"
            ) from error

    def _result(self, future: Any) -> Any:
        """Dask itself would wait for ever for a worker to take the place of the last."""
        while True:
            with suppress(TimeoutError):
                return future.result(timeout=WORKER_SECONDS)
            if not self.client.nthreads():
                raise TimeoutError

    def map(self, work: Callable[[Item], Result], items: Iterable[Item], *, heavy: bool = False) -> Iterator[Result]:
        """See `Workers.map`. Raises `LimbseekError` if the cluster has no workers, or cannot finish a task."""
        pending: deque[Any] = deque()
        try:
            if not (threads := self.client.nthreads()):
                self.client.wait_for_workers(1, timeout=WORKER_SECONDS)
            ahead = _TASKS_PER_THREAD * max(sum(threads.values()), 1)
            for item in items:
                pending.append(self.client.submit(work, item, pure=False))
                if len(pending) > ahead:
                    yield self._result(pending.popleft())
            while pending:
                yield self._result(pending.popleft())
        except TimeoutError as error:
            raise LimbseekError(
                f"{self.address}: it has no workers. Start some with: dask worker {self.address}"
            ) from error
        except (self.distributed.KilledWorker, self.distributed.comm.CommClosedError, CancelledError) as error:
            raise LimbseekError(
                f"{self.address}: the cluster could not finish a task. Run the command again."
            ) from error


@lru_cache(maxsize=4)
def _cluster(address: str) -> Cluster:
    return Cluster(address)


def workers_at(scheduler: str | None) -> Workers:
    """The cluster at a scheduler's address, connected again if need be; with None, this process."""
    if scheduler is None:
        return LOCAL
    if _cluster(scheduler).client.status != "running":
        _cluster.cache_clear()
    return _cluster(scheduler)
