"""Cutting a continuous recording and naming its pieces after labelled clips."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from limbseek.compute.arrays import concatenated_ranges, evenly_spaced, offsets_of
from limbseek.compute.threads import single_threaded_blas
from limbseek.errors import QueryError
from limbseek.hierarchy.corpus import Corpus
from limbseek.hierarchy.features import Features
from limbseek.hierarchy.live import LiveFeatures
from limbseek.hierarchy.parts import Parts, Selection, named_weights
from limbseek.motion.motion import Motion, checked_rate, stream_frames
from limbseek.retrieval.recognition.greedy import GreedyDecoder
from limbseek.retrieval.recognition.one_pass import NOTHING, ConnectedDecoder, Found
from limbseek.retrieval.search import check_kind

DECODERS = ("auto", "kwas")
# A clip up to this long is one occurrence of its label. A longer one is an activity, matched by any stretch.
OCCURRENCE_SECONDS = 8.0
STRETCH_SECONDS = 2.0
PAUSE_SECONDS = 1.0
MOST_TEMPLATES = 2000
_CHUNK_SECONDS = 60.0


class Piece(NamedTuple):
    """Seconds of the stream, and the clip that they match. Both `label` and `clip` are None if nothing does."""

    start: float
    end: float
    label: str | None
    clip: str | None
    score: float


@dataclass(frozen=True)
class Known:
    """Labelled clips."""

    corpus: Corpus
    names: Sequence[str]
    labels: Sequence[str]


def even_by_label(labels: Sequence[str], most: int) -> list[int]:
    """At most about `most` places, shared equally among the labels."""
    places = defaultdict(list)
    for place, label in enumerate(labels):
        places[label].append(place)
    share = len(labels) if len(labels) <= most else max(1, most // len(places))
    return sorted(group[index] for group in places.values() for index in evenly_spaced(len(group), share))


class Recognizer:
    """Names a stream as it arrives. `Library.recognizer` makes one; it serves one stream."""

    def __init__(self, known: Known, fps: float, parts: Parts, method: str) -> None:
        if method not in DECODERS:
            raise QueryError(f"unknown method {method!r}. Recognition has the methods {' and '.join(DECODERS)}.")
        self._known, self._fps, self._method = known, checked_rate(fps, "the stream"), method
        self._layout = known.corpus.layout
        self._parts = named_weights(parts, self._layout)
        self._live = LiveFeatures(self._layout)
        self._decoder: ConnectedDecoder | GreedyDecoder | None = None
        self._held: list[Piece] = []  # those that later ones may still extend
        self._joints: tuple[str, ...] | None = None
        self._finished = False

    def feed(self, frames: Motion | Mapping[str, ArrayLike] | ArrayLike) -> list[Piece]:
        """Take the next frames, and return the pieces that are now certain.

        `frames` is a Motion, positions by joint name, or an array: of all of `limbseek.JOINTS` for a body, or of
        channels. A single frame may be given without its time axis.
        """
        if self._finished:
            raise QueryError("this stream is finished; make a new recognizer for the next one")
        motion, pieces = self._as_motion(frames), []
        check_kind(motion, self._layout)
        if self._joints not in (None, motion.joints):
            raise QueryError("every frame of a stream must have the same joints")
        self._joints = motion.joints
        step = max(1, round(_CHUNK_SECONDS * self._fps))
        for first in range(0, motion.frames, step):
            pieces += self._decode(self._live.push(replace(motion, data=motion.data[first : first + step])))
        return pieces

    def finish(self) -> list[Piece]:
        """The pieces that are left."""
        if self._finished:
            return []
        pieces, self._finished = self._decode(self._live.finish()), True
        pieces += self._named(self._decoder.finish()) if self._decoder else []
        pieces += self._held
        return [*pieces[:-1], *(piece._replace(end=self._live.received / self._fps) for piece in pieces[-1:])]

    def _as_motion(self, frames: Motion | Mapping[str, ArrayLike] | ArrayLike) -> Motion:
        if isinstance(frames, Motion):
            if abs(frames.fps - self._fps) > 1e-6 * self._fps:
                raise QueryError(f"these frames are at {frames.fps:g} fps, but the stream is at {self._fps:g}")
            return frames
        return stream_frames(frames, self._fps, is_body=self._layout.is_body)

    def _start(self, features: Features) -> ConnectedDecoder | GreedyDecoder:
        """Made at the first frames, which show what parts the stream has."""
        corpus, layout = self._known.corpus, self._layout
        selection = Selection.of(self._parts, layout, features.present, "the stream")
        clips = np.flatnonzero(selection.admits(corpus.present))
        if not len(clips):
            raise QueryError("no labelled clip has the chosen parts")
        self._is_activity = np.diff(corpus.offsets) > layout.frames(OCCURRENCE_SECONDS)
        whole, stretch = clips[~self._is_activity[clips]], layout.frames(STRETCH_SECONDS)
        starts, stops = corpus.windows(stretch, stretch // 2, clips[self._is_activity[clips]])
        starts, stops = np.append(corpus.offsets[whole], starts), np.append(corpus.offsets[whole + 1], stops)
        kept = even_by_label([self._known.labels[clip] for clip in corpus.clip_at(starts)], MOST_TEMPLATES)
        starts, stops, self._clips = starts[kept], stops[kept], corpus.clip_at(starts[kept])
        templates = Corpus(
            layout,
            corpus.features[concatenated_ranges(starts, stops)],
            offsets_of(stops - starts),
            corpus.present[self._clips],
        )
        return (GreedyDecoder if self._method == "kwas" else ConnectedDecoder)(templates, selection)

    def _decode(self, features: Features | None) -> list[Piece]:
        if features is None:
            return []
        with single_threaded_blas():
            self._decoder = self._decoder or self._start(features)
            return self._named(self._decoder.push(features.values))

    def _named(self, found: list[Found]) -> list[Piece]:
        """Stretches of nothing run together. So do those of one activity, across a brief pause."""
        pieces, held, rate = [], self._held, self._layout.rate
        for start, stop, template, score in found:
            piece, runs_on = Piece(start / rate, stop / rate, None, None, 0.0), True
            if template != NOTHING:
                clip = self._clips[template]
                piece = piece._replace(
                    label=self._known.labels[clip], clip=self._known.names[clip], score=round(score, 6)
                )
                runs_on = self._is_activity[clip]
            same = [place for place, earlier in enumerate(held) if runs_on and earlier.label == piece.label]
            if same:
                piece = max(held[same[0]], piece, key=lambda one: one.score)._replace(
                    start=held[same[0]].start, end=piece.end
                )
                del held[same[0] :]
            if piece.label is not None or piece.end - piece.start > PAUSE_SECONDS:
                pieces += held
                held.clear()
            (held if runs_on else pieces).append(piece)
        return pieces
