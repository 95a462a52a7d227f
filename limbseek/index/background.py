"""What is ordinary in a library: its mean frame, and a small sample of its frames."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from limbseek.compute.arrays import concatenated_ranges
from limbseek.compute.records import pack
from limbseek.compute.types import Array, Arrays
from limbseek.hierarchy.training import Training

SAMPLE_FRAMES = 128


class Background(NamedTuple):
    """Each block is taken from the clips that have it, and is zero if none does.

    Attributes:
        centre: (columns,): the mean frame.
        sample: (columns, SAMPLE_FRAMES): evenly spaced frames.
    """

    centre: Array
    sample: Array


def fit(training: Training) -> Arrays:
    """Learn the background."""
    corpus = training.corpus
    edges = corpus.layout.edges
    centre = np.zeros(corpus.layout.width, np.float32)
    sample = np.zeros((corpus.layout.width, SAMPLE_FRAMES), np.float32)
    for block, has_block in enumerate(corpus.present.T):
        if has_block.any():
            columns = slice(edges[block], edges[block + 1])
            frames = concatenated_ranges(corpus.offsets[:-1][has_block], corpus.offsets[1:][has_block])
            values = corpus.features[frames, columns]
            centre[columns] = values.mean(axis=0, dtype=np.float64)
            sample[columns] = values[np.arange(SAMPLE_FRAMES) * len(values) // SAMPLE_FRAMES].T
    return pack(Background(centre, sample))
