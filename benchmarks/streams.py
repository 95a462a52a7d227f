"""Stream recognition on spliced HDM05 cuts, and its speed when fed live: python benchmarks/streams.py"""

from __future__ import annotations

import difflib
import tempfile

import numpy as np
from augment import hours_of
from precision import cuts, folds, library_of, splice
from timing import seconds

from limbseek import JOINTS, Motion
from limbseek.motion.signal import sample_at

CUTS_PER_STREAM = 4


def unseen_actors(folder: str, method: str) -> dict[str, float]:
    """The library has nothing by the stream's actor, and lacks a third of the classes."""
    right = named = wanted = strangers = unnamed = 0
    for turn, (known, queries) in enumerate(folds()):
        left_out = sorted({kind for kind, _ in known})[turn::3]
        known = [(kind, motion) for kind, motion in known if kind not in left_out]
        library = library_of(folder, [m for _, m in known], {m.name: kind for kind, m in known})
        for first in range(0, len(queries), CUTS_PER_STREAM):
            kinds, motions = zip(*queries[first : first + CUTS_PER_STREAM])
            stream, spans = splice(list(motions), "stream")
            pieces = library.recognize(stream, method=method)
            truth, heard = [k for k in kinds if k not in left_out], [p.label for p in pieces if p.label]
            right += sum(block.size for block in difflib.SequenceMatcher(None, truth, heard).get_matching_blocks())
            named, wanted = named + len(heard), wanted + len(truth)
            for kind, (start, end) in zip(kinds, spans):
                if kind in left_out:
                    strangers += end - start
                    unnamed += sum(max(0, min(p.end, end) - max(p.start, start)) for p in pieces if not p.label)
    return {"precision": right / named, "recall": right / wanted, "unknown_unnamed": unnamed / strangers}


def live(folder: str) -> dict[str, float]:
    """One frame at a time, at 120 fps, against 300 labelled clips."""
    motions = [motion for _, _, motion in cuts()]
    templates = [motion for motion, _ in zip(hours_of(motions, 1), range(300))]
    recognizer = library_of(folder, templates, {m.name: m.name for m in templates}).recognizer(120)
    stream = splice(motions[:30], "stream")[0]
    frames, delays = sample_at(stream.data, np.arange(0, stream.frames - 1, stream.fps / 120)), []

    def play() -> None:
        for count, frame in enumerate(frames):
            delays.extend(count / 120 - piece.end for piece in recognizer.feed(frame) if piece.label)

    return {"times_real_time": Motion(frames, 120, JOINTS).duration / seconds(play), "median_delay": np.median(delays)}


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        for name, figures in [*((m, unseen_actors(folder, m)) for m in ("auto", "kwas")), ("live", live(folder))]:
            print(f"{name}:", " ".join(f"{key}={value:.3f}" for key, value in figures.items()))
