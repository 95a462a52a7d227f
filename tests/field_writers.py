"""A walker in the files of labs and pose estimators. The joint orders are written out from each format's definition."""

import io

import numpy as np
import openpyxl
from scipy.io import savemat
from support import clip

WALKER = clip("walk", "wave", 1, 2.0)
METRES = {joint: WALKER.joint(joint) / 100 for joint in WALKER.joints}
_SHORT = {"sh": "shoulder", "el": "elbow", "wr": "wrist", "ha": "hand", "hi": "hip", "kn": "knee", "an": "ankle"}
_SHORT |= {"to": "toe"}
_KINECT_LIMBS = "Lsh Lel Lwr Lha Rsh Rel Rwr Rha Lhi Lkn Lan Lto Rhi Rkn Ran Rto"
_SMPL = "pelvis Lhi Rhi spine Lkn Rkn spine Lan Ran spine Lto Rto neck neck neck head Lsh Rsh Lel Rel Lwr Rwr"
ORDERS = {
    "coco17": "head " * 5 + "Lsh Rsh Lel Rel Lwr Rwr Lhi Rhi Lkn Rkn Lan Ran",
    "h36m17": "pelvis Rhi Rkn Ran Lhi Lkn Lan spine neck head head Lsh Lel Lwr Rsh Rel Rwr",
    "kinect20": f"pelvis spine neck head {_KINECT_LIMBS}",
    "kinect25": f"pelvis spine neck head {_KINECT_LIMBS} neck Lha Lha Rha Rha",
    "kinect32": "pelvis spine spine neck neck Lsh Lel Lwr Lha Lha Lha neck Rsh Rel Rwr Rha Rha Rha "
    "Lhi Lkn Lan Lto Rhi Rkn Ran Rto" + " head" * 6,
    "kit21": "pelvis spine spine neck head Lsh Lel Lwr Rsh Rel Rwr Lhi Lkn Lan Lto Lto Rhi Rkn Ran Rto Rto",
    "smpl22": _SMPL,
    "smpl24": f"{_SMPL} Lha Rha",
    "smplh52": _SMPL + " Lha" * 15 + " Rha" * 15,
    "smplx55": _SMPL + " head" * 3 + " Lha" * 15 + " Rha" * 15,
    "openpose25": "head neck Rsh Rel Rwr Lsh Lel Lwr pelvis Rhi Rkn Ran Lhi Lkn Lan head head head head "
    "Lto Lto Lan Rto Rto Ran",
    "mediapipe33": "head " * 11
    + "Lsh Rsh Lel Rel Lwr Rwr Lha Rha Lha Rha Lha Rha Lhi Rhi Lkn Rkn Lan Ran Lan Ran Lto Rto",
}


def _track(word):
    if word == "spine":
        return (METRES["pelvis"] + METRES["neck"]) / 2
    return METRES[word] if word in METRES else METRES[f"{'left' if word[0] == 'L' else 'right'}_{_SHORT[word[1:]]}"]


def points(layout):
    """(frames, points, 3)."""
    return np.stack([_track(word) for word in ORDERS[layout].split()], axis=1)


def z_up(track):
    return track[..., [0, 2, 1]] * [1, -1, 1]


def text(rows, delimiter=","):
    return "".join(delimiter.join(map(str, row)) + "\n" for row in rows)


def named_rows(clock="time", step=1 / 30):
    table = np.hstack(list(METRES.values())).round(5).tolist()
    header = [clock, *(f"{joint}_{axis}" for joint in METRES for axis in "xyz")]
    return [header, *([round(number * step, 6), *row] for number, row in enumerate(table))]


def ntu(people=1, frames=WALKER.frames):
    lines = [[frames]]
    for pose in points("kinect25")[:frames].round(5):
        lines.append([people])
        for person in range(people):
            lines += [[72057594037931101 + person, 0, 1, 1, 1, 1, 0, 0.1, 0.1, 2], [25]]
            lines += [[x + 2 * person, y, z, *[0] * 8, 2] for x, y, z in pose]
    return text(lines, " ")


def mvnx(frames=WALKER.frames):
    segments = {"Pelvis": "pelvis", "Neck": "neck", "Head": "head"}
    limbs = {"UpperArm": "shoulder", "ForeArm": "elbow", "Hand": "wrist", "UpperLeg": "hip", "LowerLeg": "knee"}
    limbs |= {"Foot": "ankle", "Toe": "toe"}
    segments |= {side + name: f"{side.lower()}_{joint}" for side in ("Right", "Left") for name, joint in limbs.items()}
    table = np.hstack([z_up(METRES[joint]) for joint in segments.values()]).round(5)[:frames]
    body = f'<frame type="tpose"><position>{"0 " * table.shape[1]}</position></frame>'
    body += "".join(f'<frame type="normal"><position>{text([row], " ")}</position></frame>' for row in table)
    listed = "".join(f'<segment label="{name}"/>' for name in segments)
    subject = f'<subject frameRate="30"><segments>{listed}</segments><frames>{body}</frames></subject>'
    return f'<?xml version="1.0"?>\n<mvnx version="4">{subject}</mvnx>'


def mat(**variables):
    packed = io.BytesIO()
    savemat(packed, variables)
    return packed.getvalue()


def workbook(**sheets):
    book = openpyxl.Workbook()
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    packed = io.BytesIO()
    book.save(packed)
    return packed.getvalue()
