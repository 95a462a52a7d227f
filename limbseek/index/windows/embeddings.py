"""Learning one short vector for each window, for each sub-body and small part.

A window has two descriptors: of its statistics, and of its memberships. Each is whitened by how near neighbours in the
library differ. Its vector is the first descriptor. A sub-body's goes on with its place in the diffusion graph of each,
and then the second descriptor.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from limbseek.compute.arrays import evenly_spaced, rank_within, unit
from limbseek.compute.axes import leading_axes, whitening
from limbseek.compute.records import pack_all, unpack, unpack_if_stored
from limbseek.compute.types import Array, Arrays
from limbseek.hierarchy import tree
from limbseek.hierarchy.corpus import Corpus
from limbseek.hierarchy.layout import Layout
from limbseek.index.windows import statistics
from limbseek.index.windows.diffusion import Graph
from limbseek.index.windows.memberships import Memberships, fit_memberships

WINDOW_SECONDS = 2.0
HOP_SECONDS = 0.5
DESCRIPTOR_DIMENSIONS = 48
SMALL_PART_DIMENSIONS = 16
WHITENING = 10.0
VIEWS = ("statistics", "memberships")
PLACE_DIMENSIONS = (32, 32)
# A passage is a clip, or a stretch of a long one, of up to this many windows in each view.
PASSAGE_WINDOWS = (24, 6)
MOST_PASSAGES = 800
# With fewer passages than this nothing can be learned, and `auto` ranks by warping alone.
LEAST_PASSAGES = 16


class Windows(NamedTuple):
    """Some windows of a corpus: the first frame of each, the frame past its last, and its statistics."""

    starts: Array
    stops: Array
    statistics: Array

    @classmethod
    def of(cls, features: Array, starts: Array, stops: Array, layout: Layout) -> Windows:
        """Describe the given windows, which must be in order."""
        return cls(starts, stops, statistics.window_statistics(features, starts, stops, layout))


class Statistics(NamedTuple):
    """How the statistics of some blocks' windows become descriptors.

    Attributes:
        chosen: Which of a window's statistics it uses.
        axes: (columns, axes): those whose covariances it uses.
        pose_axes: (columns, axes): those whose circulations it uses.
        projection: (all of those, dimensions).
        shift: (dimensions,): the projection of the library's mean.
    """

    chosen: Array
    axes: Array
    pose_axes: Array
    projection: Array
    shift: Array

    def described(self, features: Array, windows: Windows) -> Array:
        """What is projected, for some `windows` of `features`."""
        first = windows.starts[0]
        frames = features[first : windows.stops[-1]]
        spans = windows.starts - first, windows.stops - first
        covariances = statistics.covariances(frames @ self.axes, *spans)
        circulations = statistics.circulations(frames @ self.pose_axes, *spans)
        return np.concatenate([windows.statistics.take(self.chosen, axis=1), covariances, circulations], axis=1)

    def descriptors(self, features: Array, windows: Windows) -> Array:
        """A unit vector for each of some `windows` of `features`."""
        return unit(self.described(features, windows) @ self.projection - self.shift)


@dataclass(frozen=True)
class Embedding:
    """How the windows of some blocks become vectors. A small part has neither memberships nor graphs."""

    statistics: Statistics
    memberships: Memberships | None = None
    graphs: tuple[Graph, ...] = ()  # of the statistics, and of the memberships

    @classmethod
    def load(cls, model: Arrays, name: str) -> Embedding | None:
        """One of `embedded_blocks`, or None if too few clips had its blocks."""
        own = unpack_if_stored(Statistics, model, name)
        if own is None:
            return None
        memberships = unpack_if_stored(Memberships, model, name)
        graphs = tuple(unpack(Graph, model, f"{name}.{view}") for view in VIEWS) if memberships else ()
        return cls(own, memberships, graphs)

    def arrays(self, name: str) -> dict[str, Array]:
        """What `load` reads."""
        graphs = [(f"{name}.{view}", graph) for view, graph in zip(VIEWS, self.graphs)]
        return pack_all([(name, self.statistics), (name, self.memberships), *graphs])

    @property
    def size(self) -> int:
        """The length of a window's vector."""
        places = sum(graph.places.shape[1] for graph in self.graphs)
        return len(self.statistics.shift) + places + (len(self.memberships.shift) if self.memberships else 0)

    def descriptors(self, features: Array, windows: Windows) -> list[Array]:
        """(windows, dimensions) of unit vectors, for each of `VIEWS` that it has."""
        views = [self.statistics.descriptors(features, windows)]
        if self.memberships:
            views.append(self.memberships.descriptors(features, windows.starts, windows.stops))
        return views

    def placed(self, descriptors: Sequence[Array]) -> list[Array]:
        """Where the descriptors of each view fall in its graph."""
        return [graph.placed(own)[0] for graph, own in zip(self.graphs, descriptors)]


@lru_cache(maxsize=16)
def embedded_blocks(layout: Layout) -> dict[str, Array]:
    """The blocks of each embedding: the sub-bodies, and each leaf or path that none of them serves alone."""
    embedded = dict(layout.sub_bodies)
    if layout.is_body:
        for part in (*tree.LEAVES, tree.PATH):
            if not any((blocks == layout.blocks(part)).all() for blocks in embedded.values()):
                embedded[part] = layout.blocks(part)
    return embedded


def learned_embeddings(model: Arrays, layout: Layout) -> dict[str, Embedding]:
    """The embeddings that the library had enough clips for, by name."""
    stored = {name: Embedding.load(model, name) for name in embedded_blocks(layout)}
    return {name: embedding for name, embedding in stored.items() if embedding is not None}


def _passage_starts(corpus: Corpus, starts: Array, clips: Array, most_windows: int) -> Array:
    """The rows of the windows that open a passage. A long clip is cut into equal ones."""
    clip_frames = np.diff(corpus.offsets)[clips]
    passage_frames = most_windows * corpus.layout.frames(HOP_SECONDS)
    passages_in_clip = -(-clip_frames // passage_frames)
    passage = (starts - corpus.offsets[clips]) * passages_in_clip // clip_frames
    return np.flatnonzero((rank_within(clips) == 0) | (np.diff(passage, prepend=0) != 0))


def _principal_axes(corpus: Corpus, blocks: Array, frames: Array, is_used: Array, count: int) -> Array:
    """The principal axes of some frames, within those of the blocks' columns that are used; (columns, axes)."""
    columns, factors = corpus.layout.weighted_columns(blocks)
    factors = factors * is_used[columns]
    values = corpus.features[frames][:, columns] * factors
    axes = np.zeros((corpus.layout.width, min(count, int(is_used[columns].sum()))), np.float32)
    axes[columns] = leading_axes(values - values.mean(axis=0), axes.shape[1]) * factors[:, None]
    return axes


def _fit_statistics(corpus: Corpus, blocks: Array, windows: Windows, dimensions: int) -> Statistics:
    layout = corpus.layout
    middles = (windows.starts + windows.stops) // 2
    axes = _principal_axes(corpus, blocks, middles, np.ones_like(layout.is_pose), statistics.COVARIANCE_AXES)
    pose_axes = _principal_axes(corpus, blocks, middles, layout.is_pose, statistics.CIRCULATION_AXES)
    recipe = statistics.recipe(layout, blocks)
    unprojected = Statistics(recipe.statistics, axes, pose_axes, np.empty(0), np.empty(0))
    described = unprojected.described(corpus.features, windows)
    weights = np.full(described.shape[1], statistics.CIRCULATION_WEIGHT, np.float32)
    covariances = slice(len(recipe.weights), len(recipe.weights) + math.comb(axes.shape[1] + 1, 2))
    weights[: len(recipe.weights)] = recipe.weights
    weights[covariances] = statistics.COVARIANCE_WEIGHT * layout.is_body
    described *= weights
    mean = described.mean(axis=0)
    described -= mean
    basis = leading_axes(described, dimensions)
    basis = basis @ whitening(unit(described @ basis), corpus.clip_at(windows.starts), WHITENING)
    return unprojected._replace(projection=basis * weights[:, None], shift=mean @ basis)


def _fit_graph(descriptors: Array, clips: Array, firsts: Array, dimensions: int) -> Graph:
    """The diffusion graph over the passages that start at the rows `firsts`."""
    chosen = evenly_spaced(len(firsts), MOST_PASSAGES)
    passages = unit(np.add.reduceat(descriptors, firsts))[chosen]
    # Stretches of a few long takes count as clips of their own, or they would have no neighbours.
    owners = clips[firsts] if len(np.unique(clips)) >= LEAST_PASSAGES else np.arange(len(firsts))
    return Graph.fit(passages, owners[chosen], dimensions)


def fit_embedding(corpus: Corpus, name: str, windows: Windows) -> Embedding | None:
    """Learn one of `embedded_blocks` from a sample of windows; None if too few clips have its blocks."""
    blocks = embedded_blocks(corpus.layout)[name]
    usable = corpus.has(blocks)[corpus.clip_at(windows.starts)]
    windows = Windows(*(field[usable] for field in windows))
    clips = corpus.clip_at(windows.starts)
    firsts = [_passage_starts(corpus, windows.starts, clips, most) for most in PASSAGE_WINDOWS]
    if len(firsts[0]) < LEAST_PASSAGES:
        return None

    is_sub_body = name in corpus.layout.sub_bodies
    own = _fit_statistics(corpus, blocks, windows, DESCRIPTOR_DIMENSIONS if is_sub_body else SMALL_PART_DIMENSIONS)
    memberships = fit_memberships(corpus, blocks, DESCRIPTOR_DIMENSIONS) if is_sub_body else None
    embedding = Embedding(own, memberships)
    if not is_sub_body:
        return embedding
    descriptors = embedding.descriptors(corpus.features, windows)
    return replace(
        embedding, graphs=tuple(map(_fit_graph, descriptors, [clips] * len(VIEWS), firsts, PLACE_DIMENSIONS))
    )
