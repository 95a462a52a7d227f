"""Searches of labelled recordings, with the ranking's terms at every span that each one measures."""

from __future__ import annotations

import csv
import os
import tempfile
from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from functools import cache, partial
from pathlib import Path

import numpy as np

import limbseek
from limbseek import JOINTS, Library, Motion
from limbseek.library.read.snapshot import Snapshot
from limbseek.retrieval.ranking.align import align
from limbseek.retrieval.ranking.combine import closeness_factors
from limbseek.retrieval.ranking.excerpts import read_excerpts
from limbseek.retrieval.ranking.propose.shortlist import effort_for, propose
from limbseek.retrieval.ranking.staged import StagedQuery
from limbseek.retrieval.ranking.terms import measure
from limbseek.retrieval.search import Request, query_of, sample_of

Row = dict[str, str]
MOST_QUERIES = 120
# A hit in a continuous take is right if it shares this much of their union with a labelled span.
LEAST_IOU = 0.3


def whole(motion: Motion) -> Motion:
    return motion


def middle(motion: Motion, seconds: float = 3.0) -> Motion:
    spare = (motion.duration - seconds) / 2
    return motion.slice(spare, spare + seconds) if spare > 0 else motion


def apex(seconds: float, motion: Motion) -> Motion:
    """The moment that is farthest from the first pose."""
    poses = motion.data - motion.data[:, :1]
    count = max(round(seconds * motion.fps), 1)
    farthest = int(np.linalg.norm(poses - poses[0], axis=(1, 2)).argmax())
    first = max(min(farthest - count // 2, motion.frames - count), 0)
    return replace(motion, data=motion.data[first : first + count])


@dataclass(frozen=True)
class Task:
    """A table of labelled recordings, the data set that they are from, and how a query is cut from one."""

    name: str
    data_set: str
    table: str
    cut: Callable[[Motion], Motion] = whole


RANKING_TASKS = (
    Task("gestures", "UTD-MHAD", "gestures"),
    Task("onearm", "UTD-MHAD", "onearm"),
    Task("gesture poses", "UTD-MHAD", "gestures", partial(apex, 0)),
    Task("brief gestures", "UTD-MHAD", "gestures", partial(apex, 0.3)),
    Task("gaits", "gait disorders", "gaits"),
    Task("hdm05", "HDM05", "hdm05"),
    Task("pose", "HDM05", "hdm05", partial(apex, 0)),
    Task("brief", "HDM05", "hdm05", partial(apex, 0.3)),
    Task("arm", "Bandai Namco", "arm", middle),
    Task("paths", "Bandai Namco", "paths"),
    Task("spans", "UTKinect", "spans"),
    Task("fights", "PRECOG", "fights"),
    Task("cmu", "CMU", "cmu", middle),
    Task("corpus", "CMU", "corpus", middle),
    Task("turns", "CMU", "turns"),
    Task("glove", "Auslan", "glove"),
)
ABSENCE_TASKS = (
    *(task for task in RANKING_TASKS if task.name in ("gestures", "hdm05", "pose", "brief", "corpus", "glove")),
    Task("exercises", "UI-PRMD", "exercises", middle),
)


@dataclass(frozen=True)
class Trial:
    """One query, and the spans by other performers that were measured for it.

    Attributes:
        label: The query's.
        regimes: Its share of each regime.
        sparseness: Of the library.
        terms: (spans, TERMS), each times its closeness factor.
        path: (spans,).
        places: (spans, 4), as in `Matches`.
        is_right: (spans,).
        right_clips: How many clips there are to find.
        has_spans: Whether a clip may hold several hits.
    """

    label: str
    regimes: np.ndarray
    sparseness: float
    terms: np.ndarray
    path: np.ndarray
    places: np.ndarray
    is_right: np.ndarray
    right_clips: int
    has_spans: bool


@cache
def _motion(file: str, fps: str) -> Motion:
    path = Path(os.environ["LIMBSEEK_TEST_DATA"], file)
    if not file.endswith(".joints.npz"):
        return limbseek.load(path, fps=float(fps) if fps else None, name=file)
    stored = np.load(path)
    joints = dict(zip(JOINTS, stored["positions"].swapaxes(0, 1).astype(float)))
    return Motion.from_joints(joints, float(stored["fps"]), file)


def motion_of(row: Row) -> Motion:
    return _motion(row["file"], row.get("fps", ""))


def rows_of(tables: Path, task: Task) -> list[Row]:
    """In a seeded order."""
    with (tables / f"{task.table}.tsv").open(newline="") as file:
        rows = list(csv.DictReader(file, delimiter="\t"))
    return [rows[place] for place in np.random.default_rng(0).permutation(len(rows))]


def _queries(rows: Iterable[Row]) -> list[Row]:
    """About as many of each label."""
    by_label: dict[str, list[Row]] = {}
    for row in rows:
        if row.get("query", "1") == "1":
            by_label.setdefault(row["label"], []).append(row)
    return [row for own in by_label.values() for row in own[: max(MOST_QUERIES // len(by_label), 2)]]


def _is_right(asked: Row, wanted: dict[str, Row], file: str, start: float, end: float) -> bool:
    if file not in wanted or "start" not in asked:
        return file in wanted
    first, last = float(wanted[file]["start"]), float(wanted[file]["end"])
    return (min(end, last) - max(start, first)) / (max(end, last) - min(start, first)) >= LEAST_IOU


def _trial(snapshot: Snapshot, task: Task, asked: Row, stored: list[Row], top: int) -> Trial:
    has_spans = "start" in asked
    motion = (
        motion_of(asked).slice(float(asked["start"]), float(asked["end"])) if has_spans else task.cut(motion_of(asked))
    )
    request = Request(asked.get("parts") or None, top, None if has_spans else 1, "auto", False)
    query = query_of(snapshot, request, sample_of(motion, snapshot.layout), request.parts)
    staged = StagedQuery.of(snapshot, query)
    node = query.selection.node_weights.argmax()
    batches = []
    regions = propose(snapshot, query, staged.sources, effort_for(snapshot, query))
    for excerpts in read_excerpts(snapshot, regions, staged.wanted):
        aligned = align(query, staged.templates, excerpts.frames, excerpts.bounds, excerpts.present)
        terms = measure(staged, excerpts, np.arange(len(excerpts.bounds)), aligned)
        places = np.column_stack([excerpts.shards, excerpts.slots, aligned.spans + excerpts.to_clip[:, None]])
        batches.append(((terms.values * closeness_factors(terms))[..., node].T, terms.path[:, node], places))
    values, path, places = map(np.concatenate, zip(*batches))

    others = [row for row in stored if row["actor"] != asked["actor"]]
    wanted = {row["file"]: row for row in others if row["label"] == asked["label"]}
    files = [row.name for row in snapshot.rows_at(places)]
    times = (places[:, 2:] / snapshot.layout.rate).tolist()
    is_right = np.array([_is_right(asked, wanted, file, *span) for file, span in zip(files, times)])
    kept = np.isin(files, [row["file"] for row in others])
    weighting = staged.weighting
    measured = values[kept], path[kept], places[kept], is_right[kept]
    return Trial(asked["label"], np.array(weighting.regimes), weighting.sparseness, *measured, len(wanted), has_spans)


def _trials(task: Task, stored: list[Row], asked: list[Row], top: int) -> list[Trial]:
    with tempfile.TemporaryDirectory() as folder, Library.create(folder) as library:
        library.add({row["file"]: motion_of(row) for row in stored}.values())
        return library._read(lambda snapshot: [_trial(snapshot, task, row, stored, top) for row in asked], [])


def ranking_trials(tables: Path, task: Task) -> list[Trial]:
    """Deep searches of one library that holds the whole table."""
    rows = rows_of(tables, task)
    top = len({row["file"] for row in rows}) * (6 if "start" in rows[0] else 1)
    return [trial for trial in _trials(task, rows, _queries(rows), top) if trial.right_clips]


def absence_trials(tables: Path, task: Task) -> list[Trial]:
    """A third of the performers search two libraries, each with half of the others' classes."""
    rows = rows_of(tables, task)
    askers = sorted({row["actor"] for row in rows})[::3]
    asked = _queries(row for row in rows if row["actor"] in askers)
    labels = sorted({row["label"] for row in rows if row.get("query", "1") == "1"})
    trials = []
    for absent in (labels[::2], labels[1::2]):
        stored = [row for row in rows if row["actor"] not in askers and row["label"] not in absent]
        trials += _trials(task, stored, asked, top=10)
    return trials
