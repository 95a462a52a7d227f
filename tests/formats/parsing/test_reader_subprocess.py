import pytest
import writers
from round_trip import load

import limbseek
from limbseek.formats.parsing import reader_subprocess


@pytest.mark.parametrize(
    ("code", "cause"), [("import os; os.abort()", "crashed"), ("import time; time.sleep(9)", "did not finish")]
)
def test_a_reader_subprocess_that_dies_costs_only_its_file(tmp_path, empty, monkeypatch, code, cause):
    (tmp_path / "dying.py").write_text(code)
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setattr(reader_subprocess, "WORKER", "dying")
    monkeypatch.setattr(reader_subprocess, "SECONDS", 1.5)
    (tmp_path / "a.fbx").write_text(writers.fbx())
    (tmp_path / "b.bvh").write_text(writers.BVH)
    with pytest.raises(limbseek.AddError, match=f"a.fbx.*{cause}"):
        empty.add(tmp_path)
    assert list(empty.clips) == ["b"]


def test_a_missing_extra_gives_the_command(tmp_path, monkeypatch):
    monkeypatch.setattr(reader_subprocess.importlib.util, "find_spec", lambda name: None)
    with pytest.raises(limbseek.LimbseekError, match=r'pip install "\.\[fbx\]"'):
        load(tmp_path, "a.fbx", "x")
