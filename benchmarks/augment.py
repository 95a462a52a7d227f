"""Hours of motion made from minutes of real clips. These are augmented, not recorded: good for timing only."""

from __future__ import annotations

import os
import sys
from collections.abc import Iterator
from pathlib import Path

import numpy as np
from scipy.interpolate import CubicSpline

import limbseek
from limbseek import JOINTS, Motion
from limbseek.motion.conditioning import BODY_FPS, conditioned
from limbseek.motion.kinematics import axis_rotation
from limbseek.motion.signal import sample_at

ARMS = [[JOINTS.index(f"{s}_{j}") for j in ("shoulder", "elbow", "wrist", "hand")] for s in ("left", "right")]
# Every seventh clip is kept out of the libraries, to be a query.
HELD_OUT = 7
CORPUS_HELD_OUT = 30


def data_folder() -> Path:
    if "LIMBSEEK_TEST_DATA" not in os.environ:
        sys.exit("Set LIMBSEEK_TEST_DATA to a folder with real recordings in cmu/amc, cmu/bvh and hdm05.")
    return Path(os.environ["LIMBSEEK_TEST_DATA"])


def real_clips() -> tuple[list[Motion], list[Motion]]:
    """Sources for the libraries, and clips for queries."""
    paths = sorted([*data_folder().glob("cmu/amc/*/*.amc"), *data_folder().glob("hdm05/*.amc")])
    clips = [conditioned(limbseek.load(path)) for path in paths]
    return [c for i, c in enumerate(clips) if i % HELD_OUT], [c for c in clips[::HELD_OUT] if c.duration >= 2]


def corpus_clips() -> tuple[list[Motion], list[Motion]]:
    """The same from CMU's whole database, at 30 frames a second, as a lab's recordings would be stored."""
    clips = []
    for path in sorted(data_folder().glob("corpus/*.joints.npz")):
        stored = np.load(path)
        places = np.arange(0, len(stored["positions"]) - 1, float(stored["fps"]) / BODY_FPS)
        positions = CubicSpline(np.arange(len(stored["positions"])), stored["positions"])(places)
        clips.append(Motion(positions.astype(np.float32), BODY_FPS, JOINTS, path.name))
    held_out = [clip for clip in clips[::CORPUS_HELD_OUT] if clip.duration >= 2]
    return [clip for place, clip in enumerate(clips) if place % CORPUS_HELD_OUT], held_out


def _heading(poses: np.ndarray) -> np.ndarray:
    across = poses[:, ARMS[0][0]] - poses[:, ARMS[1][0]]
    return np.arctan2(across[:, 2], across[:, 0])


def _swap_arm(poses: np.ndarray, donor: np.ndarray, arm: list[int]) -> None:
    """The donor's arm, played back and forth for as long as needed, on this body's shoulder."""
    donor = donor[np.abs((np.arange(len(poses)) + len(donor)) % (2 * len(donor) - 1) - len(donor) + 1)]
    turn = _heading(poses) - _heading(donor)
    x, y, z = np.moveaxis(donor[:, arm] - donor[:, arm[:1]], 2, 0)
    cos, sin = np.cos(turn)[:, None], np.sin(turn)[:, None]
    poses[:, arm] = poses[:, arm[:1]] + np.stack([x * cos - z * sin, y, x * sin + z * cos], axis=2)


def varied(sources: list[Motion], random: np.random.Generator, name: str) -> Motion:
    """A real clip at another speed, perhaps mirrored or with another clip's arm, and with smooth noise."""
    clip, donor = (sources[index] for index in random.integers(len(sources), size=2))
    clip = clip.mirrored() if random.random() < 0.5 else clip
    poses = sample_at(clip.data, np.arange(0, clip.frames - 1, random.uniform(0.75, 1.3)))
    if random.random() < 0.4:
        _swap_arm(poses, donor.data, ARMS[random.integers(2)])
    thigh = np.linalg.norm(clip.joint("left_hip")[0] - clip.joint("left_knee")[0])
    knots = random.normal(0, 0.025 * thigh, (len(poses) // 20 + 2, len(JOINTS), 3)).astype(np.float32)
    poses += sample_at(knots, np.arange(len(poses)) / 20)
    turn = axis_rotation(1, random.uniform(0, 2 * np.pi)).astype(np.float32)
    return Motion(poses @ turn, clip.fps, JOINTS, name)


def hours_of(sources: list[Motion], hours: float, seed: int = 0) -> Iterator[Motion]:
    random, seconds, count = np.random.default_rng(seed), 0.0, 0
    while seconds < 3600 * hours:
        motion = varied(sources, random, f"augmented-{seed}-{count}")
        seconds, count = seconds + motion.duration, count + 1
        yield motion
