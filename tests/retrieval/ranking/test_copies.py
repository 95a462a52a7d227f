import numba
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.interpolate import CubicHermiteSpline
from scipy.spatial.transform import Rotation
from support import clip, rebuilt, steered

import limbseek
from limbseek.compute.simd import LANES
from limbseek.motion.joints import JOINT_INDEX, JOINT_PARENT
from limbseek.retrieval.ranking import constant_speed as copies
from limbseek.retrieval.ranking.constant_speed import CopyTemplate, nuclear_norm, rigid_matches

seeds = st.integers(0, 10_000)
PAD = copies._PAD
# Four bones, of which the middle two share a block.
BLOCKS = np.repeat([0, 1, 2], [3, 6, 3])


@numba.njit
def compiled_nuclear_norm(matrix):
    """An inlined step can be called only from a kernel."""
    return nuclear_norm(matrix)


@given(seeds, st.integers(0, 3), st.sampled_from([1e-4, 1, 100]))
def test_the_nuclear_norm_is_the_sum_of_the_singular_values(seed, rank, scale):
    random = np.random.default_rng(seed)
    matrix = scale * random.normal(size=(3, rank)) @ random.normal(size=(rank, 3))
    assert compiled_nuclear_norm(matrix) == pytest.approx(np.linalg.svd(matrix, compute_uv=False).sum(), rel=1e-4)


def slow_shift(query, region, weights, bias_share):
    costs = []
    for shift in range(len(region) - len(query) + 1):
        gaps = (region[shift : shift + len(query)] - query)[:: 1 + len(query) // LANES]
        costs.append((gaps.var(axis=0) + bias_share * gaps.mean(axis=0) ** 2) @ weights)
    options = []
    for shift in range(1, len(costs) - 1):
        around = costs[shift - 1 : shift + 2]
        parabola = np.polyfit([-1, 0, 1], around, 2)
        offset = -parabola[1] / (2 * parabola[0]) if np.argmin(around) == 1 else 0
        options.append((np.polyval(parabola, offset), shift + offset))
    return max(min(options)[1], 1)


def slow_residual(query, found, weights):
    """Fit a turn and a scale to each bone by the SVD, and average what is left."""
    residuals = []
    for wanted, bone in zip(np.hsplit(query - query.mean(axis=0), 4), np.hsplit(found - found.mean(axis=0), 4)):
        left, _, right = np.linalg.svd(bone.T @ wanted)
        cosine = np.vdot(bone @ left @ right, wanted) / np.linalg.norm(bone) / np.linalg.norm(wanted)
        residuals.append(1 - cosine**2 + copies._NOISE)
    return np.exp(np.average(np.log(residuals), weights=weights[::3]))


def slow_match(query, frames, block_weights, has_bones):
    """The start, gap and error of a query that was trimmed by a frame at each end."""
    is_long = len(query) + 2 >= copies.LEAST_FRAMES
    weights = block_weights[BLOCKS] / block_weights.sum()
    region = np.pad(frames.astype(float), ((PAD, PAD), (0, 0)), "edge")
    shift = slow_shift(query, region, weights, copies.BIAS_SHARE if is_long else 1)
    curve = CubicHermiteSpline(np.arange(len(region)), region, np.gradient(region, axis=0))
    found = curve(shift + np.arange(len(query)))

    gap = np.sqrt(((query - found) ** 2).mean(axis=0) @ weights)
    variance = (query.var(axis=0) + found.var(axis=0)) @ weights
    mismatch = ((query - found).var(axis=0) @ weights + copies._STILL) / (variance + copies._STILL)
    error = gap / copies.SAME_RIG_GAP
    if has_bones and is_long and mismatch < 2 * copies.MOST_MISMATCH and gap < copies.MOST_RIG_GAP:
        evidence = min(np.count_nonzero(weights) / 3 * len(query) / copies.FULL_EVIDENCE, 1)
        excused = copies.OTHER_RIG_RESIDUAL * np.clip(gap / copies.OTHER_RIG_GAP, copies.LEAST_EXCUSED, 1)
        residual = slow_residual(query, found, weights)
        error = min(error, max(residual / excused, mismatch / copies.MOST_MISMATCH) / evidence)
    return shift - PAD - 1, gap, error


@given(seeds, st.sampled_from([3, 9, 10, 30, 60]), st.sampled_from([0, 0.1, 0.6]), st.sampled_from([0.002, 0.05]))
@pytest.mark.parametrize("has_bones", [True, False])
def test_rigid_matches_equal_numpy(has_bones, seed, length, bias, noise):
    random = np.random.default_rng(seed)
    paces = random.uniform(0.2, 0.7, 12)
    phases = random.uniform(0, 7, 12)

    def performed(times):
        return 0.3 * np.sin(times[:, None] * paces + phases) + 0.5

    frames = np.hstack([np.ones((110, 2)), performed(np.arange(110))]).astype(np.float32)
    bones = performed(random.uniform(10, 45) + np.arange(length)).reshape(-1, 3)
    query = Rotation.from_rotvec(random.normal(0, bias, 3)).apply(bones).reshape(length, 12)
    query += random.normal(0, noise, query.shape)
    template = CopyTemplate(2 + np.arange(12), BLOCKS, query.T.astype(np.float32, order="C"), 1, has_bones)
    regions = np.array([[10, 110], [5, 105], [10, 110], [10, 110]])
    weights = np.array([[0.2, 0.5, 0.1], [1, 0, 2], [1, 1, 1], [0, 0, 0]], np.float32)

    starts, gaps, errors = rigid_matches(template, frames, regions, weights, np.array([True, True, False, True]))
    for row, (first, stop) in enumerate(regions[:2]):
        start, gap, error = slow_match(query, frames[first:stop, 2:], weights[row], has_bones)
        assert starts[row] == pytest.approx(first + start, abs=0.01)
        assert (gaps[row], errors[row]) == pytest.approx((gap, error), rel=0.02, abs=0.002), start
    assert [*gaps[2:], *errors[2:]] == [copies.FAR] * 4


def on_another_rig(motion, degrees=8):
    """The same take with each bone turned by an angle of its own, which is steady as the body sees it."""
    random = np.random.default_rng(0)
    across = motion.joint("left_hip") - motion.joint("right_hip")
    facing = Rotation.from_rotvec(np.arctan2(-across[:, 2], across[:, 0])[:, None] * [0, 1, 0])
    data = motion.data.copy()
    for joint in limbseek.JOINTS[1:]:
        axis = random.normal(size=3)
        bias = Rotation.from_rotvec(degrees * axis / np.linalg.norm(axis), degrees=True)
        bone = motion.joint(joint) - motion.joint(JOINT_PARENT[joint])
        data[:, JOINT_INDEX[joint]] = data[:, JOINT_INDEX[JOINT_PARENT[joint]]] + (facing * bias * facing.inv()).apply(
            bone
        )
    return rebuilt(motion, data)


@pytest.mark.parametrize("name", ["walk_swing_1", "run_punch_2", "jump_raise_1", "kick_wave_2"])
def test_only_a_copy_is_marked_and_comes_first_even_on_another_rig(library, name):
    copy, take = library.search(on_another_rig(library.motion(name).slice(1, 4)), top=2, per_clip=1)
    assert (copy.clip, copy.start) == (name, pytest.approx(1, abs=0.1))
    assert take.clip[:-1] == name[:-1]
    assert (copy.copy, take.copy) == (True, False)
    assert copy.score < 0.99  # the rigs do differ


def test_no_new_take_scores_as_a_copy(library):
    scores = []
    for seed, name in enumerate(library.clips, 100):
        legs, arms, _ = name.split("_")
        (hit,) = library.search(clip(legs, arms, seed), top=1)
        assert (hit.score < 0.99, hit.copy) == (True, False)
        scores.append(hit.score)
    assert sum(score > 0.5 for score in scores) >= 0.85 * len(scores)


def test_the_same_legs_do_not_make_a_copy_of_arms_that_do_something_else(library):
    hits = library.search(clip("walk", "wave", 99).slice(0, 1.5), top=20)
    assert "wave" in hits[0].clip
    assert max(hit.part_scores["right_arm"] for hit in hits if "wave" not in hit.clip) < 0.6


@pytest.mark.parametrize("parts", [None, ["arms", "path"]])
def test_the_same_steps_on_another_path_are_no_copy(library, parts):
    backwards = steered(library.motion("walk_swing_1"), bearing=180).slice(1, 4)
    hit = next(hit for hit in library.search(backwards, parts, top=32, per_clip=1) if hit.clip == "walk_swing_1")
    assert (hit.score < 0.8, hit.copy) == (True, False)
    assert hit.part_scores["path"] < 0.5
    assert library.search(backwards, {"path": 0})[0].score >= 0.99


def test_marking_copies_changes_no_score(library, monkeypatch):
    query = on_another_rig(library.motion("walk_swing_1").slice(1, 4))
    marked = library.search(query, top=32, per_clip=1)
    monkeypatch.setattr("limbseek.retrieval.ranking.copies.MOST_ERRORS", (0, 0))
    plain = library.search(query, top=32, per_clip=1)
    assert (marked[0].copy, any(hit.copy for hit in plain)) == (True, False)
    assert sorted(hit.score for hit in marked) == pytest.approx(sorted(hit.score for hit in plain))
