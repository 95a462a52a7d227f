import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from support import METHODS, clip

from limbseek import QueryError, Span
from limbseek.retrieval.scope import LEAST_WITHIN, MAX_OVERLAP, Scope

WALK = clip("walk", "swing", 99, 1.5)


@given(st.integers(0, 1000))
def test_allows_equals_a_plain_loop(seed):
    random = np.random.default_rng(seed)

    def some(count):
        starts = random.integers(0, 40, count)
        return np.column_stack([random.integers(0, 2, (count, 2)), starts, starts + random.integers(1, 20, count)])

    def share(one, other):
        shared = min(one[3], other[3]) - max(one[2], other[2])
        return (one[:2] == other[:2]).all() * shared / min(one[3] - one[2], other[3] - other[2])

    places, within, excluded = some(30), some(6), some(3)
    expected = [
        any(share(place, span) >= LEAST_WITHIN for span in within)
        and all(share(place, span) <= MAX_OVERLAP for span in excluded)
        for place in places
    ]
    assert Scope.of(within, excluded).allows(places).tolist() == expected


@pytest.mark.parametrize("method", ["auto", "dtw", "patterns", "fused", "keyspace"])
def test_ten_hits_are_still_ten(library, method):
    hits = library.search(WALK, method=method, within=["jump_*", "kick_wave_1"], exclude="jump_raise_?")
    assert len(hits) == 10
    assert all(hit.clip == "kick_wave_1" or (hit.clip[:4] == "jump" and "raise" not in hit.clip) for hit in hits)


@pytest.mark.parametrize("method", METHODS)
def test_a_tag_scopes_spans_not_whole_clips(own_library, method):
    own_library.add(clip("walk", "swing", 7, 40.0, "long"))
    spans = [Span("long", start, start + 2) for start in (3, 17, 30)]
    own_library.tag(spans, "kept")

    def inside(hit):
        return any(
            min(hit.end, span.end) - max(hit.start, span.start) >= 0.45 * (hit.end - hit.start) for span in spans
        )

    within = own_library.search(WALK, method=method, within="tag:kept", top=3)
    assert [inside(hit) for hit in within] == [True] * 3
    outside = own_library.search(WALK, method=method, within="long", exclude="tag:kept", top=5)
    assert [inside(hit) for hit in outside] == [False] * 5


def test_every_tagged_span_is_reached_however_unlike_the_query(own_library):
    own_library.add(clip("jump", "punch", 7, 60.0, "long"))
    own_library.tag([Span("long", start, start + 0.8) for start in range(2, 52, 5)], "brief")
    assert len({hit.start // 5 for hit in own_library.search(WALK, within="tag:brief", top=None)}) == 10


def test_a_name_that_looks_like_a_pattern_or_a_span_is_a_name(empty):
    empty.add([clip(seed=seed, name=name) for seed, name in enumerate(["a[1]", "a1", "b@1-2", "tag:x"])])
    for name in empty.clips:
        assert {hit.clip for hit in empty.search(WALK, within=name)} == {name}


@pytest.mark.parametrize(
    ("scope", "cause"),
    [
        ({"within": "swim*"}, "matches no clip"),
        ({"exclude": "walk_wav_1"}, "Did you mean walk_wave_1"),
        ({"within": "tag:none"}, "no tag named 'none'"),
        ({"within": []}, "empty"),
        ({"within": "run_*", "exclude": "r*"}, "nothing is left"),
        ({"exclude": "*"}, "nothing is left"),
    ],
)
def test_an_empty_scope_is_refused(library, scope, cause):
    with pytest.raises(QueryError, match=cause):
        library.search(WALK, **scope)
