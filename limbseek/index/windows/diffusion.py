"""Diffusion over a neighbour graph, as an embedding.

Passages are linked to their nearest passages in other clips. Two motions are kin when random walks from
them end up in the same places, which reaches another performer's version through the takes in between. The
graph is built once, on a bounded sample; any other motion takes its place from its nearest passages.
"""

from __future__ import annotations

import numpy as np

from limbseek.compute.arrays import unit
from limbseek.compute.kernels import fast_kernel
from limbseek.compute.types import Array

NEIGHBOURS = 15
CONTINUATION = 0.97  # the chance that a walk takes another step
DIMENSIONS = 16
ANCHORS = 5


def embed_graph(passages: Array, clips: Array) -> Array:
    """(passages, DIMENSIONS) unit vectors, from unit vectors."""
    similarity = passages @ passages.T
    similarity[clips[:, None] == clips] = -1
    nearest = np.argsort(-similarity, axis=1, kind="stable")[:, : min(NEIGHBOURS, len(passages) // 5 + 1)]
    links = np.zeros(similarity.shape)
    np.put_along_axis(links, nearest, np.maximum(np.take_along_axis(similarity, nearest, 1), 0) ** 2, axis=1)
    links += links.T
    degrees = links.sum(axis=1) + 1e-6
    values, vectors = np.linalg.eigh(links / np.sqrt(degrees[:, None] * degrees))
    values, vectors = np.maximum(values[-DIMENSIONS:], 0), vectors[:, -DIMENSIONS:]
    embedding = unit(vectors * values / (1 - CONTINUATION * values))
    return np.pad(embedding, ((0, 0), (0, DIMENSIONS - len(values)))).astype(np.float32)


@fast_kernel
def place(similarities: Array, embedding: Array) -> Array:
    """For each row of similarities to the passages, the unit mean of its nearest passages' embeddings."""
    placed = np.zeros((len(similarities), embedding.shape[1]), np.float32)
    best, which = np.empty(ANCHORS, np.float32), np.zeros(ANCHORS, np.int64)
    for row in range(len(similarities)):
        best[:] = 0
        for passage in range(similarities.shape[1]):
            slot, value = ANCHORS - 1, similarities[row, passage]
            if value > best[slot]:
                while slot and value > best[slot - 1]:
                    best[slot], which[slot] = best[slot - 1], which[slot - 1]
                    slot -= 1
                best[slot], which[slot] = value, passage
        length = 1e-20
        for axis in range(embedding.shape[1]):
            for slot in range(ANCHORS):
                placed[row, axis] += best[slot] ** 2 * embedding[which[slot], axis]
            length += placed[row, axis] ** 2
        for axis in range(embedding.shape[1]):
            placed[row, axis] /= np.sqrt(length)
    return placed
