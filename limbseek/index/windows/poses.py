"""The pose index, for queries much shorter than a window: each sub-body's keyframes in inverted lists.

A frame is a keyframe when the pose has moved some way since the last one, so stillness takes little room.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from limbseek.compute.arrays import concatenated_ranges, evenly_spaced
from limbseek.compute.axes import leading_axes
from limbseek.compute.kernels import fast_kernel
from limbseek.compute.records import pack_all, unpack_if_stored
from limbseek.compute.threads import thread_map
from limbseek.compute.types import Array, Arrays
from limbseek.hierarchy.corpus import Corpus
from limbseek.hierarchy.training import Training
from limbseek.index.windows.inverted_lists import NUMBER_BYTES, Lists, fit_centres, quantised

MOST_DIMENSIONS = 20
TRAINING_FRAMES = 4000
FRAMES_PER_SAMPLE = 15
# A pose whose squared distance from the library's mean is below about this has little direction.
ORDINARY = 0.02
KEYFRAME_DISTANCE = 0.3
MOST_KEYFRAME_GAP = 8


class PoseSpace(NamedTuple):
    """How a sub-body's frames become short vectors, whose distances follow the cosines of poses about the mean.

    Attributes:
        projection: (columns, dimensions).
        shift: (dimensions,): the projection of the library's mean.
        centres: (lists, dimensions), of the inverted lists.
    """

    projection: Array
    shift: Array
    centres: Array

    def vectors(self, features: Array) -> Array:
        """A vector of length below 1 for each frame."""
        centred = features @ self.projection - self.shift
        return np.asarray(centred / np.sqrt(np.vecdot(centred, centred) + np.float32(ORDINARY))[:, None])


def lists_scope(name: str) -> str:
    """The scope under which a sub-body's `Lists` of keyframes are stored."""
    return f"poses.{name}"


def _fit_space(corpus: Corpus, blocks: Array) -> PoseSpace | None:
    layout = corpus.layout
    usable = corpus.has(blocks)
    if not usable.any():
        return None
    frames = concatenated_ranges(corpus.offsets[:-1][usable], corpus.offsets[1:][usable])
    sample = corpus.features[frames[evenly_spaced(len(frames), max(TRAINING_FRAMES, len(frames) // FRAMES_PER_SAMPLE))]]
    columns, factors = layout.weighted_columns(blocks)
    is_shown = layout.is_shown_in_one_frame[columns]
    columns = columns[is_shown]
    factors = factors[is_shown]
    poses = sample[:, columns] * factors
    axes = leading_axes(poses - poses.mean(axis=0), min(MOST_DIMENSIONS, len(columns)))
    # An entry of the lists is a whole number of words.
    projection = np.zeros((layout.width, -(-axes.shape[1] // NUMBER_BYTES) * NUMBER_BYTES), np.float32)
    projection[columns, : axes.shape[1]] = axes * factors[:, None]
    space = PoseSpace(projection, sample.mean(axis=0) @ projection, np.empty(0))
    return space._replace(centres=fit_centres(space.vectors(sample)))


def fit(training: Training) -> Arrays:
    """Learn a `PoseSpace` for each sub-body that some clip has."""
    sub_bodies = training.corpus.layout.sub_bodies
    return pack_all(
        zip(sub_bodies, thread_map(lambda blocks: _fit_space(training.corpus, blocks), sub_bodies.values()))
    )


@fast_kernel
def keyframes(vectors: Array, starts: Array, stops: Array) -> Array:
    """Each clip's first frame, and every frame that is far from the last keyframe in pose or in time."""
    kept = np.empty(len(vectors), np.int32)
    count = 0
    for clip in range(len(starts)):
        last = starts[clip]
        for frame in range(starts[clip], stops[clip]):
            square = np.float32(0)
            for axis in range(vectors.shape[1]):
                square += (vectors[frame, axis] - vectors[last, axis]) ** 2
            if frame == last or square > KEYFRAME_DISTANCE**2 or frame - last >= MOST_KEYFRAME_GAP:
                kept[count] = frame
                count += 1
                last = frame
    return kept[:count]


def encode(corpus: Corpus, model: Arrays) -> Arrays:
    """Store `Lists` for each sub-body that has a space."""

    def lists_of(name: str) -> Lists | None:
        space = unpack_if_stored(PoseSpace, model, name)
        if space is None:
            return None
        usable = corpus.has(corpus.layout.sub_bodies[name])
        vectors = space.vectors(corpus.features)
        frames = keyframes(vectors, corpus.offsets[:-1][usable], corpus.offsets[1:][usable])
        return Lists.of(vectors[frames], space.centres, quantised(vectors[frames]), frames)

    names = corpus.layout.sub_bodies
    return pack_all(zip(map(lists_scope, names), thread_map(lists_of, names)))
