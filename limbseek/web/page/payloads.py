"""What the browser is sent."""

from __future__ import annotations

import base64
from collections.abc import Callable, Sequence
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


@dataclass(frozen=True)
class Poses:
    """`values` is base64 of little-endian float32: frames × joints × 3 in metres, or frames × curves within ±1."""

    joints: list[str]
    frames: int
    fps: float
    duration: float
    values: str


@dataclass(frozen=True)
class ShownHit(Hit):
    poses: Poses | None = None


@dataclass(frozen=True)
class Anatomy:
    parents: dict[str, str]  # a bone joins each joint to its parent
    leaves: dict[str, list[str]]  # of each part
    bones: dict[str, list[str]]  # of each leaf, by the joints that they end at


def anatomy() -> Anatomy:
    leaves = {part: list(tree.leaves_of(part)) for part in PARTS}
    return Anatomy(JOINT_PARENT, leaves, {leaf: list(tree.shown_bones(leaf)) for leaf in tree.LEAVES})


def poses_of(motion: Motion, most_frames: int = MOST_FRAMES) -> Poses:
    kept = conditioned(motion)
    if kept.joints:
        values = staged(kept)
    else:
        curves = kept.data[:, :MOST_CURVES] - kept.data[:, :MOST_CURVES].mean(axis=0)
        values = curves / (np.abs(curves).max() or 1)
    step = -(-len(values) // most_frames)
    packed = base64.b64encode(values[::step].astype("<f4").tobytes()).decode()
    return Poses(list(kept.joints), len(values[::step]), kept.fps / step, motion.duration, packed)


def shown(hits: Sequence[Hit], motion_of: Callable[[str], Motion]) -> list[ShownHit]:
    clip = lru_cache(maxsize=4)(motion_of)
    return [
        ShownHit(**vars(hit), poses=poses_of(clip(hit.clip).slice(hit.start, hit.end), MOST_HIT_FRAMES)) for hit in hits
    ]
