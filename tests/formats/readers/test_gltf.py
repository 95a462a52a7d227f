import json
import struct

import pygltflib
import pytest
import writers
from round_trip import assert_walk, load

import limbseek


@pytest.mark.parametrize("interpolation", ["LINEAR", "STEP", "CUBICSPLINE"])
def test_glb(tmp_path, interpolation):
    assert_walk(load(tmp_path, "a.glb", b"".join(writers.gltf(interpolation).save_to_bytes())))


def test_gltf_buffers_come_only_from_its_own_folder(tmp_path, empty):
    document, folder = writers.gltf(), tmp_path / "model"
    folder.mkdir()
    for path in (folder / "a b.bin", tmp_path / "outside.bin"):
        path.write_bytes(document.binary_blob())
    (folder / "link.bin").symlink_to(tmp_path / "outside.bin")
    for uri in ("../outside.bin", "%2e%2e/outside.bin", str(tmp_path / "outside.bin"), "file:outside.bin", "link.bin"):
        document.buffers[0].uri = uri
        with pytest.raises(limbseek.FormatError, match="outside the file's folder"):
            load(folder, "a.gltf", document.to_json())
    document.buffers[0].uri = "a%20b.bin"
    assert_walk(load(folder, "a.gltf", document.to_json()))
    empty.add(folder)
    (folder / "a b.bin").write_bytes(document.binary_blob()[:52] + bytes(4) + document.binary_blob()[56:])
    assert empty.add(folder).replaced == ["a"]
    embedded = writers.gltf()
    embedded.convert_buffers(pygltflib.BufferFormat.DATAURI)
    assert_walk(load(tmp_path, "b.gltf", embedded.to_json()))


def test_every_gltf_animation_is_a_take(tmp_path):
    document = writers.gltf()
    document.convert_buffers(pygltflib.BufferFormat.DATAURI)
    plain = json.loads(document.to_json())
    plain["animations"] *= 2
    with pytest.raises(limbseek.FormatError, match="walk, walk-2"):
        load(tmp_path, "a.gltf", json.dumps(plain))
    assert limbseek.load(tmp_path / "a.gltf", take="walk-2").name == "a#walk-2"


@pytest.mark.parametrize(
    ("name", "content", "cause"),
    [
        pytest.param("a.glb", b"glTF" + struct.pack("<III4s", 1, 20, 0, b"JSON"), "version 1", id="version 1"),
        pytest.param("a.gltf", "{}", "no animation", id="no animation"),
    ],
)
def test_refusals_name_the_file_and_cause(tmp_path, name, content, cause):
    with pytest.raises(limbseek.FormatError, match=f"{name}.*{cause}"):
        load(tmp_path, name, content)
