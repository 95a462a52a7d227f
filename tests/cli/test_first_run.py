import json
import os
import subprocess
import sys
from pathlib import Path

import pytest

from limbseek.cli.first_run import compiling
from limbseek.cli.first_run.signatures import described, everyday_kernels, numba_type


def test_the_first_hour_calls_only_listed_kernels():
    """If this fails, run: python benchmarks/first_run.py --write"""
    called = json.loads(subprocess.check_output([sys.executable, Path(__file__).parent.parent / "everyday.py"]))
    assert len(called) > 40
    listed = everyday_kernels()
    assert [(home, one) for home in called for one in called[home] if one not in listed.get(home, ())] == []


def test_signatures_come_back_from_their_text():
    for signatures in everyday_kernels().values():
        assert [described(tuple(map(numba_type, signature))) for signature in signatures] == signatures


@pytest.mark.parametrize("python", [sys.executable, "absent"])
def test_workers_fill_the_cache_or_leave_it_to_numba(tmp_path, monkeypatch, capsys, python):
    homes = ("limbseek.compute.halves:widened", "limbseek.library.storage.block_sums:sums_of")
    monkeypatch.setattr(compiling, "everyday_kernels", lambda: dict.fromkeys(homes))
    monkeypatch.setattr(sys, "executable", python)
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path))
    compiling._compile_everyday_kernels.__wrapped__()
    assert len(list(tmp_path.glob("**/*.nbc"))) == (2 if os.path.exists(python) else 0)
    assert capsys.readouterr().err.count("Compiling") == 1
