"""A query, prepared once for all stages of a search in one library."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from limbseek.compute.types import Array
from limbseek.hierarchy import tree
from limbseek.hierarchy.path import FORWARDS, LENGTH, SECONDS, SIDEWAYS, TURN, net_paths, speeds
from limbseek.index.windows.memberships import Memberships
from limbseek.retrieval.clip_table import clip_table
from limbseek.retrieval.query import Collection, Query
from limbseek.retrieval.ranking.align import Templates
from limbseek.retrieval.ranking.excerpts import Wanted
from limbseek.retrieval.ranking.plan import IndexUse, Plan
from limbseek.retrieval.ranking.propose.poses import PoseGoal
from limbseek.retrieval.ranking.propose.shortlist import BRIEF_FRAMES, Sources
from limbseek.retrieval.ranking.propose.windows import WindowGoal, lookups_of
from limbseek.retrieval.ranking.settings import SETTINGS, STATISTICS
from limbseek.retrieval.ranking.vectors import vectors_of
from limbseek.retrieval.ranking.weighting import Weighting, standing

# Before warping, the descriptors stand in for its terms, at this share of their weights.
# A window's path is rough, so it counts as little. Below LEAST_PATH_WEIGHT it is not worth reading.
STAND_IN_SHARE = 0.5
LEAST_PATH_WEIGHT = 0.005
# A shorter query is too unlike a window, so the memberships of its spans are worked out afresh.
SHORT_SECONDS = 1.8
PATH_BLOCK = tree.BLOCKS.index(tree.PATH)


def _side_stepping(path: list[float]) -> float:
    """From 0 to 1. A side step is slow, so it is told by its length and by being most of the ground covered."""
    length = abs(path[SIDEWAYS])
    return min(length / SETTINGS.side_step, 1) * min(length / (0.85 * path[LENGTH] + 1e-6), 1)


def _about_going(steps: Array, path: list[float], frame_weights: Array) -> float:
    """From 0 to 1: how far a query with these `steps` in its frames is about going somewhere."""
    # In "walk, bend, walk" the telling frames stand still, so the way that the person came in does not matter.
    telling = frame_weights * frame_weights
    going = float(np.minimum(speeds(steps) / SETTINGS.travelling_speed, 1) @ telling / (frame_weights @ frame_weights))
    going *= min(math.hypot(path[SIDEWAYS], path[FORWARDS]) / path[SECONDS] / SETTINGS.travelling_speed, 1)
    spinning = min(abs(path[TURN]) / SETTINGS.spinning_turn, 1)
    # Within less than a second, the hips' own sway hides where the body is going.
    return float(max(going, spinning, _side_stepping(path)) ** SETTINGS.path_power * min(path[SECONDS], 1))


def _path_of(query: Query, frame_weights: Array) -> tuple[Array | None, Array]:
    """The query's path, or None if that is not compared; and (parts,), how much it counts in each."""
    selection = query.selection
    layout = selection.layout
    if not layout.is_body or not query.block_weights[PATH_BLOCK]:
        return None, np.zeros(len(layout.parts), np.float32)
    steps = net_paths(query.features, np.arange(1, 2 * len(query) + 1).reshape(-1, 2) // 2)
    path = steps.sum(axis=0)
    share = 0.0 if tree.PATH in selection.nodes else _about_going(steps, path.tolist(), frame_weights)
    shares = layout.node_blocks[:, PATH_BLOCK] * np.float32(share)
    shares[-1] = 1
    return path, shares


def _index_use(collection: Collection, plan: Plan, query: Query, is_narrow: bool) -> IndexUse | None:
    if len(query) == 1:
        return None
    if query.selection.names_no_part:
        return plan.use(query.block_weights, is_narrow)
    return collection.remember(("use", query.selection, is_narrow), lambda: plan.use(query.block_weights, is_narrow))


@dataclass(frozen=True)
class StagedQuery:
    """One query, ready to be looked up and measured.

    Attributes:
        query: What to find.
        sources: What the indexes are asked for. The goal for windows also has what their terms are measured with.
        templates: What is aligned.
        memberships: For a query that fills no window: by the row of each embedding that is looked up, how the aligned
            spans are described in place of their windows, and the query's own descriptor.
        path: Its path, if that counts.
        path_shares: (parts,): how much the path counts in each.
        weighting: How its terms are combined.
    """

    query: Query
    sources: Sources
    templates: Templates
    memberships: dict[int, tuple[Memberships, Array]]
    path: Array | None
    path_shares: Array
    weighting: Weighting

    @classmethod
    def of(cls, collection: Collection, query: Query, is_narrow: bool = True) -> StagedQuery:
        """Prepare a search of a library. If it `is_narrow`, its excerpts have only the columns that it needs."""
        emphasis = query.emphasis
        assert emphasis is not None  # the registry asks for it
        selection = query.selection
        plan = collection.remember(
            ("plan", selection), lambda: Plan.of(selection, collection.model, clip_table(collection).living_kinds)
        )
        path, path_shares = _path_of(query, emphasis.frame_weights)
        templates = Templates.of(query, emphasis, is_narrow)
        windows = None
        memberships = {}
        if use := _index_use(collection, plan, query, is_narrow):
            vectors = vectors_of(query, emphasis.frame_weights, use)
            weighting = Weighting.of(query, *standing(use, vectors.closeness))
            if len(query) < selection.layout.frames(SHORT_SECONDS):
                memberships = _own_memberships(query, use, templates.first_column)
            term_weights = _window_weights(weighting)
            path_weight = STAND_IN_SHARE * weighting.path * float(path_shares @ selection.node_weights)
            lookups = lookups_of(vectors, use, term_weights)
            counted_path = path if path_weight >= LEAST_PATH_WEIGHT else None
            windows = WindowGoal(vectors, use, lookups, term_weights, counted_path, path_weight)
        else:
            weighting = Weighting.of(query)

        poses = _pose_goals(query, plan, emphasis.frame_weights) if len(query) <= BRIEF_FRAMES else []
        indexed = {kind for goal in poses for kind in goal.kinds}
        indexed.update(kind for lookup in (windows.lookups if windows else ()) for kind in lookup.kinds)
        sources = Sources(windows, poses, [kind for kind in plan.kinds if kind not in indexed])
        return cls(query, sources, templates, memberships, path, path_shares, weighting)

    @property
    def use(self) -> IndexUse | None:
        """The embeddings that it uses, if any."""
        return self.sources.windows.use if self.sources.windows else None

    @property
    def wanted(self) -> Wanted:
        """What its excerpts must be read with."""
        use = self.use
        return Wanted(self.templates.columns, use is not None, use.columns if use else None)


def _own_memberships(query: Query, use: IndexUse, first_column: int) -> dict[int, tuple[Memberships, Array]]:
    found = {}
    for row in use.looked_up:
        if own := use.embeddings[row].memberships:
            descriptor = own.descriptors(query.features, np.array([0]), np.array([len(query)]))[0]
            found[row] = own._replace(columns=own.columns - first_column), descriptor
    return found


def _window_weights(weighting: Weighting) -> Array:
    """The weights under which `window_distances` estimate a distance."""
    terms = weighting.terms.tolist()
    statistics, first, second, memberships = terms[STATISTICS:]
    stand_in = STAND_IN_SHARE * sum(terms[:STATISTICS]) / 2
    return np.array([statistics + stand_in, first, second, memberships + stand_in], np.float32)


def _pose_goals(query: Query, plan: Plan, frame_weights: Array) -> list[PoseGoal]:
    spaces = list(plan.pose_spaces.items())
    frame = int(frame_weights.argmax())
    chosen = plan.looked_up(plan.pose_masks, query.block_weights)
    return [PoseGoal.of(query, frame, *spaces[row], served) for row, served in chosen.items()]
