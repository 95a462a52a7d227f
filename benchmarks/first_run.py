"""The first `limbseek demo` on a machine, beside `import numba`: python benchmarks/first_run.py [--write]

With --write, it first lists the everyday kernels anew. Do that when one of them gets other arguments.
"""

from __future__ import annotations

import json
import os
import subprocess
import sys
import tempfile
import time
from collections import Counter
from pathlib import Path

from timing import median_seconds

from limbseek.cli.first_run.signatures import LISTING

EVERYDAY = Path(__file__).parent.parent / "tests" / "everyday.py"


def run(cache: str, *words: object, **options) -> str:
    settings = os.environ | {"NUMBA_CACHE_DIR": cache}
    return subprocess.run(
        [sys.executable, *words], env=settings, check=True, capture_output=True, text=True, **options
    ).stdout


def write_listing(cache: str) -> None:
    """The slowest packages go first, so that the processes finish together. The size of their code tells which."""
    run(cache, EVERYDAY)  # a kernel that has just been compiled for another would not show its calls from Python
    kernels = json.loads(run(cache, EVERYDAY))
    sizes = Counter()
    for home in kernels:
        module, _, name = home.rpartition(".")[2].partition(":")
        sizes[home.rpartition(".")[0]] += sum(
            path.stat().st_size for path in Path(cache).glob(f"**/{module}.{name}-*.nbc")
        )
    homes = sorted(kernels, key=lambda home: (-sizes[home.rpartition(".")[0]], home))
    LISTING.write_text("{\n" + ",\n".join(f'"{home}": {json.dumps(kernels[home])}' for home in homes) + "\n}\n")


if __name__ == "__main__":
    if "--write" in sys.argv:
        with tempfile.TemporaryDirectory() as folder:
            write_listing(folder)
    with tempfile.TemporaryDirectory() as folder:
        peer = median_seconds(lambda _: run(folder, "-c", "import numba"), range(5))
        for title in ("first", "second"):
            start = time.perf_counter()
            run(folder, "-m", "limbseek", "demo", title, cwd=folder)
            seconds = time.perf_counter() - start
            print(f"the {title} demo: {seconds:.1f} s, {seconds / peer:.0f} times import numba")
