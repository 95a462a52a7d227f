"""How segmenting and building grow with the amount of motion: python benchmarks/growth.py"""

from __future__ import annotations

import resource
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context

import numpy as np
from augment import hours_of, real_clips

import limbseek


def segmenting(hours: float) -> float:
    clips = list(hours_of(real_clips()[0], hours))
    take = limbseek.Motion(np.concatenate([clip.data for clip in clips]), clips[0].fps, limbseek.JOINTS)
    for motion in (clips[0], take):  # the first round loads the kernels
        began = time.perf_counter()
        for level in ("action", "primitive"):
            limbseek.segment(motion, level=level)
    return time.perf_counter() - began


def building(hours: float) -> float:
    clips = list(hours_of(real_clips()[0], hours))
    for motions in (clips[:20], clips):
        with tempfile.TemporaryDirectory() as folder:
            began = time.perf_counter()
            limbseek.Library.create(folder).add(motions)
            seconds = time.perf_counter() - began
    return seconds


def measured(work, hours: float) -> tuple[float, float]:
    return work(hours), resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024


if __name__ == "__main__":
    for work, sizes in ((segmenting, (0.1, 1)), (building, (1, 10))):
        times = []
        for hours in sizes:
            with ProcessPoolExecutor(1, get_context("spawn")) as process:
                seconds, megabytes = process.submit(measured, work, hours).result()
            times.append(seconds)
            print(f"{work.__name__} {hours:g} h: {seconds:.1f} s, peak {megabytes:.0f} MB")
        print(f"  ten times the motion took {times[1] / times[0]:.1f} times as long")
