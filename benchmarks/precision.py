"""Spans, direction and the meaning of scores, on HDM05 cuts: python benchmarks/precision.py [METHOD...]

Each actor in turn gives the queries, and the other actors' cuts make the library.
"""

from __future__ import annotations

import sys
import tempfile
from collections import defaultdict
from functools import cache

import numpy as np
from augment import data_folder

import limbseek
from limbseek import JOINTS, Library, Motion
from limbseek.motion.conditioning import conditioned
from limbseek.motion.kinematics import axis_rotation

CUTS_PER_TAKE = 12
THRESHOLD = 0.5


@cache
def cuts() -> list[tuple[str, str, Motion]]:
    """Actor, class and motion, shuffled."""
    paths = sorted(data_folder().glob("hdm05/*.amc"))
    order = np.random.default_rng(0).permutation(len(paths))
    return [(*paths[i].name.split("_")[1:3], conditioned(limbseek.load(paths[i]))) for i in order]


def folds():
    for actor in sorted({actor for actor, _, _ in cuts()}):
        known = [(kind, motion) for other, kind, motion in cuts() if other != actor]
        kinds = {kind for kind, _ in known}
        yield known, [(kind, motion) for other, kind, motion in cuts() if other == actor and kind in kinds]


def splice(motions: list[Motion], name: str) -> tuple[Motion, list[tuple[float, float]]]:
    """One take with a 0.3 s blend between cuts, and each cut's span in it."""

    def heading(pose: np.ndarray) -> float:
        across = pose[JOINTS.index("left_hip")] - pose[JOINTS.index("right_hip")]
        return np.arctan2(across[2], across[0])

    fps, take, spans = motions[0].fps, motions[0].data, [(0.0, motions[0].duration)]
    for motion in motions[1:]:
        poses = motion.data @ axis_rotation(1, heading(motion.data[0]) - heading(take[-1])).T
        poses += (take[-1, 0] - poses[0, 0]) * [1, 0, 1]
        share = np.linspace(0, 1, round(0.3 * fps) + 2)[1:-1, None, None]
        take = np.concatenate([take, take[-1] + share * (poses[0] - take[-1]), poses])
        spans.append(((len(take) - len(poses)) / fps, len(take) / fps))
    return Motion(take, fps, JOINTS, name), spans


def overlap(hit: limbseek.Hit, start: float, end: float) -> float:
    return max(0, min(hit.end, end) - max(hit.start, start)) / (max(hit.end, end) - min(hit.start, start))


def library_of(folder: str, motions: list[Motion], labels: dict[str, str] | None = None) -> Library:
    library = Library.create(tempfile.mkdtemp(dir=folder))
    library.add(motions, labels)
    return library


def spans(folder: str, method: str) -> dict[str, float]:
    """The best hit's overlap with a true span in spliced takes; and the share of the top five that are true."""
    best, five = [], []
    for known, queries in folds():
        takes, truth = [], defaultdict(list)
        for first in range(0, len(known), CUTS_PER_TAKE):
            kinds, motions = zip(*known[first : first + CUTS_PER_TAKE])
            take, places = splice(list(motions), f"take{first}")
            takes.append(take)
            for kind, place in zip(kinds, places):
                truth[kind, take.name].append(place)
        library = library_of(folder, takes)
        for kind, query in queries:
            hits = library.search(query, top=5, method=method)
            overlaps = [max((overlap(hit, *span) for span in truth[kind, hit.clip]), default=0) for hit in hits]
            best.append(overlaps[0] if hits else 0)
            five.append(sum(share > 0.4 for share in overlaps) / 5)
    return {"iou": np.mean(best), "top5": np.mean(five)}


def direction(folder: str, method: str) -> dict[str, float]:
    """How often another actor's cut comes before the query itself played backwards, for one-way actions."""
    right = []
    for known, queries in folds():
        one_way = [(kind, motion) for kind, motion in queries if kind.startswith(("lieDown", "rotateArms", "throw"))]
        backwards = [Motion(m.data[::-1], m.fps, JOINTS, f"backwards {m.name}") for _, m in one_way]
        library = library_of(folder, [m for _, m in known] + backwards, {m.name: kind for kind, m in known})
        right += [[hit.label for hit in library.search(m, top=1, method=method)] == [kind] for kind, m in one_way]
    return {"direction": np.mean(right)}


def calibration(folder: str, method: str) -> dict[str, float]:
    """Median best scores with and without the query's class in the library, and how well one threshold works."""
    present, absent, kept, relevant = [], [], [], []
    for turn, (known, queries) in enumerate(folds()):
        left_out = sorted({kind for kind, _ in known})[turn::3]
        known = [(kind, motion) for kind, motion in known if kind not in left_out]
        library = library_of(folder, [m for _, m in known], {m.name: kind for kind, m in known})
        for kind, query in queries:
            hits = library.search(query, top=len(known), per_clip=1, method=method)
            (absent if kind in left_out else present).append(hits[0].score if hits else 0)
            kept += [hit.label == kind for hit in hits if hit.score >= THRESHOLD]
            relevant += [other for other, _ in known if other == kind]
    figures = {"present": np.median(present), "absent": np.median(absent)}
    return figures | {"precision": np.mean(kept), "recall": np.sum(kept) / len(relevant)}


def measure(method: str) -> dict[str, float]:
    with tempfile.TemporaryDirectory() as folder:
        return spans(folder, method) | direction(folder, method) | calibration(folder, method)


if __name__ == "__main__":
    for method in sys.argv[1:] or ["auto", "dtw"]:
        print(f"{method}:", " ".join(f"{name}={value:.3f}" for name, value in measure(method).items()))
