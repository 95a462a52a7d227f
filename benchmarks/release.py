"""This checkout beside an earlier release: python benchmarks/release.py COMMIT FOLDER [--libraries NAME …]

Each makes its own libraries in FOLDER, and searches in a process of its own. They take turns, so that drift meets both.
"""

from __future__ import annotations

import argparse
import os
import statistics
import subprocess
import sys
from contextlib import ExitStack
from pathlib import Path

from libraries import library_named, queries_for
from timing import median_seconds

CHECKOUT = Path(__file__).parent.parent
ROUNDS = 5


def answer_requests(folder: Path) -> None:
    """For each line of a library, a method and a part, print the median seconds of a search."""
    libraries = {}
    for line in sys.stdin:
        name, method, part = line.split()
        if name not in libraries:
            libraries[name] = library_named(folder, name), queries_for(name)
        library, queries = libraries[name]

        def search(query, library=library, method=method, part=part):
            return library.search(query, None if part == "-" else part, method=method)

        print("seconds", median_seconds(search, queries[:: 1 if method == "auto" else 2]), flush=True)


def searcher(source: Path, folder: Path) -> subprocess.Popen:
    folder.mkdir(parents=True, exist_ok=True)
    command = [sys.executable, "-c", f"import release; release.answer_requests(release.Path({str(folder)!r}))"]
    settings = os.environ | {"PYTHONPATH": os.pathsep.join([str(source), str(CHECKOUT / "benchmarks")])}
    return subprocess.Popen(command, cwd=folder, env=settings, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True)


def seconds_of(process: subprocess.Popen, request: str) -> float:
    print(request, file=process.stdin, flush=True)
    return next(float(line.split()[1]) for line in process.stdout if line.startswith("seconds"))


def main(commit: str, folder: Path, names: list[str], methods: list[str]) -> None:
    source = folder / commit / "source"
    if not source.exists():
        source.mkdir(parents=True)
        archive = subprocess.check_output(["git", "-C", CHECKOUT, "archive", commit, "limbseek"])
        subprocess.run(["tar", "-xC", source], input=archive, check=True)
    with ExitStack() as stack:
        both = [stack.enter_context(searcher(*own)) for own in ((source, folder / commit), (CHECKOUT, folder))]
        for request in (
            f"{name} {method} {part}" for name in names for method in methods for part in ("-", "right_arm")
        ):
            _, *rounds = [[seconds_of(process, request) for process in both] for _ in range(ROUNDS + 1)]
            then, now = (1000 * statistics.median(times) for times in zip(*rounds))
            print(f"{request}: {then:.1f} ms then, {now:.1f} ms now, {then / now:.2f} times as fast", flush=True)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("commit")
    parser.add_argument("folder", type=Path)
    parser.add_argument("--libraries", nargs="+", default=["cmu", "copies-10", "varied-10", "varied-100"])
    parser.add_argument("--methods", nargs="+", default=["auto", "dtw", "kwas", "patterns", "fused"])
    arguments = parser.parse_args()
    main(arguments.commit, arguments.folder.absolute(), arguments.libraries, arguments.methods)
