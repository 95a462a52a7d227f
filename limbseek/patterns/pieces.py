"""Cutting a part's motion into holds and primitives, and describing each piece."""

from __future__ import annotations

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from limbseek.compute.arrays import evenly_spaced
from limbseek.compute.types import Array
from limbseek.hierarchy.corpus import Corpus
from limbseek.hierarchy.layout import Layout
from limbseek.patterns.codebook import Codebook, clip_batches, root_memberships
from limbseek.segmentation import holds, primitives

# A piece is described together with what surrounds it, as a sound is by its neighbours: a step of a walk is not a step
# of a dance. The surroundings reach this many frames each way, and have this share of the description.
CONTEXT_FRAMES = 7
CONTEXT_SHARE = 0.6


class Pieces(NamedTuple):
    """Consecutive stretches of clips: the first frame of each, the frame past its last, and whether it is a hold."""

    starts: Array
    stops: Array
    is_still: Array


def pose_columns(layout: Layout, blocks: Array) -> Array:
    """The columns that show where the blocks are. The path has only velocities, which stand in."""
    columns = layout.columns(blocks)
    is_pose = layout.is_pose[columns]
    return columns[is_pose] if is_pose.any() else columns


def pose_factors(layout: Layout, blocks: Array) -> Array:
    """What `pose_columns` are multiplied by, for squared distance to be a mean over their blocks."""
    column_blocks = layout.column_blocks[pose_columns(layout, blocks)]
    weights = layout.block_weights
    return np.asarray(np.sqrt(weights[column_blocks] / weights[np.unique(column_blocks)].sum()))


def fit_curve_map(corpus: Corpus, blocks: Array) -> Array:
    """The linear map from `pose_columns` to the ISOMAP curve that is cut into primitives."""
    frames = corpus.frames_with(blocks)
    landmarks = corpus.features[frames[evenly_spaced(len(frames), primitives.LANDMARKS)]]
    factors = pose_factors(corpus.layout, blocks)
    curve_map = primitives.fit_curve(landmarks[:, pose_columns(corpus.layout, blocks)] * factors)
    return np.asarray(curve_map * factors[:, None])


@lru_cache(maxsize=128)
def _pose_edges(layout: Layout, blocks: bytes) -> tuple[Array, Array]:
    """The `pose_columns`, and the edges of their blocks among those."""
    columns = pose_columns(layout, np.frombuffer(blocks, np.bool_))
    return columns, np.flatnonzero(np.diff(layout.column_blocks[columns], prepend=-1, append=-1))


def cut_pieces(corpus: Corpus, blocks: Array, curve_map: Array) -> Pieces:
    """Cover the clips that have the blocks with holds, and with primitives between those."""
    layout = corpus.layout
    columns, edges = _pose_edges(layout, blocks.tobytes())
    poses = corpus.features.take(columns, axis=1)
    least_hold = layout.frames(holds.SHORTEST_SECONDS)
    shortest = layout.frames(primitives.SHORTEST_SECONDS)
    longest = layout.frames(primitives.LONGEST_SECONDS)
    still = holds.find_holds(poses, edges, corpus.offsets, least_hold, shortest, not layout.is_pose[columns[0]])
    curve = poses @ curve_map
    return Pieces(*primitives.pieces_between(curve, corpus.offsets, corpus.has(blocks), still, shortest, longest))


def piece_memberships(corpus: Corpus, codebook: Codebook, starts: Array, stops: Array, axes: Array | None) -> Array:
    """The root memberships of some pieces, in order, with their surroundings; projected on `axes` if they are given."""
    clips = corpus.clip_at(starts)
    wide_starts = np.maximum(starts - CONTEXT_FRAMES, corpus.offsets[clips])
    wide_stops = np.minimum(stops + CONTEXT_FRAMES, corpus.offsets[clips + 1])
    described = np.empty((len(starts), len(codebook.words) if axes is None else axes.shape[1]), np.float32)
    for start, stop in clip_batches(corpus.offsets):
        rows = slice(*starts.searchsorted((start, stop)))
        sums = codebook.running_memberships(corpus.features[start:stop])
        own = root_memberships(sums, starts[rows] - start, stops[rows] - start)
        wide = root_memberships(sums, wide_starts[rows] - start, wide_stops[rows] - start)
        roots = np.sqrt((1 - CONTEXT_SHARE) * own * own + CONTEXT_SHARE * wide * wide)
        described[rows] = roots if axes is None else roots @ axes
    return described


def held_poses(corpus: Corpus, blocks: Array, starts: Array, stops: Array) -> Array:
    """The weighted pose in the middle of each of some holds."""
    middles = corpus.features[(starts + stops) // 2]
    return np.asarray(middles[:, pose_columns(corpus.layout, blocks)] * pose_factors(corpus.layout, blocks))
