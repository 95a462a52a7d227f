"""A library's spans on a plane, so that like movement lies together."""

from __future__ import annotations

import itertools
import math
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

import limbseek
from limbseek.compute.threads import single_threaded_blas
from limbseek.compute.tsne import tsne
from limbseek.compute.types import Array

# More would be slow to lay out, and too close to point at.
MOST_SPANS = 1200
MOST_TAGGED = 400
SPAN_SECONDS = 3.0
# A shorter phrase is mostly a passage between two actions.
_LEAST_PHRASE_SECONDS = 0.6
_PERPLEXITY = 30
_PRINCIPAL_AXES = 40
_LEAST_FOR_TSNE = 12
_NEIGHBOURS = 3
# An axis this much shorter than the first is rounding error.
_ROUNDING = 1e-3
_MANNER = re.compile(r",| while | with | the | both | backwards| forwards| in place| to the | left| right")


@dataclass(frozen=True)
class MapPoint:
    """A span, at a place from 0 to 1. `word` is the action of its `phrase`, without side or manner."""

    clip: str
    start: float
    end: float
    x: float
    y: float
    phrase: str = ""
    word: str = ""
    tag: str | None = None


@dataclass(frozen=True)
class LibraryMap:
    """The spans of a library, or an even sample of them."""

    points: list[MapPoint]
    is_sample: bool


def _evenly(count: int, most: int) -> list[int]:
    return [int(place) for place in np.linspace(0, count - 1, min(count, most)).round()]


def _pieces(library: limbseek.Library, clip: limbseek.Clip, is_body: bool) -> list[tuple[limbseek.Span, str]]:
    whole = [limbseek.Phrase(0.0, clip.duration, clip.label or "", 1.0)]
    phrases = library.describe(clip) if is_body else whole
    lasting = [phrase for phrase in phrases if phrase.end - phrase.start >= _LEAST_PHRASE_SECONDS]
    pieces = []
    for phrase in lasting or whole:
        count = max(1, round((phrase.end - phrase.start) / SPAN_SECONDS))
        edges = np.linspace(phrase.start, phrase.end, count + 1).round(3).tolist()
        text = phrase.text if phrase.score else ""
        pieces += [(limbseek.Span(clip.name, start, end), text) for start, end in itertools.pairwise(edges)]
    return pieces


def _embedded(library: limbseek.Library, spans: Sequence[limbseek.Span], part: str) -> tuple[list[int], Array]:
    """Which of the spans have the part, and their vectors."""
    blank = library.embed([], part)  # refuses an unknown part
    try:
        return list(range(len(spans))), library.embed(spans, part)
    except limbseek.QueryError:
        vectors = {}
        for place, span in enumerate(spans):
            try:
                vectors[place] = library.embed(span, part)
            except limbseek.QueryError:
                continue
        return list(vectors), np.concatenate([blank, *vectors.values()])


def laid_out(vectors: Array) -> Array:
    """Places from 0 to 1, by t-SNE. Too few vectors for that are placed on their principal axes."""
    centred = vectors - vectors.mean(axis=0)
    with single_threaded_blas():
        # The vectors are long, so the axes are found among their products.
        variances, axes = np.linalg.eigh(centred @ centred.T)
        sizes = np.sqrt(np.maximum(variances[::-1], 0))
        sizes *= sizes > _ROUNDING * sizes[0]
        places = np.pad(axes[:, ::-1] * sizes, ((0, 0), (0, 2)))[:, :_PRINCIPAL_AXES]
        if len(vectors) >= _LEAST_FOR_TSNE and sizes[1] > 1e-6:
            places = tsne(places, min(_PERPLEXITY, (len(vectors) - 1) / 3))
    places = places[:, :2]
    extent = np.ptp(places, axis=0)
    return np.asarray(np.where(extent > 1e-6, (places - places.min(axis=0)) / np.maximum(extent, 1e-6), 0.5))


def map_of(library: limbseek.Library, part: str) -> LibraryMap:
    """Cut the clips where `describe` does, and lay the pieces out by what `part` does in them."""
    clips = list(library.clips.values())
    if not clips:
        return LibraryMap([], False)
    is_body = bool(library.motion(clips[0]).joints)
    # Each piece of a sampled clip is worked out, so no more clips are taken than their pieces could fill twice.
    mean_pieces = math.ceil(sum(clip.duration for clip in clips) / len(clips) / SPAN_SECONDS)
    chosen = [clips[place] for place in _evenly(len(clips), max(2 * MOST_SPANS // (mean_pieces + 1), MOST_SPANS // 4))]
    every_piece = [piece for clip in chosen for piece in _pieces(library, clip, is_body)]
    pieces = [every_piece[place] for place in _evenly(len(every_piece), MOST_SPANS)]
    kept, vectors = _embedded(library, [span for span, _ in pieces], part)
    points = []
    for place, (x, y) in zip(kept, laid_out(vectors).round(4).tolist() if kept else []):
        span, text = pieces[place]
        word = _MANNER.split(text)[0] if is_body else text
        points.append(MapPoint(span.clip, span.start or 0.0, span.end or 0.0, x, y, text, word))
    return LibraryMap(points, len(chosen) < len(clips) or len(pieces) < len(every_piece))


def tagged_points(
    library: limbseek.Library, part: str, points: Sequence[MapPoint], tags: Mapping[str, Sequence[limbseek.Span]]
) -> list[MapPoint]:
    """Tagged spans, each put beside the points most like it, so that tagging does not move the map."""
    tagged = [(name, span) for name, spans in tags.items() for span in spans]
    if not tagged or not points:
        return []
    tagged = [tagged[place] for place in _evenly(len(tagged), MOST_TAGGED)]
    kept, vectors = _embedded(library, [span for _, span in tagged], part)
    with single_threaded_blas():
        closeness = vectors @ library.embed([limbseek.Span(one.clip, one.start, one.end) for one in points], part).T
    placed = []
    for place, row in zip(kept, closeness):
        name, span = tagged[place]
        nearest = [points[number] for number in np.argsort(-row)[:_NEIGHBOURS]]
        x, y = np.median([(one.x, one.y) for one in nearest], axis=0).tolist()
        placed.append(MapPoint(span.clip, span.start or 0.0, span.end or 0.0, x, y, tag=name))
    return placed
