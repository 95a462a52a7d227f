"""Fetching one file over HTTP, resuming where an earlier try stopped."""

from __future__ import annotations

import re
import time
from http import HTTPStatus
from pathlib import Path

import httpx

from limbseek.errors import LimbseekError
from limbseek.library.records import Progress
from limbseek.library.storage.array_files import checksum

# Tries in a row that bring no new bytes before giving up.
TRIES = 6
PAUSE_SECONDS = 1.0
_MOST_PAUSES = 120
# A server that answers one of these may well serve the next request.
_PASSING_FAULTS = (408, 429, 500, 502, 503, 504)


class _BusyError(httpx.HTTPError):
    """The server asks for patience, perhaps for so many `seconds`."""

    def __init__(self, response: httpx.Response) -> None:
        super().__init__(f"the server answered {response.status_code} {response.reason_phrase}")
        asked = response.headers.get("Retry-After", "")
        self.seconds = int(asked[:9]) if asked.isdecimal() else 0


def _size(path: Path) -> int:
    return path.stat().st_size if path.exists() else 0


def _continue(client: httpx.Client, url: str, partial: Path, stage: str, progress: Progress) -> None:
    """Make one request for the rest of `partial`, starting afresh if the server does not resume."""
    have = _size(partial)
    headers = {"Accept-Encoding": "identity"}
    if have:
        headers["Range"] = f"bytes={have}-"
    with client.stream("GET", url, headers=headers) as response:
        stated = response.headers.get("Content-Range", "")
        is_past_end = response.status_code == HTTPStatus.REQUESTED_RANGE_NOT_SATISFIABLE
        resumes = response.status_code == HTTPStatus.PARTIAL_CONTENT
        if is_past_end and stated == f"bytes */{have}":
            return
        if is_past_end or (resumes and not re.match(f"bytes {have}-", stated)):
            partial.unlink(missing_ok=True)
            raise httpx.ProtocolError("the server could not resume")
        if response.status_code in _PASSING_FAULTS:
            raise _BusyError(response)
        if not resumes and response.status_code != HTTPStatus.OK:
            raise LimbseekError(f"{url}: the server answered {response.status_code} {response.reason_phrase}")
        if response.headers.get("Content-Type", "").startswith("text/html"):
            raise LimbseekError(f"{url}: the server sent a web page in place of the file")
        done = have if resumes else 0
        total = done + int(response.headers.get("Content-Length", 1))
        with partial.open("ab" if done else "wb") as file:
            for chunk in response.iter_bytes():
                done += file.write(chunk)
                progress(stage, done, total)


def fetch(url: str, target: Path, sha256: str | None, progress: Progress) -> None:
    """Download `url`, and check it against `sha256` if that is given. Any failure is a `LimbseekError`.

    `target` appears only when it is whole. Until then the bytes are kept beside it, ending in `.part`.
    """
    partial = target.with_name(target.name + ".part")
    failures = 0
    most_bytes = 0
    target.parent.mkdir(parents=True, exist_ok=True)
    with httpx.Client(follow_redirects=True, timeout=30) as client:
        while True:
            try:
                _continue(client, url, partial, f"Downloading {target.name}", progress)
                break
            except (httpx.InvalidURL, httpx.UnsupportedProtocol) as error:
                raise LimbseekError(f"{url}: not an address that can be fetched ({error})") from error
            except httpx.HTTPError as error:
                if _size(partial) > most_bytes:
                    most_bytes = _size(partial)
                    failures = 0
                else:
                    failures += 1
                if failures == TRIES:
                    raise LimbseekError(f"{url}: {error}. Run the command again to resume.") from error
                asked = error.seconds if isinstance(error, _BusyError) else 0
                time.sleep(PAUSE_SECONDS * min(max(2**failures // 2, asked), _MOST_PAUSES))
    if sha256 and (found := checksum(partial)) != sha256.lower():
        partial.unlink()
        raise LimbseekError(
            f"{url}: the download's SHA-256 checksum is {found}, not {sha256}, so it was deleted. "
            "Try again, or give the right checksum with --sha256."
        )
    partial.replace(target)
