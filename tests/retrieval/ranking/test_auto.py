import json

import numpy as np
import pytest
from support import clip, overlap, rebuilt

import limbseek
from limbseek.retrieval.ranking.propose import shortlist


def test_reading_few_lists_finds_the_same_best_hits(library, monkeypatch):
    queries = [
        (clip(legs, "wave", 99, 2.0), part)
        for legs in ("walk", "kick")
        for part in ("body", "right_arm", ["arms", "head"])
    ]
    everything = [library.search(query, part, top=1)[0] for query, part in queries]
    monkeypatch.setattr(shortlist, "READ_WINDOWS", 60)
    monkeypatch.setattr(shortlist, "SHORTLIST", 8)
    monkeypatch.setattr(shortlist, "ENTRIES_PER_SPAN", 2)
    assert [library.search(q, part, top=1)[0].score for q, part in queries] == pytest.approx(
        [h.score for h in everything], abs=0.02
    )


def test_reading_features_gives_the_hits_that_mapping_them_does(library, monkeypatch):
    mapped = library.search(clip(), top=20)
    monkeypatch.setattr("limbseek.library.storage.stacks.MAPPED_BYTES", 0)
    assert limbseek.Library.open(library.folder).search(clip(), top=20) == mapped


def test_a_near_copy_comes_first(library):
    for name in list(library.clips)[::3]:
        piece = library.motion(name).slice(1.2, 3.7)
        noisy = rebuilt(piece, piece.data + np.random.default_rng(0).normal(0, 0.1, piece.data.shape))
        (hit,) = library.search(noisy, top=1)
        assert (hit.clip, hit.score > 0.95) == (name, True)


def test_another_take_of_a_stored_action_scores_high(library):
    assert library.search(clip("jump", "raise", 99))[0].score > 0.7


def test_a_motion_like_nothing_in_the_library_scores_low(library):
    upside_down = rebuilt(clip("jump", "raise", 99), clip("jump", "raise", 99).data * [1, -1, -1])
    assert library.search(upside_down)[0].score < 0.3


def test_min_score_returns_everything_that_close(library, run, monkeypatch):
    monkeypatch.setattr("limbseek.retrieval.search.FIRST_DEPTH", 8)
    query = clip(seconds=0.5)
    everything = library.search(query, top=None)
    assert everything == library.search(query, top=10_000)
    assert {hit.clip for hit in everything} == set(library.clips)
    least = everything[20].score
    close = library.search(query, top=None, min_score=least)
    assert 20 < len(close) < len(everything)
    assert close == [hit for hit in everything if hit.score >= least]
    hits = json.loads(
        run("search", library.folder, "walk_wave_1", "--end", 1, "--part", "legs", "--min-score", 0.5, "--json")[1]
    )
    assert len(hits) > 10
    assert {hit["label"] for hit in hits} == {"walk"}


def test_five_clips_are_enough(empty):
    kinds = [("walk", "swing"), ("run", "swing"), ("jump", "raise"), ("kick", "punch"), ("walk", "wave")]
    empty.add([clip(legs, arms, 1, name=f"{legs} {arms}") for legs, arms in kinds])
    assert [empty.search(clip(legs, arms, 2))[0].clip for legs, arms in kinds] == list(empty.clips)


def test_what_was_learned_survives_add_and_remove(own_library):
    before = own_library.search(clip("run", "punch", 99), top=4)
    own_library.add(clip("jump", "wave", 70, name="late"))
    own_library.remove("kick_raise_1")
    assert limbseek.Library.open(own_library.folder).search(clip("run", "punch", 99), top=4) == before


def test_lying_down_is_not_getting_up_and_spans_are_tight(real, empty):
    cuts = [limbseek.load(path) for path in sorted(real.glob("hdm05/*.amc"))]
    queries = [cut for cut in cuts if cut.name.startswith("HDM_bd_lieDown")]
    getting_up = [rebuilt(cut, cut.data[::-1], name=f"up {cut.name}") for cut in queries]
    empty.add([cut for cut in cuts if "_bd_" not in cut.name] + getting_up)
    for query in queries:
        (hit,) = empty.search(query, top=1)
        assert hit.clip.startswith(("HDM_bk_lieDown", "HDM_mm_lieDown"))
        assert overlap(hit, 0, empty.clips[hit.clip].duration) > 0.6


def test_a_copy_that_starts_between_feature_frames_comes_first(library, empty):
    empty.add([library.motion(name) for name in library.clips if "wave" in name])
    for name in empty.clips:
        assert empty.search(empty.motion(name).slice(0.5, 2.5), "right_arm", top=1)[0].clip == name


def test_such_a_copy_comes_before_the_same_performers_other_takes(real, empty):
    empty.add([real / "cmu/amc/35", real / "cmu/amc/16"])
    for name in [name for name, stored in empty.clips.items() if stored.duration > 2]:
        (hit,) = empty.search(empty.motion(name).slice(0.433, 1.9), top=1)
        assert (hit.clip, hit.start) == (name, pytest.approx(0.433, abs=0.15))
