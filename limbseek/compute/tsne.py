"""Exact t-SNE (van der Maaten and Hinton, 2008), for a few thousand points on one thread.

At that size, summing over all pairs in vectors is ten times as quick as scikit-learn's trees, whose own threads also
stall when the machine is busy.
"""

from __future__ import annotations

import numpy as np

from limbseek.compute.arrays import squared_distances
from limbseek.compute.kernels import fast_kernel
from limbseek.compute.types import Array

# The steps, the factor on attraction and the momentum of each phase. The first lets clusters form and pass each other.
PHASES = ((200, 12.0, 0.5), (400, 1.0, 0.8))
START_SPREAD = 1e-4
LEAST_RATE = 50
LEAST_GAIN = 0.01
_BISECTIONS = 24


def affinities(points: Array, perplexity: float) -> Array:
    """(points, points), symmetric and summing to 1. Each point's Gaussian spreads over about `perplexity` others."""
    squares = squared_distances(points, points)
    np.fill_diagonal(squares, np.inf)
    count = min(len(points) - 1, int(3 * perplexity) + 1)
    nearest = np.argpartition(squares, count - 1, axis=1)[:, :count]
    gaps = np.take_along_axis(squares, nearest, axis=1).astype(np.float64)
    gaps -= gaps.min(axis=1, keepdims=True)
    gaps /= gaps.max(axis=1, keepdims=True) + 1e-20
    log_precisions = np.zeros((len(points), 1))
    for step in 8 * 0.5 ** np.arange(_BISECTIONS):
        shares = np.exp(-gaps * np.exp(log_precisions))
        shares /= shares.sum(axis=1, keepdims=True)
        entropies = -np.vecdot(shares, np.log(shares + 1e-20))
        log_precisions += step * np.sign(entropies - np.log(perplexity))[:, None]
    conditional = np.zeros(squares.shape, np.float32)
    np.put_along_axis(conditional, nearest, shares, axis=1)
    return np.asarray((conditional + conditional.T) / (2 * len(points)))


@fast_kernel
def gradient(places: Array, wanted: Array, attraction: float) -> Array:
    """That of the divergence of (2, points) places from the `wanted` affinities, times `attraction`."""
    xs = places[0]
    ys = places[1]
    pulls = np.empty((2, len(xs)), np.float32)
    pushes = np.empty((2, len(xs)), np.float32)
    total = -float(len(xs))  # each point is at a closeness of 1 to itself
    for point in range(len(xs)):
        own = wanted[point]
        pull_x = pull_y = push_x = push_y = near = np.float32(0)
        for other in range(len(xs)):
            x = xs[point] - xs[other]
            y = ys[point] - ys[other]
            closeness = np.float32(1) / (np.float32(1) + x * x + y * y)
            near += closeness
            pull_x += own[other] * closeness * x
            pull_y += own[other] * closeness * y
            push_x += closeness * closeness * x
            push_y += closeness * closeness * y
        pulls[0, point], pulls[1, point] = pull_x, pull_y
        pushes[0, point], pushes[1, point] = push_x, push_y
        total += float(near)
    for axis in range(2):
        for point in range(len(xs)):
            pulls[axis, point] = 4 * (attraction * pulls[axis, point] - pushes[axis, point] / total)
    return pulls


def tsne(points: Array, perplexity: float) -> Array:
    """(points, 2) places. They start at the first two coordinates, which should be the principal ones."""
    wanted = affinities(points, perplexity)
    places = np.ascontiguousarray(points[:, :2].T * START_SPREAD / points[:, 0].std(), np.float32)
    rate = max(len(points) / (4 * PHASES[0][1]), LEAST_RATE)
    for steps, attraction, momentum in PHASES:
        velocity = np.zeros_like(places)
        gains = np.ones_like(places)
        for _ in range(steps):
            slope = gradient(places, wanted, attraction)
            # A coordinate speeds up while it keeps its direction.
            gains = np.maximum(np.where(velocity * slope < 0, gains + 0.2, gains * 0.8), LEAST_GAIN)
            velocity = momentum * velocity - rate * gains * slope
            places += velocity
    return places.T
