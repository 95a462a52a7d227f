"""The 19 joints of the one body that everything above the readers works on."""

SIDES = ("left", "right")
ARM_JOINTS = ("shoulder", "elbow", "wrist", "hand")
LEG_JOINTS = ("hip", "knee", "ankle", "toe")

JOINTS = ("pelvis", "neck", "head", *(f"{s}_{j}" for s in SIDES for j in ARM_JOINTS + LEG_JOINTS))
JOINT_INDEX = {name: index for index, name in enumerate(JOINTS)}

JOINT_PARENT = {"neck": "pelvis", "head": "neck"} | {
    f"{side}_{joint}": f"{side}_{chain[place - 1]}" if place else base
    for side in SIDES
    for base, chain in (("neck", ARM_JOINTS), ("pelvis", LEG_JOINTS))
    for place, joint in enumerate(chain)
}


def other_side(name: str) -> str:
    """The mirror image of a joint or part name."""
    side, _, rest = name.partition("_")
    return {"left": f"right_{rest}", "right": f"left_{rest}"}.get(side, name)
