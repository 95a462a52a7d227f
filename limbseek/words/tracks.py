"""The index of words: how much each one of the vocabulary holds, five times a second, and the model's vectors."""

from __future__ import annotations

import itertools
import zlib
from collections.abc import Callable, Iterator, Sequence
from functools import cache
from typing import NamedTuple, Protocol

import numpy as np

from limbseek.compute.arrays import groups_of, offsets_of
from limbseek.compute.kernels import fast_kernel
from limbseek.compute.records import pack, stored_names
from limbseek.compute.threads import thread_map
from limbseek.compute.types import Array, Arrays
from limbseek.hierarchy.corpus import Corpus
from limbseek.hierarchy.layout import BODY_RATE
from limbseek.motion.joints import SIDES
from limbseek.retrieval.query import Shard
from limbseek.words.language.lexicon import ARTICLES
from limbseek.words.language.sentence import Clause
from limbseek.words.language.tokens import words_of
from limbseek.words.model.motion import BEAT_TICKS, TICK_FRAMES, group_means, motion_vectors
from limbseek.words.model.text import TextVectors, text_vectors
from limbseek.words.settings import SETTINGS
from limbseek.words.vocabulary import WORDS, Kind, Word
from limbseek.words.vocabulary.cues import Body
from limbseek.words.vocabulary.signals import Signal, ramped

TICK_RATE = BODY_RATE / TICK_FRAMES
# A large library is first scanned by blocks of so many beats, which are 3.2 s.
BLOCK_BEATS = 4
BLOCK_TICKS = BLOCK_BEATS * BEAT_TICKS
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
        vectors: The model's, for each beat.
        block_vectors: Their mean in each block.
    """

    offsets: Array
    bounds: Array
    streams: Array
    vectors: Array
    block_vectors: Array


*_, VECTORS, BLOCK_VECTORS = stored_names(DeflatedTracks)


class Rows(Protocol):
    """An array of tracks, or something that makes each when it is asked for."""

    def __getitem__(self, row: int, /) -> Array: ...


class _Inflated:
    """The rows of `Tracks.degrees`, each inflated when it is first used."""

    def __init__(self, bounds: Array, streams: Array) -> None:
        self._bounds = bounds
        self._streams = streams
        self._rows: dict[int, Array] = {}

    def __getitem__(self, row: int) -> Array:
        if row not in self._rows:
            start, stop = self._bounds[row : row + 2]
            self._rows[row] = np.frombuffer(zlib.decompress(self._streams[start:stop].data), np.uint8)
        return self._rows[row]


class Tracks(NamedTuple):
    """The tracks of some clips.

    Attributes:
        offsets: Clip c has the ticks `offsets[c]:offsets[c + 1]`.
        degrees: (tracks, ticks) of bytes: the highest degree within each tick, in the order of `TRACK_ROWS`.
        vectors: (beats, dimensions): the model's.
        beats: (ticks,): the row of those that each tick is in.
    """

    offsets: Array
    degrees: Rows
    vectors: Array
    beats: Array

    def track(self, name: str) -> Array:
        """One of them, from 0 to 1."""
        return np.asarray(self.degrees[TRACK_ROWS[name]] * np.float32(1 / FULL))


def beats_of(offsets: Array) -> Array:
    """`Tracks.beats`, for clips or regions that each start with a beat."""
    firsts, _ = groups_of(offsets, BEAT_TICKS)
    return np.repeat(np.arange(len(firsts)), np.diff(firsts, append=offsets[-1]))


@cache
def vectors_of_action(word: Word) -> TextVectors:
    """The model's reading of a word of the vocabulary."""
    words = tuple(own for own in words_of(word.plainly) if own not in ARTICLES)
    vectors = text_vectors([Clause(words, (None,) * len(words), word.kind.subject)])
    assert vectors is not None  # a test reads every word
    return vectors


def _learned_signal(body: Body, word: Word, vectors: Array) -> Signal:
    cosines = vectors @ vectors_of_action(word).vectors[0]
    return body.by_groups(ramped(cosines, *SETTINGS.learned_cosines), TICK_FRAMES * BEAT_TICKS)


def _signals(body: Body, vectors: Array) -> Iterator[Signal]:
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
            yield (word.rule(subject) if word.rule else _learned_signal(body, word, vectors)) * is_there


def _degrees_and_vectors(corpus: Corpus) -> tuple[Array, Array]:
    vectors = motion_vectors(corpus)
    firsts, _ = groups_of(corpus.offsets, TICK_FRAMES)
    stops = np.append(firsts[1:], corpus.frames)
    degrees = np.empty((len(TRACK_ROWS), len(firsts)), np.uint8)
    body = Body(corpus)
    for row, signal in zip(degrees, _signals(body, vectors.astype(np.float32))):
        fill_ticks(signal.values, firsts, stops, row)
    body.release()
    return degrees, vectors


@fast_kernel
def fill_ticks(values: Array, firsts: Array, stops: Array, ticks: Array) -> None:
    """Write the highest of each tick's frames, as a byte."""
    for tick in range(len(ticks)):
        highest = np.float32(0)
        for frame in range(firsts[tick], stops[tick]):
            highest = max(highest, values[np.uint64(frame)])
        ticks[tick] = min(highest, np.float32(1)) * np.float32(FULL) + np.float32(0.5)


def tracks_of(corpus: Corpus) -> Tracks:
    """Apply every rule, and the model, to some bodies."""
    edges = np.unique(
        np.append(np.searchsorted(corpus.offsets, np.arange(0, corpus.offsets[-1], _BATCH_FRAMES)), len(corpus))
    )

    def batch(clips: tuple[int, int]) -> tuple[Array, Array]:
        offsets = corpus.offsets[clips[0] : clips[1] + 1]
        frames = corpus.between(offsets[0], offsets[-1])
        present = corpus.present[clips[0] : clips[1]]
        return _degrees_and_vectors(Corpus(corpus.layout, frames, offsets - offsets[0], present))

    degrees, vectors = zip(*thread_map(batch, itertools.pairwise(edges.tolist())))
    offsets = groups_of(corpus.offsets, TICK_FRAMES)[1]
    return Tracks(offsets, np.hstack(degrees), np.vstack(vectors), beats_of(offsets))


def encode(corpus: Corpus, model: Arrays) -> Arrays:
    """Store a shard's `DeflatedTracks`. Plain channels have none, and nothing here needs the library's `model`."""
    if not corpus.layout.is_body:
        return {}
    offsets, degrees, vectors, _ = tracks_of(corpus)
    streams = [zlib.compress(degrees[row].data, level=1) for row in TRACK_ROWS.values()]
    bounds = offsets_of([len(stream) for stream in streams])
    blocks = np.rint(group_means(vectors, groups_of(offsets, BEAT_TICKS)[1], BLOCK_BEATS)).astype(np.int8)
    return pack(DeflatedTracks(offsets, bounds, np.frombuffer(b"".join(streams), np.uint8), vectors, blocks))


def degrees_in(shard: Shard) -> Rows:
    """The `Tracks.degrees` that `encode` stored."""
    if _Inflated not in shard.cache:
        _, bounds, streams, *_ = stored_names(DeflatedTracks)
        shard.cache[_Inflated] = _Inflated(shard.index[bounds], shard.index[streams])
    degrees: Rows = shard.cache[_Inflated]
    return degrees
