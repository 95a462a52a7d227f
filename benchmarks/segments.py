"""Action segments against known actions, by adjusted Rand index: python benchmarks/segments.py [TABLES]

TABLES is the scorer's folder with segments.tsv and spans.tsv, which hold the published labels of CMU subject 86 and of
UTKinect. The settings were chosen on the sets that are not marked as held out.
"""

from __future__ import annotations

import csv
import sys
from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

import numpy as np
from augment import data_folder
from precision import cuts, splice
from sklearn.metrics import adjusted_rand_score

import limbseek
from limbseek import JOINTS, Motion, Segment
from limbseek.segmentation.actions import SHORTEST_SECONDS

TABLES = Path(__file__).resolve().parents[2] / "shared/eval/suites"
UNLABELLED = ""
SPLICES_PER_ACTOR = 8
# The least and the most in one spliced take.
ACTIONS = (3, 9)
ACTION_SECONDS = (3.0, 10.0)
HELD_OUT_ACTOR = "mm"
HELD_OUT_PEOPLE = ("s05", "s06")
# The baseline cuts this often, whatever the motion, and gives each piece a label of its own.
BLIND_SECONDS = 3.0
REPEATED_ACTIONS = ("_walk", "_run", "_wave")


class Take(NamedTuple):
    """A recording, and the true label of each of its frames."""

    motion: Motion
    truth: np.ndarray


def _rows(table: Path) -> list[dict[str, str]]:
    if not table.is_file():
        sys.exit(f"{table}: no such file. Name the folder that has the tables of labels.")
    with table.open(newline="") as file:
        return list(csv.DictReader(file, delimiter="\t"))


def _frame_labels(motion: Motion, spans: list[tuple[float, float, str]]) -> np.ndarray:
    times = np.arange(motion.frames) / motion.fps
    labels = np.full(motion.frames, UNLABELLED, object)
    for start, end, label in spans:
        labels[(start <= times) & (times < end)] = label
    return labels


def subject_86(tables: Path) -> Iterator[Take]:
    """The recordings of the scorer's suite `segments`."""
    for row in _rows(tables / "segments.tsv"):
        ends = np.array(row["ends"].split(), int)
        truth = np.repeat(row["states"].split(), np.diff(ends, prepend=0))
        yield Take(limbseek.load(data_folder() / row["file"], fps=float(row["fps"])), truth)


def _repeated(performances: list[Motion], seconds: float, random: np.random.Generator) -> Motion:
    """Performances of one class, drawn at random and joined until they last `seconds`."""
    chosen = []
    while sum(motion.duration for motion in chosen) < seconds:
        chosen.append(performances[random.integers(len(performances))])
    return splice(chosen, "action")[0]


def _spliced_take(performances: dict[str, list[Motion]], random: np.random.Generator) -> Take:
    """Actions of random classes, which may come back later in the take. The blends between them have no label."""
    kinds = random.choice(sorted(performances), random.integers(*ACTIONS, endpoint=True))
    actions = [_repeated(performances[kind], random.uniform(*ACTION_SECONDS), random) for kind in kinds]
    motion, spans = splice(actions, "take")
    return Take(motion, _frame_labels(motion, [(*span, kind) for span, kind in zip(spans, kinds)]))


def _kinect_motion(path: Path) -> Motion:
    with np.load(path) as stored:
        joints = dict(zip(JOINTS, stored["positions"].swapaxes(0, 1).astype(float)))
        return Motion.from_joints(joints, fps=float(stored["fps"]))


def spliced_hdm05(actor: str) -> Iterator[Take]:
    """Seeded takes of one actor's cuts."""
    random = np.random.default_rng(list(actor.encode()))
    performances = defaultdict(list)
    for performer, kind, motion in cuts():
        if performer == actor:
            performances[kind].append(motion)
    for _ in range(SPLICES_PER_ACTOR):
        yield _spliced_take(performances, random)


def spliced_utd() -> Iterator[Take]:
    """A seeded take of each person's gestures. Most are made standing still, so they differ less than HDM05's cuts."""
    random = np.random.default_rng(0)
    people = defaultdict(lambda: defaultdict(list))
    for path in sorted(data_folder().glob("utd/*.joints.npz")):
        gesture, person, _ = path.name.split("_")
        people[person][gesture].append(_kinect_motion(path))
    for performances in people.values():
        yield _spliced_take(performances, random)


def utkinect(tables: Path, held_out: bool) -> Iterator[Take]:
    """Continuous Kinect takes, in which eight short actions have labels and the time between them has none."""
    spans = defaultdict(list)
    for row in _rows(tables / "spans.tsv"):
        if (row["actor"] in HELD_OUT_PEOPLE) == held_out:
            spans[row["file"]].append((float(row["start"]), float(row["end"]), row["label"]))
    for file, labelled in spans.items():
        motion = _kinect_motion(data_folder() / file)
        yield Take(motion, _frame_labels(motion, labelled))


def take_sets(tables: Path) -> dict[str, list[Take]]:
    """The takes of each set, by its name."""
    actors = sorted({actor for actor, _, _ in cuts()} - {HELD_OUT_ACTOR})
    return {
        "CMU subject 86": list(subject_86(tables)),
        "spliced HDM05": [take for actor in actors for take in spliced_hdm05(actor)],
        "spliced HDM05, held out": list(spliced_hdm05(HELD_OUT_ACTOR)),
        "UTKinect": list(utkinect(tables, held_out=False)),
        "UTKinect, held out": list(utkinect(tables, held_out=True)),
        "spliced UTD-MHAD": list(spliced_utd()),
    }


def agreement(take: Take, segments: list[Segment]) -> float:
    """The adjusted Rand index over the frames that have a true label."""
    frames = np.flatnonzero(take.truth != UNLABELLED)
    places = np.searchsorted([segment.start for segment in segments], frames / take.motion.fps, side="right") - 1
    return adjusted_rand_score(take.truth[frames], [segments[place].label for place in places])


def blind_segments(motion: Motion) -> list[Segment]:
    """The baseline. It shows how much of a figure comes from the lengths of a set's actions alone."""
    starts = np.arange(0, motion.duration, BLIND_SECONDS)
    return [Segment(start, start + BLIND_SECONDS, str(start)) for start in starts]


def figures(takes: list[Take]) -> dict[str, float]:
    """The mean and the worst index, the baseline's mean, and the median seconds of a segment."""
    found = [limbseek.segment(take.motion) for take in takes]
    scores = [agreement(take, segments) for take, segments in zip(takes, found)]
    return {
        "ari": np.mean(scores),
        "worst": min(scores),
        "blind": np.mean([agreement(take, blind_segments(take.motion)) for take in takes]),
        "seconds": np.median([segment.end - segment.start for segments in found for segment in segments]),
    }


def left_whole() -> list[bool]:
    """For each Bandai Namco clip of one repeated action, if long enough to be cut: whether it is one segment."""
    paths = sorted(data_folder().glob("bandai/**/*.bvh"))
    motions = (limbseek.load(path) for path in paths if any(word in path.name for word in REPEATED_ACTIONS))
    return [len(limbseek.segment(motion)) == 1 for motion in motions if motion.duration > 2 * SHORTEST_SECONDS]


if __name__ == "__main__":
    for name, takes in take_sets(Path(sys.argv[1]) if len(sys.argv) > 1 else TABLES).items():
        print(f"{name} ({len(takes)} takes):", " ".join(f"{key}={value:.3f}" for key, value in figures(takes).items()))
    whole = left_whole()
    print(f"clips of one action that are left whole: {sum(whole)} of {len(whole)}")
