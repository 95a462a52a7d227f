import pytest
import writers
from round_trip import POINTS, assert_walk, load

import limbseek


def test_c3d_has_a_take_for_each_subject(tmp_path):
    path = writers.c3d(
        tmp_path / "a.c3d", {f"{who}:{joint}": track for who in ("A", "B") for joint, track in POINTS.items()}
    )
    assert_walk(limbseek.load(path, take="B"))


def test_other_content_is_refused_by_name(tmp_path):
    with pytest.raises(limbseek.FormatError, match=r"a.c3d.*not a C3D"):
        load(tmp_path, "a.c3d", "hello")
