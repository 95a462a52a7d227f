"""The work that an `add` does on one file. It touches nothing in the library."""

from __future__ import annotations

import hashlib
from dataclasses import dataclass, field

from limbseek.errors import LimbseekError
from limbseek.formats.loading import choose_take, interpret, read_takes
from limbseek.formats.readers.asf import find_skeleton
from limbseek.formats.readers.gltf import outside_buffers
from limbseek.formats.source import Source
from limbseek.formats.take import ReadOptions
from limbseek.library.storage.catalogue import storable
from limbseek.library.storage.motions import Unwritten, prepare


@dataclass(frozen=True)
class Job:
    source: Source
    options: ReadOptions
    known: frozenset[str]  # fingerprints that need no reading


@dataclass
class Outcome:
    fingerprint: str = ""
    clips: list[Unwritten] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    errors: list[LimbseekError] = field(default_factory=list)


def content_digest(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()[:32]


def _fingerprint(content: bytes, job: Job) -> str:
    """The content's digest, then that of all else that its reading depends on."""
    digest = hashlib.sha256(repr((job.options.fps, job.options.rig)).encode())
    if job.source.suffix == ".amc":
        digest.update((job.options.skeleton or find_skeleton(job.source)).read())
    elif job.source.suffix in (".gltf", ".glb"):
        for buffer in outside_buffers(content, job.source):
            digest.update(buffer.read())
    return content_digest(content) + digest.hexdigest()[:32]


def ingest(job: Job) -> Outcome:
    outcome = Outcome()
    try:
        content = job.source.read()
        outcome.fingerprint = _fingerprint(content, job)
        takes = [] if outcome.fingerprint in job.known else read_takes(content, job.source, job.options)
        wanted = takes
        if len(takes) > 1 and job.options.take is not None:
            wanted = [choose_take(takes, job.options.take, job.source)]
    except LimbseekError as error:
        return Outcome(errors=[error])
    for take in wanted:
        try:
            motion = interpret(take, takes, job.source, job.options).motion
        except LimbseekError as error:
            outcome.errors.append(error)
            continue
        row, data = prepare(motion)
        row = row._replace(
            source=storable(str(job.source)),
            take=storable(take.name) if len(takes) > 1 else None,
            takes=len(takes),
            fingerprint=outcome.fingerprint,
        )
        outcome.clips.append((row, data))
        outcome.notes += [note for note in motion.notes if note not in outcome.notes]
    return outcome
