"""Search quality in a library that grew, beside one that was added at once: python benchmarks/orders.py

The library is Bandai's walks and HDM05's cuts. Each cut is a query, with its own actor left out of the ranking.
"""

from __future__ import annotations

import tempfile
import time
from collections import defaultdict
from pathlib import Path

import numpy as np
from augment import data_folder
from sklearn.metrics import average_precision_score

import limbseek

METHODS = ("auto", "kwas", "patterns")


def actor(name: str) -> str:
    return name.split("_")[1]


def action(name: str) -> str:
    return name.split("_")[2]


def mean_average_precision(library: limbseek.Library, cuts: dict[str, limbseek.Motion], method: str) -> float:
    by_action = defaultdict(list)
    for name, motion in cuts.items():
        scores = {hit.clip: hit.score for hit in library.search(motion, top=1000, per_clip=1, method=method)}
        others = [other for other in library.clips if other not in cuts or actor(other) != actor(name)]
        is_right = [other in cuts and action(other) == action(name) for other in others]
        if any(is_right):
            by_action[action(name)].append(average_precision_score(is_right, [scores.get(one, 0) for one in others]))
    return float(np.mean([np.mean(values) for values in by_action.values()]))


def main() -> None:
    cuts = {path.stem: limbseek.load(path) for path in sorted(data_folder().glob("hdm05/*.amc"))}
    walks = [limbseek.load(path) for path in sorted(data_folder().glob("bandai/**/*walk*.bvh"))]

    def grouped(key):
        return [[cuts[name] for name in cuts if key(name) == value] for value in sorted(set(map(key, cuts)))]

    orders = {
        "at once": [[*walks, *cuts.values()]],
        "walks, then cuts": [walks, list(cuts.values())],
        "cuts, then walks": [list(cuts.values()), walks],
        "walks, then each actor": [walks, *grouped(actor)],
        "walks, then each action": [walks, *grouped(action)],
        "one clip at a time": [[motion] for motion in [*walks, *(cut for group in grouped(action) for cut in group)]],
    }
    for title, batches in orders.items():
        with tempfile.TemporaryDirectory() as folder, limbseek.Library.create(Path(folder) / "a") as library:
            start = time.perf_counter()
            relearned = sum(any("learned again" in note for note in library.add(batch).notes) for batch in batches)
            seconds = time.perf_counter() - start
            figures = ", ".join(f"{one} {mean_average_precision(library, cuts, one):.3f}" for one in METHODS)
            print(f"{title}: {figures}; {len(batches)} adds in {seconds:.0f} s, {relearned} learned again", flush=True)


if __name__ == "__main__":
    main()
