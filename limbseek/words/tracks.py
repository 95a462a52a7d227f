"""The index of the vocabulary: how much each word holds, five times a second, as bytes."""

from __future__ import annotations

import itertools
import zlib
from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from limbseek.compute.arrays import concatenated_ranges, offsets_of
from limbseek.compute.kernels import fast_kernel
from limbseek.compute.records import pack
from limbseek.compute.threads import thread_map
from limbseek.compute.types import Array, Arrays
from limbseek.hierarchy.corpus import Corpus
from limbseek.hierarchy.layout import BODY_RATE
from limbseek.motion.joints import SIDES
from limbseek.retrieval.query import Shard
from limbseek.words.vocabulary import WORDS, Kind, Word
from limbseek.words.vocabulary.cues import Body
from limbseek.words.vocabulary.signals import Signal

# Frames of features in a tick.
TICK_FRAMES = 3
TICK_RATE = BODY_RATE / TICK_FRAMES
FULL = 255
# A speed is stored as its share of this.
TOP_SPEED = 8.0
# About so many frames are done at once, so that their signals stay in the processor's cache.
_BATCH_FRAMES = 2**15


def _share(body: Body, speed: Signal) -> Signal:
    """The degree to which travel is along one direction, given the speed along it."""
    return (speed / (body.pace + 0.05)).ramp(0.35, 0.75) * speed.ramp(0.08, 0.3)


# What modifiers are judged by.
MEASURES: dict[str, Callable[[Body], Signal]] = {
    "forwards": lambda body: _share(body, body.forwards),
    "backwards": lambda body: _share(body, -body.forwards),
    "leftwards": lambda body: _share(body, body.leftwards),
    "rightwards": lambda body: _share(body, -body.leftwards),
    "in place": lambda body: body.in_place,
    "straight": lambda body: abs(body.turn).ramp(0.6, 0.1),
    "pace": lambda body: body.pace / TOP_SPEED,
    "effort": lambda body: body.effort / TOP_SPEED,
    "arm speed": lambda body: body.arm_speed.near(0.3) / TOP_SPEED,
    "leg speed": lambda body: body.leg_speed.near(0.3) / TOP_SPEED,
}


def track_name(word: Word, side: str | None = None) -> str:
    """What a word's track is called. One that has sides has a track for each."""
    return f"{word.name}/{side}" if word.kind.has_sides else word.name


def _names() -> list[str]:
    sides = {True: SIDES, False: (None,)}
    return [*MEASURES, *(track_name(word, side) for word in WORDS.values() for side in sides[word.kind.has_sides])]


TRACK_ROWS = {name: row for row, name in enumerate(_names())}


class DeflatedTracks(NamedTuple):
    """`Tracks` as a shard stores them. Most degrees are zero, so each track is deflated.

    Attributes:
        offsets: As in `Tracks`.
        bounds: Track t has the bytes `streams[bounds[t]:bounds[t + 1]]`.
        streams: Of all tracks, end to end.
    """

    offsets: Array
    bounds: Array
    streams: Array


class _Inflated:
    """The rows of `Tracks.degrees`, each inflated when it is first used."""

    def __init__(self, stored: DeflatedTracks) -> None:
        self._stored = stored
        self._rows: dict[int, Array] = {}

    def __getitem__(self, row: int) -> Array:
        if row not in self._rows:
            start, stop = self._stored.bounds[row : row + 2]
            self._rows[row] = np.frombuffer(zlib.decompress(self._stored.streams[start:stop].data), np.uint8)
        return self._rows[row]


class Tracks(NamedTuple):
    """The tracks of some clips.

    Attributes:
        offsets: Clip c has the ticks `offsets[c]:offsets[c + 1]`.
        degrees: (tracks, ticks) of bytes: the highest degree within each tick, in the order of `TRACK_ROWS`.
    """

    offsets: Array
    degrees: Array | _Inflated

    def track(self, name: str) -> Array:
        """One of them, from 0 to 1."""
        return np.asarray(self.degrees[TRACK_ROWS[name]] * np.float32(1 / FULL))


def _signals(body: Body) -> Iterator[Signal]:
    """Every track, in order. A word holds only in clips that have the limbs that it is about."""
    legs = body.has("left_leg", "right_leg")
    arms = [body.has(f"{side}_arm") for side in SIDES]
    subjects: dict[Kind, Sequence[tuple[object, Signal]]] = {
        Kind.GOING: [(body, legs)],
        Kind.BODY: [(body, legs)],
        Kind.ARMS: [(body, arms[0] * arms[1])],
        Kind.WAY: [(way, legs) for way in body.ways],
        Kind.ARM: list(zip(body.arms, arms)),
        Kind.LEG: [(leg, legs) for leg in body.legs],
    }
    for measure in MEASURES.values():
        yield measure(body)
    for word in WORDS.values():
        for subject, is_there in subjects[word.kind]:
            yield word.rule(subject) * is_there


def _degrees(corpus: Corpus) -> Array:
    ticks = -(-np.diff(corpus.offsets) // TICK_FRAMES)
    places = concatenated_ranges(np.zeros_like(ticks), ticks)
    firsts = np.repeat(corpus.offsets[:-1], ticks) + TICK_FRAMES * places
    stops = np.minimum(firsts + TICK_FRAMES, np.repeat(corpus.offsets[1:], ticks))
    degrees = np.empty((len(TRACK_ROWS), len(firsts)), np.uint8)
    body = Body(corpus)
    for row, signal in zip(degrees, _signals(body)):
        fill_ticks(signal.values, firsts, stops, row)
    body.release()
    return degrees


@fast_kernel
def fill_ticks(values: Array, firsts: Array, stops: Array, ticks: Array) -> None:
    """Write the highest of each tick's frames, as a byte."""
    for tick in range(len(ticks)):
        highest = np.float32(0)
        for frame in range(firsts[tick], stops[tick]):
            highest = max(highest, values[np.uint64(frame)])
        ticks[tick] = min(highest, np.float32(1)) * np.float32(FULL) + np.float32(0.5)


def tracks_of(corpus: Corpus) -> Tracks:
    """Apply every rule to some bodies."""
    edges = np.unique(
        np.append(np.searchsorted(corpus.offsets, np.arange(0, corpus.offsets[-1], _BATCH_FRAMES)), len(corpus))
    )

    def batch(clips: tuple[int, int]) -> Array:
        offsets = corpus.offsets[clips[0] : clips[1] + 1]
        frames = corpus.features[offsets[0] : offsets[-1]]
        return _degrees(Corpus(corpus.layout, frames, offsets - offsets[0], corpus.present[clips[0] : clips[1]]))

    degrees = np.hstack(list(thread_map(batch, itertools.pairwise(edges.tolist()))))
    return Tracks(offsets_of(-(-np.diff(corpus.offsets) // TICK_FRAMES)), degrees)


def encode(corpus: Corpus, model: Arrays) -> Arrays:
    """Store a shard's `DeflatedTracks`. Plain channels have none, and no rule needs a `model`."""
    if not corpus.layout.is_body:
        return {}
    offsets, degrees = tracks_of(corpus)
    streams = [zlib.compress(degrees[row].data, level=1) for row in TRACK_ROWS.values()]
    bounds = offsets_of([len(stream) for stream in streams])
    return pack(DeflatedTracks(offsets, bounds, np.frombuffer(b"".join(streams), np.uint8)))


def tracks_in(shard: Shard) -> Tracks:
    """What `encode` stored."""
    if Tracks not in shard.cache:
        stored = shard.stored(DeflatedTracks)
        shard.cache[Tracks] = Tracks(stored.offsets, _Inflated(stored))
    tracks: Tracks = shard.cache[Tracks]
    return tracks
