import numpy as np
import pytest
import writers
from round_trip import POINTS, WALK, assert_walk, load

import limbseek
from limbseek.motion.notes import NoteKind


@pytest.mark.parametrize(
    "change",
    [
        str,
        lambda t: t.replace(".", ",").replace("\t", ";"),
        lambda t: t.replace("\t", " "),
        lambda t: t.replace("\t", ","),
        str.lower,
    ],
)
def test_trc(tmp_path, change):
    assert_walk(load(tmp_path, "a.trc", change(writers.trc(POINTS))))


def test_short_gaps_are_filled_and_long_ones_reported(tmp_path):
    points = {joint: track.copy() for joint, track in POINTS.items()}
    points["left_knee"][3], points["head"][5], points["right_toe"][2:10] = np.nan, 0, np.nan
    motion = load(tmp_path, "a.trc", writers.trc(points).replace("\t\t\t\n", "\n"))
    np.testing.assert_allclose(motion.data[:, :-1], WALK.data[:, :-1], atol=3)
    assert np.isnan(motion.joint("right_toe")[2:10]).all()
    assert any(note.kind is NoteKind.WARNING and "right_toe from 0.07 to 0.33" in note for note in motion.notes)


def test_other_content_is_refused_by_name(tmp_path):
    with pytest.raises(limbseek.FormatError, match=r"a.trc.*not a TRC"):
        load(tmp_path, "a.trc", "hello")
