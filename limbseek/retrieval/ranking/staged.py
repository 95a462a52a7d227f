"""A query, prepared once for all stages of a search in one library."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from limbseek.compute.arrays import unit
from limbseek.compute.types import Array
from limbseek.hierarchy import tree
from limbseek.hierarchy.path import LENGTH, SECONDS, SIDEWAYS, TURN, net_paths, speeds
from limbseek.index.windows.memberships import Memberships
from limbseek.retrieval.query import Collection, Query
from limbseek.retrieval.ranking.align import Templates
from limbseek.retrieval.ranking.plan import Plan
from limbseek.retrieval.ranking.propose.poses import PoseGoal
from limbseek.retrieval.ranking.propose.shortlist import BRIEF_FRAMES, Sources, contents_of
from limbseek.retrieval.ranking.propose.windows import WindowGoal, lookups_of
from limbseek.retrieval.ranking.settings import SETTINGS, STATISTICS
from limbseek.retrieval.ranking.vectors import QueryVectors, vectors_of
from limbseek.retrieval.ranking.weighting import Weighting

# An embedding with less of the weight than this is not worth computing. Its part is scored by aligning alone.
LEAST_EMBEDDING_WEIGHT = 0.07
# Before warping, the descriptors stand in for its terms, at this share of their weights.
# A window's path is rough, so it counts as little.
STAND_IN_SHARE = 0.5
# A shorter query is too unlike a window, so the memberships of its spans are worked out afresh.
SHORT_SECONDS = 1.8


def _side_stepping(path: Array) -> float:
    """From 0 to 1. A side step is slow, so it is told by its length and by being most of the ground covered."""
    length = abs(float(path[SIDEWAYS]))
    return min(length / SETTINGS.side_step, 1) * min(length / (0.85 * float(path[LENGTH]) + 1e-6), 1)


def _about_going(steps: Array, frame_weights: Array) -> float:
    """From 0 to 1: how far a query with this path in each frame is about going somewhere."""
    path = steps.sum(axis=0)
    # In "walk, bend, walk" the telling frames stand still, so the way that the person came in does not matter.
    telling = frame_weights * frame_weights
    going = float(np.minimum(speeds(steps) / SETTINGS.travelling_speed, 1) @ telling / telling.sum())
    going *= min(float(speeds(path)) / SETTINGS.travelling_speed, 1)
    spinning = min(abs(float(path[TURN])) / SETTINGS.spinning_turn, 1)
    # Within less than a second, the hips' own sway hides where the body is going.
    return float(max(going, spinning, _side_stepping(path)) ** SETTINGS.path_power * min(float(path[SECONDS]), 1))


def _path_of(query: Query, frame_weights: Array) -> tuple[Array | None, Array]:
    """The query's path, or None if that is not compared; and (parts,), how much it counts in each."""
    selection = query.selection
    layout = selection.layout
    shares = np.zeros(len(layout.parts))
    if not layout.is_body or not query.block_weights[tree.BLOCKS.index(tree.PATH)]:
        return None, shares
    edges = np.arange(len(query) + 1)
    steps = net_paths(query.features, np.column_stack([edges[:-1], edges[1:]]))
    if tree.PATH not in selection.nodes:
        shares[layout.node_blocks[:, tree.BLOCKS.index(tree.PATH)]] = _about_going(steps, frame_weights)
    shares[-1] = 1
    return steps.sum(axis=0), shares


@dataclass(frozen=True)
class StagedQuery:
    """One query, ready to be looked up and measured.

    Attributes:
        query: What to find.
        sources: What the indexes are asked for.
        templates: What is aligned.
        vectors: Its windows, or None if no embedding is used.
        node_shares: (embeddings, parts), as `Plan.node_shares` gives; zero for those that are not used.
        embedded: The names of those that are.
        columns: The stretch of a window's vector that holds them, which excerpts must be read with.
        memberships: For a query that fills no window: by the row of each embedding that is looked up, how the aligned
            spans are described in place of their windows, and the query's own descriptor.
        path: Its path, if that counts.
        path_shares: (parts,): how much the path counts in each.
        weighting: How its terms are combined.
    """

    query: Query
    sources: Sources
    templates: Templates
    vectors: QueryVectors | None
    node_shares: Array
    embedded: list[str]
    columns: slice
    memberships: dict[int, tuple[Memberships, Array]]
    path: Array | None
    path_shares: Array
    weighting: Weighting

    @classmethod
    def of(cls, collection: Collection, query: Query) -> StagedQuery:
        """Prepare a search of a library."""
        emphasis = query.emphasis
        assert emphasis is not None  # the registry asks for it
        kinds = contents_of(collection).kinds
        selection = query.selection
        plan = collection.remember(("plan", selection), lambda: Plan.of(selection, collection.model, kinds))
        path, path_shares = _path_of(query, emphasis.frame_weights)

        looked_up = plan.looked_up(plan.masks, emphasis.block_weights) if len(query) > 1 else {}
        is_looked_up = np.zeros(len(plan.embeddings), np.bool_)
        is_looked_up[list(looked_up)] = True
        node_shares = plan.node_shares(emphasis.block_weights) * bool(looked_up)
        weights = (node_shares @ selection.node_weights + 1e-6).astype(np.float32)
        weights *= is_looked_up | (weights >= LEAST_EMBEDDING_WEIGHT)
        is_used = weights > 0

        vectors = windows = None
        weighting = Weighting.of(query)
        memberships = {}
        if looked_up:
            vectors = vectors_of(query, emphasis.frame_weights, plan, is_used)
            embeddings = list(plan.embeddings.values())
            described = [
                (embeddings[row], unit(vectors.window_weights @ vectors.descriptors[row])) for row in looked_up
            ]
            weighting = Weighting.of(query, described, weights[list(looked_up)])
            whole = np.array([0]), np.array([len(query)])
            for row in looked_up:
                if (own := embeddings[row].memberships) and len(query) < query.selection.layout.frames(SHORT_SECONDS):
                    memberships[row] = own, own.descriptors(query.features, *whole)[0]
            term_weights = _window_weights(weighting)
            path_weight = STAND_IN_SHARE * weighting.path * float(path_shares @ selection.node_weights)
            lookups = lookups_of(vectors, plan, looked_up, term_weights)
            windows = WindowGoal(vectors, lookups, term_weights, weights, weights * is_looked_up, path, path_weight)

        poses = _pose_goals(query, plan, emphasis.frame_weights) if len(query) <= BRIEF_FRAMES else []
        indexed = {kind for served in (*looked_up.values(), *(goal.kinds for goal in poses)) for kind in served}
        sources = Sources(windows, poses, [kind for kind in plan.kinds if kind not in indexed])
        embedded = [name for name, used in zip(plan.embeddings, is_used.tolist()) if used]
        templates = Templates.of(query, emphasis)
        return cls(
            query,
            sources,
            templates,
            vectors,
            node_shares * is_used[:, None],
            embedded,
            plan.columns(is_used),
            memberships,
            path,
            path_shares,
            weighting,
        )


def _window_weights(weighting: Weighting) -> Array:
    """The weights under which `window_distances` estimate a distance."""
    weights = weighting.terms[STATISTICS:].astype(np.float32)
    weights[[0, -1]] += STAND_IN_SHARE * weighting.terms[:STATISTICS].sum() / 2
    return weights


def _pose_goals(query: Query, plan: Plan, frame_weights: Array) -> list[PoseGoal]:
    spaces = list(plan.pose_spaces.items())
    frame = int(frame_weights.argmax())
    chosen = plan.looked_up(plan.pose_masks, query.block_weights)
    return [PoseGoal.of(query, frame, *spaces[row], served) for row, served in chosen.items()]
