import json

import pytest
from support import clip, overlap, sign, spliced

import limbseek


@pytest.fixture(scope="module")
def unlabelled(library, tmp_path_factory):
    made = limbseek.Library.create(tmp_path_factory.mktemp("unlabelled") / "l")
    made.add([library.motion(name) for name in library.clips])
    return made


@pytest.mark.parametrize("word", ["walk", "run", "jump", "kick", "wave", "punch"])
def test_rules_need_no_labels(unlabelled, word):
    assert [word in hit.clip for hit in unlabelled.find(word, top=8, per_clip=1)] == [True] * 8


def test_spans_lie_where_it_happens(empty):
    empty.add(spliced([clip(legs, "swing", 3, 4.0) for legs in ("walk", "run", "kick")], "take"))
    assert overlap(empty.find("Jogging")[0], 4, 8) > 0.75
    assert overlap(empty.find("walks")[0], 0, 4) > 0.75


def test_words_of_labels(own_library, run):
    own_library.set_labels({"kick_wave_1": "slowWaving, salsa", "run_swing_1": "Waves"})
    first, second, third = own_library.find("wave", top=3, per_clip=1)
    assert (first.clip, second.clip, second.end) == ("kick_wave_1", "run_swing_1", 5)
    assert third.label == third.clip.split("_")[0]
    assert [hit["clip"] for hit in json.loads(run("find", own_library.folder, "SALSA", "--json")[1])] == ["kick_wave_1"]
    code, _, error = run("find", own_library.folder, "%")
    assert code == 1
    assert all(word in error for word in ("punch", "salsa"))
    own_library.remove("kick_wave_1")
    assert "kick_wave_1" not in {hit.clip for hit in own_library.find("wave", top=99)}


def test_channels_have_only_labels(empty):
    assert empty.find("walk") == []
    empty.add(sign(1, name="a"), {"a": "hello"})
    assert empty.find("hello")[0].clip == "a"
    with pytest.raises(limbseek.QueryError, match="hello"):
        empty.find("walk")


@pytest.mark.parametrize(("folder", "word", "mark"), [("bandai", "wave", "_wave-"), ("hdm05", "kick", "_kick")])
def test_real_waves_and_kicks(real, empty, folder, word, mark):
    empty.add(real / folder)
    count = sum(mark in name for name in empty.clips)
    assert sum(mark in hit.clip for hit in empty.find(word, top=count, per_clip=1)) >= 0.9 * count
