"""Files dropped on the page. They are kept in memory only, and the oldest are forgotten."""

from __future__ import annotations

import re
import secrets
import tempfile
import threading
from collections import OrderedDict
from dataclasses import dataclass
from pathlib import Path

import limbseek

MOST_BYTES = 64 * 2**20
MOST_KEPT = 16
MOST_KEPT_BYTES = 256 * 2**20


@dataclass(frozen=True)
class Upload:
    id: str
    name: str
    duration: float


class Uploads:
    def __init__(self) -> None:
        self._motions: OrderedDict[str, limbseek.Motion] = OrderedDict()
        self._lock = threading.Lock()

    def add(self, name: str, content: bytes, skeleton: bytes, fps: float | None) -> list[Upload]:
        """One for each take. Only the extension of `name` reaches the disk."""
        suffix = match[0] if (match := re.search(r"\.[A-Za-z0-9]{1,5}\Z", name)) else ""
        with tempfile.TemporaryDirectory() as folder:
            path = Path(folder, f"upload{suffix}")
            path.write_bytes(content)
            if skeleton:
                Path(folder, "skeleton.asf").write_bytes(skeleton)
            try:
                readings = limbseek.inspect(path, fps=fps)
            except limbseek.LimbseekError as error:
                said = str(error).replace(str(path), name).replace(f"{folder}/", "")
                said = said.replace("Name the skeleton with --skeleton FILE", "Choose the .amc and its .asf together")
                raise limbseek.FormatError(said) from error
        uploads, key = [], secrets.token_urlsafe(12)
        with self._lock:
            for number, reading in enumerate(readings):
                title = f"{name} # {reading.take}" if len(readings) > 1 else name
                self._motions[f"{key}.{number}"] = reading.motion.renamed(title)
                uploads.append(Upload(f"{key}.{number}", title, reading.motion.duration))
            while len(self._motions) > len(readings) and (
                len(self._motions) > MOST_KEPT + len(readings)
                or sum(motion.data.nbytes for motion in self._motions.values()) > MOST_KEPT_BYTES
            ):
                self._motions.popitem(last=False)
        return uploads

    def get(self, key: str) -> limbseek.Motion:
        with self._lock:
            if key not in self._motions:
                raise limbseek.QueryError("That upload is no longer on the server. Choose the file again.")
            self._motions.move_to_end(key)
            return self._motions[key]
