"""Limits on input, set above real use. docs/formats.md lists them."""

from limbseek.errors import FormatError

FILE_BYTES = 2**30
ZIP_BYTES = 64 * 2**30
ZIP_MEMBERS = 500_000
FRAMES = 5_000_000
SECONDS = 24 * 3600
JOINTS = 2_000
DEPTH = 200
CHANNELS = 4_096
VALUES = 2**28
TAKES = 2_000

ADVICE = "Split or simplify the recording."


def check(where: str, what: str, count: float, limit: float) -> None:
    """Raise `FormatError` if the file `where` has more than `limit` of `what`, a plural noun."""
    if count > limit:
        raise FormatError(f"{where}: {count:,.0f} {what} is past the limit of {limit:,.0f}. {ADVICE}")
