"""Turns, side steps and going backwards, and the part `path`."""

import pytest
from support import METHODS, clip, steered

import limbseek

# The turn and the bearing of each.
WAYS = {"left": (90, 0), "right": (-90, 0), "straight": (0, 0), "sideways": (0, 90), "backwards": (0, 180)}
TAKES = 3


def walk(way, arms="swing"):
    return steered(clip("walk", arms, 99), *WAYS[way])


@pytest.fixture(scope="module")
def ways(tmp_path_factory):
    """Three performers walk each way, run straight on and to the left, kick and jump."""
    made = limbseek.Library.create(tmp_path_factory.mktemp("ways") / "ways.lib")
    kinds = [*(("walk", way) for way in WAYS), ("run", "straight"), ("run", "left")]
    kinds += [("kick", "straight"), ("jump", "straight")]
    made.add(
        steered(clip(legs, "swing", seed), *WAYS[way], name=f"{legs} {way} {seed}")
        for seed, (legs, way) in enumerate(kinds * TAKES)
    )
    return made


def kinds_of(hits):
    return [hit.clip.rpartition(" ")[0] for hit in hits]


def every_clip(library, query, parts=None, **options):
    return library.search(query, parts, top=len(library.clips), per_clip=1, **options)


def best_scores(hits):
    return {kind: hit.score for kind, hit in reversed(list(zip(kinds_of(hits), hits)))}


@pytest.mark.parametrize("way", WAYS)
def test_the_same_way_comes_first_then_other_walks_then_runs(ways, way):
    hits = every_clip(ways, walk(way))
    kinds = kinds_of(hits)
    assert kinds[:TAKES] == [f"walk {way}"] * TAKES
    assert hits[TAKES - 1].score > hits[TAKES].score + 0.1
    walks = [rank for rank, kind in enumerate(kinds) if kind in ("walk left", "walk right", "walk straight")]
    runs = [rank for rank, kind in enumerate(kinds) if kind.startswith("run")]
    assert max(walks) < min(runs)


def test_side_steps_and_backward_walks_come_before_runs(ways):
    scores = best_scores(every_clip(ways, walk("straight")))
    assert min(scores["walk sideways"], scores["walk backwards"]) > scores["run straight"]


@pytest.mark.parametrize("way", WAYS)
def test_the_path_alone_finds_the_same_way_whatever_the_limbs_do(ways, way):
    hits = ways.search(walk(way, "punch"), "path", top=TAKES, per_clip=1)
    assert kinds_of(hits) == [f"walk {way}"] * TAKES
    assert hits == ways.search(walk(way, "wave"), "path", top=TAKES, per_clip=1)
    assert [hit.part_scores for hit in hits] == [{"path": hit.score} for hit in hits]


def test_part_scores_show_that_it_is_the_path_that_differs(ways):
    hits = every_clip(ways, walk("left"))
    same, opposite = (hits[kinds_of(hits).index(kind)].part_scores for kind in ("walk left", "walk right"))
    assert opposite["path"] < 0.4 < 0.8 < same["path"]
    assert opposite["left_leg"] > 0.6


def test_the_more_the_path_weighs_the_more_a_wrong_turn_costs(ways):
    costs = []
    for weight in (0.1, 1, 10):
        scores = best_scores(every_clip(ways, walk("left"), {"arms": 1, "path": weight}))
        costs.append(scores["walk left"] - scores["walk right"])
    assert costs[0] + 0.1 < costs[1] < costs[2] - 0.1


@pytest.mark.parametrize("mirror", [False, True])
def test_with_the_path_left_out_every_way_is_as_good(ways, mirror):
    hits = every_clip(ways, walk("left"), {"path": 0}, mirror=mirror)
    scores = {hit.clip: hit.score for hit in hits}
    for way in WAYS:
        others = every_clip(ways, walk(way), {"path": 0}, mirror=mirror)
        assert {hit.clip: hit.score for hit in others} == pytest.approx(scores, abs=0.11)
    assert {kind.split()[0] for kind in kinds_of(hits)[: len(WAYS) * TAKES]} == {"walk"}
    assert "path" not in hits.weights
    assert not any("path" in hit.part_scores for hit in hits)


@pytest.mark.parametrize("parts", [None, "path"])
def test_a_mirrored_left_turn_finds_right_turns(ways, parts):
    hits = ways.search(walk("left"), parts, top=2 * TAKES, per_clip=1, mirror=True)
    found = sorted(zip(kinds_of(hits), (hit.mirrored for hit in hits)))
    assert found == [("walk left", False)] * TAKES + [("walk right", True)] * TAKES


def test_a_pose_has_no_path(ways):
    pose = walk("left").slice(1, 1.01)
    with pytest.raises(limbseek.QueryError, match="a single pose has no path"):
        ways.search(pose, "path")
    beside_arms = ways.search(pose, ["path", "arms"])
    assert [hit.score for hit in beside_arms] == pytest.approx([hit.score for hit in ways.search(pose, "arms")])


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("parts", ["path", {"path": 2, "arms": 1}, {"path": 0}], ids=["alone", "weighted", "left out"])
def test_every_method_takes_the_path_or_says_that_it_cannot(ways, method, parts):
    # kWAS ignores the signs of vectors, so it tells paths apart weakly, and closer arms can outweigh that.
    top = 3 if method == "kwas" and "arms" in parts else 1
    try:
        hits = ways.search(walk("backwards"), parts, top=top, method=method)
    except limbseek.QueryError as error:
        assert method not in ("auto", "dtw")
        assert "path" in str(error)
    else:
        wanted = "walk" if parts == {"path": 0} else "walk backwards"
        assert any(kind.startswith(wanted) for kind in kinds_of(hits))
