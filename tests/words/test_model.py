from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from support import LEG_JOINTS, clip, rebuilt

import limbseek
from limbseek.hierarchy.corpus import Corpus
from limbseek.hierarchy.features import body_features
from limbseek.hierarchy.layout import BODY
from limbseek.words.description import tracks_of_motion
from limbseek.words.language.grammar import parse
from limbseek.words.model import weights
from limbseek.words.model.likeness import POOLING, Likeness
from limbseek.words.model.motion import convolved, motion_vectors
from limbseek.words.model.text import familiarity, text_vectors


def likeness(text, motion):
    tracks = tracks_of_motion(motion)
    return Likeness(text_vectors(parse(text).clauses), tracks).over(tracks.offsets[:1], tracks.offsets[1:])[0]


def test_it_is_small():
    assert Path(weights.__file__).with_name(weights.FILE).stat().st_size < 5e6


def test_a_convolution_against_its_slow_twin():
    random = np.random.default_rng(0)
    rows, matrix, bias = (random.normal(size=shape) for shape in ((7, 2), (6, 3), 3))
    padded = [np.pad(own, ((1, 1), (0, 0))) for own in np.split(rows, [1, 5])]
    slow = [np.maximum(own[n : n + 3].ravel() @ matrix + bias, 0) for own in padded for n in range(len(own) - 2)]
    assert convolved(rows, np.array([0, 1, 5, 7]), matrix, bias) == pytest.approx(np.array(slow))


def test_pooling_against_its_slow_twin():
    tracks = tracks_of_motion(clip("walk", "wave", 1, 6.0))
    text = text_vectors(parse("walks and waves, or mops").clauses)
    cosines = (text.vectors @ tracks.vectors[tracks.beats].T)[:, 3:22]
    slow = (text.shares @ (POOLING * np.log(np.exp(cosines / POOLING).mean(axis=1)))).max()
    assert Likeness(text, tracks).over(np.array([3]), np.array([22])) == pytest.approx([slow], abs=1e-4)


def test_a_clips_vectors_do_not_depend_on_its_neighbours():
    clips = [body_features(clip(gait, seconds=seconds)) for gait, seconds in (("walk", 2.3), ("jump", 0.1), ("run", 3))]
    apart = np.vstack([motion_vectors(Corpus.of([own], BODY)) for own in clips])
    assert np.abs(motion_vectors(Corpus.of(clips, BODY)).astype(int) - apart).max() <= 1


@pytest.mark.parametrize("keep", [limbseek.JOINTS, ["pelvis", *LEG_JOINTS]])
@pytest.mark.parametrize("noise", [0, 0.01])
def test_it_tells_gaits_apart_on_noisy_and_partial_bodies(keep, noise):
    motions = [rebuilt(clip(gait, "swing", 1, 4.0), keep=keep) for gait in ("walk", "run", "jump")]
    noisy = []
    for motion in motions:
        leg = np.linalg.norm(motion.joint("left_hip")[0] - motion.joint("left_ankle")[0])
        noisy.append(
            replace(motion, data=motion.data + np.random.default_rng(0).normal(0, noise * leg, motion.data.shape))
        )
    for number, text in enumerate(("strolls along", "a person jogs", "jumps up and down")):
        assert np.argmax([likeness(text, motion) for motion in noisy]) == number


def test_a_clause_about_the_arms_hardly_hears_the_legs():
    vectors = text_vectors(parse("moves the hand, shakes the foot").clauses).vectors
    _, arms, legs = np.split(np.abs(vectors), np.cumsum(list(weights.TOWERS.values()))[:-1], axis=1)
    assert (arms.any(axis=1).tolist(), legs.any(axis=1).tolist()) == ([True, False], [False, True])


def test_words_that_the_captions_lack_are_less_familiar():
    assert familiarity("walking") == 1 > familiarity("trampoline") > familiarity("mortgage") == 0


def test_it_finds_real_actions_that_have_no_rule(real, empty):
    """The performers are from the split that it did not learn from."""
    for trial in ("13_23", "13_17", "13_29", "16_15", "05_02", "14_10"):
        stored = np.load(real / f"corpus/{trial}.joints.npz")
        empty.add(limbseek.Motion(stored["positions"].astype(float), float(stored["fps"]), limbseek.JOINTS, trial))
    hit = empty.find("sweeping the floor with a broom")[0]
    assert (hit.clip, hit.why.removesuffix(" (weak)")) == ("13_23", "model")
    assert "13_23" not in [own.clip for own in empty.find("stand, not sweeping with a broom", 3)]
