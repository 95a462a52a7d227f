"""Our inverted lists beside faiss's IVF and HNSW: python benchmarks/inverted_lists.py LIBRARY

LIBRARY is one that speed.py kept. All three get the first shard's whole-body vectors, on one thread, and must return as
many windows as a search keeps. Each is turned up until it finds the share of its own exact answer that ours does.
"""

from __future__ import annotations

import sys
from unittest.mock import patch

import faiss
import numpy as np
from augment import real_clips
from speed import queries_from
from timing import median_seconds, seconds

from limbseek import Library
from limbseek.index.windows.encoding import WindowLists, WindowTable
from limbseek.index.windows.inverted_lists import LISTS, QUANTUM, fill_lists
from limbseek.retrieval.ranking.propose import windows as window_search
from limbseek.retrieval.ranking.propose.regions import about_smallest


def recorded_lookups(library: Library, queries: list) -> list[tuple]:
    """The shard, look-up and counts of each whole-body look-up that real searches make in the first shard."""
    with patch.object(window_search, "_looked_up", wraps=window_search._looked_up) as spy:
        for query in queries:
            library.search(query)
    calls = [call.args for call in spy.call_args_list]
    first = min(shard.number for shard, *_ in calls)
    return [
        (shard, lookup, read, kept)
        for shard, _, _, lookup, read, kept in calls
        if shard.number == first and lookup.name == "body"
    ]


def recall(found: list[np.ndarray], exact: list[np.ndarray]) -> float:
    return float(np.mean([np.isin(truth, own).mean() for own, truth in zip(found, exact)]))


def main(folder: str) -> None:
    faiss.omp_set_num_threads(1)
    library = Library.open(folder)
    queries = queries_from(real_clips()[1])
    calls = recorded_lookups(library, queries)
    shard, _, read, kept = min(calls, key=lambda call: call[3])
    lookups = [lookup for _, lookup, _, _ in calls]
    lists = shard.stored(WindowLists, "body")
    clips = shard.stored(WindowTable).clips

    def ours(lookup: window_search.Lookup, budget: int = read) -> np.ndarray:
        windows, distances = window_search.read_lists(
            lists, lookup.lists, clips, shard.alive, lookup.descriptor, lookup.places, budget
        )
        return windows[about_smallest(distances, kept)]

    vectors = lists.vectors.astype(np.float32) / QUANTUM
    centres = shard.model["Centres.body.centres"]
    wanted_recall = recall([ours(lookup) for lookup in lookups], [ours(lookup, 2**40) for lookup in lookups])
    whole = median_seconds(library.search, queries * 3)
    print(f"{len(vectors):,} windows, {kept} kept; a whole search takes {1000 * whole:.2f} ms")
    print(
        f"ours: recall {wanted_recall:.3f}, {1000 * median_seconds(ours, lookups * 3):.3f} ms, "
        f"built in {seconds(lambda: fill_lists(vectors, centres)):.2f} s, {lists.vectors.shape[1] + 4} bytes a window"
    )

    rows = [np.concatenate([lookup.descriptor, lookup.places])[None] * QUANTUM for lookup in lookups]
    exact = [np.argsort(vectors @ -row[0])[:kept] for row in rows]
    for name, setting, values in (
        (f"IVF{LISTS},Flat", "nprobe", [8, 12, 16, 24, 32, 48, 64, 96, 128, 256]),
        (f"IVF{LISTS},SQ8", "nprobe", [8, 12, 16, 24, 32, 48, 64, 96, 128, 256]),
        ("HNSW32", "efSearch", [kept // 4, kept // 2, kept, 2 * kept, 4 * kept]),
    ):
        index = faiss.index_factory(vectors.shape[1], name, faiss.METRIC_INNER_PRODUCT)
        index.train(vectors)
        building = seconds(lambda index=index: index.add(vectors))
        for value in values:
            faiss.ParameterSpace().set_index_parameter(index, setting, value)
            reached = recall([index.search(row, kept)[1][0] for row in rows], exact)
            if reached >= wanted_recall - 0.005:
                break
        each = median_seconds(lambda row, index=index: index.search(row, kept), rows * 3)
        size = len(faiss.serialize_index(index)) / len(vectors)
        print(
            f"faiss {name}, {setting} {value}: recall {reached:.3f}, {1000 * each:.3f} ms, "
            f"built in {building:.2f} s, {size:.0f} bytes a window"
        )


if __name__ == "__main__":
    main(sys.argv[1])
