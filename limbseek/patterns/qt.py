"""Quality threshold clustering: deterministic, and bounded by a diameter in place of a cluster count."""

from __future__ import annotations

import numpy as np

from limbseek.compute.arrays import squared_distances
from limbseek.compute.kernels import fast_kernel
from limbseek.compute.types import Array


@fast_kernel
def _grow(distances: Array, seed: int, labels: Array, diameter: float, members: Array) -> int:
    """Add the free point that widens the cluster least, until the diameter would be passed."""
    near, width, count = np.empty(len(labels), np.int64), np.empty(len(labels), distances.dtype), 0
    for point in range(len(labels)):
        if labels[point] < 0 and point != seed and distances[seed, point] <= diameter:
            near[count], width[count] = point, 0
            count += 1
    members[0], size = seed, 1
    while True:
        row, kept, closest = distances[members[size - 1]], 0, -1
        for slot in range(count):
            point = near[slot]
            reach = max(width[slot], row[point])
            if point != members[size - 1] and reach <= diameter:
                near[kept], width[kept] = point, reach
                if closest < 0 or reach < width[closest]:
                    closest = kept
                kept += 1
        if closest < 0:
            return size
        members[size] = near[closest]
        count, size = kept, size + 1


@fast_kernel
def qt_labels(distances: Array, diameter: float) -> Array:
    """Each point's cluster, numbered in the order found. Ties go to the earlier point.

    A candidate cluster is grown again only when it has lost a member and could still be the largest.
    """
    count = len(distances)
    labels, sizes = np.full(count, -1, np.int64), np.zeros(count, np.int64)  # a size of 0 is out of date
    members, neighbours = np.empty((count, count), np.int32), np.zeros(count, np.int64)
    for seed in range(count):
        for point in range(count):
            neighbours[seed] += distances[seed, point] <= diameter or point == seed
    for cluster in range(count):
        best = -1
        for seed in range(count):
            if labels[seed] < 0 and sizes[seed] > (sizes[best] if best >= 0 else 0):
                best = seed
        for seed in range(count):
            if labels[seed] < 0 and sizes[seed] == 0 and (best < 0 or neighbours[seed] >= sizes[best]):
                sizes[seed] = _grow(distances, seed, labels, diameter, members[seed])
                if best < 0 or sizes[seed] > sizes[best] or (sizes[seed] == sizes[best] and seed < best):
                    best = seed
        if best < 0:
            break
        for point in members[best, : sizes[best]]:
            labels[point] = cluster
            for seed in range(count):
                neighbours[seed] -= distances[point, seed] <= diameter
        for seed in range(count):
            for point in members[seed, : sizes[seed]]:
                if labels[point] >= 0:
                    sizes[seed] = 0
                    break
    return labels


def cluster(points: Array, quantile: float, least_diameter: float = 0.0) -> tuple[Array, float]:
    """Labels, and the diameter: the given quantile of the distances between points."""
    distances = np.sqrt(squared_distances(points, points))
    distances = np.maximum(distances, distances.T)
    pairs = distances[np.triu_indices(len(points), 1)]
    diameter = max(float(np.quantile(pairs, quantile)) if len(pairs) else 0.0, least_diameter)
    return qt_labels(distances, diameter), diameter
