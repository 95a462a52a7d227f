import gc
import itertools
import os
import shutil
import subprocess
import sys
from contextlib import ExitStack, contextmanager
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings
from support import clip

import limbseek
from limbseek.cli import main
from limbseek.datasets.synthetic import ARMS, LEGS

settings.register_profile(
    "quick", derandomize=True, max_examples=40, deadline=None, database=None, suppress_health_check=list(HealthCheck)
)
settings.load_profile("quick")

# At the default of 700, the collector keeps walking the millions of objects that numba's compiler holds.
gc.set_threshold(50_000)


@pytest.fixture(scope="session")
def real():
    folder = os.environ.get("LIMBSEEK_TEST_DATA")
    if not folder:
        pytest.skip("LIMBSEEK_TEST_DATA is not set")
    return Path(folder)


@pytest.fixture(scope="session")
def blender_python():
    """A Python that has the package bpy, which needs an environment of its own."""
    python = os.environ.get("LIMBSEEK_BLENDER_PYTHON")
    if not python:
        pytest.skip("LIMBSEEK_BLENDER_PYTHON is not set")
    return python


@pytest.fixture(scope="session")
def library(tmp_path_factory):
    """Every pairing of legs and arms by two performers, labelled by legs. Tests must not change it."""
    made = limbseek.Library.create(tmp_path_factory.mktemp("shared") / "moves.lib")
    kinds = enumerate(itertools.product(LEGS, ARMS, (1, 2)), 1)
    clips = [clip(legs, arms, seed, 5.0, f"{legs}_{arms}_{performer}") for seed, (legs, arms, performer) in kinds]
    made.add(clips, {motion.name: motion.name.split("_")[0] for motion in clips})
    return made


@pytest.fixture
def own_library(library, tmp_path):
    """A copy of `library` to change."""
    return limbseek.Library.open(shutil.copytree(library.folder, tmp_path / "own.lib"))


@pytest.fixture
def empty(tmp_path):
    return limbseek.Library.create(tmp_path / "empty.lib")


@contextmanager
def _serving(folder, flags):
    command = [sys.executable, "-m", "limbseek", "serve", str(folder), "--port", "0", *flags]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as process:
        try:
            yield process.stdout.readline().split()[-1]
        finally:
            process.terminate()


@pytest.fixture(scope="module")
def serve():
    """Starts `limbseek serve` on a free loopback port and returns its address."""
    with ExitStack() as servers:
        yield lambda folder, *flags: servers.enter_context(_serving(folder, flags))


@pytest.fixture
def run(capsys, monkeypatch):
    """Run the command line; returns the exit code, standard output and standard error."""

    def call(*words):
        monkeypatch.setattr(sys, "argv", ["limbseek", *map(str, words)])
        capsys.readouterr()
        with pytest.raises(SystemExit) as stop:
            main()
        return (stop.value.code, *capsys.readouterr())

    return call
