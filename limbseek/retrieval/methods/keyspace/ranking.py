"""Keyspace DTW, joint by joint in the order of a decision tree (Xiang, Zhuang and Wu)."""

from __future__ import annotations

import numpy as np

from limbseek.compute.types import Array, Arrays
from limbseek.errors import QueryError
from limbseek.hierarchy.corpus import Corpus
from limbseek.hierarchy.fusion import fuse, weighted_mean, weighted_means
from limbseek.hierarchy.layout import BODY
from limbseek.index.keyspace import spaces
from limbseek.index.keyspace.id3 import DecisionTree
from limbseek.retrieval.matches import Matches, best_of_shards, refine_best
from limbseek.retrieval.methods.keyspace.list_warping import compare
from limbseek.retrieval.query import Collection, Query, Shard

HALF_SCORE_DISTANCE = 0.7
# A span at which the tree stopped is ranked on the joints that were compared, with this share of the score.
STOPPED_SHARE = 0.8
ALL_JOINTS = DecisionTree(np.zeros(len(spaces.JOINT_NAMES)), np.empty((0, 3), np.int64))

Lists = tuple[Array, Array]


def lists_of(index: Arrays) -> Lists:
    return index["keyspaces"], index["keyspaces.offsets"]


def lists_of_span(features: Array) -> Lists:
    return lists_of(spaces.encode(Corpus(BODY, features, np.array([0, len(features)]), np.ones((1, 0), np.bool_))))


def stored_tree(model: Arrays) -> DecisionTree:
    return DecisionTree(model["id3.thresholds"], model["id3.nodes"]) if "id3.nodes" in model else ALL_JOINTS


def _score_of(distance: Array) -> Array:
    return np.asarray(1 / (1 + (distance / HALF_SCORE_DISTANCE) ** 2))


def search_shard(shard: Shard, query: Query, wanted: Lists, tree: DecisionTree) -> Matches:
    corpus, selection = shard.corpus, query.selection
    chosen = selection.blocks[spaces.JOINT_BLOCKS]
    clips = np.flatnonzero(query.admitted(shard) & (corpus.present[:, spaces.JOINT_BLOCKS] @ chosen))
    if not len(clips):
        return Matches.none(len(corpus.layout.nodes))
    spans = np.stack(corpus.windows(len(query), max(1, len(query) // 4), clips), axis=1)
    clips = corpus.clip_at(spans[:, 0])
    usable = np.ascontiguousarray(corpus.present[:, spaces.JOINT_BLOCKS] & chosen)[clips]
    distances, stopped, matched = compare(wanted, lists_of(shard.index), spans, usable, tree.thresholds, tree.nodes)

    in_block = (spaces.JOINT_BLOCKS[:, None] == np.arange(len(selection.present))).astype(np.float64)
    weights = in_block @ (selection.block_weights / np.maximum(in_block.sum(axis=0), 1))
    distances[distances < 0], shares = np.nan, np.where(stopped, STOPPED_SHARE, 1)
    scores = _score_of(weighted_mean(distances, weights)) * shares

    def refine(rows: Array) -> Matches:
        by_node = weighted_means(weighted_means(distances[rows], in_block.T.copy()), selection.blocks_in_nodes)
        return Matches.in_shard(
            shard, matched[rows], scores[rows], fuse(_score_of(by_node) * shares[rows, None], selection)
        )

    return refine_best(-scores, clips, refine, query)


def _search(collection: Collection, query: Query, tree: DecisionTree) -> Matches:
    if not query.selection.blocks[spaces.JOINT_BLOCKS].any():
        raise QueryError("the keyspace method does not use hands or feet; choose an arm, a leg or another method")
    return best_of_shards(collection.map(search_shard, query, lists_of_span(query.features), tree), query)


def search(collection: Collection, query: Query) -> Matches:
    return _search(collection, query, stored_tree(collection.model))


def search_all(collection: Collection, query: Query) -> Matches:
    return _search(collection, query, ALL_JOINTS)
