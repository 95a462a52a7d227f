"""The parts of the extension that need no Blender."""

import ast
import http.server
import sys
import threading
import tomllib
import zipfile
from dataclasses import replace
from itertools import pairwise

import numpy as np
import pytest
from support import MARKUP

import limbseek
from limbseek.blender.extension.capture import Capture, Node
from limbseek.blender.extension.client import Fault, Server
from limbseek.blender.extension.parts import chosen_parts
from limbseek.formats.readers.bvh import parse_bvh
from limbseek.hierarchy.anatomy import anatomy


def test_the_command_writes_a_zip_that_needs_only_blenders_python(run, tmp_path):
    assert run("blender-addon", tmp_path / "a.zip")[0] == 0
    with zipfile.ZipFile(tmp_path / "a.zip") as archive:
        manifest = tomllib.loads(archive.read("blender_manifest.toml").decode())
        trees = [ast.parse(archive.read(name)) for name in archive.namelist() if name.endswith(".py")]
    assert manifest["version"] == limbseek.__version__
    nodes = [node for tree in trees for node in ast.walk(tree)]
    imported = {alias.name for node in nodes if isinstance(node, ast.Import) for alias in node.names}
    imported |= {node.module for node in nodes if isinstance(node, ast.ImportFrom) and not node.level}
    assert {name.partition(".")[0] for name in imported} - sys.stdlib_module_names == {"bpy", "mathutils"}
    assert "already exists" in run("blender-addon", tmp_path / "a.zip")[2]
    assert ".zip" in run("blender-addon", tmp_path / "a.py")[2]
    assert not (tmp_path / "a.py").exists()


def test_any_bone_names_make_a_sound_file():
    names = ["origin", "a b", "a_b", "} {", "#x", MARKUP, "腕"]
    parents = [-1, 0, 1, 2, 1, 0, 5]
    points = [(number, 2.0 * number, 1.0) for number in range(len(names))]
    capture = Capture("rig", list(map(Node, names, parents, points)), [points], 24)
    file = parse_bvh(capture.bvh(), "sent")
    assert [(capture.numbers[node.name], node.parent) for node in file.nodes] == list(enumerate(parents))
    np.testing.assert_allclose(file.values.reshape(-1, 3)[capture.lineage(3)].sum(axis=0), points[3])


def small_rig():
    chains = [
        "origin root hips spine chest neck head hair",
        *(f"chest collar.{side} shoulder.{side} twist.{side} elbow.{side} wrist.{side} finger.{side}" for side in "LR"),
        *(f"hips hip.{side} knee.{side} ankle.{side}" for side in "LR"),
    ]
    parent_of = {"origin": None} | {name: above for chain in map(str.split, chains) for above, name in pairwise(chain)}
    names = list(parent_of)
    nodes = [Node(name, names.index(above) if above else -1, (0, 0, 0)) for name, above in parent_of.items()]
    mapping = {"pelvis": ["hips"], "neck": ["neck"], "head": ["head"]}
    for side in ("left", "right"):
        for joint in ("shoulder", "elbow", "wrist", "hip", "knee", "ankle"):
            mapping[f"{side}_{joint}"] = [f"{joint}.{side[0].upper()}"]
    return Capture("rig", nodes, [], 30), mapping


@pytest.mark.parametrize(
    ("selected", "parts"),
    [
        ("", ""),
        ("twist.R", "right_arm"),
        ("collar.L", "left_arm"),
        ("finger.R", "right_hand"),
        ("collar.R elbow.R wrist.R", "right_upper_limb"),
        ("elbow.L elbow.R wrist.L wrist.R", "arms"),
        ("chest", "torso"),
        ("hair hips", "trunk"),
        ("knee.L root", "left_leg path"),
        ("head hips elbow.L elbow.R wrist.L wrist.R knee.L knee.R ankle.L ankle.R root", ""),
    ],
)
def test_bones_choose_the_fewest_parts(selected, parts):
    capture, mapping = small_rig()
    capture = replace(capture, selected=frozenset(capture.numbers[name] for name in selected.split()))
    assert chosen_parts(capture, mapping, anatomy().leaves) == parts.split()


@pytest.mark.parametrize("address", ["", "ftp://127.0.0.1", "127.0.0.1:port", "http://[", "file:///a"])
def test_an_unusable_address_is_explained(address):
    with pytest.raises(Fault, match="address"):
        Server.at(address)


@pytest.mark.parametrize(("status", "body"), [(200, b"<html>"), (302, b""), (404, b'{"detail": "Not Found"}')])
def test_another_program_is_named_as_such_and_no_redirect_is_followed(status, body):
    asked = []

    class Other(http.server.BaseHTTPRequestHandler):
        def do_GET(self):
            asked.append(self.path)
            self.send_response(status)
            self.send_header("Location", "/elsewhere")
            self.end_headers()
            self.wfile.write(body)

    with http.server.HTTPServer(("127.0.0.1", 0), Other) as other:
        threading.Thread(target=other.serve_forever, daemon=True).start()
        with pytest.raises(Fault, match="is not limbseek"):
            Server.at(f"127.0.0.1:{other.server_port}", "secret").get("library")
        other.shutdown()
    assert len(asked) == 1
