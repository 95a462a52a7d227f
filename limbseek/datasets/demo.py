"""The folder of synthetic clips that `limbseek demo` searches."""

from __future__ import annotations

import itertools
from pathlib import Path

from limbseek.datasets.synthetic import ARMS, LEGS, synthetic_bvh
from limbseek.errors import LimbseekError
from limbseek.formats.labels.facts import AUTOMATIC_TABLE
from limbseek.formats.writers.whole_files import write_whole

PERFORMERS = 3
_NOTICE = "These clips are synthetic: `limbseek demo` generated them. They are not recordings.\n"


def write_demo(folder: Path) -> tuple[Path, Path]:
    """Write labelled clips of every pairing of legs and arms into a new folder, or an earlier demo's.

    Returns the folder of clips, and an example that is not among them: walking while waving.
    """
    clips = folder / "clips"
    example = folder / "example_walk_wave.bvh"
    notice = folder / "SYNTHETIC.md"
    try:
        if folder.exists() and any(folder.iterdir()) and not notice.exists():
            raise LimbseekError(f"{folder}: it holds other files. Give the demo a new folder.")
        clips.mkdir(parents=True, exist_ok=True)
        write_whole(notice, _NOTICE.encode())
        labels = ["clip\tlabel"]
        for seed, (legs, arms, performer) in enumerate(itertools.product(LEGS, ARMS, range(1, PERFORMERS + 1)), 1):
            name = f"{legs}_{arms}_{performer}"
            write_whole(clips / f"{name}.bvh", synthetic_bvh(legs, arms, seed, seconds=3 + performer).encode())
            labels.append(f"{name}\t{legs} + {arms}")
        write_whole(clips / AUTOMATIC_TABLE, "\n".join([*labels, ""]).encode())
        write_whole(example, synthetic_bvh("walk", "wave", seed=0, seconds=2.5).encode())
    except OSError as error:
        raise LimbseekError(f"{folder}: cannot write the demo: {error.strerror}") from error
    return clips, example
