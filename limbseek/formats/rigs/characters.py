"""Telling apart the people in one scene."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from limbseek.compute.arrays import evenly_spaced
from limbseek.compute.types import Array
from limbseek.formats.rigs import layouts
from limbseek.formats.rigs.body import guess_joints, whole_limbs
from limbseek.formats.rigs.names import parse_name
from limbseek.formats.take import Skeleton, Take

_LEAST_NODES = 13  # four limbs of three, and a root
_LIMBS = 4
_SAMPLED_FRAMES = 32
# In thighs: joints that stay this near another skeleton's are its control rig, and those that move less are still.
_SAME_PLACE = 0.3
_STILL = 1e-4


class _Character(NamedTuple):
    name: str
    skeleton: Skeleton
    limbs: Array  # (frames, joints, 3)

    @property
    def thigh(self) -> float:
        return float(np.linalg.norm(self.limbs[0, 3] - self.limbs[0, 4]))


class _Scene:
    def __init__(self, skeleton: Skeleton) -> None:
        self._skeleton = skeleton
        # The last entry is for the scene itself, whose number is -1.
        self._children: list[list[int]] = [[] for _ in range(len(skeleton.parents) + 1)]
        self._sizes = [1] * len(self._children)
        for node, parent in reversed(list(enumerate(skeleton.parents))):
            self._children[parent].insert(0, node)
            self._sizes[parent] += self._sizes[node]

    def _character(self, root: int) -> _Character | None:
        nodes = [root]
        for node in nodes:  # grows as it is walked
            nodes += self._children[node]
        above = root
        while (above := self._skeleton.parents[above]) >= 0:
            nodes.append(above)
        own = self._skeleton.part(sorted(nodes))
        found, _ = guess_joints(own)
        limbs = whole_limbs(found)
        if len(limbs) < _LIMBS:
            return None
        joints = [joint for limb in limbs for joint in limb[:3]]
        chosen = np.array([found[joint][0] for joint in joints])
        sample = own.positions(evenly_spaced(own.frames, _SAMPLED_FRAMES), chosen)
        # By their shape alone, a hand's fingers are limbs too.
        if any(parse_name(own.names[node]).role in ("finger", "thumb") for node in chosen):
            return None
        is_named = parse_name(own.names[found["left_knee"][0]]).role in ("knee", "leg")
        if not (is_named or layouts.misfit(dict(zip(joints, sample.swapaxes(0, 1)))) < layouts.CLOSE_FIT):
            return None
        return _Character(self._skeleton.names[root], own, sample)

    def characters(self, node: int = -1) -> list[_Character]:
        """The separate bodies below a node, if there are several."""
        while len(large := [one for one in self._children[node] if self._sizes[one] >= _LEAST_NODES]) == 1:
            node = large[0]
        found = []
        for root in large:
            if character := self._character(root):
                found += self.characters(root) or [character]
        return found if len(found) > 1 else []


def _coincide(one: _Character, other: _Character) -> bool:
    return bool(np.linalg.norm(one.limbs - other.limbs, axis=2).mean() < _SAME_PLACE * one.thigh)


def takes_by_character(name: str, skeleton: Skeleton, fps: float) -> list[Take]:
    """A take for each person who moves in an animation. The first has its name, and the others add their own."""
    everyone = _Scene(skeleton).characters()
    moving = [one for one in everyone if np.ptp(one.limbs, axis=0).max() > _STILL * one.thigh]
    distinct: list[_Character] = []
    for character in moving:
        if not any(_coincide(character, earlier) for earlier in distinct):
            distinct.append(character)
    if not distinct or (len(distinct) == 1 and len(moving) == len(everyone)):
        return [Take(name, skeleton, fps)]
    names = [name, *(f"{name}.{other.name}".lstrip(".") for other in distinct[1:])]
    return [Take(own_name, character.skeleton, fps) for own_name, character in zip(names, distinct)]
