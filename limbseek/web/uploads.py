"""Files dropped on the page. They are kept in memory only, and the oldest are forgotten."""

from __future__ import annotations

import json
import re
import secrets
import tempfile
import threading
from collections import OrderedDict
from dataclasses import dataclass, field
from pathlib import Path

import limbseek
from limbseek.errors import NoRateError

MOST_BYTES = 64 * 2**20
MOST_KEPT = 16
MOST_KEPT_BYTES = 256 * 2**20
_KEY_BYTES = 12
_SUFFIX = re.compile(r"\.[A-Za-z0-9]{1,5}\Z")


@dataclass(frozen=True)
class Upload:
    """One take of an uploaded file. Other routes take its `id` as `upload`.

    `mapping` gives the file's nodes for each joint that was found, and is empty if the take is no body.
    """

    id: str
    name: str
    duration: float
    mapping: dict[str, tuple[str, ...]] = field(default_factory=dict)


def suffix_of(name: str) -> str:
    """A client's file's extension, if it is a plain one."""
    match = _SUFFIX.search(name)
    return match[0] if match else ""


def _read(name: str, content: bytes, skeleton: bytes, fps: float | None, up: str | None) -> list[limbseek.Reading]:
    """Read a file's takes through a temporary folder. Only the extension of `name` reaches the disk."""
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, f"upload{suffix_of(name)}")
        path.write_bytes(content)
        if skeleton:
            Path(folder, "skeleton.asf").write_bytes(skeleton)
        rig = None
        if up:
            rig = Path(folder, "rig.json")
            rig.write_text(json.dumps({"up": up}))
        try:
            return limbseek.inspect(path, fps=fps, rig=rig)
        except limbseek.LimbseekError as error:
            said = str(error).replace(str(path), name).replace(f"{folder}/", "")
            said = said.replace("Name the skeleton with --skeleton FILE", "Choose the .amc and its .asf together")
            kind = NoRateError if isinstance(error, NoRateError) else limbseek.FormatError
            raise kind(said) from error


class Uploads:
    """The motions that were uploaded or used most recently. Threads may share one."""

    def __init__(self) -> None:
        self._motions: OrderedDict[str, limbseek.Motion] = OrderedDict()
        self._lock = threading.Lock()

    def add(self, name: str, content: bytes, skeleton: bytes, fps: float | None, up: str | None) -> list[Upload]:
        """Read a file, and keep each of its takes. `skeleton` is the ASF of an AMC file, or else empty."""
        readings = _read(name, content, skeleton, fps, up)
        file_key = secrets.token_urlsafe(_KEY_BYTES)
        uploads = []
        with self._lock:
            for number, reading in enumerate(readings):
                key = f"{file_key}.{number}"
                title = f"{name} # {reading.take}" if len(readings) > 1 else name
                self._motions[key] = reading.motion.renamed(title)
                uploads.append(Upload(key, title, reading.motion.duration, reading.mapping))
            self._forget_oldest(spared=len(readings))
        return uploads

    def _forget_oldest(self, spared: int) -> None:
        """Come back within the limits, but keep the newest `spared` motions whatever their size."""
        while len(self._motions) > spared:
            kept_bytes = sum(motion.data.nbytes for motion in self._motions.values())
            if len(self._motions) <= MOST_KEPT + spared and kept_bytes <= MOST_KEPT_BYTES:
                return
            self._motions.popitem(last=False)

    def get(self, key: str) -> limbseek.Motion:
        """The motion of an upload's id, which is then the last to be forgotten."""
        with self._lock:
            if key not in self._motions:
                raise limbseek.QueryError("That upload is no longer on the server. Choose the file again.")
            self._motions.move_to_end(key)
            return self._motions[key]
