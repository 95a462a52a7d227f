"""A span as a loop, and what can follow a span."""

import csv
import io
from dataclasses import dataclass

import numpy as np
from fastapi import APIRouter

import limbseek
from limbseek.compute.npy import npz_arrays
from limbseek.motion.poses import Poses, poses_of
from limbseek.web.payloads import ShownHit
from limbseek.web.routes.arguments import Kept, Offset, Served, Text, Top, Where, WithPoses, example_named
from limbseek.web.routes.files import MOST_EXPORTED_FRAMES, exported_files, hits_to_export
from limbseek.web.routes.showing import shown

router = APIRouter()


@dataclass(frozen=True)
class ShownLoop:
    """A cycle's times in its clip, how well its ends matched before they were joined, and its poses after."""

    start: float
    end: float
    score: float
    poses: Poses


@router.get("/loop")
def loop(library: Served, span: Text) -> ShownLoop:
    """The cycle nearest to a span, in place. Its last frame repeats its first pose."""
    # It is read back from an export, so that what is watched is what a download has.
    hits = hits_to_export(library, [span], (), ())
    options = {"format": "npz", "fps": None, "pad": 0, "loop": True, "in_place": True}
    array_file, table = exported_files(library, hits, MOST_EXPORTED_FRAMES, **options).values()
    (row,) = csv.DictReader(io.StringIO(table.decode()))
    arrays = npz_arrays(array_file)
    tracks = zip(limbseek.JOINTS, arrays["positions"].swapaxes(0, 1))
    present = {joint: track for joint, track in tracks if np.isfinite(track).all()}
    cycle = limbseek.Motion.from_joints(present, float(arrays["fps"]))
    return ShownLoop(float(row["file_start"]), float(row["file_end"]), float(row["loop_score"]), poses_of(cycle))


@router.get("/transitions")
def transitions(
    library: Served,
    kept: Kept,
    span: Text,
    offset: Offset = 0,
    top: Top = 10,
    where: Where = None,
    poses: WithPoses = False,
) -> list[ShownHit]:
    """What can follow a span of a clip or an upload. Of the `top` hits, the first `offset` are left out."""
    hits = library.transitions(example_named(library, kept, span), top, where=where)
    return shown(library, hits[offset:], poses)
