import hashlib
import os
import stat

import numpy as np
import pytest

from limbseek.library.storage import array_files, catalogue
from limbseek.library.storage.array_files import DamagedFileError
from limbseek.library.storage.mapped_arrays import MappedArrays, finished

NAME = array_files.name_for("shard", 1)
ARRAYS = {
    "flags": np.array([True, False, True]),
    "rows": np.arange(24, dtype=np.float32).reshape(8, 3),
    "offsets": np.array([0, 5, 8]),
}
posix_only = pytest.mark.skipif(os.name != "posix", reason="folders are synced only on POSIX")


@pytest.fixture
def syncs(monkeypatch):
    """For each sync: the inode, and at that moment a file's size or the names in a folder."""
    seen = []

    def record(descriptor):
        status = os.fstat(descriptor)
        seen.append((status.st_ino, os.listdir(descriptor) if stat.S_ISDIR(status.st_mode) else status.st_size))

    monkeypatch.setattr(os, "fsync", record)
    return seen


@posix_only
def test_the_whole_file_is_synced_and_then_its_final_name(tmp_path, syncs):
    array_files.write(tmp_path, NAME, ARRAYS)
    file = (tmp_path / "arrays" / NAME).stat()
    assert syncs == [(file.st_ino, file.st_size), ((tmp_path / "arrays").stat().st_ino, [NAME])]


@posix_only
def test_the_final_name_of_a_new_catalogue_is_synced(tmp_path, syncs):
    catalogue.initialise(tmp_path)
    assert syncs == [(tmp_path.stat().st_ino, [catalogue.FILE])]


def test_a_file_has_no_final_name_until_it_is_synced(tmp_path, monkeypatch):
    def power_cut(descriptor):
        assert finished(tmp_path, NAME) is None
        raise KeyboardInterrupt

    monkeypatch.setattr(os, "fsync", power_cut)
    with pytest.raises(KeyboardInterrupt):
        array_files.write(tmp_path, NAME, ARRAYS)
    assert finished(tmp_path, NAME) is None
    array_files.delete(tmp_path, array_files.unlisted(tmp_path, set(), spare_indexes=True))
    assert os.listdir(tmp_path / "arrays") == []


def test_arrays_come_back_equal_and_aligned(tmp_path):
    written = array_files.write(tmp_path, NAME, ARRAYS)
    content = (tmp_path / "arrays" / NAME).read_bytes()
    assert written == array_files.StoredFile(NAME, len(content), hashlib.sha256(content).hexdigest())
    assert finished(tmp_path, NAME) == written
    mapped = MappedArrays(tmp_path, NAME)
    assert set(mapped) == set(ARRAYS)
    assert "absent" not in mapped
    for name, array in ARRAYS.items():
        np.testing.assert_array_equal(mapped[name], array, strict=True)
        assert mapped[name].flags.aligned


@pytest.mark.parametrize("spare_indexes", [False, True])
def test_a_sweep_deletes_only_our_unlisted_files(tmp_path, spare_indexes):
    listed = array_files.name_for("motions", "listed")
    indexes = {array_files.name_for(role, "unlisted") for role in ("shard", "model")}
    (tmp_path / "arrays").mkdir()
    for name in (listed, "mine.npy", array_files.name_for("motions", "unlisted"), *indexes):
        (tmp_path / "arrays" / name).touch()
    array_files.delete(tmp_path, array_files.unlisted(tmp_path, {listed}, spare_indexes))
    expected = {listed, "mine.npy"}
    if spare_indexes:
        expected |= indexes
    assert set(os.listdir(tmp_path / "arrays")) == expected


@pytest.mark.parametrize("kept_bytes", [0, 20, -10])
def test_a_cut_or_missing_file_is_named_as_damaged(tmp_path, kept_bytes):
    array_files.write(tmp_path, NAME, ARRAYS)
    path = tmp_path / "arrays" / NAME
    path.write_bytes(path.read_bytes()[:kept_bytes])
    with pytest.raises(DamagedFileError, match=f"{NAME} is (cut off|empty)"):
        MappedArrays(tmp_path, NAME)
    path.unlink()
    with pytest.raises(DamagedFileError, match=f"{NAME} is missing"):
        MappedArrays(tmp_path, NAME)
