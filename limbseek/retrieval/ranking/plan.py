"""Which indexes serve a choice of parts, and which of them are looked up for each kind of clip.

A clip's kind is the set of blocks that it has, as bits. Each kind is looked up through embeddings that it has, so
that clips with missing limbs neither hide the others nor are hidden by them.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from limbseek.compute.records import unpack_if_stored
from limbseek.compute.types import Array, Arrays
from limbseek.hierarchy import tree
from limbseek.hierarchy.fusion import fuse
from limbseek.hierarchy.parts import Selection
from limbseek.index.windows.embeddings import Embedding, embedded_blocks, learned_embeddings
from limbseek.index.windows.poses import PoseSpace

# An embedding speaks for a node if it has more than this share of the node's weight.
LEAST_NODE_SHARE = 0.4
# An index with less than this share of the heaviest one's weight is not looked up.
LEAST_SHARE = 0.12
# An index inside a larger one is looked up too if it has this share of the weight, and this many times its usual share.
STRESSED_SHARE = 0.3
STRESSED_FACTOR = 1.8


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


@dataclass(frozen=True)
class Plan:
    """What depends only on the library and the chosen parts.

    Attributes:
        selection: The chosen parts.
        embeddings: The learned window embeddings that lie within them.
        masks: (embeddings, blocks): the blocks of each.
        vectors: Where each is stored.
        node_embeddings: (parts,): the number of the embedding that speaks for each part, or -1.
        pose_spaces: The learned pose spaces that lie within the chosen parts.
        pose_masks: (pose spaces, blocks): the blocks of each.
        kinds: The kinds of clip in the library that have something of every chosen part.
    """

    selection: Selection
    embeddings: dict[str, Embedding]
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
        return cls(selection, embeddings, masks, vectors, speakers, pose_spaces, pose_masks, admitted)

    def node_shares(self, block_weights: Array) -> Array:
        """(embeddings, parts): each embedding's share of each part's fused distance. Fusion is linear."""
        one_at_a_time = np.eye(len(self.embeddings), len(self.embeddings) + 1)
        one_at_a_time[:, -1] = np.nan
        return np.nan_to_num(fuse(one_at_a_time[:, self.node_embeddings], self.selection, block_weights))

    def columns(self, is_used: Array) -> slice:
        """The stretch of a window's vector that holds some of the embeddings."""
        starts = self.vectors.column[is_used].tolist()
        sizes = [one.size for one, used in zip(self.embeddings.values(), is_used.tolist()) if used]
        return slice(starts[0], starts[-1] + sizes[-1]) if starts else slice(0, 0)

    def looked_up(self, masks: Array, block_weights: Array) -> dict[int, tuple[int, ...]]:
        """The indexes to look up, by their rows in `masks`, each with the kinds of clip that it is for."""
        layout = self.selection.layout
        usual = layout.block_weights * self.selection.blocks
        shares = (masks @ block_weights).tolist()
        usual_shares = (masks @ usual / usual.sum()).tolist()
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
