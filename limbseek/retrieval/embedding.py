"""One unit vector for a whole motion, from the window embeddings that `auto` searches."""

from __future__ import annotations

import numpy as np

from limbseek.compute.arrays import offsets_of, unit
from limbseek.compute.types import Array, Arrays
from limbseek.hierarchy import tree
from limbseek.hierarchy.corpus import Corpus
from limbseek.hierarchy.parts import Selection
from limbseek.hierarchy.path import bearings, net_paths
from limbseek.index.windows import statistics
from limbseek.index.windows.embeddings import HOP_SECONDS, WINDOW_SECONDS, Windows, embedded_blocks
from limbseek.retrieval.ranking.plan import Plan

# The path's length beside that of all the rest.
PATH_GAIN = 0.5


class Embedder:
    """Turns motions into vectors whose dot product is high for like movement of the chosen parts."""

    def __init__(self, selection: Selection, model: Arrays) -> None:
        self._selection = selection
        plan = Plan.of(selection, model, ())
        weights = (
            (plan.node_shares(selection.block_weights) @ selection.node_weights).tolist() if plan.embeddings else []
        )
        self._embeddings = [(*named, weight) for named, weight in zip(plan.embeddings.items(), weights) if weight > 0]

    def vectors(self, corpus: Corpus) -> Array:
        """(clips, dimensions) of unit rows. A clip that lacks a chosen part has a row of zeros."""
        corpus = corpus.in_memory()
        layout = corpus.layout
        starts, stops = corpus.windows(layout.frames(WINDOW_SECONDS), layout.frames(HOP_SECONDS))
        windows = Windows.of(corpus.features, starts, stops, layout)
        firsts = offsets_of(np.bincount(corpus.clip_at(starts)))[:-1]
        pieces = [self._learned(corpus, windows, firsts) if self._embeddings else self._unlearned(windows, firsts)]
        if layout.is_body and self._selection.blocks[tree.BLOCKS.index(tree.PATH)]:
            whole_clips = np.column_stack([corpus.offsets[:-1], corpus.offsets[1:]])
            pieces.append(PATH_GAIN * bearings(net_paths(corpus.features, whole_clips)))
        return np.asarray(unit(np.hstack(pieces)) * self._selection.admits(corpus.present)[:, None], np.float32)

    def _learned(self, corpus: Corpus, windows: Windows, firsts: Array) -> Array:
        pieces = []
        for name, embedding, weight in self._embeddings:
            views = [unit(np.add.reduceat(view, firsts)) for view in embedding.descriptors(corpus.features, windows)]
            own = unit(np.hstack([*views, *embedding.placed(views)]))
            pieces.append(np.sqrt(weight) * own * corpus.has(embedded_blocks(corpus.layout)[name])[:, None])
        return unit(np.hstack(pieces))

    def _unlearned(self, windows: Windows, firsts: Array) -> Array:
        """In a library too small to learn from, the windows' statistics serve as they are."""
        recipe = statistics.recipe(self._selection.layout, self._selection.blocks)
        return unit(np.add.reduceat(windows.statistics[:, recipe.statistics] * recipe.weights, firsts))
