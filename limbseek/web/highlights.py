"""The few seconds of a recording to show first."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

import limbseek

# A recording no longer than this is taken to be one action.
WHOLE_SECONDS = 5.0
LONGEST_SECONDS = 4.0
SHORTEST_SECONDS = 1.6
# An action counts for more the longer it lasts, up to this.
_TELLING_SECONDS = 1.5
# People stand about, and walk to their mark, in takes that are about something else.
# The first opening that fits counts, so a walk that turns or goes backwards is above a plain one.
_INTEREST = {
    "moving": 0.0,
    "standing still": 0.0,
    "sitting": 0.2,
    "turning": 0.3,
    "walking,": 0.6,
    "walking ": 0.6,
    "walking": 0.5,
}


def _interest(phrase: limbseek.Phrase) -> float:
    share = next((share for opening, share in _INTEREST.items() if phrase.text.startswith(opening)), 1.0)
    return share * phrase.score * min(phrase.end - phrase.start, _TELLING_SECONDS)


def _liveliest_moment(motion: limbseek.Motion) -> float:
    steps = np.nan_to_num(np.abs(np.diff(motion.data, axis=0))).reshape(motion.frames - 1, -1).sum(axis=1)
    width = max(1, min(round(LONGEST_SECONDS * motion.fps), len(steps) - 1))
    travelled = np.concatenate([[0], np.cumsum(steps, dtype=np.float64)])
    return float(np.argmax(travelled[width:] - travelled[:-width]) + width / 2) / motion.fps


def highlight(motion: limbseek.Motion, phrases: Sequence[limbseek.Phrase]) -> tuple[float, float]:
    """The start and end of the most telling of `phrases`, or else of the stretch that moves most."""
    if motion.duration <= WHOLE_SECONDS or motion.frames < 3:
        return 0.0, motion.duration
    best = max(phrases, key=_interest, default=None)
    if best and _interest(best):
        middle = (best.start + best.end) / 2
        length = min(max(best.end - best.start, SHORTEST_SECONDS), LONGEST_SECONDS)
    else:
        middle = _liveliest_moment(motion)
        length = LONGEST_SECONDS
    start = min(max(middle - length / 2, 0.0), motion.duration - length)
    return start, start + length


def main_phrases(phrases: Sequence[limbseek.Phrase], count: int = 3) -> list[str]:
    """The texts that say most about a recording, the most telling first."""
    ordered = sorted((phrase for phrase in phrases if phrase.score), key=_interest, reverse=True)
    telling = [phrase for phrase in ordered if _interest(phrase)] or ordered
    return list(dict.fromkeys(phrase.text for phrase in telling))[:count]
