"""Tagging and exporting through the server. Every request goes to the application in this process."""

import csv
import io
import zipfile

import numpy as np
import pytest
from clients import client_of
from support import MARKUP

import limbseek
from limbseek.web.routes import bodies, files, tags

TAGGING = {"name": "keep", "spans": ["walk_wave_1@1-2.5", "run_wave_1"]}


@pytest.fixture
def client(own_library):
    return client_of(own_library, can_edit=True)


def motion_in(answer, folder):
    path = folder / answer.headers["content-disposition"].split('"')[1]
    path.write_bytes(answer.content)
    return limbseek.load(path)


def test_a_tag_is_stored_listed_and_taken_off(client, own_library):
    assert client.post("/api/tags", json=TAGGING).json() == {"changed": 2}
    assert limbseek.Span("walk_wave_1", 1, 2.5) in limbseek.Library.open(own_library.folder).tags["keep"]
    assert len(client.get("/api/tags").json()["keep"]) == 2
    assert client.get("/api/ask", params={"text": "tag:keep", "limit": 1}).json()["total"] == 2
    assert client.request("DELETE", "/api/tags", json=TAGGING).json() == {"changed": 2}
    assert client.get("/api/tags").json() == {}


@pytest.mark.parametrize("method", ["POST", "DELETE"])
def test_without_edit_the_answer_says_how_to_tag(own_library, method):
    answer = client_of(own_library, can_edit=False).request(method, "/api/tags", json=TAGGING)
    assert answer.status_code == 403
    assert "--edit" in answer.text


@pytest.mark.parametrize(("method", "route"), [("POST", "tags"), ("DELETE", "tags"), ("POST", "export")])
@pytest.mark.parametrize(
    ("headers", "status"),
    [
        ({"host": "other.example"}, 400),
        ({"origin": "http://other.example"}, 403),
        ({"sec-fetch-site": "cross-site"}, 403),
        ({"authorization": "Bearer wrong"}, 401),
        ({"content-type": "text/plain"}, 415),
        ({"content-type": "application/x-www-form-urlencoded"}, 415),
        ({"content-type": "multipart/form-data; boundary=x"}, 415),
    ],
)
def test_a_request_from_elsewhere_changes_nothing(own_library, method, route, headers, status):
    own_library.tag([limbseek.Span("walk_wave_1", 1, 2.5)], "keep")
    sent = {"authorization": "Bearer secret", **headers}
    answer = client_of(own_library, "secret", can_edit=True).request(
        method, f"/api/{route}", json=TAGGING, headers=sent
    )
    assert answer.status_code == status
    assert list(own_library.tags["keep"]) == [limbseek.Span("walk_wave_1", 1, 2.5)]


@pytest.mark.parametrize(
    ("changes", "status"),
    [
        ({"name": " "}, 400),
        ({"name": "x" * bodies.MOST_JSON_BYTES}, 413),
        ({"spans": []}, 422),
        ({"spans": ["walk_wave_1"] * (tags.MOST_SPANS + 1)}, 422),
        ({"spans": ["walk_wave_1", "absent"]}, 404),
        ({"spans": ["walk_wave_1", "run_wave_1@40-41"]}, 400),
    ],
    ids=["no name", "too large", "no spans", "too many", "unknown clip", "outside"],
)
def test_a_bad_tagging_changes_nothing(client, own_library, changes, status):
    assert client.post("/api/tags", json=TAGGING | changes).status_code == status
    assert not own_library.tags


def test_a_tag_goes_out_as_a_zip_with_a_plain_name(client):
    client.post("/api/tags", json=TAGGING | {"name": MARKUP})
    answer = client.post("/api/export", json={"tag": MARKUP, "format": "glb"})
    assert answer.headers["content-disposition"] == 'attachment; filename="img_src_x_onerror_document_title_1.zip"'
    archive = zipfile.ZipFile(io.BytesIO(answer.content))
    rows = list(csv.DictReader(io.StringIO(archive.read("hits.csv").decode("utf-8-sig"))))
    assert {row["clip"] for row in rows} == {"walk_wave_1", "run_wave_1"}
    assert [archive.read(name)[:4] for name in archive.namelist() if name != "hits.csv"] == [b"glTF"] * 2


def test_one_span_goes_out_as_its_file_with_the_options(client, tmp_path):
    asked = {"spans": ["walk_wave_1@1-2"], "fps": 24, "pad": 0.5, "in_place": True}
    motion = motion_in(client.post("/api/export", json=asked), tmp_path)
    assert (motion.fps, motion.duration) == pytest.approx((24, 2), abs=0.1)
    assert np.ptp(motion.data[:, 0, [0, 2]], axis=0).max() < 1e-3


def test_a_mirrored_span_waves_the_other_hand(client, tmp_path):
    def higher_wrist(**asked):
        motion = motion_in(client.post("/api/export", json={"spans": ["walk_wave_1"], **asked}), tmp_path)
        return max("left_wrist", "right_wrist", key=lambda joint: motion.data[:, motion.joints.index(joint), 1].max())

    assert (higher_wrist(), higher_wrist(mirror=["walk_wave_1"])) == ("right_wrist", "left_wrist")


def test_an_export_is_limited(client, monkeypatch):
    assert client.post("/api/export", json={}).status_code == 422
    assert client.post("/api/export", json={"spans": ["walk_wave_1"], "fps": 1e9}).status_code == 413
    client.post("/api/tags", json=TAGGING)
    monkeypatch.setattr(files, "MOST_EXPORTED", 1)
    assert client.post("/api/export", json={"tag": "keep"}).status_code == 413
