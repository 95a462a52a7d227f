from dataclasses import replace

import numpy as np
import pytest
from support import LEG_JOINTS, clip, rebuilt

from limbseek.compute.records import unpack
from limbseek.hierarchy.corpus import Corpus
from limbseek.hierarchy.features import features_of
from limbseek.hierarchy.groups import groups_of, part_groups
from limbseek.hierarchy.layout import BODY
from limbseek.hierarchy.training import Training
from limbseek.patterns import alphabet
from limbseek.patterns.alphabet import Alphabet, PatternString, rarity_of

GROUPS = part_groups(BODY)
RIGHT_ARM = BODY.blocks("right_arm")


def corpus_of(motions):
    return Corpus.of([features_of(motion, BODY) for motion in motions], BODY)


def legs_only():
    return rebuilt(clip(), keep=["pelvis", *LEG_JOINTS])


@pytest.fixture(scope="module")
def corpus():
    return corpus_of([clip("walk", "wave"), clip("jump", "punch"), legs_only()])


@pytest.fixture(scope="module")
def right_arm(corpus):
    return Alphabet.fit(corpus, RIGHT_ARM)


def test_a_parent_leaves_out_the_hand_but_a_hand_keeps_itself():
    assert groups_of(BODY)[GROUPS["left_upper_limb"]].tolist() == BODY.blocks("left_arm").tolist()
    assert groups_of(BODY)[GROUPS["left_hand"]].tolist() == BODY.blocks("left_hand").tolist()


def test_segments_tile_the_clips_that_have_the_node(corpus, right_arm):
    string = right_arm.spell(corpus)
    assert string.starts.tolist() == [0, *string.stops[:-1]]
    assert string.stops[-1] == corpus.offsets[2]
    assert right_arm.symbols.shares.sum() == pytest.approx(1)
    assert set(string.patterns) <= set(range(len(right_arm.symbols.vectors)))
    assert Alphabet.fit(corpus_of([legs_only()]), RIGHT_ARM) is None


def test_distances_are_to_the_nearest_pattern_in_diameters(right_arm):
    other = corpus_of([clip("run", "swing", 5)])
    symbols = right_arm.symbols
    pieces, vectors = right_arm.describe(other)
    assert not pieces.is_still.any()
    apart = np.linalg.norm(vectors[:, None] - symbols.vectors[: symbols.movements], axis=2)
    for diameter in (0.5, 2.0):
        string = replace(right_arm, symbols=symbols._replace(scales=np.array([diameter, 1.0]))).spell(other)
        assert string.patterns.tolist() == apart.argmin(axis=1).tolist()
        np.testing.assert_allclose(string.distances, apart.min(axis=1) / diameter, rtol=2e-3)


def test_rare_symbols_weigh_more_but_not_without_bound():
    weights = rarity_of(np.array([0, 0.1, 0.4, 1]))
    assert (np.diff(weights) < 0).all()
    assert 0 < weights[-1] < weights[0] < 10


@pytest.mark.parametrize("seconds", [2, 30])
def test_a_hold_is_one_symbol_however_long(seconds):
    wave = clip("walk", "wave")
    held = np.repeat(wave.data[-1:], round(seconds * wave.fps), axis=0)
    paused = corpus_of([rebuilt(wave, np.concatenate([wave.data, held, wave.data[::-1]]))])
    learned = Alphabet.fit(paused, RIGHT_ARM)
    string = learned.spell(paused)
    (hold,) = np.flatnonzero(string.patterns >= learned.symbols.movements)
    times = np.array([string.starts[hold], string.stops[hold]]) / BODY.rate
    assert times == pytest.approx([3, 3 + seconds], abs=0.5)


def test_a_model_spells_only_the_nodes_that_have_one(corpus):
    model = alphabet.fit(Training(corpus_of([legs_only()]), [None]))
    shard = alphabet.encode(corpus, model)
    assert unpack(PatternString, shard, GROUPS["left_leg"]).stops[-1] == len(corpus.features)
    with pytest.raises(KeyError):
        unpack(PatternString, shard, GROUPS["left_arm"])


def test_a_motionless_library_has_one_pattern_and_a_diameter_to_divide_by():
    still = corpus_of([rebuilt(clip(), np.repeat(clip().data[:1], 200, axis=0))])
    learned = Alphabet.fit(still, RIGHT_ARM)
    assert len(learned.symbols.vectors) == 1
    assert learned.spell(still).distances.max() < 0.1
    assert learned.symbols.scales[0] > 0.01
