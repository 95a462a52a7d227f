"""Actions: stretches, such as some seconds of walking, over which the statistics of a motion hold steady.

Windows are described by their mean and covariance and laid out by ISOMAP. Change points of that curve are
grouped into kinds, and each frame then goes to the kind that explains it best, which sharpens the cuts.
"""

from __future__ import annotations

import itertools

import numpy as np

from limbseek.compute.types import Array
from limbseek.motion.signal import moving_mean
from limbseek.segmentation.changes import change_points, cheapest_states
from limbseek.segmentation.grouping import group_by_diameter
from limbseek.segmentation.isomap import Isomap

AXES = 12
WINDOW_SECONDS = 1.5
SHORTEST_SECONDS = 2.0
STEP_SECONDS = 0.13
# A long take is worked through in blocks, which keeps the time linear and the landmarks dense.
BLOCK_SECONDS = 120.0
MARGIN_SECONDS = 15.0
# Distances are in units of the take's own spread, but sway and sensor noise are never magnified past this.
LEAST_SPREAD = 0.2
CHANGE_PENALTY = 2.0
DIAMETER = 0.44
SWITCH_COST = 7.0
NOISE = 0.02


def _principal(values: Array) -> Array:
    centred = values - values.mean(axis=0)
    spreads, axes = np.linalg.eigh(centred.T.astype(np.float64) @ centred / len(centred))
    return np.asarray(centred @ axes[:, ::-1][:, :AXES] / max(np.sqrt(spreads.sum()), LEAST_SPREAD))


def _descriptors(means: Array, covariances: Array) -> Array:
    """Euclidean distance between these is close to the Wasserstein distance between the Gaussians."""
    spreads, axes = np.linalg.eigh(covariances)
    roots = (axes * np.sqrt(np.maximum(spreads, 0))[:, None]) @ axes.swapaxes(1, 2)
    return np.hstack([means, roots.reshape(len(means), -1)])


def _curve_and_cuts(points: Array, rate: float) -> tuple[Array, Array]:
    radius, step = round(WINDOW_SECONDS * rate / 2), max(1, round(STEP_SECONDS * rate))
    # Averaging twice tapers the window, so that the cycles of one action leave no ripple in the curve.
    means, moments = (
        moving_mean(moving_mean(values, radius), radius // 2)[::step]
        for values in (points, points[:, :, None] * points[:, None])
    )
    windows = _descriptors(means, moments - means[:, :, None] * means[:, None])
    curve = Isomap.fit(windows, dimensions=8, landmarks=300, neighbours=15).transform(windows)
    sums = np.cumsum(np.vstack([np.zeros(curve.shape[1]), curve]), axis=0)
    edges = change_points(sums, CHANGE_PENALTY * rate / step, max(1, int(SHORTEST_SECONDS * rate / step)))
    return np.repeat(curve[:, :3], step, axis=0)[: len(points)], edges[:-1] * step


def _gaussians(points: Array, states: Array) -> tuple[Array, Array]:
    """The mean and covariance of each of the states 0, 1, 2…"""
    groups = np.split(points[np.argsort(states, kind="stable")], np.cumsum(np.bincount(states))[:-1])
    means = np.array([group.mean(axis=0) for group in groups])
    return means, np.array([(g - mean).T @ (g - mean) / len(g) for g, mean in zip(groups, means)])


def _with_margin(block: slice, rate: float) -> tuple[slice, slice]:
    """The block widened, so that its borders cause no cuts; and where the block lies in that."""
    margin = round(MARGIN_SECONDS * rate)
    first = max(block.start - margin, 0)
    return slice(first, block.stop + margin), slice(block.start - first, block.stop - first)


def _regrouped(points: Array, states: Array, blocks: list[slice], rate: float) -> Array:
    states = np.unique(states, return_inverse=True)[1]
    kinds = group_by_diameter(_descriptors(*_gaussians(points, states)), DIAMETER)
    states = np.unique(kinds, return_inverse=True)[1][states]
    means, covariances = _gaussians(points, states)
    roots = np.linalg.cholesky(covariances + NOISE * np.eye(points.shape[1]))
    whitening, volumes = np.linalg.inv(roots), np.log(np.diagonal(roots, axis1=1, axis2=2)).sum(axis=1)
    refined = states.copy()
    for block in blocks:
        wide, inner = _with_margin(block, rate)
        near = np.unique(states[wide])
        costs = [0.5 * (((points[wide] - means[s]) @ whitening[s].T) ** 2).sum(axis=1) + volumes[s] for s in near]
        refined[block] = near[cheapest_states(np.stack(costs, axis=1), SWITCH_COST * rate)][inner]
    return refined


def cut_actions(values: Array, rate: float) -> tuple[Array, Array, Array]:
    """From (frames, columns): the ISOMAP curve, the edges of the segments, and each segment's kind."""
    points = _principal(values)
    bounds = np.linspace(0, len(points), int(np.ceil(len(points) / rate / BLOCK_SECONDS)) + 1).astype(int)
    blocks = list(itertools.starmap(slice, itertools.pairwise(bounds.tolist())))
    curves, starts = [], np.zeros(len(points), np.int64)
    for block in blocks:
        wide, inner = _with_margin(block, rate)
        curve, cuts = _curve_and_cuts(points[wide], rate)
        curves.append(curve[inner])
        starts[[cut for cut in wide.start + cuts if block.start <= cut < block.stop]] = 1
    states = np.cumsum(starts)
    for _ in range(2):
        states = _regrouped(points, states, blocks, rate)
    firsts = np.flatnonzero(np.diff(states, prepend=-1))
    return np.concatenate(curves), np.append(firsts, len(points)), states[firsts]
