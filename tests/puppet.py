"""A stick figure that moves through key poses. A pose gives bones' directions as (out, up, front)."""

import numpy as np
from scipy.interpolate import PchipInterpolator
from scipy.spatial.transform import Rotation

from limbseek import Motion

FPS = 30
LENGTHS = {"upper": 0.3, "fore": 0.26, "thigh": 0.44, "shin": 0.44}


def ahead(degrees):
    """A hanging bone, swung forwards."""
    return (0.0, -np.cos(np.radians(degrees)), np.sin(np.radians(degrees)))


def aside(degrees):
    """A hanging bone, swung outwards."""
    return (np.sin(np.radians(degrees)), -np.cos(np.radians(degrees)), 0.0)


def _bone(direction):
    return ahead(direction) if np.isscalar(direction) else direction


def arm(upper, fore=None, sides=("right",)):
    """Each bone is a direction, or its degrees ahead."""
    bones = {"upper": _bone(upper), "fore": _bone(upper if fore is None else fore)}
    return {f"{side}_{name}": own for side in sides for name, own in bones.items()}


def leg(thigh, shin=None, sides=("right",)):
    bones = {"thigh": _bone(thigh), "shin": _bone(thigh if shin is None else shin)}
    return {f"{side}_{name}": own for side in sides for name, own in bones.items()}


def arms(upper, fore=None):
    return arm(upper, fore, ("left", "right"))


def legs(thigh, shin=None):
    return leg(thigh, shin, ("left", "right"))


def trunk(degrees):
    return {"spine": ahead(180 - degrees)}


# The places are those of the feet, in metres. The whole body is turned by the angles, in degrees.
STANDING = arms(0) | legs(0) | trunk(0) | dict.fromkeys(("left", "lift", "front", "yaw", "pitch", "roll", "twist"), 0.0)


def performed(*keys):
    """From seconds and poses in turn. What a pose leaves out is as in standing."""
    times = np.cumsum(keys[::2])
    moments = np.arange(times[0], times[-1], 1 / FPS)
    at = {
        name: PchipInterpolator(times, np.array([pose.get(name, usual) for pose in keys[1::2]], float))(moments)
        for name, usual in STANDING.items()
    }

    def bone(name, length, sign=1):
        return at[name] / np.linalg.norm(at[name], axis=1, keepdims=True) * [sign, 1, 1] * length

    joints = {"pelvis": np.zeros((len(moments), 3)), "neck": bone("spine", 0.52)}
    joints["head"] = bone("spine", 0.7)
    twist = Rotation.from_euler("y", at["twist"][:, None], degrees=True)
    for side, sign in (("left", 1), ("right", -1)):
        shoulder = joints["neck"] + twist.apply([0.18 * sign, 0, 0])
        elbow = shoulder + twist.apply(bone(f"{side}_upper", LENGTHS["upper"], sign))
        wrist = elbow + twist.apply(bone(f"{side}_fore", LENGTHS["fore"], sign))
        hip = joints["pelvis"] + [0.09 * sign, 0, 0]
        knee = hip + bone(f"{side}_thigh", LENGTHS["thigh"], sign)
        ankle = knee + bone(f"{side}_shin", LENGTHS["shin"], sign)
        limbs = {"shoulder": shoulder, "elbow": elbow, "wrist": wrist, "hip": hip, "knee": knee, "ankle": ankle}
        joints |= {f"{side}_{name}": place for name, place in limbs.items()}
    turn = Rotation.from_euler("YXZ", np.column_stack([at["yaw"], at["pitch"], at["roll"]]), degrees=True)
    joints = {name: turn.apply(place) for name, place in joints.items()}
    floor = np.min([place[:, 1] for place in joints.values()], axis=0)
    offset = np.column_stack([at["left"], at["lift"] - floor, at["front"]])
    return Motion.from_joints({name: place + offset for name, place in joints.items()}, FPS, "puppet")


def once(pose, going=0.7, staying=0.3, rest=None):
    """From rest to a pose, and back."""
    rest = rest or {}
    return performed(0, rest, 1, rest, going, pose, staying, pose, going, rest, 1, rest)


def change(before, after, seconds=1.0):
    return performed(0, before, 2.5, before, seconds, after, 2.5, after)


def held(pose):
    return performed(0, pose, 4, pose)


def cycled(poses, seconds, count=5, **rates):
    """Round some poses, `seconds` apart, while places and angles grow at so much a second."""
    keys = []
    for number in range(count * len(poses) + 1):
        pose = poses[number % len(poses)]
        keys += [seconds, pose | {name: pose.get(name, 0) + rate * seconds * number for name, rate in rates.items()}]
    return performed(*keys)


def steps(reach=22, swing=25, also=None):
    """The four poses of a walk."""
    poses = []
    for front, back in (("left", "right"), ("right", "left")):
        poses.append(leg(reach, sides=[front]) | leg(-reach, sides=[back]))
        poses.append(leg(swing, -swing, [back]))
    return [pose | (also or {}) for pose in poses]


def backwards(motion):
    """Played in reverse."""
    return Motion(motion.data[::-1].copy(), motion.fps, motion.joints, motion.name)
