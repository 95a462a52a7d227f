import itertools

import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from limbseek.words import stretches
from limbseek.words.teaching import products
from limbseek.words.tracks import fill_ticks
from limbseek.words.vocabulary.signals import ramped, running_highest, running_mean

SEEDS = st.integers(0, 10_000)


def some_clips(seed):
    random = np.random.default_rng(seed)
    offsets = np.cumsum([0, *random.integers(1, 30, 3)])
    return random.random(offsets[-1], np.float32) ** 3, offsets


@given(SEEDS, st.integers(-9, 0), st.integers(0, 9))
def test_running_windows(seed, first, last):
    values, offsets = some_clips(seed)
    clips = np.split(values, offsets[1:-1])
    windows = [own[max(frame + first, 0) : frame + last + 1] for own in clips for frame in range(len(own))]
    assert np.allclose(running_mean(values, offsets, first, last), [window.mean() for window in windows], atol=1e-6)
    assert np.array_equal(running_highest(values, offsets, first, last), [window.max() for window in windows])


@given(SEEDS)
def test_ramps_ticks_and_products(seed):
    values, offsets = some_clips(seed)
    assert np.allclose(ramped(values, 0.8, 0.2), np.interp(values, [0.2, 0.8], [1, 0]), atol=1e-6)
    ticks = np.empty(3, np.uint8)
    fill_ticks(values, offsets[:-1], offsets[1:], ticks)
    assert np.allclose(ticks, 255 * np.maximum.reduceat(values, offsets[:-1]), atol=0.501)
    vectors = np.random.default_rng(seed).integers(-127, 128, (5, len(values)), np.int8)
    assert np.allclose(products(vectors, np.array([4, 1]), values), vectors[[4, 1]] @ values, atol=1e-3)


def slow_stretches(degrees):
    found = []
    tick = 0
    while tick < len(degrees):
        if degrees[tick] < stretches.LEAST_PEAK:
            tick += 1
            continue
        ends = (end for end in range(tick + 1, len(degrees)) if degrees[end] < degrees[tick:end].max() / 2)
        stop = next(ends, len(degrees))
        low = np.flatnonzero(degrees[tick:stop] < degrees[tick:stop].max() / 2)
        found.append((tick + (low[-1] + 1 if len(low) else 0), stop))
        rises = (later for later in range(stop + 1, len(degrees)) if degrees[later] > degrees[later - 1])
        tick = next(rises, len(degrees))
    return found


@given(SEEDS)
def test_stretches(seed):
    values, offsets = some_clips(seed)
    found = stretches.stretches_of(values, offsets, 1.0)
    expected = [
        (first + start, first + stop)
        for first, end in itertools.pairwise(offsets)
        for start, stop in slow_stretches(values[first:end])
    ]
    assert list(zip(found.starts, found.stops)) == expected
    assert np.allclose(found.scores, [(values[a:b].max() + 2 * values[a:b].mean()) / 3 for a, b in expected])


@given(SEEDS, st.booleans())
def test_chains_of_two_steps(seed, is_ordered):
    values, offsets = some_clips(seed)
    before, after = (stretches.stretches_of(own, offsets, 1.0) for own in (values, values[::-1].copy()))
    both = stretches.Stretches(*map(np.concatenate, zip(before, after)))
    edges = np.array([0, len(before.scores), len(both.scores)])
    expected = []
    for clip, start, stop, score in zip(*after):
        totals = [score]
        for other_clip, other_start, other_stop, other_score in zip(*before):
            if clip == other_clip and (not is_ordered or (start > other_start and stop > other_stop)):
                gap = max(start - other_stop, other_start - stop)
                loss = np.interp(gap, [stretches.FREE_GAP, stretches.LONGEST_GAP], [0, stretches.GAP_LOSS])
                totals.append(score + other_score - loss * min(score, other_score))
        expected.append(max(totals))
    chains = stretches.chains_of(both, edges, np.array([False, is_ordered]))
    assert np.allclose(chains.totals[edges[1] :], expected)
