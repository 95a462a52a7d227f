"""Running a C or C++ reader, or the unpickler, in a subprocess, so that a crash or a hang costs only that file."""

from __future__ import annotations

import importlib.util
import subprocess

from limbseek.compute.npy import npz_arrays
from limbseek.compute.processes import module_command
from limbseek.compute.types import Array
from limbseek.errors import FormatError, missing_extra

WORKER = "limbseek.formats.parsing.subprocess_main"
SECONDS = 20.0
SECONDS_PER_MEGABYTE = 2.0


def read_in_subprocess(kind: str, package: str, content: bytes, where: str) -> dict[str, Array]:
    """The arrays that `subprocess_main` extracts from a file's content.

    Args:
        kind: The format, which is also the name of the extra that installs `package`.
        package: The Python package that reads it, which names its extractor.
        content: The file's bytes.
        where: The file's name, for messages.

    Raises:
        FormatError: The package refused the file, crashed or took too long.
        LimbseekError: The package is not installed.
    """
    if importlib.util.find_spec(package) is None:
        raise missing_extra(package, kind, f"{where}: reading {kind.upper()}")
    seconds = SECONDS + SECONDS_PER_MEGABYTE * len(content) / 2**20
    command, environment = module_command(WORKER, package)
    try:
        done = subprocess.run(
            command, input=content, capture_output=True, timeout=seconds, env=environment, check=False
        )
    except subprocess.TimeoutExpired as error:
        raise FormatError(
            f"{where}: {package} did not finish reading it in {seconds:.0f} s; it may be damaged"
        ) from error
    if done.returncode:
        last_line = done.stderr.decode(errors="replace").strip().rpartition("\n")[2][:200]
        cause = last_line if done.returncode == 1 and last_line else f"{package} crashed on it"
        raise FormatError(f"{where}: not a readable {kind.upper() if len(kind) == 3 else kind} file ({cause})")
    return npz_arrays(done.stdout)


def named_values(found: dict[str, Array]) -> dict[str, Array]:
    """The arrays of a MATLAB file or a pickle, under the file's own names."""
    return {name: found[f"value{place}"] for place, name in enumerate(found["names"].tolist())}
