"""Libraries exactly as releases stored them. The zips are never made again."""

import gc
import shutil

import numpy as np
import pytest
from support import FIXTURES, METHODS, clip

from limbseek import Library


def test_a_read_only_library_with_earlier_indexes_is_searched_and_left_as_it_is(tmp_path):
    shutil.unpack_archive(FIXTURES / "format-1.zip", tmp_path)
    before = {path: path.read_bytes() for path in tmp_path.rglob("*") if path.is_file()}
    library = Library.open(tmp_path / "format-1.lib", read_only=True)
    assert library.search(library.motion("run"))[0].clip == "run"
    assert library.search("run", method="dtw")[0].clip in ("walk", "saut é")
    assert {path: path.read_bytes() for path in tmp_path.rglob("*") if path.is_file()} == before
    scratch = library._snapshot.reindexed.folder
    del library
    gc.collect()
    assert not scratch.exists()


@pytest.mark.parametrize("archive", ["format-1.zip", "format-1-trees-only.zip"])
def test_format_1_opens_whole(tmp_path, archive):
    shutil.unpack_archive(FIXTURES / archive, tmp_path)
    library = Library.open(tmp_path / "format-1.lib")
    assert library.check() == []
    assert [(c.name, c.label, c.duration) for c in library.clips.values()] == [
        ("walk", "walking", 1.5),
        ("run", None, 1.5),
        ("saut é", "jumping", 1.5),
    ]
    sizes = [np.abs(library.motion(name).data).mean() for name in library.clips]
    assert sizes == pytest.approx([66.7972, 118.0338, 35.9885], abs=1e-3)
    for method in (*METHODS, "keyspace"):
        assert library.search(library.motion("run"), method=method)[0].clip == "run"
    library.add(clip("kick", name="kick"))
    assert library.search(clip("kick"))[0].clip == "kick"
