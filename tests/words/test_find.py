import json

import pytest
from support import clip, overlap, places, sign, spliced, steered, write_clip

import limbseek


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
    assert [(word in kinds[hit.clip], hit.why) for hit in hits] == [(True, "rule")] * 8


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
    parts = [clip(legs, "swing", 3, 4.0) for legs in ("walk", "run", "kick")]
    empty.add([spliced(parts, "a"), spliced(parts[::-1], "b")])
    assert overlap(empty.find("Jogging", within="a")[0], 4, 8) > 0.75
    first = empty.find("walks, then runs")[0]
    assert first.clip == "a"
    assert overlap(first, 0, 8) > 0.75
    assert empty.find("walks after running")[0].clip == "b"


def test_a_named_clip_gives_the_span_where_it_happens(empty):
    empty.add(spliced([clip(legs, "swing", 3, 4.0) for legs in ("walk", "run", "walk")], "0007_FastRunning001"))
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
    code, table, said = run("find", library.folder, "merrily kicks with the right leg")
    assert code == 0
    assert "why" in table
    assert "kick (right)" in said
    assert "Ignored: merrily" in said


def test_unknown_words_get_the_nearest(library):
    with pytest.raises(limbseek.QueryError, match="Did you mean cartwheel"):
        library.find("cartweel")
    with pytest.raises(limbseek.QueryError, match="only says what to leave out"):
        library.find("not cartwheeling")


@pytest.mark.parametrize(
    "text", ['"', "*", "a NEAR b", "'; DROP TABLE clips; --", "%", "<b>", "\x00", "\ud800", "", "z" * 10_000]
)
def test_text_that_says_nothing_is_refused(library, text):
    with pytest.raises(limbseek.QueryError):
        library.find(text)


def test_text_is_only_text(library):
    assert places(library.find('"jump*"')) == places(library.find("jump"))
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


def test_judgements_reorder_the_hits_of_a_phrase(library):
    hits = library.find("wave", 2, 1, like="kick_wave_1", unlike="walk_wave_1")
    assert (sorted(hit.clip for hit in hits), hits.wording.used) == (["kick_wave_1", "kick_wave_2"], ("wave",))
