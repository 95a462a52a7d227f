"""Motions for tests."""

import tempfile
from functools import cache
from pathlib import Path

import numpy as np
from scipy.spatial.transform import Rotation

import limbseek
from limbseek.datasets.synthetic import synthetic_bvh

FIXTURES = Path(__file__).parent / "fixtures"
EXAMPLES = Path(__file__).parent.parent / "data" / "examples"
METHODS = ("auto", "dtw", "kwas", "patterns", "fused")
MARKUP = '<img src=x onerror="document.title=1">'
LEG_JOINTS = [f"{side}_{joint}" for side in ("left", "right") for joint in ("hip", "knee", "ankle", "toe")]


@cache
def clip(legs="walk", arms="swing", seed=0, seconds=3.0, name=None):
    with tempfile.TemporaryDirectory() as folder:
        return limbseek.load(write_clip(Path(folder) / "clip.bvh", legs, arms, seed, seconds)).renamed(name)


def write_clip(path, legs="walk", arms="swing", seed=0, seconds=2.0):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(synthetic_bvh(legs, arms, seed, seconds))
    return path


def rebuilt(motion, data=None, fps=None, name=None, keep=None):
    tracks = zip(motion.joints, (motion.data if data is None else data).swapaxes(0, 1))
    joints = {joint: track for joint, track in tracks if keep is None or joint in keep}
    return limbseek.Motion.from_joints(joints, fps or motion.fps, name)


def moved(motion, turn=0.0, scale=1.0, shift=(0, 0, 0)):
    return rebuilt(motion, motion.data @ Rotation.from_euler("y", turn).as_matrix().T * scale + shift)


def steered(motion, turn=0.0, bearing=0.0, name=None):
    """The same steps on another path: through a `turn`, and going at a `bearing` from the way that the body faces.

    Both are in degrees to the left, so a bearing of 90 is a side step and one of 180 goes backwards.
    """

    def to_the_left(degrees):
        return Rotation.from_rotvec(np.outer(degrees, [0, 1, 0]), degrees=True).as_matrix()

    ground = motion.data[:, :1] * [1, 0, 1]
    turned = np.interp(np.linspace(0, 1, motion.frames), [0.2, 0.8], [0, turn])
    steps = np.diff(ground, axis=0, prepend=ground[:1]) @ to_the_left(turned + bearing).mT
    return rebuilt(motion, (motion.data - ground) @ to_the_left(turned).mT + steps.cumsum(axis=0), name=name)


def spliced(motions, name=None):
    """One take that goes from each motion to the next, with a short blend."""

    def heading(pose):
        across = pose[limbseek.JOINTS.index("left_hip")] - pose[limbseek.JOINTS.index("right_hip")]
        return np.arctan2(across[2], across[0])

    take = motions[0].data
    for motion in motions[1:]:
        data = moved(motion, heading(motion.data[0]) - heading(take[-1])).data
        data = data + (take[-1, 0] - data[0, 0]) * [1, 0, 1]
        share = np.linspace(1, 0, round(0.3 * motion.fps))[:, None, None]
        data[: len(share)] += share * (take[-1] - data[0])
        take = np.concatenate([take, data])
    return rebuilt(motions[0], take, name=name)


def several_actions():
    """Five seconds each of walking, jumping and running."""
    actions = [("walk", "swing"), ("jump", "raise"), ("run", "punch")]
    return spliced([clip(legs, arms, 50, 5.0) for legs, arms in actions])


def sign(kind, seed=0, name=None, frames=70):
    """Six channels that follow curves fixed by `kind`, performed a little differently for each seed."""
    shape, noise = np.random.default_rng(kind), np.random.default_rng([kind, seed])
    time = np.linspace(0, 1, round(frames * noise.uniform(0.9, 1.1)))[:, None]
    curves = np.sin(shape.uniform(2, 9, 6) * time + shape.uniform(0, 6, 6)) + shape.normal(0, 0.5, 6)
    return limbseek.Motion.from_array(curves + noise.normal(0, 0.02, curves.shape), 100, name)


def overlap(hit, start, end):
    return max(0, min(hit.end, end) - max(hit.start, start)) / (max(hit.end, end) - min(hit.start, start))


def places(hits):
    return [(hit.clip, round(hit.start, 3), round(hit.end, 3)) for hit in hits]


def write_takes(path, takes):
    """An NPZ file with a take of plain channels for each name, each a `sign` of that kind."""
    path.parent.mkdir(parents=True, exist_ok=True)
    np.savez(path, fps=100, **{name: sign(kind).data for name, kind in takes.items()})
    return path
