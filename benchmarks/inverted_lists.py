"""Our inverted lists beside faiss's IVF and HNSW: python benchmarks/inverted_lists.py FOLDER

All get the whole-body vectors of the library varied-10, on one thread, and return as many windows as a search keeps.
faiss's indexes are turned up until they find as much of the exact answer as ours does.
"""

from __future__ import annotations

import sys
from pathlib import Path
from unittest.mock import patch

import faiss
import numpy as np
from libraries import library_named, queries_for
from timing import median_seconds, seconds

from limbseek.compute.records import unpack
from limbseek.index.windows.codes import Coder
from limbseek.index.windows.encoding import WindowTable
from limbseek.index.windows.inverted_lists import QUANTUM
from limbseek.retrieval.ranking.propose import windows as window_search

LIBRARY = "varied-10"


def recall(found: list[np.ndarray], exact: list[np.ndarray]) -> float:
    return float(np.mean([np.isin(truth, own).mean() for own, truth in zip(found, exact)]))


def main(folder: Path) -> None:
    faiss.omp_set_num_threads(1)
    library = library_named(folder, LIBRARY)
    queries = queries_for(LIBRARY)
    with patch.object(window_search, "_looked_up", wraps=window_search._looked_up) as spy:
        for query in queries:
            library.search(query)
    calls = [call.args for call in spy.call_args_list if call.args[2].name == "body" and not call.args[2].shift]
    snapshot = calls[0][0]
    coder = unpack(Coder, snapshot.model, "body")
    stored = np.concatenate(snapshot.map(lambda shard: shard.stored(WindowTable).vectors))
    # The whole body's embedding is the first. faiss gets the projection that the codes are made from, unrounded.
    vectors = stored[:, : len(coder.projection)].astype(np.float32) / QUANTUM @ coder.projection - coder.shift
    rows = [lookup.point[None] for _, _, lookup, _ in calls]
    found = [window_search._looked_up(*call).windows for call in calls]
    kept = min(map(len, found))
    exact = [np.argsort(vectors @ -row[0])[:kept] for row in rows]
    wanted_recall = recall(found, exact)
    each = median_seconds(lambda call: window_search._looked_up(*call), calls * 3)
    whole = median_seconds(library.search, queries)
    print(f"{len(vectors):,} windows, {kept} kept; a whole search takes {1000 * whole:.2f} ms")
    print(f"ours: recall {wanted_recall:.3f}, {1000 * each:.3f} ms, {vectors.shape[1] // 2 + 4} bytes a window")

    lists = len(coder.centres)
    for name, setting, values in (
        (f"IVF{lists},Flat", "nprobe", [8, 12, 16, 24, 32, 48, 64, 96, 128, 256]),
        (f"IVF{lists},SQ8", "nprobe", [8, 12, 16, 24, 32, 48, 64, 96, 128, 256]),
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
    main(Path(sys.argv[1]))
