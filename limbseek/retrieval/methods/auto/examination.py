"""Everything that is measured at a candidate, while its frames are at hand."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from limbseek.compute.threads import shared_map
from limbseek.compute.types import Array
from limbseek.hierarchy.path import net_paths
from limbseek.retrieval.methods.auto.candidates import ANCHOR, CLIP, SHARD, START, STOP
from limbseek.retrieval.methods.auto.copies import LEAST_FRAMES, CopyTemplate, rigid_matches
from limbseek.retrieval.methods.auto.query_vectors import QueryVectors, window_distances
from limbseek.retrieval.query import Query, Shard
from limbseek.retrieval.warping import MISMATCH, VARIANCE, Template, align_template

# A span is tried as a copy if warping leaves less than this share of its motion.
# For a query that is not brief, only so many are.
COPY_MISMATCH = 0.5
MOST_COPIES = 24
STILL = 0.04
# Fewer spans than this are not worth a thread.
THREAD_SPANS = 60


class Examiner(NamedTuple):
    """A query in each form that is measured.

    Attributes:
        template: For warping.
        copy: For sliding at constant speed.
        vectors: For the window embeddings, or None if none is used.
        embedded: (embeddings,): which of them are.
    """

    template: Template
    copy: CopyTemplate
    vectors: QueryVectors | None
    embedded: Array


class Findings(NamedTuple):
    """What was measured at n candidates.

    Attributes:
        places: (n, 4), as in `Matches`.
        present: (n, blocks): what each one's clip has.
        moments: (n, moments, blocks), along the warping path.
        learned: (n, 2, embeddings), as `window_distances` gives; negative where there is none.
        paths: (n, PATH_SIZE): each span's path; no columns for plain channels.
        gaps: (n,), as in `RigidMatches`.
        doubts: (n,), as in `RigidMatches`.
    """

    places: Array
    present: Array
    moments: Array
    learned: Array
    paths: Array
    gaps: Array
    doubts: Array

    @classmethod
    def joined(cls, groups: Sequence[Findings]) -> Findings:
        """The rows of one or more groups, end to end."""
        return groups[0] if len(groups) == 1 else cls(*map(np.concatenate, zip(*groups)))


def column_groups(query: Query, weights: Array) -> tuple[Array, Array]:
    """Weights and edges to warp with, from (n, blocks) of weights. One frame is compared only on what it shows."""
    layout = query.selection.layout
    if len(query) > 1:
        return weights, layout.edges
    halves = np.zeros((len(weights), 2 * weights.shape[1]), np.float32)
    halves[:, ::2] = weights
    return halves, layout.pose_edges


def _learned_distances(shard: Shard, examiner: Examiner, places: Array) -> Array:
    if examiner.vectors is None:
        return np.full((len(places), 2, len(examiner.embedded)), -1, np.float32)
    table = shard.windows
    clips = places[:, CLIP]
    windows = np.searchsorted(table.middles, places[:, ANCHOR].astype(table.middles.dtype))
    windows = np.minimum(np.maximum(windows, table.offsets[clips]), table.offsets[clips + 1] - 1)
    shard.verify_windows(windows)
    distances = window_distances(table, windows, shard.corpus.kinds, examiner.vectors, examiner.embedded, -1.0)
    return distances.swapaxes(0, 1)


def examine(shard: Shard, query: Query, examiner: Examiner, places: Array) -> Findings:
    """Measure those of the candidates' `places` that are in this shard."""
    places = places[places[:, SHARD] == shard.number]
    # The division does not depend on the machine, so that results do not.
    shares = [places[::2], places[1::2]] if len(places) >= 2 * THREAD_SPANS else [places]
    return Findings.joined(shared_map(lambda share: measure(shard, query, examiner, share), shares))


def _worth_sliding(query: Query, moments: Array, weights: Array) -> Array:
    """Which spans to try at constant speed: those of which warping leaves the least."""
    mismatches = np.vecdot(moments[MISMATCH], weights) / (np.vecdot(moments[VARIANCE], weights) + STILL)
    limit = COPY_MISMATCH
    if len(query) >= LEAST_FRAMES and len(mismatches) > MOST_COPIES:
        limit = min(limit, np.partition(mismatches, MOST_COPIES)[MOST_COPIES])
    return np.asarray(mismatches <= limit)


def measure(shard: Shard, query: Query, examiner: Examiner, places: Array) -> Findings:
    """Measure candidates' `places` that are all in this shard, and keep their order."""
    corpus = shard.corpus
    present = corpus.present[places[:, CLIP]]
    regions = places[:, START : STOP + 1].copy()
    frames, within = corpus.around(regions)

    weights = query.weights(present)
    spans, _, moments = align_template(examiner.template, frames, within, *column_groups(query, weights), False)
    if len(query) == 1:
        moments = moments[:, :, ::2]
    tried = _worth_sliding(query, moments, weights)
    rigid = rigid_matches(examiner.copy, frames, within, present * query.selection.block_weights, tried)
    # Warping seeks what is unusual, which in a cycle may not be the copy's own turn of it.
    for row in np.flatnonzero(rigid.doubts < 1).tolist():
        first, stop = within[row].tolist()
        start = min(max(rigid.starts[row], first), stop - 1)
        spans[row] = start, min(max(rigid.starts[row] + len(query), start + 1), stop)

    paths = net_paths(frames, spans) if corpus.layout.is_body else np.empty((len(places), 0), np.float32)
    to_clip = regions[:, 0] - within[:, 0] - corpus.offsets[places[:, CLIP]]
    found = np.concatenate([places[:, :START], spans + to_clip[:, None]], axis=1)
    learned = _learned_distances(shard, examiner, places)
    return Findings(found, present, moments.swapaxes(0, 1), learned, paths, rigid.gaps, rigid.doubts)
