"""The pattern library: for each node, an alphabet of typical primitives, and clips spelt in it."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from limbseek.compute.arrays import concatenated_ranges, evenly_spaced, squared_distances
from limbseek.compute.records import pack_all, unpack_if_stored
from limbseek.compute.threads import thread_map
from limbseek.compute.types import Array, Arrays
from limbseek.hierarchy.corpus import Corpus
from limbseek.hierarchy.layout import Layout
from limbseek.hierarchy.training import Training
from limbseek.hierarchy.tree import PATH, ROOT
from limbseek.patterns.qt import cluster
from limbseek.segmentation import primitives

# The most segments that are clustered.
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


class PatternString(NamedTuple):
    """One node's segments in all clips, end to end, and their symbols. Every field is (segments,)."""

    starts: Array  # frames
    stops: Array
    patterns: Array  # or NO_MATCH
    families: Array  # or NO_MATCH
    distances: Array  # from the nearest pattern, in diameters


def node_blocks(layout: Layout, node: str) -> Array:
    """The blocks that a node's patterns are made of.

    A parent leaves out heads, hands and feet, so that rigs with and without them share its patterns.
    """
    blocks = layout.blocks(node)
    if blocks.sum() > 1:
        blocks = blocks & layout.sub_bodies[ROOT]
    return blocks


def _node_values(corpus: Corpus, node: str) -> tuple[Array, Array]:
    """The node's weighted columns, and which of them are pose."""
    layout = corpus.layout
    columns, factors = layout.weighted_columns(node_blocks(layout, node))
    return np.take(corpus.features, columns, axis=1) * factors, layout.is_pose[columns]


def _fit_curve_map(corpus: Corpus, clips: Array, values: Array, is_pose: Array) -> Array:
    """The linear map from a node's values to the curve that is cut into primitives. It reads pose alone."""
    frames = concatenated_ranges(corpus.offsets[clips], corpus.offsets[clips + 1])
    landmarks = frames[evenly_spaced(len(frames), primitives.LANDMARKS)]
    curve_map = np.zeros((len(is_pose), primitives.DIMENSIONS), np.float32)
    curve_map[is_pose] = primitives.fit_curve(values[landmarks][:, is_pose])
    return curve_map


def _segments(corpus: Corpus, node: str, values: Array, curve_map: Array) -> tuple[Array, Array]:
    """The starts and stops of the primitives in the clips that have the node."""
    curve = values @ curve_map
    edges = primitives.cut_primitives(curve, corpus.offsets, corpus.layout.rate, primitives.LONGEST_SECONDS)
    starts = edges[:-1]
    stops = edges[1:]
    usable = corpus.has(node_blocks(corpus.layout, node))[corpus.clip_at(starts)]
    return starts[usable], stops[usable]


def _rarity(shares: Array) -> Array:
    """Each symbol's weight. One more comes last, where `NO_MATCH` indexes it, and is as rare as the rarest."""
    return np.asarray(np.log1p(1 / np.append(shares, shares.min())))


class Alphabet(NamedTuple):
    """One node's patterns, which are QT clusters of its primitives, and their families, which are clusters of those."""

    curve_map: Array  # (columns, dimensions)
    patterns: Array  # (patterns, phases · columns): the means of their time-normalised segments
    families: Array  # (patterns,)
    shares: Array  # (patterns,) of the sampled segments
    diameter: Array  # (1,)

    @classmethod
    def load(cls, model: Arrays, node: str) -> Alphabet | None:
        """The node's alphabet in a library's model, or None if no clip had the node."""
        return unpack_if_stored(cls, model, node)

    @classmethod
    def fit(cls, corpus: Corpus, node: str) -> Alphabet | None:
        """Learn the node's alphabet, or return None if no clip has the node."""
        clips = np.flatnonzero(corpus.has(node_blocks(corpus.layout, node)))
        if not len(clips):
            return None
        values, is_pose = _node_values(corpus, node)
        curve_map = _fit_curve_map(corpus, clips, values, is_pose)
        starts, stops = _segments(corpus, node, values, curve_map)
        sample = evenly_spaced(len(starts), SAMPLE)
        shapes = primitives.time_normalised(values, starts[sample], stops[sample], primitives.PHASES)

        labels, diameter = cluster(shapes, PATTERN_QUANTILE, LEAST_DIAMETER)
        shares = np.bincount(labels) / len(labels)
        kept = np.flatnonzero(shares >= min(LEAST_SHARE, shares.max()))
        patterns = np.array([shapes[labels == label].mean(axis=0) for label in kept])
        families, _ = cluster(patterns, FAMILY_QUANTILE, diameter)
        return cls(curve_map, patterns, families, shares[kept], np.array([diameter]))

    def spell(self, corpus: Corpus, node: str) -> PatternString:
        """Cut the clips that have the node into primitives, and give each the symbols of its nearest pattern."""
        values, _ = _node_values(corpus, node)
        starts, stops = _segments(corpus, node, values, self.curve_map)
        shapes = primitives.time_normalised(values, starts, stops, primitives.PHASES)
        squares = squared_distances(shapes, self.patterns)
        nearest = squares.argmin(axis=1)
        distances = np.sqrt(squares[np.arange(len(nearest)), nearest]) / self.diameter[0]
        return PatternString(
            starts=starts.astype(np.int32),
            stops=stops.astype(np.int32),
            patterns=np.where(distances <= PATTERN_REACH, nearest, NO_MATCH).astype(np.int32),
            families=np.where(distances <= FAMILY_REACH, self.families[nearest], NO_MATCH).astype(np.int32),
            distances=distances.astype(np.float32),
        )

    def pattern_rarity(self, patterns: Array) -> Array:
        """The weight of each of these patterns: the rarer in the library, the more."""
        return np.asarray(_rarity(self.shares)[patterns])

    def family_rarity(self, families: Array) -> Array:
        """The weight of each of these families: the rarer in the library, the more."""
        return np.asarray(_rarity(np.bincount(self.families, self.shares))[families])


def fit(training: Training) -> dict[str, Array]:
    """Learn every node's alphabet. Those of an earlier model are kept, since users refer to patterns by number."""
    corpus = training.corpus
    nodes = [part for part in corpus.layout.parts if part != PATH]
    if training.earlier is not None:
        alphabets = [Alphabet.load(training.earlier, node) for node in nodes]
    else:
        alphabets = list(thread_map(lambda node: Alphabet.fit(corpus, node), nodes))
    return pack_all(zip(nodes, alphabets))


def encode(corpus: Corpus, model: Arrays) -> dict[str, Array]:
    """Spell a shard: one `PatternString` for each node that has an alphabet."""

    def spell(node: str) -> PatternString | None:
        alphabet = Alphabet.load(model, node)
        return None if alphabet is None else alphabet.spell(corpus, node)

    nodes = [part for part in corpus.layout.parts if part != PATH]
    return pack_all(zip(nodes, thread_map(spell, nodes)))
