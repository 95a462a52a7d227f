"""Running a native reader in a process of its own, so that a crash or a hang costs only that file."""

from __future__ import annotations

import importlib.util
import io
import os
import subprocess
import sys

import numpy as np

from limbseek.compute.types import Array
from limbseek.errors import FormatError, missing_extra

WORKER = "limbseek.formats.parsing.subprocess_main"
SECONDS = 20.0
SECONDS_PER_MEGABYTE = 2.0


def read_isolated(kind: str, package: str, content: bytes, where: str) -> dict[str, Array]:
    """The arrays that `native.py` extracts from a file's content."""
    if importlib.util.find_spec(package) is None:
        raise missing_extra(package, kind, f"{where}: reading {kind.upper()}")
    seconds = SECONDS + SECONDS_PER_MEGABYTE * len(content) / 2**20
    environment = os.environ | {"PYTHONPATH": os.pathsep.join(filter(None, sys.path)), "OPENBLAS_NUM_THREADS": "1"}
    try:
        command = [sys.executable, "-P", "-m", WORKER, kind]
        done = subprocess.run(
            command, input=content, capture_output=True, timeout=seconds, env=environment, check=False
        )
    except subprocess.TimeoutExpired as error:
        raise FormatError(
            f"{where}: {package} did not finish reading it in {seconds:.0f} s; it may be damaged"
        ) from error
    if done.returncode:
        said = done.stderr.decode(errors="replace").strip().rpartition("\n")[2][:200]
        cause = said if done.returncode == 1 and said else f"{package} crashed on it"
        raise FormatError(f"{where}: not a readable {kind.upper()} file ({cause})")
    with np.load(io.BytesIO(done.stdout)) as arrays:
        return dict(arrays)
