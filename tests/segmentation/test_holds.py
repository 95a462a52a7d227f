import itertools

import numpy as np
import pytest

from limbseek.segmentation.holds import RADIUS, find_holds


def slow_holds(poses, edges, offsets, shortest, least_gap, at_zero):
    def is_still(frame, first):
        gap = poses[frame] if at_zero else poses[frame] - poses[first]
        return all(np.linalg.norm(block) <= RADIUS for block in np.split(gap, edges[1:-1]))

    holds = []
    for opening, end in itertools.pairwise(offsets):
        taken = opening
        for first in range(opening, end):
            stop = next((frame for frame in range(first, end) if not is_still(frame, first)), end)
            if first >= taken and stop - first >= shortest:
                start = taken if first - taken < least_gap else first
                taken = end if end - stop < least_gap else stop
                holds.append([start, taken])
    return holds


@pytest.mark.parametrize("at_zero", [False, True])
@pytest.mark.parametrize(("shortest", "least_gap"), [(1, 1), (4, 1), (8, 3)])
def test_holds_agree_with_a_slow_search(shortest, least_gap, at_zero):
    random = np.random.default_rng(0)
    levels = random.normal(size=(60, 5)) * random.integers(0, 2, (60, 1))
    poses = np.repeat(levels, random.integers(1, 14, 60), axis=0)
    poses = (poses + random.normal(0, 0.04, poses.shape)).astype(np.float32)
    arguments = (poses, np.array([0, 2, 5]), np.array([0, 1, 90, 95, len(poses)]), shortest, least_gap, at_zero)
    expected = slow_holds(*arguments)
    assert len(expected) > 5
    assert find_holds(*arguments).tolist() == expected


def test_a_hold_ends_with_its_clip_or_when_one_block_moves():
    poses = np.ones((100, 10), np.float32)
    poses[70:, 3] += np.arange(1, 31)
    assert find_holds(poses, np.arange(11), np.array([0, 20, 100]), 8, 3, False).tolist() == [[0, 20], [20, 70]]


def test_a_steady_velocity_is_no_hold():
    velocities = np.repeat(np.float32([[1], [0]]), 20, axis=0)
    assert find_holds(velocities, np.arange(2), np.array([0, 40]), 8, 3, True).tolist() == [[20, 40]]
