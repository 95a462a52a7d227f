"""The CMU Graphics Lab Motion Capture Database."""

from __future__ import annotations

import csv
import io
import re
from collections.abc import Sequence
from pathlib import Path

from limbseek.datasets.transfer import fetch
from limbseek.errors import LimbseekError
from limbseek.formats.labels.cells import Sheet, read_sheets
from limbseek.formats.labels.facts import AUTOMATIC_TABLE
from limbseek.formats.labels.headings import named_columns
from limbseek.formats.source import Source
from limbseek.formats.writers.whole_files import write_whole
from limbseek.library.records import Progress
from limbseek.library.storage.array_files import checksum

BASE_URL = "http://mocap.cs.cmu.edu"
ARCHIVE = "allasfamc.zip"
ARCHIVE_SHA256 = "4b0fc3a7ba3cbb2aa23948b4cefe7efa45edf864b2b5e00713659a4f2144a591"
TERMS = (
    "CMU's terms: the data is free for research and for use inside products, but may not be resold.",
    "If you publish with it, acknowledge mocap.cs.cmu.edu and the grant that funded it, NSF EIA-0196217.",
)
# CMU asks people to take the zip and not to crawl the site.
MOST_TRIALS = 100

_TRIAL = re.compile(r"([0-9]{1,3})_([0-9]{1,3})")
# Subject 84 is listed at 120, but its files are byte for byte those of 74.
_SUBJECTS_AT_60 = {33, 34, 42, 60, 61, 62, 74, 75, 77, 79, 80, 84, 87, 88, 89}
_TRIALS_AT_60 = {"136_19"}


def listed_rate(trial: str) -> float:
    """The rate that CMU's site lists. AMC files do not state one."""
    return 60.0 if int(trial.partition("_")[0]) in _SUBJECTS_AT_60 or trial in _TRIALS_AT_60 else 120.0


def _trial_name(text: str) -> str:
    if not (match := _TRIAL.fullmatch(text.removesuffix(".amc"))):
        raise LimbseekError(f"{text!r} is not a CMU trial; a trial is named like 35_01")
    return f"{int(match[1]):02}_{int(match[2]):02}"


def _write_rates(folder: Path, trials: Sequence[str]) -> None:
    """Put the trials' rates in the folder's table. Every row and column that the user has put there is kept."""
    table = folder / AUTOMATIC_TABLE
    sheet = read_sheets(Source(table), [])[0] if table.exists() else Sheet(str(table), ["clip", "fps", "label"], [])
    header = sheet.header
    rows = [row.cells + [""] * (len(header) - len(row.cells)) for row in sheet.rows]
    if "fps" not in named_columns(header):
        header = [header[0], "fps", *header[1:]]
        rows = [[row[0], "", *row[1:]] for row in rows]
    columns = named_columns(header)
    for trial in trials:
        own = [row for row in rows if row[columns["clip"]] == trial]
        if not own:
            own = [[trial if place == columns["clip"] else "" for place in range(len(header))]]
            rows += own
        if not any(row[columns["fps"]] for row in own):
            own[0][columns["fps"]] = f"{listed_rate(trial):g}"
    text = io.StringIO()
    rows.sort(key=lambda row: row[columns["clip"]])
    csv.writer(text, delimiter="\t", lineterminator="\n").writerows([header, *rows])
    write_whole(table, text.getvalue().encode())


def _download_archive(folder: Path, base_url: str, sha256: str, progress: Progress) -> list[str]:
    """Fetch and check the zip unless it is there already. Returns the trials in it."""
    archive = folder / ARCHIVE
    if not archive.exists():
        fetch(f"{base_url}/{ARCHIVE}", archive, sha256, progress)
    elif (found := checksum(archive)) != sha256.lower():
        raise LimbseekError(
            f"{archive}: its SHA-256 checksum is {found}, not {sha256}. "
            "Delete it to download it again, or give the right checksum with --sha256."
        )
    trials = [
        member.stem for member in Source(archive).members() if member.suffix == ".amc" and _TRIAL.fullmatch(member.stem)
    ]
    _write_rates(folder, trials)
    return trials


def download(
    folder: Path, trials: Sequence[str], base_url: str | None, sha256: str | None, progress: Progress
) -> list[str]:
    """Download the whole database as one zip, or only some trials, with a table of their rates.

    Args:
        folder: Where the files go. Those that are there already are not fetched again.
        trials: Names such as "35_01". None at all means the whole database.
        base_url: A mirror, in place of CMU's site.
        sha256: The zip's checksum, in place of the known one.
        progress: Told of the bytes as they come.

    Returns:
        The names of the trials.

    Raises:
        LimbseekError: A name is no trial's, there are too many, a download fails, or the folder cannot be written.
    """
    names = list(dict.fromkeys(map(_trial_name, trials)))
    base_url = (base_url or BASE_URL).rstrip("/")
    if len(names) > MOST_TRIALS:
        raise LimbseekError(f"for more than {MOST_TRIALS} trials, leave out --trials: CMU asks people to take the zip")
    try:
        if not names:
            return _download_archive(folder, base_url, sha256 or ARCHIVE_SHA256, progress)
        for trial in names:
            subject = trial.partition("_")[0]
            for file in (f"subjects/{subject}/{subject}.asf", f"subjects/{subject}/{trial}.amc"):
                if not (folder / file).exists():
                    fetch(f"{base_url}/{file}", folder / file, None, progress)
            _write_rates(folder, [trial])
    except OSError as error:
        raise LimbseekError(f"{folder}: cannot write: {error.strerror}") from error
    return names
