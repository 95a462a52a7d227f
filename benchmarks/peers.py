"""General time-series tools, given the same features that limbseek searches."""

from __future__ import annotations

import faiss
import numpy as np
import stumpy
from dtaidistance.subsequence.dtw import subsequence_alignment
from timing import median_seconds

WINDOW_HOP = 8


def peer_seconds(features: np.ndarray, queries: list[np.ndarray]) -> dict[str, float]:
    """Median seconds for the ten best matches. Conversions and faiss's index are made before the clock starts."""
    doubles, length = features.astype(np.float64), min(map(len, queries))
    by_column = np.ascontiguousarray(doubles.T)
    windows = np.lib.stride_tricks.sliding_window_view(features, length, axis=0)[::WINDOW_HOP]
    flat = faiss.IndexFlatL2(windows[0].size)
    flat.add(windows.reshape(len(windows), -1))

    def with_dtaidistance(query: np.ndarray) -> list[object]:
        return list(subsequence_alignment(query.astype(np.float64), doubles, use_c=True).kbest_matches(10))

    def with_stumpy(query: np.ndarray) -> np.ndarray:
        return stumpy.match(query.T.astype(np.float64), by_column, max_distance=np.inf, max_matches=10, normalize=False)

    return {
        "dtaidistance": median_seconds(with_dtaidistance, queries[:3]),
        "stumpy": median_seconds(with_stumpy, queries[:3]),
        "faiss": median_seconds(lambda query: flat.search(query[:length].T.reshape(1, -1), 10), queries),
    }
