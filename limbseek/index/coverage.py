"""The kinds of motion that a model was learned from, to tell when new clips are of another kind."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from limbseek.compute.arrays import evenly_spaced, squared_distances
from limbseek.compute.records import pack_all, unpack_if_stored
from limbseek.compute.types import Array, Arrays
from limbseek.hierarchy.corpus import Corpus
from limbseek.hierarchy.training import Training

LANDMARKS = 1024
# A frame is strange if it is further from every landmark than this share of the landmarks are from other clips'.
USUAL_SHARE = 0.9
# A clip is novel if this share of its frames is strange in some sub-body.
STRANGE_SHARE = 0.4
_FRAMES_PER_CLIP = 64


class Coverage(NamedTuple):
    """One sub-body's.

    Attributes:
        landmarks: (n, its columns): evenly spaced frames, weighted.
        reach: (1,): the squared distance past which a frame is strange.
    """

    landmarks: Array
    reach: Array


def _weighted(corpus: Corpus, frames: Array, blocks: Array) -> Array:
    columns, factors = corpus.layout.weighted_columns(blocks)
    return np.asarray(corpus.features[frames][:, columns] * factors, np.float32)


def _coverage(corpus: Corpus, blocks: Array) -> Coverage | None:
    frames = corpus.frames_with(blocks)
    frames = frames[evenly_spaced(len(frames), LANDMARKS)]
    clips = corpus.clip_at(frames)
    if not len(frames):
        return None
    landmarks = _weighted(corpus, frames, blocks)
    distances = squared_distances(landmarks, landmarks)
    distances[clips[:, None] == clips] = np.inf
    reach = np.quantile(distances.min(axis=1), USUAL_SHARE) if clips[0] != clips[-1] else 0.0
    return Coverage(landmarks, np.array([reach]))


def fit(training: Training) -> Arrays:
    """Learn a `Coverage` for each sub-body that some clip has."""
    corpus = training.corpus
    return pack_all((name, _coverage(corpus, blocks)) for name, blocks in corpus.layout.sub_bodies.items())


def novel_clips(corpus: Corpus, model: Arrays) -> Array:
    """Which clips are unlike those that the model was learned from; (clips,)."""
    lengths = np.diff(corpus.offsets)
    frames = corpus.offsets[:-1, None] + np.arange(_FRAMES_PER_CLIP) * lengths[:, None] // _FRAMES_PER_CLIP
    is_novel = np.zeros(len(corpus), np.bool_)
    for name, blocks in corpus.layout.sub_bodies.items():
        coverage = unpack_if_stored(Coverage, model, name)
        if coverage is None:
            is_novel |= corpus.has(blocks)
        else:
            distances = squared_distances(_weighted(corpus, frames.ravel(), blocks), coverage.landmarks).min(axis=1)
            is_strange = distances.reshape(frames.shape) > coverage.reach
            is_novel |= corpus.has(blocks) & (is_strange.mean(axis=1) > STRANGE_SHARE)
    return is_novel
