"""Diffusion over a neighbour graph, as an embedding.

Passages are linked to their nearest passages in other clips. Two motions are similar when random walks from
them end up in the same places, which reaches another performer's version through the takes in between. The
graph is built once, on a bounded sample; any other motion takes its place from its nearest passages.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from limbseek.compute.arrays import unit
from limbseek.compute.kernels import fast_kernel, inlined
from limbseek.compute.types import Array

NEIGHBOURS = 15
CONTINUATION = 0.97  # the chance that a walk takes another step
# About as many kinds of motion as this can be kept apart.
DIMENSIONS = 32
ANCHORS = 5


def embed_graph(passages: Array, clips: Array, dimensions: int = DIMENSIONS) -> Array:
    """Place unit vectors by their links to those of other `clips`; (passages, dimensions) unit vectors."""
    similarity = passages @ passages.T
    similarity[clips[:, None] == clips] = -1
    neighbours = min(NEIGHBOURS, len(passages) // 5 + 1)
    nearest = np.argsort(-similarity, axis=1, kind="stable")[:, :neighbours]
    strengths = np.maximum(np.take_along_axis(similarity, nearest, axis=1), 0) ** 2
    links = np.zeros(similarity.shape)
    np.put_along_axis(links, nearest, strengths, axis=1)
    links += links.T

    degrees = links.sum(axis=1) + 1e-6
    values, vectors = np.linalg.eigh(links / np.sqrt(degrees[:, None] * degrees))
    values = np.maximum(values[-dimensions:], 0)
    # The sum over walks of every length, each less likely than the last.
    embedding = unit(vectors[:, -dimensions:] * values / (1 - CONTINUATION * values))
    return np.pad(embedding, ((0, 0), (0, dimensions - len(values)))).astype(np.float32)


@inlined
def _find_anchors(similarities: Array, best: Array, anchors: Array) -> None:
    """Write the highest positive similarities into `best`, highest first, and their places into `anchors`."""
    best[:] = 0
    for passage in range(len(similarities)):
        similarity = similarities[passage]
        slot = ANCHORS - 1
        if similarity > best[slot]:
            while slot > 0 and similarity > best[slot - 1]:
                best[slot] = best[slot - 1]
                anchors[slot] = anchors[slot - 1]
                slot -= 1
            best[slot] = similarity
            anchors[slot] = passage


@fast_kernel
def place(similarities: Array, embedding: Array) -> tuple[Array, Array]:
    """For each row of similarities to the passages, the unit mean of its nearest passages' embeddings.

    Also its closeness: the mean of its two highest similarities. An action may have no more takes than that.
    """
    closeness = np.empty(len(similarities), np.float32)
    placed = np.zeros((len(similarities), embedding.shape[1]), np.float32)
    best = np.empty(ANCHORS, np.float32)
    anchors = np.zeros(ANCHORS, np.int64)
    for row in range(len(similarities)):
        _find_anchors(similarities[row], best, anchors)
        closeness[row] = (best[0] + best[1]) / 2
        square = 1e-20
        for axis in range(embedding.shape[1]):
            for slot in range(ANCHORS):
                placed[row, axis] += best[slot] ** 2 * embedding[anchors[slot], axis]
            square += placed[row, axis] ** 2
        for axis in range(embedding.shape[1]):
            placed[row, axis] /= np.sqrt(square)
    return placed, closeness


class Graph(NamedTuple):
    """A sample of a library's passages.

    Attributes:
        passages: (passages, dimensions): their descriptors.
        places: The places that diffusion gave them.
        usual_closeness: (1,): the median, over passages, of the mean cosine with their ANCHORS nearest.
    """

    passages: Array
    places: Array
    usual_closeness: Array

    @classmethod
    def fit(cls, passages: Array, clips: Array, dimensions: int) -> Graph:
        """As `embed_graph` takes them."""
        closeness = np.sort(passages @ passages.T)[:, -ANCHORS - 1 : -1].mean(axis=1)
        return cls(passages, embed_graph(passages, clips, dimensions), np.median(closeness, keepdims=True))

    def placed(self, descriptors: Array) -> tuple[Array, Array]:
        """Where each descriptor falls among them, and its closeness, as `place` gives."""
        return place(descriptors @ self.passages.T, self.places)
