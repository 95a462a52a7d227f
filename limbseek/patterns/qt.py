"""Quality threshold clustering: deterministic, and bounded by a diameter in place of a cluster count.

Every free point seeds a candidate cluster. The largest candidate is kept, its points are taken, and this repeats.
"""

from __future__ import annotations

import numpy as np

from limbseek.compute.arrays import squared_distances
from limbseek.compute.kernels import fast_kernel, helper
from limbseek.compute.types import Array

_FREE = -1  # the label of a point that is in no cluster yet
_NOBODY = -1
_STALE = 0  # the size of a candidate that has to be grown again


@helper
def _grow(distances: Array, seed: int, labels: Array, diameter: float, members: Array) -> int:
    """Add the free point that widens the cluster least, until the diameter would be passed.

    Writes the cluster's points to `members`, and returns how many they are.
    """
    # The points that could still join, and how far each is from its farthest member.
    eligible = np.empty(len(labels), np.int64)
    widths = np.empty(len(labels), distances.dtype)
    count = 0
    for point in range(len(labels)):
        if labels[point] == _FREE and distances[seed, point] <= diameter:
            eligible[count] = point
            widths[count] = 0
            count += 1

    newest = seed
    size = 0
    while True:
        members[size] = newest
        size += 1
        from_newest = distances[newest]
        kept = 0
        closest = _NOBODY
        for slot in range(count):
            point = eligible[slot]
            width = max(widths[slot], from_newest[point])
            if point != newest and width <= diameter:
                eligible[kept] = point
                widths[kept] = width
                if closest == _NOBODY or width < widths[closest]:
                    closest = kept
                kept += 1
        if closest == _NOBODY:
            return size
        newest = eligible[closest]
        count = kept


@helper
def _largest_candidate(
    distances: Array, diameter: float, labels: Array, members: Array, sizes: Array, neighbours: Array
) -> int:
    """The earliest seed whose candidate is largest, or `_NOBODY` when no point is free.

    A stale candidate is grown again only if its seed has enough free `neighbours` for it to be the largest.
    """
    best = _NOBODY
    best_size = 0
    for seed in range(len(labels)):
        if labels[seed] == _FREE and sizes[seed] > best_size:
            best = seed
            best_size = sizes[seed]
    for seed in range(len(labels)):
        if labels[seed] == _FREE and sizes[seed] == _STALE and neighbours[seed] >= best_size:
            sizes[seed] = _grow(distances, seed, labels, diameter, members[seed])
            if sizes[seed] > best_size or (sizes[seed] == best_size and seed < best):
                best = seed
                best_size = sizes[seed]
    return best


@helper
def _mark_stale(labels: Array, members: Array, sizes: Array) -> None:
    """Mark the candidates that have lost a member to a cluster."""
    for seed in range(len(labels)):
        for slot in range(sizes[seed]):
            if labels[members[seed, slot]] != _FREE:
                sizes[seed] = _STALE
                break


@fast_kernel
def qt_labels(distances: Array, diameter: float) -> Array:
    """Each point's cluster, numbered in the order found, from symmetric (points, points) distances.

    No two points of a cluster are more than `diameter` apart. Ties go to the earlier point.
    """
    count = len(distances)
    labels = np.full(count, _FREE, np.int64)
    # The candidate of seed s is members[s, :sizes[s]].
    members = np.empty((count, count), np.int32)
    sizes = np.full(count, _STALE, np.int64)
    # The free points within the diameter of each seed. Rounding can put a point at a distance from itself.
    neighbours = np.zeros(count, np.int64)
    for seed in range(count):
        for point in range(count):
            if distances[seed, point] <= diameter or point == seed:
                neighbours[seed] += 1

    for label in range(count):
        best = _largest_candidate(distances, diameter, labels, members, sizes, neighbours)
        if best == _NOBODY:
            break
        for point in members[best, : sizes[best]]:
            labels[point] = label
            for seed in range(count):
                if distances[point, seed] <= diameter:
                    neighbours[seed] -= 1
        _mark_stale(labels, members, sizes)
    return labels


def cluster(points: Array, quantile: float, least_diameter: float = 0.0) -> tuple[Array, float]:
    """Cluster (points, dimensions), and return their labels and the diameter used.

    The diameter is the given quantile of the distances between points, or `least_diameter` if that is more.
    """
    distances = np.sqrt(squared_distances(points, points))
    distances = np.maximum(distances, distances.T)  # rounding leaves them a little asymmetric
    between_points = distances[np.triu_indices(len(points), 1)]
    diameter = least_diameter
    if len(between_points):
        diameter = max(float(np.quantile(between_points, quantile)), least_diameter)
    return qt_labels(distances, diameter), diameter
