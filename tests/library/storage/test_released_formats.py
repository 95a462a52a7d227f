"""Libraries exactly as releases stored them. The zips are never made again."""

import shutil

import numpy as np
import pytest
from support import FIXTURES, METHODS, clip

from limbseek import Library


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
