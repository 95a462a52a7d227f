import json

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.fft import dct
from support import clip, overlap, rebuilt

import limbseek
from limbseek.compute.arrays import unit
from limbseek.index.windows import diffusion
from limbseek.index.windows.statistics import BANDS, column_statistics, covariances
from limbseek.retrieval.methods.auto import candidates, ranking
from limbseek.retrieval.methods.auto.candidates import best_nearby, distances_at, probed_windows, regions_at
from limbseek.retrieval.methods.auto.query_vectors import QueryVectors

seeds = st.integers(0, 10_000)


@given(seeds, st.integers(1, 30))
def test_window_statistics_equal_numpy(seed, count):
    values = np.random.default_rng(seed).normal(size=(40, 3)).astype(np.float32)
    span, frames = (np.array([0, 5]), np.array([9, 5 + count])), values[5 : 5 + count]
    terms = np.vstack([dct(frames, axis=0) / (2 * count), np.zeros(3)])
    octaves = np.log2(np.arange(1, count + 1) / (2 * count) / 0.03)
    bands = [np.interp(octaves, range(BANDS), np.eye(BANDS)[band]) @ (2 * terms[1:] ** 2) for band in range(BANDS)]
    expected = [frames.mean(0), frames.max(0), frames.min(0), np.abs(frames).mean(0), terms[1], *bands]
    np.testing.assert_allclose(column_statistics(values, *span, 0.03)[1], expected, atol=1e-4)
    roots = np.sqrt(frames.std(axis=0) + 1e-3)
    scaled = np.cov(frames, rowvar=False, bias=True) / roots / roots[:, None] if count > 1 else np.zeros((3, 3))
    np.testing.assert_allclose(covariances(values, *span)[1], scaled[np.tril_indices(3)], atol=1e-4)


@given(seeds)
def test_placing_equals_a_sort(seed):
    similarities, embedding = (np.random.default_rng(seed).normal(size=s).astype(np.float32) for s in ((4, 9), (9, 3)))
    weights = np.maximum(similarities, 0) ** 2 * (similarities >= np.sort(similarities)[:, -diffusion.ANCHORS, None])
    np.testing.assert_allclose(diffusion.place(similarities, embedding), unit(weights @ embedding), atol=1e-5)


def test_diffusion_follows_chains_that_distance_does_not():
    angles = np.linspace(0, 1.3, 30)
    chains = [np.stack([np.cos(angles), np.sin(angles), np.full(30, height)], axis=1) for height in (0.3, -0.3)]
    passages = unit(np.concatenate(chains))
    embedded = diffusion.embed_graph(passages, np.arange(60))
    assert passages[0] @ passages[30] > passages[0] @ passages[20]
    assert embedded[0] @ embedded[20] > embedded[0] @ embedded[30] + 0.3


def two_clips(random):
    """Twenty windows with one view, three in the first clip; and a wanted of three query windows."""
    vectors = np.rint(unit(random.normal(size=(20, 2, 16))) * 127).astype(np.int8).reshape(20, 32)
    table = np.stack([15 + 8 * np.arange(20), np.arange(20) >= 3], axis=1).astype(np.int32)
    query = (unit(random.normal(size=(4, 16))) / 127).astype(np.float32)
    weights, terms = np.ones((2, 1), np.float32), np.array([0.5, 2], np.float32)
    lookups = np.array([[0, 2]]), np.array([[1, 0]])
    wanted = QueryVectors(
        np.array([[0, 0, 16, 16, 1]]), weights, terms, np.array([-4, 0, 4]), query[None, :3], query[3:], *lookups
    )
    return (vectors, table, np.array([0, 3, 20]), np.array([0, 35, 180]), np.array([1, 1])), wanted


@given(seeds)
def test_probe_distances_equal_numpy(seed):
    windows, wanted = two_clips(np.random.default_rng(seed))
    vectors = windows[0]
    for middle, distance in zip(range(3, 20), distances_at(windows, np.arange(3, 20), wanted, wanted.weights[0])[1]):
        near = [
            np.clip(middle + shift + np.arange(-slack, slack + 1), 3, 19)
            for shift, slack in zip(wanted.shifts, (2, 0, 2))
        ]
        apart = np.mean(
            [
                np.sqrt(max(2 - 2 * (vectors[rows, :16] @ look).max(), 0))
                for rows, look in zip(near, wanted.descriptors[0])
            ]
        )
        assert distance == pytest.approx(
            0.5 * apart + 2 * max(1 - vectors[middle, 16:] @ wanted.diffused[0], 0), abs=1e-3
        )


@given(seeds)
def test_probing_and_regions_equal_numpy(seed):
    random = np.random.default_rng(seed)
    (windows, wanted), members = two_clips(random), random.permutation(20).astype(np.int32)
    lists = windows[0][members].ravel(), members[None], np.array([[0, 10, 17, 20]])
    chosen = probed_windows(windows, lists, np.array([False, True]), wanted, 5, 3)
    read = windows[0][members[10:17]].astype(float)
    distances = 0.5 * np.sqrt(2 - 2 * read[:, :16] @ wanted.descriptors[0, 2]) + 2 * (
        1 - read[:, 16:] @ wanted.diffused[0]
    )
    fewest, most = (
        {
            max(window - 4, 3)
            for window in [*members[10:17][distances <= np.sort(distances)[2] + bin_width], *members[17:]]
            if window >= 3
        }
        for bin_width in (0, 0.003)
    )
    assert fewest <= set(chosen) <= most
    middles = 15 + 8 * chosen
    expected = [
        np.where(chosen <= 4, 35, np.maximum(middles - 30, 35)),
        np.where(chosen >= 18, 180, np.minimum(middles + 30, 180)),
    ]
    np.testing.assert_array_equal(regions_at(windows, chosen, 1, 30).T, expected)


@given(seeds, st.integers(0, 3))
def test_suppression_equals_a_plain_greedy_pass(seed, radius):
    random = np.random.default_rng(seed)
    windows, order, kept = np.sort(random.choice(40, 20, replace=False)), random.permutation(20), []
    for row in order:
        if all(windows[row] // 15 != windows[k] // 15 or abs(windows[row] - windows[k]) > radius for k in kept):
            kept.append(row)
    assert best_nearby(windows, windows // 15, order, radius).tolist() == kept


def test_reading_few_lists_finds_the_same_best_hits(library, monkeypatch):
    queries = [
        (clip(legs, "wave", 99, 2.0), part)
        for legs in ("walk", "kick")
        for part in ("body", "right_arm", ["arms", "head"])
    ]
    everything = [library.search(query, part, top=1)[0] for query, part in queries]
    monkeypatch.setattr(candidates, "PROBED_WINDOWS", 60)
    monkeypatch.setattr(ranking, "SHORTLIST", 8)
    monkeypatch.setattr(ranking, "WINDOWS_PER_SPAN", 2)
    assert [library.search(q, part, top=1)[0].score for q, part in queries] == pytest.approx(
        [h.score for h in everything], abs=0.01
    )


def test_reading_features_gives_the_hits_that_mapping_them_does(library, monkeypatch):
    mapped = library.search(clip(), top=20)
    monkeypatch.setattr("limbseek.library.read.snapshot.MAPPED_SECONDS", 0)
    assert limbseek.Library.open(library.folder).search(clip(), top=20) == mapped


def test_a_near_copy_comes_first(library):
    for name in list(library.clips)[::3]:
        piece = library.motion(name).slice(1.2, 3.7)
        noisy = rebuilt(piece, piece.data + np.random.default_rng(0).normal(0, 0.1, piece.data.shape))
        (hit,) = library.search(noisy, top=1)
        assert (hit.clip, hit.score > 0.95) == (name, True)


def test_a_motion_like_nothing_in_the_library_scores_low(library):
    upside_down = rebuilt(clip("jump", "raise", 99), clip("jump", "raise", 99).data * [1, -1, -1])
    assert library.search(upside_down)[0].score < 0.3 < 0.7 < library.search(clip("jump", "raise", 99))[0].score


def test_min_score_returns_everything_that_close(library, run):
    query = clip(seconds=0.5)
    everything = library.search(query, top=None)
    assert len(everything) > 100
    close = library.search(query, top=None, min_score=0.3)
    assert 10 < len(close) < len(everything)
    assert close == [hit for hit in everything if hit.score >= 0.3]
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
