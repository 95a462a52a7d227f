"""Words for stored spans, from the tracks that their shards hold."""

from __future__ import annotations

import numpy as np

from limbseek.errors import QueryError
from limbseek.library.read.lookup import StoredSpan
from limbseek.library.read.snapshot import Snapshot
from limbseek.retrieval.scope import Place
from limbseek.words.description import Narration, timeline
from limbseek.words.phrase import Phrase
from limbseek.words.tracks import TICK_FRAMES, TRACK_ROWS, Tracks, tracks_in

# A brief span is told with this many frames on each side, since an action must last to count.
_CONTEXT_FRAMES = 24


def _tracks_at(snapshot: Snapshot, place: Place) -> Tracks:
    number, slot, start, stop = place
    offsets, degrees = tracks_in(snapshot.shard(number))
    own = np.array([degrees[row][offsets[slot] : offsets[slot + 1]] for row in TRACK_ROWS.values()])
    first = min(start // TICK_FRAMES, own.shape[1] - 1)
    own = np.ascontiguousarray(own[:, first : max(-(-stop // TICK_FRAMES), first + 1)])
    return Tracks(np.array([0, own.shape[1]]), own)


def described(snapshot: Snapshot, span: StoredSpan) -> list[Phrase]:
    """The timeline of a stored span."""
    if not snapshot.layout.is_body:
        raise QueryError(f"{span.name} is plain channels, and only a body can be described")
    return timeline(_tracks_at(snapshot, span.place(snapshot.layout)), span.duration)


def name_of(snapshot: Snapshot, place: Place, part: str) -> str:
    """What a part does at a place; empty if no word fits."""
    if not snapshot.layout.is_body:
        return ""
    number, slot, start, stop = place
    first = max(start - _CONTEXT_FRAMES, 0) // TICK_FRAMES * TICK_FRAMES
    narration = Narration(_tracks_at(snapshot, (number, slot, first, stop + _CONTEXT_FRAMES)), [part])
    return narration.name((start - first) / snapshot.layout.rate, (stop - first) / snapshot.layout.rate)
