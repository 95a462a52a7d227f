"""Giving segments of the same kind the same label."""

import numpy as np

from limbseek.compute.arrays import evenly_spaced, squared_distances
from limbseek.compute.types import Array

SAMPLE = 1500


def group_by_diameter(descriptors: Array, diameter: float) -> Array:
    """A group number for each descriptor, such that a group's members are at most `diameter` apart.

    This is complete linkage on a bounded sample; every other point joins its nearest sampled one.
    """
    from scipy.cluster.hierarchy import fcluster, linkage

    if len(descriptors) < 2:
        return np.zeros(len(descriptors), np.int64)
    sample = descriptors[evenly_spaced(len(descriptors), SAMPLE)].astype(np.float64)
    distances = np.sqrt(squared_distances(sample, sample)[np.triu_indices(len(sample), 1)])
    groups = np.asarray(fcluster(linkage(distances, "complete"), diameter, "distance"), np.int64)
    if len(sample) == len(descriptors):
        return groups
    batches = np.array_split(descriptors, len(descriptors) // SAMPLE)
    return np.concatenate([groups[squared_distances(batch, sample).argmin(axis=1)] for batch in batches])
