"""The extension as the zip that Blender installs."""

import io
import zipfile
from pathlib import Path

_SOURCES = Path(__file__).parent / "extension"
_MANIFEST = """\
schema_version = "1.0.0"
id = "limbseek"
version = "{version}"
name = "limbseek"
tagline = "Search motion capture by example, by body part or by words"
maintainer = "The limbseek project"
type = "add-on"
tags = ["Animation", "Import-Export"]
blender_version_min = "4.2.0"
license = ["SPDX:NOASSERTION"]

[permissions]
network = "Talks to your own limbseek server"
files = "Imports each hit through a temporary file"
"""


def extension_zip(version: str) -> bytes:
    """The manifest and the modules, which need nothing but Blender's own Python."""
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("blender_manifest.toml", _MANIFEST.format(version=version))
        for path in sorted(_SOURCES.glob("*.py")):
            archive.writestr(path.name, path.read_bytes())
    return packed.getvalue()
