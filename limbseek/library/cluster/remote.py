"""A snapshot whose shards are searched by a cluster's workers."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path
from typing import Any, Generic

from limbseek.compute.threads import single_threaded_blas
from limbseek.compute.types import Array, Arrays
from limbseek.hierarchy.layout import Layout
from limbseek.library.cluster.workers import Workers
from limbseek.library.read.snapshot import Snapshot, StaleSnapshotError
from limbseek.library.storage.catalogue import Connection
from limbseek.retrieval.query import Result


@lru_cache(maxsize=2)
def _snapshot_at(folder: Path, state: str) -> Snapshot:
    connection = Connection(folder)
    with connection.transaction() as catalogue:
        if catalogue.state != state:
            raise StaleSnapshotError
        return Snapshot(connection, catalogue)


@dataclass(frozen=True)
class _SearchTask(Generic[Result]):
    """`work(shard, *arguments)` on one shard of a library, as it is in one committed state."""

    folder: Path
    state: str
    shard: int
    work: Callable[..., Result]
    arguments: tuple[Any, ...]


def _on_shard(task: _SearchTask[Result]) -> Result:
    with single_threaded_blas():
        shard = _snapshot_at(task.folder, task.state).shard(task.shard)
        return task.work(shard, *task.arguments)


@dataclass(frozen=True)
class RemoteSnapshot:
    """A `Collection` that sends the work on each shard to `workers`, and does the rest here."""

    snapshot: Snapshot
    workers: Workers

    @property
    def layout(self) -> Layout:
        """How the features are laid out."""
        return self.snapshot.layout

    @property
    def model(self) -> Arrays:
        """What was learned from the clips."""
        return self.snapshot.model

    def remember(self, key: Hashable, compute: Callable[[], Result]) -> Result:
        """See `Snapshot.remember`."""
        return self.snapshot.remember(key, compute)

    def gather(self, name: str, starts: Array, stops: Array, columns: Array | None = None) -> Array:
        """See `Collection.gather`. A few rows are read here sooner than a worker could be asked for them."""
        return self.snapshot.gather(name, starts, stops, columns)

    def map(self, work: Callable[..., Result], *arguments: Any, shards: Sequence[int] | None = None) -> list[Result]:
        """Run `work(shard, *arguments)` on the workers, for every shard or for those numbered."""
        numbers = self.snapshot.shard_rows if shards is None else shards
        tasks = [_SearchTask(self.snapshot.folder, self.snapshot.state, number, work, arguments) for number in numbers]
        return list(self.workers.map(_on_shard, tasks, heavy=True))
