"""The window index under `auto`: one short vector per window for each sub-body and small leaf (a view).

A vector's first part is the window's statistics, whitened by how near neighbours in the library differ.
Its second part is the place of the window and its surroundings in the diffusion embedding.
"""

from __future__ import annotations

from dataclasses import dataclass, fields
from functools import lru_cache

import numpy as np

from limbseek.compute.arrays import evenly_spaced, offsets_of, rank_within, unit
from limbseek.compute.threads import thread_map
from limbseek.compute.types import Array, Arrays
from limbseek.hierarchy import tree
from limbseek.hierarchy.corpus import Corpus
from limbseek.hierarchy.layout import Layout
from limbseek.hierarchy.training import Training
from limbseek.index.windows import diffusion, statistics
from limbseek.index.windows.inverted_lists import fill_lists, fit_centres

WINDOW_SECONDS = 2.0
HOP_SECONDS = 0.5
DESCRIPTOR_DIMENSIONS = 48
LEAF_DIMENSIONS = 16
WHITENING = 3.0
WHITENING_NEIGHBOURS = 10
PASSAGE_WINDOWS = 24
MOST_PASSAGES = 800
MOST_WINDOWS = 4000
# With fewer passages than this nothing can be learned, and `auto` ranks by warping alone.
LEAST_PASSAGES = 16
CONTEXT_WINDOWS = 6
CONTEXT_SHARE = 0.7
QUANTUM = 127
_BATCH_VALUES = 2**21


@lru_cache(maxsize=16)
def embedded_blocks(layout: Layout) -> dict[str, Array]:
    """The sub-bodies, and each leaf that none of them serves alone."""
    views = dict(layout.sub_bodies)
    for leaf in tree.LEAVES if layout.is_body else ():
        if not any((blocks == layout.blocks(leaf)).all() for blocks in views.values()):
            views[leaf] = layout.blocks(leaf)
    return views


def windows_of(corpus: Corpus) -> tuple[Array, Array]:
    return corpus.windows(corpus.layout.frames(WINDOW_SECONDS), corpus.layout.frames(HOP_SECONDS))


def _leading_axes(centred: Array, count: int) -> Array:
    """Principal axes, from the smaller of the two Gram matrices."""
    wide = centred.shape[1] > len(centred)
    gram = centred @ centred.T if wide else centred.T @ centred
    values, vectors = np.linalg.eigh(gram.astype(np.float64))
    vectors = (vectors * (values > 1e-7 * values[-1]))[:, ::-1][:, :count]
    axes = unit((centred.T @ vectors).T).T if wide else vectors
    return np.pad(axes, ((0, 0), (0, count - axes.shape[1]))).astype(np.float32)


def _whitening(descriptors: Array, clips: Array) -> Array:
    """Shrinks the directions in which a window differs from its nearest windows in other clips."""
    anchors, firsts = evenly_spaced(len(descriptors), 600), np.flatnonzero(np.diff(clips, prepend=-1))
    similarity = descriptors[anchors] @ descriptors.T
    # One neighbour for each other clip; or for each stretch of a take, if there are few clips.
    if len(firsts) <= WHITENING_NEIGHBOURS:
        firsts = np.arange(0, len(descriptors), PASSAGE_WINDOWS)
    groups = np.searchsorted(firsts, np.arange(len(descriptors)), side="right") - 1
    leads = similarity >= np.maximum.reduceat(similarity, firsts, axis=1)[:, groups]
    similarity[~leads | (groups[anchors, None] == groups)] = -2
    count = min(WHITENING_NEIGHBOURS, max(len(firsts) // 4, 1))
    nearest = np.argpartition(-similarity, count - 1, axis=1)[:, :count]
    differences = (
        (descriptors[anchors, None] - descriptors[nearest]).reshape(-1, descriptors.shape[1]).astype(np.float64)
    )
    values, vectors = np.linalg.eigh(differences.T @ differences)
    return np.asarray(vectors / np.sqrt(WHITENING * values / (values.mean() + 1e-12) + 1), np.float32)


@dataclass(frozen=True)
class Embedding:
    statistics: Array  # which of a window's statistics it uses
    axes: Array  # (columns, axes): those whose covariances it uses
    projection: Array  # (statistics + covariances, dimensions)
    shift: Array
    passages: Array  # (passages, dimensions); none for a small leaf
    embedding: Array  # (passages, diffusion dimensions)
    centres: Array  # of the inverted lists

    def descriptors(self, stats: Array, features: Array, starts: Array, stops: Array) -> Array:
        first, last = starts[0], stops[-1]
        pairs = statistics.covariances(features[first:last] @ self.axes, starts - first, stops - first)
        return unit(np.concatenate([stats.take(self.statistics, axis=1), pairs], axis=1) @ self.projection - self.shift)

    def diffused(self, descriptors: Array) -> Array:
        if not len(self.passages):
            return np.empty((len(descriptors), 0), np.float32)
        return diffusion.place(descriptors @ self.passages.T, self.embedding)


def learned_embeddings(model: Arrays, layout: Layout) -> dict[str, Embedding]:
    names = [name for name in embedded_blocks(layout) if f"view.{name}.axes" in model]
    return {name: Embedding(*(model[f"view.{name}.{field.name}"] for field in fields(Embedding))) for name in names}


def _fit_embedding(corpus: Corpus, name: str, stats: Array, starts: Array, stops: Array) -> Embedding | None:
    layout, blocks = corpus.layout, embedded_blocks(corpus.layout)[name]
    usable = corpus.has(blocks)[corpus.clip_at(starts)]
    starts, stops, clips = starts[usable], stops[usable], corpus.clip_at(starts[usable])
    hop = layout.frames(HOP_SECONDS)
    lengths, ages = np.diff(corpus.offsets)[clips], starts - corpus.offsets[clips]
    pieces = -(-lengths // (PASSAGE_WINDOWS * hop))
    firsts = np.flatnonzero((rank_within(clips) == 0) | (np.diff(ages * pieces // lengths, prepend=0) != 0))
    if len(firsts) < LEAST_PASSAGES:
        return None

    columns, factors = layout.weighted_columns(blocks)
    frames = corpus.features[(starts + stops) // 2][:, columns] * factors
    axes = np.zeros((layout.width, min(statistics.COVARIANCE_AXES, len(columns))), np.float32)
    axes[columns] = _leading_axes(frames - frames.mean(axis=0), axes.shape[1]) * factors[:, None]
    pairs, recipe = statistics.covariances(corpus.features @ axes, starts, stops), statistics.recipe(layout, blocks)
    weights = np.append(
        recipe.weights, np.full(pairs.shape[1], statistics.COVARIANCE_WEIGHT * layout.is_body, np.float32)
    )
    described = np.hstack([stats[usable][:, recipe.statistics], pairs]) * weights
    mean, has_graph = described.mean(axis=0), name in layout.sub_bodies
    basis = _leading_axes(described - mean, DESCRIPTOR_DIMENSIONS if has_graph else LEAF_DIMENSIONS)
    basis = basis @ _whitening(unit((described - mean) @ basis), clips)

    chosen = evenly_spaced(len(firsts), MOST_PASSAGES if has_graph else 0)
    descriptors = unit((described - mean) @ basis)
    passages = unit(np.add.reduceat(descriptors, firsts))[chosen]
    # Stretches of a few long takes count as clips of their own, or they would have no neighbours.
    owners = clips[firsts] if len(np.unique(clips)) >= LEAST_PASSAGES else np.arange(len(firsts))
    embedding = diffusion.embed_graph(passages, owners[chosen]) if has_graph else np.empty((0, 0), np.float32)
    centres = fit_centres(
        np.hstack([descriptors, diffusion.place(descriptors @ passages.T, embedding)]) if has_graph else descriptors
    )
    return Embedding(recipe.statistics, axes, basis * weights[:, None], mean @ basis, passages, embedding, centres)


def fit(training: Training) -> dict[str, Array]:
    corpus = training.corpus
    starts, stops = windows_of(corpus)
    sample = evenly_spaced(len(starts), MOST_WINDOWS)
    starts, stops = starts[sample], stops[sample]
    stats, names = (
        statistics.window_statistics(corpus.features, starts, stops, corpus.layout),
        embedded_blocks(corpus.layout),
    )
    fitted = zip(names, thread_map(lambda name: _fit_embedding(corpus, name, stats, starts, stops), names))
    return {f"view.{name}.{key}": array for name, view in fitted if view for key, array in vars(view).items()}


def _with_context(descriptors: Array, firsts: Array, stops: Array) -> Array:
    """Each window blended with those around it in its clip, whose rows are `firsts` to `stops`."""
    sums, rows = np.zeros((len(descriptors) + 1, descriptors.shape[1])), np.arange(len(descriptors))
    np.cumsum(descriptors, axis=0, out=sums[1:])
    around = sums[np.minimum(rows + CONTEXT_WINDOWS + 1, stops)] - sums[np.maximum(rows - CONTEXT_WINDOWS, firsts)]
    return np.asarray((1 - CONTEXT_SHARE) * descriptors + CONTEXT_SHARE * unit(around), np.float32)


def encode(corpus: Corpus, model: Arrays) -> dict[str, Array]:
    """The windows' middles and clips, each clip's first window, all views' vectors side by side, and their lists."""
    views = learned_embeddings(model, corpus.layout)
    if not views:
        return {}
    starts, stops = windows_of(corpus)
    clips = corpus.clip_at(starts)
    offsets = offsets_of(np.bincount(clips))
    size = max(1, _BATCH_VALUES // (statistics.KINDS * corpus.layout.width))
    batches = [slice(first, first + size) for first in range(0, len(starts), size)]
    descriptors = {name: np.empty((len(starts), len(view.shift)), np.float32) for name, view in views.items()}

    def describe(rows: slice) -> None:
        stats = statistics.window_statistics(corpus.features, starts[rows], stops[rows], corpus.layout)
        for name, view in views.items():
            descriptors[name][rows] = view.descriptors(stats, corpus.features, starts[rows], stops[rows])

    def listed(name: str) -> tuple[Array, Array, Array]:
        context = _with_context(descriptors[name], offsets[clips], offsets[clips + 1])
        vectors = np.hstack(
            [descriptors.pop(name), np.concatenate([views[name].diffused(context[rows]) for rows in batches])]
        )
        usable = corpus.has(embedded_blocks(corpus.layout)[name])[clips]
        return np.rint(vectors * QUANTUM).astype(np.int8), *fill_lists(vectors, views[name].centres, usable)

    list(thread_map(describe, batches))
    vectors, lists, list_offsets = zip(*thread_map(listed, views))
    return {
        "windows": np.stack([(starts + stops) // 2, clips], axis=1).astype(np.int32),
        "windows.offsets": offsets,
        "windows.vectors": np.hstack(vectors),
        "windows.listed": np.concatenate([own[order].ravel() for own, order in zip(vectors, lists)]),
        "windows.lists": np.array(lists),
        "windows.list_offsets": np.array(list_offsets),
    }
