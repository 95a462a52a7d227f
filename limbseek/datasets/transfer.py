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
TRIES = 3
PAUSE_SECONDS = 1.0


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
                time.sleep(PAUSE_SECONDS * failures)
    if sha256 and (found := checksum(partial)) != sha256.lower():
        partial.unlink()
        raise LimbseekError(
            f"{url}: the download's SHA-256 checksum is {found}, not {sha256}, so it was deleted. "
            "Try again, or give the right checksum with --sha256."
        )
    partial.replace(target)
