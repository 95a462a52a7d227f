"""When shards are filled, merged and left alone."""

import numpy as np
import pytest

from limbseek import Motion
from limbseek.library.storage.catalogue import transaction
from limbseek.library.write import compaction

FRAMES = 100
CHANNELS = 6


def recordings(first, count, frames=FRAMES):
    """Random walks of plain channels, named by their numbers."""
    return [
        Motion.from_array(np.random.default_rng(number).normal(size=(frames, CHANNELS)).cumsum(0), 50, str(number))
        for number in range(first, first + count)
    ]


def shards(library):
    with transaction(library.folder) as catalogue:
        return catalogue.shards()


@pytest.fixture(params=["seconds", "values"])
def shard_holds(request, monkeypatch):
    """Sets how many recordings fill a shard, by each limit in turn, while the other limit is far off."""
    monkeypatch.setattr(compaction, "judge_growth", lambda *_: compaction.Verdict.KEEP)

    def limit(count):
        room = (count + 0.01) * FRAMES
        if request.param == "seconds":
            monkeypatch.setattr(compaction, "SHARD_SECONDS", room / 50)
        else:
            monkeypatch.setattr(compaction, "SHARD_VALUES", room * CHANNELS)

    return limit


def test_eight_full_shards_can_be_added_at_once(empty, shard_holds):
    shard_holds(2)
    empty.add(recordings(0, 2))
    assert len(empty.add(recordings(2, 16)).added) == 16
    assert [shard.slots for shard in shards(empty)] == [2] * 9
    assert empty.check() == []


def test_an_add_leaves_full_shards_alone(empty, shard_holds):
    shard_holds(2)
    empty.add(recordings(0, 17))
    before = shards(empty)
    empty.add(recordings(17, 1))
    assert shards(empty)[:-1] == before


def test_eight_small_shards_become_one(empty, shard_holds):
    shard_holds(9)
    for number in range(7):
        empty.add(recordings(number, 1))
    assert len(shards(empty)) == 7
    empty.add(recordings(7, 1))
    assert [shard.slots for shard in shards(empty)] == [8]


def test_a_merge_keeps_a_shard_that_would_come_out_the_same(empty, shard_holds):
    """The wasteful shard's two clips and seven small shards fill one shard, which leaves the newest on its own."""
    shard_holds(9)
    empty.add(recordings(0, 3))
    for number in range(3, 10):
        empty.add(recordings(number, 1))
    with transaction(empty.folder, write=True) as catalogue:  # as after a removal with no room to tidy up
        catalogue.delete(catalogue.clip("0"))
    empty.add(recordings(10, 1))
    assert sorted(shard.slots for shard in shards(empty)) == [1, 9]
    assert empty.check() == []
    for name in ("1", "9", "10"):
        assert empty.search(empty.motion(name))[0].clip == name
