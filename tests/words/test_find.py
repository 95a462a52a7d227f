import itertools
import json
from unittest.mock import patch

import numpy as np
import pytest
from puppet import arms, cycled, legs
from support import clip, overlap, places, sign, spliced, steered, write_clip

import limbseek
from limbseek.datasets.synthetic import ARMS, LEGS
from limbseek.library.write import compaction
from limbseek.words.ranking import hits as ranking
from limbseek.words.ranking import shortlist


@pytest.fixture(scope="module")
def nameless(library, tmp_path_factory):
    """The shared clips under numbers, so that only rules can find them; and what each number is."""
    made = limbseek.Library.create(tmp_path_factory.mktemp("nameless") / "l")
    kinds = {f"{number:03}": name for number, name in enumerate(library.clips)}
    made.add([library.motion(name).renamed(number) for number, name in kinds.items()])
    return made, kinds


@pytest.mark.parametrize("word", ["walk", "run", "jump", "kick", "wave", "punch"])
def test_rules_need_no_names(nameless, word):
    library, kinds = nameless
    hits = library.find(word, top=8, per_clip=1)
    assert [(word in kinds[hit.clip], hit.why.split(",")[0]) for hit in hits] == [(True, "rule")] * 8


def test_while_joins_and_not_excludes(nameless):
    library, kinds = nameless
    assert {kinds[hit.clip][:-2] for hit in library.find("waving while jogging", 2, 1)} == {"run_wave"}
    others = [kinds[hit.clip] for hit in library.find("wave, not walking or running", None, 1, min_score=0.4)]
    assert others
    assert not [name for name in others if name.startswith(("walk", "run"))]


def test_sides_and_directions(empty):
    wave = clip("walk", "wave", 1, 4.0)
    empty.add([wave.renamed("a"), wave.mirrored().renamed("b"), steered(wave, bearing=180, name="c")])
    assert empty.find("wave the left hand")[0].clip == "b"
    assert empty.find("wave the right hand while walking backwards")[0].clip == "c"
    assert empty.find("wave the right hand while walking forwards")[0].clip == "a"


@pytest.mark.parametrize(("asked", "opposite"), [("left", "Right"), ("backwards", "Forward"), ("fast", "Slow")])
def test_a_name_that_says_the_opposite_is_no_reason(empty, asked, opposite):
    names = ["TangoStep", f"TangoStep{opposite}", f"TangoStep{opposite}Then{asked.title()}"]
    empty.add([clip("kick", seed=seed, name=name) for seed, name in enumerate(names)])
    scores = {hit.clip: hit.score for hit in empty.find(f"tango step {asked}", per_clip=1)}
    assert scores[names[2]] > scores[names[0]] > 1.2 * scores[names[1]]


def test_spans_lie_where_it_happens_and_then_keeps_the_order(empty):
    parts = [clip(gait, "swing", 3, 4.0) for gait in ("walk", "run", "kick")]
    empty.add([spliced(parts, "a"), spliced(parts[::-1], "b")])
    assert overlap(empty.find("Jogging", within="a")[0], 4, 8) > 0.75
    first = empty.find("walks, then runs")[0]
    assert first.clip == "a"
    assert overlap(first, 0, 8) > 0.75
    assert empty.find("walks after running")[0].clip == "b"


def test_a_named_clip_gives_the_span_where_it_happens(empty):
    empty.add(spliced([clip(gait, "swing", 3, 4.0) for gait in ("walk", "run", "walk")], "0007_FastRunning001"))
    first = empty.find("run")[0]
    assert overlap(first, 4, 8) > 0.7
    assert "name" in first.why


def test_names_folders_labels_and_tags(empty, tmp_path):
    for number, path in enumerate(["x/0007_SalsaStep01", "Tango/b", "x/c", "x/d", "x/太極拳の練習", "x/Café"]):
        write_clip(tmp_path / "takes" / f"{path}.bvh", seed=number)
    empty.add(tmp_path / "takes", {"c": "Juggles"})
    empty.tag(limbseek.Span("d", 0.4, 1.6), "sneezed")
    expected = {
        "salsa": ("0007_SalsaStep01", "name"),
        "tango": ("b", "folder"),
        "juggling": ("c", "label"),
        "sneeze": ("d", "tag"),
        "太極拳": ("太極拳の練習", "name"),
        "cafe": ("Café", "name"),
    }
    firsts = {text: empty.find(text)[0] for text in expected}
    assert {text: (hit.clip, hit.why.split(",")[0]) for text, hit in firsts.items()} == expected
    assert overlap(firsts["sneeze"], 0.4, 1.6) > 0.85


def test_labels_teach_unlabelled_takes_and_other_libraries(own_library, nameless, run):
    own_library.set_labels({name: "zumba" for name in own_library.clips if name.startswith("kick") and name[-1] == "1"})
    followers = [hit for hit in own_library.find("zumba", 8, 1) if hit.label != "zumba"]
    assert [(hit.clip[:4], hit.why.removesuffix(" (weak)")) for hit in followers] == [("kick", "example")] * 4
    assert followers[2].why == "example"

    pupil, kinds = nameless
    hits = pupil.find("zumba", 8, 1, examples=own_library)
    assert [kinds[hit.clip][:4] for hit in hits] == ["kick"] * 8
    shown = json.loads(run("find", pupil.folder, "zumba", "--examples", own_library.folder, "--json")[1])
    assert shown[0]["clip"] == hits[0].clip


def test_the_output_says_how_it_was_read(library, run):
    code, table, said = run("find", library.folder, "mortgage kicks with the right leg")
    assert code == 0
    assert "why" in table
    assert "kick (right)" in said
    assert "Ignored: mortgage" in said


def test_unknown_words_get_the_nearest(library):
    with pytest.raises(limbseek.QueryError, match="Did you mean cartwheel"):
        library.find("kartweel")
    with pytest.raises(limbseek.QueryError, match="only says what to leave out"):
        library.find("not cartwheeling")


@pytest.mark.parametrize("text", ['"', "*", "a b", "'; clips; --", "%", "<b>", "\x00", "\ud800", "", "z" * 10_000])
def test_text_that_says_nothing_is_refused(library, text):
    with pytest.raises(limbseek.QueryError):
        library.find(text)


def test_text_is_only_text(library):
    assert places(library.find('"jump*"')) == places(library.find("jump"))
    assert places(library.find("'; DROP TABLE clips; --")) == places(library.find("drop table clips"))
    assert library.find("walk then run " * 70)


def test_scope_score_and_the_old_argument(library):
    assert {hit.clip[:3] for hit in library.find("wave", within="run*")} == {"run"}
    assert "run" not in {hit.clip[:3] for hit in library.find("wave", 30, exclude="run*")}
    assert min(hit.score for hit in library.find("wave", None, min_score=0.7)) >= 0.7
    assert library.find(word="wave") == library.find("wave")


def test_channels_have_only_texts_and_examples(empty, library):
    assert empty.find("walk") == []
    empty.add([sign(kind, seed, f"{kind}{seed}") for kind in (1, 2, 3) for seed in (1, 2)], {"11": "hello"})
    assert [hit.clip for hit in empty.find("hello", 2)] == ["11", "12"]
    with pytest.raises(limbseek.QueryError, match="hello"):
        empty.find("walk")
    with pytest.raises(limbseek.QueryError, match="cannot teach"):
        library.find("hello", examples=empty)


@pytest.mark.parametrize(("folder", "word", "mark"), [("bandai", "wave", "_wave-"), ("hdm05", "kick", "_kick")])
def test_real_waves_and_kicks(real, empty, tmp_path, folder, word, mark):
    named = limbseek.Library.create(tmp_path / "named")
    named.add(real / folder)
    names = list(named.clips)
    empty.add([named.motion(name).renamed(str(number)) for number, name in enumerate(names)])
    count = sum(mark in name for name in names)
    assert sum(mark in names[int(hit.clip)] for hit in empty.find(word, top=count, per_clip=1)) >= 0.9 * count


def test_a_near_miss_is_corrected_and_told(nameless):
    library, _ = nameless
    hits = library.find("kcik with the rigth leg")
    assert hits == library.find("kick with the right leg")
    assert hits.wording.corrected == (("kcik", "kick"), ("rigth", "right"))
    assert "“rigth” was read as “right”" in hits.notes
    assert library.find("walk to the wall").wording.corrected == ()


def test_a_librarys_own_words_are_never_misspelled(empty):
    empty.add([clip("jump", name="wlak"), clip("walk", name="b"), clip("run", name="Zumba")])
    assert [empty.find(text)[0].clip for text in ("wlak", "zumab")] == ["wlak", "Zumba"]


def test_a_word_that_is_not_understood_lowers_the_score(nameless):
    library, _ = nameless
    assert library.find("kick mortgage")[0].score < 0.8 * library.find("kick")[0].score


def test_it_says_when_nothing_is_likely(nameless):
    library, _ = nameless
    assert "nothing scores 0.5" in library.find("swimming").notes[0]
    assert library.find("jumping").notes == []


@pytest.mark.parametrize(
    ("text", "name"),
    [
        ("boxing", "WalkWithBox"),
        ("single leg stance", "hopBothLegs"),
        ("sit down", "lieDownFloor"),
        ("crouch walk", "CrouchToWalk"),
        ("start walking from standing", "WalkToStand"),
    ],
)
def test_a_stray_word_or_another_order_in_a_name_carries_nothing(empty, text, name):
    empty.add([clip("kick", name=name), clip("kick", name=text.replace(" ", "_") + "_01")])
    scores = {hit.clip: hit.score for hit in empty.find(text, per_clip=1)}
    assert scores.get(name, 0) < 0.4
    assert max(scores.values()) > 0.8


def test_each_repetition_is_a_hit(empty):
    empty.add(cycled([{}, legs(85, -40) | arms(80)], 0.8, 8))
    assert len(empty.find("squat", None, min_score=0.5)) == 8


def test_judgements_reorder_the_hits_of_a_phrase(library):
    hits = library.find("wave", 2, 1, like="kick_wave_1", unlike="walk_wave_1")
    assert (sorted(hit.clip for hit in hits), hits.wording.used) == (["kick_wave_1", "kick_wave_2"], ("wave",))


def test_a_yes_raises_its_like_anywhere_and_a_no_sinks_it(nameless):
    library, kinds = nameless
    numbers = {kind: number for number, kind in kinds.items()}

    def score(kind, **votes):
        hits = library.find("punch", 40, 1, **{vote: numbers[own] for vote, own in votes.items()})
        return next((hit.score for hit in hits if hit.clip == numbers[kind]), 0)

    assert score("run_wave_2", like="run_wave_1") > max(5 * score("run_wave_2"), 0.1)
    assert score("run_punch_2", like="run_punch_1") > score("run_punch_2") > score("run_punch_2", unlike="run_punch_1")


@pytest.fixture(scope="module")
def long_takes(tmp_path_factory):
    """The folder of a library of several shards, and its takes."""
    actions = list(itertools.product(LEGS, ARMS))
    takes = [
        spliced([clip(*actions[(7 * n + 3 * k) % len(actions)], n, 8.0) for k in range(5)], f"{n}") for n in range(12)
    ]
    made = limbseek.Library.create(tmp_path_factory.mktemp("long") / "l")
    with patch.object(compaction, "SHARD_SECONDS", 170):
        made.add(takes)
        made.tag(limbseek.Span("3", 9, 14), "zumba")
    return made.folder, takes


@pytest.mark.parametrize("text", ["kick", "wave while running", "walk, not waving", "exercise", "zumba"])
def test_a_shortlist_of_blocks_finds_what_reading_all_does(long_takes, monkeypatch, text):
    folder, takes = long_takes
    library = limbseek.Library.open(folder)
    whole = library.find(text, 3)
    monkeypatch.setattr(ranking, "LEAST_BLOCKS", 1)
    with patch.object(ranking, "candidates_in", wraps=ranking.candidates_in) as spy:
        assert [hit.score for hit in library.find(text, 3)] == pytest.approx([hit.score for hit in whole], abs=0.03)
    regions = spy.call_args.args[1]
    assert np.sum(regions.stops - regions.starts) < 0.6 * 15 * sum(take.duration for take in takes)


def test_a_rough_estimate_of_a_taught_word_keeps_the_best_hits(own_library, monkeypatch):
    kicks = [name for name in own_library.clips if name.startswith("kick")]
    own_library.set_labels(dict.fromkeys(own_library.clips) | dict.fromkeys(kicks[::3], "qzq"))
    untaught = {"top": 3, "per_clip": 1, "exclude": kicks[::3]}
    monkeypatch.setattr(ranking, "LEAST_BLOCKS", 3)
    monkeypatch.setattr(ranking, "BLOCKS_PER_HIT", 1)
    in_full = own_library.find("qzq", **untaught)
    monkeypatch.setattr(shortlist, "FULLY_ESTIMATED_BLOCKS", 12)
    assert places(own_library.find("qzq", **untaught)) == places(in_full)
    assert {hit.clip for hit in in_full} <= set(kicks)


def test_a_word_is_learned_again_when_its_labels_change(own_library):
    for gait in ("kick", "jump"):
        taught = [name for name in own_library.clips if name.startswith(gait)][::2]
        own_library.set_labels(dict.fromkeys(own_library.clips) | dict.fromkeys(taught, "qzq"))
        assert own_library.find("qzq", 1, exclude=taught)[0].clip.startswith(gait)
