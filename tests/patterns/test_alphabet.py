import numpy as np
import pytest
from support import LEG_JOINTS, clip, rebuilt

from limbseek.compute.records import unpack
from limbseek.hierarchy.corpus import Corpus
from limbseek.hierarchy.features import features_of
from limbseek.hierarchy.layout import BODY
from limbseek.hierarchy.training import Training
from limbseek.patterns import alphabet
from limbseek.patterns.alphabet import NO_MATCH, Alphabet, PatternString, node_blocks


def corpus_of(motions):
    return Corpus.of([features_of(motion, BODY) for motion in motions], BODY)


def legs_only():
    return rebuilt(clip(), keep=["pelvis", *LEG_JOINTS])


@pytest.fixture(scope="module")
def corpus():
    return corpus_of([clip("walk", "wave"), clip("jump", "punch"), legs_only()])


@pytest.fixture(scope="module")
def right_arm(corpus):
    return Alphabet.fit(corpus, "right_arm")


def test_a_parent_leaves_out_the_hand_but_a_hand_keeps_itself():
    assert node_blocks(BODY, "left_upper_limb").tolist() == BODY.blocks("left_arm").tolist()
    assert node_blocks(BODY, "left_hand").tolist() == BODY.blocks("left_hand").tolist()


def test_segments_tile_the_clips_that_have_the_node(corpus, right_arm):
    string = right_arm.spell(corpus, "right_arm")
    assert string.starts.tolist() == [0, *string.stops[:-1]]
    assert string.stops[-1] == corpus.offsets[2]
    assert right_arm.shares.sum() == pytest.approx(1)
    assert (string.patterns != NO_MATCH).all()
    assert Alphabet.fit(corpus_of([legs_only()]), "right_arm") is None


def test_a_distant_segment_loses_its_pattern_and_then_its_family(right_arm):
    other = corpus_of([clip("run", "swing", 5)])
    distance = right_arm.spell(other, "right_arm").distances[0]
    for diameters, has_pattern, has_family in [(0.9, True, True), (1.1, False, True), (2.1, False, False)]:
        string = right_arm._replace(diameter=right_arm.diameter * distance / diameters).spell(other, "right_arm")
        assert string.distances[0] == pytest.approx(diameters)
        assert (string.patterns[0] != NO_MATCH, string.families[0] != NO_MATCH) == (has_pattern, has_family)


def test_rare_symbols_weigh_more_and_no_match_as_much_as_the_rarest(right_arm):
    three = right_arm._replace(families=np.array([0, 0, 1]), shares=np.array([0.1, 0.4, 0.5]))
    np.testing.assert_allclose(three.pattern_rarity(np.array([0, 1, NO_MATCH])), np.log([11, 3.5, 11]))
    np.testing.assert_allclose(three.family_rarity(np.array([0, 1])), np.log([3, 3]))


def test_a_model_keeps_its_alphabets_and_spells_only_the_nodes_that_have_one(corpus):
    model = alphabet.fit(Training(corpus_of([legs_only()]), [None]))
    refitted = alphabet.fit(Training(corpus, [None] * len(corpus), earlier=model))
    np.testing.assert_equal(refitted, model)
    shard = alphabet.encode(corpus, model)
    assert unpack(PatternString, shard, "left_leg").stops[-1] == len(corpus.features)
    with pytest.raises(KeyError):
        unpack(PatternString, shard, "left_arm")


def test_a_motionless_library_has_one_pattern_and_a_diameter_to_divide_by():
    still = corpus_of([rebuilt(clip(), np.repeat(clip().data[:1], 200, axis=0))])
    learned = Alphabet.fit(still, "right_arm")
    assert len(learned.patterns) == 1
    assert learned.spell(still, "right_arm").distances.max() < 0.1
    assert learned.diameter[0] > 0.01
