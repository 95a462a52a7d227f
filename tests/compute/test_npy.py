import ast
import gc
import io
from contextlib import contextmanager

import numpy as np
import pytest

from limbseek import Library
from limbseek.compute.npy import npy_array, npy_header, npz_arrays
from limbseek.library.storage import mapped_arrays

# Its header is long, so that most collections fall within the parse.
RECORD = np.ones(2, [(f"field{number}", np.float32, (3,)) for number in range(100)])


class ParsesWhenCollected:
    """Garbage such as an asyncio task that failed unseen, whose traceback is parsed when it is logged."""

    def __init__(self):
        self.cycle = self

    def __del__(self):
        ast.parse("0")


@contextmanager
def collecting_after(objects):
    thresholds = gc.get_threshold()
    gc.collect(0)
    ParsesWhenCollected()
    gc.set_threshold(objects)
    try:
        yield
    finally:
        gc.set_threshold(*thresholds)


def saved(save, *arrays, **options):
    file = io.BytesIO()
    save(file, *arrays, **options)
    return file.getvalue()


@pytest.mark.parametrize("version", [(1, 0), (2, 0)])
def test_a_header_says_where_and_how_its_array_lies(version):
    array = np.asfortranarray(np.arange(6, dtype=np.int16).reshape(2, 3))
    content = saved(np.lib.format.write_array, array, version=version)
    assert npy_header(content) == ((2, 3), True, np.int16, len(content) - array.nbytes)


def test_a_long_header_and_pickled_objects_are_refused():
    with pytest.raises(ValueError, match="is large"):
        npy_header(saved(np.save, RECORD), longest=100)
    with pytest.raises(ValueError, match="allow_pickle"):
        npy_array(saved(np.save, np.array([{}])))


@pytest.mark.parametrize("objects", [100, 300, 500])
def test_a_collection_within_a_header_does_no_harm(objects):
    single = saved(np.save, RECORD)
    several = saved(np.savez, record=RECORD)
    with collecting_after(objects):
        assert npy_header(single).dtype == RECORD.dtype
    with collecting_after(objects):
        assert np.array_equal(npy_array(single), RECORD)
    with collecting_after(objects):
        assert np.array_equal(npz_arrays(several)["record"], RECORD)


def test_a_collection_while_a_library_maps_its_files_does_no_harm(library):
    expected = library.describe("walk_wave_1")
    for objects in (200, 400, 800):
        mapped_arrays._fields_in.cache_clear()
        with Library.open(library.folder) as opened, collecting_after(objects):
            assert opened.describe("walk_wave_1") == expected
