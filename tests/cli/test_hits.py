"""The notes that a search adds on standard error."""

import json
import re

import pytest
from support import several_actions


def test_the_parts_that_counted_are_told_beside_clean_json(run, library):
    code, out, error = run("search", library.folder, "kick_wave_1", "--json")
    hits = library.search("kick_wave_1")
    assert (code, json.loads(out)) == (0, [vars(hit) for hit in hits])
    (note,) = error.splitlines()
    assert note.startswith("Parts that counted: ")
    told = [(part, int(share)) for part, share in re.findall(r"(\w+) (\d+)%", note)]
    assert told == [(part, round(100 * weight)) for part, weight in hits.weights.items()]


def test_parts_are_told_only_if_limbseek_chose_them(run, library):
    assert run("search", library.folder, "kick_wave_1", "--part", "legs,arms")[2] == ""
    note = run("search", library.folder, "kick_wave_1", "--part", "path:0")[2]
    assert "right_arm" in note
    assert "path" not in note


def test_each_action_is_offered_as_a_span_that_finds_it(run, own_library):
    own_library.add(several_actions().renamed("take"))
    code, out, error = run("search", own_library.folder, "take", "--start", 1, "--json")
    assert (code, len(json.loads(out))) == (0, 10)
    assert "holds 3 actions" in error
    spans = [line.split() for line in error.splitlines() if line.startswith("  --start")]
    assert [float(span[1]) for span in spans] == pytest.approx([1, 5, 10], abs=0.7)
    for span, label in zip(spans, ("walk", "jump", "run")):
        _, out, error = run("search", own_library.folder, "take", *span, "--json")
        assert json.loads(out)[0]["label"] == label
        assert "actions" not in error
