"""Search, start-up and add times beside their peers: python benchmarks/speed.py [FOLDER] [--libraries NAME …]

It makes the libraries that `libraries.py` names (4 GB). They are kept, and used again, if FOLDER is given.
"""

from __future__ import annotations

import argparse
import json
import shutil
import subprocess
import sys
import tempfile
import warnings
from pathlib import Path
from unittest.mock import patch

import numpy as np
from augment import data_folder
from libraries import hours_in, library_named, queries_for
from timing import median_seconds, seconds

from limbseek import Library, Motion
from limbseek.hierarchy.features import body_features
from limbseek.hierarchy.layout import BODY

PARTS = (None, "right_arm")
# dtaidistance and stumpy need tens of gigabytes past this.
PEER_HOURS = 10
COMPARED = ("auto", "dtw", "kwas", "patterns", "fused")
LIBRARIES = ("cmu", "copies-10", "varied-10", "varied-100")


def shards_of(library: Library) -> list[np.ndarray]:
    return library._read(lambda snapshot: snapshot.map(lambda shard: shard.corpus.features), [])


def search_times(library: Library, hours: float, queries: list[Motion], part: str) -> dict[str, float]:
    from peers import peer_seconds

    def searching(method: str, examples: list[Motion]) -> float:
        return median_seconds(lambda query: library.search(query, part, method=method), examples)

    searching("auto", queries)
    times = {"auto": searching("auto", queries * 3), "dtw": searching("dtw", queries)}
    times["pose"] = searching("auto", [query.slice(1, 1.01) for query in queries] * 2)
    times |= {method: searching(method, queries) for method in ("kwas", "patterns", "fused")}
    columns = BODY.columns(BODY.blocks(part or "body"))
    if round(hours) <= PEER_HOURS:
        times |= {method: searching(method, queries[::3]) for method in ("keyspace", "keyspace_all")}
        features = np.concatenate([values.take(columns, axis=1) for values in shards_of(library)])
        times |= peer_seconds(features, [body_features(query).values.take(columns, axis=1) for query in queries])
    arrays = [np.ascontiguousarray(values[:, columns[0] : columns[-1] + 1]) for values in shards_of(library)]
    return times | {"one read": median_seconds(lambda _: [array.max() for array in arrays], [0] * 5)}


def kept_of_top_ten(library: Library, queries: list[Motion], part: str) -> tuple[float, float]:
    """The share kept, and the mean score lost, against reading every window and warping at least 5,000 spans."""
    indexed = [library.search(query, part) for query in queries]
    with (
        patch("limbseek.retrieval.ranking.propose.shortlist.SHORTLIST", 5_000),
        patch("limbseek.retrieval.ranking.propose.shortlist.KEPT_WINDOWS", 30_000),
        patch("limbseek.retrieval.ranking.propose.shortlist.READ_WINDOWS", 2**40),
    ):
        exact = [library.search(query, part) for query in queries]
    same = [
        any(
            hit.clip == other.clip and min(hit.end, other.end) - max(hit.start, other.start) > (hit.end - hit.start) / 2
            for other in found
        )
        for found, truth in zip(indexed, exact)
        for hit in truth
    ]
    losses = [best.score - hit.score for found, truth in zip(indexed, exact) for hit, best in zip(found, truth)]
    return float(np.mean(same)), float(np.mean(losses))


def resident_megabytes(library: Library, queries: list[Motion]) -> float:
    """The peak of a fresh process that runs every query, mapped files included."""
    script = (
        "import sys, json, limbseek\n"
        "library = limbseek.Library.open(sys.argv[1])\n"
        "for poses in json.load(sys.stdin):\n"
        f"    [library.search(limbseek.Motion.from_joints(poses), part) for part in {PARTS}]\n"
        "print(next(line.split()[1] for line in open('/proc/self/status') if line.startswith('VmHWM')))"
    )
    poses = json.dumps([{joint: query.joint(joint).tolist() for joint in query.joints} for query in queries])
    return int(subprocess.check_output([sys.executable, "-c", script, library.folder], input=poses, text=True)) / 1024


def start_up(library: Library, query_file: Path) -> None:
    commands = {"import": ["-c", "import numba"], "search": ["-m", "limbseek", "search", library.folder, query_file]}
    times = {name: [] for name in commands}
    for _ in range(9):
        for name, words in commands.items():
            times[name].append(
                seconds(lambda words=words: subprocess.run([sys.executable, *words], capture_output=True, check=True))
            )
    bare, whole = (np.median(values) for values in times.values())
    print(f"a whole search process: {whole:.2f} s, {whole / bare:.2f} times `import numba` ({bare:.2f} s)")


def adding(folder: Path) -> None:
    import pybvh

    warnings.simplefilter("ignore")
    files = sorted(data_folder().glob("cmu/bvh/*/*.bvh"))
    for copies in (1, 10):
        with tempfile.TemporaryDirectory(dir=folder) as scratch:
            paths = [shutil.copy(file, Path(scratch, f"{n}-{file.name}")) for n in range(copies) for file in files]
            ours = seconds(lambda scratch=scratch, paths=paths: Library.create(Path(scratch, "l")).add(paths))
            peer = seconds(lambda paths=paths: [pybvh.read_bvh_file(path).joint_positions().shape for path in paths])
        print(f"adding {len(paths)} BVH files: {ours:.2f} s, {ours / peer:.2f} times pybvh's reading ({peer:.2f} s)")


def adding_one(library: Library, clip: Motion) -> float:
    names = [f"extra-{n}" for n in range(6)]
    times = [seconds(lambda name=name: Library.open(library.folder).add(clip.renamed(name))) for name in names]
    library.remove(names)
    return float(np.median(times))


def main(folder: Path, names: list[str]) -> None:
    peer_hour = {}
    for name in names:
        library = library_named(folder, name)
        queries = queries_for(name)
        hours = hours_in(library)
        for part in PARTS:
            times = search_times(library, hours, queries, part)
            print(f"{name}, {part}, ms:", ", ".join(f"{title} {1000 * value:.1f}" for title, value in times.items()))
            if peer := times.get("dtaidistance"):
                peer_hour[part] = peer / hours
                print(f"  the ID3 order is {times['keyspace_all'] / times['keyspace']:.2f} times as fast as all joints")
            if part in peer_hour:
                ratios = ", ".join(f"{method} {hours * peer_hour[part] / times[method]:.0f}" for method in COMPARED)
                print(f"  times as fast as dtaidistance{'' if peer else ', whose time is extrapolated'}: {ratios}")
            kept, lost = kept_of_top_ten(library, queries, part)
            print(f"  auto keeps {kept:.3f} of the top ten, whose mean score is {lost:.4f} lower", flush=True)
        size = sum(file.stat().st_size for file in library.folder.rglob("*")) / 1e6 / hours
        resident = resident_megabytes(library, queries)
        one = 1000 * adding_one(library, queries[0])
        print(f"{name}: {size:.1f} MB an hour on disk, {resident:.0f} MB resident; one add {one:.0f} ms")
    start_up(library, next(iter(sorted(data_folder().glob("cmu/bvh/07/*.bvh")))))
    adding(folder)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", nargs="?", type=Path)
    parser.add_argument("--libraries", nargs="+", default=LIBRARIES)
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as temporary:
        main(arguments.folder or Path(temporary), arguments.libraries)
