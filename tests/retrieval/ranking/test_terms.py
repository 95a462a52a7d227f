"""Each term against its definition, and a search that goes wrong without it."""

import itertools

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.spatial.transform import Rotation
from support import LEG_JOINTS, clip, rebuilt, spliced, steered

import limbseek
from limbseek.datasets.synthetic import ARMS, LEGS
from limbseek.retrieval.ranking import stages
from limbseek.retrieval.ranking.combine import part_scores
from limbseek.retrieval.ranking.settings import COSINE, GAP, SHAPE, TERMS
from limbseek.retrieval.ranking.terms import ORDINARY, STILL, warping_terms
from limbseek.retrieval.warping import CLIP_ENERGY, DISTANCE, MISMATCH, POSE_DISTANCE, QUERY_ENERGY, VARIANCE

LIMBS = ("left_arm", "right_arm", "left_leg", "right_leg")


@given(st.integers(0, 10_000))
def test_warping_terms_equal_numpy(seed):
    random = np.random.default_rng(seed)
    moments = random.random((6, 5, 4)).astype(np.float32)
    present = random.random((5, 4)) < 0.7
    part_weights = (random.random((3, 4)) * (random.random((3, 4)) < 0.6)).astype(np.float32)
    expected = np.zeros((len(TERMS), 5, 3))
    missing = np.full((5, 3), np.nan)
    for span, part in np.ndindex(5, 3):
        weights = part_weights[part] * present[span]
        if weights.any():
            means = np.average(moments[:, span], axis=1, weights=weights)
            query_length, clip_length = np.sqrt(means[[QUERY_ENERGY, CLIP_ENERGY]] + ORDINARY)
            cosine = (query_length**2 + clip_length**2 - means[DISTANCE]) / (2 * query_length * clip_length)
            expected[SHAPE, span, part] = np.sqrt(means[MISMATCH] / (means[VARIANCE] + STILL))
            expected[COSINE, span, part] = max(1 - cosine, 0)
            expected[GAP, span, part] = np.sqrt(means[POSE_DISTANCE if part < 2 else DISTANCE])
            missing[span, part] = part_weights[part, ~present[span]].sum() / part_weights[part].sum()
    found = warping_terms(moments, present, part_weights, np.array([True, True, False]))
    np.testing.assert_allclose(found[0], expected, atol=1e-4)
    np.testing.assert_allclose(found[1], missing, atol=1e-4)


def margin(library, query, parts):
    """The mean score of the walks, less that of the other clips."""
    hits = library.search(query, parts, top=len(library.clips), per_clip=1)
    walks, others = ([hit.score for hit in hits if (hit.label == "walk") == wanted] for wanted in (True, False))
    return np.mean(walks) - np.mean(others)


@pytest.mark.parametrize("term", TERMS)
def test_each_term_alone_tells_walks_from_the_rest(library, monkeypatch, term):
    """Its own weight is kept and all others' are not, so this fails if the term is not measured, or not weighted."""
    seconds = {"memberships": 0.5, "statistics": 0.7}.get(term, 3)

    def by_one_term(terms, weighting):
        return part_scores(terms, weighting._replace(terms=weighting.terms * (np.array(TERMS) == term), path=0))

    monkeypatch.setattr(stages, "part_scores", by_one_term)
    assert margin(library, clip("walk", "swing", 100).slice(0, seconds), "legs") > 0.005


def test_diffusion_sets_other_actions_well_below_the_same_one(library):
    for seed, (legs, arms) in enumerate(itertools.product(LEGS, ARMS), 100):
        hits = library.search(clip(legs, arms, seed), "legs", top=len(library.clips), per_clip=1)
        assert min(hit.score for hit in hits if hit.label == legs) > 0.85
        assert max(hit.score for hit in hits if hit.label != legs) < 0.4


@pytest.mark.parametrize("limb", LIMBS)
def test_the_limb_that_differs_scores_lowest_and_the_others_as_the_same(library, limb):
    take = library.motion("walk_swing_1").slice(1, 4)
    side = limb.partition("_")[0]
    joints = ("elbow", "wrist", "hand") if "arm" in limb else ("knee", "ankle", "toe")
    pivot, *ends = (limbseek.JOINTS.index(f"{side}_{joint}") for joint in joints)
    across = take.joint("left_hip") - take.joint("right_hip")
    bend = Rotation.from_rotvec(0.6 * across / np.linalg.norm(across, axis=1, keepdims=True))
    data = take.data.copy()
    for end in ends:
        data[:, end] = data[:, pivot] + bend.apply(data[:, end] - data[:, pivot])
    (hit,) = library.search(rebuilt(take, data), top=1, within="walk_swing_1")
    assert hit.part_scores[limb] < 0.92 < 0.98 < min(hit.part_scores[other] for other in LIMBS if other != limb)


def test_a_clip_pays_for_what_it_lacks(own_library):
    take = clip("run", "punch", 77, 4.0)
    own_library.add([take.renamed("whole"), rebuilt(take, name="legs", keep=["pelvis", *LEG_JOINTS])])
    whole, legs = own_library.search(take, within=["whole", "legs"], per_clip=1)
    assert (whole.clip, whole.score > 0.99, legs.score < 0.9) == ("whole", True, True)


def test_the_path_counts_only_for_a_query_that_goes_somewhere(own_library):
    own_library.add([steered(clip(legs, "wave", 77), 70, name=f"turning {legs}") for legs in ("walk", "kick")])
    costs = []
    for legs in ("walk", "kick"):
        (hit,) = own_library.search(clip(legs, "wave", 77), within=f"turning {legs}", top=1)
        costs.append(1 - hit.score)
        assert hit.part_scores["path"] < 0.5
    assert costs[0] > 0.35 > 0.2 > costs[1]


def test_the_part_path_is_also_about_pace(own_library, monkeypatch):
    walk = clip("walk", "wave", 77)
    own_library.add(rebuilt(walk, walk.data - walk.data[:, :1] * [0.4, 0, 0.4], name="slower"))
    (hit,) = own_library.search(walk, "path", within="slower", top=1)
    monkeypatch.setattr("limbseek.retrieval.ranking.terms.SLOW_SPEED", 1e9)
    assert own_library.search(walk, "path", within="slower", top=1)[0].score > hit.score + 0.1


@pytest.mark.parametrize("within", [None, "long"])
def test_a_threshold_finds_every_stride(own_library, within):
    take = clip("walk", "raise", 77, 12.0)
    own_library.add(spliced([take], "long"))
    hits = own_library.search(clip("walk", "raise", 78).slice(0, 1.05), "legs", None, min_score=0.5, within=within)
    starts = sorted(hit.start for hit in hits if hit.clip == "long")
    assert len(starts) >= 9
    assert np.diff(starts).max() < 1.5


def test_a_search_says_when_nothing_is_the_same_action(library):
    upside_down = rebuilt(clip("jump", "raise", 99), clip("jump", "raise", 99).data * [1, -1, -1])
    assert "0.5" in library.search(upside_down).notes[0]
    assert library.search(clip("jump", "raise", 99)).notes == []
