"""A query as the window index sees it."""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from limbseek.compute.types import Array, Arrays
from limbseek.hierarchy.fusion import fuse, overall
from limbseek.hierarchy.parts import Selection
from limbseek.index.windows import diffusion, embeddings, statistics

MOST_WINDOWS = 5
DESCRIPTOR_WEIGHT = 0.5
DIFFUSION_WEIGHT = 1.0
# A view with less of the query's weight than this does not get its lists searched.
LEAST_LEAD = 0.12


@dataclass(frozen=True)
class Plan:
    """What depends only on the chosen parts: the learned views within them, and the role of each."""

    views: list[embeddings.Embedding]
    table: Array  # (views, 5): place in the index, first column, look size, kin size, and a bit for each block
    node_embeddings: Array  # (nodes,): the view that speaks for each node, or -1
    weights: Array  # (2, views): for the first pass over the lists, and in the final score

    @classmethod
    def of(cls, selection: Selection, model: Arrays) -> Plan | None:
        layout, chosen, rows, masks, column = selection.layout, [], [], [], 0
        for place, (name, view) in enumerate(embeddings.learned_embeddings(model, layout).items()):
            blocks, sizes = embeddings.embedded_blocks(layout)[name], (len(view.shift), view.embedding.shape[1])
            if selection.blocks[blocks].all():
                chosen.append(view)
                masks.append(blocks)
                rows.append([place, column, *sizes, blocks @ (1 << np.arange(len(blocks)))])
            column += sum(sizes)
        if not chosen:
            return None
        node_embeddings = _node_embeddings(selection, np.array(masks))
        # Fusion is linear, so fusing one view at a time gives that view's weight.
        single = np.where(node_embeddings >= 0, node_embeddings == np.arange(len(chosen))[:, None], np.nan)
        final = np.nan_to_num(overall(fuse(single, selection), selection)) + 1e-6
        return cls(
            chosen, np.array(rows), node_embeddings, np.array([_leads(selection, np.array(masks)), final], np.float32)
        )


def _node_embeddings(selection: Selection, masks: Array) -> Array:
    """The largest view within each node, if it is enough of that node to speak for it."""
    layout = selection.layout
    sizes = (masks @ layout.block_weights) * ~(~layout.node_blocks @ masks.T)
    enough = sizes.max(axis=1) > 0.4 * ((layout.node_blocks & selection.present) @ layout.block_weights)
    return np.where(selection.scored_nodes & enough, sizes.argmax(axis=1), -1)


def _leads(selection: Selection, masks: Array) -> Array:
    """Weights for the fewest views that cover the choice, each over blocks that the query weighs alike."""
    emphasis, weights = selection.block_weights / selection.layout.block_weights, masks @ selection.block_weights
    leads, covered = np.zeros(len(masks)), np.zeros(masks.shape[1], np.bool_)
    for view in np.argsort(-weights, kind="stable"):
        if not covered[masks[view]].any() and emphasis[masks[view]].max() < 1.5 * emphasis[masks[view]].min():
            leads[view] = weights[view]
            covered |= masks[view]
    leads = leads if leads.any() else weights
    return np.asarray(leads * (leads >= LEAST_LEAD * leads.max()))


class QueryVectors(NamedTuple):
    """The query's vectors, as kernels take them."""

    table: Array
    weights: Array
    terms: Array  # the weights of look and kin
    shifts: Array  # of each query window from the query's middle, in windows
    descriptors: Array  # (views, query windows, look size)
    diffused: Array  # (views, kin size)
    lookups: Array  # (lookups, 2): a leading view, and a query window
    orders: Array  # (lookups, lists): the lists, nearest first


def vectors_of(features: Array, selection: Selection, plan: Plan) -> QueryVectors:
    layout = selection.layout
    length, hop = min(layout.frames(embeddings.WINDOW_SECONDS), len(features)), layout.frames(embeddings.HOP_SECONDS)
    reach = (len(features) - length + hop) // (2 * hop)
    count, spare = min(2 * reach + 1, MOST_WINDOWS), len(features) - length
    shifts = np.array([round(reach * (2 * n / (count - 1) - 1)) if reach else 0 for n in range(count)])
    starts = np.array([min(max(spare // 2 + shift * hop, 0), spare) for shift in shifts.tolist()])
    stats = statistics.window_statistics(features, starts, starts + length, layout)
    descriptors = np.zeros((len(plan.views), count, embeddings.DESCRIPTOR_DIMENSIONS), np.float32)
    kin, lookups, orders = np.zeros((len(plan.views), diffusion.DIMENSIONS), np.float32), [], []
    for place, view in enumerate(plan.views):
        found = descriptors[place, :, : len(view.shift)] = view.descriptors(stats, features, starts, starts + length)
        related = kin[place, : view.embedding.shape[1]] = view.diffused(found.sum(axis=0, keepdims=True))[0]
        # Windows of a short query overlap so much that its middle one finds what the others would.
        for window in () if not plan.weights[0, place] else range(count) if reach > 2 else [count // 2]:
            lookups.append((place, window))
            orders.append(np.argsort(view.centres @ -np.append(found[window], related)))
    terms = np.array([DESCRIPTOR_WEIGHT, DIFFUSION_WEIGHT], np.float32)
    return QueryVectors(
        plan.table,
        plan.weights,
        terms,
        shifts,
        descriptors / embeddings.QUANTUM,
        kin / embeddings.QUANTUM,
        np.array(lookups),
        np.array(orders),
    )
