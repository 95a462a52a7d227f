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

# Fewer points than this under one prefix are a prop, not a subject.
_LEAST_POINTS = 12


def point_cloud(names: Sequence[str], positions: Array) -> Skeleton:
    return Skeleton(
        list(names), [-1] * len(names), len(positions), lambda frames, chosen: positions[frames[:, None], chosen]
    )


def point_takes(
    names: Sequence[str], positions: Array, fps: float | None, notes: Sequence[str], source: Source
) -> list[Take]:
    """One take for each subject, told by the prefix in `Subject:Marker`. `positions` is (frames, points, 3)."""
    if not positions.size:
        raise FormatError(f"{source}: it has no points, so there is no motion to read")
    limits.check(str(source), "markers", len(names), limits.JOINTS)
    positions = positions.astype(np.float64)
    # Many systems write a lost marker as 0, 0, 0. A point that is always there is an origin, and stays.
    zero = ~positions.any(axis=2)
    lost = zero & (~zero.all(axis=0) | (zero.all(axis=0).sum() > 1)) | ~np.isfinite(positions).all(axis=2)
    positions[lost] = np.nan
    subjects = defaultdict(list)
    for place, name in enumerate(names):
        subjects[name.rpartition(":")[0]].append(place)
    groups = {name: places for name, places in subjects.items() if name and len(places) >= _LEAST_POINTS}
    if len(groups) < 2:
        groups = {source.stem: list(range(len(names)))}
    return [
        Take(subject, point_cloud([names[p] for p in places], positions[:, places]), fps, tuple(notes))
        for subject, places in groups.items()
    ]
