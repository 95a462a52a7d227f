"""What each ingredient of `auto` adds: python benchmarks/ablation.py SCORER [VARIANT...]

SCORER is the script that .ci/run uses. Each variant switches one ingredient off, or blends another method in.
"""

from __future__ import annotations

import runpy
import sys
import tempfile
from contextlib import ExitStack
from pathlib import Path
from unittest.mock import patch

import limbseek

SUITES = ("cmu", "hdm05", "arm", "onearm", "paths", "turns", "spans")
BLEND_SHARE = 0.25
SCORING = "retrieval.methods.auto.scoring"
SWITCHED_OFF = {
    "auto": {},
    "without diffusion": {f"{SCORING}.DIFFUSION_WEIGHT": 0},
    "without the statistics' own term": {f"{SCORING}.DESCRIPTOR_WEIGHT": 0},
    "without warping's terms": {f"{SCORING}.{term}_WEIGHT": 0 for term in ("SHAPE", "COSINE", "STRANGE")},
    "without the path's term": {f"{SCORING}.PATH_WEIGHT": 0},
    "without fusion": {"hierarchy.fusion.ALPHA": 0},
}
_search = limbseek.Library.search


def blended(other: str):
    def search(library, query, parts=None, top=10, per_clip=None, method="auto"):
        deep = max(top, 50)
        extra = {hit.clip: hit.score for hit in _search(library, query, parts, deep, 1, other)}
        hits = _search(library, query, parts, deep, 1, method)
        return sorted(hits, key=lambda hit: -(1 - BLEND_SHARE) * hit.score - BLEND_SHARE * extra.get(hit.clip, 0))[:top]

    return search


def main(scorer_path: str, *chosen: str) -> None:
    sys.path.insert(0, str(Path(scorer_path).parent))
    scorer = runpy.run_path(scorer_path)
    variants = SWITCHED_OFF | {f"with {m}": {"Library.search": blended(m)} for m in ("kwas", "patterns")}
    for name in chosen or variants:
        with ExitStack() as stack:
            for target, value in variants[name].items():
                stack.enter_context(patch(f"limbseek.{target}", value))
            folder = stack.enter_context(tempfile.TemporaryDirectory())
            run = scorer["Run"](Path(scorer_path).parent / "suites", "auto", Path(folder))
            cells = [scorer["SUITES"][suite](run, suite)["map"] for suite in SUITES]
        print(f"| {name} | " + " | ".join(f"{cell:.3f}" for cell in cells) + " |", flush=True)


if __name__ == "__main__":
    main(*sys.argv[1:])
