"""Keyspace DTW, joint by joint in the order of a decision tree (Xiang, Zhuang and Wu)."""

from __future__ import annotations

import numpy as np

from limbseek.compute.records import unpack, unpack_if_stored
from limbseek.compute.types import Array, Arrays
from limbseek.errors import QueryError
from limbseek.hierarchy.fusion import fuse, weighted_mean, weighted_means
from limbseek.hierarchy.tree import BLOCKS, HEIGHT, PATH
from limbseek.index.keyspace.id3 import DecisionTree
from limbseek.index.keyspace.spaces import JOINT_BLOCKS, JOINT_NAMES, KeyspaceLists, lists_of_span
from limbseek.retrieval.matches import Matches, best_of_shards, refine_best
from limbseek.retrieval.methods.keyspace.list_warping import NOT_COMPARED, compare
from limbseek.retrieval.query import Collection, Query, Shard

HALF_SCORE_DISTANCE = 0.7
# A span at which the tree stopped is ranked on the joints that were compared, with this share of the score.
STOPPED_SHARE = 0.8
# Windows as long as the query start this many times within its length.
HOPS_PER_WINDOW = 4
ALL_JOINTS = DecisionTree.without_tests(len(JOINT_NAMES))
# (blocks, joints): 1 where the joint is in the block.
_JOINTS_IN_BLOCKS = (np.arange(len(BLOCKS))[:, None] == JOINT_BLOCKS).astype(np.float64)


def stored_tree(model: Arrays) -> DecisionTree:
    """The library's decision tree, or one that compares all joints if there was too little to learn from."""
    tree = unpack_if_stored(DecisionTree, model)
    return ALL_JOINTS if tree is None else tree


def _score_of(distance: Array) -> Array:
    return np.asarray(1 / (1 + (distance / HALF_SCORE_DISTANCE) ** 2))


def _joint_weights(block_weights: Array) -> Array:
    """Share each block's weight equally among its joints. The pelvis stands for all of travel."""
    block_weights = block_weights.copy()
    block_weights[BLOCKS.index(PATH)] += block_weights[BLOCKS.index(HEIGHT)]
    joints_per_block = _JOINTS_IN_BLOCKS.sum(axis=1)
    return np.asarray(block_weights[JOINT_BLOCKS] / joints_per_block[JOINT_BLOCKS])


def search_shard(shard: Shard, query: Query, query_lists: KeyspaceLists, tree: DecisionTree) -> Matches:
    """Rank a shard's windows by the weighted mean distance of the chosen joints that their clips have."""
    corpus = shard.corpus
    selection = query.selection
    usable_joints = np.ascontiguousarray((corpus.present & selection.blocks)[:, JOINT_BLOCKS])
    clips = np.flatnonzero(query.admitted(shard) & usable_joints.any(axis=1))
    if not len(clips):
        return Matches.none(len(corpus.layout.parts))
    starts, stops = corpus.windows(len(query), max(1, len(query) // HOPS_PER_WINDOW), clips)
    spans = np.stack([starts, stops], axis=1)
    span_clips = corpus.clip_at(starts)
    comparison = compare(query_lists, unpack(KeyspaceLists, shard.index), spans, usable_joints[span_clips], tree)

    distances = comparison.distances
    distances[distances == NOT_COMPARED] = np.nan
    shares = np.where(comparison.stopped, STOPPED_SHARE, 1)
    scores = _score_of(weighted_mean(distances, _joint_weights(selection.block_weights))) * shares

    def refine(rows: Array) -> Matches:
        by_block = weighted_means(distances[rows], _JOINTS_IN_BLOCKS)
        by_node = weighted_means(by_block, selection.blocks_in_nodes)
        node_scores = fuse(_score_of(by_node) * shares[rows, None], selection)
        return Matches.in_shard(shard, comparison.matched[rows], scores[rows], node_scores)

    return refine_best(-scores, span_clips, refine, query)


def _search(collection: Collection, query: Query, tree: DecisionTree) -> Matches:
    if not query.selection.blocks[JOINT_BLOCKS].any():
        raise QueryError("the keyspace method does not use hands or feet; choose an arm, a leg or another method")
    return best_of_shards(collection.map(search_shard, query, lists_of_span(query.features), tree), query)


def search(collection: Collection, query: Query) -> Matches:
    """Search with the library's decision tree, which stops early at spans that it finds dissimilar.

    Raises:
        QueryError: The query names only hands or feet, which have no keyspaces.
    """
    return _search(collection, query, stored_tree(collection.model))


def search_all(collection: Collection, query: Query) -> Matches:
    """Search as `search` does, but compare every chosen joint of every span."""
    return _search(collection, query, ALL_JOINTS)
