"""Named points with no hierarchy: markers, or joints listed by position."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from limbseek.compute.types import Array
from limbseek.errors import FormatError
from limbseek.formats import limits
from limbseek.formats.source import Source
from limbseek.formats.take import Skeleton, Take
from limbseek.motion.notes import Note

# Fewer points than this under one prefix are a prop, not a subject.
_LEAST_POINTS = 12


def point_cloud(names: Sequence[str], positions: Array) -> Skeleton:
    """Loose points as a skeleton in which no node has a parent. `positions` is (frames, points, 3)."""
    return Skeleton(
        names=list(names),
        parents=[-1] * len(names),
        frames=len(positions),
        positions=lambda frames, chosen: positions[frames[:, None], chosen],
    )


def _lost_markers(positions: Array) -> Array:
    """(frames, points): where a marker was not seen.

    Many systems write a lost marker as 0, 0, 0. A single point that is always there is an origin, and stays.
    """
    at_zero: Array = (positions == 0).all(axis=2)
    always_at_zero = at_zero.all(axis=0)
    if always_at_zero.sum() == 1:
        at_zero[:, always_at_zero] = False
    return np.asarray(at_zero | ~np.isfinite(positions).all(axis=2))


def point_takes(
    names: Sequence[str], positions: Array, fps: float | None, notes: Sequence[Note], source: Source
) -> list[Take]:
    """One take for each subject, told by the prefix in `Subject:Marker`. `positions` is (frames, points, 3)."""
    if not positions.size:
        raise FormatError(f"{source}: it has no points, so there is no motion to read")
    limits.check(str(source), "markers", len(names), limits.JOINTS)
    positions = positions.astype(np.float64)
    positions[_lost_markers(positions)] = np.nan
    subjects = defaultdict(list)
    for place, name in enumerate(names):
        subjects[name.rpartition(":")[0]].append(place)
    groups = {name: places for name, places in subjects.items() if name and len(places) >= _LEAST_POINTS}
    if len(groups) < 2:
        groups = {source.stem: list(range(len(names)))}
    return [
        Take(subject, point_cloud([names[place] for place in places], positions[:, places]), fps, tuple(notes))
        for subject, places in groups.items()
    ]
