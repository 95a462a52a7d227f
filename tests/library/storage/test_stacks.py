import os

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from support import METHODS, clip

from limbseek import Library
from limbseek.compute.arrays import concatenated_ranges
from limbseek.library.storage import array_files, stacks
from limbseek.library.storage.array_files import DamagedFileError
from limbseek.library.storage.mapped_arrays import MappedArrays

ROWS = np.arange(3000 * 50, dtype=np.float32).reshape(3000, 50)
EDGES = (0, 1000, 1000, 3000)


def written(folder):
    names = [array_files.name_for("shard", number) for number in range(3)]
    for name, start, stop in zip(names, EDGES, EDGES[1:]):
        array_files.write(folder, name, {"flags": np.ones(3, bool), "rows": ROWS[start:stop]})
    return [MappedArrays(folder, name) for name in names]


@pytest.fixture(scope="module")
def files(tmp_path_factory):
    return written(tmp_path_factory.mktemp("stacks"))


@given(st.integers(0, 10_000), st.integers(0, 30), st.sampled_from([0, 10**9]), st.integers(0, 3))
def test_gathered_rows_equal_slices(files, seed, count, mapped_bytes, runs):
    random = np.random.default_rng(seed)
    starts = random.integers(0, 3000, count)
    stops = np.minimum(starts + random.integers(0, 40, count), np.where(starts < 1000, 1000, 3000))
    columns = np.sort(random.choice(51, 2 * runs, replace=False)).reshape(-1, 2) if runs else None
    expected = ROWS[concatenated_ranges(starts, stops)]
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(stacks, "MAPPED_BYTES", mapped_bytes)
        found = stacks.Stacks(files).gather("rows", starts, stops, columns)
    np.testing.assert_array_equal(found, expected[:, concatenated_ranges(*columns.T)] if runs else expected)


@pytest.mark.skipif(not hasattr(os, "pread"), reason="POSIX only")
def test_a_file_that_is_cut_while_it_is_being_read_is_named(tmp_path, monkeypatch):
    monkeypatch.setattr(stacks, "MAPPED_BYTES", 0)
    own = written(tmp_path)
    stacked = stacks.Stacks(own)
    last_row = np.array([2999]), np.array([3000])
    np.testing.assert_array_equal(stacked.gather("rows", *last_row), ROWS[-1:])
    os.truncate(own[2].path, 10)
    with pytest.raises(DamagedFileError, match=own[2].path.name):
        stacked.gather("rows", *last_row)


def test_a_thread_for_each_shard_gives_the_same_hits(own_library, monkeypatch):
    monkeypatch.setenv("LIMBSEEK_THREADS", "2")
    monkeypatch.setattr("limbseek.library.write.compaction.SHARD_SECONDS", 30)
    own_library.reindex()
    in_turn = [own_library.search(clip(), method=method) for method in METHODS]
    monkeypatch.setattr("limbseek.library.read.snapshot.THREADED_SECONDS", 0)
    threaded = Library.open(own_library.folder)
    assert [threaded.search(clip(), method=method) for method in METHODS] == in_turn
    assert threaded._snapshot._large_shards >= 4
