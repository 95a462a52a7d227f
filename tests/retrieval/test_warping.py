import itertools
import os
import subprocess
import sys
from functools import cache
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.interpolate import CubicHermiteSpline
from support import clip, places

from limbseek.retrieval import warping
from limbseek.retrieval.methods import dtw
from limbseek.retrieval.warping import (
    CLIP_ENERGY,
    DISTANCE,
    MISMATCH,
    QUERY_ENERGY,
    STALL_PENALTY,
    VARIANCE,
    WARP_PENALTY,
    Template,
    align,
    align_template,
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


def cheapest_path(distances):
    """The total cost and the clip frames of the best of all paths through (query frames, clip frames)."""
    length, size = distances.shape
    paths = []
    for start, steps in itertools.product(range(size), itertools.product((0, 1, 2), repeat=length - 1)):
        path = start + np.cumsum([0, *steps])
        if path[-1] < size:
            repeated_stalls = sum(pair == (0, 0) for pair in itertools.pairwise(steps))
            other_warps = sum(step != 1 for step in steps) - repeated_stalls
            penalty = STALL_PENALTY * repeated_stalls + WARP_PENALTY * other_warps
            paths.append((distances[range(length), path].sum() + penalty, path.tolist()))
    return min(paths)


def slow_moments(query, found, frame_weights, centre):
    def mean_square(values):
        return np.average((values**2).sum(axis=1), weights=frame_weights)

    query_motion = query - np.average(query, axis=0, weights=frame_weights)
    found_motion = found - np.average(found, axis=0, weights=frame_weights)
    return {
        DISTANCE: mean_square(query - found),
        MISMATCH: mean_square(query_motion - found_motion),
        VARIANCE: mean_square(query_motion) + mean_square(found_motion),
        QUERY_ENERGY: mean_square(query - centre),
        CLIP_ENERGY: mean_square(found - centre),
    }


@given(st.integers(0, 10_000), st.integers(1, 5), st.sampled_from([1.0, 2.5]))
@pytest.mark.parametrize("guiding", [(1, 1, 1), (1, 1, 0), (0, 1, 0)], ids=["all", "some", "none with a weight"])
def test_a_template_aligns_along_the_best_of_all_paths(guiding, seed, length, exaggeration):
    random = np.random.default_rng(seed)
    query, frames = (random.normal(size=(rows, 9)).astype(np.float32) for rows in (length, 15))
    centre = random.normal(size=9).astype(np.float32)
    frame_weights = random.uniform(0.1, 2, length).astype(np.float32)
    frame_weights /= frame_weights.mean()
    edges = np.array([0, 3, 5, 9])
    weights = np.array([0.3, 0, 0.1], np.float32)
    template = Template(
        query, frame_weights, centre, exaggeration, np.array(guiding, np.float32), np.ones(len(centre), bool)
    )
    spans, costs, moments = align_template(template, frames, np.array([[4, 15]]), weights[None], edges, False)

    choosing = weights * guiding if weights @ guiding else weights
    exaggerated = centre + exaggeration * (query - centre)
    distances = np.sqrt((exaggerated[:, None] - frames[4:]) ** 2 @ np.repeat(choosing, np.diff(edges)))
    cost, path = cheapest_path(distances * frame_weights[:, None] / exaggeration)
    assert spans.tolist() == [[4 + path[0], 4 + path[-1] + 1]]
    assert costs[0] == pytest.approx(cost / length, abs=1e-4)
    assert not moments[:, 0, 1].any()
    for block in (0, 2):
        columns = slice(edges[block], edges[block + 1])
        expected = slow_moments(query[:, columns], frames[4:][path, columns], frame_weights, centre[columns])
        expected[warping.POSE_DISTANCE] = expected[warping.DISTANCE]  # every column is a pose here
        assert dict(enumerate(moments[:, 0, block])) == pytest.approx(expected, abs=1e-3)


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


@given(st.integers(0, 10_000), st.floats(1, 8))
def test_moments_at_constant_speed_equal_numpy(seed, start):
    random = np.random.default_rng(seed)
    query, frames, centre = (random.normal(size=shape).astype(np.float32) for shape in ((5, 4), (16, 4), 4))
    is_pose = np.array([True, False, True, False])
    template = warping.Template(query, np.ones(5, np.float32), centre, 2.0, np.ones(1, np.float32), is_pose)
    found = CubicHermiteSpline(np.arange(16), frames, np.gradient(frames, axis=0))(start + np.arange(5))
    squares = [(query - found) ** 2, (query - centre) ** 2, (found - centre) ** 2, (query - found) ** 2 * is_pose]
    distance, *others = (one.mean(axis=0).sum() for one in squares)
    expected = [distance, (query - found).var(axis=0).sum(), (query.var(axis=0) + found.var(axis=0)).sum(), *others]
    moments = warping.moments_at_constant_speed(
        template, frames, np.array([[0, 16]]), np.array([start]), np.array([0, 4])
    )
    np.testing.assert_allclose(moments.ravel(), expected, rtol=1e-3)


def test_these_pass_on_a_processor_with_narrow_registers_too(tmp_path):
    settings = os.environ | {"NUMBA_CPU_NAME": "generic", "NUMBA_CPU_FEATURES": "", "NUMBA_CACHE_DIR": str(tmp_path)}
    halves = Path(__file__).parent.parent / "compute" / "test_halves.py"
    command = [sys.executable, "-m", "pytest", "-q", __file__, halves, "-k", "not narrow_registers"]
    result = subprocess.run(command, env=settings, capture_output=True, text=True, check=False)
    assert result.returncode == 0, result.stdout
