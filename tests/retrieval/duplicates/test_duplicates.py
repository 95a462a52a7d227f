import json

import numpy as np
import pytest
from support import LEG_JOINTS, clip, moved, rebuilt, sign, spliced

from limbseek import Motion
from limbseek.compute.arrays import unit
from limbseek.motion.signal import resample
from limbseek.retrieval.duplicates.neighbours import DIRECT_COUNT, Vectors, near_pairs

TAKE = spliced([clip(legs, arms, 77) for legs, arms in (("walk", "wave"), ("kick", "punch"), ("jump", "raise"))])


def told(library):
    return {(pair.first.clip, pair.second.clip): pair for pair in library.duplicates()}


def test_other_takes_of_one_action_are_no_duplicates(library, empty):
    assert library.duplicates() == empty.duplicates() == []


@pytest.mark.parametrize(
    ("copy", "start", "mirrored"),
    [
        (moved(TAKE, 1.0, 0.01, (5, 0, 2)), 0, False),
        (rebuilt(TAKE, resample(TAKE.data, 30, 50), fps=50), 0, False),
        (TAKE.slice(2.43, 7), 2.43, False),
        (TAKE.slice(1, 6).mirrored(), 1, True),
        (rebuilt(TAKE, keep=LEG_JOINTS), 0, False),
    ],
    ids=["moved", "another rate", "trimmed", "mirrored", "legs only"],
)
def test_a_copy_is_found_with_its_span(own_library, copy, start, mirrored):
    own_library.add([TAKE.renamed("take"), copy.renamed("copy")])
    (pair,) = own_library.duplicates()
    assert (pair.first.clip, pair.second.clip, pair.mirrored) == ("take", "copy", mirrored)
    assert [pair.first.start, pair.first.end] == pytest.approx([start, start + copy.duration], abs=0.15)
    assert [pair.second.start, pair.second.end] == pytest.approx([0, copy.duration], abs=0.15)
    own_library.remove("copy")
    assert own_library.duplicates() == []


def test_a_take_inside_two_different_edits_is_found(empty):
    before, after = clip("run", "swing", 1, 6.0), clip("kick", "punch", 2, 6.0)
    empty.add([spliced([before, TAKE], "one"), spliced([after, TAKE, before.mirrored().slice(0, 2)], "other")])
    pair = max(empty.duplicates(), key=lambda pair: pair.first.end - pair.first.start)
    assert pair.first.start == pytest.approx(pair.second.start, abs=0.1)
    assert 5.9 <= pair.first.start <= 9.5 < 12 <= pair.first.end


def test_plain_channels(empty):
    empty.add([*(sign(1, seed, f"take {seed}") for seed in range(4)), Motion.from_array(sign(1, 2).data, 100, "again")])
    assert list(told(empty)) == [("take 2", "again")]


def test_divided_neighbours_keep_what_a_direct_search_finds():
    random = np.random.default_rng(0)
    stored = unit(random.normal(size=(2 * DIRECT_COUNT, 24)).astype(np.float32))
    sought = unit(stored[:500] + random.normal(0, 0.03, (500, 24)).astype(np.float32))
    pairs = near_pairs(Vectors(sought, np.ones(500)), Vectors(stored, np.zeros(len(stored))), 0.95)
    assert (pairs.sought == pairs.stored).sum() >= 495


def test_the_command(run, empty):
    empty.add([TAKE.renamed("a"), TAKE.slice(1, 6).renamed("b")])
    assert "a@1-6  b@0-5" in run("duplicates", empty.folder)[1]
    assert json.loads(run("duplicates", empty.folder, "--json")[1])[0]["first"] == {"clip": "a", "start": 1, "end": 6}
