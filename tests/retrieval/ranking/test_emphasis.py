import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.stats import hmean
from support import clip, rebuilt

import limbseek
from limbseek.retrieval.ranking.emphasis import FRAME_POWER, MAIN_PARTS, NEAR, ColumnGroups, standing_out

RIGHT_ARM = [limbseek.JOINTS.index(f"right_{joint}") for joint in ("elbow", "wrist", "hand")]


@given(st.integers(0, 10_000), st.integers(1, 5), st.sampled_from([0.0, 1.3]))
def test_standing_out_equals_numpy(seed, count, power):
    random = np.random.default_rng(seed)
    frames = random.normal(size=(count, 7)).astype(np.float32)
    sample = random.normal(size=(7, 19)).astype(np.float32)
    groups = random.integers(0, 3, 7)
    weights = (random.integers(0, 3, 7) / 2).astype(np.float32)
    group_weights = random.uniform(0.1, 1, 4).astype(np.float32)
    squares = (frames[:, None] - sample.T) ** 2
    distances = np.array([squares @ (weights * (groups == group)) for group in range(4)])
    by_group = hmean(distances + NEAR, axis=2).mean(axis=1) ** (power / 2)
    whole = np.average(distances, axis=0, weights=group_weights * by_group)
    found = standing_out(frames, sample, ColumnGroups(groups, weights, group_weights), power)
    np.testing.assert_allclose(found[0], by_group, rtol=1e-4)
    np.testing.assert_allclose(found[1], hmean(whole + NEAR, axis=1) ** (FRAME_POWER / 2), rtol=1e-4)


def standing(arms, seed, name=None):
    """Someone who stands still, but for the right arm if `arms` is given."""
    take = clip("kick", "wave", seed)
    height = take.joint("right_ankle")[:, 1]
    data = take.data[[height.argmin()] * take.frames]
    shoulder = [limbseek.JOINTS.index("right_shoulder")]
    source = clip("kick", arms or "swing", seed).data
    arm = source[:, RIGHT_ARM] - source[:, shoulder]
    data[:, RIGHT_ARM] = data[:, shoulder] + (arm if arms else arm[:1])
    return rebuilt(take, data, name=name)


@pytest.mark.parametrize("side", ["right", "left"])
def test_the_one_arm_that_moves_counts_most(empty, side):
    empty.add([standing(None, seed, f"still {seed}") for seed in range(12)])
    empty.add([clip("walk", "swing", seed, name=f"walk {seed}") for seed in range(6)])
    punch = standing("punch", 99)
    weights = empty.search(punch if side == "right" else punch.mirrored()).weights
    first, second, *_ = weights.values()
    assert next(iter(weights)) == f"{side}_arm"
    assert first > 2 * second
    assert set(weights) == set(MAIN_PARTS)
    assert sum(weights.values()) == pytest.approx(1, abs=1e-5)


def test_named_parts_are_weighted_as_they_were_named(library):
    hits = library.search(clip("kick", "wave", 99), {"head": 1, "Legs": 5, "torso": 0, "right_arm": 2})
    assert list(hits.weights.items()) == [("legs", 0.625), ("right_arm", 0.25), ("head", 0.125)]
    for hit in hits:
        weighted = sum(weight * hit.part_scores[part] for part, weight in hits.weights.items())
        assert hit.score == pytest.approx(weighted, abs=1e-5)
    assert library.search(clip(), "body").weights == {"body": 1}
