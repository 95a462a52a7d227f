import base64
import html
import pickle
import socket

import numpy as np
import pytest
from fastapi.testclient import TestClient
from support import FIXTURES, MARKUP, write_clip

import limbseek
from limbseek.web import uploads
from limbseek.web.guard import Access
from limbseek.web.server import create_app

HOME = "http://127.0.0.1:8642"
RELEASED_ROUTES = """
    library clips motion spans describe segments search find ask suggest map duplicates
    patterns families phrases occurrences tags download export uploads retarget
    revision measure measure.csv compare loop transitions guesses doubts graph
    tags/retime tags/rename labels fields names character counts
"""


def client_of(folder, access=None):
    return TestClient(create_app(limbseek.Library.open(folder, read_only=True), access or Access()), base_url=HOME)


@pytest.fixture
def client(served_library):
    return client_of(served_library.folder)


def send(client, name, content, **options):
    return client.post("/api/uploads", params={"name": name, **options}, content=content)


def test_search_gives_the_librarys_hits(client, served_library):
    asked = {"clip": "walk_wave_1", "start": 1, "end": 3, "part": ["right_arm:2", "legs"], "top": 5, "poses": True}
    hits = client.get("/api/search", params=asked).json()
    direct = served_library.search("walk_wave_1", {"right_arm": 2, "legs": 1}, 5, start=1, end=3)
    assert [(h["clip"], h["start"], h["score"]) for h in hits] == [(h.clip, h.start, h.score) for h in direct]
    poses = hits[0]["poses"]
    assert len(np.frombuffer(base64.b64decode(poses["values"]), "<f4")) == poses["frames"] * len(poses["joints"]) * 3


def test_clips_are_filtered_by_name_and_label_and_paged(client):
    page = client.get("/api/clips", params={"q": "WALK wave", "offset": 1}).json()
    assert (page["total"], [clip["name"] for clip in page["clips"]]) == (2, ["walk_wave_2"])
    assert client.get("/api/clips", params={"q": "bold"}).json()["clips"][0]["name"] == MARKUP


def test_every_route_is_described_and_none_changes_the_library(client, served_library, tmp_path):
    def contents():
        return {path: path.read_bytes() for path in served_library.folder.rglob("*") if path.is_file()}

    before, routes = contents(), client.get("/openapi.json").json()["paths"]
    number = served_library.patterns("body")[0].number
    asked = {"clip": "run_wave_1", "word": "jump", "text": "jump", "part": "body", "number": number}
    asked |= {"span": "run_wave_1@1-2", "reference": "run_wave_2@1-2"}
    for route in (route for route, methods in routes.items() if "get" in methods):
        assert client.get(route, params=asked).status_code == 200, route
    assert client.post("/api/export", json={"spans": ["run_wave_1@1-2"]}).status_code == 200
    assert client.post("/api/tags", json={"name": "a", "spans": ["run_wave_1@1-2"]}).status_code == 403
    assert send(client, "a.bvh", write_clip(tmp_path / "a.bvh").read_bytes()).status_code == 200
    onto = {"name": "a.bvh", "span": "run_wave_1@1-2"}
    assert client.post("/api/retarget", params=onto, content=(tmp_path / "a.bvh").read_bytes()).status_code == 200
    assert client.post("/api/character", params=onto, content=(tmp_path / "a.bvh").read_bytes()).is_success
    assert {f"/api/{name}" for name in RELEASED_ROUTES.split()} == routes.keys()
    assert contents() == before


@pytest.mark.parametrize(
    ("asked", "status", "said"),
    [
        ({"top": 101}, 422, "100"),
        ({"top": 0}, 422, "top"),
        ({"part": "tail"}, 400, "tail"),
        ({"part": "legs:much"}, 422, "NAME:WEIGHT"),
        ({"part": "legs:nan"}, 400, "weight"),
        ({"start": 40}, 400, "outside"),
        ({"start": "nan"}, 422, "start"),
        ({"method": "magic"}, 400, "magic"),
        ({"upload": "gone"}, 400, "no longer"),
    ],
)
def test_bad_searches_are_explained(client, asked, status, said):
    answer = client.get("/api/search", params={"clip": "walk_wave_1", **asked})
    assert answer.status_code == status
    assert said in answer.text


@pytest.mark.parametrize("route", ["search", "motion", "segments", "download"])
def test_a_path_is_not_a_clip(client, tmp_path, route):
    assert client.get(f"/api/{route}", params={"clip": str(write_clip(tmp_path / "a.bvh"))}).status_code == 404


def test_an_uploads_name_is_not_used_as_a_path(client, tmp_path):
    content = write_clip(tmp_path / "a.bvh").read_bytes()
    assert send(client, str(tmp_path / "b.bvh"), content).status_code == 200
    assert not (tmp_path / "b.bvh").exists()
    assert send(client, str(tmp_path / "a.bvh"), b"").status_code == 400


def test_an_upload_may_state_which_way_is_up(client, tmp_path):
    def head_height(**stated):
        (upload,) = send(client, "a.bvh", write_clip(tmp_path / "a.bvh").read_bytes(), **stated).json()
        poses = client.get("/api/motion", params={"upload": upload["id"]}).json()["poses"]
        heights = np.frombuffer(base64.b64decode(poses["values"]), "<f4")[1::3]
        return heights[poses["joints"].index("head")] - heights[poses["joints"].index("pelvis")]

    assert head_height(up="Y") == head_height() > 0.5
    assert abs(head_height(up="X")) < 0.3


def test_an_amc_is_sent_with_its_skeleton(client):
    skeleton, motion = (FIXTURES / "puppet.asf").read_bytes(), (FIXTURES / "puppet_01.amc").read_bytes()
    assert "together" in send(client, "puppet_01.amc", motion).text
    (upload,) = send(client, "puppet_01.amc", skeleton + motion, skeleton_bytes=len(skeleton)).json()
    assert upload["duration"] == pytest.approx(limbseek.load(FIXTURES / "puppet_01.amc").duration)


def test_uploads_are_limited_in_size_and_number(client, tmp_path, monkeypatch):
    content = write_clip(tmp_path / "a.bvh").read_bytes()
    monkeypatch.setattr(uploads, "MOST_KEPT", 1)
    keys = [send(client, "a.bvh", content).json()[0]["id"] for _ in range(3)]
    assert [client.get("/api/motion", params={"upload": key}).status_code for key in keys] == [400, 200, 200]
    monkeypatch.setattr(uploads, "MOST_BYTES", len(content) - 1)
    assert send(client, "a.bvh", content).status_code == 413
    assert send(client, "a.bvh", iter([content])).status_code == 413  # with no stated length


def test_a_download_has_a_plain_name_and_reads_back(client, tmp_path):
    answer = client.get("/api/download", params={"clip": MARKUP, "start": 1, "end": 3})
    name = answer.headers["content-disposition"].removeprefix('attachment; filename="').removesuffix('"')
    assert not set(name) & set('<>"/')
    (tmp_path / name).write_bytes(answer.content)
    assert limbseek.load(tmp_path / name).duration == pytest.approx(2, abs=0.1)


@pytest.mark.parametrize(
    ("headers", "status"),
    [
        ({"host": "localhost:8642"}, 200),
        ({"origin": HOME}, 200),
        ({"host": "other.example"}, 400),
        ({"host": "["}, 400),
        ({"origin": "http://other.example"}, 403),
        ({"origin": "http://127.0.0.1:9"}, 403),
        ({"origin": "null"}, 403),
        ({"sec-fetch-site": "cross-site"}, 403),
    ],
)
def test_host_and_origin_are_checked(client, headers, status):
    assert client.get("/api/library", headers=headers).status_code == status


def test_beyond_loopback_a_token_is_needed(served_library):
    access = Access("0.0.0.0", names=["Studio.example"])
    client, bearer = client_of(served_library.folder, access), {"authorization": f"Bearer {access.token}"}
    assert [client.get(path).status_code for path in ("/", "/api/library", "/?token=wrong")] == [401] * 3
    assert client.get("/api/library", headers={**bearer, "host": "studio.example"}).status_code == 200
    assert client.get("/api/library", headers={**bearer, "host": "other.example"}).status_code == 400
    assert "token" not in str(client.get("/", params={"token": access.token}).url)
    assert client.get("/api/library").status_code == 200


def test_a_port_in_use_is_explained(run, library):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        code, _, error = run("serve", library.folder, "--port", taken.getsockname()[1])
    assert code != 0
    assert "--port" in error


def test_a_read_only_library_refuses_changes(own_library):
    with pytest.raises(limbseek.LibraryError):
        limbseek.Library.open(own_library.folder, read_only=True).remove(["walk_wave_1"])
    assert "walk_wave_1" in own_library.clips


def test_hits_are_a_list_that_shows_itself(library):
    hits = library.search("walk_wave_1", top=3)
    assert pickle.loads(pickle.dumps(hits)) == hits
    assert html.escape(hits.html()) in hits._repr_html_()
