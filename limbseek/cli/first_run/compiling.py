"""What the command line does when a kernel is not yet compiled. numba compiles on one core in each process."""

from __future__ import annotations

import itertools
import subprocess
from collections import deque
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from functools import cache
from typing import Any

from limbseek.cli.first_run.signatures import described, everyday_kernels, load_or_compile
from limbseek.cli.output import progress_bars, tell
from limbseek.compute.notices import UNCACHED
from limbseek.compute.processes import module_command
from limbseek.compute.threads import thread_count

# More would only wait for the slowest kernel.
_MOST_PROCESSES = 8
_STAGE = "Compiling for this machine, once"


def _package(home: str) -> str:
    return home.rpartition(".")[0]


def _batches() -> deque[list[str]]:
    """Kernels that share steps are listed side by side, and one process compiles those steps once for all of them."""
    return deque(list(homes) for _, homes in itertools.groupby(everyday_kernels(), _package))


@cache
def _compile_everyday_kernels() -> None:
    batches = _batches()
    done = itertools.count(1)
    total = len(everyday_kernels())
    command, settings = module_command("limbseek.cli.first_run.worker")

    def work(_: int) -> None:
        """Whatever a process fails to compile is left to be compiled when it is called."""
        pipes: dict[str, Any] = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "stderr": subprocess.DEVNULL}
        with suppress(OSError, IndexError), subprocess.Popen(command, env=settings, bufsize=0, **pipes) as process:
            assert process.stdin and process.stdout
            while True:
                for home in batches.popleft():
                    process.stdin.write(f"{home}\n".encode())
                    process.stdout.readline()
                    progress(_STAGE, next(done), total)

    processes = min(thread_count(), _MOST_PROCESSES)
    with progress_bars() as progress, ThreadPoolExecutor(processes) as pool:
        progress(_STAGE, 0, total)
        list(pool.map(work, range(processes)))


@cache
def _explain_the_wait(is_kept: bool) -> None:
    if is_kept:
        tell("Compiling for this machine. That happens once for each kind of work, and can take ten seconds.")
    else:
        tell("Compiling, as in every run, since no cache folder is writable. Set NUMBA_CACHE_DIR to one that is.")


def compile_missing(home: str, signature: Any, with_the_rest: bool) -> bool:
    """A compile listener. An everyday kernel is compiled `with_the_rest`; any other is announced and left to numba."""
    if with_the_rest and described(signature) in everyday_kernels().get(home, ()):
        _compile_everyday_kernels()
        return True
    _explain_the_wait(is_kept=home != UNCACHED)
    return False


def load_everyday_kernels() -> None:
    """Have them all ready, so that a server's first answers are as quick as its later ones."""
    for home in everyday_kernels():
        load_or_compile(home)
