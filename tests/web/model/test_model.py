"""Runs the unit tests of the page's model, which are JavaScript and need no browser."""

import json
import os
import shutil
import subprocess
from dataclasses import asdict
from pathlib import Path

import pytest

from limbseek.hierarchy.anatomy import anatomy

FILES = sorted(Path(__file__).parent.glob("*.test.js"))


@pytest.mark.skipif(not shutil.which("node"), reason="no node on the PATH")
@pytest.mark.parametrize("path", FILES, ids=lambda path: path.name)
def test_the_pages_model(path):
    environment = os.environ | {"LIMBSEEK_ANATOMY": json.dumps(asdict(anatomy()))}
    done = subprocess.run(["node", "--test", path], env=environment, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr
