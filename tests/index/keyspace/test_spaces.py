import itertools

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from support import clip

from limbseek.hierarchy.features import features_of
from limbseek.hierarchy.layout import BODY
from limbseek.hierarchy.standard_body import FOREARM, SHIN, THIGH, UPPER_ARM
from limbseek.index.keyspace.spaces import (
    FAR,
    FRONT,
    HIGH,
    JOINT_NAMES,
    LEFT,
    RULES,
    Rule,
    joint_spaces,
    keyspaces,
    lists_of_span,
)


def literal_keyspaces(frames, shortest):
    runs = [list(run) for _, run in itertools.groupby(enumerate(frames), key=lambda frame: frame[1])]
    spaces = [run[0][1] for run in runs]
    kept = []
    for place, run in enumerate(runs):
        is_noise = 0 < place < len(runs) - 1 and len(run) < shortest and spaces[place - 1] == spaces[place + 1]
        if not is_noise and (not kept or kept[-1][1] != spaces[place]):
            kept.append(run[0])
    return kept


def spaces_by_joint(motion):
    lists = lists_of_span(features_of(motion, BODY).values)
    items = np.split(lists.spaces, lists.offsets[1:-1])
    return {joint: spaces[:-1] for joint, spaces in zip(JOINT_NAMES, items, strict=True)}


def test_runs_collapse_and_noise_is_dropped():
    starts, spaces = keyspaces(np.array([1, 1, 2, 1, 1, 3, 4, 4, 4, 4]), np.array([0, 8, 10]), shortest=2)
    assert (starts.tolist(), spaces.tolist()) == ([0, 5, 6, 8], [1, 3, 4, 4])


@given(st.lists(st.lists(st.integers(0, 2), min_size=1, max_size=12), min_size=1, max_size=3), st.integers(1, 3))
def test_keyspaces_equal_a_loop_over_each_clip(clips, shortest):
    offsets = np.cumsum([0, *map(len, clips)])
    expected = [
        (offset + start, space)
        for offset, frames in zip(offsets, clips)
        for start, space in literal_keyspaces(frames, shortest)
    ]
    assert list(zip(*keyspaces(np.concatenate(clips), offsets, shortest))) == expected


def test_front_and_left_are_of_the_pelvis_and_high_and_far_of_the_reference():
    rule = Rule("wrist", "left_arm", "shoulder", high=0.5, far=3.0, front=1.0, left=2.0)
    wrist = np.array([[1, 5, 0], [1, 5, 1.1], [2.1, 5, 0], [1, 5.6, 0], [-1.2, 5, -2.2], [-1, 5, -2], [4, 6, 3]])
    spaces = joint_spaces({"wrist": wrist, "shoulder": np.array([[1, 5, 0]])}, rule)
    assert spaces.tolist() == [0, FRONT, LEFT, HIGH, FAR, 0, FRONT | LEFT | HIGH | FAR]


def test_the_spaces_of_a_walk_with_a_wave():
    spaces = spaces_by_joint(clip("walk", "wave"))
    assert set(spaces["pelvis"] & (FRONT | LEFT | FAR)) == {FRONT}
    assert spaces["head"].tolist() == spaces["neck"].tolist() == [HIGH]
    assert (spaces["right_wrist"] & HIGH).all()
    for joint in ("elbow", "wrist", "knee", "ankle"):
        assert (spaces[f"left_{joint}"] & LEFT).all()
        assert not (spaces[f"right_{joint}"] & LEFT).any()
        assert not (spaces[f"left_{joint}"] & HIGH).all()
    assert set(spaces["left_knee"] & FRONT) == {0, FRONT}


@pytest.mark.parametrize(
    ("joint", "length"), [("elbow", UPPER_ARM), ("wrist", UPPER_ARM + FOREARM), ("knee", THIGH), ("ankle", SHIN)]
)
def test_a_limb_is_high_and_far_when_held_level_and_neither_when_it_hangs(joint, length):
    (rule,) = (rule for rule in RULES if rule.joint == f"right_{joint}")
    hanging_then_level = np.array([[0, -length, 0], [0, 0, length]])
    spaces = joint_spaces({rule.joint: hanging_then_level, rule.reference: np.zeros(3)}, rule)
    assert (spaces & (HIGH | FAR)).tolist() == [0, HIGH | FAR]


def test_a_bowed_neck_is_in_front_and_far():
    (rule,) = (rule for rule in RULES if rule.joint == "neck")
    assert joint_spaces({"neck": np.array([[0, 0.6, 0], [0, 0.42, 0.42]])}, rule).tolist() == [HIGH, FRONT | FAR]
