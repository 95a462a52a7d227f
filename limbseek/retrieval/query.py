"""What a search method is given: a query, and a library as shards of arrays."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, Protocol, TypeVar

from limbseek.compute.types import Array, Arrays
from limbseek.hierarchy.corpus import Corpus
from limbseek.hierarchy.features import features_of
from limbseek.hierarchy.layout import Layout
from limbseek.hierarchy.parts import Selection
from limbseek.motion.motion import Motion

Result = TypeVar("Result")


@dataclass(frozen=True)
class Shard:
    """Some of a library's clips. A removed clip keeps its slot until the shard is rebuilt."""

    number: int
    corpus: Corpus
    index: Arrays
    model: Arrays
    alive: Array  # (clips,)
    # In a large library, a way to get some regions of features without mapping them: frames, and where they lie.
    fetch: Callable[[Array], tuple[Array, Array]] | None = None
    cache: dict[Any, Any] = field(default_factory=dict, compare=False)


class Collection(Protocol):
    @property
    def layout(self) -> Layout: ...

    @property
    def model(self) -> Arrays: ...

    def map(self, work: Callable[..., Result], *arguments: Any, shards: Sequence[int] | None = None) -> list[Result]:
        """`work(shard, *arguments)` for every shard, or for those numbered."""

    def remember(self, key: Hashable, compute: Callable[[], Result]) -> Result:
        """Computed once for as long as the library stays the same."""


@dataclass(frozen=True)
class Query:
    features: Array
    selection: Selection
    top: int
    per_clip: int | None
    # The query's own place in the library, which is no hit: shard, clip, first frame, frame past the last.
    own_span: tuple[int, int, int, int] | None = None
    motion: Motion | None = None  # that the features are of

    def __len__(self) -> int:
        return len(self.features)

    def half_a_frame_later(self) -> Query | None:
        """The same query sampled between its frames, if its motion has frames there."""
        layout, motion = self.selection.layout, self.motion
        if motion is None or motion.fps < 1.5 * layout.rate or len(self) < 4:
            return None
        return replace(self, features=features_of(motion.slice(0.5 / layout.rate), layout).values, motion=None)

    def admitted(self, shard: Shard) -> Array:
        """(clips,): the clips that can be hits."""
        key = ("admitted", tuple(self.selection.nodes), self.selection.present.tobytes())
        if key not in shard.cache:
            shard.cache[key] = shard.alive & self.selection.admits(shard.corpus.present)
        admitted: Array = shard.cache[key]
        return admitted

    def weights(self, present: Array) -> Array:
        """(clips, blocks): weights over the blocks that each clip shares with the query, summing to 1."""
        weights = self.selection.block_weights * present
        shares: Array = weights / weights.sum(axis=1, keepdims=True)
        return shares
