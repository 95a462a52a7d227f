"""ISOMAP (Tenenbaum, de Silva and Langford, 2000) on a bounded number of landmarks.

scikit-learn's version warns and slows down when the neighbour graph falls apart, as it does whenever two
actions share no pose. Here the minimum spanning tree is always part of the graph.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from limbseek.compute.arrays import evenly_spaced, squared_distances
from limbseek.compute.types import Array

NEIGHBOURS = 10
_BATCH = 512


@dataclass(frozen=True)
class Isomap:
    landmarks: Array
    geodesics: Array  # between landmarks
    axes: Array  # (landmarks, dimensions): squared geodesics to coordinates
    embedding: Array  # of the landmarks
    neighbours: int

    @classmethod
    def fit(cls, points: Array, dimensions: int, landmarks: int, neighbours: int = NEIGHBOURS) -> Isomap:
        from scipy.sparse.csgraph import minimum_spanning_tree, shortest_path

        chosen = points[evenly_spaced(len(points), landmarks)].astype(np.float64)
        # To scipy a length of 0 is no edge, so equal points are kept a little apart.
        lengths = np.sqrt(squared_distances(chosen, chosen)) + 1e-7
        linked = minimum_spanning_tree(lengths).toarray() > 0
        np.put_along_axis(linked, np.argsort(lengths, axis=1, kind="stable")[:, : neighbours + 1], True, axis=1)
        geodesics = np.asarray(shortest_path(lengths * linked, directed=False))

        squares = geodesics**2
        values, vectors = np.linalg.eigh(-0.5 * (squares - squares.mean(0) - squares.mean(1)[:, None] + squares.mean()))
        kept = min(dimensions, len(values))
        values, vectors = values[::-1][:kept], vectors[:, ::-1][:, :kept]
        vectors = vectors * np.sign(vectors[np.abs(vectors).argmax(axis=0), np.arange(kept)]) * (values > 1e-8)
        spread, padding = np.sqrt(np.maximum(values, 1e-8)), ((0, 0), (0, dimensions - kept))
        return cls(chosen, geodesics, np.pad(vectors / spread, padding), np.pad(vectors * spread, padding), neighbours)

    def transform(self, points: Array) -> Array:
        """Each point reaches the graph through its nearest landmarks. Linear in the number of points."""
        result, means = np.empty((len(points), self.axes.shape[1])), (self.geodesics**2).mean(axis=0)
        for first in range(0, len(points), _BATCH):
            lengths = np.sqrt(squared_distances(points[first : first + _BATCH].astype(np.float64), self.landmarks))
            paths = np.full(lengths.shape, np.inf)
            for nearest in np.argsort(lengths, axis=1, kind="stable")[:, : self.neighbours].T:
                np.minimum(paths, lengths[np.arange(len(lengths)), nearest, None] + self.geodesics[nearest], out=paths)
            result[first : first + _BATCH] = -0.5 * (paths**2 - means) @ self.axes
        return result

    def linear_map(self) -> Array:
        """(columns, dimensions): the linear map nearest to the embedding.

        Unlike `transform` it is smooth, so a curve's extrema are those of the motion and not of the landmarks.
        """
        centred = self.landmarks - self.landmarks.mean(axis=0)
        scatter = centred.T @ centred
        ridge = np.eye(len(scatter)) * (0.01 * np.trace(scatter) + 1e-9)
        return np.asarray(np.linalg.solve(scatter + ridge, centred.T @ self.embedding), np.float32)
