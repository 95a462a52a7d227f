"""What the browser is sent."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from limbseek.library.hits import Hit
from limbseek.motion.motion import Motion
from limbseek.motion.poses import Poses, poses_of_hit


@dataclass(frozen=True)
class ShownHit(Hit):
    """A hit, with its motion if that was asked for."""

    poses: Poses | None = None


def with_poses(hits: Sequence[Hit], motions: Iterable[Motion]) -> list[ShownHit]:
    """Give each hit the poses of its span, from its frames as a library stores them."""
    return [ShownHit(**vars(hit), poses=poses_of_hit(span)) for hit, span in zip(hits, motions)]
