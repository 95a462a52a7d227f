import itertools

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from support import clip, sign

import limbseek
from limbseek.index.keyspace.id3 import DISSIMILAR, SIMILAR, DecisionTree
from limbseek.index.keyspace.spaces import KeyspaceLists, keyspaces, lists_of_span
from limbseek.retrieval.methods.keyspace.list_warping import SPEED_WEIGHT, WARP_PENALTY, compare
from limbseek.retrieval.methods.keyspace.ranking import ALL_JOINTS

codes = st.lists(st.integers(0, 15), min_size=1, max_size=4).flatmap(
    lambda c: st.lists(st.sampled_from(c), min_size=1, max_size=5)
)


def as_lists(frames):
    starts, spaces = keyspaces(np.array(frames), np.array([0, len(frames)]), shortest=1)
    closed = np.array([*starts, len(frames)], np.int32)
    return KeyspaceLists(closed, np.array([*spaces, 0], np.uint8), np.array([0, len(closed)]))


def literal_one_way(one, other):
    one, other = ([(code, len(list(run))) for code, run in itertools.groupby(frames)] for frames in (one, other))

    def cost(path):
        pairs = [(a, other[at]) for a, at in zip(one, path)]
        apart = sum(
            n * np.sqrt((a ^ b).bit_count() + SPEED_WEIGHT * np.log((n + 1) / (m + 1)) ** 2) for (a, n), (b, m) in pairs
        )
        return apart + sum(WARP_PENALTY * n for (_, n), step in zip(one[1:], np.diff(path)) if step != 1)

    paths = itertools.combinations_with_replacement(range(len(other)), len(one))
    return min(cost(path) for path in paths if np.diff(path).max(initial=0) <= 2) / sum(n for _, n in one)


@given(codes, codes)
def test_list_warping_equals_the_best_of_all_paths(one, other):
    spans, usable = np.array([[1, len(other) + 1]]), np.ones((1, 1), bool)
    distances, _, _ = compare(as_lists(one), as_lists([other[0], *other, 3]), spans, usable, ALL_JOINTS)
    assert distances[0, 0] == pytest.approx((literal_one_way(one, other) + literal_one_way(other, one)) / 2)


def test_the_early_exit_follows_the_tree():
    features = np.random.default_rng(0).normal(0, 0.5, (400, 96)).astype(np.float32)
    spans, usable = np.arange(0, 380, 10)[:, None] + [0, 20], np.ones((38, len(ALL_JOINTS.thresholds)), bool)
    lists = lists_of_span(features[:20]), lists_of_span(features), spans, usable
    everything, _, _ = compare(*lists, ALL_JOINTS)
    tree = DecisionTree.fit(everything, everything[:, 5] < np.median(everything[:, 5]))
    distances, stopped, _ = compare(*lists, tree)
    assert stopped.tolist() == (~tree.predict(everything)).tolist()
    assert (distances[stopped] < 0).mean() > 0.6
    np.testing.assert_array_equal(distances[~stopped], everything[~stopped])


def test_the_match_is_tightened_to_what_the_query_warps_onto():
    query = [1, 1, 2, 2, 2, 4]
    library = as_lists([15, 15, 15, *query, 15, 15])
    found = compare(as_lists(query), library, np.array([[1, 11]]), np.ones((1, 1), bool), ALL_JOINTS)
    assert found.matched.tolist() == [[3, 9]]


def test_a_span_is_not_stopped_before_any_joint_is_compared():
    lists = lists_of_span(np.random.default_rng(0).normal(0, 0.5, (20, 96)).astype(np.float32))
    stops_if_close = DecisionTree(ALL_JOINTS.thresholds, np.array([0]), np.array([DISSIMILAR]), np.array([SIMILAR]))
    usable = np.ones((2, len(ALL_JOINTS.thresholds)), bool)
    usable[1, 0] = False
    found = compare(lists, lists, np.array([[0, 20], [0, 20]]), usable, stops_if_close)
    assert found.stopped.tolist() == [True, False]
    assert (found.distances >= 0).tolist() == [(~usable[1]).tolist(), usable[1].tolist()]


@pytest.mark.parametrize("method", ["keyspace", "keyspace_all"])
def test_keyspace_search(library, method):
    for legs in ("walk", "run", "jump", "kick"):
        assert library.search(clip(legs, "wave", 99), "legs", method=method)[0].label == legs
    assert "wave" in library.search(clip("walk", "wave", 99), "right_arm", method=method)[0].clip


def test_the_tree_is_printed_and_channels_are_refused(run, library, empty):
    assert "stop: not similar" in run("tree", library.folder)[1]
    with pytest.raises(limbseek.QueryError, match="hands or feet"):
        library.search(clip(), "left_hand", method="keyspace")
    empty.add(sign(1, name="a"))
    with pytest.raises(limbseek.QueryError, match="needs bodies"):
        empty.search(sign(1), method="keyspace")
