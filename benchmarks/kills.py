"""Random kills of add, reindex, remove and tag: python benchmarks/kills.py [COUNT]

Each victim is forked, and killed at a random moment of its change. The library must then hold just what it held before
or what the change makes of it, pass `check`, and find a clip by its own motion.
"""

from __future__ import annotations

import os
import random
import signal
import sys
import tempfile
import time
from collections import Counter
from pathlib import Path

os.environ["LIMBSEEK_THREADS"] = "1"  # threads do not survive a fork

from augment import data_folder

import limbseek

CHANGES = ("add", "reindex", "remove", "tag")


def contents(library: limbseek.Library) -> tuple[dict, set]:
    motions = {name: library.motion(name).data.tobytes() for name in library.clips}
    return motions, {(tag, span.clip) for tag, spans in library.tags.items() for span in spans}


def main(folder: Path, count: int) -> None:
    chance = random.Random(0)
    files = {path.stem: path for path in sorted(data_folder().glob("hdm05/*.amc"))[::4]}
    library = limbseek.Library.create(folder / "a.lib")
    library.add(list(files.values()))
    every_motion = contents(library)[0]
    seconds = dict.fromkeys(CHANGES, 1.0)
    outcomes = Counter()
    while sum(number for (_, outcome), number in outcomes.items() if outcome != "finished") < count:
        motions, tags = before = contents(library)
        absent = sorted(set(files) - set(motions))
        kind = chance.choice(
            [one for one in CHANGES if (one != "add" or absent) and (one != "remove" or len(motions) > 20)]
        )
        names = chance.sample(absent, min(len(absent), 4)) if kind == "add" else chance.sample(sorted(motions), 4)
        tag = f"tag{outcomes.total()}"
        left = {name: data for name, data in motions.items() if name not in names}
        after = {
            "add": (motions | {name: every_motion[name] for name in names}, tags),
            "reindex": before,
            "remove": (left, {pair for pair in tags if pair[1] in left}),
            "tag": (motions, tags | {(tag, name) for name in names}),
        }[kind]
        if not (victim := os.fork()):
            arguments = {"add": [[files[name] for name in names]], "remove": [names], "tag": [names, tag]}
            getattr(library, kind)(*arguments.get(kind, []))
            os._exit(0)
        wait = chance.uniform(0, seconds[kind])
        time.sleep(wait)
        os.kill(victim, signal.SIGKILL)
        status = os.waitpid(victim, 0)[1]
        assert status in (0, signal.SIGKILL)
        # The waits follow how long each kind of change takes.
        seconds[kind] = seconds[kind] * 1.1 if status else wait
        now = contents(library)
        assert now == after or (status and now == before), kind
        assert library.check() == []
        name = chance.choice(sorted(now[0]))
        assert library.search(library.motion(name))[0].clip == name
        outcomes[kind, "finished" if not status else "old state" if now == before else "new state"] += 1
    print(f"{count} kills lost nothing:", dict(sorted(outcomes.items())))


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as temporary:
        main(Path(temporary), int(sys.argv[1]) if sys.argv[1:] else 200)
