"""The model's motion side: from a body's features to a vector for every 0.8 s."""

from __future__ import annotations

import numpy as np

from limbseek.compute.arrays import groups_of, unit
from limbseek.compute.types import Array
from limbseek.hierarchy import tree
from limbseek.hierarchy.corpus import Corpus
from limbseek.hierarchy.layout import BODY
from limbseek.words.model import weights

# Frames of features in a tick, and ticks in a beat. The model gives one vector for each beat.
TICK_FRAMES = 3
BEAT_TICKS = 4
# A vector's numbers are stored as bytes, with this for 1.
QUANTUM = 127
# What each tower sees. Heads, hands and feet differ too much from rig to rig.
ARM_BLOCKS = ("left_arm", "right_arm")
LEG_BLOCKS = ("left_leg", "right_leg", *tree.TRAVEL)
TOWER_BLOCKS = {"body": ("torso", *ARM_BLOCKS, *LEG_BLOCKS), "arms": ARM_BLOCKS, "legs": LEG_BLOCKS}
_NORM_FLOOR = 1e-5


def input_columns(blocks: tuple[str, ...]) -> Array:
    """The columns of `tick_inputs` that some blocks give: the mean of each feature, and the size of each velocity."""
    columns: list[int] = []
    for block in blocks:
        start, stop = BODY.edges[tree.BLOCKS.index(block) :][:2]
        first_velocity = start if block in tree.TRAVEL else (start + stop) // 2
        columns += [*range(start, stop), *range(BODY.width + first_velocity, BODY.width + stop)]
    return np.array(columns)


def group_means(values: Array, offsets: Array, size: int) -> Array:
    """The mean row of each of `groups_of`. A clip's last row fills up its last group."""
    firsts, group_offsets = groups_of(offsets, size)
    lasts = np.repeat(offsets[1:] - 1, np.diff(group_offsets))
    total = values[firsts].astype(np.float32, copy=False)
    for place in range(1, size):
        total += values[np.minimum(firsts + place, lasts)]
    return np.asarray(total / np.float32(size))


def tick_inputs(corpus: Corpus) -> Array:
    """(ticks, 2 × features): each feature's mean over a tick, and then that of its size."""
    features = corpus.features
    return np.hstack([group_means(own, corpus.offsets, TICK_FRAMES) for own in (features, np.abs(features))])


def _normalised(rows: Array) -> Array:
    centred = rows - rows.mean(axis=1, keepdims=True)
    return np.asarray(centred / np.sqrt(np.vecdot(centred, centred)[:, None] / rows.shape[1] + _NORM_FLOOR))


def convolved(rows: Array, offsets: Array, matrix: Array, bias: Array) -> Array:
    """A rectified convolution over each row and its two neighbours. Past the ends of a clip or clause are zeros."""
    earlier, own, later = (rows @ part for part in np.split(matrix, 3))
    earlier[offsets[1:] - 1] = 0
    later[offsets[:-1]] = 0
    own += bias
    own[1:] += earlier[:-1]
    own[:-1] += later[1:]
    return np.asarray(np.maximum(own, 0, out=own))


def _through(tower: weights.Tower, inputs: Array, ticks: Array) -> Array:
    at_ticks, *at_beats = zip(tower.convolutions, tower.convolution_biases)
    hidden = np.maximum(inputs @ tower.entry + tower.entry_bias, 0)
    hidden += convolved(_normalised(hidden), ticks, *at_ticks)
    hidden = group_means(hidden, ticks, BEAT_TICKS)
    beats = groups_of(ticks, BEAT_TICKS)[1]
    for layer in at_beats:
        hidden += convolved(_normalised(hidden), beats, *layer)
    return unit(_normalised(hidden) @ tower.exit + tower.exit_bias)


def motion_vectors(corpus: Corpus) -> Array:
    """(beats, DIMENSIONS) of bytes: each tower's unit vector, or zeros in a clip that has nothing for it to see."""
    inputs = tick_inputs(corpus)
    ticks = groups_of(corpus.offsets, TICK_FRAMES)[1]
    beat_counts = np.diff(groups_of(ticks, BEAT_TICKS)[1])
    vectors = []
    for name, blocks in TOWER_BLOCKS.items():
        is_seen = corpus.present[:, [tree.BLOCKS.index(block) for block in blocks]].any(axis=1)
        own = _through(weights.shipped().towers[name], inputs.take(input_columns(blocks), axis=1), ticks)
        vectors.append(own * np.repeat(is_seen, beat_counts)[:, None])
    return np.asarray(np.rint(QUANTUM * np.hstack(vectors)), np.int8)
