"""Hits and spans as routes send them."""

import re
from collections.abc import Sequence

import limbseek
from limbseek.web import payloads
from limbseek.web.payloads import ShownHit


def shown(library: limbseek.Library, hits: Sequence[limbseek.Hit], poses: bool) -> list[ShownHit]:
    """The hits, with their motions if `poses`."""
    if poses:
        return payloads.with_poses(hits, library.motions(hits))
    return [ShownHit(**vars(hit)) for hit in hits]


def as_hits(library: limbseek.Library, spans: Sequence[limbseek.Span], why: str | None = None) -> list[limbseek.Hit]:
    """Spans that were asked for by name, so that each has the score 1."""
    clips = library.clips
    hits = []
    for span in spans:
        clip = clips[span.clip]
        end = clip.duration if span.end is None else min(span.end, clip.duration)
        hits.append(limbseek.Hit(clip.name, span.start or 0.0, end, 1.0, label=clip.label, why=why, fields=clip.fields))
    return hits


def without_path(library: limbseek.Library, message: str) -> str:
    """A message that does not say where the library is on disk."""
    return message.replace(str(library.folder), library.folder.name)


def natural_key(name: str) -> list[str | int]:
    """Puts take2 before take10."""
    return [
        int(piece) if place % 2 else piece for place, piece in enumerate(re.split(r"([0-9]{1,18})", name.casefold()))
    ]
