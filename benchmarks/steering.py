"""Steering, batches and duplicates beside a plain search: python benchmarks/steering.py [FOLDER]

It uses the library copies-10, and makes it if need be. Timings alternate, so that drift meets both sides.
"""

from __future__ import annotations

import itertools
import sys
import tempfile
from pathlib import Path

import numpy as np
from libraries import library_named, queries_for
from timing import seconds

BATCH = 1000


def main(folder: Path) -> None:
    library = library_named(folder, "copies-10")
    queries = queries_for("copies-10")
    judged = [library.search(query) for query in queries]
    library.set_fields({name: {"subject": f"s{n % 40}", "age": n % 80} for n, name in enumerate(library.clips)})
    ages = itertools.count()
    searches = {
        "plain": lambda n: library.search(queries[n]),
        "ten judged hits": lambda n: library.search(queries[n], like=judged[n][::2], unlike=judged[n][1::2]),
        "arms with legs": lambda n: library.search({"arms": queries[n], "legs": queries[n - 1]}),
        "within a pattern": lambda n: library.search(queries[n], within="*7"),
        "where half of the clips pass": lambda n: library.search(queries[n], where=["age>=40", "subject=s*"]),
        "where, with a new condition": lambda n: library.search(queries[n], where=f"age>=40.{next(ages)}"),
    }
    times = {name: [] for name in searches}
    for _ in range(4):
        for name, search in searches.items():
            times[name] += [seconds(lambda n=n, search=search: search(n)) for n in range(len(queries))]
    for name, own in times.items():
        print(f"{name}: {1000 * np.median(own):.1f} ms, {np.median(own) / np.median(times['plain']):.1f} times plain")

    batch = (queries * BATCH)[:BATCH]
    for _ in range(3):
        loop = seconds(lambda: [library.search(query) for query in batch])
        many = seconds(lambda: library.search_many(batch))
        print(f"{BATCH} queries: {loop:.2f} s in a loop, {many:.2f} s by search_many, {loop / many:.2f} times as fast")
    print(f"duplicates: {seconds(library.duplicates):.1f} s; embed: {seconds(library.embed):.1f} s")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as temporary:
        main(Path(sys.argv[1] if len(sys.argv) > 1 else temporary))
