"""A question's hits. This runs on a thread, so it touches nothing of Blender's."""

from __future__ import annotations

from typing import Any, NamedTuple

from .capture import Capture
from .client import Fault, Server
from .parts import JointNodes, chosen_parts
from .session import Hit, Question, Vote

HITS = 16


class Answer(NamedTuple):
    """Hits, and a line on what was looked for."""

    hits: list[Hit]
    summary: str


def upload(server: Server, capture: Capture) -> tuple[str, JointNodes]:
    """The server's id for a capture, and the joints that it found there."""
    (sent,) = server.get("uploads", {"name": "armature.bvh", "up": "Z"}, capture.bvh())
    return sent["id"], sent["mapping"]


def _hits(found: list[dict[str, Any]]) -> list[Hit]:
    return [Hit(*(hit[name] for name in Hit._fields)) for hit in found]


def _by_phrase(server: Server, phrase: str, common: dict[str, Any]) -> Answer:
    found = server.get("ask", {"text": phrase, "limit": HITS, **common})
    wording = found["wording"] or {}
    summary = f"Read as: {wording['actions']}" if wording.get("actions") else "Found by its words"
    for typed, meant in wording.get("corrected", ()):
        summary += f"; “{meant}” for “{typed}”"
    if wording.get("ignored"):
        summary += f"; ignoring {', '.join(wording['ignored'])}"
    return Answer(_hits(found["hits"]), summary)


def _by_example(server: Server, capture: Capture, leaves: dict[str, list[str]], common: dict[str, Any]) -> Answer:
    # It is sent for every vote, because the server forgets uploads and may have been started again.
    key, mapping = upload(server, capture)
    if not mapping:
        raise Fault(f"“{capture.name}” is not a human body: no arm or leg was found in it.")
    parts = chosen_parts(capture, mapping, leaves)
    found = server.get("search", {"upload": key, "part": parts, "top": HITS, **common})
    plain_names = [part.replace("upper_limb", "arm").replace("lower_limb", "leg").replace("_", " ") for part in parts]
    kind = "Poses" if len(capture.frames) == 1 else "Matches"
    return Answer(_hits(found), f"{kind} for {', '.join(plain_names) or 'the whole body'}")


def answer(server: Server, question: Question, votes: list[Vote]) -> Answer:
    """The best hit of each clip, steered by the votes."""
    library = server.get("library")
    if library["channels"]:
        raise Fault(f"{library['name']} holds plain channels, not bodies.")
    common = {
        "per_clip": 1,
        "like": [vote.hit.span for vote in votes if vote.is_yes],
        "unlike": [vote.hit.span for vote in votes if not vote.is_yes],
    }
    if question.capture is None:
        return _by_phrase(server, question.phrase, common)
    return _by_example(server, question.capture, library["anatomy"]["leaves"], common | {"mirror": question.mirror})
