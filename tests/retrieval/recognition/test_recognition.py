import json
from functools import cache

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from support import clip, rebuilt, sign, spliced, write_clip

import limbseek
from limbseek.compute.arrays import runs_of
from limbseek.hierarchy.features import body_features
from limbseek.hierarchy.layout import BODY
from limbseek.hierarchy.live import LiveFeatures
from limbseek.motion.conditioning import conditioned
from limbseek.retrieval.recognition import cycles
from limbseek.retrieval.recognition.cycles import repeating_frames
from limbseek.retrieval.recognition.joining import Joiner
from limbseek.retrieval.recognition.one_pass import WARP_PENALTY, Templates, advance, no_paths

KINDS = {"walk": ("walk", "swing"), "jump": ("jump", "raise"), "box": ("kick", "punch")}


def performed(label, seed):
    return clip(*KINDS[label], seed, 2.0)


@pytest.fixture(scope="module")
def known(tmp_path_factory):
    made = limbseek.Library.create(tmp_path_factory.mktemp("known") / "l")
    clips = [performed(label, seed).renamed(f"{label} {seed}") for label in KINDS for seed in (1, 2)]
    made.add([*clips, clip("run", "wave", name="unlabelled")], {c.name: c.name.split()[0] for c in clips})
    return made


@given(st.integers(0, 10_000))
def test_the_one_pass_kernel_equals_the_best_of_all_cuts(seed):
    costs = np.random.default_rng(seed).random((9, 5)).astype(np.float32)
    offsets = np.array([0, 2, 5])
    repeats = np.random.default_rng(seed).random(5) < 0.3

    @cache
    def inside(frame, at, low, start, stalled):
        if at < low or frame < start:
            return np.inf
        if frame == start:
            return costs[frame, at] if (at == low or repeats[at]) and not stalled else np.inf
        moves = [(0, False)] if stalled else [(step, way) for step in (1, 2) for way in (False, True)]
        return costs[frame, at] + min(
            inside(frame - 1, at - n, low, start, way) + WARP_PENALTY * (n != 1) for n, way in moves
        )

    best = [0.0]
    for stop in range(1, 10):
        whole = [
            best[start] + 0.3 + inside(stop - 1, end, low, start, stalled)
            for start in range(stop)
            for low, high in ((0, 2), (2, 5))
            for end in range(low, high)
            if end == high - 1 or repeats[end]
            for stalled in (False, True)
        ]
        best.append(min(best[-1] + min(costs[stop - 1].min() + 0.5, 0.8), *whole))
    nothing = np.minimum(costs.min(axis=1) + 0.5, 0.8)
    endings = advance(costs, nothing, Templates(offsets, repeats, 0.3, 1), no_paths(5), first_frame=0, beam=1e9)
    np.testing.assert_allclose(endings.costs.cumsum(), best[1:], atol=1e-4)


@pytest.mark.parametrize("fps", [24, 30, 100])
def test_live_features_follow_those_of_the_whole(fps):
    motion = rebuilt(clip(seconds=8.0), fps=fps)
    live = LiveFeatures(BODY)
    batches = [
        live.push(limbseek.Motion(motion.data[n : n + 7], fps, motion.joints)) for n in range(0, motion.frames, 7)
    ]
    values = np.concatenate([batch.values for batch in [*batches, live.finish()] if batch])
    assert np.abs(values - body_features(conditioned(motion)).values[: len(values)]).mean() < 0.015
    assert abs(len(values) / 15 - motion.duration) < 0.1


def test_each_occurrence_is_a_piece_and_strange_stretches_are_unnamed(known):
    stream = spliced([performed("jump", 1), performed("jump", 1), clip("run", "wave", 5, 2.0), performed("walk", 2)])
    pieces = known.recognize(stream)
    long = [piece for piece in pieces if piece.end - piece.start > 0.5]
    assert [(p.label, p.clip) for p in long] == [
        ("jump", "jump 1"),
        ("jump", "jump 1"),
        (None, None),
        ("walk", "walk 2"),
    ]
    assert [piece.start for piece in long] == pytest.approx([0, 2, 4, 6], abs=0.4)
    assert [piece.start for piece in pieces] + [stream.duration] == [0] + [piece.end for piece in pieces]


@pytest.mark.parametrize("method", ["auto", "kwas"])
def test_feeding_frame_by_frame_names_pieces_before_the_end(known, method):
    order = ["box", "walk", "jump", "walk", "box"]
    stream = spliced([performed(label, 1) for label in order])
    recognizer = known.recognizer(30, method=method)
    early = [piece.label for frame in stream.data for piece in recognizer.feed(frame) if piece.label]
    assert len(early) >= 2
    assert early + [piece.label for piece in recognizer.finish() if piece.label] == order
    with pytest.raises(limbseek.QueryError, match="finished"):
        recognizer.feed(stream.data[0])


def test_a_part_is_recognised_whatever_the_rest_does(known):
    stream = spliced([clip("jump", "wave", 1, 2.0), clip("walk", "punch", 1, 2.0)])
    assert [piece.label for piece in known.recognize(stream, "legs") if piece.label] == ["jump", "walk"]


def test_standing_still_is_unnamed(known):
    assert [piece.label for piece in known.recognize(rebuilt(clip(), performed("box", 1).data[[0] * 150]))] == [None]


def test_a_long_labelled_clip_is_an_activity(empty):
    empty.add([clip("walk", "swing", 1, 20.0, "a"), clip("run", "swing", 1, 20.0, "b")], {"a": "walk", "b": "run"})
    pieces = empty.recognize(spliced([clip("run", "swing", 2, 5.0), clip("walk", "swing", 2, 7.0)]))
    assert [piece.label for piece in pieces if piece.label] == ["run", "walk"]


def test_glove_streams(empty):
    signs = [sign(kind, seed, f"{kind}-{seed}") for kind in range(6) for seed in (1, 2)]
    empty.add(signs, {motion.name: motion.name[0] for motion in signs})
    stream = limbseek.Motion.from_array(np.concatenate([sign(kind, 7).data for kind in (3, 3, 0, 5, 1)]))
    assert "".join(piece.label or "" for piece in empty.recognize(stream)) == "33051"


def test_the_command(run, known, empty, tmp_path):
    path = write_clip(tmp_path / "a.bvh", *KINDS["jump"], seed=1)
    code, out, _ = run("recognize", known.folder, path, "--json", "--plot", tmp_path / "a.png")
    assert (code, json.loads(out)[0]["label"], (tmp_path / "a.png").exists()) == (0, "jump", True)
    assert "no labelled clips" in run("recognize", empty.folder, path)[2]
    with pytest.raises(limbseek.QueryError, match="19 joints × 3"):
        known.recognizer(30).feed(np.zeros((4, 5, 3)))


@pytest.mark.parametrize(("start", "seconds"), [(0, 1.2), (0.3, 2), (0.7, 2), (0.5, 9)])
def test_a_repeating_action_matches_from_any_phase_for_any_number_of_cycles(empty, start, seconds):
    empty.add([clip(legs, "swing", 1, 3.0, legs) for legs in ("walk", "run")], {"walk": "walk", "run": "run"})
    stream = clip("walk", "swing", 2, 10.0).slice(start, start + seconds)
    assert [piece[:3] for piece in empty.recognize(stream)] == [(0, stream.duration, "walk")]


def test_a_movement_that_only_returns_to_its_start_does_not_repeat():
    there_and_back = np.pad(np.sin(np.linspace(0, np.pi, 20)), 8)[:, None] * [1.0, 2.0]
    assert not repeating_frames(there_and_back, 15).any()
    circles = np.linspace(0, 5 * np.pi, 40)
    assert repeating_frames(np.column_stack([np.cos(circles), np.sin(circles)]), 15).all()


@given(st.lists(st.tuples(st.sampled_from([None, "a", "b"]), st.integers(1, 25), st.booleans()), min_size=1))
def test_joined_pieces_cover_the_stream_and_none_is_a_sliver(stretches):
    joiner = Joiner(0.3)
    pieces = []
    time = 0
    for label, frames, runs_on in stretches:
        end = time + frames / 15 + (0.4 if label else 0)
        pieces += joiner.push(limbseek.Piece(time, end, label, label, 0.5), runs_on)
        time = end
    pieces += joiner.finish()
    assert [piece.start for piece in pieces] + [time] == [0] + [piece.end for piece in pieces]
    assert len(pieces) == 1 or min(piece.end - piece.start for piece in pieces) > 0.3


@given(st.integers(0, 1000), st.integers(4, 12))
def test_the_cycle_kernel_equals_its_definition(seed, period):
    random = np.random.default_rng(seed)
    values = np.tile(random.normal(size=(period, 3)), (3, 1)) + random.normal(size=(3 * period, 3)) * random.random()
    distances = np.linalg.norm(values[:, None] - values, axis=2).astype(np.float32)
    within = np.array([distances[frame, frame : frame + period + 1].sum() / period for frame in range(2 * period)])
    later = np.convolve(np.pad(distances.diagonal(period), 1, "edge"), np.ones(3) / 3, "valid")
    expected = np.zeros(len(values), bool)
    for first, stop in zip(*runs_of((later < cycles.RECURRING_SHARE * within) & (within > cycles.STILL_DISTANCE))):
        moves = distances[first:stop, first:stop].max() >= cycles.LEAST_MOVEMENT * within[first:stop].mean()
        expected[first : stop + period] |= moves and stop - first >= cycles.LEAST_RECURRING * period
    assert (
        cycles._repeating_at(distances, np.triu(distances).cumsum(axis=1), period, cycles.LEAST_RECURRING).tolist()
        == expected.tolist()
    )
