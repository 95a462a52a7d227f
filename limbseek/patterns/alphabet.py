"""The pattern library: for each node, an alphabet of typical primitives, and clips spelt in it."""

from __future__ import annotations

from dataclasses import dataclass, fields

import numpy as np

from limbseek.compute.arrays import concatenated_ranges, evenly_spaced, squared_distances
from limbseek.compute.threads import thread_map
from limbseek.compute.types import Array, Arrays
from limbseek.hierarchy.corpus import Corpus
from limbseek.hierarchy.layout import Layout
from limbseek.hierarchy.training import Training
from limbseek.hierarchy.tree import ROOT
from limbseek.patterns.qt import cluster
from limbseek.segmentation import primitives

SAMPLE = 1000
# Diameters, as quantiles of the distances between segments, and between patterns.
PATTERN_QUANTILE = 0.08
FAMILY_QUANTILE = 0.2
LEAST_DIAMETER = 0.05
# α: a cluster with a smaller share of the segments is no pattern.
LEAST_SHARE = 0.002
# How far from its nearest pattern, in diameters, a segment still gets that symbol and that family.
PATTERN_REACH = 1.0
FAMILY_REACH = 2.0
NO_MATCH = -1
START, STOP, PATTERN, FAMILY = range(4)


def node_blocks(layout: Layout, node: str) -> Array:
    """A parent leaves out heads, hands and feet, so that rigs with and without them share its patterns."""
    blocks = layout.blocks(node)
    return blocks & layout.sub_bodies[ROOT] if blocks.sum() > 1 else blocks


def _node_values(features: Array, layout: Layout, node: str) -> tuple[Array, Array]:
    """The node's weighted columns, and which of them are pose."""
    columns, factors = layout.weighted_columns(node_blocks(layout, node))
    return np.take(features, columns, axis=1) * factors, layout.is_pose[columns]


def _segments(corpus: Corpus, node: str, values: Array, curve_map: Array) -> tuple[Array, Array]:
    edges = primitives.cut_primitives(
        values @ curve_map, corpus.offsets, corpus.layout.rate, primitives.LONGEST_SECONDS
    )
    usable = corpus.has(node_blocks(corpus.layout, node))[corpus.clip_at(edges[:-1])]
    return edges[:-1][usable], edges[1:][usable]


@dataclass(frozen=True)
class Alphabet:
    curve_map: Array  # (columns, dimensions)
    patterns: Array  # (patterns, phases · columns): the means of their time-normalised segments
    families: Array  # (patterns,)
    shares: Array  # (patterns,) of the sampled segments
    diameter: Array  # (1,)

    @classmethod
    def load(cls, model: Arrays, node: str) -> Alphabet | None:
        if f"patterns.{node}.patterns" not in model:
            return None
        return cls(*(model[f"patterns.{node}.{field.name}"] for field in fields(cls)))

    @classmethod
    def fit(cls, corpus: Corpus, node: str) -> Alphabet | None:
        clips = np.flatnonzero(corpus.has(node_blocks(corpus.layout, node)))
        if not len(clips):
            return None
        values, is_pose = _node_values(corpus.features, corpus.layout, node)
        frames = concatenated_ranges(corpus.offsets[clips], corpus.offsets[clips + 1])
        curve_map = np.zeros((len(is_pose), primitives.DIMENSIONS), np.float32)
        curve_map[is_pose] = primitives.fit_curve(
            values[frames[evenly_spaced(len(frames), primitives.LANDMARKS)]][:, is_pose]
        )
        starts, stops = _segments(corpus, node, values, curve_map)
        sample = evenly_spaced(len(starts), SAMPLE)
        shapes = primitives.time_normalised(values, starts[sample], stops[sample], primitives.PHASES)

        labels, diameter = cluster(shapes, PATTERN_QUANTILE, LEAST_DIAMETER)
        shares = np.bincount(labels) / len(labels)
        kept = np.flatnonzero(shares >= min(LEAST_SHARE, shares.max()))
        patterns = np.array([shapes[labels == label].mean(axis=0) for label in kept])
        families, _ = cluster(patterns, FAMILY_QUANTILE, diameter)
        return cls(curve_map, patterns, families, shares[kept], np.array([diameter]))

    def spell(self, corpus: Corpus, node: str) -> tuple[Array, Array]:
        """(segments, 4) of start, stop, pattern and family; and each one's distance from its pattern in diameters."""
        values, _ = _node_values(corpus.features, corpus.layout, node)
        starts, stops = _segments(corpus, node, values, self.curve_map)
        squares = squared_distances(primitives.time_normalised(values, starts, stops, primitives.PHASES), self.patterns)
        nearest = squares.argmin(axis=1)
        distances = np.sqrt(squares[np.arange(len(nearest)), nearest]) / self.diameter[0]
        patterns = np.where(distances <= PATTERN_REACH, nearest, NO_MATCH)
        families = np.where(distances <= FAMILY_REACH, self.families[nearest], NO_MATCH)
        return np.stack([starts, stops, patterns, families], axis=1).astype(np.int32), distances.astype(np.float32)

    def rarity(self, alphabet: int) -> Array:
        """Each symbol's weight; the last is that of `NO_MATCH`, which is as rare as can be."""
        shares = self.shares if alphabet == PATTERN else np.bincount(self.families, self.shares)
        return np.asarray(np.log1p(1 / np.append(shares, shares.min())))


def fit(training: Training) -> dict[str, Array]:
    if training.earlier is not None:
        return {key: training.earlier[key] for key in training.earlier if key.startswith("patterns.")}
    corpus = training.corpus
    nodes = corpus.layout.nodes
    alphabets = zip(nodes, thread_map(lambda node: Alphabet.fit(corpus, node), nodes))
    return {f"patterns.{node}.{key}": array for node, a in alphabets if a for key, array in vars(a).items()}


def encode(corpus: Corpus, model: Arrays) -> dict[str, Array]:
    """One string per node, of all clips end to end."""

    def spelt(node: str) -> Arrays:
        if (alphabet := Alphabet.load(model, node)) is None:
            return {}
        return dict(zip((f"string.{node}", f"string.{node}.distance"), alphabet.spell(corpus, node)))

    return {key: array for arrays in thread_map(spelt, corpus.layout.nodes) for key, array in arrays.items()}
