"""Timing shared by the benchmarks."""

from __future__ import annotations

import statistics
import time
from collections.abc import Callable, Sequence


def seconds(work: Callable[[], object]) -> float:
    began = time.perf_counter()
    work()
    return time.perf_counter() - began


def median_seconds(work: Callable[..., object], inputs: Sequence[object]) -> float:
    """After one round to warm up."""
    work(inputs[0])
    return statistics.median(seconds(lambda item=item: work(item)) for item in inputs)
