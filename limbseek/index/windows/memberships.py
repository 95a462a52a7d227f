"""Describing a span by the library's typical frames that its earlier and its later part pass through.

These are the lifted memberships of `patterns.codebook`, with more words. They tell apart movements that have the same
statistics, such as a circle and a triangle drawn in the air.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from limbseek.compute.arrays import evenly_spaced, squared_distances, unit
from limbseek.compute.axes import leading_axes, whitening
from limbseek.compute.kernels import fast_kernel, inlined
from limbseek.compute.simd import LANES, load, multiply_add, spread, store
from limbseek.compute.types import Array
from limbseek.hierarchy.corpus import Corpus
from limbseek.patterns.codebook import BODY_BANDWIDTH, CHANNEL_BANDWIDTH, TRAINING_FRAMES, k_means

WORDS = 256
# Frames are compared with words along at most this many principal axes.
AXES = 2 * LANES
WHITENING = 10.0
# The earlier and the later part are each this share of the span.
PART_SHARE = 0.6
# A longer span is described by this many evenly spaced frames.
MOST_FRAMES = 64
TRAINING_SECONDS = (1.0, 2.0, 3.0)
TRAINING_SPANS = 3000
# Rare words count for more, by this power of their spread; but none as if rarer than this share of the usual.
RARITY_POWER = 0.7
LEAST_VARIANCE = 0.2
_UNUSED = 1e20


class Words(NamedTuple):
    """Typical frames. Distances from them are in units of eight bandwidths, which is where a membership ends.

    Attributes:
        columns: The feature columns that are read.
        axes: (columns, AXES): from those to a point.
        slopes: (axes in use, WORDS): a word's squared distance is the point times this, plus its offset.
        offsets: (WORDS,), without the point's own squared length, which is the same for every word.
    """

    columns: Array
    axes: Array
    slopes: Array
    offsets: Array


class Memberships(NamedTuple):
    """`Words`, and the (2 · WORDS, dimensions) projection and shift that make a descriptor of root memberships."""

    columns: Array
    axes: Array
    slopes: Array
    offsets: Array
    projection: Array
    shift: Array

    def descriptors(self, features: Array, starts: Array, stops: Array) -> Array:
        """A unit vector for each span of `features`."""
        return unit(root_memberships(Words(*self[:4]), features, starts, stops) @ self.projection - self.shift)


@inlined
def _measure_words(words: Words, frame: Array, point: Array, distances: Array) -> None:
    low = high = spread(0)
    for slot in range(len(words.columns)):
        value = spread(frame[np.uint64(words.columns[slot])])
        low = multiply_add(value, load(words.axes, slot * AXES), low)
        high = multiply_add(value, load(words.axes, slot * AXES + LANES), high)
    store(point, 0, low)
    store(point, LANES, high)
    # Four sums at a time keep the processor's multipliers busy.
    for word in range(0, WORDS, 4 * LANES):
        first = load(words.offsets, word)
        second = load(words.offsets, word + LANES)
        third = load(words.offsets, word + 2 * LANES)
        fourth = load(words.offsets, word + 3 * LANES)
        for axis in range(len(words.slopes)):
            value = spread(point[axis])
            first = multiply_add(value, load(words.slopes, axis * WORDS + word), first)
            second = multiply_add(value, load(words.slopes, axis * WORDS + word + LANES), second)
            third = multiply_add(value, load(words.slopes, axis * WORDS + word + 2 * LANES), third)
            fourth = multiply_add(value, load(words.slopes, axis * WORDS + word + 3 * LANES), fourth)
        store(distances, word, first)
        store(distances, word + LANES, second)
        store(distances, word + 2 * LANES, third)
        store(distances, word + 3 * LANES, fourth)


@inlined
def _soften(values: Array) -> float:
    """Turn distances into weights that fall as (1 − x)⁸ beyond the nearest word, and return their sum."""
    nearest = np.float32(_UNUSED)
    for word in range(WORDS):
        nearest = min(nearest, values[word])
    total = np.float32(0)
    for word in range(WORDS):
        weight = max(np.float32(1) - (values[word] - nearest), np.float32(0))
        weight *= weight
        weight *= weight
        values[word] = weight * weight
        total += weight * weight
    return np.float64(total)


@inlined
def _add_share(sums: Array, weights: Array, share: float) -> None:
    factor = np.float32(share)
    for word in range(WORDS):
        sums[word] += factor * weights[word]


@fast_kernel
def root_memberships(words: Words, features: Array, starts: Array, stops: Array) -> Array:
    """The square root of each word's mean membership, in each span's earlier and later part; (spans, 2 · WORDS)."""
    roots = np.zeros((len(starts), 2 * WORDS), np.float32)
    point = np.empty(AXES, np.float32)
    # Windows overlap, so the last frames' weights are kept.
    kept = np.empty((MOST_FRAMES, WORDS), np.float32)
    kept_totals = np.empty(MOST_FRAMES)
    kept_frames = np.full(MOST_FRAMES, -1)
    for span in range(len(starts)):
        length = stops[span] - starts[span]
        count = min(length, MOST_FRAMES)
        part = int(np.ceil(PART_SHARE * count))
        own = roots[span]
        for place in range(count):
            frame = starts[span] + place * length // count
            slot = frame % MOST_FRAMES
            if kept_frames[slot] != frame:
                _measure_words(words, features[frame], point, kept[slot])
                kept_totals[slot] = _soften(kept[slot])
                kept_frames[slot] = frame
            if place < part:
                _add_share(own, kept[slot], 1 / (part * kept_totals[slot]))
            if place >= count - part:
                _add_share(own[WORDS:], kept[slot], 1 / (part * kept_totals[slot]))
        for word in range(2 * WORDS):
            own[word] = np.sqrt(own[word])
    return roots


def _fit_words(corpus: Corpus, blocks: Array) -> Words:
    columns, factors = corpus.layout.weighted_columns(blocks)
    frames = corpus.frames_with(blocks)
    sample = (corpus.features[frames[evenly_spaced(len(frames), TRAINING_FRAMES)]][:, columns] * factors).astype(
        np.float32
    )
    axes = leading_axes(sample - sample.mean(axis=0), AXES)
    points = sample @ axes[:, : len(columns)]
    centres = k_means(points, min(WORDS, len(points) // 4 + 1))
    nearest = np.sort(squared_distances(points, centres), axis=1)[:, :5]
    gap = np.median(nearest[:, -1] - nearest[:, 0])
    reach = 8 * ((BODY_BANDWIDTH if corpus.layout.is_body else CHANNEL_BANDWIDTH) * gap + 1e-4)
    slopes = np.zeros((points.shape[1], WORDS), np.float32)
    slopes[:, : len(centres)] = -2 * centres.T / reach
    offsets = np.full(WORDS, _UNUSED, np.float32)
    offsets[: len(centres)] = np.vecdot(centres, centres) / reach
    return Words(columns, np.ascontiguousarray(axes * factors[:, None], np.float32), slopes, offsets)


def fit_memberships(corpus: Corpus, blocks: Array, dimensions: int) -> Memberships:
    """Learn from spans of several lengths, in the clips that have the blocks."""
    words = _fit_words(corpus, blocks)
    clips = np.flatnonzero(corpus.has(blocks))
    lengths = [corpus.layout.frames(seconds) for seconds in TRAINING_SECONDS]
    starts, stops = np.hstack([corpus.windows(length, length // 3, clips) for length in lengths])
    chosen = np.argsort(starts, kind="stable")[evenly_spaced(len(starts), TRAINING_SPANS)]
    roots = root_memberships(words, corpus.features, starts[chosen], stops[chosen])
    mean = roots.mean(axis=0)
    roots -= mean
    variances = roots.var(axis=0)
    gains = (variances + LEAST_VARIANCE * variances.mean() + 1e-12) ** np.float32(-RARITY_POWER / 2)
    basis = leading_axes(roots * gains, dimensions) * gains[:, None]
    basis = basis @ whitening(unit(roots @ basis), corpus.clip_at(starts[chosen]), WHITENING)
    return Memberships(*words, basis, mean @ basis)
