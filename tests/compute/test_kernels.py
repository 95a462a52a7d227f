import subprocess
import sys

import pytest

STEP = """
from limbseek.compute.kernels import inlined

@inlined
def step():
    return {}
"""
CALLER = """
from limbseek.compute.kernels import kernel
from step import step

@kernel
def caller():
    return step()

print(caller(), "cached" if caller.stats.cache_hits else "compiled")
"""


def test_a_cached_kernel_follows_a_step_in_another_file(tmp_path):
    def run_with(value):
        (tmp_path / "step.py").write_text(STEP.format(value))
        return subprocess.check_output([sys.executable, "-B", tmp_path / "caller.py"], text=True).strip()

    (tmp_path / "caller.py").write_text(CALLER)
    assert [run_with(value) for value in (1, 1, 2)] == ["1 compiled", "1 cached", "2 compiled"]


@pytest.mark.parametrize("name", ["ANSWER", "constants.ANSWER"])
def test_a_cached_kernel_follows_a_constant_in_another_file(tmp_path, name):
    def run_with(value):
        (tmp_path / "constants.py").write_text(f"ANSWER = {value}")
        return subprocess.check_output([sys.executable, "-B", tmp_path / "caller.py"], text=True).strip()

    (tmp_path / "step.py").write_text("import constants\nfrom constants import ANSWER" + STEP.format(name))
    (tmp_path / "caller.py").write_text(CALLER)
    assert [run_with(value) for value in (1, 1, 2)] == ["1 compiled", "1 cached", "2 compiled"]


CHANGED_NUMBA = """
from numba.core import caching

# As if a release had renamed each private name that limbseek uses.
class Cache(caching.NullCache):
    {}

caching.FunctionCache.__new__ = lambda *_: Cache()
from limbseek.compute.kernels import kernel

@kernel
def answer():
    return 42

print(answer())
"""


@pytest.mark.parametrize("body", ["pass", "cache_path = '.'"])
def test_kernels_work_when_numbas_cache_has_changed(tmp_path, body):
    (tmp_path / "a.py").write_text(CHANGED_NUMBA.format(body))
    assert subprocess.check_output([sys.executable, "a.py"], text=True, cwd=tmp_path).strip() == "42"
