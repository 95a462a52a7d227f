"""Small array helpers for flat storage, where ragged items sit end to end behind offsets."""

from collections.abc import Sequence

import numpy as np

from limbseek.compute.kernels import inlined
from limbseek.compute.types import Array


def offsets_of(lengths: Sequence[int] | Array) -> Array:
    """Where each item starts when items of these lengths sit end to end, and then where the last one stops."""
    offsets = np.zeros(len(lengths) + 1, np.int64)
    offsets[1:] = np.cumsum(lengths)
    return offsets


@inlined
def group_of(offsets: Array, place: int) -> int:
    """For kernels: the item that has a place, when item n has `offsets[n]:offsets[n + 1]`."""
    low = 0
    high = len(offsets) - 1
    while high - low > 1:
        middle = (low + high) // 2
        low, high = (middle, high) if offsets[middle] <= place else (low, middle)
    return low


def concatenated_ranges(starts: Array, stops: Array) -> Array:
    """`arange(start, stop)` for every pair, end to end."""
    lengths = stops - starts
    offsets = offsets_of(lengths)
    indices: Array = np.arange(offsets[-1]) + np.repeat(starts - offsets[:-1], lengths)
    return indices


def groups_of(offsets: Array, size: int) -> tuple[Array, Array]:
    """Cut each clip's rows into groups of `size`; its last may have fewer. Their first rows, and the clips' offsets."""
    counts = -(-np.diff(offsets) // size)
    places = concatenated_ranges(np.zeros_like(counts), counts)
    return np.repeat(offsets[:-1], counts) + size * places, offsets_of(counts)


def evenly_spaced(count: int, most: int) -> Array:
    """A deterministic sample of at most `most` of `count` indices."""
    return np.arange(count) if count <= most else np.arange(most) * count // most


def unit(vectors: Array) -> Array:
    """Scale along the last axis to length one; a zero vector stays zero."""
    lengths = np.sqrt(np.vecdot(vectors, vectors))[..., None]
    scaled: Array = vectors / np.maximum(lengths, 1e-20)
    return scaled


def squared_distances(rows: Array, others: Array) -> Array:
    """The squared Euclidean distance of every row from every other; (rows, others)."""
    distances: Array = rows @ (-2 * others.T)
    distances += np.einsum("ij,ij->i", rows, rows)[:, None]
    distances += np.einsum("ij,ij->i", others, others)
    np.maximum(distances, 0, out=distances)
    return distances


def stable_order(values: Array) -> Array:
    """The stable order of finite float32 values. Sorting their bits beside their places is several times as quick."""
    keys = (values - values.min(initial=0)).view(np.uint32).astype(np.int64) << 32 | np.arange(len(values))
    keys.sort()
    return np.asarray(keys & 0xFFFFFFFF)


def smallest(values: Array, count: int) -> Array:
    """Indices of the `count` smallest values, in order; ties go to the earlier index."""
    if count >= len(values):
        return np.argsort(values, kind="stable")
    within = np.flatnonzero(values <= np.partition(values, count - 1)[count - 1])
    return within[np.argsort(values[within], kind="stable")[:count]]


def rank_within(groups: Array) -> Array:
    """For each item, how many earlier items are in its group."""
    order = np.argsort(groups, kind="stable")
    ordered = groups[order]
    ranks = np.empty(len(groups), np.int64)
    ranks[order] = np.arange(len(groups)) - np.searchsorted(ordered, ordered)
    return ranks


def runs_of(mask: Array) -> tuple[Array, Array]:
    """Starts and stops of the stretches where `mask` holds."""
    edges = np.flatnonzero(np.diff(mask, prepend=False, append=False))
    return edges[::2], edges[1::2]
