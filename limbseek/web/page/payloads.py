"""What the browser is sent."""

from __future__ import annotations

import base64
import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from limbseek.hierarchy import tree
from limbseek.hierarchy.parts import PARTS
from limbseek.library.hits import Hit
from limbseek.motion.conditioning import conditioned
from limbseek.motion.joints import JOINT_PARENT
from limbseek.motion.motion import Motion
from limbseek.motion.staging import staged

MOST_FRAMES = 30_000
MOST_HIT_FRAMES = 600
MOST_CURVES = 24
_CACHED_CLIPS = 4


@dataclass(frozen=True)
class Poses:
    """A motion to draw.

    `values` is base64 of little-endian float32: frames × joints × 3 in metres, or frames × curves within ±1.
    """

    joints: list[str]
    frames: int
    fps: float
    duration: float
    values: str


@dataclass(frozen=True)
class ShownHit(Hit):
    """A hit, with its motion if that was asked for."""

    poses: Poses | None = None


@dataclass(frozen=True)
class Anatomy:
    """What the page needs to draw a body and highlight its parts."""

    parents: dict[str, str]  # a bone joins each joint to its parent
    leaves: dict[str, list[str]]  # of each part
    bones: dict[str, list[str]]  # of each leaf, by the joints that they end at


def anatomy() -> Anatomy:
    """The standard body's bones, and the parts that they belong to."""
    leaves = {part: list(tree.leaves_of(part)) for part in PARTS}
    bones = {leaf: list(tree.shown_bones(leaf)) for leaf in tree.LEAVES}
    return Anatomy(JOINT_PARENT, leaves, bones)


def poses_of(motion: Motion, most_frames: int = MOST_FRAMES) -> Poses:
    """Pack a motion for the page, skipping frames evenly if it has more than `most_frames`."""
    return _packed(conditioned(motion), motion.duration, most_frames)


def _packed(kept: Motion, duration: float, most_frames: int) -> Poses:
    if kept.joints:
        values = staged(kept)
    else:
        curves = kept.data[:, :MOST_CURVES]
        centred = curves - curves.mean(axis=0)
        values = centred / (np.abs(centred).max() or 1)
    step = math.ceil(len(values) / most_frames)
    sent = values[::step]
    packed = base64.b64encode(sent.astype("<f4").tobytes()).decode()
    return Poses(list(kept.joints), len(sent), kept.fps / step, duration, packed)


def with_poses(hits: Sequence[Hit], motions: Iterable[Motion]) -> list[ShownHit]:
    """Give each hit the poses of its span, from its frames as a library stores them."""
    return [
        ShownHit(**vars(hit), poses=_packed(span, span.duration, MOST_HIT_FRAMES)) for hit, span in zip(hits, motions)
    ]


def shown(hits: Sequence[Hit], motion_of: Callable[[str], Motion]) -> list[ShownHit]:
    """`with_poses`, where `motion_of` gives a clip's motion by its name."""
    cached_motion_of = lru_cache(maxsize=_CACHED_CLIPS)(motion_of)
    return with_poses(hits, (cached_motion_of(hit.clip).slice(hit.start, hit.end) for hit in hits))
