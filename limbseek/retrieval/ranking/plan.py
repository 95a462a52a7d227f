"""Which indexes serve a choice of parts, and which of them are looked up for each kind of clip.

A clip's kind is the set of blocks that it has, as bits. Each kind is looked up through embeddings that it has, so
that clips with missing limbs neither hide the others nor are hidden by them.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from limbseek.compute.arrays import offsets_of
from limbseek.compute.records import unpack, unpack_if_stored
from limbseek.compute.types import Array, Arrays
from limbseek.hierarchy import tree
from limbseek.hierarchy.fusion import fuse
from limbseek.hierarchy.parts import Selection
from limbseek.index.windows.codes import Coder
from limbseek.index.windows.embeddings import Embedding, embedded_blocks, learned_embeddings
from limbseek.index.windows.poses import PoseSpace

# An embedding speaks for a node if it has more than this share of the node's weight.
LEAST_NODE_SHARE = 0.4
# An index with less than this share of the heaviest one's weight is not looked up.
LEAST_SHARE = 0.12
# An index inside a larger one is looked up too if it has this share of the weight, and this many times its usual share.
STRESSED_SHARE = 0.3
STRESSED_FACTOR = 1.8
# An embedding with less of the weight than this is not worth computing. Its part is scored by aligning alone.
LEAST_EMBEDDING_WEIGHT = 0.07


class VectorLayout(NamedTuple):
    """Where each embedding lies in a window's row of vectors. Every field is (embeddings,).

    Attributes:
        column: The first column of its descriptor, which its places follow.
        descriptor_size: The length of its descriptor.
        has_places: Whether it has places in graphs, as a sub-body does.
        bits: The blocks that a clip must have for it.
    """

    column: Array
    descriptor_size: Array
    has_places: Array
    bits: Array


class IndexUse(NamedTuple):
    """The embeddings that one query uses. Rows and arrays are of those alone.

    Attributes:
        names: Of each.
        embeddings: Each one.
        coders: Of its lists.
        columns: The (n, 2) runs of a window's vector that are read, or None for all.
        layout: Where each lies in what is read.
        looked_up: By row, the kinds of clip for which it is looked up.
        node_shares: (embeddings, parts), as `Plan.node_shares` gives.
        weights: (embeddings,): how much each counts.
        lookup_weights: The same, with zero for those that are not looked up.
    """

    names: list[str]
    embeddings: list[Embedding]
    coders: list[Coder]
    columns: Array | None
    layout: VectorLayout
    looked_up: dict[int, tuple[int, ...]]
    node_shares: Array
    weights: Array
    lookup_weights: Array


# The first fields of an `IndexUse`, which depend only on its embeddings.
_Chosen = tuple[list[str], list[Embedding], list[Coder], Array | None, VectorLayout]


@dataclass(frozen=True)
class Plan:
    """What depends only on the library and the chosen parts.

    Attributes:
        selection: The chosen parts.
        embeddings: The learned window embeddings that lie within them.
        coders: Those of their lists.
        masks: (embeddings, blocks): the blocks of each.
        vectors: Where each is stored.
        node_embeddings: (parts,): the number of the embedding that speaks for each part, or -1.
        pose_spaces: The learned pose spaces that lie within the chosen parts.
        pose_masks: (pose spaces, blocks): the blocks of each.
        kinds: The kinds of clip in the library that have something of every chosen part.
    """

    selection: Selection
    embeddings: dict[str, Embedding]
    coders: list[Coder]
    masks: Array
    vectors: VectorLayout
    node_embeddings: Array
    pose_spaces: dict[str, PoseSpace]
    pose_masks: Array
    kinds: tuple[int, ...]

    @classmethod
    def of(cls, selection: Selection, model: Arrays, kinds: Sequence[int]) -> Plan:
        """Plan for a library with this model, whose clips are of these kinds."""
        layout = selection.layout
        blocks = len(layout.block_weights)
        embeddings = {}
        rows = []
        column = 0
        for name, embedding in learned_embeddings(model, layout).items():
            mask = embedded_blocks(layout)[name]
            if selection.blocks[mask].all():
                embeddings[name] = embedding
                rows.append([column, len(embedding.statistics.shift), bool(embedding.graphs), layout.bits(mask)])
            column += embedding.size
        masks = np.array([embedded_blocks(layout)[name] for name in embeddings], np.bool_).reshape(-1, blocks)
        vectors = VectorLayout(*np.array(rows, np.int64).reshape(-1, len(VectorLayout._fields)).T.copy())

        pose_spaces = _pose_spaces(selection, model)
        pose_masks = np.array([layout.sub_bodies[name] for name in pose_spaces], np.bool_).reshape(-1, blocks)
        admitted = tuple(kind for kind in kinds if selection.admits(_blocks_of(kind, blocks)[None])[0])
        speakers = _node_embeddings(selection, masks)
        coders = [unpack(Coder, model, name) for name in embeddings]
        return cls(selection, embeddings, coders, masks, vectors, speakers, pose_spaces, pose_masks, admitted)

    @cached_property
    def _one_at_a_time(self) -> Array:
        """(embeddings, parts): 1 where the embedding speaks for the part, and NaN where none does."""
        speaks = self.node_embeddings == np.arange(len(self.embeddings))[:, None]
        return np.where(self.node_embeddings < 0, np.nan, speaks)

    def node_shares(self, block_weights: Array) -> Array:
        """(embeddings, parts): each embedding's share of each part's fused distance. Fusion is linear."""
        return np.asarray(np.fmax(fuse(self._one_at_a_time, self.selection, block_weights), 0), np.float32)

    def use(self, block_weights: Array, is_narrow: bool) -> IndexUse | None:
        """For a query with these weights; None if nothing can be looked up. Unless it `is_narrow`, all is read."""
        looked_up = self.looked_up(self.masks, block_weights)
        if not looked_up:
            return None
        node_shares = self.node_shares(block_weights)
        weights = (node_shares @ self.selection.node_weights + 1e-6).tolist()
        rows = tuple(row for row, weight in enumerate(weights) if row in looked_up or weight >= LEAST_EMBEDDING_WEIGHT)
        if (rows, is_narrow) not in self._chosen:
            self._chosen[rows, is_narrow] = self._choose(rows, is_narrow)
        return IndexUse(
            *self._chosen[rows, is_narrow],
            {rows.index(row): kinds for row, kinds in looked_up.items()},
            node_shares.take(rows, axis=0),
            np.array([weights[row] for row in rows], np.float32),
            np.array([weights[row] * (row in looked_up) for row in rows], np.float32),
        )

    @cached_property
    def _chosen(self) -> dict[tuple[tuple[int, ...], bool], _Chosen]:
        return {}

    def _choose(self, rows: tuple[int, ...], is_narrow: bool) -> _Chosen:
        names = [list(self.embeddings)[row] for row in rows]
        embeddings = [self.embeddings[name] for name in names]
        layout = VectorLayout(*(field.take(rows) for field in self.vectors))
        columns = None
        if is_narrow:
            sizes = np.array([embedding.size for embedding in embeddings])
            columns = np.column_stack([layout.column, layout.column + sizes])
            layout = layout._replace(column=offsets_of(sizes)[:-1])
        return names, embeddings, [self.coders[row] for row in rows], columns, layout

    def looked_up(self, masks: Array, block_weights: Array) -> dict[int, tuple[int, ...]]:
        """The indexes to look up, by their rows in `masks`, each with the kinds of clip that it is for."""
        layout = self.selection.layout
        usual = self.selection.usual_weights
        shares = (masks @ block_weights).tolist()
        usual_shares = (masks @ usual).tolist()
        bits = layout.bits(masks).tolist()
        served = defaultdict(list)
        for kind in self.kinds:
            usable = [row for row in range(len(masks)) if kind & bits[row] == bits[row] and shares[row] > 0]
            for row in _covering(usable, bits, shares, usual_shares):
                served[row].append(kind)
        return {row: tuple(kinds) for row, kinds in served.items()}


def _blocks_of(kind: int, blocks: int) -> Array:
    return np.asarray(kind >> np.arange(blocks) & 1, np.bool_)


def _pose_spaces(selection: Selection, model: Arrays) -> dict[str, PoseSpace]:
    layout = selection.layout
    # A pose shows no path, so leaving the path out costs no pose space.
    allowed = selection.blocks | layout.blocks(tree.PATH) if layout.is_body else selection.blocks
    within = [name for name, blocks in layout.sub_bodies.items() if allowed[blocks].all()]
    stored = {name: unpack_if_stored(PoseSpace, model, name) for name in within}
    return {name: space for name, space in stored.items() if space is not None}


def _node_embeddings(selection: Selection, masks: Array) -> Array:
    """The largest embedding within each part, if it is enough of that part to speak for it."""
    layout = selection.layout
    if not len(masks):
        return np.full(len(layout.parts), -1)
    reaches_outside = ~layout.node_blocks @ masks.T
    sizes = (masks @ layout.block_weights) * ~reaches_outside
    part_sizes = (layout.node_blocks & selection.present) @ layout.block_weights
    is_enough = sizes.max(axis=1) > LEAST_NODE_SHARE * part_sizes
    return np.where(selection.scored_nodes & is_enough, sizes.argmax(axis=1), -1)


def _covering(usable: list[int], bits: list[int], shares: list[float], usual_shares: list[float]) -> list[int]:
    """The fewest of the `usable` indexes that cover the weight, and one more for a part that is much stressed."""
    ordered = sorted(usable, key=lambda row: -shares[row])
    chosen = []
    covered = 0
    for row in ordered:
        if not covered & bits[row] and shares[row] >= LEAST_SHARE * shares[ordered[0]]:
            chosen.append(row)
            covered |= bits[row]
    least = {row: max(STRESSED_SHARE, STRESSED_FACTOR * usual_shares[row]) for row in ordered if row not in chosen}
    stressed = [row for row in least if shares[row] >= least[row]]
    if stressed:
        chosen.append(max(stressed, key=lambda row: shares[row] ** 2 / usual_shares[row]))
    return chosen
