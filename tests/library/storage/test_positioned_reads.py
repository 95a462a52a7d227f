import os

import numpy as np
import pytest
from support import METHODS, clip

from limbseek import Library
from limbseek.library.storage.positioned_reads import read_pieces


@pytest.mark.skipif(not hasattr(os, "pread"), reason="POSIX only")
def test_reads_equal_slices_and_a_short_one_is_reported(tmp_path):
    content, target = np.random.default_rng(0).bytes(100), np.empty(30, np.uint8)
    (tmp_path / "file").write_bytes(content)
    with open(tmp_path / "file", "rb") as file:
        assert read_pieces(file.fileno(), np.array([90, 5, 0]), np.array([0, 10, 10, 30]), target)
        assert target.tobytes() == content[90:] + content[:20]
        assert not read_pieces(file.fileno(), np.array([91]), np.array([0, 10]), target)


def test_a_thread_for_each_shard_gives_the_same_hits(own_library, monkeypatch):
    monkeypatch.setenv("LIMBSEEK_THREADS", "2")
    monkeypatch.setattr("limbseek.library.write.compaction.SHARD_SECONDS", 30)
    own_library.reindex()
    in_turn = [own_library.search(clip(), method=method) for method in METHODS]
    monkeypatch.setattr("limbseek.library.read.snapshot.THREADED_SECONDS", 0)
    threaded = Library.open(own_library.folder)
    assert [threaded.search(clip(), method=method) for method in METHODS] == in_turn
    assert threaded._snapshot._large_shards >= 4
