import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from support import LEG_JOINTS, clip, moved, rebuilt

from limbseek import QueryError
from limbseek.hierarchy import tree
from limbseek.hierarchy.features import body_features
from limbseek.hierarchy.fusion import ALPHA, fuse, overall
from limbseek.hierarchy.layout import BODY
from limbseek.hierarchy.parts import Selection
from limbseek.motion.conditioning import conditioned

EVERYTHING = np.ones(len(tree.BLOCKS), bool)


def features(motion):
    return body_features(conditioned(motion))


def test_the_tree_has_18_nodes_in_four_layers():
    assert nx.is_arborescence(tree.GRAPH)
    assert [len(layer) for layer in nx.bfs_layers(tree.GRAPH, "body")] == [1, 2, 5, 10]


@given(st.floats(-4, 4), st.floats(0.001, 1000), st.floats(-50, 50))
def test_features_ignore_heading_size_and_place(turn, scale, shift):
    changed = moved(clip(), turn, scale, np.array([shift, 1, -shift]) * 100 * scale)
    np.testing.assert_allclose(features(changed).values, features(clip()).values, atol=0.01)


@pytest.mark.parametrize(
    ("joints", "part"),
    [
        (LEG_JOINTS, "right_upper_limb"),
        (["right_elbow", "right_wrist", "right_hand"], "left_upper_limb"),
        (["left_shoulder", "left_elbow"], "lower_body"),
        (["left_knee", "left_ankle"], "right_lower_limb"),
    ],
)
def test_a_part_keeps_its_features_when_other_limbs_change(joints, part):
    data, slots = clip().data.copy(), [clip().joints.index(joint) for joint in joints]
    data[:, slots] += np.random.default_rng(0).normal(0, 5, data[:, slots].shape)
    before, after = features(clip()).values, features(rebuilt(clip(), data)).values
    columns = BODY.columns(BODY.blocks(part))
    np.testing.assert_allclose(after[:, columns], before[:, columns], atol=1e-5)
    assert np.abs(after - before).max() > 0.1


def test_a_bone_with_no_length_drops_its_leaf():
    data = clip().data.copy()
    data[:, clip().joints.index("left_hand")] = clip().joint("left_wrist")
    present = features(rebuilt(clip(), data)).present
    assert [block for block, there in zip(tree.BLOCKS, present) if not there] == ["left_hand"]


def test_fusion_blends_a_parent_with_its_children():
    scores = np.full((1, 18), np.nan)
    for node, score in {"left_arm": 0.9, "left_hand": 0.1, "left_upper_limb": 0.5, "right_upper_limb": 0.2}.items():
        scores[0, tree.NODES.index(node)] = score
    arm, hand = (tree.GRAPH.nodes[leaf]["weight"] for leaf in ("left_arm", "left_hand"))
    left = ALPHA * (0.9 * arm + 0.1 * hand) / (arm + hand) + (1 - ALPHA) * 0.5
    fused = fuse(scores, Selection.of("arms", BODY, EVERYTHING))
    assert fused[0, tree.NODES.index("left_upper_limb")] == pytest.approx(left)
    assert overall(fused, Selection.of("arms", BODY, EVERYTHING))[0] == pytest.approx((left + 0.2) / 2)


def test_a_parent_and_its_children_count_equally_in_every_layer():
    scores = np.zeros((1, len(tree.NODES)))
    scores[0, [tree.NODES.index(leaf) for leaf in tree.LEAVES]] = 1
    fused = dict(zip(tree.NODES, fuse(scores, Selection.of(None, BODY, EVERYTHING))[0]))
    assert [fused[node] for node in ("left_arm", "left_upper_limb", "upper_body", "body")] == pytest.approx(
        [1, 0.5, 0.25, 0.125]
    )


@given(st.integers(0, 10_000))
def test_fusion_equals_a_recursion_over_the_tree(seed):
    random = np.random.default_rng(seed)
    scores = random.random(len(tree.NODES))
    scores[random.random(len(tree.NODES)) < 0.4] = np.nan

    def slow_fused(node):
        own = scores[tree.NODES.index(node)]
        children = [child for child in tree.GRAPH.successors(node) if not np.isnan(slow_fused(child))]
        if not children:
            return own
        weights = [BODY.block_weights[BODY.blocks(child)].sum() for child in children]
        mean = np.average([slow_fused(child) for child in children], weights=weights)
        return mean if np.isnan(own) else ALPHA * mean + (1 - ALPHA) * own

    fused = fuse(scores[None], Selection.of(None, BODY, EVERYTHING))[0]
    np.testing.assert_allclose(fused, [slow_fused(node) for node in tree.NODES], rtol=1e-6)


@pytest.mark.parametrize(
    ("parts", "trees"),
    [
        (None, ("body",)),
        ("arms", ("arms",)),
        ("legs", ("legs",)),
        ("Left Arm", ("left_upper_limb",)),
        ("head", ()),
        (["left_arm", "right_leg"], ("left_upper_limb", "right_lower_limb")),
    ],
)
def test_a_query_uses_trees_made_of_its_own_parts(parts, trees):
    assert Selection.of(parts, BODY, EVERYTHING).sub_bodies == trees


@pytest.mark.parametrize(
    ("parts", "cause"), [("wing", "right_foot"), ({"head": -1}, "weight"), ({"head": 0}, "weight")]
)
def test_bad_parts_are_refused(parts, cause):
    with pytest.raises(QueryError, match=cause):
        Selection.of(parts, BODY, EVERYTHING)
