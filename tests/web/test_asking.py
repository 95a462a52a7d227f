"""The routes behind the box, steering, the gallery and the map."""

import pytest
from clients import client_of
from support import clip, rebuilt, spliced, write_clip

import limbseek
from limbseek import Span


@pytest.fixture
def get(library):
    client = client_of(library)
    return lambda route, **asked: client.get(f"/api/{route}", params=asked)


def spans_of(hits):
    return [(hit["clip"], hit["start"], hit["end"]) for hit in hits]


def test_votes_give_the_librarys_steered_hits(get, library):
    hits = get("search", clip="walk_wave_1", like="kick_wave_1@1-3", unlike="walk_swing_1").json()
    direct = library.search("walk_wave_1", like=[Span("kick_wave_1", 1, 3)], unlike=["walk_swing_1"])
    assert spans_of(hits) == spans_of(map(vars, direct))
    assert spans_of(hits) != spans_of(get("search", clip="walk_wave_1").json())


def test_a_second_example_gives_other_parts(get):
    asked = {"clip": "kick_wave_1", "part": "arms", "with": "legs=run_swing_1@1-3"}
    assert get("search", **asked).json()[0]["clip"].startswith("run_wave")
    assert "two examples" in get("search", **asked | {"part": "legs"}).text
    assert "name the first" in get("search", **asked | {"part": []}).text


def test_an_upload_can_be_liked(library, tmp_path):
    client = client_of(library)
    content = write_clip(tmp_path / "a.bvh", "jump", "punch", 5).read_bytes()
    (upload,) = client.post("/api/uploads", params={"name": "a.bvh"}, content=content).json()
    assert "right_wrist" in upload["mapping"]
    asked = {"clip": "jump_swing_1", "like": f"upload:{upload['id']}@0-2", "top": 3}
    assert any(hit["clip"].startswith("jump_punch") for hit in client.get("/api/search", params=asked).json())


def test_a_pose_is_the_frame_at_that_time(get, library):
    fps = library.motion("walk_wave_1").fps
    direct = library.search("walk_wave_1", start=2, end=2 + 1 / fps)
    assert spans_of(get("search", clip="walk_wave_1", pose=2).json()) == spans_of(map(vars, direct))
    assert get("search", clip="walk_wave_1", pose=99).json()


def test_a_phrase_says_how_it_was_read_and_is_steered(get):
    answer = get("ask", text="a zebra waves", per_clip=1).json()
    assert answer["wording"]["ignored"] == ["zebra"]
    first = answer["hits"][0]
    unlike = f"{first['clip']}@{first['start']}-{first['end']}"
    steered = get("ask", text="a zebra waves", per_clip=1, unlike=unlike).json()["hits"]
    assert spans_of([first])[0] not in spans_of(steered)
    assert "wave" in steered[0]["clip"]


def test_a_clips_name_finds_it_first(get):
    assert get("ask", text="kick_raise_2").json()["hits"][0]["clip"] == "kick_raise_2"
    assert get("ask", text="zebra").status_code == 400


def test_suggestions_complete_words_and_name_tags_and_clips(own_library):
    own_library.tag([Span("walk_wave_1", 1, 2)], "best waves")
    client = client_of(own_library)
    found = {(one["kind"], one["text"]) for one in client.get("/api/suggest?text=wav").json()}
    assert {("word", "wave"), ("tag", "tag:best waves"), ("clip", "walk_wave_1")} <= found
    assert {"kind": "word", "text": "walk then sit down"} in client.get("/api/suggest?text=walk then sit d").json()


def test_the_gallery_has_folders_phrases_and_a_natural_order(empty, tmp_path):
    for name, legs in [("a/take10", "run"), ("a/take2", "walk"), ("b/take1", "jump")]:
        write_clip(tmp_path / "all" / f"{name}.bvh", legs, seconds=4.0)
    empty.add([tmp_path / "all"])
    client = client_of(empty)
    assert client.get("/api/library").json()["folders"] == {"a": 2, "b": 1}
    clips = client.get("/api/clips", params={"folder": "a", "sort": "name", "poses": True}).json()["clips"]
    assert [one["name"].rpartition("/")[2] for one in clips] == ["take2", "take10"]
    assert "walk" in clips[0]["phrases"][0]
    assert str(tmp_path) not in client.get("/api/motion", params={"clip": clips[0]["name"]}).text


def test_a_long_take_starts_on_an_action(empty):
    still = rebuilt(clip(), clip().data[[0] * 600])
    empty.add([spliced([clip("jump", seconds=4.0), still], "long")])
    start, end = client_of(empty).get("/api/motion?clip=long").json()["highlight"]
    assert 0 <= start < end < 5


@pytest.mark.parametrize(("part", "word_in_name"), [("legs", 0), ("arms", 1)])
def test_on_the_map_neighbours_do_the_same_with_that_part(get, part, word_in_name):
    points = get("map", part=part).json()["points"]

    def nearest(point):
        others = (other for other in points if other["clip"] != point["clip"])
        return min(others, key=lambda other: (other["x"] - point["x"]) ** 2 + (other["y"] - point["y"]) ** 2)

    agree = [len({one["clip"].split("_")[word_in_name] for one in (point, nearest(point))}) == 1 for point in points]
    assert sum(agree) > 0.8 * len(agree)


def test_duplicates_follow_the_library_as_it_changes(own_library):
    client = client_of(own_library)
    before = client.get("/api/duplicates").json()["total"]
    take = spliced([clip("walk", "wave", 50), clip("jump", "punch", 51)], "take")
    limbseek.Library.open(own_library.folder).add([take, take.renamed("copy")])
    after = client.get("/api/duplicates").json()
    assert after["total"] > before
    assert {"take", "copy"} in [{pair["first"]["clip"], pair["second"]["clip"]} for pair in after["pairs"]]
