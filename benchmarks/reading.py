"""Reading BVH to joint positions, against pybvh: python benchmarks/reading.py"""

from __future__ import annotations

import warnings

import pybvh
from augment import data_folder
from timing import median_seconds

import limbseek

if __name__ == "__main__":
    warnings.simplefilter("ignore")
    path = min(data_folder().glob("cmu/bvh/*/*.bvh"), key=lambda path: abs(path.stat().st_size - 2e6))
    ours = median_seconds(limbseek.load, [path] * 20)
    peer = median_seconds(lambda path: pybvh.read_bvh_file(path).joint_positions(), [path] * 20)
    size = path.stat().st_size / 1e6
    print(f"{size:.1f} MB: limbseek {1000 * ours:.1f} ms, pybvh {1000 * peer:.1f} ms, {peer / ours:.1f} times as fast")
