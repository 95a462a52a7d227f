import json

import pytest
from support import EXAMPLES, several_actions

import limbseek

WAVE = EXAMPLES / "walk_wave.bvh"


def test_a_stored_clip_is_cut_and_drawn(run, empty, tmp_path):
    empty.add(several_actions().renamed("take"))
    code, out, _ = run("segment", empty.folder, "take", "--part", "legs", "--json", "--plot", tmp_path / "cuts.svg")
    assert code == 0
    assert [row["label"] for row in json.loads(out)] == ["A", "B", "C"]
    assert [row["start"] for row in json.loads(out)] == pytest.approx([0, 5, 10], abs=0.5)
    assert "take: actions of legs" in (tmp_path / "cuts.svg").read_text()


def test_a_file_is_cut_the_same_with_or_without_a_library(run, library):
    options = ["--level", "primitive", "--fps", 15, "--json"]
    alone = run("segment", WAVE, *options)[1]
    assert json.loads(alone)[-1]["end"] == pytest.approx(limbseek.load(WAVE, fps=15).duration, abs=0.01)
    assert run("segment", library.folder, WAVE, *options)[1] == alone


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        ([], "give its name after the folder"),
        (["walk_wave_3"], "Did you mean walk_wave_"),
        (["walk_wave_1", "--fps", 60], "is for reading a file"),
    ],
)
def test_a_missing_clip_exits_1_with_a_short_message(run, library, words, cause):
    code, out, error = run("segment", library.folder, *words)
    assert (code, out) == (1, "")
    assert cause in error
    assert error.count("\n") <= 2
