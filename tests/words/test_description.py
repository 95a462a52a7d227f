import json

import pytest
from support import EXAMPLES, LEG_JOINTS, clip, rebuilt, several_actions, sign, steered

import limbseek


def test_a_timeline_covers_the_motion():
    motion = several_actions()
    phrases = limbseek.describe(motion)
    assert [phrase.start for phrase in phrases] == [0, *(phrase.end for phrase in phrases[:-1])]
    assert phrases[-1].end == motion.duration
    for second, word in ((2, "walking"), (7.5, "jumping"), (13, "running")):
        assert word in next(phrase.text for phrase in phrases if phrase.end > second)


def test_sides_directions_and_missing_limbs():
    wave = clip("walk", "wave", 1, 4.0)
    assert limbseek.describe(wave.mirrored())[0].text == "waving the left hand while walking"
    assert "backwards" in limbseek.describe(steered(wave, bearing=180))[0].text
    assert [phrase.text for phrase in limbseek.describe(rebuilt(wave, keep=LEG_JOINTS))] == ["walking"]
    assert len(limbseek.describe(wave.slice(0, 0.01))) == 1


def test_stored_clips_and_the_command(library, run):
    stored = library.describe("run_wave_1")
    assert stored == limbseek.describe(library.motion("run_wave_1"))
    assert json.loads(run("describe", library.folder, "run_wave_1", "--json")[1])[0]["text"] == stored[0].text
    assert "waving" in run("describe", EXAMPLES / "walk_wave.bvh")[1]
    assert "cartwheel" in run("words")[1]


def test_segments_and_patterns_are_named(library, run):
    assert "walking" in run("segment", EXAMPLES / "walk_wave.bvh")[1]
    assert "walking" in {pattern.description for pattern in library.patterns("legs")}


def test_channels_cannot_be_described():
    with pytest.raises(limbseek.QueryError, match="plain channels"):
        limbseek.describe(sign(1))
