"""`find` and `describe` on data sets that the model never saw: python benchmarks/phrases.py TABLES

TABLES is the scorer's folder of suite tables. The clips have no names. The phrases are none of the scorer's, and which
classes each should find is model-labelled from the classes' names.
"""

from __future__ import annotations

import csv
import re
import sys
import tempfile
from pathlib import Path

import numpy as np
from augment import data_folder

import limbseek

# A phrase, the classes that are right, and those that may be.
PHRASES = [
    ("swinging a baseball bat", "baseball", "tennis"),
    ("shooting a basketball", "basketball|Basketball", ""),
    ("bowling", "bowl", ""),
    ("shadow boxing", "utd:box|boxing", ""),
    ("serve in tennis", "tennis serve", "throw"),
    ("knock on a door", "knock", ""),
    ("bicep curls", "arm curl", ""),
    ("drawing shapes in the air", "draw", "swipe"),
    ("catch a ball", "catch", "asketball"),
    ("shove someone away", "push", ""),
    ("applause", "clap", ""),
    ("taking a seat", "sit down", "sit to stand"),
    ("sit to stand", "stand up|sit to stand", ""),
    ("shoulder abduction", "shoulder abduction", "raise-up|rotateArms"),
    ("limping", "antalgic|stiff_legged", "lurch|steppage|trendelenburg"),
    ("tiptoeing quietly", "sneak", ""),
    ("reach for a high shelf", "grabHigh", "raise-up"),
    ("put something on the floor", "depositFloor|PutDown", "PickUp|Pickup|Lift|pick up"),
    ("carrying a box", "WithBox", "Box"),
    ("on hands and knees", "Crawl", "Lie|lie"),
    ("go to sleep on the ground", "lieDown|LieDown|ToLie", "LieTo"),
    ("start walking from standing", "StandToWalk.bvh|StandToWalk$", "StandToWalkBack|CrouchToWalk|BoxToWalk"),
    ("come to a halt", "ToStand|stop", "Stop"),
    ("idle", "A1_Stand|Sway|LookAround", "SwingArms"),
    ("martial arts", "Kick|geri|kick", "box"),
    ("gymnastics", "cartwheel", "balance|jump"),
    ("windmill the arms", "rotateArms", "draw circle"),
    ("knee to elbow exercise", "elbowToKnee", "hurdle"),
    ("greeting somebody", "wave", "raise-up"),
    ("single leg stance", "balance", "hurdle"),
    ("deep knee bends", "squat", "rouch|lunge|sit to stand"),
    ("jogging in a circle", "jogLeftCircle", "(?i)run.*(turn|veer)"),
]
# What `describe` may say of a class, beside standing, stepping and turning. The first is what it should say.
TOLD = {
    "depositFloor": "reaching to the floor|bending|squatting|crouching|reaching",
    "grabHigh": "reaching|raising|lowering|stretching",
    "hopBothLegs": "jumping",
    "jog|run": "running",
    "kick|Kick|geri": "kicking|lifting|guard|fighting|balancing",
    "lieDown": "lying|sitting|kneeling|crouching|bending|squatting|reaching to the floor",
    "rotateArms": "circling|raising|lowering|swinging",
    "sneak": "sneaking|walking",
    "squat": "squatting|crouching|standing up|reaching with|raising|lowering|bending",
    "throwBasketball|basketball shot|utd:throw": "throwing|raising|lowering|jumping|squatting|to the head",
    "cmu:(slow )?walk|bandai:walk": "walking",
    "cmu:.*jump": "jumping|swinging|squatting|walking",
    "wave": "waving|raising|lowering|walking",
    "clap": "clapping",
    "utd:box|boxing": "punching|guard|fighting",
    "sit down": "sitting",
    "stand up": "standing up|sitting",
    "utd:lunge": "lunging",
    "cartwheel": "cartwheel|raising|lowering|arms out|walking",
}
HARMLESS = "moving|standing still|taking a step|stepping|turning"


def labelled_clips(tables: Path) -> list[tuple[limbseek.Motion, str]]:
    clips = []
    for table, step in (("vocabulary", 1), ("exercises", 2), ("gaits", 10)):
        with (tables / f"{table}.tsv").open(newline="") as file:
            for row in list(csv.DictReader(file, delimiter="\t"))[::step]:
                fps = float(row["fps"]) if row.get("fps") else None
                path = data_folder() / row["file"]
                if path.name.endswith(".joints.npz"):
                    stored = np.load(path)
                    motion = limbseek.Motion(stored["positions"].astype(float), float(stored["fps"]), limbseek.JOINTS)
                else:
                    motion = limbseek.load(path, fps=fps)
                clips.append((motion.renamed(str(len(clips))), row["label"]))
    return clips


def average_precision(library: limbseek.Library, labels: list[str], phrase: str, right: str, unsure: str) -> tuple:
    """And whether the first hit is right, and its score."""
    try:
        hits = library.find(phrase, len(labels), 1)
    except limbseek.QueryError:
        return 0.0, False, 0.0
    is_right = np.array([bool(re.search(right, label)) for label in labels])
    is_unsure = np.array([bool(unsure and re.search(unsure, label)) for label in labels]) & ~is_right
    hits = [hit for hit in hits if not is_unsure[int(hit.clip)]]
    ranks = 1 + np.flatnonzero([is_right[int(hit.clip)] for hit in hits])
    return float(np.sum((1 + np.arange(len(ranks))) / ranks) / is_right.sum()), 1 in ranks, hits[0].score


def report_finding(library: limbseek.Library, labels: list[str]) -> None:
    results = np.array([average_precision(library, labels, *row) for row in PHRASES])
    print(", ".join(f"{row[0]} {own:.2f}" for row, own in zip(PHRASES, results[:, 0])))
    precision, is_first, score = results.T
    print(
        f"{len(PHRASES)} phrases: map {precision.mean():.3f}; {is_first.sum():.0f} right first hits, "
        f"{np.sum((is_first == 0) & (score >= 0.8)):.0f} wrong ones of 0.8 or more, {np.sum(score == 0)} refused"
    )


def report_describing(library: limbseek.Library, labels: list[str]) -> None:
    named = []
    wrong = []
    for pattern, fitting in TOLD.items():
        told = [library.describe(str(n)) for n, label in enumerate(labels) if re.search(pattern, label)]
        said = [[part for phrase in own for part in phrase.text.split(" while ")] for own in told]
        named.append(np.mean([any(fitting.split("|")[0] in part for part in own) for own in said]))
        wrong.append(np.mean([any(not re.search(f"{fitting}|{HARMLESS}", part) for part in own) for own in said]))
    print(", ".join(f"{pattern} {one:.2f}/{other:.2f}" for pattern, one, other in zip(TOLD, named, wrong)))
    print(
        f"describe names the action in {np.mean(named):.2f} of clips, and says something wrong in {np.mean(wrong):.2f}"
    )


if __name__ == "__main__":
    motions, classes = zip(*labelled_clips(Path(sys.argv[1])))
    with tempfile.TemporaryDirectory() as folder:
        unnamed = limbseek.Library.create(f"{folder}/unnamed.lib")
        unnamed.add(list(motions))
        report_finding(unnamed, list(classes))
        report_describing(unnamed, list(classes))
