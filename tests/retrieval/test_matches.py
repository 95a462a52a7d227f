import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from limbseek.retrieval.matches import MAX_OVERLAP, Matches


def overlapping(one, other, least_frames):
    """Whether two (shard, clip, start, stop) share too much, once each is widened about its middle."""
    lengths = [max(stop - start, least_frames) for *_, start, stop in (one, other)]
    between_middles = abs(sum(one[2:]) - sum(other[2:])) / 2
    shared = min(sum(lengths) / 2 - between_middles, *lengths)
    return one[:2] == other[:2] and shared > MAX_OVERLAP * min(lengths)


@given(st.integers(0, 10_000), st.integers(1, 12), st.integers(1, 3), st.sampled_from([0, 6, 15]), st.booleans())
def test_choosing_hits_equals_a_plain_greedy_pass(seed, top, per_clip, least_frames, has_own_span):
    random = np.random.default_rng(seed)
    starts = random.integers(0, 60, 25)
    scores = random.random(25)
    spots = np.column_stack([random.integers(0, 2, (25, 2)), starts, starts + random.integers(1, 20, 25)])
    own_spans = [[1, 0, 30, 33]] if has_own_span else []
    kept = []
    for spot in spots[np.argsort(-scores)].tolist():
        is_clear = not any(overlapping(spot, other, least_frames) for other in kept + own_spans)
        if is_clear and sum(other[:2] == spot[:2] for other in kept) < per_clip:
            kept.append(spot)
    own_span = tuple(own_spans[0]) if has_own_span else None
    best = Matches(spots, scores, scores[:, None], scores > 2).best(top, per_clip, own_span, least_frames)
    assert best.places.tolist() == kept[:top]
