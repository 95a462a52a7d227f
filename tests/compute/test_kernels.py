import subprocess
import sys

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
