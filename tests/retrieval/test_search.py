import itertools

import numpy as np
import pytest
from support import LEG_JOINTS, METHODS, clip, moved, overlap, places, rebuilt, sign, spliced

import limbseek
from limbseek.hierarchy.tree import NODES

every_method = pytest.mark.parametrize("method", METHODS)
WAVING_WALK = clip("walk", "wave", 99)


@every_method
def test_arms_and_legs_get_their_own_answers(library, method):
    by_arm = library.search(WAVING_WALK, "right_arm", top=4, per_clip=1, method=method)
    by_legs = library.search(WAVING_WALK, "legs", top=4, per_clip=1, method=method)
    assert [hit.clip.split("_")[1] for hit in by_arm] == ["wave"] * 4
    assert [hit.label for hit in by_legs] == ["walk"] * 4
    assert set(by_arm[0].part_scores) == {"right_arm"}
    assert {"legs", "left_leg", "right_foot"} <= set(by_legs[0].part_scores)


@every_method
def test_hits_are_ordered_bounded_and_apart(library, method):
    hits = library.search(WAVING_WALK.slice(0, 1.5), top=40, method=method)
    assert hits == library.search(WAVING_WALK.slice(0, 1.5), top=40, method=method)
    assert [hit.score for hit in hits] == sorted((hit.score for hit in hits), reverse=True)
    assert set(hits[0].part_scores) == {*NODES, *(["path"] if method == "auto" else [])}
    for hit in hits:
        assert 0 <= hit.start < hit.end <= library.clips[hit.clip].duration
        assert all(0 <= score <= 1 for score in (hit.score, *hit.part_scores.values()))
    assert all(overlap(a, b.start, b.end) <= 0.2 for a, b in itertools.combinations(hits, 2) if a.clip == b.clip)


@every_method
def test_moving_turning_and_rescaling_leave_hits_alone(library, method):
    before = library.search(WAVING_WALK, top=5, method=method)
    after = library.search(moved(WAVING_WALK, 2.1, 0.0254, (7, 2, -30)), top=5, method=method)
    assert places(after) == places(before)
    assert [hit.score for hit in after] == pytest.approx([hit.score for hit in before], abs=1e-3)


@every_method
def test_changing_the_legs_leaves_arm_hits_alone(library, method):
    data, slots = WAVING_WALK.data.copy(), [limbseek.JOINTS.index(joint) for joint in LEG_JOINTS]
    jump = clip("jump", "wave", 7).data
    data[:, slots] = jump[:, slots] - jump[:, :1] + data[:, :1]
    for part in ("arms", "right_arm"):
        hits = library.search(rebuilt(WAVING_WALK, data), part, method=method)
        assert hits == library.search(WAVING_WALK, part, method=method) != []


@pytest.fixture(scope="module")
def takes(tmp_path_factory, real):
    made = limbseek.Library.create(tmp_path_factory.mktemp("takes") / "l")
    made.add([real / "cmu/amc/14", real / "cmu/amc/86", real / "cmu/amc/05"])
    return made


@pytest.mark.parametrize("method", ["auto", "dtw"])
@pytest.mark.parametrize("speed", [0.7, 1.0, 1.4])
def test_a_span_played_faster_or_slower_is_found_in_place(own_library, method, speed):
    take = spliced(
        [
            clip(legs, arms, 50, 1.5)
            for legs, arms in zip(("walk", "jump", "kick", "run") * 2, ("swing",) * 4 + ("punch",) * 4)
        ],
        "take",
    )
    own_library.add(take)
    (hit,) = own_library.search(rebuilt(take.slice(4, 7), fps=30 * speed), top=1, method=method)
    assert hit.clip == "take"
    assert overlap(hit, 4, 7) > 0.85


@pytest.mark.parametrize("method", ["auto", "dtw"])
@pytest.mark.parametrize("speed", [0.7, 1.0, 1.4])
@pytest.mark.parametrize(("name", "start"), [("14_24", 12), ("05_06", 2)])
def test_a_real_span_played_faster_or_slower_is_found_in_place(takes, method, speed, name, start):
    piece = takes.motion(name).slice(start, start + 3)
    (hit,) = takes.search(rebuilt(piece, fps=piece.fps * speed), top=1, method=method)
    assert hit.clip == name
    assert overlap(hit, start, start + 3) > 0.75


@every_method
def test_mirror_finds_the_other_hand(library, method):
    left_wave = WAVING_WALK.mirrored()
    (hit,) = library.search(left_wave, "left_arm", top=1, method=method, mirror=True)
    assert (hit.mirrored, hit.clip.split("_")[1], list(hit.part_scores)) == (True, "wave", ["left_arm"])
    assert all(other.score < hit.score - 0.1 for other in library.search(left_wave, "left_arm", method=method))


@pytest.mark.parametrize("method", ["auto", "dtw", "kwas"])
def test_frame_order_matters(empty, method):
    lift = clip("kick", "raise", 3, 4.0)
    height = lift.joint("left_wrist")[:, 1] - lift.joint("neck")[:, 1]
    low = height[:75].argmin()
    up = lift.slice(low / 30, low / 30 + 1.1)
    empty.add([up.renamed("up"), rebuilt(up, up.data[::-1], name="down"), clip(name="other")])
    scores = {hit.clip: hit.score for hit in empty.search(up, "arms", method=method)}
    assert scores["up"] > scores.get("down", 0) + 0.2


def test_weights_shift_the_ranking(library):
    query = spliced([clip("jump", "punch", 99)])
    without = {"jump_punch_1", "jump_punch_2"}
    for parts, word in (({"arms": 10, "legs": 1}, "punch"), ({"arms": 1, "legs": 10}, "jump")):
        hits = [hit for hit in library.search(query, parts, top=6, per_clip=1) if hit.clip not in without]
        assert all(word in hit.clip for hit in hits)


@every_method
def test_a_clip_named_as_the_query_leaves_out_its_own_span(library, method):
    hits = library.search("walk_wave_1", start=1, end=2, top=60, method=method)
    assert all(overlap(hit, 1, 2) < 0.2 for hit in hits if hit.clip == "walk_wave_1")
    assert any(hit.clip == "walk_wave_1" for hit in hits)


@every_method
def test_clips_are_compared_on_the_parts_that_both_have(own_library, method):
    legs_only = rebuilt(clip("run", "wave", 77), name="legs only", keep=["pelvis", *LEG_JOINTS])
    own_library.add(legs_only)
    for parts in (None, "legs"):
        assert own_library.search(clip("run", "wave", 77), parts, method=method)[0].clip == "legs only"
    assert "legs only" not in {hit.clip for hit in own_library.search(WAVING_WALK, "arms", 99, method=method)}
    assert own_library.search(legs_only, method=method, per_clip=1)[1].label == "run"
    with pytest.raises(limbseek.QueryError, match="lacks"):
        own_library.search(legs_only, "left_arm", method=method)


@every_method
def test_plain_channels(empty, method):
    empty.add([sign(kind, seed, f"{kind}-{seed}") for kind in range(8) for seed in range(4)])
    assert [empty.search(sign(kind, 9), method=method)[0].clip[0] for kind in range(8)] == list("01234567")
    with pytest.raises(limbseek.QueryError, match="has a body, but the library holds clips of 6"):
        empty.search(clip(), method=method)


@every_method
def test_degenerate_motions_get_finite_scores(empty, method):
    assert empty.search(clip(), method=method) == []
    still, single = rebuilt(clip(), clip().data[[0] * 40], name="still"), rebuilt(clip(), clip().data[:1], name="one")
    empty.add([still, single, clip(name="walk")])
    for query in (still, single, clip(seconds=20.0)):
        hits = empty.search(query, method=method)
        assert np.isfinite([[hit.score, *hit.part_scores.values()] for hit in hits]).all()
        assert hits or method not in ("auto", "dtw")


@pytest.mark.parametrize("method", ["auto", "dtw"])
def test_a_large_top_ranks_every_clip(library, method):
    assert {hit.clip for hit in library.search(WAVING_WALK, top=999, per_clip=1, method=method)} == set(library.clips)


@pytest.mark.parametrize("signature", ["first", "two"])
def test_the_tree_prunes_other_actions_with_either_signature(own_library, signature):
    own_library.reindex(signature=signature)
    labels = [hit.label for hit in own_library.search(WAVING_WALK, "legs", 99, 1, "kwas")]
    assert labels.count("walk") == 8
    assert len(labels) <= 20


@pytest.mark.parametrize(
    ("options", "cause"),
    [({"method": "magic"}, "dtw"), ({"top": 0}, "top"), ({"per_clip": 1.5}, "per_clip"), ({"start": 9}, "outside")],
)
def test_bad_requests_are_refused(library, options, cause):
    with pytest.raises(limbseek.QueryError, match=cause):
        library.search(WAVING_WALK, **options)
