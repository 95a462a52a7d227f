"""One committed state of a library, mapped for searching."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from functools import cached_property
from pathlib import Path
from typing import Any, cast

import numpy as np

from limbseek.compute.threads import thread_count, thread_map
from limbseek.compute.types import Array, Arrays
from limbseek.formats.labels.facts import Fields
from limbseek.hierarchy.corpus import Corpus
from limbseek.hierarchy.layout import BODY, Layout
from limbseek.library.storage.array_files import repair_advice
from limbseek.library.storage.catalogue import Catalogue, ClipRow, Connection
from limbseek.library.storage.mapped_arrays import MappedArrays, ShardFrames
from limbseek.library.storage.stacks import Stacks
from limbseek.retrieval.indexes import FEATURES, index_versions
from limbseek.retrieval.query import Result, Shard

# A shard with less motion than this is not worth a thread.
THREADED_SECONDS = 3600
_MOST_REMEMBERED = 256


class StaleSnapshotError(Exception):
    """A writer committed meanwhile; the reader starts again."""


def reindex_advice(folder: Path) -> str:
    """For a library that is too large to learn again unasked."""
    return f"some clips are unlike those that the library learned from, so they rank badly. {repair_advice(folder)}"


def layout_of(model: Arrays) -> Layout:
    """The layout of the features that a model was fitted to. A body's is fixed, so it is not stored."""
    if "layout.rate" not in model:
        return BODY
    return Layout.for_channels(
        float(model["layout.rate"][0]), *(model[name].copy() for name in ("layout.centre", "layout.spread"))
    )


class Snapshot:
    """A `Collection` whose files and rows are fetched when first needed, so that a large library opens quickly."""

    def __init__(self, connection: Connection, catalogue: Catalogue) -> None:
        self.folder = connection.folder
        self._connection = connection
        self.state = catalogue.state
        self.model_file: str | None = catalogue.get("model")
        self._index_versions = catalogue.get("index_version")
        self.needs_reindex: bool = catalogue.get("needs_reindex", False)
        self.shard_rows = {row.number: row for row in catalogue.shards()}
        self.vacated: dict[int, list[int]] = {number: [] for number in self.shard_rows}
        for vacated in catalogue.vacated_slots():
            self.vacated[vacated.shard].append(vacated.slot)
        # A stand-in with current indexes, if these are outdated and the library may not be changed.
        self.reindexed: Snapshot | None = None
        self._remembered: dict[Hashable, Any] = {}
        self._shards: dict[int, Shard] = {}
        self._rows: dict[tuple[int, int], ClipRow] = {}
        # The clips that hits have been in, which are the ones asked for next.
        self.rows_seen: dict[str, ClipRow] = {}
        self.fields_seen: dict[str, Fields] = {}

    def release(self) -> None:
        """Drop all that is mapped, and all that was worked out from it."""
        self.reindexed = None
        self._remembered = {}
        self._shards = {}
        for name in ("model", "layout", "_stacks"):
            vars(self).pop(name, None)

    def is_outdated(self, indexes: Iterable[str]) -> bool:
        """Whether the features, or any of the named indexes, were stored by a release that computes them otherwise."""
        if self.model_file is None:
            return False
        # Releases with one version for all indexes stored a number here.
        stored = self._index_versions if isinstance(self._index_versions, dict) else {}
        current = index_versions()
        return any(stored.get(name) != current[name] for name in (FEATURES, *indexes))

    @property
    def notes(self) -> list[str]:
        """What every search has to say about this library."""
        return [reindex_advice(self.folder)] if self.needs_reindex else []

    @contextmanager
    def catalogue(self) -> Iterator[Catalogue]:
        """The catalogue in this state. Raises `StaleSnapshotError` if a writer has committed since."""
        with self._connection.transaction() as catalogue:
            if catalogue.state != self.state:
                raise StaleSnapshotError
            yield catalogue

    @cached_property
    def model(self) -> Arrays:
        """What was learned from the clips; nothing in an empty library."""
        return MappedArrays(self.folder, self.model_file) if self.model_file else {}

    @cached_property
    def layout(self) -> Layout:
        """How the features are laid out."""
        return layout_of(self.model)

    def shard(self, number: int) -> Shard:
        """The shard of that number, mapped once."""
        if number not in self._shards:
            self._shards[number] = self._open_shard(number)
        return self._shards[number]

    def _open_shard(self, number: int) -> Shard:
        row = self.shard_rows[number]
        arrays = MappedArrays(self.folder, row.file)
        alive = np.ones(row.slots, np.bool_)
        alive[self.vacated[number]] = False
        corpus = Corpus(self.layout, ShardFrames(arrays), arrays["offsets"], arrays["present"])
        return Shard(number, corpus, arrays, self.model, alive)

    def map(self, work: Callable[..., Result], *arguments: Any, shards: Sequence[int] | None = None) -> list[Result]:
        """Run `work(shard, *arguments)` for every shard, or for those numbered."""
        numbers = self.shard_rows if shards is None else shards
        chosen = [self.shard(number) for number in numbers]
        # With few large shards, threads do more good inside each, where a method splits its own work.
        spread = thread_map if self._large_shards >= 2 * thread_count() else map
        return list(spread(lambda shard: work(shard, *arguments), chosen))

    def gather(self, name: str, starts: Array, stops: Array, columns: Array | None = None) -> Array:
        """See `Collection.gather`."""
        return self._stacks.gather(name, starts, stops, columns)

    @cached_property
    def _stacks(self) -> Stacks:
        return Stacks([cast(MappedArrays, self.shard(number).index) for number in self.shard_rows])

    @cached_property
    def _large_shards(self) -> int:
        return sum(row.seconds > THREADED_SECONDS for row in self.shard_rows.values())

    def remember(self, key: Hashable, compute: Callable[[], Result]) -> Result:
        """The result of `compute`, kept under `key` for as long as the library stays the same."""
        if len(self._remembered) >= _MOST_REMEMBERED:
            self._remembered = {}
        known = self._remembered  # another thread may replace the attribute meanwhile
        if key not in known:
            known[key] = compute()
        return cast(Result, known[key])

    def rows_at(self, places: Array) -> list[ClipRow]:
        """The clip of each (shard, slot, …)."""
        keys = list(zip(*places[:, :2].T.tolist()))
        if missing := set(keys).difference(self._rows):
            with self.catalogue() as catalogue:
                for key in missing:
                    row = catalogue.clip_at(*key)
                    self.fields_seen |= catalogue.fields(row.name)
                    self._rows[key] = self.rows_seen[row.name] = row
        return [self._rows[key] for key in keys]
