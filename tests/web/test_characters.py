"""Hits on a character that is sent to a read-only server. Every request goes to the application in this process."""

import io
import json
import tempfile
import zipfile

import numpy as np
import pytest
import writers
from clients import client_of
from support import EXAMPLES, MARKUP

import limbseek
from limbseek.web import uploads
from limbseek.web.routes import characters

CHARACTER = EXAMPLES / "walk_wave.bvh"
SPANS = ["kick_wave_1@0.5-1.5", "run_punch_2@0-2"]


@pytest.fixture(scope="module")
def post(library):
    client = client_of(library)

    def call(content=None, headers=None, **values):
        content = CHARACTER.read_bytes() if content is None else content
        values = {"name": "hero.bvh", "span": SPANS[0]} | values
        return client.post("/api/retarget", params=values, content=content, headers=headers)

    return call


def saved(answer, folder):
    assert answer.status_code == 200, answer.text
    path = folder / answer.headers["content-disposition"].split('"')[1]
    path.write_bytes(answer.content)
    return path


@pytest.mark.parametrize("options", [{"format": "glb", "fps": 24, "in_place": True}, {"format": "bvh", "pad": 0.2}])
def test_a_span_comes_back_as_the_library_exports_it(post, library, tmp_path, options):
    path = saved(post(**options), tmp_path)
    assert path.name.startswith("kick_wave_1")
    expected, *_ = library.export_files([limbseek.Span.parse(SPANS[0])], onto=CHARACTER, **options).values()
    assert path.read_bytes() == expected


def test_a_mirrored_span_waves_the_other_hand(post, tmp_path):
    def higher_wrist(**values):
        motion = limbseek.load(saved(post(**values), tmp_path))
        return max(("left", "right"), key=lambda side: motion.joint(f"{side}_wrist")[:, 1].mean())

    assert (higher_wrist(), higher_wrist(mirror=SPANS[0])) == ("right", "left")


def test_a_loop_ends_as_it_starts(post, tmp_path):
    def seam(loop):
        motion = limbseek.load(saved(post(span="walk_swing_1@0.2-1.6", loop=loop, in_place=True), tmp_path))
        return np.abs(motion.data[-1] - motion.data[0]).max()

    assert seam(True) < 0.001 < 0.05 < seam(False)


def test_several_spans_are_a_zip_or_one_file(post, tmp_path):
    with zipfile.ZipFile(io.BytesIO(post(span=SPANS, names="hero_{clip}").content)) as archive:
        assert archive.namelist() == ["hero_kick_wave_1.glb", "hero_run_punch_2.glb", "hits.csv"]
    together = saved(post(span=SPANS, names="{clip}", together=True), tmp_path)
    assert [reading.take for reading in limbseek.inspect(together)] == ["kick_wave_1", "run_punch_2"]
    assert saved(post(names="hero_{clip}"), tmp_path).name == "hero_kick_wave_1.glb"


def test_a_rig_file_goes_before_the_character(post):
    rig = json.dumps({"joints": {"left_knee": "NoSuchBone"}}).encode()
    answer = post(rig + CHARACTER.read_bytes(), rig_bytes=len(rig))
    assert answer.status_code == 400
    assert "rig" in answer.json()["detail"]
    assert tempfile.gettempdir() not in answer.text


@pytest.mark.parametrize("content", [b"", b"glTF nonsense", b'{"asset": {"version": "2.0"}, "nodes": [{"name": "a"}]}'])
def test_a_bad_character_is_named_as_the_client_names_it(post, content):
    answer = post(content, name=f"../{MARKUP}.gltf")
    assert answer.status_code == 400
    assert answer.json()["detail"].startswith(f"../{MARKUP}.gltf: ")
    assert tempfile.gettempdir() not in answer.text


def test_a_character_cannot_bring_in_the_servers_files(post, tmp_path):
    (tmp_path / "secret.png").write_bytes(b"\x89PNG secret")
    document = writers.gltf()
    document.images = [{"uri": str(tmp_path / "secret.png")}]
    answer = post(b"".join(document.save_to_bytes()), name="hero.glb")
    assert answer.status_code == 400
    assert "outside the file's folder" in answer.text


def test_limits_and_guards(post, monkeypatch):
    assert post(span=[]).status_code == 422
    assert post(span="absent").status_code == 404
    assert post(headers={"Origin": "http://127.0.0.1:1"}).status_code == 403
    assert post(span=["walk_wave_1"] * 200, fps=240).status_code == 413
    monkeypatch.setattr(characters, "MOST_BYTES_OUT", CHARACTER.stat().st_size)
    assert "together" in post(span=SPANS).json()["detail"]
    monkeypatch.setattr(uploads, "MOST_BYTES", 100)
    assert post().status_code == 413
