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

import precision

import limbseek

FIGURES = {
    "cmu": ("map", "loo_rprec"),
    "unseen": ("map",),
    "hdm05": ("map",),
    "arm": ("map",),
    "glove": ("top1",),
    "twins": ("top1",),
}
BLEND_SHARE = 0.25
SWITCHED_OFF = {
    "auto": {},
    "without diffusion": {"retrieval.methods.auto.query_vectors.DIFFUSION_WEIGHT": 0},
    "without context": {"index.windows.embeddings.CONTEXT_SHARE": 0},
    "without statistics": {"retrieval.methods.auto.query_vectors.DESCRIPTOR_WEIGHT": 0},
    "without whitening": {"index.windows.embeddings.WHITENING": 0},
    "without covariances": {"index.windows.statistics.COVARIANCE_WEIGHT": 0},
    "without warping": {
        "retrieval.methods.auto.ranking.WARP_WEIGHT": 0,
        "retrieval.methods.auto.ranking.SHAPE_WEIGHT": 0,
        "retrieval.methods.auto.ranking.COPY_COST": 1e-6,
    },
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
    scorer = runpy.run_path(scorer_path)
    variants = SWITCHED_OFF | {f"with {m}": {"Library.search": blended(m)} for m in ("kwas", "patterns")}
    for name in chosen or variants:
        with ExitStack() as stack:
            for target, value in variants[name].items():
                stack.enter_context(patch(f"limbseek.{target}", value))
            folder = stack.enter_context(tempfile.TemporaryDirectory())
            run = scorer["Run"](Path(scorer_path).parent / "suites", "auto", Path(folder))
            results = {suite: scorer["SUITES"][suite](run, suite) for suite in FIGURES}
            cells = [results[suite][figure] for suite, figures in FIGURES.items() for figure in figures]
            if name in SWITCHED_OFF:
                cells.append(precision.direction(folder, "auto")["direction"])
        print(f"| {name} | " + " | ".join(f"{cell:.3f}" for cell in cells) + " |", flush=True)


if __name__ == "__main__":
    main(*sys.argv[1:])
