"""How steering, duplicates and the page's map grow with a count: python benchmarks/many_clips.py [FOLDER]"""

from __future__ import annotations

import itertools
import sys
import tempfile
from pathlib import Path

from augment import corpus_clips, hours_of
from libraries import library_named
from timing import seconds

from limbseek import Library
from limbseek.web.library_map import map_of

TINY_SECONDS = 1.0


def tiny_library(folder: Path, count: int) -> Library:
    """Clips of one second, each varied from another part of the corpus."""
    library = Library.create(folder / f"tiny-{count}.lib", exist_ok=True)
    if not library.clips:
        long_enough = (clip for clip in hours_of(corpus_clips()[0], 1000) if clip.duration > TINY_SECONDS)
        middles = (
            clip.slice((clip.duration - TINY_SECONDS) / 2, (clip.duration + TINY_SECONDS) / 2) for clip in long_enough
        )
        library.add([motion.renamed(str(number)) for number, motion in enumerate(itertools.islice(middles, count))])
    return library


def least_seconds(work) -> float:
    return min(seconds(work) for _ in range(3))


def main(folder: Path) -> None:
    library = library_named(folder, "varied-10")
    motions = [clip.slice(0, 2) for clip in corpus_clips()[0] if clip.duration > 2]
    for count in (20, 199):
        for kind, last in (("all of 2 s", motions[count]), ("one of 0.5 s", motions[count].slice(0, 0.5))):
            like = [*motions[1 : count - 1], last]
            spent = least_seconds(lambda like=like: library.search(motions[0], like=like))
            print(f"steering with {count} examples, {kind}: {spent:.2f} s", flush=True)
    for count in (300, 3000, 10_000):
        library = tiny_library(folder, count)
        print(f"duplicates in {count} tiny clips: {least_seconds(library.duplicates):.2f} s", flush=True)
    for title, own in (("10,000 tiny clips", library), ("ten hours", library_named(folder, "varied-10"))):
        print(f"the map of {title}: {least_seconds(lambda own=own: map_of(own, 'body')):.1f} s", flush=True)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as temporary:
        main(Path(sys.argv[1] if len(sys.argv) > 1 else temporary))
