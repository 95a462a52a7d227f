"""What a search costs as a library grows: python benchmarks/scale.py FOLDER [NAME …]

Linux only. The default libraries end with varied-1000, which takes 32 GB and about half an hour to make.
"""

from __future__ import annotations

import os
import pickle
import statistics
import subprocess
import sys
from pathlib import Path
from unittest.mock import patch

import numpy as np
from libraries import hours_in, library_named, queries_for
from timing import median_seconds, seconds

from limbseek import Library, Motion
from limbseek.library.storage import stacks

PARTS = (None, "right_arm")
ROUNDS = 5


def evict(library: Library) -> None:
    """Have the system forget the library's files, so that they come from the disk again."""
    for path in library.folder.glob("arrays/*"):
        with path.open("rb") as file:
            os.posix_fadvise(file.fileno(), 0, 0, os.POSIX_FADV_DONTNEED)


def reads_of(library: Library, query: Motion, part: str | None) -> tuple[float, float, float]:
    """The megabytes that a search copies out of the shards, the share of shards that those are in, and the seconds
    that copying them alone takes."""
    with patch.object(stacks, "_copy_rows", wraps=stacks._copy_rows) as spy:
        library.search(query, part)
    calls = [call.args for call in spy.call_args_list]
    size = sum(int((stops - starts).sum()) * width for _, starts, stops, _, width in calls)
    touched = [stack.first_rows.searchsorted(starts[stops > starts], "right") for stack, starts, stops, *_ in calls]
    share = len(np.unique(np.concatenate(touched))) / len(calls[0][0].addresses)
    return size / 1e6, share, seconds(lambda: [stacks._copy_rows(*call) for call in calls])


def measure_in_this_process() -> None:
    """It is a fresh one, so that its peak memory is that of searching."""
    folder, small, queries = pickle.load(sys.stdin.buffer)
    for part in PARTS:
        Library.open(small).search(queries[0], part)  # loads the kernels
    library = Library.open(folder)
    evict(library)
    first, *others = (seconds(lambda query=query: library.search(query)) for query in queries)
    print(f"  from the disk: the first search {first:.2f} s, later ones {1000 * statistics.median(others):.0f} ms")
    for part in PARTS:
        times = [median_seconds(lambda query, part=part: library.search(query, part), queries) for _ in range(ROUNDS)]
        size, share, copying = np.median([reads_of(library, query, part) for query in queries], axis=0)
        print(
            f"  {part or 'body'}: {1000 * statistics.median(times):.1f} ms warm; it reads {size:.1f} MB "
            f"from {share:.0%} of the shards, which alone takes {1000 * copying:.2f} ms"
        )
    peak = next(line for line in Path("/proc/self/status").read_text().splitlines() if line.startswith("VmHWM"))
    print(f"  peak resident memory: {int(peak.split()[1]) / 1000:.0f} MB")


def main(folder: Path, names: list[str]) -> None:
    small = library_named(folder, "cmu").folder
    for name in names:
        library = library_named(folder, name)
        queries = queries_for(name)
        size = sum(file.stat().st_size for file in library.folder.rglob("*")) / 1e6 / hours_in(library)
        print(f"{name}: {size:.1f} MB an hour", flush=True)
        command = [sys.executable, "-c", "import scale; scale.measure_in_this_process()"]
        subprocess.run(
            command, input=pickle.dumps((library.folder, small, queries)), cwd=Path(__file__).parent, check=True
        )
        clips = [queries[0].renamed(f"extra-{number}") for number in range(6)]
        times = [seconds(lambda clip=clip, own=library.folder: Library.open(own).add(clip)) for clip in clips]
        library.remove([clip.name for clip in clips])
        print(f"  adding one clip: {1000 * statistics.median(times):.0f} ms", flush=True)


if __name__ == "__main__":
    main(Path(sys.argv[1]).absolute(), sys.argv[2:] or ["varied-10", "varied-100", "varied-1000"])
