from functools import cache

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from support import clip, places

from limbseek.retrieval.matches import MAX_OVERLAP, Matches
from limbseek.retrieval.methods import dtw
from limbseek.retrieval.warping import (
    DISTANCE,
    MISMATCH,
    STALL_PENALTY,
    VARIANCE,
    WARP_PENALTY,
    align,
    end_costs,
    local_minima,
)


def slow_end_costs(query, frames, weights):
    distance = np.sqrt((weights * (query[:, None] - frames) ** 2).sum(axis=2))

    @cache
    def cost(step, at, stalled):
        if at < 0:
            return np.inf
        if step == 0:
            return np.inf if stalled else distance[0, at]
        if stalled:
            ways = [cost(step - 1, at, False) + WARP_PENALTY, cost(step - 1, at, True) + STALL_PENALTY]
        else:
            ways = [cost(step - 1, at - n, s) + WARP_PENALTY * (n - 1) for n in (1, 2) for s in (False, True)]
        return distance[step, at] + min(ways)

    return np.array([min(cost(len(query) - 1, at, s) for s in (False, True)) for at in range(len(frames))]) / len(query)


@given(st.integers(0, 10_000), st.integers(1, 8), st.integers(1, 80))
def test_both_kernels_equal_the_recurrence(seed, length, size):
    random = np.random.default_rng(seed)
    query, frames = (random.normal(size=(rows, 26)).astype(np.float32) for rows in (length, size + 5))
    blocks = np.array([0, 3, 5, 26])
    block_weights = np.array([[0.3, 0, 0.1]], np.float32)
    weights = np.repeat(block_weights[0], np.diff(blocks))
    expected = np.concatenate([slow_end_costs(query, piece, weights) for piece in (frames[:5], frames[5:])])
    scanned, _ = end_costs(query, frames, np.array([0, 5]), size + 5, block_weights[0], blocks, 99)
    np.testing.assert_allclose(scanned, expected, atol=1e-3)

    for pinned, end in ((True, size + 4), (False, 5 + expected[5:].argmin())):
        spans, costs, moments = align(query, frames, np.array([[5, size + 5]]), block_weights, blocks, pinned)
        assert (spans[0, 1], costs[0]) == (end + 1, pytest.approx(expected[end], abs=1e-4))
        assert slow_end_costs(query, frames[slice(*spans[0])], weights)[-1] == pytest.approx(costs[0], abs=1e-4)
        copied = align(frames[:5], frames, np.array([[0, size + 5]]), block_weights, blocks, False).moments
        assert moments[DISTANCE].sum() >= moments[MISMATCH].sum() >= copied[DISTANCE].sum() == 0
        assert copied[VARIANCE, 0, 0] == pytest.approx(2 * frames[:5, :3].var(axis=0).sum(), abs=1e-4)


def test_regions_with_other_weights_align_as_they_do_alone():
    random = np.random.default_rng(0)
    query = random.normal(size=(6, 26)).astype(np.float32)
    frames = random.normal(size=(90, 26)).astype(np.float32)
    blocks = np.array([0, 3, 5, 26])
    regions = np.array([[0, 40], [40, 50], [50, 90]])
    weights = np.array([[0, 1, 0], [0, 1, 0], [0.5, 0, 0.5]], np.float32)
    together = align(query, frames, regions, weights, blocks, False)
    for region in range(3):
        alone = align(query, frames, regions[[region]], weights[[region]], blocks, False)
        np.testing.assert_array_equal(together.spans[region], alone.spans[0])
        np.testing.assert_array_equal(together.moments[:, region], alone.moments[:, 0])
    assert align(query, frames, regions[:0], weights[:0], blocks, False).spans.shape == (0, 2)


@given(st.lists(st.integers(0, 6), min_size=4, max_size=30), st.integers(1, 4))
def test_local_minima_equal_a_plain_scan(values, radius):
    expected = []
    for start, stop in ((0, 3), (3, len(values))):
        for at in range(start, stop):
            near = range(max(start, at - radius), min(stop, at + radius + 1))
            if min(near, key=values.__getitem__) == at:
                expected.append(at)
    assert local_minima(np.array(values, np.float32), np.array([0, 3, len(values)]), radius, 9.0).tolist() == expected


@given(st.integers(0, 10_000), st.integers(1, 12), st.integers(1, 3))
def test_choosing_hits_equals_a_plain_greedy_pass(seed, top, per_clip):
    random = np.random.default_rng(seed)
    starts = random.integers(0, 60, 25)
    scores = random.random(25)
    spots = np.column_stack([random.integers(0, 2, (25, 2)), starts, starts + random.integers(1, 20, 25)])
    kept = []
    for shard, slot, start, stop in spots[np.argsort(-scores)].tolist():
        same = [(a, b) for s, c, a, b in kept if (s, c) == (shard, slot)]
        clear = all(min(b, stop) - max(a, start) <= MAX_OVERLAP * min(b - a, stop - start) for a, b in same)
        if clear and len(same) < per_clip:
            kept.append([shard, slot, start, stop])
    assert Matches(spots, scores, scores[:, None], scores > 2).best(top, per_clip).places.tolist() == kept[:top]


@given(st.integers(0, 10_000), st.integers(1, 40), st.integers(1, 5))
def test_giving_up_early_keeps_every_cost_under_the_ceiling(seed, length, wanted):
    random = np.random.default_rng(seed)
    frames = np.sin(random.normal(0, 0.3, (2000, 3)).cumsum(axis=0)).astype(np.float32)
    scan = (
        frames[900 : 900 + length] + np.float32(0.1),
        frames,
        np.array([0, 31, 64, 700]),
        2000,
        np.ones(1, np.float32),
        np.array([0, 3]),
    )
    exact, _ = end_costs(*scan, 999)
    quick, ceiling = end_costs(*scan, wanted)
    assert wanted <= (exact <= ceiling).sum() < 2000
    np.testing.assert_array_equal(quick[exact <= ceiling], exact[exact <= ceiling])
    assert (quick[exact > ceiling] > ceiling).all()


def test_chunking_changes_nothing(library, monkeypatch):
    whole = library.search(clip(seconds=0.6), method="dtw", top=30)
    monkeypatch.setattr(dtw, "CHUNK_FRAMES", 41)
    monkeypatch.setattr(dtw, "thread_count", lambda: 50)
    assert places(library.search(clip(seconds=0.6), method="dtw", top=30)) == places(whole)
