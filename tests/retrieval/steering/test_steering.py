import json

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from support import LEG_JOINTS, METHODS, clip, overlap, places, rebuilt, sign, spliced, steered, write_clip

from limbseek import QueryError, Span
from limbseek.retrieval.steering.feedback import example_weights, steered_scores

WALK_WAVE = clip("walk", "wave", 99)


def kinds(hits, which):
    return [hit.clip.split("_")[which] for hit in hits]


def test_the_same_query_is_steered_to_its_arms_or_to_its_legs(library):
    waves = ["run_wave_1", "kick_wave_1", "jump_wave_1"]
    walks = ["walk_swing_1", "walk_punch_1", "walk_raise_1"]
    ask = {"top": 6, "per_clip": 1, "exclude": waves + walks}
    assert kinds(library.search(WALK_WAVE, like=waves, unlike=walks, **ask), 1)[:5] == ["wave"] * 5
    assert kinds(library.search(WALK_WAVE, like=walks, unlike=waves, **ask), 0)[:5] == ["walk"] * 5


@pytest.mark.parametrize("method", METHODS)
def test_a_liked_example_brings_in_what_the_query_never_found(library, method):
    assert "jump_punch_2" not in [hit.clip for hit in library.search(WALK_WAVE, top=4, per_clip=1)]
    hits = library.search(WALK_WAVE, top=4, per_clip=1, method=method, like=clip("jump", "punch", 98))
    assert {"jump_punch_1", "jump_punch_2"} & {hit.clip for hit in hits}


def test_unliked_hits_are_left_out_and_equal_input_gives_equal_output(library):
    first = library.search(WALK_WAVE, "right_arm")
    second = library.search(WALK_WAVE, "right_arm", like=first[:2], unlike=first[2:5])
    assert len(second) == 10
    assert all(overlap(hit, bad.start, bad.end) < 0.2 for hit in second for bad in first[2:5] if hit.clip == bad.clip)
    assert second == library.search(WALK_WAVE, "right_arm", like=iter(first[:2]), unlike=first[2:5])
    assert list(second[0].part_scores) == ["right_arm"]


@pytest.mark.parametrize("as_hit", [True, False])
def test_a_mirrored_example_counts_on_the_querys_side(own_library, as_hit):
    own_library.add([clip("kick", "wave", seed).mirrored().renamed(f"left_{seed}") for seed in (70, 71)])
    ask = {"parts": "right_arm", "mirror": True, "per_clip": 1, "top": 10}
    (left,) = [hit for hit in own_library.search(WALK_WAVE, **ask) if hit.clip == "left_70"]
    assert left.mirrored
    hits = own_library.search(WALK_WAVE, like=left if as_hit else Span(left.clip, left.start, left.end), **ask)
    assert all("wave" in hit.clip or hit.mirrored for hit in hits)
    assert {hit.clip for hit in hits if hit.mirrored} == {"left_70", "left_71"}


def test_a_tiny_library_a_pose_and_plain_channels_can_be_steered(empty, library):
    empty.add([sign(kind, seed, f"{kind}-{seed}") for kind in range(3) for seed in (1, 2)])
    assert {hit.clip[0] for hit in empty.search(sign(0, 5), like=sign(1, 5), top=4, per_clip=1)} == {"0", "1"}
    pose = WALK_WAVE.slice(1, 1.01)
    assert len(library.search(pose, like=library.search(pose)[:2], unlike="run_swing_1")) == 10


def test_a_clip_that_lacks_what_an_example_needs_is_no_hit(own_library):
    own_library.add(rebuilt(clip("walk", "swing", 60), name="legs", keep=LEG_JOINTS))
    hits = own_library.search({"legs": WALK_WAVE, "arms": WALK_WAVE}, top=None)
    assert "legs" not in [hit.clip for hit in hits]
    assert kinds(own_library.search(WALK_WAVE, like="legs", exclude="legs", top=3), 0) == ["walk"] * 3


@pytest.mark.parametrize("method", ["auto", "dtw"])
def test_these_arms_with_those_legs(library, method):
    query = {"arms": clip("kick", "punch", 90).slice(0.3, 1.9), "legs": clip("run", "wave", 91)}
    hits = library.search(query, top=2, per_clip=1, method=method)
    assert sorted(hit.clip for hit in hits) == ["run_punch_1", "run_punch_2"]
    scores = hits[0].part_scores
    assert min(scores["arms"], scores["legs"]) <= scores["body"] <= max(scores["arms"], scores["legs"])
    assert (scores["body"], hits.weights) == (pytest.approx(hits[0].score, abs=0.01), {"arms": 0.5, "legs": 0.5})


def test_combined_parts_must_happen_at_the_same_time(own_library):
    actions = [("run", "swing"), ("kick", "punch"), ("walk", "raise"), ("run", "punch"), ("jump", "wave")]
    own_library.add(spliced([clip(*action, 80, 4.0) for action in actions], "take"))
    query = {"arms": clip("kick", "punch", 90), "legs": clip("run", "wave", 91)}
    best, *others = own_library.search(query, within="take", top=4)
    assert 11.5 <= best.start < best.end <= 16.5
    assert all(other.score < 0.7 * best.score for other in others if other.end < 12)


def test_the_path_can_have_an_example_of_its_own(own_library):
    own_library.add([steered(clip("run", "swing", 40), turn, name=f"turn {turn}") for turn in (-90, 90)])
    query = {"legs": clip("run", "wave", 91), "path": steered(clip("run", "punch", 92), 90)}
    assert own_library.search(query)[0].clip == "turn 90"


@pytest.mark.parametrize(
    ("query", "options", "cause"),
    [
        (WALK_WAVE, {"like": "run_wave_1@1-3", "unlike": Span("run_wave_1", 1.05, 3)}, "both liked and unliked"),
        ("walk_wave_1", {"unlike": "walk_wave_1"}, "is the query"),
        (WALK_WAVE, {"like": Span("run_wave_1", 7, 9)}, "outside"),
        (WALK_WAVE, {"like": [3]}, "not a int"),
        (WALK_WAVE, {"like": [sign(1)]}, "plain channels"),
        ({"arms": WALK_WAVE, "left_hand": WALK_WAVE}, {}, "arms and left_hand overlap"),
        ({}, {}, "names no part"),
        ({"arms": WALK_WAVE}, {"parts": "legs"}, "no example"),
        ({"arms": WALK_WAVE}, {"end": 1}, "span of its own"),
    ],
)
def test_contradictory_input_is_refused(library, query, options, cause):
    with pytest.raises(QueryError, match=cause):
        library.search(query, **options)


@given(st.integers(0, 1000), st.integers(1, 8))
def test_steered_scores_stay_within_bounds_and_keep_the_regressions_order(seed, count):
    random = np.random.default_rng(seed)
    weights = example_weights(random.random((count, count)), random.random(count) < 0.6)
    scores = random.random((count, 30))
    found = steered_scores(weights, scores)
    assert 0 < found.min() <= found.max() < 1
    assert (np.diff(found[np.argsort(weights @ scores)]) >= 0).all()


def test_the_command_line_steers_and_combines(run, library, tmp_path):
    file = write_clip(tmp_path / "a@b.bvh", "run", "wave", 91, 3.0)

    def found(*words):
        return [(hit["clip"], round(hit["start"], 3), round(hit["end"], 3)) for hit in json.loads(run(*words)[1])]

    search = ["search", library.folder, "--json"]
    expected = library.search(f"{file}@0.5-2.5", like="kick_wave_1@1-3", unlike="run_swing_1")
    assert found(*search, f"{file}@0.5-2.5", "--like", "kick_wave_1@1-3", "--unlike", "run_swing_1") == places(expected)
    combined = places(library.search({"arms": "kick_punch_1@-2", "legs": file}))
    assert found(*search, "--with", "arms=kick_punch_1@-2", "--with", f"legs={file}") == combined
    assert found(*search, file, "--part", "legs", "--with", "arms=kick_punch_1@-2") == combined
    assert found(*search, "--like", file) == places(library.search(file))
    assert [run(*search, *words)[0] for words in ([], ["--with", "arms"], [file, "--with", f"arms={file}"])] == [
        2,
        2,
        1,
    ]
