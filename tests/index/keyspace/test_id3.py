import numpy as np
import pytest

from limbseek.index.keyspace.id3 import DISSIMILAR, MOST_DEPTH, SIMILAR, DecisionTree

DISTANCES = np.random.default_rng(0).random((2000, 6))


def depth(tree, node):
    if node in (SIMILAR, DISSIMILAR):
        return 0
    return 1 + max(depth(tree, tree.if_close[node]), depth(tree, tree.if_far[node]))


def test_id3_finds_the_joints_that_matter():
    distances = np.random.default_rng(0).random((2000, 4))
    similar = (distances[:, 2] < 0.3) & (distances[:, 0] < 0.7)
    tree = DecisionTree.fit(distances, similar)
    assert (tree.predict(distances) == similar).mean() > 0.97
    assert (tree.joints[0], tree.joints[tree.if_close[0]]) == (2, 0)
    np.testing.assert_allclose(tree.thresholds[[2, 0]], [0.3, 0.7], atol=0.05)


def test_no_pair_is_stopped_on_one_joint_while_another_tells_anything():
    similar = np.where(DISTANCES[:, 0] < 0.3, True, DISTANCES[:, 1] < 0.02)
    tree = DecisionTree.fit(DISTANCES, similar)
    assert tree.joints[0] == 0
    assert tree.if_close[0] == SIMILAR
    assert tree.joints[tree.if_far[0]] == 1


def test_the_depth_is_bounded():
    tree = DecisionTree.fit(DISTANCES, DISTANCES.mean(axis=1) < 0.45)
    assert depth(tree, tree.root) == MOST_DEPTH


def test_noise_makes_no_test_below_the_least_depth():
    tree = DecisionTree.fit(DISTANCES, np.random.default_rng(1).random(len(DISTANCES)) < 0.5)
    assert depth(tree, tree.root) == 2


def test_too_few_examples_or_one_class_give_a_tree_that_never_stops():
    for count, similar in [(9, DISTANCES[:, 0] < 0.5), (100, np.ones(100, bool))]:
        tree = DecisionTree.fit(DISTANCES[:count], similar[:count])
        assert tree.predict(DISTANCES).all()
        assert tree.describe("abcdef") == "compare all joints\n"


def test_a_tree_is_followed_and_drawn():
    tree = DecisionTree(
        np.array([0.5, 0.25]), np.array([1, 0]), np.array([1, SIMILAR]), np.array([DISSIMILAR, DISSIMILAR])
    )
    assert tree.predict(np.array([[0.5, 0.25], [0.6, 0.25], [0.5, 0.3]])).tolist() == [True, False, False]
    assert tree.describe(["knee", "wrist"]).splitlines() == [
        "wrist within 0.25?",
        "├─ yes: knee within 0.50?",
        "│  ├─ yes: compare all joints",
        "│  └─ no: stop: not similar",
        "└─ no: stop: not similar",
    ]


@pytest.mark.parametrize(("similar_among_close", "verdict"), [(66, False), (74, True)])
def test_similar_pairs_weigh_three_tenths_in_all(similar_among_close, verdict):
    # Of 100 pairs in each class, 30 dissimilar ones are close, and weigh as much as 70 similar ones.
    close = np.concatenate([np.arange(100) < similar_among_close, np.arange(100) < 30])
    tree = DecisionTree.fit(np.where(close, 0.0, 1.0)[:, None], np.arange(200) < 100)
    assert tree.predict(np.array([[0.0], [1.0]])).tolist() == [verdict, False]
