"""The window index: every window of a shard as vectors, in the order of time and in inverted lists."""

from __future__ import annotations

from collections.abc import Callable, Collection, Sequence
from typing import NamedTuple, TypeVar

import numpy as np

from limbseek.compute.arrays import evenly_spaced, offsets_of, unit
from limbseek.compute.records import pack, pack_all, stored_names, unpack
from limbseek.compute.threads import thread_map
from limbseek.compute.types import Array, Arrays
from limbseek.hierarchy.corpus import Corpus
from limbseek.hierarchy.path import PATH_SIZE, net_paths
from limbseek.hierarchy.training import Training
from limbseek.index.windows import statistics
from limbseek.index.windows.codes import Coder
from limbseek.index.windows.embeddings import (
    HOP_SECONDS,
    WINDOW_SECONDS,
    Embedding,
    Windows,
    embedded_blocks,
    fit_embedding,
    learned_embeddings,
)
from limbseek.index.windows.inverted_lists import Lists, quantised

Result = TypeVar("Result")

MOST_TRAINING_WINDOWS = 4000
# A window takes its place in the diffusion embedding from itself and this many windows on each side.
CONTEXT_WINDOWS = 6
CONTEXT_SHARE = 0.7
_BATCH_VALUES = 2**21
_PLACED_AT_ONCE = 1024


class WindowTable(NamedTuple):
    """The windows of a shard, in the order of time.

    Attributes:
        middles: (windows,): the middle frame of each.
        clips: (windows,): the clip of each.
        offsets: Clip c has the windows `offsets[c]:offsets[c + 1]`.
        vectors: (windows, dimensions) of bytes: those of all learned embeddings, side by side.
        paths: (windows, 2, PATH_SIZE): a body's path from its clip's start to the window's start, and to its end.
    """

    middles: Array
    clips: Array
    offsets: Array
    vectors: Array
    paths: Array


*_, VECTORS, PATHS = stored_names(WindowTable)


def lists_scope(name: str) -> str:
    """The scope under which an embedding's `Lists` are stored. They hold the windows of the clips with its blocks."""
    return f"windows.{name}"


def _window_spans(corpus: Corpus) -> tuple[Array, Array]:
    return corpus.windows(corpus.layout.frames(WINDOW_SECONDS), corpus.layout.frames(HOP_SECONDS))


def fit(training: Training) -> Arrays:
    """Learn every embedding that there are enough clips for."""
    corpus = training.corpus
    starts, stops = _window_spans(corpus)
    sample = evenly_spaced(len(starts), MOST_TRAINING_WINDOWS)
    windows = Windows.of(corpus.features, starts[sample], stops[sample], corpus.layout)
    names = embedded_blocks(corpus.layout)
    fitted = zip(names, thread_map(lambda name: fit_embedding(corpus, name, windows), names))
    embeddings = {name: embedding for name, embedding in fitted if embedding}
    clips = corpus.clip_at(starts)

    def fit_coder(name: str, vectors: Array) -> Coder:
        return Coder.fit(vectors[corpus.has(names[name])[clips]])

    arrays = pack_all(zip(embeddings, _map_vectors(fit_coder, corpus, embeddings)))
    for name, embedding in embeddings.items():
        arrays |= embedding.arrays(name)
    return arrays


def _with_context(descriptors: Array, clips: Array, offsets: Array) -> Array:
    """Each window blended with those around it in its clip."""
    sums = np.zeros((len(descriptors) + 1, descriptors.shape[1]))
    np.cumsum(descriptors, axis=0, out=sums[1:])
    rows = np.arange(len(descriptors))
    first = np.maximum(rows - CONTEXT_WINDOWS, offsets[clips])
    stop = np.minimum(rows + CONTEXT_WINDOWS + 1, offsets[clips + 1])
    around = unit(sums[stop] - sums[first])
    return np.asarray((1 - CONTEXT_SHARE) * descriptors + CONTEXT_SHARE * around, np.float32)


def _paths_so_far(corpus: Corpus, starts: Array, stops: Array, first_windows: Array) -> Array:
    """`WindowTable.paths`. `first_windows` is, for each window, the first of its clip."""
    if not corpus.layout.is_body:
        return np.empty((0, 2, PATH_SIZE), np.float32)
    steps = net_paths(corpus.features, np.column_stack([np.append(0, starts[:-1]), starts]))
    to_start = np.cumsum(steps, axis=0, dtype=np.float64)
    to_start -= to_start[first_windows]
    to_end = to_start + net_paths(corpus.features, np.column_stack([starts, stops]))
    return np.stack([to_start, to_end], axis=1).astype(np.float32)


def _vectors(embedding: Embedding, descriptors: Sequence[Array], clips: Array, offsets: Array) -> Array:
    """The vectors of whole clips' windows, from their descriptors."""
    if not embedding.graphs:
        return descriptors[0]
    context = [_with_context(own, clips, offsets) for own in descriptors]
    batches = [slice(first, first + _PLACED_AT_ONCE) for first in range(0, len(clips), _PLACED_AT_ONCE)]
    places = np.vstack([np.hstack(embedding.placed([own[rows] for own in context])) for rows in batches])
    return np.hstack([descriptors[0], places, descriptors[1]])


def _map_vectors(
    work: Callable[[str, Array], Result], corpus: Corpus, embeddings: dict[str, Embedding]
) -> list[Result]:
    """`work(name, vectors)` for each embedding, with the vectors of all of a corpus's windows, however many."""
    if not embeddings:
        return []
    starts, stops = _window_spans(corpus)
    clips = corpus.clip_at(starts)
    offsets = offsets_of(np.bincount(clips))
    batch_size = max(1, _BATCH_VALUES // (statistics.KINDS * corpus.layout.width))
    batches = [slice(first, first + batch_size) for first in range(0, len(starts), batch_size)]

    def describe(rows: slice) -> dict[str, list[Array]]:
        windows = Windows.of(corpus.features, starts[rows], stops[rows], corpus.layout)
        return {name: embedding.descriptors(corpus.features, windows) for name, embedding in embeddings.items()}

    described = list(thread_map(describe, batches))

    def finish(name: str) -> Result:
        descriptors = [np.concatenate(view) for view in zip(*(batch.pop(name) for batch in described))]
        return work(name, _vectors(embeddings[name], descriptors, clips, offsets))

    return list(thread_map(finish, embeddings))


def encode(corpus: Corpus, model: Arrays) -> Arrays:
    """Store a `WindowTable`, and `Lists` for each learned embedding."""
    embeddings = learned_embeddings(model, corpus.layout)
    if not embeddings:
        return {}
    starts, stops = _window_spans(corpus)
    clips = corpus.clip_at(starts)
    offsets = offsets_of(np.bincount(clips))

    def bytes_and_lists(name: str, vectors: Array) -> tuple[Array, Lists]:
        usable = np.flatnonzero(corpus.has(embedded_blocks(corpus.layout)[name])[clips])
        return quantised(vectors), unpack(Coder, model, name).lists(vectors[usable], usable)

    vectors, lists = zip(*_map_vectors(bytes_and_lists, corpus, embeddings))
    middles = ((starts + stops) // 2).astype(np.int32)
    paths = _paths_so_far(corpus, starts, stops, offsets[clips])
    table = WindowTable(middles, clips.astype(np.int32), offsets, np.hstack(vectors), paths)
    return pack(table) | pack_all(zip(map(lists_scope, embeddings), lists))


def small_table(corpus: Corpus, embeddings: dict[str, Embedding], wanted: Collection[str]) -> WindowTable:
    """The windows of a few motions, with no paths. Of all the learned `embeddings`, only the `wanted` are filled in."""
    starts, stops = _window_spans(corpus)
    clips = corpus.clip_at(starts)
    offsets = offsets_of(np.bincount(clips))
    windows = Windows.of(corpus.features, starts, stops, corpus.layout)
    vectors = []
    for name, embedding in embeddings.items():
        if name in wanted:
            own = _vectors(embedding, embedding.descriptors(corpus.features, windows), clips, offsets)
        else:
            own = np.zeros((len(starts), embedding.size), np.float32)
        vectors.append(own)
    middles = ((starts + stops) // 2).astype(np.int32)
    no_paths = np.empty((0, 2, PATH_SIZE), np.float32)
    return WindowTable(middles, clips.astype(np.int32), offsets, quantised(np.hstack(vectors)), no_paths)
