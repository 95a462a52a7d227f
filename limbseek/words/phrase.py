"""One entry of a description."""

from __future__ import annotations

from typing import NamedTuple


class Phrase(NamedTuple):
    """A stretch of a motion, and what happens in it. `find` understands each text.

    Attributes:
        start: Seconds from the start of the motion.
        end: Seconds; the next phrase starts here.
        text: Such as "waving the right hand while walking backwards". It is "moving" where no word fits.
        score: How well the words fit, from 0 to 1; 0 where none does.
    """

    start: float
    end: float
    text: str
    score: float
