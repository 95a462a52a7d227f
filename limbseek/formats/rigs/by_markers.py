"""Finding the 19 joints among named points: marker sets, pose estimators, and joints listed by position."""

from __future__ import annotations

import re
from collections import Counter
from dataclasses import replace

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
        "sjc hup shoulderjc shoulder sho saj sae sap acr acromion fsh+bsh shouldertop acromium headhum ac aa "
        "acrom shld shl cap shouldercenter shouldercentre",
        "ejc huo hle+hme lelbow+melbow elb+elbm elb+melb latelbow+medelbow elbowlat+elbowmed epilat+epimed "
        "lepi+medepi elbl+elbm lel+mel elbow elb hle lelbow elbowout latelbow elbowlat epilat elbl lel",
        "wjc rao wra+wrb rsp+usp rsp+uhe iwr+owr lwrist+mwrist wristin+wristout wristmed+wristlat "
        "wristrad+wristuln wristradius+wristulna medwrist+latwrist wrr+wru wrl+wrm rad+uln "
        "wrist wri wra rsp wrb wristlat wristrad wristradius wrist1 wr",
        "hm2+hm5 fin hm2 hand index+pinky ihand+ohand handout index finger",
    ),
    (
        "upperarm uparm uarm arm shldr humerus shoulder",
        "forearm lowerarm lowarm farm larm radius",
        "hand wrist",
        "handmiddle1 middle01 middle1 handend fingers",
    ),
)
_LEGS = (
    (
        "hjc fep hipjc hip hipcentre ftc gtr gtro troc trochanter gt grtroc greatertrochanter "
        "asi asis ias fwt waistfront",
        "kjc feo fle+fme kne+knm kne+mkne kne+kni knee+mknee latknee+medknee kneelat+kneemed knee kne fle kneelat "
        "latknee kneeout lek lknee lfc lepc knl",
        "ajc tio fal+tam ank+med ank+mank ankle+mankle latankle+medankle anklelat+anklemed ankle ank fal anklelat "
        "latankle ankleout latmal lma lankle lmal malleolus anl",
        "fm1+fm5 toe bigtoe+smalltoe bigtoe fm2 mt1+mt5 toein+toeout toetip footindex foot mt2 mt5 "
        "footmed+footlat toemed+toelat 5meta mth1+mth5 meta1+meta5",
    ),
    (
        "upleg upperleg thigh femur hip",
        "lowerleg lowleg calf shin shank tibia leg",
        "foot ankle",
        "toebase toe toes ball",
    ),
)
_PELVIS_FRONT = "asi asis ias eias fwt waistfront"
_PELVIS_BACK = "psi psis ips eips bwt waistback"
_SACRUM = "sacr sacrum vsacral sacral s2"
_TRUNK = {
    "pelvis": "pelvis hips spinebase midhip chip hip",
    "neck": "neck neck1 neck01 spineshoulder c7+clav cv7+snj cv7+sjn c7+sjn",
    "head": "head lfhd+rfhd+lbhd+rbhd lhdf+rhdf+lhdb+rhdb lah+rah+lph+rph lear+rear leftear+rightear headtop tophead "
    "ltemple+rtemple",
}
# The hip's centre from the middle of the front pelvis markers, in their distance apart: out, up and forwards.
# These are Bell's proportions.
_HIP_OUT = 0.36
_HIP_UP = -0.30
_HIP_FORWARDS = -0.19
# A trunk joint with no marker lies between these two.
_BETWEEN = {"pelvis": ("left_hip", "right_hip"), "neck": ("left_shoulder", "right_shoulder")}
_SAMPLED_FRAMES = 200
_LEAST_SEEN = 0.3  # the share of frames in which a marker must be seen to be used
_SUBJECT_PREFIX_SHARE = 0.7  # a prefix on more of the labels than this names the subject
_UNLABELLED = re.compile(r"unlabel|marker_?\d|\*\d")
_SIDE_WORD = re.compile(r"(?:^|_)(?:l|r|left|right)_")


def _without_subject(labels: list[str]) -> list[str]:
    """Lower-case labels without `Subject:` or `subject_1_` before them, or OpenCap's `_study` after them."""
    names = [label.rpartition(":")[2].lower().removesuffix("_study") for label in labels]
    labelled = [name for name in names if not _UNLABELLED.match(name)]
    prefixes = Counter(name[: mark.end()] for name in labelled for mark in re.finditer("_", name[:100]))
    shared = [prefix for prefix, count in prefixes.items() if count > _SUBJECT_PREFIX_SHARE * len(labelled)]
    subject = max((prefix for prefix in shared if not _SIDE_WORD.search(prefix)), key=len, default="")
    return [name.removeprefix(subject) for name in names]


def _without_side(name: str, plain: str, side: str) -> set[str]:
    """What is left of a label, for each way in which it may spell `side`. `plain` is `name` without punctuation."""
    initial = side[0]
    rests = {plain.removeprefix(side), plain.removeprefix(initial), plain.removesuffix(side)}
    if re.search(f"[_. -]{initial}$", name):
        rests.add(plain[:-1])
    return rests - {plain}


class _Labels:
    """Points by their plain name, and by side and name in every way that the label can be split."""

    def __init__(self, cloud: Skeleton) -> None:
        sample = cloud.positions(evenly_spaced(cloud.frames, _SAMPLED_FRAMES), np.arange(len(cloud.names)))
        seen = np.isfinite(sample).all(axis=2).mean(axis=0) >= _LEAST_SEEN
        names = _without_subject(cloud.names)
        self.points: dict[tuple[str | None, str], int] = {}
        for point in np.flatnonzero(seen).tolist():
            plain = re.sub("[^a-z0-9]", "", names[point])
            self.points.setdefault((None, plain), point)
            for side in SIDES:
                for rest in _without_side(names[point], plain, side):
                    self.points.setdefault((side, rest), point)
                if plain in (f"waist{side[0]}front", f"waist{side[0]}back"):  # Motive puts the side in the middle
                    self.points.setdefault((side, plain.replace(f"waist{side[0]}", "waist")), point)

    def find(self, side: str | None, options: str) -> tuple[int, ...]:
        """The points of the first of the blank-separated `options` that is all there, or none."""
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
        middle = pelvis[:, :2].mean(axis=1)
        leftwards = pelvis[:, 0] - pelvis[:, 1]
        up = unit(np.cross(middle - pelvis[:, 2:].mean(axis=1), leftwards))
        width = np.linalg.norm(leftwards, axis=1, keepdims=True)
        centre = middle + _HIP_UP * width * up + _HIP_FORWARDS * np.cross(leftwards, up)
        result = cloud.positions(frames, np.minimum(chosen, count - 1))
        for point, sign in ((count, 1), (count + 1, -1)):
            result[:, chosen == point] = (centre + sign * _HIP_OUT * leftwards)[:, None]
        return result

    names = [*cloud.names, "left hip centre", "right hip centre"]
    return replace(cloud, names=names, parents=[-1] * len(names), positions=positions)


def joints_by_label(cloud: Skeleton) -> JointMap:
    """Find the joints among loose points, by the labels of the known marker sets."""
    labels = _Labels(cloud)
    found: JointMap = {}
    for side in SIDES:
        for joints, schemes in ((ARM_JOINTS, _ARMS), (LEG_JOINTS, _LEGS)):
            chains = [[labels.find(side, options) for options in scheme] for scheme in schemes]
            # With no whole limb, a shoulder or hip alone still gives the body its heading.
            chain = next((chain for chain in chains if all(chain[:3])), chains[0][:1])
            found |= {f"{side}_{joint}": points for joint, points in zip(joints, chain) if points}
    for joint, options in _TRUNK.items():
        if points := labels.find(None, options):
            found[joint] = points
        elif joint in _BETWEEN:
            left, right = _BETWEEN[joint]
            if left in found and right in found:
                found[joint] = found[left] + found[right]
    return found
