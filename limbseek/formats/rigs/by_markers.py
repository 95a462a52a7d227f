"""Finding the 19 joints among named points: marker sets, pose estimators, and joints listed by position."""

from __future__ import annotations

import re
from collections import Counter

import numpy as np

from limbseek.compute.arrays import evenly_spaced, unit
from limbseek.compute.types import Array
from limbseek.formats.rigs.skeleton_tree import JointMap
from limbseek.formats.take import Skeleton
from limbseek.motion.joints import ARM_JOINTS, LEG_JOINTS, SIDES

# For each joint of a limb, its markers in order of preference: joint centres first. `+` takes the middle.
# Limbs named after their bones come second, since in a marker set `Thigh` is halfway down the bone.
_ARMS = (
    (
        "sjc hup shoulderjc shoulder sho saj sae sap acr acromion fsh+bsh shouldertop",
        "ejc huo hle+hme lelbow+melbow elb+elbm elb+melb latelbow+medelbow elbow elb hle lelbow elbowout latelbow",
        "wjc rao wra+wrb rsp+usp rsp+uhe iwr+owr lwrist+mwrist wristin+wristout wrist wri wra rsp wrb",
        "hm2+hm5 fin hm2 hand index+pinky ihand+ohand handout index finger",
    ),
    (
        "upperarm uparm uarm arm shldr humerus shoulder",
        "forearm lowerarm lowarm farm radius",
        "hand wrist",
        "handmiddle1 middle01 middle1 handend fingers",
    ),
)
_LEGS = (
    (
        "hjc fep hipjc hip hipcentre ftc gtr gtro troc trochanter gt asi asis ias fwt waistfront",
        "kjc feo fle+fme kne+knm kne+mkne kne+kni knee+mknee latknee+medknee kneelat+kneemed knee kne fle kneelat "
        "latknee kneeout lek",
        "ajc tio fal+tam ank+med ank+mank ankle+mankle latankle+medankle anklelat+anklemed ankle ank fal anklelat "
        "latankle ankleout latmal lma",
        "fm1+fm5 toe bigtoe+smalltoe bigtoe fm2 mt1+mt5 toein+toeout toetip footindex foot mt2 mt5",
    ),
    ("upleg upperleg thigh femur hip", "lowerleg lowleg calf shin tibia leg", "foot ankle", "toebase toe toes ball"),
)
_PELVIS_FRONT, _PELVIS_BACK = "asi asis ias fwt waistfront", "psi psis ips bwt waistback"
_SACRUM = "sacr sacrum vsacral sacral s2"
_TRUNK = {
    "pelvis": "pelvis hips spinebase midhip chip hip",
    "neck": "neck neck1 neck01 spineshoulder c7+clav cv7+snj cv7+sjn c7+sjn",
    "head": "head lfhd+rfhd+lbhd+rbhd lhdf+rhdf+lhdb+rhdb lah+rah+lph+rph lear+rear leftear+rightear headtop tophead",
}
# The hip's centre from the middle of the front pelvis markers, in their distance apart: out, up and forwards.
# These are Bell's proportions.
_HIP_OFFSET = (0.36, -0.30, -0.19)


class _Labels:
    """Points by their plain name, and by side and name in every way that the label can be split."""

    def __init__(self, cloud: Skeleton) -> None:
        sample = cloud.positions(evenly_spaced(cloud.frames, 200), np.arange(len(cloud.names)))
        seen = np.isfinite(sample).all(axis=2).mean(axis=0) >= 0.3
        names = [name.rpartition(":")[2].lower().removesuffix("_study") for name in cloud.names]
        ((prefix, count),) = Counter(name.rpartition("_")[0].partition("_")[0] for name in names).most_common(1)
        if prefix and count > 0.7 * len(names) and prefix not in ("l", "r", "left", "right"):
            names = [name.removeprefix(prefix) for name in names]
        self.points: dict[tuple[str | None, str], int] = {}
        for point in np.flatnonzero(seen).tolist():
            plain = re.sub("[^a-z0-9]", "", names[point])
            self.points.setdefault((None, plain), point)
            for side in SIDES:
                splits = (plain.removeprefix(side), plain.removeprefix(side[0]), plain.removesuffix(side))
                for rest in {*splits, plain[:-1] if re.search(f"[_. -]{side[0]}$", names[point]) else plain} - {plain}:
                    self.points.setdefault((side, rest), point)
            if motive := re.fullmatch("waist([lr])(front|back)", plain):
                self.points.setdefault((SIDES[motive[1] == "r"], f"waist{motive[2]}"), point)

    def find(self, side: str | None, options: str) -> tuple[int, ...]:
        for option in options.split():
            if all((side, name) in self.points for name in option.split("+")):
                return tuple(self.points[side, name] for name in option.split("+"))
        return ()


def with_hip_centres(cloud: Skeleton) -> Skeleton:
    """Adds the hip joints, which carry no marker, where the pelvis has enough markers to place them."""
    labels = _Labels(cloud)
    front = labels.find("left", _PELVIS_FRONT) + labels.find("right", _PELVIS_FRONT)
    back = labels.find("left", _PELVIS_BACK) + labels.find("right", _PELVIS_BACK)
    back = back if len(back) == 2 else labels.find(None, _SACRUM)
    if len(front) < 2 or not back:
        return cloud
    count = len(cloud.names)

    def positions(frames: Array, chosen: Array) -> Array:
        pelvis = cloud.positions(frames, np.array(front + back))
        middle, leftwards = pelvis[:, :2].mean(axis=1), pelvis[:, 0] - pelvis[:, 1]
        up = unit(np.cross(middle - pelvis[:, 2:].mean(axis=1), leftwards))
        width = np.linalg.norm(leftwards, axis=1, keepdims=True)
        centre = middle + _HIP_OFFSET[1] * width * up + _HIP_OFFSET[2] * np.cross(leftwards, up)
        result = cloud.positions(frames, np.minimum(chosen, count - 1))
        for point, sign in ((count, 1), (count + 1, -1)):
            result[:, chosen == point] = (centre + sign * _HIP_OFFSET[0] * leftwards)[:, None]
        return result

    return Skeleton([*cloud.names, "left hip centre", "right hip centre"], [-1] * (count + 2), cloud.frames, positions)


def joints_by_label(cloud: Skeleton) -> JointMap:
    labels = _Labels(cloud)
    found: JointMap = {}
    for side in SIDES:
        for joints, schemes in ((ARM_JOINTS, _ARMS), (LEG_JOINTS, _LEGS)):
            chains = [[labels.find(side, options) for options in scheme] for scheme in schemes]
            # With no whole limb, a shoulder or hip alone still gives the body its heading.
            chain = next((chain for chain in chains if all(chain[:3])), chains[0][:1])
            found |= {f"{side}_{joint}": points for joint, points in zip(joints, chain) if points}
    for joint, options in _TRUNK.items():
        pair = [found.get(f"{side}_{'hip' if joint == 'pelvis' else 'shoulder'}") for side in SIDES]
        between = pair[0] + pair[1] if joint != "head" and pair[0] and pair[1] else ()
        if points := labels.find(None, options) or between:
            found[joint] = points
    return found
