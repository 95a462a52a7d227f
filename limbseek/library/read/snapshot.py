"""One committed state of a library, mapped for searching."""

from __future__ import annotations

import os
from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from functools import cached_property, partial
from typing import Any, cast

import numpy as np

from limbseek.compute.threads import thread_count, thread_map
from limbseek.compute.types import Array, Arrays
from limbseek.hierarchy.corpus import Corpus
from limbseek.hierarchy.layout import BODY, Layout
from limbseek.library.storage.array_files import MappedArrays
from limbseek.library.storage.catalogue import Catalogue, ClipRow, Connection
from limbseek.retrieval.indexes import FEATURES, index_versions
from limbseek.retrieval.query import Result, Shard

# Past this much motion, `auto` reads the features that it needs, so that its memory stays bounded.
MAPPED_SECONDS = 30 * 3600
# A shard with less motion than this is not worth a thread.
THREADED_SECONDS = 3600
_MOST_REMEMBERED = 256


class StaleSnapshotError(Exception):
    """A writer committed meanwhile; the reader starts again."""


def layout_of(model: Arrays) -> Layout:
    if "layout.rate" not in model:
        return BODY
    return Layout.for_channels(float(model["layout.rate"][0]), model["layout.centre"], model["layout.spread"])


class Snapshot:
    """Files and catalogue rows are fetched when first needed, so opening a large library is quick."""

    def __init__(self, connection: Connection, catalogue: Catalogue) -> None:
        self.folder, self._connection = connection.folder, connection
        self.state: str = catalogue.get("state")
        self.model_file: str | None = catalogue.get("model")
        self._index_versions = catalogue.get("index_version")
        self.shard_rows = {row.number: row for row in catalogue.shards()}
        self.vacated: dict[int, list[int]] = {number: [] for number in self.shard_rows}
        for number, slot in catalogue.run("SELECT shard, slot FROM vacated"):
            self.vacated[number].append(slot)
        self._remembered: dict[Hashable, Any] = {}
        self._shards: dict[int, Shard] = {}
        self._rows: dict[tuple[int, int], ClipRow] = {}

    def is_outdated(self, indexes: Iterable[str]) -> bool:
        """Whether the features, or any of the named indexes, were stored by a release that computes them otherwise."""
        if self.model_file is None:
            return False
        # Releases with one version for all indexes stored a number here.
        stored = self._index_versions if isinstance(self._index_versions, dict) else {}
        current = index_versions()
        return any(stored.get(name) != current[name] for name in (FEATURES, *indexes))

    @contextmanager
    def catalogue(self) -> Iterator[Catalogue]:
        with self._connection.transaction() as catalogue:
            if catalogue.get("state") != self.state:
                raise StaleSnapshotError
            yield catalogue

    @cached_property
    def model(self) -> Arrays:
        return MappedArrays(self.folder, self.model_file) if self.model_file else {}

    @cached_property
    def layout(self) -> Layout:
        return layout_of(self.model)

    def shard(self, number: int) -> Shard:
        if number not in self._shards:
            row = self.shard_rows[number]
            index, alive = MappedArrays(self.folder, row.file), np.ones(row.slots, np.bool_)
            alive[self.vacated[number]] = False
            large = sum(shard.seconds for shard in self.shard_rows.values()) > MAPPED_SECONDS
            fetch = partial(index.read_rows, "features") if large and hasattr(os, "pread") else None
            self._shards[number] = Shard(
                number, Corpus.from_arrays(index, self.layout), index, self.model, alive, fetch
            )
        return self._shards[number]

    def map(self, work: Callable[..., Result], *arguments: Any, shards: Sequence[int] | None = None) -> list[Result]:
        chosen = [self.shard(number) for number in (self.shard_rows if shards is None else shards)]
        # With few large shards, threads do more good inside each, where a method splits its own work.
        spread = thread_map if self._large_shards >= 2 * thread_count() else map
        return list(spread(lambda shard: work(shard, *arguments), chosen))

    @cached_property
    def _large_shards(self) -> int:
        return sum(row.seconds > THREADED_SECONDS for row in self.shard_rows.values())

    def remember(self, key: Hashable, compute: Callable[[], Result]) -> Result:
        known = self._remembered = self._remembered if len(self._remembered) < _MOST_REMEMBERED else {}
        if key not in known:
            known[key] = compute()
        return cast(Result, known[key])

    def rows_at(self, places: Array) -> list[ClipRow]:
        """The clip of each (shard, slot, …)."""
        keys = list(zip(*places[:, :2].T.tolist()))
        if missing := set(keys).difference(self._rows):
            with self.catalogue() as catalogue:
                for key in missing:
                    (self._rows[key],) = catalogue.clips("shard = ? AND slot = ?", *key)
        return [self._rows[key] for key in keys]
