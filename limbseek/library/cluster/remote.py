"""A snapshot whose shards are searched by a cluster's workers."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path
from typing import Any

from limbseek.compute.threads import single_threaded_blas
from limbseek.compute.types import Arrays
from limbseek.hierarchy.layout import Layout
from limbseek.library.cluster.workers import Workers
from limbseek.library.read.snapshot import Snapshot, StaleSnapshotError
from limbseek.library.storage.catalogue import Connection
from limbseek.retrieval.query import Result


@lru_cache(maxsize=2)
def _snapshot_at(folder: Path, state: str) -> Snapshot:
    connection = Connection(folder)
    with connection.transaction() as catalogue:
        if catalogue.get("state") != state:
            raise StaleSnapshotError
        return Snapshot(connection, catalogue)


def _on_shard(task: tuple[Path, str, int, Callable[..., Result], tuple[Any, ...]]) -> Result:
    folder, state, number, work, arguments = task
    with single_threaded_blas():
        return work(_snapshot_at(folder, state).shard(number), *arguments)


@dataclass(frozen=True)
class RemoteSnapshot:
    snapshot: Snapshot
    workers: Workers

    @property
    def layout(self) -> Layout:
        return self.snapshot.layout

    @property
    def model(self) -> Arrays:
        return self.snapshot.model

    def remember(self, key: Hashable, compute: Callable[[], Result]) -> Result:
        return self.snapshot.remember(key, compute)

    def map(self, work: Callable[..., Result], *arguments: Any, shards: Sequence[int] | None = None) -> list[Result]:
        numbers = self.snapshot.shard_rows if shards is None else shards
        tasks = [(self.snapshot.folder, self.snapshot.state, number, work, arguments) for number in numbers]
        return list(self.workers.map(_on_shard, tasks, heavy=True))
