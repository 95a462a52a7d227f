"""What a search method is given: a query, and a library as shards of arrays."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple, Protocol, TypeVar

import numpy as np

from limbseek.compute.records import Stored, unpack
from limbseek.compute.types import Array, Arrays
from limbseek.errors import QueryError
from limbseek.hierarchy.corpus import Corpus
from limbseek.hierarchy.features import Features
from limbseek.hierarchy.layout import Layout
from limbseek.hierarchy.mirror import mirrored_features
from limbseek.hierarchy.parts import Selection
from limbseek.retrieval.ranking.emphasis import Emphasis
from limbseek.retrieval.scope import CLIP, EVERYWHERE, SHARD, START, Place, Scope

Result = TypeVar("Result")


@dataclass(frozen=True)
class Shard:
    """Some of a library's clips. A removed clip keeps its slot until the shard is rebuilt.

    Attributes:
        number: Tells it from the library's other shards.
        corpus: Its clips' features.
        index: What the indexes encoded for these clips.
        model: What the indexes learned from the whole library.
        alive: (clips,): False for a removed clip.
        cache: For whatever a method works out from this shard and wants to keep.
    """

    number: int
    corpus: Corpus
    index: Arrays
    model: Arrays
    alive: Array
    cache: dict[Any, Any] = field(default_factory=dict, compare=False)

    def stored(self, kind: type[Stored], scope: str = "") -> Stored:
        """One of the records that an index encoded for this shard."""
        if (kind, scope) not in self.cache:
            self.cache[kind, scope] = unpack(kind, self.index, scope)
        record: Stored = self.cache[kind, scope]
        return record

    def places(self, spans: Array) -> Array:
        """(n, 4) places from (n, 2) spans in the shard's flat frames."""
        clips = self.corpus.clip_at(spans[:, 0])
        places = np.empty((len(spans), 4), np.int64)
        places[:, SHARD] = self.number
        places[:, CLIP] = clips
        places[:, START:] = spans - self.corpus.offsets[clips, None]
        return places


class Collection(Protocol):
    """A library as a search method sees it, in this process or on a cluster."""

    @property
    def layout(self) -> Layout:
        """Which feature columns belong to which part."""

    @property
    def model(self) -> Arrays:
        """What the indexes learned from the library."""

    def map(self, work: Callable[..., Result], *arguments: Any, shards: Sequence[int] | None = None) -> list[Result]:
        """`work(shard, *arguments)` for every shard, or for those numbered."""

    def gather(self, name: str, starts: Array, stops: Array, columns: Array | None = None) -> Array:
        """Copies of some runs of an array's rows, end to end; (rows, columns).

        Rows are numbered through all shards, in the order of `map`, and no run may cross from one into the next.
        `columns` are the (n, 2) starts and stops of those that are wanted, or None for all.
        """

    def remember(self, key: Hashable, compute: Callable[[], Result]) -> Result:
        """Computed once for as long as the library stays the same."""


class Sample(NamedTuple):
    """An example's features, and what an error calls it."""

    name: str
    features: Features

    def mirrored(self) -> Sample:
        """Its left-right mirror image. Plain channels have none, which is a `QueryError`."""
        if len(self.features.present) == 1:
            raise QueryError(f"{self.name}: plain channels have no left and right to mirror")
        return Sample(self.name, mirrored_features(self.features))


@dataclass(frozen=True)
class Query:
    """An example to search for, and the limits on its hits.

    Attributes:
        features: (frames, columns).
        selection: The parts to compare.
        top: The most hits.
        per_clip: The most hits in one clip, or None for no limit.
        own_span: The query's own place in the library, which is no hit: shard, clip, first frame, frame past the last.
        emphasis: What stands out in it, for a method that weighs that.
        scope: Where hits may lie.
        wants_every_hit: Whether no occurrence may be missed for lying beside a better one.
    """

    features: Array
    selection: Selection
    top: int
    per_clip: int | None
    own_span: Place | None = None
    emphasis: Emphasis | None = None
    scope: Scope = EVERYWHERE
    wants_every_hit: bool = False

    def __len__(self) -> int:
        return len(self.features)

    @property
    def block_weights(self) -> Array:
        """How much each block counts: (blocks,), summing to 1."""
        return self.selection.block_weights if self.emphasis is None else self.emphasis.block_weights

    def admitted(self, shard: Shard) -> Array:
        """Which clips can be hits: those that are in scope, are not removed and have the chosen parts; (clips,)."""
        key = ("admitted", tuple(self.selection.nodes), self.selection.present.tobytes())
        if key not in shard.cache:
            shard.cache[key] = shard.alive & self.selection.admits(shard.corpus.present)
        admitted: Array = shard.cache[key]
        if self.scope is EVERYWHERE:
            return admitted
        return np.asarray(admitted & self.scope.clips(shard.number, len(admitted)))

    def weights(self, present: Array) -> Array:
        """Weights over the blocks that each clip shares with the query, summing to 1; (clips, blocks)."""
        weights = self.block_weights * present
        shares: Array = weights / weights.sum(axis=1, keepdims=True)
        return shares
