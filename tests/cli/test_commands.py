import csv
import io
import json
import pkgutil
import subprocess
import sys
from inspect import signature

import pytest
from support import EXAMPLES, FIXTURES, clip

import limbseek
from limbseek.cli import COMMANDS, commands

WAVE = EXAMPLES / "walk_wave.bvh"


def test_add_search_list_remove_reindex(run, tmp_path):
    folder = tmp_path / "a.lib"
    assert run("add", folder, EXAMPLES, "--labels", FIXTURES / "labels.csv")[:2] == (0, f"{folder}: 5 clips added\n")
    hits = json.loads(run("search", folder, "walk_wave", "--part", "right_arm:2", "--end", 2, "--json")[1])
    assert hits[0]["clip"] == "kick_wave"
    assert {"clip", "start", "end", "score", "part_scores", "label"} <= set(hits[0])
    rows = list(csv.DictReader(io.StringIO(run("search", folder, WAVE, "--csv")[1])))
    assert (rows[0]["clip"], rows[0]["label"]) == ("walk_wave", "greeting")
    assert run("remove", folder, "walk_wave")[0] == run("reindex", folder)[0] == 0
    assert "walk_wave" not in run("list", folder)[1]
    assert len(json.loads(run("list", folder, "--json")[1])) == 4


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        (["walk_wave_1", "--part", "wing"], "unknown part"),
        (["walk_wave_1", "--start", 8, "--end", 9], "outside"),
        (["nothing.bvh"], "no file, and no clip"),
        ([FIXTURES / "puppet.asf"], "skeleton with no motion"),
    ],
)
def test_bad_input_exits_1_with_a_short_message(run, library, words, cause):
    code, out, error = run("search", library.folder, *words)
    assert (code, out) == (1, "")
    assert cause in error
    assert error.count("\n") <= 2


@pytest.mark.parametrize("words", [["--top", 0], ["--json", "--csv"], ["--part", "head:much"]])
def test_wrong_usage_exits_2(run, library, words):
    assert run("search", library.folder, WAVE, *words)[0] == 2


def test_a_failed_first_add_leaves_nothing_and_a_partial_one_exits_1(run, tmp_path):
    assert run("add", tmp_path / "a.lib", tmp_path / "absent.bvh")[0] == 1
    assert not (tmp_path / "a.lib").exists()
    code, out, error = run("add", tmp_path / "a.lib", tmp_path / "absent.bvh", WAVE)
    assert code == 1
    assert "1 clip added, 1 failed" in out
    assert "absent.bvh: no such file" in error


def test_names_cannot_drive_a_terminal_or_a_spreadsheet(run, empty):
    empty.add(clip(name="=1+1[red]\x1b[2J"))
    assert "=1+1[red]\\x1b[2J" in run("list", empty.folder)[1]
    assert run("list", empty.folder, "--csv")[1].split("\n")[1].startswith("'=1+1")


def test_inspect_shows_the_mapping_and_guesses(run):
    out = run("inspect", FIXTURES / "puppet_01.amc")[1]
    assert "taken as 120 fps" in out
    assert ["left_knee", "ltibia"] in [line.split() for line in out.split("\n")]


@pytest.mark.parametrize("command", COMMANDS)
def test_help_has_examples(run, command):
    assert f"  limbseek {command}" in run(command, "--help")[1].partition("Examples:")[2]


def test_each_command_is_a_module_of_its_name(run):
    lines = run("--help")[1].partition("Commands:\n")[2].partition("\n\n")[0].split("\n")
    listed = [line.split()[0] for line in lines]
    assert listed == list(COMMANDS)
    assert sorted(listed) == sorted(module.name.replace("_", "-") for module in pkgutil.iter_modules(commands.__path__))


@pytest.mark.parametrize("words", [["--help"], ["search", "--help"]])
def test_help_loads_no_numerical_library(words):
    command = [sys.executable, "-X", "importtime", "-m", "limbseek", *words]
    log = subprocess.run(command, capture_output=True, text=True, check=True).stderr
    imported = {line.rpartition("|")[2].strip() for line in log.split("\n")}
    assert "typer" in imported
    assert not imported & {"numba", "numpy"}


def test_the_default_method_is_the_librarys(run):
    default = signature(limbseek.Library.search).parameters["method"].default
    assert f"[default: {default}]" in " ".join(run("search", "--help")[1].split())


def test_parts_can_be_repeated_or_listed_with_commas(run, library):
    hits = json.loads(run("search", library.folder, WAVE, "--part", "legs:3,torso", "--part", "head:0.5", "--json")[1])
    expected = library.search(WAVE, {"legs": 3, "torso": 1, "head": 0.5})
    assert [hit["score"] for hit in hits] == [hit.score for hit in expected]


def test_a_weight_that_is_no_number_is_named(run, library):
    error = run("search", library.folder, WAVE, "--part", "legs,head:much")[2]
    assert "--part: 'head:much' is not NAME or NAME:WEIGHT" in error


def test_the_demo_gives_different_right_answers_for_arms_and_legs(run, tmp_path):
    code, out, _ = run("demo", tmp_path / "demo")
    assert code == 0
    assert "synthetic" in out
    by_arm, by_legs, combined = (
        [line.split()[1] for line in part.split("\n") if line[:1].isdigit()]
        for part in out.split("$ limbseek search")[1:]
    )
    assert [name.split("_")[1] for name in by_arm] == ["wave"] * 8
    assert [name.split("_")[0] for name in by_legs] == ["walk"] * 8
    assert sorted(combined) == ["run_punch_1", "run_punch_2", "run_punch_3"]


def test_the_main_job_on_cmu(run, real, tmp_path):
    assert run("add", tmp_path / "cmu.lib", real / "cmu/amc")[0] == 0
    with open(real / "cmu/trials.tsv", encoding="utf-8") as table:
        described = {row["trial"]: row["description"] for row in csv.DictReader(table, delimiter="\t")}
    hits = json.loads(run("search", tmp_path / "cmu.lib", real / "cmu/bvh/07/07_04.bvh", "--json")[1])
    assert ["walk" in described[hit["clip"]] for hit in hits[:8]] == [True] * 8
    hits = json.loads(
        run("search", tmp_path / "cmu.lib", "14_24", "--start", 2, "--end", 5, "--part", "right_arm", "--json")[1]
    )
    assert [list(hit["part_scores"]) for hit in hits] == [["right_arm"]] * 10
