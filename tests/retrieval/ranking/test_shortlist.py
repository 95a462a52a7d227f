"""The indexes against exhaustive scoring, in libraries where many clips lack limbs."""

import itertools
from collections import defaultdict

import numpy as np
import pytest
from hypothesis import Phase, given, settings
from hypothesis import strategies as st
from support import LEG_JOINTS, clip, rebuilt

import limbseek
from limbseek.datasets.synthetic import ARMS, LEGS
from limbseek.library.write import compaction
from limbseek.retrieval.methods import auto
from limbseek.retrieval.ranking.propose import shortlist as sizes

BODIES = {
    "whole": limbseek.JOINTS,
    "upper": [joint for joint in limbseek.JOINTS if joint not in LEG_JOINTS],
    "legs": ["pelvis", *LEG_JOINTS],
    "one-armed": [joint for joint in limbseek.JOINTS if joint not in ("left_elbow", "left_wrist", "left_hand")],
    "handless": [joint for joint in limbseek.JOINTS if not joint.endswith("_hand")],
}
# How many clips have each body, and how many shards hold them. Fewer than 16 clips are too few to learn from.
MIXES = {
    "many upper bodies": ({"whole": 48, "upper": 80}, 1),
    "some of each": ({"whole": 32, "upper": 32, "legs": 32, "one-armed": 16, "handless": 16}, 4),
    "few whole bodies": ({"whole": 8, "upper": 32, "legs": 48, "one-armed": 32}, 3),
}
# Choices of parts, and the bodies that have nothing of one of those parts.
PARTS = [
    (None, ()),
    ("body", ()),
    ({"path": 0}, ()),
    ("legs", ("upper",)),
    ("arms", ("legs", "one-armed")),
    ("right_arm", ("legs",)),
    ({"left_arm": 3, "right_leg": 1}, ("upper", "legs", "one-armed")),
]
SECONDS = (0.01, 0.13, 0.3, 0.9, 2.0, 6.0)
ACTIONS = list(itertools.product(LEGS, ARMS))
CLIP_SECONDS = 8.0
TOP = 5
EVERYTHING = 10**6
QUERIES = 16


@pytest.fixture(scope="module", params=MIXES)
def mixed(request, tmp_path_factory):
    counts, shards = MIXES[request.param]
    bodies = [body for body, count in counts.items() for _ in range(count)]
    motions = [
        rebuilt(clip(*ACTIONS[seed % len(ACTIONS)], seed, CLIP_SECONDS), name=f"{body} {seed}", keep=BODIES[body])
        for seed, body in enumerate(bodies)
    ]
    made = limbseek.Library.create(tmp_path_factory.mktemp("mixed") / "mixed.lib")
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(compaction, "SHARD_SECONDS", CLIP_SECONDS * (len(motions) / shards + 1))
        made.add(motions)
    assert made._read(lambda snapshot: len(snapshot.shard_rows), None) == shards
    return made


def search_with(shortlist, read_windows, library, query, parts, top, per_clip=1):
    """The hits at this effort, and how many places were scored for them."""
    counts = []
    matches_in = auto.matches_in

    def counted(staged, excerpts, rows):
        counts.append(len(rows))
        return matches_in(staged, excerpts, rows)

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(sizes, "SHORTLIST", shortlist)
        patch.setattr(sizes, "KEPT_WINDOWS", 6 * shortlist)
        patch.setattr(sizes, "FEW_BLOCKS_FACTOR", 1)
        patch.setattr(sizes, "READ_WINDOWS", read_windows)
        patch.setattr(auto, "matches_in", counted)
        return library.search(query, parts, top, per_clip), sum(counts)


def pruned_search(library, query, parts, shortlist=25):
    """It reads about a ninth of the windows, and scores a few dozen places."""
    return search_with(shortlist, 240, library, query, parts, TOP)


def body_of(name):
    return name.split()[0]


@settings(max_examples=4, phases=[Phase.generate])
@given(st.integers(0, 10_000))
def test_the_indexes_find_what_exhaustive_scoring_does(mixed, seed):
    random = np.random.default_rng(seed)
    recalls = []
    scored = scorable = 0
    for _ in range(QUERIES):
        parts, lacking = PARTS[random.integers(len(PARTS))]
        take = clip(*ACTIONS[random.integers(len(ACTIONS))], 999, CLIP_SECONDS)
        start = random.uniform(0, 2)
        query = take.slice(start, start + random.choice(SECONDS))
        exhaustive, all_places = search_with(EVERYTHING, EVERYTHING, mixed, query, parts, len(mixed.clips))
        assert {hit.clip for hit in exhaustive} == {name for name in mixed.clips if body_of(name) not in lacking}
        hits, places = pruned_search(mixed, query, parts, shortlist=16)
        # Takes of one action are near ties, so any that scores as well as the last of the best will do.
        recalls.append(sum(hit.score > exhaustive[TOP - 1].score - 0.01 for hit in hits) / TOP)
        scored += places
        scorable += all_places
    assert scored < 0.35 * scorable
    assert np.mean(recalls) >= 0.85


def shares_found(library, seconds, search):
    """For each body, the share of its first eight clips that `search` finds from a span of their take, made whole."""
    outcomes = defaultdict(list)
    for name in library.clips:
        body, seed = name.split()
        if len(outcomes[body]) < 8:
            take = clip(*ACTIONS[int(seed) % len(ACTIONS)], int(seed), CLIP_SECONDS)
            hits, _ = search(take.slice(1, 1 + seconds))
            outcomes[body].append(name in [hit.clip for hit in hits])
    return {body: np.mean(found) for body, found in outcomes.items()}


@pytest.mark.parametrize("seconds", [0.3, 2.0, 6.0])
def test_reading_few_lists_finds_clips_with_any_body(mixed, seconds):
    shares = shares_found(mixed, seconds, lambda query: pruned_search(mixed, query, None))
    assert min(shares.values()) >= 0.75, shares


def test_no_body_crowds_the_others_off_the_shortlist(mixed):
    """Every list is read and hits are not capped by clip, so all bodies compete for the same places."""
    shares = shares_found(mixed, 2.0, lambda query: search_with(100, EVERYTHING, mixed, query, None, TOP, None))
    # An upper body pays so much for what it lacks that its copy can miss a list this short.
    assert shares.pop("upper") >= 0.375
    assert set(shares.values()) == {1}, shares


def test_upper_bodies_do_not_crowd_out_whole_recordings(real, empty):
    empty.add(real / "cmu/amc")
    wholes = [empty.motion(name) for name, stored in empty.clips.items() if stored.duration > 8]
    empty.add([rebuilt(whole, name=f"upper {whole.name}", keep=BODIES["upper"]) for whole in wholes])
    empty.reindex()
    second = 0
    for whole in wholes:
        hits = empty.search(whole.slice(1, 7), per_clip=1)
        assert hits[0].clip == whole.name
        # Without the hips the torso reads a little otherwise, so a twisting take may not be told as a copy.
        assert f"upper {whole.name}" in [hit.clip for hit in hits[1:3]]
        second += hits[1].clip == f"upper {whole.name}"
        # Below a score of one half nothing matches, and the order of whole and upper bodies means little.
        matching = [hit.clip for hit in hits if hit.score >= 0.5]
        for rank, name in enumerate(matching):
            assert name.removeprefix("upper ") in matching[: rank + 1]
        assert sum(body_of(hit.clip) != "upper" for hit in hits) >= 3
    assert second >= len(wholes) - 1
