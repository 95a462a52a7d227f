"""Learning one short vector for each window, for each sub-body and small part.

A vector's first part, the descriptor, is the window's statistics, whitened by how near neighbours in the library
differ. A sub-body's has a second part: the window's place in the diffusion embedding.
"""

from __future__ import annotations

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from limbseek.compute.arrays import evenly_spaced, rank_within, unit
from limbseek.compute.axes import leading_axes, whitening
from limbseek.compute.records import unpack_if_stored
from limbseek.compute.types import Array, Arrays
from limbseek.hierarchy import tree
from limbseek.hierarchy.corpus import Corpus
from limbseek.hierarchy.layout import Layout
from limbseek.index.windows import diffusion, statistics
from limbseek.index.windows.inverted_lists import fit_centres

WINDOW_SECONDS = 2.0
HOP_SECONDS = 0.5
DESCRIPTOR_DIMENSIONS = 48
SMALL_PART_DIMENSIONS = 16
WHITENING = 10.0
# A passage is a clip, or a stretch of a long one, of up to this many windows.
PASSAGE_WINDOWS = 24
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


class Embedding(NamedTuple):
    """How the windows of some blocks become vectors.

    Attributes:
        statistics: Which of a window's statistics it uses.
        axes: (columns, axes): those whose covariances it uses.
        projection: (statistics + covariances, dimensions).
        shift: (dimensions,): the projection of the library's mean.
        passages: (passages, dimensions): the descriptors in the diffusion graph; none for a small part.
        places: (passages, diffusion dimensions): where diffusion put those.
        centres: (lists, dimensions + diffusion dimensions), of the inverted lists.
    """

    statistics: Array
    axes: Array
    projection: Array
    shift: Array
    passages: Array
    places: Array
    centres: Array

    def descriptors(self, features: Array, windows: Windows) -> Array:
        """A unit vector for each of some `windows` of `features`."""
        first = windows.starts[0]
        points = features[first : windows.stops[-1]] @ self.axes
        covariances = statistics.covariances(points, windows.starts - first, windows.stops - first)
        described = np.concatenate([windows.statistics.take(self.statistics, axis=1), covariances], axis=1)
        return unit(described @ self.projection - self.shift)

    def diffused(self, descriptors: Array) -> Array:
        """Where each descriptor falls in the diffusion embedding; no columns for a small part."""
        if not len(self.passages):
            return np.empty((len(descriptors), 0), np.float32)
        return diffusion.place(descriptors @ self.passages.T, self.places)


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
    stored = {name: unpack_if_stored(Embedding, model, name) for name in embedded_blocks(layout)}
    return {name: embedding for name, embedding in stored.items() if embedding is not None}


def _passage_starts(corpus: Corpus, starts: Array, clips: Array) -> Array:
    """The rows of the windows that open a passage. A long clip is cut into equal ones."""
    clip_frames = np.diff(corpus.offsets)[clips]
    passage_frames = PASSAGE_WINDOWS * corpus.layout.frames(HOP_SECONDS)
    passages_in_clip = -(-clip_frames // passage_frames)
    passage = (starts - corpus.offsets[clips]) * passages_in_clip // clip_frames
    return np.flatnonzero((rank_within(clips) == 0) | (np.diff(passage, prepend=0) != 0))


def _covariance_axes(corpus: Corpus, blocks: Array, frames: Array) -> Array:
    """The principal axes of some frames, within the blocks; (columns, axes)."""
    columns, factors = corpus.layout.weighted_columns(blocks)
    values = corpus.features[frames][:, columns] * factors
    axes = np.zeros((corpus.layout.width, min(statistics.COVARIANCE_AXES, len(columns))), np.float32)
    axes[columns] = leading_axes(values - values.mean(axis=0), axes.shape[1]) * factors[:, None]
    return axes


def _with_graph(embedding: Embedding, descriptors: Array, clips: Array, firsts: Array) -> Embedding:
    """Add the diffusion graph over the passages that start at the rows `firsts`."""
    chosen = evenly_spaced(len(firsts), MOST_PASSAGES)
    passages = unit(np.add.reduceat(descriptors, firsts))[chosen]
    # Stretches of a few long takes count as clips of their own, or they would have no neighbours.
    owners = clips[firsts] if len(np.unique(clips)) >= LEAST_PASSAGES else np.arange(len(firsts))
    return embedding._replace(passages=passages, places=diffusion.embed_graph(passages, owners[chosen]))


def fit_embedding(corpus: Corpus, name: str, windows: Windows) -> Embedding | None:
    """Learn one of `embedded_blocks` from a sample of windows; None if too few clips have its blocks."""
    layout = corpus.layout
    blocks = embedded_blocks(layout)[name]
    usable = corpus.has(blocks)[corpus.clip_at(windows.starts)]
    starts = windows.starts[usable]
    stops = windows.stops[usable]
    clips = corpus.clip_at(starts)
    firsts = _passage_starts(corpus, starts, clips)
    if len(firsts) < LEAST_PASSAGES:
        return None

    axes = _covariance_axes(corpus, blocks, (starts + stops) // 2)
    covariances = statistics.covariances(corpus.features @ axes, starts, stops)
    recipe = statistics.recipe(layout, blocks)
    covariance_weights = np.full(covariances.shape[1], statistics.COVARIANCE_WEIGHT * layout.is_body, np.float32)
    weights = np.append(recipe.weights, covariance_weights)
    described = np.hstack([windows.statistics[:, recipe.statistics][usable], covariances]) * weights
    mean = described.mean(axis=0)
    described -= mean

    is_sub_body = name in layout.sub_bodies
    basis = leading_axes(described, DESCRIPTOR_DIMENSIONS if is_sub_body else SMALL_PART_DIMENSIONS)
    basis = basis @ whitening(unit(described @ basis), clips, WHITENING)
    descriptors = unit(described @ basis)
    nothing = np.empty((0, 0), np.float32)
    embedding = Embedding(recipe.statistics, axes, basis * weights[:, None], mean @ basis, nothing, nothing, nothing)
    if is_sub_body:
        embedding = _with_graph(embedding, descriptors, clips, firsts)
    return embedding._replace(centres=fit_centres(np.hstack([descriptors, embedding.diffused(descriptors)])))
